#' Compare methods on simulated streams
#'
#' `adiht_study()` draws streams from a design, gives every method the same
#' batches, and measures each estimate against the truth. Replicates run on the
#' current [future::plan()], if the future package is loaded. The result does
#' not depend on the workers, and R's random state is unchanged.
#'
#' @section Methods:
#' * `"adiht"`: the default fit.
#' * `"algorithm1"`: iterative hard thresholding from zero, as
#'   `vignette("method")` defines it. After \eqn{b} batches and \eqn{N} rows,
#'   its step is proportional to \eqn{1 / N}, and its last threshold to
#'   \eqn{\sqrt{\log(bp) / N}}{sqrt(log(b p) / N)}. Tuned. A batch that
#'   diverges is tried again with both cut by a tenth.
#' * `"self_tuned"`: Algorithm 1 with `adiht_schedule()`, which takes its
#'   constants from the data.
#' * `"lasso"`: the lasso on the same summaries, with `tune = "prediction"`.
#' * `"renewable"`: renewable estimation, which keeps only the Hessian and the
#'   estimate of the past rows. It has no penalty, so it needs many more rows
#'   than columns.
#' * `"renewable_lasso"`: the same with a lasso penalty, which is either that of
#'   all rows so far, or only its growth in this batch. Tuned.
#' * `"radar"`: regularised dual averaging, a stochastic gradient method for the
#'   lasso, restarted at each batch. It is told the l1 norm of the truth, and is
#'   meant for batches that grow. Tuned.
#' * `"sgd"`, `"averaged_sgd"`: stochastic gradient descent, and the mean of its
#'   iterates. Tuned.
#' * `"offline_lasso"`: the lasso on all rows so far, cross-validated.
#' * `"oracle"`: [glm()] on the true support and all rows so far.
#'
#' A tuned method gets the values from its grid that have the least error, from
#' a tenth of the rows onwards, on two extra streams. That uses the truth, so it
#' favours those methods.
#'
#' @param design A list from [adiht_design()].
#' @param methods A character vector of the names above, or a list. An element
#'   of a list is such a name; or a named [adiht_control()], to run [adiht()]
#'   with; or a named function. That function takes the design, and returns a
#'   `function(x, y)` that learns from one batch and returns the `p` slopes.
#' @param replicates Whole number of streams.
#' @param seed Whole number.
#' @param at `NULL`, or a vector of whole numbers: the batches to report. `NULL`
#'   is all, or about 30 spread evenly on a log scale.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar.
#' @returns A data frame of class `adiht_study`, with a row for each
#'   `replicate`, `method` and `batch`. It has the rows so far `N`, the l2
#'   `error` of the slopes, their number of non-zeros `size`, and the
#'   `false_positives` and `false_negatives`. A method that diverges has the
#'   error `Inf` from then on. The attributes are the `design`, the `seed` and
#'   each method's `tuning`. See [summary.adiht_study()] for its methods.
#' @seealso [adiht_replicate()] for the studies of the vignettes.
#' @examples
#' design <- adiht_design("binomial", p = 50, s = 3, batch_sizes = rep(200, 8))
#' study <- adiht_study(design, c("adiht", "lasso", "oracle"), replicates = 3)
#' subset(summary(study), batch == 8)
#' plot(study)
#' @export
adiht_study <- function(design, methods = c("adiht", "oracle"), replicates = 10,
                        seed = 1, at = NULL, progress = interactive()) {
  check_made_by(design, "design", "adiht_design")
  methods <- check_methods(methods)
  replicates <- check_count(replicates, "replicates", 1)
  check_flag(progress, "progress")
  batches <- length(design$batch_sizes)
  at <- sort(unique(check_numbers(
    at %||% log_spaced(batches), "at", paste("batches from 1 to", batches),
    function(b) b %in% seq_len(batches)
  )))
  pilots <- 2
  seeds <- random_streams(check_count(seed, "seed"), pilots + replicates)

  tuning <- tune_methods(design, methods, seeds[seq_len(pilots)], at)
  entrants <- Map(function(method, name) {
    c(method, list(tuning = tuning[[name]]))
  }, methods, names(methods))
  runs <- run_streams(design, entrants, seeds[-seq_len(pilots)], at, progress)
  study <- do.call(rbind, Map(cbind, replicate = seq_along(runs), runs))
  study$method <- factor(study$method, names(methods))
  structure(
    study,
    class = c("adiht_study", "data.frame"), row.names = seq_len(nrow(study)),
    design = design, seed = seed, tuning = tuning
  )
}

