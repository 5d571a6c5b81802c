test_that("bad settings are named", {
  bad <- list(
    hold = -1, hold = Inf, hold = 1.5, forget = 0, forget = 2, forget = NA,
    threads = 0, max_memory = "big", schedule = list(), trace = NA, hlod = 1
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(adiht_control, bad[k]), names(bad)[k],
      class = "adiht_error_argument"
    )
  }
  bad <- list(
    family = "normal", intercept = NA, tune = "x", penalty = "ridge",
    control = list(), lambda = 1
  )
  for (k in seq_along(bad)) {
    expect_error(
      do.call(adiht, c(list(1:5, 1:5), bad[k])), names(bad)[k],
      class = "adiht_error_argument"
    )
  }
})

test_that("a Hess past the memory limit is refused before it is allocated", {
  expect_error(
    adiht(matrix(0, 1, 1e6), 1, control = adiht_control(working_set = Inf)),
    "1,000,000 columns.*8 TB.*memory limit",
    class = "adiht_error_memory"
  )
  run <- function(bytes) {
    adiht(diag(9), 1:9, control = adiht_control(max_memory = bytes))
  }
  expect_error(run(799), "max_memory", class = "adiht_error_memory")
  expect_s3_class(run(800), "adiht")
})
