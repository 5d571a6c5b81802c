#' Fit shards of the data on many workers
#'
#' `adiht_shards()` fits each source, or *shard*, on a worker of the current
#' [future::plan()], and combines the fits with [adiht_merge()]. Any back end of
#' future will do: local processes, a cluster, or a scheduler through
#' future.batchtools. With no plan, the shards run one after another.
#'
#' Each worker first returns a sample of its rows for a shared pilot fit, as in
#' [adiht_stream()]. This fixes factor baselines and bases such as `poly()`, and
#' keeps small or sorted shards accurate. A compressed file contributes its
#' first rows. A function contributes none, since it may not be able to restart.
#'
#' Each worker then returns one fit: its summaries, of about \eqn{8 p^2} bytes,
#' and any raw rows that it holds. Files and functions are read where the worker
#' is: from your working directory, if the worker has it. A function takes along
#' the globals and packages that it names. A data frame has to be sent there.
#'
#' While you have other futures running, each shard gets its own subprocess, so
#' that a crash cannot affect them. If shards still fail after `retries`, or
#' have faulty data, an `adiht_error_shard` names them. It carries their numbers
#' in `failed`, and the others' `fits`, for [adiht_merge()].
#'
#' @param formula A formula.
#' @param sources A character vector of files, a shard each; or a list, whose
#'   elements are as `source` in [adiht_stream()]. A folder is one shard. A
#'   query, a lazy table or an Arrow object is read in this process: to use a
#'   worker, give a function that connects when it is first called.
#' @inheritParams adiht_stream
#' @param retries Whole number: how often to rerun a shard whose worker is lost.
#' @param progress `TRUE` or `FALSE`: whether to show progress, as in
#'   [adiht_stream()], with the model of the shard that is furthest on. A shard
#'   on another machine adds only its share, when it is done.
#' @returns A fit to all the shards.
#' @examples
#' # With future::plan("multisession"), these would run side by side.
#' adiht_shards(stations ~ ., split(quakes, rep(1:4, 250)), poisson())
#' @export
adiht_shards <- function(formula, sources, family = "gaussian", ...,
                         batch_size = NULL, weights = NULL, offset = NULL,
                         retries = 2, subset = NULL, passes = 1,
                         progress = interactive(), cluster = NULL) {
  formula <- as_formula(formula, parent.frame())
  if (!inherits(formula, "formula")) {
    abort_argument("formula", "a formula", formula)
  }
  if (!is_portable(sources)) {
    sources <- list(sources)
  }
  if (!is.vector(sources) || length(sources) == 0) {
    abort_argument("sources", "a character vector or a list", sources)
  }
  retries <- check_count(retries, "retries")
  extras <- extras_of(environment())
  job <- new_job(formula, family, batch_size, extras, parent.frame(), ...)
  sources <- as.list(sources)
  columns <- c(job$wanted, Reduce(intersect, lapply(sources, function(source) {
    if (is.data.frame(source)) names(source)
  })))
  environment(job$formula) <- travelling_environment(
    list(formula), environment(formula), columns
  )
  job$caller <- travelling_environment(extras, job$caller, columns)
  job$several <- length(sources) > 1

  stamp_sources(job, sources)
  job$passes <- check_passes(passes, job, sources)
  reporter <- new_reporter(progress)
  on.exit(reporter$end())
  run <- function(fun, job, which = seq_along(sources), shown = progress) {
    following <- if (shown) follow_shards(reporter, sources, job$stage)
    on.exit(if (shown) following$close())
    results <- run_shards(fun, job, sources, which, retries, following)
    reporter$end()
    without_nulls(results)
  }

  repeatable <- which(vapply(sources, is_repeatable, NA))
  job$shards <- length(repeatable)
  samples <- run(sample_shard, job, repeatable, shown = FALSE)
  spread <- job$shards == length(sources) &&
    is.null(unlist(lapply(samples, attr, "head")))
  sample <- quietly(pool_samples(samples, pilot_rows))
  job$pilot <- piloted_record(job, sample, spread)
  if (!is.null(job$pilot) && !wants_pilot(job)) {
    job$pilot <- with_pilot(job$pilot, NULL) # they must still share a design
  }
  fits <- run(run_shard, job)
  fit <- if (length(fits)) merge_fits(fits)
  report_rows(fit)
  finish_stream(
    later_passes(fit, job, 1, \(job, fit) run(read_again, job)), job
  )
}

