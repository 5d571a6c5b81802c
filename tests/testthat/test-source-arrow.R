skip_if_not_installed("arrow")

set.seed(1)
table <- transform(simple_table(3000), g = rep(c("a", "b"), each = 1500))
table$y <- rbinom(3000, 1, plogis(table$x + (table$g == "b")))
table$tags <- as.list(1:3000)
folder <- withr::local_tempdir()
arrow::write_dataset(table, folder, partitioning = "g", max_rows_per_group = 70)

test_that("every Arrow object gives the batches of the data frame", {
  control <- adiht_control(forget = 0.9)
  run <- function(source) {
    adiht_stream(y ~ . - tags, source, batch_size = 500, control = control)
  }
  stored <- as.data.frame(arrow::Scanner$create(
    arrow::open_dataset(folder)
  )$ToTable())[names(table)]
  expected <- run(stored)
  objects <- list(
    \() arrow::arrow_table(stored), \() arrow::record_batch(stored),
    \() arrow::open_dataset(folder), \() folder,
    \() arrow::as_record_batch_reader(arrow::arrow_table(stored)),
    \() dplyr::mutate(arrow::arrow_table(stored), x = x + 0)
  )
  for (make in objects) {
    fit <- suppressMessages(run(make()))
    expect_equal(contents(fit), contents(expected))
    expect_ratio(predict(fit, make()), predict(fit, stored))
  }
  expect_error(
    adiht_stream(y ~ x, objects[[5]](), passes = 2), "read again",
    class = "adiht_error_argument"
  )
})

test_that("checkpoints, passes and shards work with a dataset", {
  peer <- glm(y ~ x + g, "binomial", table)
  expect_all_ways(y ~ x + g, arrow::open_dataset(folder), peer)
})

test_that("an empty table, and a lacking column, are refused", {
  expect_error(
    adiht_stream(y ~ x, arrow::arrow_table(table[0, 1:3])),
    class = "adiht_error_empty"
  )
  expect_error(
    adiht_stream(y ~ dose, arrow::open_dataset(folder)), "dose",
    class = "adiht_error"
  )
})
