# The streams of tools/compare.R: every variant, merging and resuming.

#' A table with a response for every loss, and a level that comes late
#' @param n,p Numbers of rows and of numeric columns.
draw_table <- function(n = 2400, p = 30) {
  set.seed(1)
  data <- data.frame(matrix(rnorm(n * p), n))
  data$X3 <- data$X3 + 50
  data$g <- sample(c("a", "b", "c"), n, TRUE)
  data$g[seq_len(n) > n / 2 & runif(n) < 0.2] <- "late"
  eta <- 0.8 * data$X1 - 0.5 * data$X2 + 0.3 * (data$X3 - 50) + (data$g == "b")
  list(x = data, weights = rexp(n) + 0.2, y = list(
    real = eta + rnorm(n), binary = rbinom(n, 1, plogis(eta)),
    count = rpois(n, exp(eta / 2)), positive = rgamma(n, 3) * exp(eta / 3)
  ))
}

losses <- list(
  gaussian = list("real", gaussian()), binomial = list("binary", binomial()),
  poisson = list("count", poisson()), quasi = list("count", quasipoisson()),
  probit = list("binary", binomial("probit")),
  gamma = list("positive", Gamma("log")), huber = list("real", huber_loss()),
  quantile = list("real", quantile_loss(0.7)),
  hinge = list("binary", hinge_loss()),
  row = list("real", custom_loss(
    \(y, eta) log(cosh(eta - y)), \(y, eta) tanh(eta - y),
    \(y, eta) 1 - tanh(eta - y)^2
  )),
  whole = list("real", custom_loss(
    \(beta, x, y) sum((y - x %*% beta)^2) / 2,
    \(beta, x, y) crossprod(x, x %*% beta - y), \(beta, x, y) crossprod(x),
    "batch"
  ))
)

settings <- list(
  default = list(), lasso = list(penalty = "lasso"),
  tuned = list(tune = "prediction"), kept = list(keep = 5, intercept = FALSE),
  unheld = list(control = adiht_control(hold = 0, sandwich = TRUE)),
  forget = list(control = adiht_control(forget = 0.9)),
  working = list(control = adiht_control(working_set = 12, hold = 300)),
  tuned_working = list(
    tune = "prediction", control = adiht_control(working_set = 20, forget = 0.9)
  ),
  schedule = list(control = adiht_control(
    adiht_schedule(\(b, n, p) 1e-4 / n, 0.8, 1, 1e-4, 1, "warm"), trace = TRUE
  ))
)

#' Stream matrices, saving and loading half way
#' @param x Matrix.
#' @param y,weights Vectors.
#' @param size Number of rows in a batch.
#' @param ... Passed to `adiht()`.
from_matrix <- function(x, y, ..., weights = NULL, size = 200) {
  rows <- split(seq_along(y), ceiling(seq_along(y) / size))
  fit <- adiht(x[rows[[1]], ], y[rows[[1]]], ..., weights = weights[rows[[1]]])
  for (b in seq_along(rows)[-1]) {
    fit <- if (b == 6) unserialize(serialize(fit, NULL)) else fit
    partial_fit(fit, x[rows[[b]], ], y[rows[[b]]], weights[rows[[b]]])
  }
  fit
}

# Each is a function of the table, a response and the arguments of the model.
routes <- list(
  dense = \(table, y, ...) from_matrix(as.matrix(table$x[1:30]), y, ...),
  sparse = function(table, y, ...) {
    x <- as.matrix(table$x[1:30])
    x <- Matrix::Matrix(x * (abs(x) > 0.5), sparse = TRUE)
    from_matrix(x, y, ..., weights = table$weights, size = 50)
  },
  resumed = function(table, y, ...) {
    utils::write.csv(cbind(table$x, y), path <- tempfile(), row.names = FALSE)
    go <- function(until) {
      adiht_stream(
        y ~ ., path, ...,
        batch_size = 200, checkpoint = paste0(path, ".adiht"),
        callback = \(fit) nobs(fit) < until
      )
    }
    go(1000)
    go(Inf)
  },
  merged = function(table, y, ...) {
    data <- cbind(table$x, y)
    parts <- split(data, data$g != "a" & seq_along(y) > 1200)
    fit <- function(part) adiht_stream(y ~ ., part, ..., batch_size = 300)
    adiht_merge(lapply(parts, fit))
  },
  shards = function(table, y, ...) {
    adiht_shards(y ~ ., split(cbind(table$x, y), gl(3, 800)), ...)
  }
)

#' The result of some code, or the message of its error
#' @param code Expression.
attempt <- function(code) {
  tryCatch(suppressWarnings(code), adiht_error = conditionMessage)
}

#' All that a user can read from every stream
all_results <- function() {
  table <- draw_table()
  plan <- rbind(
    expand.grid(names(losses), names(settings), c("dense", "merged")),
    expand.grid(names(losses)[1:3], names(settings), names(routes)[c(2, 3, 5)])
  )
  rownames(plan) <- do.call(paste, plan)
  apply(plan, 1, simplify = FALSE, function(case) {
    loss <- losses[[case[1]]]
    fit <- attempt(do.call(routes[[case[3]]], c(
      list(table, table$y[[loss[[1]]]], family = loss[[2]]), settings[[case[2]]]
    )))
    readers <- c(
      coef, adiht_history, confint, vcov, glance, adiht_path, adiht_summaries,
      adiht_trace, \(fit) utils::capture.output(print(fit), summary(fit)),
      \(fit) predict(fit, table$x[1:5, 1:30], "response", se.fit = TRUE),
      \(fit) predict(fit, table$x[1:5, ], "class")
    )
    if (is.character(fit)) fit else lapply(readers, \(read) attempt(read(fit)))
  })
}

#' The seconds that some streams take
all_times <- function() {
  time <- function(n, p, size, ...) {
    set.seed(1)
    x <- matrix(rnorm(n * p), n)
    y <- rbinom(n, 1, plogis(x[, 1] - x[, 2]))
    system.time(from_matrix(x, y, ..., size = size))[["elapsed"]]
  }
  c(
    small = time(6000, 20, 3, "binomial"),
    quasi = time(3000, 20, 10, "quasibinomial"),
    forget = time(6000, 20, 5, control = adiht_control(forget = 0.999)),
    tuned = time(10000, 100, 100, "binomial", tune = "prediction"),
    working = time(20000, 300, 50, control = adiht_control(working_set = 30)),
    large = time(10000, 1500, 500, "binomial")
  )
}
