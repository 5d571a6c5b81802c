# Runs each stated limit at half its size, at its edge and just past it. Each
# run is a process of its own, on one thread, with 4 GB of address space. Linux
# only. It fails if a run below a limit fails, or one past it is not refused.
#
#   Rscript bench/limits.R [--only=fields,strata,...] [--seconds=300]
source("bench/common.R")
cap <- 4e9

#' A numeric response, and columns of one kind
#' @param count,rows Numbers.
#' @param column Function of the number of rows.
table_of <- function(count, rows, column = rnorm) {
  columns <- replicate(count, column(rows), simplify = FALSE)
  names(columns) <- sprintf("x%d", seq_len(count))
  list2DF(c(list(y = rnorm(rows)), columns))
}

#' A factor whose levels all occur, as far as the rows allow
#' @param levels,rows Numbers.
factor_of <- function(levels, rows) {
  factor(sample(rep_len(seq_len(levels), rows)), seq_len(levels))
}

#' The path of a new file
#' @param lines Character vector.
#' @param ending String.
file_of <- function(lines, ending = ".csv") {
  writeLines(lines, path <- tempfile(fileext = ending))
  path
}

#' A formula with exactly so many terms: crossed sums, and then single columns
#' @param n Number of terms.
#' @param sizes Numeric vector, the variables in each sum.
#' @param count Number, the terms that the crossed sums count for.
#' @param single Function of a name that gives one more term.
crossed <- function(n, sizes, count, single) {
  names <- paste0("x", seq_len(sum(sizes)))
  sums <- tapply(names, rep(seq_along(sizes), sizes), paste, collapse = "+")
  product <- paste0("(", sums, ")", collapse = "*")
  more <- if (n > count) single(paste0("x", sum(sizes) + seq_len(n - count)))
  reformulate(c(product, more), "y")
}

# A case is a limit's `edge`, and a function that `builds` input of a size and
# returns the call to time. Sizes `past` the edge are refused with the `class`.
case <- function(edge, builds, past = edge + 1, class = "adiht_error_limit") {
  list(edge = edge, builds = builds, past = past, class = class)
}

cases <- list(
  variables = case(5000, function(n) {
    data <- table_of(n, 200, \(rows) factor_of(2, rows))
    \() adiht(y ~ ., data)
  }),
  terms = case(50000, function(n) {
    sizes <- c(99, n %/% 100 - 1)
    formula <- crossed(n, sizes, prod(sizes + 1) - 1, \(x) sprintf("I(%s)", x))
    data <- table_of(700, 200)
    \() adiht(formula, data)
  }),
  deep_terms = case(10000, function(n) {
    sizes <- c(10, 10, n %/% 100)
    formula <- crossed(n, sizes, prod(sizes), \(x) paste0("x1 * x2 * ", x))
    data <- table_of(130, 200)
    \() adiht(formula, data)
  }),
  interaction = case(2e6, past = 2e6 + 1000, function(n) {
    data <- table_of(0, 10000)
    data$a <- factor_of(1000, 10000)
    data$b <- factor_of(n / 1000, 10000)
    \() adiht(y ~ a:b, data)
  }),
  contrasts = case(5000, function(n) {
    data <- table_of(1, 2 * n, \(rows) C(factor_of(n, rows), "contr.sum"))
    \() adiht(y ~ x1, data)
  }),
  cells = case(1e8, past = 1e8 + 250, function(n) {
    data <- table_of(35, n / 250)
    formula <- reformulate(outer(names(data)[2:11], names(data)[12:36], paste,
      sep = ":"
    ), "y")
    \() adiht(formula, data)
  }),
  sparse_cells = case(1e8, past = 1e8 + 50, function(n) {
    data <- table_of(50, n / 50, \(rows) factor_of(10, rows))
    \() adiht(y > 0 ~ ., data, "binomial")
  }),
  classes = case(200, function(n) {
    data <- transform(table_of(5, 4000), y = factor_of(n, 4000))
    \() adiht(y ~ ., data, "multinomial")
  }),
  strata = case(50, function(n) {
    data <- transform(table_of(2, 10000), g = factor_of(n, 10000))
    library(survival)
    \() adiht(Surv(exp(y), x2 < 1) ~ x1 + strata(g), data, "cox")
  }),
  record = case(16e6, function(n) {
    rows <- sprintf("%d,%d,a", 1:20 %% 7, 1:20)
    path <- file_of(c("y,x,note", rows, paste0("1,2,", strrep("a", n - 4))))
    \() adiht_stream(y ~ x, path)
  }),
  fields = case(5e5, function(n) {
    rows <- replicate(20, paste(sample(0:99, n, TRUE), collapse = ","))
    path <- file_of(c(paste0("x", seq_len(n), collapse = ","), rows))
    \() adiht_stream(x1 ~ ., path)
  }),
  index = case(5e6, function(n) {
    rows <- sprintf("%g 1:%g %d:1", rnorm(200), rnorm(200), n - 0:199)
    path <- file_of(rows, ".svm")
    \() adiht_stream(y ~ ., path)
  }),
  # Past this the fit keeps a working set, so nothing is refused.
  full_summaries = case(15810, class = NULL, function(n) {
    x <- matrix(rnorm(200 * n), 200)
    \() adiht(x, x[, 1] + rnorm(200))
  }),
  batch_size = case(2^31 - 1, class = "adiht_error_argument", function(n) {
    db <- DBI::dbConnect(RSQLite::SQLite())
    DBI::dbWriteTable(db, "d", table_of(2, 100))
    query <- DBI::dbSendQuery(db, "select * from d")
    \() adiht_stream(y ~ ., query, batch_size = n)
  })
)

