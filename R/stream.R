#' Stream a table that is larger than memory
#'
#' `adiht_stream()` fits the model of [adiht()] to files, a database query or a
#' data frame, one batch at a time. Memory does not depend on the number of
#' rows. Incomplete rows follow `na.action` or `impute`; a message counts those
#' dropped and names their columns. A source with no usable row is an error.
#'
#' @section Files:
#' The format is detected from the contents, and must be the same for all files.
#' Text may be compressed with gzip, bzip2, xz or zip. A truncated or damaged
#' file is an error, and an empty one among others is skipped. Later files may
#' order their columns differently.
#'
#' A zip archive is read like a folder, but in its stored order and without
#' partitions. `"data.zip/train.csv"` selects one file or folder of it. A file
#' that changes during the call is an error, unless it has only grown.
#'
#' Delimited text is read ahead on a second thread, and has the values that
#' [data.table::fread()] would give. These are detected for each file:
#'
#' * **Encoding**: UTF-8 or UTF-16, with or without a byte-order mark. Anything
#'   else is read as Windows-1252, which covers Latin-1, unless `encoding` says
#'   otherwise.
#' * **Header and separator**: the header is the line that names the response,
#'   in any case, so a title above it does no harm. The separator is a comma,
#'   semicolon, tab, bar, or run of spaces. Lines may end in any way. Empty
#'   lines, repeats of the header, row names, trailing separators and columns
#'   with no name are skipped.
#' * **Footer**: a last row of totals, or short last lines that follow an empty
#'   one or read as a note, are left out with a message.
#' * **Numbers** may have a decimal point or comma, thousands separators, and
#'   one currency, unit or percent sign throughout a column: `12%` is 12. If all
#'   values are ambiguous, like `1,234`, give `dec`.
#' * **Dates and times** may have any unambiguous format, with months in
#'   English. Otherwise give `dates`. A time with no zone is in UTC, and a time
#'   of day alone counts seconds.
#' * **Column types** are number, date or time, logical, and text, which is
#'   categorical. The first 1,000 rows or more decide. A column is numeric if a
#'   quarter of them look like numbers, unless it has at most 24 values, which
#'   are bands such as `65+` or counts such as `36 months`. Any other text in it
#'   is then an error that names the file, the row and the column.
#'
#' @section Folders:
#' All files under a folder are read in path order, chosen by contents, not
#' name. A message names those with no rows, such as `_SUCCESS`. A warning names
#' any skipped table: text with other columns, or a copy in a hidden folder or
#' `_temporary`. A table of Delta Lake, Iceberg or Hudi is refused, since only
#' its log says which files are current.
#'
#' Hive partitions, as in `year=2024/town=Bern/`, are columns, unless a file has
#' its own of those names. They are numbers, logicals or ISO dates if all their
#' values are, and otherwise text. A key in the path that you give is a column
#' only if the model names it, or if you give several folders.
#'
#' @section Parquet files:
#' These need nanoparquet 0.5.2 or later. Only the columns that the model uses
#' are read, one row group at a time, so memory depends on the largest group.
#' Except on Windows, a second R process does the decoding, so that a damaged
#' file cannot crash yours. As in plain text, damage that only changes a value
#' cannot be seen.
#'
#' Columns have the types that they were stored with. Decimals and large
#' integers become doubles, but keep all their digits if named in `factors`. A
#' time has the zone that the file gives, or else UTC. A factor that was stored
#' without a dictionary has lost the order of its levels, and is read as text.
#'
#' Some columns need the arrow package, and are refused by name without it:
#' those compressed with LZ4 or Brotli, 64-bit integers in delta encoding, and
#' most nested ones. Unused columns do not matter.
#'
#' @section Databases and Arrow:
#' A query's result is fetched in batches, and you must clear it. A lazy table
#' of dbplyr is queried for the columns that the model uses, once for each pass.
#' A column that has both text and numbers, as SQLite allows, is an error. Any
#' source may supply 0 and 1 for a logical column.
#'
#' An Arrow table or dataset is like a data frame. A record batch reader, or a
#' dplyr query on Arrow data, is read once.
#'
#' @section libsvm files:
#' Each line has a label and then pairs of `index:value`. The columns are `y`,
#' `V1`, `V2` and so on, and `V0` if there is such an index. Comments and `qid`
#' are skipped. For two classes, the labels are -1 and 1, or 0 and 1; recode any
#' others in the formula, as in `y == 2 ~ .`.
#'
#' With `y ~ .` the batches stay sparse, and the fit gains columns as higher
#' indices appear. It is then like a fit from a matrix, and takes no `weights`,
#' `offset` or `subset`. Any other formula must name each of its columns.
#'
#' @section Rows in any order:
#' Rows are summarised by a quadratic approximation around the current estimate,
#' which sorted rows can bias. So a *pilot* model is first fitted to \eqn{50
#' \sqrt N}{50 sqrt(N)} of the \eqn{N} rows, from all over the source: at least
#' 5,000, but at most 100,000 rows or about ten million cells. That needs a data
#' frame, Parquet, uncompressed text or an Arrow dataset, and a new fit with no
#' forgetting or `schedule`.
#'
#' The pilot fixes bases such as `poly()`, and the order of the levels that it
#' saw (from a data frame, nearly always all). It guides the approximation until
#' the stream has more rows and agrees with it. Its rows count only once, and it
#' plays no part in their held-out loss.
#'
#' Each further pass approximates every row at the latest estimate. It roughly
#' squares the remaining error, and costs less than the first. A gaussian fit is
#' exact in one. Later passes appear in the history as empty batches. With
#' several `passes`, compressed files get a pilot too, by one extra read.
#'
#' @section Checkpoints:
#' With `checkpoint`, rerunning an interrupted call gives the fit of an unbroken
#' run. The fit and its position are saved as by [adiht_save()]: at the end,
#' after each later pass, and periodically, using about a tenth of the time.
#'
#' Resuming rereads the source without fitting, to check that the batches match.
#' So a query needs an `ORDER BY`, and a function must restart at its first
#' batch. Appended rows and upgrades of R are fine. A different source, batch
#' size or model is refused; the model includes its constants, functions and
#' level order.
#'
#' For a source that cannot be read again, call [adiht_save()] from `callback`,
#' and give the loaded fit to `adiht_stream()`.
#'
#' @param formula A formula; or a fit to continue, which is changed in place if
#'   the call succeeds.
#' @param source A data frame; a character vector of files or folders; a result
#'   of [DBI::dbSendQuery()]; a lazy table of dbplyr; an Arrow table, dataset,
#'   query or record batch reader; or a function that returns the next data
#'   frame, or `NULL` at the end. To continue a fit from a matrix, the function
#'   returns a list of the arguments of [partial_fit()].
#' @param family As in [adiht()].
#' @param batch_size `NULL` or a whole number of rows. `NULL` gives about two
#'   million cells, from 200 to 10,000 rows. With `forget = 1`, batches of
#'   few columns then grow to half the rows so far, up to 65,536 rows or a
#'   million cells; and a model with more columns than a batch has rows gets a
#'   row for each, up to ten million cells. A batch does not span files.
#' @param checkpoint `NULL` or a string: a file to save to, and to resume from.
#' @param ... Named arguments. For the model, as in [adiht()]: `intercept`,
#'   `keep`, `focus`, `tune`, `penalty`, `groups`, `lower`, `upper`, `control`,
#'   `na.action` and `impute`. For delimited text:
#'   * `sep`, `dec`, `encoding`: strings, to override what is detected.
#'   * `header`: `TRUE`; `FALSE` for a file with none, whose columns are then
#'     `V1`, `V2` and so on; or a character vector of their names.
#'   * `dates`: `"dmy"`, `"mdy"` or `"ymd"`, the order in dates like `01/02/03`.
#'   * `na`: a character vector, the spellings of missing, such as `"-999"`. The
#'     default is an empty cell, `NA`, `N/A`, `n/a`, `#N/A`, `NaN`, `nan`,
#'     `NULL`, `null`, `\N`, `.`, `?` and `-`. Outside text, an empty cell and
#'     `NA` are always missing.
#'   * `factors`: a character vector of columns that are categorical, whatever
#'     they look like.
#'
#'   `factors`, and an `na` that you give, apply to other tables too. An
#'   argument that the source cannot use gives a warning. The fit remembers how
#'   its rows were read, a text file's default `na` included, and the units of
#'   their numbers. Later rows and [predict.adiht()] are read in the same way.
#' @param weights,offset,subset `NULL`, or expressions in the source's columns.
#' @param cluster `NULL`, or such an expression for each row's cluster: see
#'   [adiht-clusters].
#' @param callback `NULL`, or a function that is called with the fit after each
#'   batch. If it returns `FALSE`, the stream stops there.
#' @param progress `TRUE` or `FALSE`: whether to show the rows so far, their
#'   rate, and the size of the model. The share done and the time left are shown
#'   too for a data frame and for files, unless those are in bzip2, xz or a
#'   large gzip.
#' @param passes Whole number, or `Inf` to go on until convergence. More than 1
#'   needs a data frame, files, a lazy table, or an Arrow table or dataset.
#'   During a later pass, `callback` sees the fit of the pass before.
#' @returns The fit.
#' @seealso [predict.adiht()], which reads the same sources; [adiht_shards()];
#'   and `vignette("streams", package = "adiht")`.
#' @examples
#' path <- tempfile(fileext = ".csv")
#' write.csv(quakes, path)
#' fit <- adiht_stream(mag > 5 ~ ., path, binomial())
#' summary(fit)
#' head(predict(fit, path, type = "response"))
#' @export
adiht_stream <- function(formula, source, family = "gaussian",
                         batch_size = NULL, checkpoint = NULL, ...,
                         weights = NULL, offset = NULL, callback = NULL,
                         progress = interactive(), subset = NULL, passes = 1,
                         cluster = NULL) {
  continuing <- inherits(formula, "adiht")
  if (continuing && !missing(family)) {
    abort("argument", "A fit that is continued keeps its own `family`.")
  }
  if (!is.null(callback) && !is.function(callback)) {
    abort_argument("callback", "a function", callback)
  }
  extras <- extras_of(environment())
  job <- new_job(formula, family, batch_size, extras, parent.frame(), ...)
  job$passes <- check_passes(passes, job, list(source))
  if (!is.null(checkpoint)) {
    checkpoint <- new_checkpoint(check_path(checkpoint, "checkpoint"), job)
  }
  reporter <- new_reporter(progress)
  fit <- stream_source(job, source, checkpoint, reporter, function(fit) {
    is.null(callback) || !isFALSE(callback(fit))
  })
  if (!continuing) {
    return(fit)
  }
  # Two fits must not share sums, and a callback may have kept this one.
  own <- if (is.null(callback)) fit else adiht_copy(fit)
  commit(formula$state, draft_of(own))
  formula
}

#' Make a job's pilot, and all its passes
#' @inheritParams run_job
#' @noRd
stream_source <- function(job, source, checkpoint, reporter, go_on) {
  first <- function() {
    if (wants_pilot(job)) {
      return(blank_fit(piloted_record(job, draw_sample(job, source))))
    }
    if (!is.null(job$start)) adiht_copy(job$start)
  }
  going <- TRUE
  ask <- function(fit) going <<- go_on(fit)
  fit <- run_job(job, source, first, checkpoint, ask, reporter)
  report_rows(fit, if (!is.null(job$start)) read_record(job$start))
  read <- function(job, fit) {
    if (going) {
      Filter(length, list(read_again(job, source, \() ask(fit), reporter)))
    }
  }
  if (job$passes > 1) {
    keep <- \(fit, done) update_checkpoint(checkpoint, fit, passes = done)
    fit <- later_passes(fit, job, checkpoint$passes %||% 1, read, keep)
  }
  finish_stream(fit, job)
}
