function_source <- list(
  accepts = is.function, again = FALSE,
  open = function(read, job) counting_source(read)
)

#' A Source around a function, which knows its place by counting rows
#' @param read Function with no arguments.
#' @param total Number of rows, or `NA`.
#' @noRd
counting_source <- function(read, total = NA) {
  first <- following <- 1
  list(
    read = function() {
      batch <- read()
      first <<- following
      following <<- first + rows_in(batch)
      batch
    },
    place = function() paste("row", plain(first), "of the source"),
    share = function() (following - 1) / total, close = function() NULL
  )
}

#' The rows of what a source has given
#' @param batch Any object.
#' @noRd
rows_in <- function(batch) {
  NROW(if (is.list(batch) && !is.data.frame(batch)) batch[1][[1]] else batch)
}

#' The rows in the next batch: as the user said, or about two million cells
#'
#' A fit with very many columns may ask for more, by the job's `pace`.
#' @param job Job.
#' @param columns Number of columns in the source.
#' @noRd
batch_rows <- function(job, columns) {
  job$batch_size %||% max(
    min(max(round(2e6 / columns), 200), 10000),
    min(max(job$pace$rows, 0), round(1e7 / columns))
  )
}
