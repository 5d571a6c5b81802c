# A list that only grows. Appending to a plain list would copy it for each
# batch, so entries are sealed in pages.

#' An empty log
#' @noRd
new_log <- function() list(sealed = list(), open = list())

#' Append an entry
#' @param log Log.
#' @param entry Any object but `NULL`.
#' @noRd
log_append <- function(log, entry) {
  if (length(log$open) == 128) {
    log$sealed <- c(log$sealed, list(log$open))
    log$open <- list()
  }
  log$open <- c(log$open, list(entry))
  log
}

#' The latest entry, or `NULL`
#' @param log Log.
#' @noRd
log_last <- function(log) if (length(log$open)) log$open[[length(log$open)]]

#' All entries, as a list
#' @param log Log.
#' @noRd
log_entries <- function(log) c(unlist(log$sealed, recursive = FALSE), log$open)
