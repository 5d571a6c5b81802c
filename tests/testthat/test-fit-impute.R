d <- gappy_table()
hand <- filled_by_hand(d)
main <- y ~ x + z + late + whole + f
by_hand <- y ~ x + z + late + whole + f + m_x + m_z + m_late

expect_coefficients <- function(fit, reference, tolerance = 1e-8) {
  own <- coef(fit)
  names(own) <- sub("missing\\((.*)\\)", "m_\\1", names(own))
  names(own)[names(own) == "m_f"] <- "fNA"
  expect_setequal(names(own), names(coef(reference)))
  expect_lt(max(abs(own - coef(reference)[names(own)])), tolerance)
}

test_that("selection judges the mean-filled column", {
  # Here the gaps say nothing, so only an early fill would need an indicator.
  withr::local_seed(2)
  e <- data.frame(x = sort(rnorm(3000)), z = rnorm(3000))
  e$y <- 3 * e$x + rnorm(3000)
  gaps <- runif(3000) < 0.3
  e$x[gaps] <- NA
  fit <- imputed_in_batches(y ~ x + z, e, 100)
  expect_equal(coef(fit)[c("z", "missing(x)")], c(z = 0, "missing(x)" = 0))
  expect_equal(coef(fit)[1:2], coef(lm(y ~ x, filled_by_hand(e))))
})

test_that("the sums are those of a fit to the filled table", {
  d$x[-seq(1, 900, 9)] <- NA # so that its indicator is centred too
  hand <- filled_by_hand(d, d$w)
  fit <- adiht(
    y ~ x * z, d[1:200, ], weights = w, keep = TRUE, impute = TRUE
  )
  for (rows in list(201:700, 701:820, 821:900)) {
    suppressWarnings(partial_fit(fit, d[rows, ]))
  }
  reference <- lm(y ~ (x + m_x) * (z + m_z), hand, weights = w)
  x <- model.matrix(reference)[, c(1, 2, 4, 6, 3, 5, 8, 7, 9)]
  expect_equal(unname(coef(fit)), unname(coef(reference)[colnames(x)]))
  moments <- read_record(fit)$moments
  wanted <- cov.wt(x, d$w / sum(d$w), method = "ML")
  expect_equal(moments$mean[2:9] / unname(wanted$center[-1]), rep(1, 8))
  expect_equal(
    moments$squares[2:9] / sum(d$w) / unname(diag(wanted$cov)[-1]), rep(1, 8)
  )
})

test_that("a Shear gives the sums of powers of the refilled rows", {
  withr::local_seed(3)
  b <- (runif(50) < 0.4) * rnorm(50, 2)
  x <- ifelse(b == 0, rnorm(50, 7), 5 * b)
  w <- runif(50)
  powers <- function(x, centre) {
    z <- unname(cbind(1, x, b)) - rep(centre, each = 50)
    sapply(1:3, function(k) colSums(w * z^k))
  }
  shear <- list(
    to = 2, by = 3, old = 5, step = 1.5, centre = c(0, 6, 0.7), anchor = 1
  )
  before <- powers(x, shear$centre)
  after <- powers(x + 1.5 * b, c(0, 6 + 1.5 * 0.7, 0.7))
  expect_equal(sheared_powers(before, shear), after)
  expect_equal(c(sheared_squares(before[, 1], before[, 2], shear)), after[, 2])
})

test_that("looking, saving and loading change nothing", {
  plain <- imputed_in_batches(main, d, 100)
  fit <- adiht(main, d[1:100, ], impute = TRUE)
  for (rows in split(101:900, rep(1:8, each = 100))) {
    coef(fit)
    fit <- unserialize(serialize(fit, NULL))
    suppressWarnings(partial_fit(fit, d[rows, ]))
  }
  expect_identical(coef(fit), coef(plain))
})

test_that("merges, shards and refits have the mean of all rows", {
  reference <- lm(by_hand, hand)
  parts <- split(d, rep(1:3, each = 300))
  fits <- lapply(parts, \(own) adiht(main, own, keep = TRUE, impute = TRUE))
  expect_coefficients(adiht_merge(fits), reference)
  sharded <- adiht_shards(main, parts, keep = TRUE, impute = TRUE)
  expect_coefficients(sharded, reference)
  smaller <- update(sharded, . ~ . - z)
  expect_coefficients(smaller, update(reference, . ~ . - z - m_z))
  expect_coefficients(
    update(imputed_in_batches(main, d, 110), keep = TRUE), reference
  )
  expect_error(
    adiht_merge(fits[[1]], adiht(main, d, keep = TRUE)), "impute",
    class = "adiht_error_merge"
  )
})

test_that("fits with other baselines, or with no value of a column, merge", {
  d$f[1:300][d$f[1:300] %in% "a"] <- "c"
  d[301:600, c("z", "f")] <- NA
  fits <- lapply(split(d, rep(1:3, each = 300)), function(own) {
    adiht(y ~ x * f + z, own, keep = TRUE, impute = TRUE)
  })
  reference <- lm(y ~ (x + m_x) * f + z + m_z, filled_by_hand(d))
  expect_fitted(adiht_merge(fits), d, reference)
  expect_fitted(adiht_merge(fits[c(2, 3, 1)]), d, reference)
})

