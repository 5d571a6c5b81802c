frame_source <- list(
  accepts = is.data.frame, again = TRUE,
  sample = function(data, job, wanted) {
    data <- named_columns(as_data(data, "source"), job)
    count <- wanted(nrow(data), length(data))
    also <- rows_of_levels(data, spread_rows(nrow(data), count), job)
    sample_rows(data, count, also = also)
  },
  open = function(data, job) {
    data <- as_data(data, "source")
    # A checkpoint's digest is of whole batches, with the unread columns too.
    width <- length(data)
    data <- if (isTRUE(job$digested)) data else named_columns(data, job)
    done <- 0
    counting_source(function() {
      skip <- done
      done <<- min(done + batch_rows(job, width), nrow(data))
      if (done > skip) {
        new_frame(lapply(data, column_run, skip, done - skip), done - skip)
      }
    }, nrow(data))
  }
)

#' A data frame without the columns that a job plainly does not read
#'
#' If any is lacking, all stay, so that a message can suggest a like name.
#' @param data Data frame.
#' @param job Job.
#' @noRd
named_columns <- function(data, job) {
  code <- c(list(job$formula), job$extras)
  read <- c(vars_in(code), job$columns, job$wanted)
  unsure <- c(".", "get", "get0", "mget", "eval") %in%
    unlist(lapply(code, all.names))
  if (is.null(job$formula) || any(unsure) || !all(read %in% names(data))) {
    return(data)
  }
  new_frame(.subset(data, names(data) %in% read), nrow(data))
}

#' Consecutive rows of a column
#' @param x Any column.
#' @param skip,n Numbers of rows: to pass over, and to take.
#' @noRd
column_run <- function(x, skip, n) {
  if (is.null(attributes(x)) && (is.numeric(x) || is.character(x))) {
    return(.Call(C_slice, list(x = x, skip = skip, n = n)))
  }
  column_rows(x, (skip + 1):(skip + n))
}

#' A row for each level of text that a sample lacks, unless they are many
#'
#' With these, a fit starts with the levels that [glm()] would have.
#' @param data Data frame.
#' @param sampled Numeric vector, the sample's rows.
#' @param job Job.
#' @noRd
rows_of_levels <- function(data, sampled, job) {
  read <- all.vars(job$formula)
  read <- names(data) %in% read | "." %in% read
  texts <- vapply(data, is.character, NA) & read
  few <- length(sampled) / 10
  rows <- lapply(.subset(data, texts), function(x) {
    seen <- unique(x[sampled])
    first <- distinct_values(x, ceiling(length(seen) + few))$rows
    first[!x[first] %in% seen]
  })
  unique(unlist(rows, use.names = FALSE))
}
