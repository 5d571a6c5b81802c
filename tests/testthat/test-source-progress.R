lines_of <- function(code) {
  shown <- capture.output(invisible(code), type = "message")
  shown <- unlist(strsplit(shown, "\r"))
  trimws(shown[nzchar(shown)])
}

test_that("the line has the share, the rate, the time left and the model", {
  time <- 0
  reporter <- new_reporter(TRUE, function() time)
  expect_equal(
    lines_of({
      reporter$show(5000, 0.2, c(1, 20)) # as when a checkpoint is resumed
      time <- 0.1
      reporter$show(5100, 0.21, c(1, 20))
      time <- 100
      reporter$show(10000, 0.4, c(3, 2000))
      time <- 200
      reporter$show(15000, NA)
      reporter$end()
    })[1:3],
    c(
      "20% | 5,000 rows | 1 of 20 columns",
      "40% | 10,000 rows | 50/s | 5 min left | 3 of 2,000 columns",
      "15,000 rows | 50/s"
    )
  )
})

set.seed(1)
table <- simple_table(2000)

test_that("a source of known size shows its share", {
  lines <- as_lines(table)
  last <- function(source) {
    tail(lines_of(adiht_stream(
      y ~ ., source,
      batch_size = 510, progress = TRUE, callback = \(fit) nobs(fit) < 1000
    )), 1)
  }
  known <- list(
    table, write_lines(lines), write_lines(lines, open = gzfile),
    write_lines(lines, encoding = "UTF-16LE")
  )
  for (source in known) {
    expect_match(last(source), "^5[01]% \\| 1,020 rows .* 2 of 2 columns")
  }
  expect_match(last(write_lines(lines, open = xzfile)), "^1,020 rows")
  fit <- adiht(y ~ ., table)
  expect_match(
    tail(lines_of(predict(fit, known[[2]], progress = TRUE)), 1), "^100%"
  )
})

test_that("passes and shards are followed, here and on workers", {
  shards <- split(table, rep(1:4, 500))
  follow <- function(how, source) {
    lines_of(how(y > 1 ~ ., source, "binomial", passes = 2, progress = TRUE))
  }
  expect_match(tail(follow(adiht_stream, table), 1), "^Pass 2 \\| 100%")
  withr::defer(future::plan("sequential"))
  for (plan in list("sequential", future::tweak("multisession", workers = 2))) {
    future::plan(plan)
    shown <- follow(adiht_shards, shards)
    expect_match(shown, "^4 shards \\| 100% \\| 2,000 rows", all = FALSE)
    expect_match(shown[1], "^4 shards \\| (0|25)%")
    expect_match(tail(shown, 1), "^Pass 2, 4 shards \\| 100% \\| 2,000 rows")
  }
})
