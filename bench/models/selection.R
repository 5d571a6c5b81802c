# Each model against a fit that has all the rows and knows the true columns.

#' The slopes of the peers that select groups
#' @param x Matrix.
#' @param y,group Vectors.
#' @param family String.
group_peers <- function(x, y, group, family) {
  path <- grpreg::grpreg(x, y, group, "grMCP", family, gmax = 10, nlambda = 50)
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  best <- abess::abess(
    x, y,
    family = family, group.index = group, support.size = 0:10, num.threads = 1
  )
  list(
    grpreg = grpreg::select(path, "BIC")$beta[-1],
    abess = as.numeric(coef(best, support.size = best$best.size))[-1]
  )
}

if (wanted("groups")) {
  peered <- option("peers", 3)
  if (peered > 0 && length(provide(c("grpreg", "abess")))) {
    peered <- 0
  }
  rows <- lapply(c("gaussian", "binomial"), function(family) {
    found <- in_parallel(replicates, function(seed) {
      set.seed(seed)
      n <- 10000
      frame <- data.frame(lapply(1:100, \(k) factor(sample(8, n, TRUE))))
      names(frame) <- sprintf("f%d_", 1:100)
      x <- Matrix::sparse.model.matrix(~., frame)[, -1]
      group <- rep(1:100, each = 7)
      # Each level lies three standard errors from its factor's mean.
      size <- 3 * sqrt(8 / n) * if (family == "binomial") 2 else 1
      effects <- replicate(5, sample(rep(c(-size, size), 4)))
      beta <- c(sweep(effects[-1, ], 2, effects[1, ]), numeric(665))
      eta <- as.numeric(x %*% beta) + sum(effects[1, ])
      frame$y <- switch(family,
        binomial = rbinom(n, 1, plogis(eta)),
        eta + rnorm(n)
      )
      batches <- split(frame, rep(1:20, each = 500))
      streamed <- function(...) {
        first <- adiht(y ~ ., batches[[1]], family, ...)
        coef(Reduce(partial_fit, batches[-1], first))[-1]
      }
      slopes <- c(
        list(
          oracle = oracle(
            list(x = x, y = frame$y),
            list(beta = 1 * (group <= 5), family = family)
          ),
          groups = streamed(groups = "terms"), singly = streamed()
        ),
        if (seed <= peered) group_peers(as.matrix(x), frame$y, group, family)
      )
      lapply(slopes, function(own) {
        c(
          distance(own, beta),
          setequal(group[own != 0], 1:5) && all(own[1:35] != 0)
        )
      })
    })
    lapply(setdiff(names(found[[1]]), "oracle"), function(method) {
      own <- Filter(function(one) method %in% names(one), found)
      figure <- function(name, k) vapply(own, function(one) one[[name]][k], 0)
      list(
        family = family, method = method, replicates = length(own),
        "exact groups, %" = 100 * mean(figure(method, 2)),
        error = ratio_of_means(figure(method, 1), figure("oracle", 1))
      )
    })
  })
  report("Groups", do.call(c, rows))
}

if (wanted("classes")) {
  draw_classes <- function() {
    x <- chained(10000, 500)
    beta <- rbind(matrix(sample(c(-0.5, 0.5), 40, TRUE), 10), matrix(0, 490, 4))
    noise <- -log(-log(runif(5 * nrow(x))))
    list(x = x, y = factor(max.col(cbind(0, x %*% beta) + noise)), beta = beta)
  }
  found <- replicated(function(seed) {
    data <- draw_classes()
    fit <- stream_rows(data$x, data$y, 200, "multinomial")
    best <- nnet::multinom(
      data$y ~ data$x[, 1:10], trace = FALSE, reltol = 1e-12
    )
    limits <- confint(fit, paste0(rep(2:5, each = 10), ":V", 1:10))
    truth <- c(data$beta[1:10, ])
    c(
      own = distance(t(coef(fit)[, -1]), data$beta),
      best = distance(t(coef(best)[, -1]), truth),
      exact = glance(fit)$size == 10,
      cover = mean(limits[, 1] < truth & truth < limits[, 2])
    )
  })
  data <- draw_classes()
  thrice <- function(fun) median(replicate(3, seconds(fun())))
  own <- thrice(\() coef(stream_rows(data$x, data$y, 200, "multinomial")))
  path <- function(...) {
    thrice(function() {
      glmnet::glmnet(
        data$x, data$y, "multinomial", type.multinomial = "grouped", ...
      )
    })
  }
  report("Five classes", list(list(
    error = ratio_of_means(found["own", ], found["best", ]),
    "exact support, %" = 100 * mean(found["exact", ]),
    "coverage, %" = averaged(100 * found["cover", ], 1), seconds = own,
    "glmnet's path over it" = path() / own,
    "stopped at 20 columns" = path(dfmax = 20) / own
  )))
}