#' A sample of one source; its first rows, if it cannot be sampled
#' @param job Job, with the number of `shards`.
#' @param source Any object.
#' @noRd
sample_shard <- function(job, source) {
  draw_sample(job, source, job$shards) %||% quietly({
    job$batch_size <- ceiling(tuning$hold / min(job$shards, 4))
    opened <- open_job(source, job)
    rows <- tryCatch(opened$read(), finally = opened$close())
    if (!is.null(rows)) structure(rows, total = nrow(rows) + 0, head = TRUE)
  })
}

#' Fit one whole source; `NULL` if it has no rows
#' @param job Job, perhaps with the record of a `pilot`.
#' @param source Any object.
#' @noRd
run_shard <- function(job, source) {
  if (!is.null(job$pilot)) {
    job <- reading_job(job, job$pilot)
  }
  fit <- run_job(job, source, \() suppressMessages(blank_fit(job$pilot)))
  if (!is.null(fit)) {
    trimmed_record(fit) # for the journey
  }
  fit
}

#' Run a function of a job and a source as it would run where it was asked for
#'
#' A worker keeps the working directory and the options that it started with.
#' @param fun Function of a job and a source.
#' @param job Job.
#' @param source Any object.
#' @param session List of the caller's working `folder` and `options`.
#' @returns Its value, or `NULL` if the source has no rows.
#' @noRd
run_as_caller <- function(fun, job, source, session) {
  old <- options(session$options)
  on.exit(options(old))
  # A path may lead into an archive, so its first step is looked for.
  steps <- if (is.character(source)) sub("[/\\\\].*", "", source)
  elsewhere <- all(file.exists(as.character(steps))) &&
    !all(file.exists(file.path(session$folder, steps)))
  if (isTRUE(dir.exists(session$folder)) && !elsewhere) {
    home <- setwd(session$folder)
    on.exit(if (!is.null(home)) try(setwd(home), silent = TRUE), add = TRUE)
  }
  tryCatch(fun(job, source), adiht_error_empty = function(e) NULL)
}

#' Run a function on some sources, on the current plan, trying lost ones again
#' @param fun Function of a job and a source.
#' @param job Job.
#' @param sources List.
#' @param which Integer vector, the sources to run.
#' @param retries Number.
#' @param following List from `follow_shards()`, or `NULL`.
#' @returns List with an element for each of `sources`.
#' @noRd
run_shards <- function(fun, job, sources, which, retries, following) {
  session <- list(folder = getwd() %||% "", options = options("contrasts"))
  arguments <- function(k) {
    job$status <- if (!is.null(following)) c(following$status, shard = k)
    list(fun, job, sources[[k]], session)
  }
  watch <- if (!is.null(following)) {
    function(done) following$watch(!seq_along(sources) %in% which[!done])
  }
  results <- vector("list", length(sources))
  here <- which[!vapply(sources[which], is_portable, NA)]
  results[here] <- lapply(here, function(k) {
    tryCatch(do.call(run_as_caller, arguments(k), TRUE), error = identity)
  })
  which <- setdiff(which, here)
  shared <- plan_is_in_use()
  for (attempt in 0:retries) {
    results[which] <- map_on_plan(
      run_as_caller, lapply(which, arguments),
      needs = Filter(is.function, sources[which]), keep_errors = TRUE,
      subprocess = shared, watch = watch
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
