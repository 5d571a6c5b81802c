# Effects after selection: the coverage of the printed intervals with and
# without `focus`, and how often summary() marks an estimate.
#
#   Rscript bench/focus.R [--replicates=200] [--only=focus,clusters]
#     [--cases=ten,ames] [--seed=1000] [--cores=2]
source("bench/common.R")
install_once()
invisible(provide("modeldata"))
library(adiht)
replicates <- option("replicates", 200)

normal <- function(n, p) matrix(stats::rnorm(n * p), n)

ames <- local({
  houses <- as.data.frame(modeldata::ames)
  x <- stats::model.matrix(Sale_Price ~ ., droplevels(houses))[, -1]
  x <- x[, colSums(x != 0) >= 30]
  found <- qr(scale(x))
  unname(scale(x)[, found$pivot[seq_len(found$rank)]])
})

# Each case gives the columns `x` and their effects `beta`, from a function that
# draws independent columns. The first column is the one that is reported, and
# is kept if it is a `treatment`.
cases <- list(
  # A coefficient of 1 beside one of 0.1, at correlation 0.7
  neighbour = function(draw, p = 50) {
    x <- draw(2000, p)
    x[, 2] <- 0.7 * x[, 1] + sqrt(0.51) * x[, 2]
    list(x = x, beta = c(1, 0.1))
  },
  # The same beside ten of 0.06, each at correlation 0.15
  ten = function(draw, p = 200) {
    x <- draw(2000, p)
    x[, 1] <- 0.15 * rowSums(x[, 2:11]) + sqrt(1 - 10 * 0.15^2) * x[, 1]
    list(x = x, beta = c(1, rep(0.06, 10)))
  },
  # Five confounders, strong for the treatment and weak for the response
  five = function(draw, p = 100) {
    x <- draw(2000, p)
    x[, 1] <- 0.8 * rowSums(x[, 2:6]) + x[, 1]
    list(x = x, beta = c(0.5, rep(0.05, 5)), treatment = TRUE)
  },
  # Forty weak confounders among real columns
  ames = function(draw, p) {
    own <- replace(numeric(ncol(ames)), sample(ncol(ames), 40), 1)
    first <- 0.06 * ames %*% own + draw(nrow(ames), 1)
    list(x = cbind(first, ames), beta = c(0.5, 0.03 * own), treatment = TRUE)
  }
)

# Five clear effects, and nothing for selection to miss
clean <- lapply(c(independent = 0, correlated = 0.5, close = 0.9), function(r) {
  function(draw, p = 100) {
    x <- draw(2000, p)
    for (j in 2:p) x[, j] <- r * x[, j - 1] + sqrt(1 - r^2) * x[, j]
    list(x = x, beta = replace(numeric(p), c(1, 11, 21, 31, 41), 0.6))
  }
})

#' A table from a case
#' @param case Function, from `cases`.
#' @param family String.
#' @param clusters Number; 0 for independent rows. Half of the variance of each
#'   drawn column, and a fifth of a gaussian response's noise, is the cluster's.
#' @param ... Passed to `case`.
simulate <- function(case, family, clusters = 0, ...) {
  id <- function(n) rep_len(seq_len(clusters), n)
  draw <- function(n, p) {
    if (clusters == 0) {
      return(normal(n, p))
    }
    (normal(n, p) + normal(clusters, p)[id(n), , drop = FALSE]) / sqrt(2)
  }
  own <- case(draw, ...)
  n <- nrow(own$x)
  eta <- drop(own$x[, seq_along(own$beta)] %*% own$beta)
  # The logistic noise is shared through a normal copula, so that the marginal
  # model still has these coefficients.
  noise <- stats::rnorm(n)
  if (clusters > 0) {
    noise <- sqrt(0.8) * noise + sqrt(0.2) * stats::rnorm(clusters)[id(n)]
  }
  own$y <- if (family == "gaussian") eta + noise else
    as.numeric(stats::pnorm(noise) < stats::plogis(eta))
  c(own, list(id = if (clusters > 0) id(n)))
}