if (wanted("cox")) {
  beta <- c(rep(c(0.5, -0.5), 5), numeric(490))
  found <- replicated(function(seed) {
    x <- chained(10000, 500)
    time <- (rexp(nrow(x)) / exp(x %*% beta))^(2 / 3) # Weibull
    censor <- rexp(nrow(x), 1.95)
    y <- survival::Surv(pmin(time, censor), c(time < censor))
    best <- coef(survival::coxph(y ~ x[, 1:10]))
    vapply(c(20, 500), function(size) {
      fit <- stream_rows(x, y, size, "cox")
      limits <- confint(fit, 1:10)
      c(
        own = distance(coef(fit), beta), best = distance(best, beta[1:10]),
        cover = mean(limits[, 1] < beta[1:10] & beta[1:10] < limits[, 2]),
        censored = 1 - mean(y[, 2])
      )
    }, numeric(4))
  })
  report("Cox, simulated", lapply(1:2, function(k) {
    list(
      "batches of" = c(20, 500)[k],
      "censored, %" = 100 * mean(found["censored", k, ]),
      error = ratio_of_means(found["own", k, ], found["best", k, ]),
      "coverage, %" = averaged(100 * found["cover", k, ], 1)
    )
  }))
  formulas <- list(
    nafld1 = survival::Surv(futime, status) ~ age + male + bmi,
    rotterdam = survival::Surv(dtime, death) ~ year + age + meno + size +
      grade + nodes + pgr + er + hormon + chemo
  )
  report("Cox, real: gap from coxph()", Map(function(name, formula) {
    data <- getExportedValue("survival", name)
    best <- survival::coxph(formula, data)
    gap <- \(fit) max(abs(coef(fit) - coef(best)) / sqrt(diag(vcov(best))))
    by_batch <- function(data) {
      batches <- split(data, ceiling(seq_len(nrow(data)) / 200))
      first <- adiht(formula, batches[[1]], "cox", keep = TRUE)
      gap(noting_warnings(Reduce(partial_fit, batches[-1], first)))
    }
    set.seed(1)
    list(
      data = name, shuffled = by_batch(data[sample(nrow(data)), ]),
      "as stored" = by_batch(data),
      "`adiht_stream()`" = gap(suppressMessages(
        adiht_stream(formula, data, "cox", batch_size = 200, keep = TRUE)
      ))
    )
  }, names(formulas), formulas))
}

if (wanted("negbin")) {
  report("Negative binomial, against glm.nb()", lapply(c(0.3, 2, 20), \(theta) {
    found <- replicated(function(seed) {
      x <- chained(10000, 200)
      mean <- exp(1 + x[, 1:10] %*% rep(c(0.3, -0.3), 5))
      y <- rnbinom(nrow(x), theta, mu = mean)
      fit <- stream_rows(x, y, 200, "negbin")
      used <- coef(fit) != 0
      best <- MASS::glm.nb(y ~ x[, used[-1]])
      c(
        theta = 100 * abs(summary(fit)$theta / best$theta - 1),
        gap = max(abs(coef(fit)[used] - coef(best)) / sqrt(diag(vcov(best))))
      )
    })
    list(
      theta = theta, "theta off by, %" = averaged(found["theta", ]),
      "at worst" = max(found["theta", ]), gap = averaged(found["gap", ]),
      "worst gap" = max(found["gap", ])
    )
  }))
}

if (wanted("bounds")) {
  found <- replicated(function(seed) {
    x <- chained(2000, 100)
    y <- x %*% rnorm(100, sd = 0.2) + rnorm(2000)
    fit <- stream_rows(x, c(y), 200, keep = TRUE, lower = 0, upper = 0.2)
    z <- cbind(1, x)
    best <- quadprog::solve.QP(
      crossprod(z), crossprod(z, y), rbind(0, cbind(diag(100), -diag(100))),
      rep(c(0, -0.2), each = 100)
    )
    max(abs(coef(fit) - best$solution))
  })
  report("Bounds", list(list("from quadprog" = sprintf("%.0e", max(found)))))
}