#' All of a few batches, or about 30 of many
#' @param batches Number.
#' @noRd
log_spaced <- function(batches) {
  if (batches <= 30) seq_len(batches) else round(batches^(0:33 / 33))
}

#' The best row of each method's grid, on the pilot streams
#' @param design An `adiht_design`.
#' @param methods List from `check_methods()`.
#' @param seeds List of random streams.
#' @param at Double vector, the batches to report.
#' @returns List of data frames with one row, for the methods that have a grid.
#' @noRd
tune_methods <- function(design, methods, seeds, at) {
  rows <- cumsum(design$batch_sizes)[at]
  at <- at[rows >= max(rows) / 10]
  lapply(Filter(function(method) !is.null(method$grid), methods), \(method) {
    grid <- split(method$grid, seq_len(nrow(method$grid)))
    entrants <- lapply(grid, function(tuning) c(method, list(tuning = tuning)))
    runs <- do.call(rbind, run_streams(design, entrants, seeds, at, FALSE))
    score <- tapply(log(runs$error), runs$method, mean)
    grid[[names(score)[order(score)[1]]]]
  })
}

#' Run some streams, on the current plan
#' @inheritParams tune_methods
#' @param entrants Named list of methods, each with its `tuning`.
#' @param progress Flag.
#' @returns List of data frames.
#' @noRd
run_streams <- function(design, entrants, seeds, at, progress) {
  bar <- if (progress) utils::txtProgressBar(0, length(seeds), style = 3)
  on.exit(if (progress) close(bar))
  tick <- function(done) if (progress) utils::setTxtProgressBar(bar, done)
  jobs <- lapply(seeds, function(seed) list(design, entrants, seed, at))
  # The user's own methods may need objects from the global environment.
  needs <- lapply(unname(entrants), `[[`, "own")
  keeping_random_state(map_on_plan(run_stream, jobs, needs, tick))
}

#' Give one stream to every method
#' @inheritParams tune_methods
#' @param entrants Named list of methods, each with its `tuning`.
#' @param seed Integer vector, a random stream.
#' @noRd
run_stream <- function(design, entrants, seed, at) {
  set_random_state(seed)
  learners <- lapply(entrants, \(method) method$make(design, method$tuning))
  reports <- list()
  for (batch in seq_len(max(at))) {
    # A method that draws random numbers must not change the data.
    set_random_state(seed <- parallel::nextRNGSubStream(seed))
    data <- adiht_draw(design, batch)
    for (name in names(learners)) {
      slopes <- tryCatch(
        suppressWarnings(
          learners[[name]](data$x, data$y), "adiht_warning_stream"
        ),
        adiht_error_divergence = function(e) {
          learners[[name]] <<- function(x, y) rep(NaN, design$p)
          rep(NaN, design$p)
        }
      )
      if (batch %in% at) {
        reports[[length(reports) + 1]] <- judge(slopes, design, name)
      }
    }
  }
  batch <- rep(at, each = length(learners))
  data.frame(
    method = names(learners), batch = batch,
    N = cumsum(design$batch_sizes)[batch], do.call(rbind, reports)
  )
}

#' Measure slopes against the truth
#' @param slopes Double vector, or a function that returns one.
#' @param design An `adiht_design`.
#' @param name String, the method.
#' @noRd
judge <- function(slopes, design, name) {
  if (is.function(slopes)) {
    slopes <- slopes()
  }
  if (!is.numeric(slopes) || length(slopes) != design$p) {
    abort(
      "argument", "The method ", ticked(name), " must return ",
      counted(design$p, "slope"), ", not ", describe(slopes), "."
    )
  }
  error <- sqrt(sum((slopes - design$beta)^2))
  chosen <- slopes != 0
  c(
    error = if (is.na(error)) Inf else error, size = sum(chosen),
    false_positives = sum(chosen & design$beta == 0),
    false_negatives = sum(!chosen & design$beta != 0)
  )
}