test_that("a checkpoint of a file resumes, and knows of `impute`", {
  file <- withr::local_tempfile(fileext = ".csv")
  path <- withr::local_tempfile()
  write.csv(d, file, row.names = FALSE, na = "")
  run <- function(...) {
    adiht_stream(
      main, file, batch_size = 100, checkpoint = path, keep = TRUE, ...
    )
  }
  run(impute = TRUE, callback = \(fit) nobs(fit) < 400)
  expect_error(run(), class = "adiht_error_checkpoint")
  fit <- run(impute = TRUE)
  expect_coefficients(fit, lm(by_hand, hand))
  expect_equal(unname(predict(fit, file)), unname(predict(fit, d)))
})

test_that("a logistic stream is near glm(), and more passes reach it", {
  d <- gappy_table(6000)
  reference <- glm(update(by_hand, event ~ .), binomial, filled_by_hand(d))
  wanted <- predict(reference, se.fit = TRUE)
  errors <- \(fit) max(abs(predict(fit, d) - wanted$fit) / wanted$se.fit)
  formula <- update(main, event ~ .)
  control <- adiht_control(hold = 2000)
  fit <- imputed_in_batches(
    formula, d, 500, family = "binomial", keep = TRUE, control = control
  )
  expect_lt(errors(fit), 0.3)
  fit <- adiht_stream(
    formula, d, "binomial", 500, keep = TRUE, control = control, passes = 3,
    impute = TRUE
  )
  expect_lt(errors(fit), 0.01)
  expect_coefficients(fit, reference, 0.002)
})

test_that("forgetting weights the mean too", {
  control <- adiht_control(forget = 0.8)
  fit <- imputed_in_batches(main, d, 100, keep = TRUE, control = control)
  hand <- filled_by_hand(d, rep(0.8^(8:0), each = 100))
  hand$age <- rep(0.8^(8:0), each = 100)
  expect_coefficients(fit, lm(by_hand, hand, weights = age))
})

test_that("a working set moves its sums to the means", {
  withr::local_seed(4)
  x <- matrix(rnorm(1500 * 60), 1500)
  x[, 1] <- x[, 1] + seq(0, 1, length.out = 1500)
  y <- 2 * x[, 1] - x[, 2] + rnorm(1500)
  x[runif(length(x)) < 0.1] <- NA
  control <- adiht_control(working_set = 15, hold = 0)
  fit <- adiht(x[1:300, ], y[1:300], control = control, impute = TRUE)
  for (rows in split(301:1500, rep(1:6, each = 200))) {
    suppressWarnings(partial_fit(fit, x[rows, ], y[rows]))
  }
  hand <- filled_by_hand(data.frame(y, x))
  draft <- draft_of(fit)
  z <- cbind(1, as.matrix(hand[-1])) - rep(draft$record$centre, each = 1500)
  diagonal <- .Call(C_state_columns, draft$state)[[1]][[1]]
  expect_ratio(diagonal, colSums(z^2))
  reference <- lm(y ~ X1 + X2, hand)
  expect_equal(unname(coef(fit)[coef(fit) != 0]), unname(coef(reference)))
})

test_that("other models equal their fits to the filled table", {
  d$class <- hand$class <- cut(d$y, 3, letters[1:3])
  d$time <- hand$time <- rank(-d$y)
  d$id <- hand$id <- rep(1:45, 20)
  both <- function(response, ...) {
    fit_to <- function(d, terms, impute) {
      parts <- split(d, rep(1:3, c(500, 320, 80)))
      formula <- reformulate(terms, response)
      fit <- adiht(formula, parts[[1]], keep = TRUE, ..., impute = impute)
      for (part in parts[-1]) suppressWarnings(partial_fit(fit, part))
      fit
    }
    fit <- fit_to(d, c("x", "z"), TRUE)
    reference <- fit_to(hand, c("x", "z", "m_x", "m_z"), FALSE)
    expect_ratio(coef(fit), coef(reference), 1e-3)
    expect_ratio(diag(vcov(fit)), diag(vcov(reference)), 1e-3)
  }
  both("class", family = "multinomial")
  both("cbind(time, event)", family = "cox")
  both("y", cluster = ~id)
  both("event", family = "binomial", control = adiht_control(sandwich = TRUE))
})

test_that("a lasso meets its conditions on the mean-filled columns", {
  fit <- imputed_in_batches(y ~ x + z, d, 150, penalty = "lasso")
  x <- scale(hand[c("x", "z", "m_x")])
  expect_true(all(coef(fit)[2:4] > 0))
  scores <- c(crossprod(x, d$y - predict(fit, d)))
  expect_ratio(scores, rep(scores[1], 3), 1e-3)
})

test_that("clusters that keep only part of their Hessians move too", {
  d$id <- hand$id <- rep(1:300, 3)
  control <- adiht_control(max_memory = 1e5)
  fit_to <- function(formula, d) {
    imputed_in_batches(
      formula, d, 300, keep = TRUE, cluster = ~id, control = control
    )
  }
  fit <- suppressMessages(fit_to(y ~ x + z, d))
  same <- suppressMessages(fit_to(y ~ x + z + m_x + m_z, hand))
  sums <- function(fit) {
    record <- draft_of(fit)$record
    expect_false(record$clusters$whole)
    shifted_clusters(record$clusters, -record$centre, record)$sums$hess
  }
  expect_equal(sums(fit), sums(same))
})
