# Which files of an archive or a folder hold the model's rows. Their contents
# decide, as a name cannot: `citations.csv` may be data, and `notes.csv` not.

# Enough to get past a title, and to see whether lines are regular
surveyed_records <- 50

#' The Entries that hold a job's rows; the others are named in a message
#'
#' A table that is at fault is kept, so that reading it reports the fault.
#' @param entries List of Entries.
#' @param job Job.
#' @param path String, the archive or folder that they are in.
#' @noRd
pick_tables <- function(entries, job, path) {
  if (length(entries) < 2) {
    return(entries)
  }
  names <- substring(vapply(entries, `[[`, "", "path"), nchar(path) + 1)
  names <- sub("^/", "", names)
  hidden <- in_copy_folder(names)
  largest <- order(hidden, -vapply(entries, `[[`, 0, "size"))
  found <- survey_entries(entries, largest, job)
  copies <- hidden & any(found[!hidden] == "rows")
  found[copies & found %in% c("rows", "faulty")] <- "table"
  kept <- found %in% c("rows", "faulty")
  kept[largest[1]] <- kept[largest[1]] || !any(kept)
  if (is.null(job$again)) { # the first pass has said it
    report_members(path, names, kept, !kept & found == "table")
  }
  entries[kept]
}

#' Whether files are in folders for copies: editors' hidden ones, or those of
#' the unfinished tasks of Hadoop and Spark
#' @param names Character vector of relative paths.
#' @noRd
in_copy_folder <- \(names) grepl("(^|/)([.][^./][^/]*|_temporary)/", names)

#' What each of some Entries is, as `survey_entry()` says
#'
#' The largest table of the model says which columns the others should have.
#' @param largest Integer vector, their order of size.
#' @inheritParams pick_tables
#' @noRd
survey_entries <- function(entries, largest, job) {
  job$shown <- NULL
  model <- list(columns = union(job$wanted, anchors_of(job)))
  found <- character(length(entries))
  for (k in largest) {
    survey <- survey_entry(entries[[k]], job, model)
    found[k] <- survey$kind
    if (survey$kind == "rows" && is.null(model$separator)) {
      model <- survey
    }
  }
  found
}

#' Look at the start of an Entry
#' @param entry Entry.
#' @param job Job.
#' @param model List of the `columns` that are needed; and, once a table has had
#'   them, its `separator`.
#' @returns Such a list, with its `kind`: the model's `"rows"`, a `"faulty"`
#'   table of them, another `"table"`, or some `"other"` file.
#' @noRd
survey_entry <- function(entry, job, model) {
  text <- open_text(entry, job)
  on.exit(close(text$connection))
  known <- known_of(job)
  known$columns <- if (!is.null(model$separator)) model$columns
  lines <- first_lines(text, job, model$separator)
  fields <- if (length(lines$fields)) {
    unless_refused({
      begin_text(text, job, known)
      peek_records(text, text$separator, surveyed_records)$fields
    })
  }
  # With no header, only its separator can tell a table from a line of prose.
  alike <- length(text$header) > 0 ||
    identical(text$separator, model$separator %||% text$separator)
  if (alike && sum(fields == text$width) > length(fields) / 2) {
    return(list(
      kind = "rows", columns = known$columns, separator = text$separator
    ))
  }
  check_undamaged(text)
  named <- any(tolower(lines$first) %in% tolower(model$columns))
  # A header with the model's columns further down, or no header at all
  data <- length(fields) > 0 || any(!is.na(split_numbers(lines$first)$digits))
  other <- if (lines$regular) "table" else "other"
  list(kind = if (named || lines$regular && data) "faulty" else other)
}

#' A text's `first` cells, its lines' `fields`, and whether they are `regular`
#'
#' They are if most have the same number of fields, or if it is in a binary
#' format for data.
#' @param text Text.
#' @param job Job.
#' @param separator String or `NULL`, that of the model's tables.
#' @noRd
first_lines <- function(text, job, separator) {
  found <- list(first = character(), regular = FALSE)
  text$width <- .Machine$integer.max
  look <- function(separator) {
    records <- peek_records(text, separator, surveyed_records)
    fields <- found$fields <<- records$fields
    if (length(fields)) {
      usual <- max(tabulate(match(fields[fields > 1], fields)))
      found$regular <<- found$regular || usual > max(length(fields) / 2, 1)
      first <- record_cells(text, record_bytes(records)[[1]], separator)
      found$first <<- c(found$first, if (length(first) > 1) first)
    }
  }
  tried <- union(setdiff(separators, " "), c(job$dialect$sep, separator))
  unless_refused(withCallingHandlers(
    lapply(tried, look),
    adiht_error_format = function(e) found$regular <<- TRUE
  ))
  found
}

#' The value of some code; `NULL` if it refuses a file for what it has in it
#' @param code Expression.
#' @noRd
unless_refused <- function(code) {
  tryCatch(suppressWarnings(code, "adiht_warning"), adiht_error = function(e) {
    if (inherits(e, c("adiht_error_damaged", "adiht_error_source"))) stop(e)
  })
}

#' Say which members are read, and which are not
#' @param path String.
#' @param names Character vector, of all the members.
#' @param kept,tables Logical vectors: those that are read, and the tables among
#'   the others.
#' @noRd
report_members <- function(path, names, kept, tables) {
  others <- !kept & !tables
  alone <- if (sum(kept) > 1 && !dir.exists(path)) {
    "For one alone, add its name to the path, after a `/`."
  }
  if (!is.null(alone) || any(others)) {
    inform(
      "archive", "Reading ", ticked(names[kept]), " of ", ticked(path), ".",
      hint = c(alone, if (any(others)) {
        paste0("Passed over what has no rows: ", ticked(names[others]), ".")
      })
    )
  }
  if (any(tables)) {
    warn(
      "file", "Passed over ", ticked(names[tables]), " of ", ticked(path),
      ", which may have rows.",
      hint = paste(
        "It has other columns, is not text, or is in a hidden folder. To",
        "choose the files, give the path of each."
      )
    )
  }
}
