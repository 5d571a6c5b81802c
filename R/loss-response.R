# How a Loss reads a response and predicts one, in any form that glm() takes.

#' The elements of a Loss whose response is a number
#' @param label String, for messages.
#' @noRd
numeric_response <- function(label) {
  list(
    range = c(-Inf, Inf), open = FALSE, # whether that excludes its lower end
    # A batch's response as a list of the double vectors `y` and `trials`
    response = function(y, record, where) read_numbers(y, label, where),
    trials = function(y) NULL, # those alone, if the response gives them
    fractional = function(weights) FALSE, # whether they cannot be trials
    failures = numeric(), # the labels of a libsvm file that mean 0
    # The levels of the response: with a batch's, and those of several fits
    classes = function(y, record, where) record$classes,
    pool_classes = function(each) NULL,
    coding = function(classes) NULL, # those, if their order sets the signs
    describe = function(record) NULL, # a line to print about them
    # The types of `predict()`, by the user's names, and those that are an error
    # before any row. One with "class" must also have `classify(eta, record)`.
    types = c(link = "link", response = "response"), need_rows = NULL,
    # For emmeans: a formula's response, or a name if a call there is no
    # transformation; and what the mean is called
    outcome = identity, mean_label = NULL,
    # Whether small scores mean that the variance is less than the model's
    shows_low_variance = function(record) TRUE
  )
}

#' What differs if the response is a class
#' @noRd
class_response <- function() {
  list(
    types = c(link = "link", response = "response", class = "class"),
    outcome = function(code) quote(response),
    # Whatever the variance, the scores vanish under separation.
    shows_low_variance = function(record) record$has_weights
  )
}

#' What differs if it is a share of successes, a factor, or two counts
#' @param label String, for messages.
#' @param linkfun Function.
#' @param recode Function of a numeric response.
#' @noRd
binary_response <- function(label, linkfun, recode = identity) {
  c(class_response(), list(
    range = c(0, 1), failures = c(-1, 0), linkfun = linkfun,
    response = function(y, record, where) {
      if (is_labels(y)) { # the first level is failure, and every other success
        list(y = as.double(labels_of(y) != record$classes[1]), trials = 1)
      } else if (is_numbers(y) && !inherits(y, "Surv") && NCOL(y) == 2) {
        count_response(y)
      } else {
        list(y = recode(read_numbers(y, label, where)$y), trials = 1)
      }
    },
    trials = function(y) if (NCOL(y) == 2) rowSums(y),
    classes = binary_classes, pool_classes = pooled_binary_classes,
    coding = identity, pseudocount = mean_weight,
    describe = function(record) {
      if (!is.null(record$classes)) {
        paste0("Success is ", ticked(success_label(record$classes)), ".")
      }
    },
    classify = function(eta, record) {
      success <- eta > linkfun(0.5)
      if (is.null(record$classes)) {
        return(success + 0)
      }
      labels <- c(record$classes[1], success_label(record$classes))
      stats::setNames(factor(labels[success + 1], labels), names(eta))
    }
  ))
}

#' Read a response that must be one column of numbers
#' @param label String, the family's.
#' @inheritParams binary_classes
#' @noRd
read_numbers <- function(y, label, where) {
  if (!is_numbers(y) || inherits(y, "Surv") || NCOL(y) != 1) {
    abort_data(
      where, "response", "has a response that the ", label,
      " family cannot use: ", describe(y), ".",
      hint = if (is_labels(y)) {
        'For classes, give `family = "binomial"` or `"multinomial"`.'
      } else if (inherits(y, "Surv")) {
        'Give `family = "cox"`.'
      }
    )
  }
  list(y = as.double(y), trials = 1)
}

#' Test for a categorical response
#' @param y Any object.
#' @noRd
is_labels <- function(y) is.factor(y) || is.character(y)

#' The labels of a categorical response, of which `NA` may be one
#' @param y Atomic vector.
#' @noRd
labels_of <- function(y) {
  if (is.factor(y)) {
    return(paste(levels(y))[y])
  }
  distinct <- unique(c(y))
  labels <- if (is.numeric(y)) plain(distinct) else as.character(distinct)
  replace(labels, is.na(distinct), NA)[match(y, distinct)]
}

#' The levels of a binary response, once a batch is counted in
#'
#' A first batch with one class need not have declared the other. Then the two
#' are ordered as the later factor has them, or as [factor()] would.
#' @param y Any object, the batch's response.
#' @param record Record, which knows the `classes` so far.
#' @param where Number, the batch; or string, the argument.
#' @noRd
binary_classes <- function(y, record, where) {
  known <- record$classes
  if (!is_labels(y)) {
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

#' The levels of a binary response in several fits; some may have seen only one
#' @param each List of character vectors.
#' @noRd
pooled_binary_classes <- function(each) {
  settled <- unique(unlist(lapply(each[lengths(each) > 1], `[`, 1)))
  all <- unique(unlist(each))
  declared <- max(lengths(each))
  if (length(settled) > 1 || length(all) > max(declared, 2) && declared < 3) {
    abort(
      "merge", "The fits differ in the first level of the response, or have ",
      "more than two between them: ", ticked(all), "."
    )
  }
  if (length(settled)) union(settled, all) else sort(all)
}

#' What success is called
#' @param classes Character vector, the response's levels.
#' @noRd
success_label <- function(classes) {
  if (length(classes) == 2) classes[2] else paste("not", classes[1])
}
