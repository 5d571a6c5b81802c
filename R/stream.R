#' Stream a table that is larger than memory
#'
#' Reads a source one batch at a time, and fits it with [adiht()] and
#' [partial_fit()]. Memory does not depend on the source's length. Rows with a
#' missing value follow `na.action`; a message counts those dropped, and names
#' their columns. A source with no complete row is an error. `impute = TRUE`
#' keeps the rows that lack only predictors: see [adiht()].
#'
#' @section Files:
#' A file's format is told from its contents, and the files of one call must
#' share it. Text may be compressed with gzip, bzip2 or xz, or be in a zip
#' archive. One that is cut or damaged is an error, and an empty one among
#' others is passed over. Later files may order their columns differently.
#'
#' An archive is read as a folder is, but in its stored order and without
#' partitions. For one file or folder of it, go on with the path:
#' `"data.zip/train.csv"`. A file that changes during the call is an error,
#' unless it has only grown.
#'
#' Delimited text has the values that [data.table::fread()] would give. It is
#' read ahead of the fit, on a second thread. These are told from each file:
#'
#' * **Encoding**: UTF-8 or UTF-16, with or without a byte-order mark. Anything
#'   else is read as Windows-1252, which covers Latin-1, unless `encoding` says
#'   otherwise.
#' * **Header and separator**: the header is the line that names the response,
#'   in any case, so a title above it does no harm. The separator is a comma,
#'   semicolon, tab, bar, or run of spaces. Lines may end in any way. Empty
#'   lines, repeats of the header, row names, trailing separators and columns
#'   with no name are passed over.
#' * **Footer**: a last row of totals, or short last lines that follow an empty
#'   one or read as a note, are left out with a message.
#' * **Numbers** may have a decimal point or comma, marks of thousands, and one
#'   currency, unit or percent sign throughout a column: `12%` is 12. If all
#'   there is to go by is like `1,234`, `dec` must settle it.
#' * **Dates and times** may be spelt in any way that can be read in only one,
#'   with months in English. Otherwise `dates` must settle it. A time with no
#'   zone is in UTC, and a time of day alone counts seconds.
#' * **Kinds of column**: those two, `TRUE` and `FALSE`, or text, which is
#'   categorical. The first 1,000 rows or more decide. A column is numeric if a
#'   quarter of them look like numbers, unless it has at most 24 values, which
#'   are bands such as `65+` or counts such as `36 months`. Any other text in it
#'   is then an error that names the file, the row and the column.
#'
#' @section Folders:
#' A folder stands for the files under it, in the order of their paths. Their
#' contents decide which are read, and not their names. A message names those
#' with no rows, such as `_SUCCESS`. A warning names any table that is passed
#' over: text with other columns, or a copy in a hidden folder or `_temporary`.
#' A table of Delta Lake, Iceberg or Hudi is refused, since only its log says
#' which files are current.
#'
#' Hive partitions, as in `year=2024/town=Bern/`, are columns, unless a file has
#' its own of those names. They are numbers, logicals or ISO dates if all their
#' values are, and otherwise text. A key in the path that you give is a column
#' only if the model names it, or if you give several folders.
#'
#' @section Parquet files:
#' These need nanoparquet 0.5.2 or later. Only the columns that the model uses
#' are read, one row group at a time, so memory goes by the largest group.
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
#' most nested ones. They are no obstacle to a model that does not use them.
#'
#' @section Databases and Arrow:
#' A query's result is fetched in batches, and you clear it. A lazy table of
#' dbplyr is queried for the columns that the model uses, once for each pass.
#' A column that has both text and numbers, as SQLite allows, is an error. Where
#' a fit has had `TRUE` and `FALSE`, any source may give it 0 and 1.
#'
#' An Arrow table or dataset is like a data frame. A record batch reader, or a
#' dplyr query on Arrow data, is read once.
#'
#' @section libsvm files:
#' Each line has a label and then pairs of `index:value`. The columns are `y`,
#' `V1`, `V2` and so on, and `V0` if there is such an index. Comments and `qid`
#' are passed over. For two classes, the labels are -1 and 1, or 0 and 1; recode
#' any others in the formula, as in `y == 2 ~ .`.
#'
#' With `y ~ .` the batches stay sparse, and the fit gains columns as higher
#' indices appear. It is then like a fit from a matrix, and takes no `weights`,
#' `offset` or `subset`. Any other formula must name each of its columns.
#'
#' @section Rows in any order:
#' A released row is known by its expansion, which is only as good as the point
#' where it is taken. So from a data frame, Parquet, plain text or an Arrow
#' dataset, a pilot is fitted to a sample from all over the source: 50 times the
#' root of its rows, and at least 5,000.
#' The pilot fixes the bases of terms such as `poly()`, and
#' the order of the levels that it has, which from a data frame is nearly always
#' all of them. It guides the expansions until the
#' stream has more rows and agrees with it. Its rows count once, when the stream
#' reaches them, and it predicts none of them. There is no pilot for a fit that
#' forgets, has a `schedule`, or is continued.
#'
#' With `passes` above 1, the source is read again, and every row is expanded at
#' the last estimate. Each pass about squares the distance from the fit to all
#' rows at once, and costs less than the first. The history is the first pass's,
#' with a batch of no rows for each later one. A gaussian fit is exact in one.
#' Compressed files are then read once more beforehand, for the pilot.
#'
#' @section Checkpoints:
#' With `checkpoint`, the fit and its place in the source are saved as by
#' [adiht_save()]: at the end, and often enough on the way to take about a tenth
#' of the time. If the file exists, the call resumes from it, and ends with the
#' fit of an unbroken run. To do so it reads the source from its start, fitting
#' nothing, and checks that the batches are the ones that were saved. So a query
#' needs an `ORDER BY`, and a function must begin again at its first batch. A
#' checkpoint of another source, model or batch size is refused. The model
#' includes the constants and functions that its expressions use, and the order
#' of a factor's levels. A source that has only grown is resumed, and an upgrade
#' of R does no harm. A later pass is saved when it is complete.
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
#'   `keep`, `focus`, `tune`, `penalty`, `control`, `na.action` and `impute`.
#'   For delimited text:
#'   * `sep`, `dec`, `encoding`: strings, to override what is told from a file.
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
#'   its rows were read, and the units of their numbers, for later streams and
#'   for [predict.adiht()].
#' @param weights,offset,subset `NULL`, or expressions in the source's columns.
#' @param cluster `NULL`, or such an expression for each row's cluster: see
#'   [adiht-clusters].
#' @param callback `NULL`, or a function that is called with the fit after each
#'   batch. If it returns `FALSE`, the stream stops there.
#' @param progress `TRUE` or `FALSE`: whether to show the rows so far, their
#'   rate, and the size of the model. The share done and the time left are shown
#'   too for a data frame and for files, unless those are in bzip2, xz or a
#'   large gzip.
#' @param passes Whole number, or `Inf` to go on until the fit settles. More
#'   than 1 needs a data frame, files, a lazy table, or an Arrow table or
#'   dataset. During a later pass, `callback` sees the fit of the pass before.
#' @returns The fit.
#' @seealso [predict.adiht()], which reads the same sources; [adiht_shards()];
#'   and `vignette("streams", package = "adiht")`.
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
