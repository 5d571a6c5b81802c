# The start of a file of text. A Format says how one is read: `begin(text, job,
# known)` goes up to its first row, and notes the `cells` in a row; `head()`
# peeks at its first records, or lets them `settle` what its columns are; and
# `rows()` gives its next batch, or NULL.

#' Tell a file's `format`, unless it is empty, and read up to its first row
#' @param text Text.
#' @inheritParams read_rows
#' @noRd
begin_text <- function(text, job, known) {
  if (length(peek_records(text, ",", 1)$line) == 0) {
    return(invisible())
  }
  text$format <- known$format %||%
    if (is_libsvm(text, job$dialect)) libsvm_format else table_format
  if (text$format$name == "table" && is_libsvm(text, job$dialect)) {
    abort_mixed(text$path)
  }
  known$format <- text$format
  text$format$begin(text, job, known)
}

#' What is settled before any file is read
#'
#' A column keeps its Form, and the columns their order, from file to file.
#' @param job Job.
#' @noRd
known_of <- function(job) {
  texts <- names(which(job$kinds == "text"))
  list2env(list(
    forms = lapply(stats::setNames(nm = texts), \(name) list(kind = "text")),
    exact = exact_columns(job),
    shown = job$shown %||% list2env(as.list(job$reading), parent = emptyenv())
  ))
}
