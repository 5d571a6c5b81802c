# How often `on_shift = "refuse"` stops a bad batch, and an ordinary one. The
# results stand in docs/streams.md. The rules were developed on seeds from 1.
#
#   Rscript bench/shift.R [--replicates=200] [--seed=100001]
#                         [--only=ordinary,bad]
source("bench/common.R")
install_once()
library(adiht)
seeds <- option("seed", 100001) + seq_len(option("replicates", 200)) - 1

# Each gives a column of n rows. `batch` is each row's batch.
columns <- list(
  normal = \(n, batch) rnorm(n),
  height = \(n, batch) rnorm(n, 170, 10),
  age = \(n, batch) round(runif(n, 18, 65)),
  count = \(n, batch) rpois(n, 3),
  flag = \(n, batch) rbinom(n, 1, 0.5),
  lognormal = \(n, batch) exp(2 * rnorm(n)),
  cauchy = \(n, batch) rcauchy(n),
  pareto = \(n, batch) 1 / runif(n),
  time = \(n, batch) seq_len(n),
  wild = \(n, batch) rnorm(n, 5) * ifelse(runif(n) < 0.002, 1e6, 1),
  rare = \(n, batch) rbinom(n, 1, 0.005),
  claims = \(n, batch) rbinom(n, 1, 0.05) * exp(2 * rnorm(n)),
  sorted = \(n, batch) sort(rnorm(n)),
  walk = \(n, batch) cumsum(rnorm(n)),
  season = \(n, batch) sin(seq_len(n) / 300) + rnorm(n, sd = 0.1),
  weekdays = \(n, batch) batch + 2 * ((batch + sample(5, 1)) %/% 5) + runif(n),
  daily = \(n, batch) rexp(max(batch))[batch]
)

#' A stream with all those columns, and a response with heavy tails
#' @param sizes Numeric vector, the rows of each batch.
draw <- function(sizes) {
  batch <- rep(seq_along(sizes), sizes)
  x <- vapply(columns, \(column) column(length(batch), batch), batch + 0)
  as_batches(list(x = x, y = x[, "normal"] + rt(length(batch), 2)), sizes)
}

#' The message with which a fit refuses a batch, or `""`
#' @param fit A fit, which is changed.
#' @param batch List of `x` and `y`.
refusal <- function(fit, batch) {
  tryCatch(
    {
      suppressWarnings(partial_fit(fit, batch$x, batch$y))
      ""
    },
    adiht_error_shift = conditionMessage
  )
}

#' A fit to the first of some batches
#' @param batches List from `draw()`.
started <- function(batches) {
  control <- adiht_control(on_shift = "refuse")
  suppressWarnings(adiht(batches[[1]]$x, batches[[1]]$y, control = control))
}

percent <- function(flags) averaged(100 * flags, 1)

if (wanted("ordinary")) {
  sizes <- list(
    "5" = \() rep(5, 50), "20" = \() rep(20, 50), "200" = \() rep(200, 50),
    "1 to 1,000" = \() ceiling(1000^runif(50))
  )
  report("Ordinary streams of 50 batches", lapply(names(sizes), function(name) {
    refused <- unlist(in_parallel(seeds, function(seed) {
      set.seed(seed)
      batches <- draw(sizes[[name]]())
      fit <- started(batches)
      any(nzchar(vapply(batches[-1], refusal, "", fit = fit)))
    }))
    list("rows in a batch" = name, "with a refusal, %" = percent(refused))
  }))
}

#' A function that spoils a batch, and says which column it changed
#' @param change Function of a column.
#' @param names Character vector, the columns to choose from.
spoiler <- function(change, names) {
  function(batch) {
    name <- sample(names, 1)
    batch$x[, name] <- change(batch$x[, name])
    c(batch, name = name)
  }
}

light <- c("normal", "height", "age", "count", "flag", "time")
heavy <- c("lognormal", "cauchy", "pareto", "wild")
by_100 <- \(x) x * sample(c(100, 0.01), 1)
faults <- list(
  "times or over 100, light tails" = spoiler(by_100, light),
  "times or over 100, heavy tails" = spoiler(by_100, heavy),
  "the response times 100" = function(batch) {
    list(x = batch$x, y = 100 * batch$y, name = "response")
  },
  "a column of zeros" = spoiler(\(x) 0 * x, c(light, heavy)),
  "age and height swapped" = function(batch) {
    batch$x[, c("age", "height")] <- batch$x[, c("height", "age")]
    c(batch, name = "height")
  },
  "a quarter of a column is -999" = spoiler(
    \(x) replace(x, sample(length(x), length(x) / 4), -999),
    setdiff(light, "time")
  )
)

if (wanted("bad")) {
  rates <- lapply(c("20 rows" = 20, "50 rows" = 50, "200 rows" = 200), \(size) {
    caught <- in_parallel(seeds, function(seed) {
      set.seed(seed)
      batches <- draw(rep(size, sample(2:10, 1)))
      fit <- started(batches)
      lapply(batches[-c(1, length(batches))], refusal, fit = fit)
      vapply(faults, function(fault) {
        bad <- fault(batches[[length(batches)]])
        grepl(bad$name, refusal(adiht_copy(fit), bad))
      }, NA)
    })
    unname(apply(do.call(rbind, caught), 2, percent))
  })
  report(
    "Bad batches that are refused by name, %",
    list(c(list(fault = names(faults)), rates))
  )
}
