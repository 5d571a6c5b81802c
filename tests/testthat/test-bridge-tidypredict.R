skip_if_not_installed("tidypredict")
skip_if_not_installed("dbplyr")
skip_if_not_installed("RSQLite")

as_expression <- function(fit) tidypredict::tidypredict_fit(fit)

# Each of these scores some rows under a model, as a user would.
in_r <- function(model, data) {
  rep_len(eval(as_expression(model), data, baseenv()), nrow(data))
}

in_sqlite <- function(model, data) {
  con <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  on.exit(DBI::dbDisconnect(con))
  DBI::dbWriteTable(con, "t", data)
  sql <- unlist(tidypredict::tidypredict_sql(model, con))
  unlist(DBI::dbGetQuery(con, paste("SELECT", toString(sql), "FROM t")))
}

in_postgres <- function(psql) {
  con <- dbplyr::simulate_postgres()
  ansi <- DBI::ANSI()
  function(model, data) {
    types <- c(numeric = "float8", integer = "int", logical = "bool")
    types <- types[vapply(data, \(x) class(x)[1], "")]
    cells <- lapply(data, function(x) {
      text <- if (is.double(x)) sprintf("%.17g", x) else as.character(x)
      DBI::dbQuoteString(ansi, replace(text, is.na(x), NA))
    })
    names <- DBI::dbQuoteIdentifier(ansi, names(data))
    sql <- with_double_quotes(tidypredict::tidypredict_sql(model, con), data)
    lines <- psql(c(
      "CREATE TEMP TABLE t (",
      toString(paste(names, replace(types, is.na(types), "text"))), ");",
      "INSERT INTO t VALUES",
      toString(paste0("(", do.call(paste, c(unname(cells), sep = ",")), ")")),
      "; SELECT", sql, "FROM t;"
    ))
    as.double(lines)
  }
}

# Older versions of dbplyr simulate PostgreSQL with MySQL's quotes.
with_double_quotes <- function(sql, data) {
  for (name in names(data)) {
    quoted <- DBI::dbQuoteIdentifier(DBI::ANSI(), name)
    sql <- gsub(paste0("`", name, "`"), quoted, sql, fixed = TRUE)
  }
  sql
}

families <- list(
  gaussian(), binomial(), poisson(), Gamma("log"), binomial("cloglog"),
  poisson("sqrt"), Gamma(), binomial("cauchit"), inverse.gaussian(),
  quasi(power(1 / 3), "mu"), gaussian("log")
)
seeds <- seq_len(as.integer(Sys.getenv("ADIHT_FORMULAS", 4)))
models <- lapply(seeds, random_model, families)

# A small model of each family, so that every link is tried.
links <- lapply(families, function(family) {
  formula <- if (family$family == "binomial") mag > 4.6 ~ stations else
    stations ~ mag
  suppressWarnings(adiht(formula, quakes[1:100, ], family))
})

expect_scores <- function(score, fit, new, model = fit, ...) {
  wanted <- suppressWarnings(predict(fit, new, "response"))
  expect_same_predictions(score(model, new), wanted, ...)
}

test_that("random formulas give the same in R and in SQLite", {
  for (seed in seeds) {
    own <- models[[seed]]
    expect_scores(in_r, own$fit, own$new, info = seed)
    small <- adiht_compact(own$fit)
    expect_scores(in_sqlite, own$fit, own$new, small, info = seed)
  }
  for (fit in links) expect_scores(in_sqlite, fit, quakes[1:9, ])
})

test_that("and in PostgreSQL, where no value may stop the query", {
  score <- in_postgres(local_postgres())
  for (seed in seeds) {
    expect_scores(score, models[[seed]]$fit, models[[seed]]$new, info = seed)
  }
  for (fit in links) expect_scores(score, fit, quakes[1:9, ])
  set.seed(1)
  data <- data.frame(a = rpois(200, 3), b = rpois(200, 3) + 1L, x = rexp(200))
  data$y <- rbinom(200, 1, plogis(data$a - 3))
  new <- data.frame(
    a = c(2000000L, -2000000L, NA, 1L, 1L), b = c(2000000L, 9L, 1L, 2L, 3L),
    x = c(1, 1, 1, -1, 2)
  )
  for (family in list(binomial(), binomial("cloglog"))) {
    fit <- adiht(y ~ a * b + I(a / b) + log(x), data, family, keep = TRUE)
    expect_scores(score, fit, new)
    expect_scores(in_sqlite, fit, new)
  }
})

set.seed(1)
data <- data.frame(
  x = rnorm(300), f = sample(c("a", "b", "c"), 300, TRUE),
  rank = ordered(sample(3, 300, TRUE)), day = as.Date("2020-01-01") + 1:300
)
data$y <- data$x + (data$f == "b") + rnorm(300)

test_that("a new level has no effect, or is NULL where predict() refuses it", {
  fit <- adiht(y ~ x * f + rank, data, keep = TRUE)
  expect_scores(in_sqlite, fit, transform(data[1:5, ], f = "new"))
  expect_true(is.na(in_sqlite(fit, transform(data[1, ], rank = "new"))))
})

