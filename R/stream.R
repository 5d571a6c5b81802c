#' Stream a table that is larger than memory
#'
#' Reads a source one batch at a time, and fits it with [adiht()] and
#' [partial_fit()]. Memory does not depend on the source's length. Rows with a
#' missing value follow `na.action`; those dropped are counted in a message.
#'
#' @section Files:
#' Files may be compressed, and are parsed by [data.table::fread()]. Later files
#' may order their columns differently. These are told from each file:
#'
#' * **Encoding**: UTF-8 or UTF-16, with or without a byte-order mark. Anything
#'   else is read as Windows-1252, which covers Latin-1, unless `encoding` says
#'   otherwise.
#' * **Header and separator**: the header is the line that names the response,
#'   so a title above it does no harm. The separator is a comma, semicolon, tab
#'   or bar. Lines may end in any way, and empty ones are passed over. Columns
#'   with no name are ignored.
#' * **Decimal mark**: a point or a comma. If all there is to go by is like
#'   `1,234`, `dec` must settle it.
#' * **Kinds of column**: numbers, `TRUE` and `FALSE`, ISO dates, or text, which
#'   is categorical. A column is numeric if a quarter of its first values look
#'   like numbers. Any text in it is then an error that names the file, the row
#'   and the column.
#'
#' @section Checkpoints:
#' With `checkpoint`, the fit and its place in the source are saved as by
#' [adiht_save()]: at the end, and often enough on the way to take about a tenth
#' of the time. If the file exists, the call resumes from it, and ends with the
#' fit of an unbroken run. To do so it reads the source from its start, fitting
#' nothing, and checks that the batches are the ones that were saved. So a query
#' needs an `ORDER BY`, and a function must begin again at its first batch. A
#' checkpoint of another source, model or batch size is refused.
#'
#' For a source that cannot be read again, call [adiht_save()] from `callback`,
#' and give the loaded fit to `adiht_stream()`.
#'
#' @param formula A formula; or a fit to continue, which is changed in place if
#'   the call succeeds.
#' @param source A data frame; a character vector of delimited files; a result
#'   of [DBI::dbSendQuery()]; or a function that returns the next data frame, or
#'   `NULL` at the end. To continue a fit from a matrix, the function returns a
#'   list of the arguments of [partial_fit()].
#' @param family As in [adiht()].
#' @param batch_size `NULL` or a whole number of rows. `NULL` gives about two
#'   million cells, from 200 to 10,000 rows. A batch does not span files.
#' @param checkpoint `NULL` or a string: a file to save to, and to resume from.
#' @param ... Named arguments. For the model, as in [adiht()]: `intercept`,
#'   `keep`, `tune`, `penalty`, `control` and `na.action`. For files:
#'   * `sep`, `dec`, `encoding`: strings, to override what is told from a file.
#'   * `na`: a character vector, the spellings of missing. The default is an
#'     empty cell, `NA`, `N/A`, `n/a`, `#N/A`, `NaN`, `nan`, `NULL`, `null`,
#'     `\N`, `.`, `?` and `-`.
#'   * `factors`: a character vector of columns that are categorical, whatever
#'     they look like.
#' @param weights,offset `NULL`, or expressions in the source's columns.
#' @param callback `NULL`, or a function that is called with the fit after each
#'   batch. If it returns `FALSE`, the stream stops there.
#' @param progress `TRUE` or `FALSE`: whether to show the rows so far.
#' @returns The fit.
#' @seealso [adiht_shards()], and `vignette("streams", package = "adiht")`.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write.csv2(quakes, path) # semicolons and decimal commas
#' adiht_stream(mag ~ ., path, batch_size = 250)
#'
#' adiht_stream(
#'   stations ~ ., quakes, poisson(),
#'   batch_size = 100, callback = function(fit) nobs(fit) < 500
#' )
#' @export
adiht_stream <- function(formula, source, family = "gaussian",
                         batch_size = NULL, checkpoint = NULL, ...,
                         weights = NULL, offset = NULL, callback = NULL,
                         progress = interactive()) {
  continuing <- inherits(formula, "adiht")
  if (continuing && !missing(family)) {
    abort("argument", "A fit that is continued keeps its own `family`.")
  }
  if (!is.null(callback) && !is.function(callback)) {
    abort_argument("callback", "a function", callback)
  }
  extras <- list(weights = substitute(weights), offset = substitute(offset))
  job <- new_job(formula, family, batch_size, extras, parent.frame(), ...)
  keeper <- if (!is.null(checkpoint)) {
    new_keeper(check_path(checkpoint, "checkpoint"), job)
  }
  show <- check_flag(progress, "progress")
  fit <- run_job(job, source, keeper, function(fit) {
    if (show) {
      cat("\r", counted(nobs.adiht(fit), "row"), file = stderr())
    }
    is.null(callback) || !isFALSE(callback(fit))
  })
  if (show) {
    cat("\n", file = stderr())
  }
  report_dropped(fit, if (continuing) read_record(formula)$dropped else 0)
  if (!continuing) {
    return(fit)
  }
  commit(formula, list(record = read_record(fit), state = fit$state))
  formula
}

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
  design <- record$design
  job$start <- fit
  job$formula <- design$formula
  extras <- unlist(lapply(c(design$extras, job$extras), all.vars))
  job$columns <- unique(c(design$variables, design$plain, extras))
  job$kinds[design$plain] <- "number"
  job$kinds[intersect(names(design$levels), design$variables)] <- "text"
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
  run <- resume_run(keeper, source) %||%
    list(fit = if (!is.null(job$start)) adiht_copy(job$start), waiting = 0)
  while (!is.null(batch <- source$read())) {
    run <- tryCatch(take_batch(run, batch, job), adiht_error = function(e) {
      e$message <- paste0(e$message, "\ni It starts at ", source$place(), ".")
      stop(e)
    })
    keep_place(keeper, run, batch)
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
    start$record$dropped <- run$waiting
    return(list(fit = start_fit(start$record, start$input)))
  }
  record <- read_record(run$fit)
  where <- record$batches + 1
  if (has_formula(record)) {
    input <- formula_input(batch, record, job$extras, job$caller, where)
    learn(run$fit, record, input)
  } else if (is.list(batch)) {
    do.call(partial_fit, c(list(run$fit), batch))
  } else {
    abort_data(where, "argument", "must be a list of `x` and `y`.")
  }
  run
}

#' Say how many rows were dropped
#' @param fit A fit.
#' @param before Number that were dropped before this stream.
#' @noRd
report_dropped <- function(fit, before = 0) {
  dropped <- read_record(fit)$dropped - before
  if (dropped > 0) {
    inform(
      "dropped", "Dropped ", counted(dropped, "row"), " with missing values."
    )
  }
}
