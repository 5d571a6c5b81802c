frame_source <- list(
  accepts = is.data.frame, again = TRUE,
  sample = function(data, job, wanted) {
    data <- as_data(data, "source")
    count <- wanted(nrow(data), length(data))
    also <- rows_of_levels(data, sample_rows(data, count), job)
    sample_rows(data, count, also = also)
  },
  open = function(data, job) {
    data <- as_data(data, "source")
    done <- 0
    counting_source(function() {
      size <- batch_rows(job, length(data))
      first <- done + 1
      done <<- min(done + size, nrow(data))
      if (done >= first) frame_rows(data, first:done)
    }, nrow(data))
  }
)

#' A row for each level of text that a sample lacks, unless they are many
#'
#' With these, a fit starts with the levels that [glm()] would have.
#' @param data,sample Data frames.
#' @param job Job.
#' @noRd
rows_of_levels <- function(data, sample, job) {
  read <- all.vars(job$formula)
  read <- names(data) %in% read | "." %in% read
  texts <- vapply(data, is.character, NA) & read
  rows <- Map(function(x, seen) {
    unseen <- which(!data.table::`%chin%`(x, seen))
    unseen[!duplicated(x[unseen])]
  }, .subset(data, texts), .subset(sample, texts))
  unique(unlist(rows[lengths(rows) <= nrow(sample) / 10], use.names = FALSE))
}