#' Run one case here, and print its seconds, its peak in MB and its outcome
#' @param name String.
#' @param size Number.
run_here <- function(name, size) {
  library(adiht)
  set.seed(1)
  run <- cases[[name]]$builds(size)
  time <- system.time(outcome <- tryCatch(
    if (nobs(suppressMessages(suppressWarnings(run()))) > 0) "works",
    error = function(e) {
      own <- inherits(e, "adiht_error")
      if (own) class(e)[1] else sub("\n.*", "", conditionMessage(e))
    }
  ))
  cat(sum(time[1:2]), memory("VmHWM"), outcome, sep = "\n")
}

#' Run one case in a process of its own, and say whether it did as it should
#' @inheritParams run_here
run_capped <- function(name, size) {
  size <- format(size, scientific = FALSE)
  lines <- suppressWarnings(system(intern = TRUE, sprintf(
    "ulimit -v %d; ulimit -t %d; OMP_NUM_THREADS=1 %s %s --case=%s --size=%s",
    cap / 1024, option("seconds", 300L),
    shQuote(file.path(R.home("bin"), "Rscript")), "bench/limits.R", name, size
  )))
  found <- if (length(lines) == 3) lines else c(NA, NA, "killed")
  cat(sprintf(
    "| %s | %s | %.1f | %.0f | %s |\n", name, prettyNum(size, ","),
    as.numeric(found[1]), as.numeric(found[2]), found[3]
  ))
  past <- as.numeric(size) > cases[[name]]$edge
  found[3] == c(if (past) cases[[name]]$class, "works")[1]
}

if (nzchar(option("case", ""))) {
  run_here(option("case", ""), option("size", 0))
  quit()
}
if (option("install", TRUE)) {
  install_once()
}
stated <- adiht:::limits
room <- cap / adiht:::bytes_each
stated[names(room)] <- pmin(stated[names(room)], room)
stopifnot(vapply(cases[names(stated)], `[[`, 0, "edge") == stated)
cat("| Limit | Size | CPU seconds | Peak MB | Outcome |\n")
cat(strrep("| --- ", 5), "|\n", sep = "")
held <- lapply(Filter(wanted, names(cases)), function(name) {
  sizes <- with(cases[[name]], c(edge %/% 2, edge, past))
  vapply(sizes, run_capped, NA, name = name)
})
quit(status = !all(unlist(held)))
