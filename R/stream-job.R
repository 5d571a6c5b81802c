# Streaming one source, for adiht_stream() or on a worker of adiht_shards().

#' All that is needed to fit a source
#' @param formula Formula or fit.
#' @param family,batch_size,intercept,keep,tune,penalty,control,na.action Any
#'   objects, as for [adiht_stream()] and [adiht()].
#' @param extras List of the expressions for `weights` and `offset`.
#' @param caller Environment that the user called from.
#' @param sep,dec,encoding,na,factors Any objects, as for `check_dialect()`.
#' @param ... Must be empty.
#' @returns Job: a list.
#' @noRd
new_job <- function(formula, family, batch_size, extras, caller, ...,
                    intercept = TRUE, keep = NULL, tune = "selection",
                    penalty = NULL, control = adiht_control(),
                    na.action = getOption("na.action"), # nolint
                    sep = NULL, dec = NULL, encoding = NULL,
                    na = missing_spellings, factors = NULL) {
  check_dots_empty(...)
  job <- list(
    batch_size = if (!is.null(batch_size)) {
      check_count(batch_size, "batch_size", 1)
    },
    dialect = check_dialect(sep, dec, encoding, na, factors), extras = extras,
    kinds = stats::setNames(rep("text", length(factors)), factors),
    caller = lean_environment(unlist(lapply(extras, called_in)), caller)
  )
  if (inherits(formula, "adiht")) {
    own <- c("intercept", "keep", "tune", "penalty", "control", "na.action")
    for (name in intersect(own, names(match.call()))) {
      abort("argument", "A fit that is continued keeps its own `", name, "`.")
    }
    return(continuing_job(job, formula))
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    abort_argument("formula", "a formula with a response, or a fit", formula)
  }
  c(job, list(
    formula = formula, keep = keep, na_action = na.action,
    settings = check_settings(family, intercept, tune, penalty, control)
  ))
}

#' A job that goes on from a fit, and reads files as that fit needs them
#' @param job Job.
#' @param fit A fit, which is not changed.
#' @noRd
continuing_job <- function(job, fit) {
  record <- read_record(fit)
  needs <- encoding_of(record)$needs(record)
  job$start <- fit
  job$formula <- encoding_of(record)$formula(record)
  job$columns <- union(needs$columns, unlist(lapply(job$extras, all.vars)))
  job$kinds[names(needs$kinds)] <- as.character(needs$kinds)
  job
}

#' Stream one source
#' @param job Job.
#' @param source Any object, as for [adiht_stream()].
#' @param keeper Keeper of a checkpoint, or `NULL`.
#' @param go_on Function of the fit, which returns `FALSE` to stop.
#' @noRd
run_job <- function(job, source, keeper = NULL, go_on = function(fit) TRUE) {
  if (is.null(job$formula) && !is.function(source)) {
    abort("argument", "A fit from a matrix needs a function as its `source`.")
  }
  source <- open_source(source, job)
  on.exit(source$close())
  run <- resume_run(keeper, source, job) %||%
    list(fit = if (!is.null(job$start)) adiht_copy(job$start), waiting = 0)
  while (!is.null(batch <- source$read())) {
    run <- tryCatch(take_batch(run, batch, job), adiht_error = function(e) {
      e$message <- paste0(e$message, "\ni It starts at ", source$place(), ".")
      stop(e)
    })
    keep_place(keeper, run, batch)
    batch <- NULL # if it outlived a collection, only a full one would free it
    if (!is.null(run$fit) && !go_on(run$fit)) {
      break
    }
  }
  if (is.null(run$fit)) {
    abort(
      "empty", "The source has no complete rows.",
      hint = if (length(run$empty)) paste(ticked(run$empty), "has no values.")
    )
  }
  keep_place(keeper, run)
  run$fit
}

#' Fit one batch
#'
#' The first batch fixes each column's type, so the fit waits for one that has a
#' value in every column.
#' @param run Run: list of the `fit` or `NULL`, and the rows `waiting` for it,
#'   which will count as dropped.
#' @param batch Any object.
#' @param job Job.
#' @noRd
take_batch <- function(run, batch, job) {
  if (is.null(run$fit)) {
    batch <- as_data(batch, 1)
    needed <- batch[needed_columns(job, names(batch))]
    empty <- names(needed)[vapply(needed, function(x) all(is.na(x)), NA)]
    omits <- !identical(check_na_action(job$na_action), stats::na.fail)
    if (nrow(batch) == 0 || (length(empty) && omits)) {
      empty <- intersect(empty, run$empty %||% empty)
      return(list(waiting = run$waiting + nrow(batch), empty = empty))
    }
    start <- formula_start(
      job$formula, batch, job$settings, job$keep, job$extras, job$na_action,
      job$caller
    )
    record <- count_batch(start$record, run$waiting, batches = 0)
    return(list(fit = start_fit(record, start$input)))
  }
  record <- read_record(run$fit)
  learn(run$fit, record, encoding_of(record)$batch(record, batch, job))
  run
}
