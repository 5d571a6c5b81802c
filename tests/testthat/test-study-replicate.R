listed <- adiht_replicate()
stored <- Map(function(what, case) {
  adiht_replicate(what, case = case, size = "stored")
}, listed$what, listed$case)

small <- function(...) adiht_replicate(..., progress = FALSE)

test_that("every case is stored, with its full-size settings", {
  catalogue <- study_scripts()$catalogue
  for (k in seq_along(stored)) {
    expect_identical(
      stored[[k]]$settings, catalogue[[listed$what[k]]]$cases[[listed$case[k]]]
    )
  }
  in_files <- unlist(lapply(c("results.rds", "adaptive.rds"), function(file) {
    lapply(readRDS(system.file("studies", file, package = "adiht")), names)
  }))
  calls <- vapply(unname(stored), function(run) deparse1(run$call), "")
  expect_setequal(unname(in_files), calls)
})

test_that("every stored call runs small in a fresh R, and prints and plots", {
  skip_if_not_installed("callr")
  skip_if_not_installed("glmnet")
  smaller <- list(
    batches = 2, replicates = 1, p = 41, rows = 80, pilots = 1, doublings = 0,
    sizes = c(500, 1000, 2000)
  )
  scripts <- study_scripts()
  calls <- Map(function(run, what) {
    known <- names(smaller) %in% scripts$setting_names(what)
    as.call(c(as.list(run$call), smaller[known]))
  }, stored, listed$what)
  runs <- callr::r(function(calls) {
    options(warn = 2)
    grDevices::pdf(NULL)
    # The package is not attached.
    only <- list(adiht_replicate = adiht::adiht_replicate)
    lapply(calls, function(call) print(plot(eval(call, only, emptyenv()))))
  }, list(calls))
  for (k in seq_along(stored)) {
    expect_identical(dimnames(runs[[k]]$checks), dimnames(stored[[k]]$checks))
  }
})

test_that("the stored results print and plot", {
  withr::local_pdf(NULL)
  for (run in stored) {
    expect_output(print(run), "pass|fail")
    expect_no_warning(plot(run, main = "A title", xlab = "Another label"))
  }
})

test_that("a run has the user's settings, and its call makes it again", {
  set.seed(1)
  before <- .Random.seed
  run <- small("oracle", s = 4, signal = 1, batches = 6, others = "adiht")
  expect_identical(.Random.seed, before)
  expect_equal(max(run$means$N), 600)
  expect_equal(run$means$error[run$means$method == "zero estimator"], rep(2, 6))
  expect_identical(rownames(run$checks)[1:2], c("Algorithm 1", "default fit"))
  expect_identical(eval(run$call), run)
  zero <- run$verdicts[run$verdicts$method == "zero estimator", ]
  expect_identical(zero$verdict, rep("fail", 3))
  expect_match(format(run)["zero estimator", 1], "^fail \\(.*; 0/3\\)$")
})

test_that("a run ignores the user's generator and global functions", {
  run <- function() small("score", sizes = 500 * 1:3, replicates = 2)
  expected <- run()
  withr::local_seed(1, .rng_kind = "Wichmann-Hill")
  assign("sd", function(...) stop("The user's own"), globalenv())
  withr::defer(rm("sd", envir = globalenv()))
  expect_identical(run(), expected)
})

test_that("a check that measured nothing does not pass", {
  weak <- small("oracle", case = "gaussian, 0.05", batches = 3)
  expect_identical(unique(weak$verdicts$verdict), "not measured")
  expect_output(print(weak), "Not measured: the stream ends before")
  unmeasured <- function(check, ...) {
    verdicts <- small(...)$verdicts
    expect_setequal(
      setdiff(verdicts$verdict[verdicts$check == check], "fail"), "not measured"
    )
  }
  unmeasured("Theorem 3, l2", "rate", batches = 5, p = 100)
  unmeasured("Theorem 3, l0", "rate", batches = 2, s = 5, p = 10)
  unmeasured("Theorem 2", "bounds", batches = 1, controls = NULL)
  unmeasured("Theorem 1, l0", "bounds", batches = 2, p = 7, controls = NULL)
  unmeasured("Theorem 1, l2", "bounds", batches = 2, n = 1, controls = NULL)
  unmeasured("Near the oracle", "authors", p = 10, methods = "sgd")
  unmeasured("Ordinary: slopes", "intervals", replicates = 1, rows = 60)
  unmeasured("Gives no false alarm", "alarms", replicates = 2, rows = 100)
})

test_that("a batch of one row works", {
  skip_if_not_installed("glmnet")
  run <- small("regret", rows = 61, arms = 2, own = 1, p = 3)
  expect_identical(unique(run$curves$N), c(60, 61))
})

test_that("settings that cannot work are refused with the cause", {
  refused <- function(cause, ...) {
    expect_error(small(...), cause, class = "adiht_error_argument")
  }
  refused("`what` must be one of", "theorem")
  refused("`case` must be one of", "rate", case = 9)
  refused("Unknown setting `batch`.*batches", "rate", batch = 3)
  refused("needs a name", "rate", 3)
  refused("cannot be changed", "rate", size = "stored", p = 3)
  refused("`family` must be one of", "oracle", family = "poisson")
  refused("`replicates` must", "intervals", replicates = 0)
  refused("`controls` must be some of", "rate", controls = "none")
  refused("`kappa` above", "bounds", signal = c(3, 2))
  refused("`p` must be a whole number of at least 3", "bounds", p = 2)
  refused("`p` must be above 15", "alarms", case = "shift", p = 15)
  refused("`rows` must be above 60", "alarms", rows = 60)
  refused("`sizes` must be three or more", "score", sizes = 1000)
  refused("No fit selected", "score", sizes = 100:102, replicates = 1)
  refused("`policies` must", "intervals", policies = list(1))
})

test_that("there is a progress bar, if it is wanted", {
  for (settings in list(list("rate", batches = 1), list("bias", rows = 60))) {
    run <- \(bar) do.call(adiht_replicate, c(settings, progress = bar))
    expect_output(run(TRUE), "50%.*100%")
    expect_silent(run(FALSE))
  }
})
