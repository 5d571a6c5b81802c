set.seed(1)
tail_table <- local({
  code <- as.integer(1500^runif(12000))
  data.frame(
    g = paste0("k", code), h = sample(c("a", "b"), 12000, TRUE),
    x = rnorm(12000)
  ) |>
    transform(y = x + (code == 3) + 3 * (code == 40) * x + rnorm(12000))
})

# The same table, with its levels declared in the order of a fit's columns.
declared_as <- function(fit) {
  transform(tail_table, g = factor(g, read_record(fit)$design$levels$g))
}

test_that("new levels fill spare columns, which no one sees", {
  formula <- y ~ h + g * x
  fit <- stream_frame(formula, tail_table, 200, keep = "h")
  padded <- open_record(fit)
  expect_gt(sum(!nzchar(padded$columns)), 0)
  saved <- unserialize(serialize(fit, NULL))
  expected <- adiht(formula, declared_as(fit), keep = "h")
  expect_equal(coef(fit), coef(expected))
  expect_equal(coef(saved), coef(expected))
  expect_named(
    coef(fit), colnames(model.matrix(formula, declared_as(fit)[1:9, ]))
  )
  expect_equal(adiht_summaries(fit), adiht_summaries(expected))
  expect_true("gk40:x" %in% names(log_last(padded$snapshots)$slopes))
})

test_that("the sums are copied only a few times", {
  widths <- NULL
  batches <- split(tail_table, gl(120, 100))
  adiht_stream(
    y ~ g + x,
    function() if (length(widths) < 120) batches[[length(widths) + 1]],
    callback = \(fit) widths <<- c(widths, length(open_record(fit)$beta))
  )
  expect_lt(length(unique(widths[widths > 300])), 9)
})

test_that("a fit that outgrows its memory moves to a working set", {
  for (sandwich in c(FALSE, TRUE)) {
    control <- adiht_control(max_memory = 4e6, sandwich = sandwich)
    expect_message(
      fit <- stream_frame(y ~ g + x, tail_table, 500, control = control),
      "working set",
      class = "adiht_message_working_set"
    )
    whole <- adiht_control(sandwich = sandwich)
    expected <- stream_frame(y ~ g + x, tail_table, 500, control = whole)
    expect_equal(coef(summary(fit)), coef(summary(expected)), tolerance = 1e-2)
  }
  insisting <- adiht_control(max_memory = 4e6, working_set = Inf)
  expect_error(
    stream_frame(y ~ g + x, tail_table, 500, control = insisting),
    class = "adiht_error_memory"
  )
})

test_that("batches grow with the model, and a checkpoint follows them", {
  set.seed(1)
  data <- data.frame(
    g = paste0("k", sample(15000, 60000, TRUE)), x = rnorm(6e4)
  )
  data$y <- data$x + rnorm(6e4)
  path <- withr::local_tempfile()
  write.csv(data, gzfile(path), row.names = FALSE)
  go <- function(...) {
    adiht_stream(y ~ ., path, ..., control = adiht_control(working_set = 10))
  }
  whole <- go()
  expect_gt(max(adiht_history(whole)$n), 10000)
  checkpoint <- withr::local_tempfile()
  go(checkpoint = checkpoint, callback = function(fit) nobs(fit) < 35000)
  resumed <- go(checkpoint = checkpoint)
  expect_identical(coef(resumed), coef(whole))
  expect_identical(adiht_history(resumed), adiht_history(whole))
})

test_that("a large Hess that is nearly empty keeps its entries as it grows", {
  set.seed(2)
  frame <- data.frame(g = paste(c(1:2100, 1:2600, 1:3400)), x = rnorm(8100))
  frame$y <- frame$x + rnorm(8100)
  frame <- frame[c(1:50, 1:8100), ]
  fit <- stream_frame(y ~ x + g, frame, 2150)
  expect_true(is_nearly_empty(draft_of(fit)))
  frame$g <- factor(frame$g, read_record(fit)$design$levels$g)
  z <- Matrix::sparse.model.matrix(~ x + g, frame)
  difference <- adiht_summaries(fit)$hess - as.matrix(Matrix::crossprod(z))
  expect_lt(max(abs(difference)), 1e-9)
})
