# The tables of bench/tables.R.

#' The flights in random order, without 50,000 of them
shuffled_flights <- function() {
  set.seed(1)
  flights <- flights_table()
  flights[sample(nrow(flights))[-(1:50000)], ]
}

flights_formulas <- local({
  plain <- late ~ factor(month) + factor(hour) + carrier + origin + dest +
    distance
  list("without `tailnum`" = plain, with = update(plain, ~ . + tailnum))
})

#' A click log, whose factors have levels with frequencies near 1 / k
#'
#' One level in twenty has an effect.
#' @param rows Number.
#' @param levels Numeric vector, for each factor.
#' @param seed Number; the effects do not depend on it.
#' @returns Data frame, with each row's true `chance` as an attribute.
click_log <- function(rows, levels, seed = 1) {
  set.seed(0)
  effects <- lapply(
    levels, \(count) rnorm(count, 0, 0.5) * (runif(count) < 0.05)
  )
  set.seed(seed)
  codes <- lapply(levels, function(count) as.integer((count + 1)^runif(rows)))
  chance <- plogis(Reduce(`+`, Map(`[`, effects, codes), -2))
  columns <- Map(\(code, count) sprintf("k%x", 1:count)[code], codes, levels)
  names(columns) <- paste0("f", seq_along(levels))
  log <- data.frame(click = rbinom(rows, 1, chance), columns)
  structure(log, chance = chance)
}

# Twenty factors, with about a million levels seen in five million rows
click_levels <- round(10^seq(1, 5.65, length = 20))

#' Counts of words with frequencies 1 / k, of which 400 have small effects
word_counts <- function() {
  set.seed(1)
  x <- Matrix::sparseMatrix(
    rep(1:5000, 80), sample(2500, 4e5, TRUE, 1 / (10 + 1:2500)),
    x = 1, dims = c(5000, 2500)
  )
  beta <- replace(numeric(2500), sample(1200, 400), rnorm(400, 0, 0.5))
  eta <- as.numeric(x %*% beta)
  list(x = x, y = rbinom(5000, 1, plogis(eta - mean(eta))), family = "binomial")
}
