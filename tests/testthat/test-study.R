small <- adiht_design("binomial", 12, 2, 1, rep(100, 4))

test_that("a study is a tidy table, with a summary and a plot", {
  truth <- function(design) function(x, y) replace(design$beta, 2:3, c(0, 1))
  study <- adiht_study(small, list("adiht", off = truth), 3)
  expect_equal(nrow(study), 3 * 2 * 4)
  expect_equal(
    unlist(study[24, -2]),
    c(
      replicate = 3, batch = 4, N = 400, error = sqrt(2), size = 2,
      false_positives = 1, false_negatives = 1
    )
  )
  errors <- with(study, error[method == "adiht" & batch == 4])
  expect_equal(
    unlist(summary(study)[4, c("error", "error_se")]),
    c(error = mean(errors), error_se = sd(errors) / sqrt(3))
  )
  withr::local_pdf(NULL)
  expect_identical(plot(study, "size", main = "Size"), summary(study))
  expect_output(adiht_study(small, "oracle", 2, progress = TRUE), "100%")
})

test_that("a study leaves the random state alone", {
  set.seed(1, "Wichmann-Hill")
  withr::defer(RNGkind("default"))
  before <- .Random.seed
  first <- adiht_study(small, "oracle", 2)
  expect_identical(.Random.seed, before)
  RNGkind("default")
  rm(".Random.seed", envir = globalenv())
  expect_identical(adiht_study(small, "oracle", 2), first)
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "Mersenne-Twister")
  expect_false(identical(adiht_study(small, "oracle", 2, 2)$error, first$error))
})

test_that("workers, and other methods, do not change the numbers", {
  skip_if_not_installed("future")
  noisy <- function(design) function(x, y) runif(design$p)
  methods <- list("adiht", "sgd", noisy = noisy)
  expected <- adiht_study(small, methods, 3)
  expect_identical(
    adiht_study(small, "adiht", 3)$error,
    expected$error[expected$method == "adiht"]
  )
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"))
  set.seed(1)
  before <- .Random.seed
  expect_identical(adiht_study(small, methods, 3), expected)
  expect_identical(.Random.seed, before)
})

test_that("a method that diverges has an infinite error", {
  wild <- adiht_control(adiht_schedule(5, 0.8, 1, 0.1, 1))
  expect_equal(adiht_study(small, list(wild = wild), 1)$error, rep(Inf, 4))
})

test_that("bad methods are refused", {
  short <- function(design) function(x, y) 1
  for (methods in list("ridge", list(adiht_control()), list(a = short), 1)) {
    expect_error(adiht_study(small, methods, 1), class = "adiht_error_argument")
  }
})