test_that("matrices, classes, hazards and other losses are translated", {
  x <- cbind(`a b` = data$x, far = 1e9 + data$y, idle = rnorm(300))
  fit <- adiht(x, data$y + data$x + rnorm(300), huber_loss())
  expect_same_predictions(
    in_sqlite(fit, as.data.frame(x[, 1:2])), predict(fit, x)
  )
  expect_scores(in_sqlite, adiht(y ~ 1, data), data)
  expect_scores(in_sqlite, adiht(y > 0 ~ 1, data, binomial()), data)
  fit <- adiht(f ~ y + x + rank, data, "multinomial", keep = TRUE)
  expect_named(as_expression(fit), c("a", "b", "c"))
  expect_scores(in_sqlite, fit, data)
  skip_if_not_installed("survival")
  strata <- survival::strata
  fit <- adiht(survival::Surv(exp(y)) ~ x + f + strata(rank), data, "cox")
  expect_scores(in_sqlite, fit, data[c("x", "f")])
})

test_that("gaps are filled, even where only the indicator was selected", {
  data$z <- replace(rnorm(300), 1:60, NA)
  data$y <- data$y + 5 * is.na(data$z)
  x <- as.matrix(data[c("z", "x")])
  new <- transform(data, x = replace(x, 55:65, NA), f = replace(f, 9, NA))
  fits <- list(
    adiht(y ~ z + x + f, data, impute = TRUE), adiht(x, data$y, impute = TRUE)
  )
  for (fit in fits) {
    beta <- coef(fit)
    expect_identical(unname(beta[c("z", "missing(z)")] != 0), c(FALSE, TRUE))
    wanted <- beta[[1]] + beta[["missing(z)"]] * is.na(new$z) +
      beta[["x"]] * replace(new$x, 55:65, mean(data$x)) +
      sum(beta[names(beta) == "fb"]) * (new$f %in% "b")
    for (model in list(fit, adiht_compact(fit))) {
      expect_same_predictions(in_sqlite(model, new), wanted)
      expect_same_predictions(suppressWarnings(predict(model, new)), wanted)
    }
  }
})

test_that("a sum of many terms is not too deep for a database", {
  summands <- as.list(as.double(1:1500))
  con <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(con))
  sql <- paste("SELECT", deparse1(sum_code(summands)))
  expect_equal(DBI::dbGetQuery(con, sql)[[1]], sum(1:1500))
})

test_that("the fit's codes for missing values are missing in SQL too", {
  coded <- transform(data, x = replace(x, 1, -999), f = replace(f, 2, "?"))
  fit <- suppressMessages(
    adiht_stream(y ~ x + f + I(f == "c"):x, coded, na = c("-999", "?"),
                 keep = TRUE)
  )
  expect_identical(which(is.na(unname(in_sqlite(fit, coded)))), 1:2)
  expect_scores(in_sqlite, fit, coded)
})

test_that("what has no translation is refused by name, if it is used", {
  refused <- function(formula, words, ..., rows = data) {
    fit <- adiht(formula, rows, ..., keep = TRUE)
    expect_error(as_expression(fit), words, class = "adiht_error_translation")
  }
  refused(y ~ splines::ns(x, 2), "`splines::ns\\(x, 2\\)`")
  refused(y ~ poly(x, x^3, degree = 1), "`poly\\(x, x")
  refused(y ~ I(x %/% 2), "%/%")
  refused(y ~ day, "`day`")
  refused(y ~ as.numeric(rank), "`as.numeric\\(rank\\)`.*factor")
  refused(y ~ I(rank > "1"), "text")
  refused(y ~ pmax(x, 0, na.rm = TRUE), "other arguments")
  refused(y ~ pi, "`pi`", rows = transform(data, pi = x))
  refused(y > 0 ~ x, "probit", binomial("probit"))
  refused(y ~ x, "`offset`", offset = seq_len(300))
  abs <- function(x) x^2
  refused(y ~ abs(x), "another `abs\\(\\)`")
  expect_scores(in_r, adiht(y ~ x + f + day, data), data)
})

test_that("a file, a data frame and SQL agree on untidy labels", {
  set.seed(1)
  rows <- data.frame(g = sample(c("a", "b", " B", "N/A", ""), 2000, TRUE))
  rows$y <- 2 * grepl("[bB]", rows$g) + 5 * (rows$g %in% c("N/A", "")) +
    rnorm(2000)
  path <- write_table(rows)
  fit <- adiht_stream(y ~ tolower(trimws(g)), path, impute = TRUE)
  means <- ave(rows$y, sub("^$", "n/a", tolower(trimws(rows$g))))
  expect_equal(unname(predict(fit, path)), means)
  expect_equal(unname(predict(fit, rows)), means)
  expect_equal(unname(in_sqlite(fit, rows)), means)

  rows$g[rows$g == "b"] <- "\u00c9"
  expect_error(
    as_expression(adiht(y ~ toupper(g), rows)), "needs ASCII",
    class = "adiht_error_translation"
  )
})

test_that("a round code is found however R or the table spells it", {
  data <- data.frame(plan = c("10", "1e+05"), y = c(0, 1, 0.1, 1.1))
  fit <- adiht(y ~ plan, data, keep = TRUE)
  for (plan in list(c("10", "100000"), c("10", "1e+05"), c(10L, 100000L))) {
    expect_equal(unname(in_sqlite(fit, data.frame(plan))), c(0.05, 1.05))
  }
})
