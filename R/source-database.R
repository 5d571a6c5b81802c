# The rows of a query, whose caller clears the result; or of a lazy table of
# dbplyr, whose query is sent and cleared here.

database_source <- list(
  accepts = function(x) isS4(x) && methods::is(x, "DBIResult"), again = FALSE,
  bound = TRUE, open = function(result, job) open_result(result, job)
)

lazy_source <- list(
  accepts = function(x) inherits(x, "tbl_sql"), again = TRUE, bound = TRUE,
  sample = function(...) NULL, # but by reading it all
  open = function(table, job) {
    loadNamespace("dbplyr")
    result <- opened <- NULL
    # A connection has one result at a time, and the pilot may need it first.
    source <- counting_source(function() {
      result <<- result %||% querying(send_lazy(table, job))
      (opened <<- opened %||% open_result(result, job))$read()
    })
    source$close <- function() {
      if (!is.null(result) && DBI::dbIsValid(result)) DBI::dbClearResult(result)
    }
    source
  }
)

#' Send a lazy table's query, for the columns that a job reads
#' @param table tbl_sql.
#' @param job Job.
#' @noRd
send_lazy <- function(table, job) {
  names <- columns_to_fetch(job, colnames(table))
  table <- dplyr::select(dplyr::ungroup(table), dplyr::all_of(names))
  DBI::dbSendQuery(dbplyr::remote_con(table), dbplyr::sql_render(table))
}

#' Give our class to an error of the package that reads a source
#' @param code Expression.
#' @noRd
querying <- function(code) {
  withCallingHandlers(code, error = function(e) {
    if (!inherits(e, "adiht_error")) {
      abort("source", "The source cannot be read: ", conditionMessage(e))
    }
  })
}

#' The Source of a query's result
#' @param result DBIResult.
#' @param job Job.
#' @noRd
open_result <- function(result, job) {
  names <- querying(DBI::dbColumnInfo(result))$name
  needed <- make.names(columns_to_fetch(job, names))
  labels <- label_columns(job)
  # A column of SQLite may mix types. RSQLite warns, and gives all its values
  # the type of the first, so that text becomes 0.
  mixed <- function(w) {
    found <- captures(
      "^Column `(?<name>.*)`: mixed type, first seen .*? type (?<type>\\w+)",
      conditionMessage(w)
    )
    if (is.na(found$name)) {
      return(invisible())
    }
    lossless <- found$type == "string" && found$name %in% labels
    if (make.names(found$name) %in% needed && !lossless) {
      abort_mixed_column(found$name)
    }
    invokeRestart("muffleWarning")
  }
  fetching_source(job = job, width = length(names), function(most) {
    rows <- querying(if (!DBI::dbHasCompleted(result)) {
      withCallingHandlers(DBI::dbFetch(result, most), warning = mixed)
    })
    columns <- lapply(rows, unwrapped)
    for (k in which(names(rows) %in% labels)) {
      columns[[k]] <- with_all_digits(columns[[k]], \(long) rows[[k]][long])
    }
    new_frame(columns, NROW(rows))
  })
}

#' Refuse a column of a query that has both text and numbers
#' @param name String.
#' @noRd
abort_mixed_column <- function(name) {
  abort(
    "column", "The query has both text and numbers in column ", ticked(name),
    ".",
    hint = paste0(
      "Give it one type in the query. For missing values, select `NULLIF(",
      name, ", '')` or the like; for categories, `CAST(", name, " AS TEXT)`."
    )
  )
}
