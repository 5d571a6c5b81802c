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

test_that("a failed write keeps the last good file, and leaves no other", {
  folder <- withr::local_tempdir()
  path <- file.path(folder, "fit")
  adiht_save(adiht(mpg ~ ., mtcars[1:20, ]), path)
  home <- environment(adiht_save)
  suppressMessages(
    trace("file_header", quote(stop("disk full")), print = FALSE, where = home)
  )
  withr::defer(suppressMessages(untrace("file_header", where = home)))
  before <- readBin(path, raw(), 1e6)
  expect_error(
    adiht_save(adiht(mpg ~ ., mtcars), path), "full", class = "adiht_error_file"
  )
  expect_identical(readBin(path, raw(), 1e6), before)
  expect_identical(dir(folder), "fit")
  expect_error(
    adiht_save(adiht(mpg ~ ., mtcars), file.path(folder, "none", "fit")),
    class = "adiht_error_file"
  )
})

test_that("a reader beside two writers always finds one whole fit", {
  skip_on_os("windows")
  set.seed(1)
  folder <- withr::local_tempdir()
  path <- file.path(folder, "fit")
  fits <- lapply(c(100, 150), \(p) adiht(matrix(rnorm(50 * p), 50), rnorm(50)))
  adiht_save(fits[[1]], path)
  writers <- lapply(fits, function(fit) {
    parallel::mcparallel(length(replicate(60, adiht_save(fit, path))))
  })
  widths <- replicate(60, length(coef(adiht_load(path))))
  expect_equal(unname(unlist(parallel::mccollect(writers))), c(60, 60))
  expect_true(all(widths %in% c(101, 151)))
  expect_identical(dir(folder), "fit")
})

test_that("what a dead writer left is removed, but not a live one's file", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  path <- file.path(folder, "fit")
  live <- partial_path(path)
  dead <- sub(paste0("-", Sys.getpid(), "-"), "-999999999-", live, fixed = TRUE)
  file.create(live, dead)
  adiht_save(adiht(mpg ~ wt, mtcars), path)
  expect_setequal(dir(folder, full.names = TRUE), c(path, live))
})
