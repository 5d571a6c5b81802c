response_part <- new_part(
  new = function(start) {
    list(
      classes = NULL, # the levels of a factor response
      has_offset = FALSE,
      likelihood = 0 # its constant part
    )
  },
  admit = function(record, batch) {
    list(likelihood = record$likelihood + batch$likelihood)
  },
  merge = function(record, other) {
    list(
      classes = union(record$classes, other$classes),
      likelihood = record$likelihood + other$likelihood
    )
  },
  ignores = c("discount", "widen", "recentre", "absorb", "migrate"),
  loose = "likelihood"
)

#' Remember the form of a batch's response
#' @param record Record.
#' @param batch Batch, which may have no rows.
#' @noRd
note_response <- function(record, batch) {
  record["classes"] <- list(batch$classes)
  record$has_offset <- record$has_offset || isTRUE(batch$has_offset)
  record
}

#' What success is called
#' @param classes Character vector, the response's levels.
#' @noRd
success_label <- function(classes) {
  if (length(classes) == 2) classes[2] else paste("not", classes[1])
}
