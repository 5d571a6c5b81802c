#' Fit shards of the data on many workers
#'
#' Streams each source on a worker of the current [future::plan()], and merges
#' the results with [adiht_merge()]. Any back end of future will do: local
#' processes, a cluster, or a scheduler through future.batchtools. With no plan,
#' the shards run one after another.
#'
#' A pilot is first fitted to the first 5,000 rows, or to one batch for the
#' gaussian family. Every shard takes its factor baselines and frozen bases from
#' the pilot, and expands its rows at the pilot's estimate until it has seen as
#' many rows itself. So a small shard loses little. The pilot's rows are read
#' twice and counted once. A function is never read for the pilot, since it may
#' not be able to start again.
#'
#' Each worker sends back one fit: its summaries, of about \eqn{8 p^2} bytes,
#' and any raw rows that it holds. Files and functions are read where the worker
#' is, and a function takes along the globals and packages that it names. A data
#' frame has to be sent there.
#'
#' A shard whose worker is lost is run again, up to `retries` times. While you
#' have other futures running, each shard gets a process of its own beneath its
#' worker, so that a crash cannot touch them. If any
#' shard fails for good, or has an error in its data, the call raises an
#' `adiht_error_shard` that names each one. That condition has the `failed`
#' shards' numbers, and the `fits` of the others, for [adiht_merge()].
#'
#' @param formula A formula.
#' @param sources A character vector of files, a shard each; or a list, whose
#'   elements are as `source` in [adiht_stream()]. A DBI result cannot travel:
#'   give a function that connects when it is first called.
#' @inheritParams adiht_stream
#' @param retries Whole number.
#' @returns A fit to all the shards.
#' @examples
#' # With future::plan("multisession"), these would run side by side.
#' adiht_shards(stations ~ ., split(quakes, rep(1:4, 250)), poisson())
#' @export
adiht_shards <- function(formula, sources, family = "gaussian", ...,
                         batch_size = NULL, weights = NULL, offset = NULL,
                         retries = 2, subset = NULL) {
  formula <- as_formula(formula, parent.frame())
  if (!inherits(formula, "formula")) {
    abort_argument("formula", "a formula", formula)
  }
  if (!is.vector(sources) || length(sources) == 0) {
    abort_argument("sources", "a character vector or a list", sources)
  }
  retries <- check_count(retries, "retries")
  extras <- extras_of(environment())
  job <- new_job(formula, family, batch_size, extras, parent.frame(), ...)
  environment(job$formula) <- travelling_environment(
    list(formula), environment(formula)
  )
  sources <- as.list(sources)

  # The first sources that can be read twice, until the pilot has enough rows
  pilot <- NULL
  for (k in which(vapply(sources, is_repeatable, NA))) {
    own <- if (is.null(pilot)) job else continuing_job(job, pilot)
    pilot <- run_shards(run_pilot, own, sources, k, retries)[[k]] %||% pilot
    if (!is.null(pilot) && !wants_more_rows(pilot)) {
      break
    }
  }
  job$guide <- if (!is.null(pilot)) guided_record(pilot)
  fits <- run_shards(run_shard, job, sources, seq_along(sources), retries)
  fits <- Filter(Negate(is.null), fits)
  fit <- if (length(fits)) adiht_merge(fits)
  report_rows(fit)
  fit
}

#' Whether a pilot should go on
#' @param fit A fit.
#' @noRd
wants_more_rows <- function(fit) {
  record <- read_record(fit)
  !expansion_is_exact(record) && record$nobs < default_hold
}

#' Fit the start of one source; `NULL` if it has no complete rows
#' @param job Job.
#' @param source Any object.
#' @noRd
run_pilot <- function(job, source) {
  job$batch_size <- min(job$batch_size %||% Inf, default_hold)
  fit <- suppressMessages(suppressWarnings(
    run_shard(job, source, go_on = wants_more_rows), "adiht_warning"
  ), "adiht_message")
  if (!is.null(fit) && nobs.adiht(fit) > 0) fit
}

#' Fit one whole source; `NULL` if it has no rows
#' @param job Job, perhaps with the record of a `guide`.
#' @param source Any object.
#' @param ... Passed to `run_job()`.
#' @noRd
run_shard <- function(job, source, ...) {
  if (!is.null(job$guide)) {
    job <- continuing_job(job, as_fit(empty_draft(job$guide)$state))
  }
  tryCatch(run_job(job, source, ...), adiht_error_empty = function(e) NULL)
}

#' A record with no rows that has a pilot's design, and its estimate as a guide
#' @param pilot A fit.
#' @noRd
guided_record <- function(pilot) {
  old <- read_record(pilot)
  record <- blank_record(old)
  enough <- old$nobs >= default_hold || good_to_expand(old)
  if (!expansion_is_exact(old) && enough && !one_class(old)) {
    beta <- expansion_point(draft_of(pilot))
    beta[1] <- beta[1] - sum(old$centre * beta)
    record <- with_guide(record, list(beta = beta, rows = old$nobs))
  }
  record
}

#' Run a function on some sources, on the current plan, trying lost ones again
#' @param fun Function of a job and a source.
#' @param job Job.
#' @param sources List.
#' @param which Integer vector, the sources to run.
#' @param retries Number.
#' @returns List with an element for each of `sources`.
#' @noRd
run_shards <- function(fun, job, sources, which, retries) {
  results <- vector("list", length(sources))
  shared <- plan_is_in_use()
  for (attempt in 0:retries) {
    results[which] <- map_on_plan(
      fun, lapply(sources[which], function(source) list(job, source)),
      needs = Filter(is.function, sources[which]), keep_errors = TRUE,
      apart = shared
    )
    which <- which(vapply(results, inherits, NA, "FutureError"))
    if (length(which) == 0) {
      break
    }
    if (!shared) {
      restart_workers()
    }
  }
  failed <- which(vapply(results, inherits, NA, "error"))
  if (length(failed)) {
    causes <- vapply(results[failed], function(e) {
      lost <- if (inherits(e, "FutureError")) "its worker was lost. "
      paste0(lost, gsub("\ni ", " ", conditionMessage(e)))
    }, "")
    error <- new_condition(
      "error", "shard", paste(counted(length(failed), "shard"), "failed."),
      paste0("Shard ", failed, ": ", causes)
    )
    error[c("failed", "fits")] <- list(
      failed, replace(results, failed, list(NULL))
    )
    stop(error)
  }
  results
}
