test_that("the largest sample is spread over the whole of each source", {
  rows <- 4e6
  data <- data.frame(y = 1L, x = 1e6L + seq_len(rows))
  job <- new_job(y ~ x, "gaussian", NULL, list(), environment())
  text <- withr::local_tempfile(fileext = ".csv")
  data.table::fwrite(data, text)
  sources <- list(data, text)
  if (requireNamespace("nanoparquet", quietly = TRUE)) {
    sources[[3]] <- withr::local_tempfile(fileext = ".parquet")
    nanoparquet::write_parquet(data, sources[[3]])
  }
  for (source in sources) {
    x <- draw_sample(job, source)$x
    expect_false(anyNA(x))
    tenths <- tabulate(ceiling(10 * (x - 1e6) / rows), 10)
    expect_gt(length(x), 0.8 * pilot_rows(rows, 2))
    expect_equal(tenths / length(x), rep(0.1, 10), tolerance = 0.02)
  }
})

test_that("a Parquet file of many row groups is sampled from some of them", {
  skip_if_not_installed("nanoparquet")
  path <- withr::local_tempfile(fileext = ".parquet")
  groups <- nanoparquet::parquet_options(num_rows_per_row_group = 500)
  nanoparquet::write_parquet(data.frame(y = 1:1e5), path, options = groups)
  job <- new_job(y ~ 1, "gaussian", NULL, list(), environment())
  sample <- sample_parquet(path, job, \(rows, columns) 1000)
  expect_equal(attr(sample, "total"), 1e5)
  expect_ratio(length(unique(ceiling(sample$y / 500))), least_groups, 0.1)
  expect_ratio(mean(sample$y), 5e4, 0.02)
})
