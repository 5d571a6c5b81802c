for (version in seq_len(format_version)) {
  stem <- test_path("fixtures", paste0("format-", version))

  test_that(paste("fits saved in format", version, "open whole, and go on"), {
    saved <- readRDS(paste0(stem, ".rds"))
    expect_equal(lapply(saved$fits, coef), saved$coefficients)
    for (name in names(saved$fits)) {
      history <- saved$histories[[name]]
      expect_equal(adiht_history(saved$fits[[name]])[names(history)], history)
      fit <- partial_fit(saved$fits[[name]], format_batches()[[2]])
      expected <- saved$continued[[name]]
      if (version == 3 && name == "tuned") {
        # Its release left out two weak effects that Cp keeps.
        both <- do.call(rbind, format_batches())
        expected <- coef(lm(stations ~ mag + zone + deep, both))
        expect_lt(max(abs(coef(fit) / expected - 1)), 0.25)
      } else {
        expect_equal(coef(fit), expected, tolerance = 1e-4)
      }
    }
    expect_equal(
      coef(adiht_load(paste0(stem, ".adiht"))), saved$coefficients$tuned
    )
  })

  test_that(paste("half-finished checkpoints of format", version, "resume"), {
    folder <- withr::local_tempdir()
    halves <- Sys.glob(paste0(stem, "-*.checkpoint"))
    expect_equal(unname(sapply(halves, \(x) nobs(adiht_load(x)))), c(100, 100))
    file.copy(halves, folder)
    resumed <- format_streams(file.path(folder, basename(stem)))
    expect_equal(
      lapply(resumed, coef), lapply(format_streams(NULL), coef),
      tolerance = 2e-3
    )
  })
}

test_that("a checkpoint of format 1 resumes whichever fread() it had", {
  for (rows in c(60, 150)) {
    path <- withr::local_tempfile()
    name <- paste0("flags-", rows, ".checkpoint")
    file.copy(test_path("fixtures", name), path)
    expect_equal(nobs(adiht_load(path)), 2 * rows - 2)
    expect_error(
      format_flagged_stream(path, rows, last = 4.6), "source",
      class = "adiht_error_checkpoint"
    )
    for (again in 1:2) {
      expect_equal(
        coef(format_flagged_stream(path, rows)),
        coef(format_flagged_stream(NULL, rows))
      )
    }
  }
})

test_that("a checkpoint of format 1 resumes with weights that use a constant", {
  path <- withr::local_tempfile()
  file.copy(test_path("fixtures", "weights-1.checkpoint"), path)
  expect_equal(nobs(adiht_load(path)), 100)
  expect_equal(
    coef(format_weighted_stream(path)), coef(format_weighted_stream(NULL))
  )
})

test_that("a released checkpoint is refused for other bounds or kept columns", {
  data <- do.call(rbind, format_batches())
  for (version in 1:3) {
    path <- withr::local_tempfile()
    name <- paste0("format-", version, "-frame.checkpoint")
    file.copy(test_path("fixtures", name), path)
    for (other in list(list(keep = "zone"), list(lower = 0))) {
      model <- list(mag ~ log(stations) + zone, data, Gamma("log"), 50, path)
      expect_error(
        do.call(adiht_stream, c(model, other)), "model",
        class = "adiht_error_checkpoint"
      )
    }
  }
})

test_that("merged and widened fits pass the checks on a restored state", {
  parts <- split(warpbreaks, warpbreaks$tension)
  fits <- lapply(parts, function(part) {
    adiht(breaks ~ ., droplevels(part), poisson, tune = "prediction")
  })
  for (fit in list(adiht_merge(fits), update(fits[[1]], parts[[2]]))) {
    expect_identical(contents(unserialize(serialize(fit, NULL))), contents(fit))
  }
})

# Rewrites a saved fit as text, and reads it back.
tamper <- function(fit, edit) {
  lines <- strsplit(rawToChar(serialize(fit, NULL, ascii = TRUE)), "\n")[[1]]
  unserialize(charToRaw(paste0(edit(lines), "\n", collapse = "")))
}

test_that("a newer or damaged state is refused", {
  fit <- adiht(
    cbind(a = c(1, -1, 2, -2)), 1:4, control = adiht_control(hold = 0)
  )
  expect_equal(coef(tamper(fit, identity)), coef(fit))
  # The payload opens: pointer, list of 5, integer of 1, the format, and
  # then a list with Hess.
  at <- function(lines) which(lines == "22")[1] + 5
  refused <- function(edit, words) {
    expect_error(coef(tamper(fit, edit)), words, class = "adiht_error_state")
  }
  refused(function(l) replace(l, at(l), "99"), "version 99, by a newer")
  refused(function(l) replace(l, at(l), "NA"), "`format`")
  refused(function(l) replace(l, at(l) + 5, "NaN"), "`hess`")
  refused(function(l) replace(l, at(l) + 4, "3")[-(at(l) + 5)], "`hess`")
  no_hess <- function(l) replace(l, at(l) + 3, "254")[-(at(l) + 4:8)] # NULL
  refused(no_hess, "`hess`")
  refused(function(l) sub("^origin$", "orange", l), "`past`")
  refused(function(l) sub("^gaussian$", "goussian", l), "`record`")
  for (state in list(NULL, 1, methods::new("externalptr"))) {
    fit$state <- state
    expect_error(print(fit), class = "adiht_error_state")
  }
})

test_that("a tuned fit of format 1 merges with one of today", {
  old <- adiht_load(test_path("fixtures", "format-1.adiht"))
  new <- adiht(formula(old), format_batches()[[2]], tune = "prediction")
  whole <- lm(formula(old), do.call(rbind, format_batches()))
  for (merged in list(adiht_merge(old, new), adiht_merge(new, old))) {
    expect_equal(deviance(merged), deviance(whole), tolerance = 0.1)
  }
})

test_that("a saved working set with sparse columns opens and continues", {
  fit <- readRDS(test_path("fixtures", "format-3-sparse.rds"))
  later <- format_sparse_rows(201:400)
  partial_fit(fit, later$x, later$y)
  all <- format_sparse_rows(1:400)
  expect_equal(
    coef(fit)[coef(fit) != 0], coef(lm(all$y ~ all$x[, 2])), ignore_attr = TRUE
  )
})
