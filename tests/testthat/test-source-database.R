skip_if_not_installed("RSQLite")

set.seed(1)
table <- cbind(id = 1:200, simple_table(200), on = runif(200) < 0.5)
database <- local_database(table)

stream_query <- function(formula, sql, ...) {
  with_query(database, sql, \(x) adiht_stream(formula, x, keep = TRUE, ...))
}

test_that("text among numbers is refused, wherever it comes", {
  for (where in c("id = 1", "id = 150", "id <= 50", "id > 150")) {
    sql <- paste("SELECT y, g, iif(", where, ", 'n/a', x) x FROM d")
    expect_error(
      stream_query(y ~ x, sql, batch_size = 50), "text and numbers.*`x`",
      class = "adiht_error_column"
    )
    expect_no_warning(unused <- stream_query(y ~ g, sql))
    expect_ratio(coef(unused), coef(lm(y ~ g, table)))
  }
  fit <- adiht(y ~ x, table)
  expect_error(with_query(database, sql, \(x) predict(fit, x)), "`x`")
})

test_that("a logical may be stored as 0 and 1, but as no other number", {
  fit <- adiht(y ~ on + ifelse(on, x, 0), table, keep = TRUE)
  peer <- lm(y ~ on + ifelse(on, x, 0), table)
  with_query(database, "SELECT * FROM d", function(result) {
    expect_ratio(predict(fit, result), fitted(peer))
  })
  with_query(database, "SELECT * FROM d", \(x) adiht_stream(fit, x))
  expect_equal(nobs(fit), 400)
  expect_ratio(coef(fit), coef(peer))
  with_query(database, 'SELECT x, y, 2 * "on" "on" FROM d', function(result) {
    expect_refused(fit, adiht_stream(fit, result), "column", "`on`")
  })
})

test_that("a huge batch is fetched in pieces", {
  fit <- stream_query(y ~ x, "SELECT * FROM d", batch_size = 2e9)
  expect_ratio(coef(fit), coef(lm(y ~ x, table)))
  asked <- NULL
  source <- fetching_source(function(most) {
    asked <<- c(asked, most)
    if (length(asked) <= 3) table[seq_len(most), ]
  }, list(batch_size = 2e9), width = 4e4)
  expect_equal(source$read()$id, rep(1:50, 3))
  expect_equal(asked, rep(50, 4))
})

test_that("long identifiers keep their digits, or are refused", {
  sql <- "SELECT y, 617700169958293503 + (g = 'b') k FROM d"
  expect_ratio(
    coef(stream_query(y ~ k, sql, factors = "k")), coef(lm(y ~ g, table))
  )
  expect_error(stream_query(y ~ factor(k), sql), "too many digits")
})

test_that("a result that has been cleared is refused", {
  result <- with_query(database, "SELECT * FROM d", identity)
  expect_error(adiht_stream(y ~ x, result), class = "adiht_error_source")
})

test_that("a lazy table is streamed, shared and predicted", {
  skip_if_not_installed("dbplyr")
  lazy <- dplyr::tbl(database, "d") |>
    dplyr::filter(id > 20) |>
    dplyr::group_by(g) |>
    dplyr::arrange(dplyr::desc(id))
  rows <- table[200:21, ]
  peer <- glm(on ~ x + y, binomial, rows, weights = id)
  for (how in c(adiht_stream, adiht_shards)) {
    expect_no_warning(fit <- how(
      on ~ x + y, lazy, "binomial",
      weights = id, keep = TRUE, batch_size = 50, passes = Inf
    ))
    expect_ratio(coef(fit), coef(peer), tolerance = 1e-3)
  }
  expect_ratio(predict(fit, lazy), predict(fit, rows))
  expect_error(adiht_stream(y ~ dose, lazy), "dose", class = "adiht_error")
  expect_no_warning(DBI::dbGetQuery(database, "SELECT 1")) # none is left open
})