#' Stream a table in batches of 500
#' @param data List from `simulate()`.
#' @param ... Passed to [adiht()].
streamed <- function(data, ...) {
  fit <- NULL
  for (i in split(seq_along(data$y), (seq_along(data$y) - 1) %/% 500)) {
    batch <- list(x = data$x[i, ], y = data$y[i])
    batch$cluster <- data$id[i]
    fit <- if (is.null(fit)) do.call(adiht, c(batch, list(...))) else
      do.call(partial_fit, c(list(fit), batch))
  }
  fit
}

#' Whether the printed interval of the first column covers its effect
#' @param fit A fit.
#' @param data List from `simulate()`.
covers <- function(fit, data) {
  limits <- confint(fit, "V1", type = "selected")
  isTRUE(limits[1] <= data$beta[1] && data$beta[1] <= limits[2])
}

#' Print the mean of each result, in percent, with its standard error
#' @param label String.
#' @param one Function that gives a named logical vector, with `NA` for none.
report <- function(label, one) {
  results <- do.call(rbind, in_parallel(seq_len(replicates), function(k) {
    set.seed(option("seed", 1000) + k)
    suppressWarnings(one())
  }))
  share <- colMeans(results, na.rm = TRUE)
  error <- sqrt(share * (1 - share) / colSums(!is.na(results)))
  cat(sprintf("%-32s", label), sprintf(
    "%s %.1f (%.1f) ", names(share), 100 * share, 100 * error
  ), "\n")
  utils::flush.console()
}

chosen <- function(all) {
  asked <- strsplit(option("cases", toString(names(all))), ", ?")[[1]]
  all[names(all) %in% asked]
}
families <- c("gaussian", "binomial")

for (name in names(chosen(cases))) {
  for (family in families[wanted("focus")]) {
    report(paste(name, family), function() {
      data <- simulate(cases[[name]], family)
      plain <- streamed(data, family, keep = if (isTRUE(data$treatment)) 1)
      printed <- covers(plain, data)
      limits <- confint(plain, "V1")
      c(
        printed = printed, debiased = prod(limits - data$beta[1]) <= 0,
        focus = covers(update(plain, focus = 1), data),
        "marked if missed" = if (printed) NA else
          "V1" %in% summary(plain)$marks$term
      )
    })
  }
  for (family in families[wanted("clusters")]) {
    report(paste(name, family, "100 clusters"), function() {
      data <- simulate(cases[[name]], family, 100)
      c(focus = covers(streamed(data, family, focus = 1), data))
    })
  }
}

# With 600 columns, there are too few rows to adjust for them all.
for (name in setdiff(names(chosen(cases)), "ames")[wanted("wide")]) {
  report(paste(name, "600 columns"), function() {
    data <- simulate(cases[[name]], "gaussian", p = 600)
    control <- adiht_control(working_set = 50, hold = 200)
    c(
      focus = covers(streamed(data, focus = 1), data),
      "working set" = covers(streamed(data, focus = 1, control = control), data)
    )
  })
}

for (name in names(chosen(clean))[wanted("clean")]) {
  for (family in families) {
    report(paste(name, family), function() {
      marks <- summary(streamed(simulate(clean[[name]], family), family))$marks
      c(
        biased = any(!is.na(marks$debiased)),
        replaceable = any(!is.na(marks$stand_in)), either = nrow(marks) > 0
      )
    })
  }
}

if (wanted("twins")) {
  # Of two columns at correlation 0.98, one has an effect.
  report("twins gaussian", function() {
    x <- normal(2000, 50)
    x[, 2] <- 0.98 * x[, 1] + sqrt(1 - 0.98^2) * x[, 2]
    fit <- streamed(list(x = x, y = 0.3 * x[, 1] + stats::rnorm(2000)))
    wrong <- coef(fit)[["V1"]] == 0
    named <- "V1" %in% summary(fit)$marks$stand_in
    c("wrong twin" = wrong, "the other named" = if (wrong) named else NA)
  })
}
