Surv <- survival::Surv # nolint: object_name_linter.
strata <- survival::strata

survivors <- function(n, p = 6) {
  x <- simulate(n, p)$x
  g <- sample(c("u", "v"), n, TRUE)
  time <- (rexp(n) / exp(x[, 1] - x[, 2] / 2))^ifelse(g == "u", 0.5, 1)
  censor <- rexp(n)
  data.frame(time = pmin(time, censor), status = (time < censor) + 0, g, x)
}

cox_gap <- function(fit, peer) {
  max(abs(coef(fit)[names(coef(peer))] - coef(peer)) / sqrt(diag(vcov(peer))))
}

model <- Surv(time, status) ~ x1 + x2 + x3 + x4 + strata(g)
truth <- Surv(time, status) ~ x1 + x2 + strata(g)

test_that("streams end near coxph(), however they are stored and read", {
  set.seed(1)
  data <- transform(survivors(4000), x1 = x1 + 1000)
  peer <- survival::coxph(truth, data, model = TRUE)
  run <- function(data, size = 400, ...) {
    stream_frame(model, data, size, "cox", control = adiht_control(...))
  }
  fit <- run(data)
  expect_named(coef(fit), paste0("x", 1:4))
  expect_equal(selected(fit), c("x1", "x2"))
  expect_lt(cox_gap(fit, peer), 0.3)
  expect_covariance(vcov(fit), vcov(peer), 0.05)
  expect_equal(tidy(fit)$term, c("x1", "x2"))
  expect_equal(adiht_path(fit, 3)$size, 0:3)
  expect_lt(cox_gap(run(data, hold = 0), peer), 0.7)
  expect_lt(cox_gap(run(data, working_set = 4), peer), 0.3)
  expect_lt(cox_gap(run(data, forget = 0.99), peer), 0.4)
  expect_lt(cox_gap(suppressWarnings(run(data[order(data$g), ])), peer), 1)
  halves <- lapply(split(data, data$x2 > 0 & data$x3 > 0), run)
  merged <- unserialize(serialize(adiht_merge(halves), NULL))
  expect_lt(cox_gap(merged, peer), 1)
  sorted <- data[order(data$time), ]
  expect_lt(cox_gap(adiht_stream(model, sorted, "cox", 400), peer), 0.3)
  expect_warning(run(sorted), class = "adiht_warning_stream")
})

test_that("real data with ties and late entry agree with coxph()", {
  agrees <- function(formula, data, size) {
    data <- data[sample(nrow(data)), ]
    fit <- stream_frame(formula, data, size, "cox", keep = TRUE)
    expect_lt(cox_gap(fit, survival::coxph(formula, data)), 0.3)
  }
  set.seed(2)
  tumours <- survival::rotterdam
  agrees(Surv(dtime, death) ~ age + size + nodes + hormon, tumours, 300)
  agrees(Surv(ceiling(dtime / 730), death) ~ age + size + nodes, tumours, 300)
  agrees(Surv(age, age + dtime / 365, death) ~ size + nodes, tumours, 300)
  # Its status is 1 or 2, and many a batch has only one of them.
  agrees(Surv(time, status) ~ age + sex, survival::lung, 3)
})

test_that("weights and sandwich errors are coxph()'s", {
  set.seed(3)
  data <- transform(survivors(1000), w = runif(1000, 0.2, 3))
  control <- adiht_control(weighting = "sampling")
  fit <- adiht(truth, data, "cox", weights = w, control = control)
  peer <- survival::coxph(truth, data, weights = w, robust = TRUE)
  expect_lt(cox_gap(fit, peer), 0.25)
  expect_equal(
    sqrt(diag(vcov(fit)) / diag(vcov(peer))), c(x1 = 1, x2 = 1),
    tolerance = 0.05
  )
  x <- sparse(as.matrix(data[c("x1", "x2")]))
  fit <- adiht(x, cbind(data$time, data$status), "cox", offset = data$x3)
  peer <- survival::coxph(Surv(time, status) ~ x1 + x2 + offset(x3), data)
  expect_lt(cox_gap(fit, peer), 0.3)
})

