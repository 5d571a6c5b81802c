# False columns and power. The first five of 50 columns are true.

beta <- c(0.4, -0.4, 0.4, -0.4, 0.4, numeric(45))

#' 4,000 rows of one case
#' @param case List of the `family` and a function `y` of the linear predictor
#'   and the columns; perhaps with a function `w` of the rows, or `rare`.
#' @param n Number of rows.
draw_case <- function(case, n = 4000) {
  x <- matrix(rnorm(n * 50), n)
  if (isTRUE(case$rare)) {
    x[, 6:50] <- runif(n * 45) < 0.005
  }
  y <- case$y(drop(x %*% beta), x)
  list(x = x, y = y, family = case$family, w = if (length(case$w)) case$w(n))
}

normal <- function(eta, x) rnorm(eta, eta)
coin <- function(eta, x) rbinom(eta, 1, plogis(eta))
counts <- function(size, mean) {
  list(family = "poisson", y = function(eta, x) {
    rnbinom(eta, size, mu = mean * exp(eta - 0.4))
  })
}
cases <- list(
  "Poisson, negative binomial of size 1" = counts(1, 1.5),
  "the same at size 0.2, mean 0.5" = counts(0.2, 0.5),
  "20 trials, correlated at 0.1" = list(
    family = "binomial", w = \(n) rep(20, n), y = function(eta, x) {
      rbinom(eta, 20, rbeta(eta, 9 * plogis(eta), 9 * plogis(-eta))) / 20
    }
  ),
  "gaussian, lognormal weights" =
    list(family = "gaussian", y = normal, w = rlnorm),
  "logistic, lognormal weights" =
    list(family = "binomial", y = coin, w = rlnorm),
  "rare dummies, median" =
    list(family = quantile_loss(), y = normal, rare = TRUE),
  "rare dummies, lognormal noise" =
    list(family = "gaussian", y = \(eta, x) eta + rlnorm(eta), rare = TRUE),
  '`poisson("sqrt")`, size 1' = list(
    family = poisson("sqrt"), y = \(eta, x) rnbinom(eta, 1, mu = (5 + eta)^2)
  ),
  "t(3) noise" = list(family = "gaussian", y = \(eta, x) eta + rt(eta, 3)),
  "spread from a null column" = list(
    family = "gaussian", y = \(eta, x) rnorm(eta, eta, exp(x[, 50] / 2))
  )
)

ways <- list(
  default = fit_rows,
  "`hold = 0`" = \(data) fit_rows(data, control = adiht_control(hold = 0)),
  lasso = function(data) fit_rows(data, penalty = "lasso"),
  "`forget`" = \(data) fit_rows(data, control = adiht_control(forget = 0.95)),
  "working set" = function(data) {
    fit_rows(data, control = adiht_control(working_set = 20))
  },
  merged = function(data) {
    halves <- lapply(split(1:4000, 1:2), fit_rows, data = data, size = 500)
    suppressWarnings(adiht_merge(halves))
  }
)

ways <- head(ways, option("ways", length(ways)))

if (wanted("false")) {
  report("Fits with a false column, % [true columns found, %]", Map(\(name, x) {
    found <- replicated(function() {
      data <- draw_case(x)
      vapply(ways, function(way) {
        chosen <- coef(way(data))[-1] != 0
        complex(real = any(chosen[-(1:5)]), imaginary = mean(chosen[1:5]))
      }, 0i)
    })
    means <- 100 * apply(found, 1, mean)
    cells <- sprintf("%.1f [%.0f]", Re(means), Im(means))
    c(list(case = name), setNames(cells, names(ways)))
  }, names(cases), cases))
}

if (wanted("power")) {
  # Each is near the threshold, where a stricter rule would show.
  weak <- function(family, y, n) \() draw_case(list(family = family, y = y), n)
  table <- function(k, trials) {
    function() {
      x <- as.matrix(expand.grid(rep(list(c(-1, 1)), k)))
      eta <- drop(x[, 1:2] %*% beta[1:2])
      w <- rep(trials, 2^k)
      list(
        x = x, y = rbinom(eta, w, plogis(eta)) / w, family = "binomial", w = w
      )
    }
  }
  draws <- list(
    "gaussian, 120 rows" = weak("gaussian", normal, 120),
    "logistic, 600 rows" = weak("binomial", coin, 600),
    "Poisson, 100 rows" = weak("poisson", \(eta, x) rpois(eta, exp(eta)), 100),
    "8 cells of 50 trials" = table(3, 50),
    "8 cells of 1,000 trials" = table(3, 1000),
    "32 cells of 12 trials" = table(5, 12)
  )
  report("Well-specified data", Map(function(name, draw) {
    found <- replicated(function() {
      data <- draw()
      slopes <- coef(fit_rows(data, 50))[-1]
      truth <- beta[seq_along(slopes)] *
        (seq_along(slopes) < 3 | is.null(data$w))
      c(mean(slopes[truth != 0] != 0), sqrt(sum((slopes - truth)^2)))
    })
    list(
      case = name, "true columns found, %" = averaged(100 * found[1, ], 1),
      error = averaged(found[2, ], 3)
    )
  }, names(draws), draws))
}
