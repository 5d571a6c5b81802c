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
  # Two fits must not share sums, and a callback may have kept this one.
  own <- if (is.null(callback)) fit else adiht_copy(fit)
  commit(formula$state, draft_of(own))
  formula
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
