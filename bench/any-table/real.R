# Real tables that nobody chose: every data frame of 6,000 rows or more in some
# packages. A fit can hold 5,000 rows raw, so smaller ones would be too easy.

table_packages <- c(
  "carData", "ggplot2", "insuranceData", "kernlab", "lme4", "mlbench",
  "modeldata", "nycflights13", "survival"
)

#' The large data frames of a package, as a named list
#' @param package String.
large_tables <- function(package) {
  items <- utils::data(package = package)$results[, "Item"]
  files <- unique(sub(".*\\((.*)\\)", "\\1", items))
  found <- new.env()
  suppressWarnings(utils::data(list = files, package = package, envir = found))
  Filter(\(x) is.data.frame(x) && nrow(x) >= 6000, mget(ls(found), found))
}

#' The complete rows of at most 12 random columns, in their stored order
#'
#' A column must be nearly complete, and hold numbers or at most 60 labels.
#' @param table Data frame; at most 40,000 of its rows are drawn.
some_columns <- function(table) {
  rows <- sort(sample(nrow(table), min(nrow(table), 40000)))
  usable <- Filter(function(x) {
    is.atomic(x) && is.null(dim(x)) && mean(is.na(x)) < 0.1 &&
      (is.numeric(x) || length(unique(x)) <= 60)
  }, as.data.frame(table)[rows, , drop = FALSE])
  data <- na.omit(usable[sample(ncol(usable), min(ncol(usable), 12))])
  data[] <- lapply(data, function(x) {
    if (is.numeric(x)) as.numeric(x) else factor(as.character(x))
  })
  Filter(\(x) length(unique(x)) > 1, data)
}

# Each gives a response from a column, or NULL if the column does not suit.
real_responses <- list(
  binomial = function(x) {
    y <- if (is.factor(x)) x == names(which.max(table(x))) else x > median(x)
    if (min(mean(y), mean(!y)) > 0.01) as.numeric(y)
  },
  poisson = function(x) {
    if (is.numeric(x) && all(x %in% 0:1000) && max(x) > 1) x
  },
  Gamma = function(x) if (is.numeric(x) && min(x) > 0 && max(x) > 2 * min(x)) x
)

#' The predictors that leave `glm()` one answer to compare with
#'
#' A predictor goes if earlier ones alias it, or if with them it explains over
#' 90% of the response's variance, as a copy of the response would.
#' @param data Data frame of predictors.
#' @param y Numeric vector.
identified <- function(data, y) {
  kept <- character()
  for (name in names(data)) {
    x <- model.matrix(~., data[c(kept, name)])
    fit <- lm.fit(x, y)
    if (fit$rank == ncol(x) && var(fit$residuals) > 0.1 * var(y)) {
      kept <- c(kept, name)
    }
  }
  setNames(data[kept], sprintf("v%d_", seq_along(kept)))
}

#' A regression of a random column on others, as `any_table()` gives one
#' @param table Data frame.
#' @param name String, the table's.
#' @param family String, a name in `real_responses`.
#' @param seed Number.
#' @returns List, or `NULL` if no column suits the family.
real_table <- function(table, name, family, seed) {
  set.seed(seed)
  data <- some_columns(table)
  y <- head(Filter(length, lapply(data, real_responses[[family]])), 1)
  data <- if (length(y)) identified(data[names(data) != names(y)], y[[1]])
  if (length(data)) {
    list(
      name = paste(name, names(y), family, seed), model = "glm",
      data = cbind(data, y = y[[1]]), by = "stored",
      family = if (family == "Gamma") Gamma("log") else get(family)(),
      size = any_of(c(500, 2000)), keep = any_of(list(TRUE, NULL))
    )
  }
}

#' The verdicts on some regressions for each table and family
#' @param draws Number of them.
judge_real_tables <- function(draws) {
  stopifnot(length(provide(table_packages)) == 0)
  tables <- do.call(c, lapply(table_packages, large_tables))
  message(length(tables), " real tables: ", toString(names(tables)))
  grid <- expand.grid(
    name = names(tables), family = names(real_responses), draw = seq_len(draws),
    stringsAsFactors = FALSE
  )
  do.call(rbind, in_parallel(seq_len(nrow(grid)), function(k) {
    seed <- option("first", 1001) + k - 1
    name <- grid$name[k]
    task <- real_table(tables[[name]], name, grid$family[k], seed)
    if (length(task)) judge_aloud(task)
  }))
}
