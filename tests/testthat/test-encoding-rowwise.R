set.seed(1)
table <- transform(simple_table(), id = rep(1:200, 2), w = rexp(400))

expect_rowwise_error <- function(code, words = "other rows") {
  testthat::expect_error(code, words, class = "adiht_error_formula")
}

test_that("a term that depends on other rows is refused, from one row on", {
  centred <- function(v) v - mean(v)
  lagged <- function(v) c(NA, head(v, -1))
  filled <- function(v) replace(v, is.na(v), median(v, na.rm = TRUE))
  terms <- c(
    "ave(x, id)", "rank(x)", "cumsum(x)", "cut(x, 3)", "lagged(x)", "filled(x)",
    "centred(x)", "as.numeric(factor(g))", "seq_along(x)", "table(g)[g]",
    "ifelse(x > 99, mean(x), x)", "I(x - x[1])", "scale(x)[, 1]"
  )
  for (term in terms) {
    for (rows in c(1, 200)) {
      expect_rowwise_error(adiht(reformulate(term, "y"), table[1:rows, ]))
    }
  }
  expect_rowwise_error(adiht(rank(y) ~ x, table), "`rank\\(y\\)`")
  expect_rowwise_error(adiht(y ~ I(x * c(1, 2)), table))
})

test_that("a function that shows it only in a later batch is refused then", {
  filled <- function(v) ifelse(v == -999, median(v), v)
  fit <- adiht(y ~ filled(x), table)
  later <- transform(table, x = replace(x, 5, -999))
  expect_refused(fit, partial_fit(fit, later), "formula", "`filled\\(x\\)`")
  expect_rowwise_error(predict(fit, later))
})

test_that("terms that only look as if they did are fitted as by lm()", {
  scores <- rnorm(200) # as long as a batch
  chosen <- 2 * 1:200
  options <- list(shift = 2)
  terms <- c(
    "scores[id]", "I(id %in% chosen)", "I((x - options$shift)^2)",
    "sapply(x, function(v) max(v, 0))", "apply(cbind(x, w), 1, max)",
    "factor(g, levels = sort(unique(g)))", "reorder(g, x)", "cut(x, -1:1 * 9)"
  )
  path <- write_table(table)
  for (term in terms) {
    formula <- reformulate(term, "y")
    for (fit in list(
      stream_frame(formula, table, 200, keep = TRUE),
      adiht_stream(formula, path, batch_size = 200, keep = TRUE)
    )) {
      expect_equal(predict(fit, table), fitted(lm(formula, table)))
    }
  }
})

test_that("a subset may look its rows up in a vector of any length", {
  for (ids in list(seq(2, 400, 2), seq(2, 4000, 2))) {
    expected <- coef(lm(y ~ x, table, id %in% ids))
    wanted <- data.frame(id = ids)
    fits <- list(
      adiht(y ~ x, table[1:200, ], subset = id %in% ids),
      adiht(y ~ x, table[1:200, ], subset = id %in% wanted$id)
    )
    fits <- c(lapply(fits, partial_fit, table[201:400, ]), list(
      adiht_stream(y ~ x, table, batch_size = 200, subset = id %in% ids),
      adiht_shards(y ~ x, split(table, 1:2), subset = id %in% ids)
    ))
    for (fit in fits) expect_equal(coef(fit), expected)
  }
})

test_that("weights and offsets that depend on other rows serve one batch", {
  fit <- adiht(y ~ x, table, weights = w / mean(w))
  expect_equal(coef(fit), coef(lm(y ~ x, table, weights = w)))
  expect_refused(fit, partial_fit(fit, table[1, ]), "formula", "w/mean\\(w\\)")
  expect_rowwise_error(predict(adiht(y ~ x, table, offset = cumsum(w)), table))
  stream <- function(...) adiht_stream(y ~ x, table, batch_size = 200, ...)
  outside <- rexp(200)
  expect_rowwise_error(adiht_stream(
    y ~ x, table,
    batch_size = 200, weights = outside
  ), "`weights = outside`")
  expect_rowwise_error(stream(offset = rank(w)))
  expect_rowwise_error(stream(subset = !duplicated(id)))
  expect_equal(nobs(stream(weights = rexp(length(y)))), 400)
})
