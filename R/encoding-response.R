#' Read a response in any form that [glm()] takes
#' @param y Any object, the batch's response.
#' @param record Record, which knows the `classes` of a categorical response.
#' @param where Number, the batch.
#' @returns List of the double vectors `y` and `trials`.
#' @noRd
as_response <- function(y, record, where) {
  loss <- loss_of(record)
  if (loss$binary && variable_type(y) == "categorical") {
    # The first level is failure, and every other is success.
    return(list(y = as.double(labels_of(y) != record$classes[1]), trials = 1))
  }
  usable <- is_numbers(y) && !inherits(y, "Surv")
  if (usable && loss$binary && NCOL(y) == 2) {
    return(count_response(y))
  }
  if (!all(usable, NCOL(y) == 1)) {
    abort_data(
      where, "response", "has a response that the ", loss$label,
      " family cannot use: ", describe(y), ".",
      hint = if (variable_type(y) == "categorical") {
        'For two classes, give `family = "binomial"`.'
      }
    )
  }
  list(y = loss$read(as.double(y)), trials = 1)
}

#' A response without the data frame or the class around its values
#' @param y Any object.
#' @noRd
bare_response <- function(y) {
  if (!is.data.frame(y)) {
    return(unwrapped(y))
  }
  if (ncol(y) == 1) unwrapped(y[[1]]) else as.matrix(unwrap_columns(y, list()))
}

#' The labels of a categorical response, of which `NA` may be one
#' @param y Factor or character vector.
#' @noRd
labels_of <- function(y) {
  if (is.factor(y)) paste(levels(y))[y] else as.vector(y)
}

#' The levels of the response, once a batch is counted in
#'
#' A first batch with one class need not have declared the other. Then the two
#' are ordered as the later factor has them, or as [factor()] would.
#' @inheritParams as_response
#' @noRd
classes_with <- function(y, record, where) {
  known <- record$classes
  if (!loss_of(record)$binary || variable_type(y) != "categorical") {
    return(known)
  }
  labels <- labels_of(y)
  own <- if (is.factor(y)) paste(levels(y)) else sort(unique(labels))
  new <- if (is.null(known)) own else intersect(own, setdiff(labels, known))
  if (any(length(new) == 0, is.null(known) & is.factor(y))) {
    return(known %||% if (length(new)) new)
  }
  if (length(known) + length(new) > 2) {
    extra <- setdiff(unique(labels[!is.na(labels)]), known)
    extra <- extra[max(3 - length(known), 1)]
    abort_data(
      where, "response", "has ", ticked(extra), " in row ",
      match(extra, labels), " of the response, beside ",
      ticked(setdiff(c(known, new), extra)), ".",
      hint = paste(
        "It may have two values. For more, declare them all in a factor, whose",
        "first level is failure."
      )
    )
  }
  if (all(known %in% own)) {
    intersect(own, c(known, new))
  } else {
    sort(c(known, new))
  }
}

#' A matrix of successes and failures
#' @param y Numeric matrix with two columns.
#' @noRd
count_response <- function(y) {
  trials <- as.double(y[, 1]) + y[, 2]
  share <- ifelse(trials == 0, 0, y[, 1] / trials)
  # Mark a row with a negative count, so that the range check names it.
  negative <- which(y[, 1] < 0 | y[, 2] < 0)
  share[negative] <- pmin(y[negative, 1], y[negative, 2])
  list(y = as.double(share), trials = unname(trials))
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