test_that("predictions and residuals are coxph()'s", {
  set.seed(4)
  data <- survivors(3000)
  fit <- stream_frame(model, data, 500, "cox")
  peer <- survival::coxph(truth, data, model = TRUE)
  new <- data[1:20, ]
  link <- drop(as.matrix(new[c("x1", "x2")]) %*% coef(fit)[1:2])
  expect_equal(predict(fit, new), link)
  expect_equal(predict(fit, new, "risk"), exp(link))
  z <- as.matrix(new[c("x1", "x2")])
  expect_equal(
    predict(fit, new, se.fit = TRUE)$se.fit, sqrt(rowSums(z %*% vcov(fit) * z))
  )
  times <- c(0.1, 0.5, 1)
  expected <- sapply(times, function(t) {
    predict(peer, transform(new, time = t), "survival")
  })
  chances <- predict(fit, new, "survival", times = times)
  expect_lt(max(abs(chances - expected)), 0.04)
  expect_lt(mean(abs(residuals(fit, data, "response") - residuals(peer))), 0.02)
  expect_gt(cor(residuals(fit, data), residuals(peer, "deviance")), 0.995)
  new$x1[2] <- NA
  expect_equal(
    unname(predict(fit, new[1:2, ], "survival", times = 0)), rbind(1, NA)
  )
})

test_that("a stream may begin with no events", {
  set.seed(5)
  data <- survivors(1500)
  data <- data[order(data$status == 1 | seq_len(1500) > 100), ]
  fit <- stream_frame(model, data, 25, "cox", keep = TRUE)
  expect_lt(cox_gap(fit, survival::coxph(model, data)), 0.4)
})

test_that("what a Cox model cannot take is refused by name", {
  set.seed(6)
  data <- survivors(60)
  fit <- adiht(truth, data, "cox")
  expect_refused(
    fit, partial_fit(fit, transform(data, status = status + 1)), "formula",
    "the status is 2"
  )
  expect_refused(
    fit, partial_fit(fit, transform(data, time = -time)), "response", "row 1"
  )
  expect_refused(fit, predict(fit, data, "survival"), "argument", "`times`")
  bad <- function(code, words) expect_error(code, words, class = "adiht_error")
  bad(adiht(time ~ x1, data, "cox"), "Surv")
  bad(adiht(truth, data), 'family = "cox"')
  bad(adiht(Surv(time, status, type = "left") ~ x1, data, "cox"), "cannot use")
  bad(adiht(Surv(time, status) ~ x1:cluster(g), data, "cox"), "cluster")
  bad(adiht(Surv(time, status) ~ strata(x1), data, "cox"), "past the limit")
})

test_that("a few times with heavy ties give Efron's estimate", {
  set.seed(7)
  x <- rnorm(3000)
  t <- rexp(3000, exp(x))
  censor <- runif(3000, 0, 5)
  responses <- list(
    Surv(rep(1, 3000), t < 1), Surv(pmin(ceiling(t), 3), t < 3),
    Surv(pmin(floor(t), 2), t > 0), Surv(ceiling(3 * t), t < 3),
    Surv(pmin(ceiling(t), censor), ceiling(t) < censor & t < 3),
    Surv(ifelse(t < 2, ceiling(t), 10), t < 2)
  )
  for (y in responses) {
    data <- data.frame(y, x)
    fit <- stream_frame(y ~ x, data, 1000, "cox")
    peer <- survival::coxph(y ~ x, data)
    expect_lt(cox_gap(fit, peer), 0.4)
    expect_covariance(vcov(fit), vcov(peer), 0.05)
    expect_null(summary(fit)$misfit)
  }
  fit <- adiht(y ~ x, data, "cox", control = adiht_control(sandwich = TRUE))
  robust <- survival::coxph(y ~ x, data, robust = TRUE)
  expect_covariance(vcov(fit), vcov(robust), 0.05)
  curve <- survival::survfit(peer, data.frame(x = 0))
  expect_ratio(
    predict(fit, data.frame(x = 0), "survival", times = c(1, 1.9, 2)),
    summary(curve, times = c(1, 1.9, 2))$surv, 0.02
  )
})

test_that("strata in an interaction have baselines of their own", {
  split <- survival::survSplit(
    Surv(time, status) ~ ., survival::veteran,
    cut = c(90, 180), episode = "part"
  )
  for (terms in c(
    "karno:strata(part)", "trt + (karno + age):strata(celltype)",
    "karno * strata(part) - strata(part)"
  )) {
    formula <- reformulate(terms, quote(Surv(tstart, time, status)))
    fit <- adiht(formula, split, "cox", keep = TRUE)
    peer <- survival::coxph(formula, split)
    expect_lt(max(abs(coef(fit) - coef(peer)) / sqrt(diag(vcov(peer)))), 0.4)
    expect_equal(formula(fit), formula, ignore_attr = TRUE)
  }
})
