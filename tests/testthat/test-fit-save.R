test_that("a saved fit loads whole, and a cut or altered one is refused", {
  fit <- adiht(am ~ wt + hp, mtcars, binomial)
  path <- withr::local_tempfile()
  adiht_save(fit, path)
  expect_identical(contents(adiht_load(path)), contents(fit))

  bytes <- readBin(path, raw(), file.size(path))
  set.seed(1)
  for (at in c(1, 7, 12, 25, 26, sample(length(bytes), 10), length(bytes))) {
    for (damaged in list(head(bytes, at - 1), replace(bytes, at, !bytes[at]))) {
      writeBin(damaged, path)
      expect_error(adiht_load(path), "damaged", class = "adiht_error_state")
    }
  }
  expect_error(adiht_load(tempfile()), class = "adiht_error_file")
})

test_that("a failed write keeps the last good file", {
  path <- withr::local_tempfile()
  adiht_save(adiht(mpg ~ ., mtcars[1:20, ]), path)
  dir.create(paste0(path, ".partial"))
  withr::defer(unlink(paste0(path, ".partial"), recursive = TRUE))
  expect_error(
    adiht_save(adiht(mpg ~ ., mtcars), path), class = "adiht_error_file"
  )
  expect_equal(nobs(adiht_load(path)), 20)
})
