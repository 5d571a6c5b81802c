#' Read a response in any form that [glm()] takes
#' @param y Any object, the batch's response.
#' @param record Record, which may know the `classes` of a factor response.
#' @param where Number, the batch.
#' @returns List of the double vectors `y` and `trials`, and the `classes`.
#' @noRd
as_response <- function(y, record, where) {
  if (is.data.frame(y)) {
    y <- if (ncol(y) == 1) y[[1]] else as.matrix(y)
  }
  if (loss_of(record)$binary) {
    if (is.factor(y) || (is.character(y) && !is.null(record$classes))) {
      return(class_response(y, record$classes, where))
    }
    if (is.numeric(y) && NCOL(y) == 2) {
      return(count_response(y, record$classes, where))
    }
  }
  numeric_response(y, record, where)
}

#' A number for each row
#' @inheritParams as_response
#' @noRd
numeric_response <- function(y, record, where) {
  if (!is_numbers(y) || NCOL(y) != 1) {
    abort_data(
      where, "response", "has a response that the ", loss_of(record)$label,
      " family cannot use: ", describe(y), ".",
      hint = if (is.character(y)) "Make it numeric, or a factor for binomial."
    )
  }
  y <- loss_of(record)$read(as.double(y))
  list(y = y, trials = 1, classes = record$classes)
}

#' A factor: the first level is failure, and every other is success
#' @param y Factor or character vector.
#' @param known Character vector of the levels so far, or `NULL`.
#' @param where Number, the batch.
#' @noRd
class_response <- function(y, known, where) {
  labels <- as.character(y)
  classes <- known %||% levels(y)
  new <- setdiff(labels[!is.na(labels)], classes)
  # A first batch with one class need not have declared the other.
  own_order <- if (is.factor(y)) levels(y) else sort(c(classes, new))
  in_order <- identical(own_order[1], classes) ||
    identical(own_order, new) && identical(sort(c(classes, new))[1], classes)
  if (length(classes) == 1 && length(new) == 1 && in_order) {
    classes <- c(classes, new)
  } else if (length(new)) {
    abort_data(
      where, "response", "has the new response level ", ticked(new[1]),
      " in row ", match(new[1], labels), ".",
      hint = paste0(
        "The fit takes ", ticked(classes[1]), " as failure. ",
        "Declare all the response's levels in the first batch."
      )
    )
  }
  list(
    y = as.double(labels != classes[1]), trials = 1,
    classes = if (length(classes)) classes
  )
}

#' A matrix of successes and failures
#' @param y Numeric matrix with two columns.
#' @param classes Character vector or `NULL`, passed through.
#' @param where Number, the batch.
#' @noRd
count_response <- function(y, classes, where) {
  trials <- as.double(y[, 1]) + y[, 2]
  share <- ifelse(trials == 0, 0, y[, 1] / trials)
  # Mark a row with a negative count, so that the range check names it.
  negative <- which(y[, 1] < 0 | y[, 2] < 0)
  share[negative] <- pmin(y[negative, 1], y[negative, 2])
  list(y = as.double(share), trials = unname(trials), classes = classes)
}

#' Check that a response lies in the family's range
#' @param y Double vector, finite.
#' @param record Record.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
check_range <- function(y, record, rows, where) {
  family <- loss_of(record)
  range <- family$range
  outside <- y < range[1] | y > range[2] | (family$open & y == range[1])
  if (any(outside)) {
    first <- which(outside)[1]
    abort_data(
      where, "response", "has the response ", format(y[first]), " in row ",
      rows[first], ", outside the range of the ", family$label, " family.",
      hint = if (range[2] == 1) {
        "Give 0 or 1, a proportion, a factor, or two columns of counts."
      } else if (family$open) {
        "It must be positive."
      } else {
        "It cannot be negative."
      }
    )
  }
}
