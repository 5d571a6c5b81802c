# Multinomial logistic regression: P(y = k) = exp(eta_k) / sum_j exp(eta_j),
# where the baseline class has eta = 0 (see src/softmax.h). A block's `y` is the
# class, counted from 0, and so is a Plan's `baseline`.

#' The multinomial Loss
#' @noRd
multinomial_loss <- function() {
  new_loss(
    "multinomial", any_likelihood(softmax), fixed_dispersion(),
    separable_loss(), no_link(), nominal_response(), class_layout(),
    lacks = c("schedules", "bounds", "offsets", "coded rows"),
    log_likelihood = function(deviance, ...) -deviance / 2,
    core = function(record, rows) list(name = "binomial"),
    object = \() named_family("multinomial", "logit"),
    plan = function(record, block) {
      class_plan(record$classes, baselines(record, block))
    },
    pool = function(records, classes) {
      class_plan(classes, unlist(lapply(records, baselines)))
    },
    # A class that has not been seen before starts as a rare one.
    restart = function(before, after) {
      new <- setdiff(after$kronecker$classes, before$kronecker$classes)
      own <- after$kronecker$tag %in% new & sources(after) == 1
      replace(after$beta, own, -log1p(before$nobs))
    },
    residuals = function(type, eta, rows, seen, ...) {
      check_residual_type(type)
      chance <- softmax(eta)
      own <- cbind(rows, seen$y + 1)
      if (type == "response") {
        return(replace(-chance, own, 1 - chance[own]))
      }
      replace(row_max(eta), rows, sqrt(-2 * seen$weights * log(chance[own])))
    }
  )
}

#' The elements of a Loss whose response is one of any number of classes
#' @noRd
nominal_response <- function() {
  c(class_response(), list(
    response = function(y, record, where) {
      list(y = match(labels_of(y), record$classes) - 1, trials = 1)
    },
    classes = nominal_classes, need_rows = c("link", "response", "class"),
    pool_classes = function(each) {
      sorted <- identical(each, lapply(each, sort_classes))
      (if (sorted) sort_classes else identity)(unique(unlist(each)))
    },
    describe = function(record) {
      if (length(baseline <- baseline_of(record$kronecker))) {
        paste0("Classes are set against ", ticked(baseline), ".")
      }
    },
    classify = function(eta, record) {
      best <- factor(colnames(eta)[max.col(eta, "first")], colnames(eta))
      stats::setNames(best, rownames(eta))
    }
  ))
}

#' Those that show results by class, once some class is known
#' @noRd
class_layout <- function() {
  list(
    shape_eta = function(eta, names, record) {
      if (!is_softmax(record)) {
        return(stats::setNames(c(eta), names))
      }
      own <- 1 + match(record$classes, record$kronecker$predictors, 0)
      eta <- cbind(0 * eta[, 1], eta)[, own, drop = FALSE]
      structure(eta, dimnames = list(names, record$classes))
    },
    shape_beta = function(beta, record) {
      if (!is_softmax(record)) {
        return(beta)
      }
      classes <- setdiff(record$classes, baseline_of(record$kronecker))
      names <- list(classes, design_names(record))
      matrix(beta, ncol = length(names[[2]]), byrow = TRUE, dimnames = names)
    },
    shape_terms = function(terms, columns, record) {
      list(y.level = as.character(record$kronecker$tag[columns]), term = terms)
    }
  )
}

#' The classes of a multinomial response, once a batch is counted in
#'
#' They are as a factor declares them, or else sorted. But the first stays first
#' once any row has been released.
#' @inheritParams binary_classes
#' @noRd
nominal_classes <- function(y, record, where) {
  whole <- !is.numeric(y) || all(y == round(y), na.rm = TRUE)
  if (!all(is.atomic(y), NCOL(y) == 1, whole)) {
    abort_data(
      where, "response", "must have a class for each row, not ", describe(y),
      ".",
      hint = "For counts, give each class a row, and the counts as `weights`."
    )
  }
  known <- record$classes
  declared <- if (is.factor(y)) paste(levels(y))
  new <- setdiff(
    if (is.null(known)) declared %||% labels_of(y) else labels_of(y),
    c(known, NA)
  )
  if (length(new) == 0) {
    return(known)
  }
  classes <- c(known, new)
  check_limit(
    length(classes), "classes", "The response has", "class label",
    "Join the rarest.", "response"
  )
  if (all(classes %in% declared)) {
    classes <- intersect(declared, classes)
  } else if (identical(as.character(known), sort_classes(known))) {
    classes <- sort_classes(classes)
  }
  if (has_past(record)) union(known[1], classes) else classes
}

#' Sort labels, as numbers if they are
#' @param classes Character vector or `NULL`.
#' @noRd
sort_classes <- function(classes) {
  numbers <- suppressWarnings(as.double(classes <- as.character(classes)))
  if (anyNA(numbers)) sort(classes) else classes[order(numbers)]
}

#' The classes that could be a record's baseline: those known to have a row
#'
#' Against a class with none, every other coefficient would be infinite.
#' @param record Record.
#' @param block Block that it has yet to admit, or `NULL`.
#' @noRd
baselines <- function(record, block = NULL) {
  informed <- record$nobs > 0 || !is.null(record$pilot)
  # A working set lacks the sums that another baseline would need.
  fixed <- has_past(record) && !is.null(members(record))
  c(
    if (informed) baseline_of(record$kronecker),
    if (!fixed) record$classes[unique(block$y) + 1]
  )
}

#' The Plan for some classes; a lone one gets a second that never occurs
#' @param classes Character vector or `NULL`.
#' @param candidates The same: the first class among them is the baseline.
#' @noRd
class_plan <- function(classes, candidates) {
  if (length(classes)) {
    first <- c(which(classes %in% candidates), 1)[1]
    lone <- length(classes) == 1
    others <- if (lone) paste("not", classes) else classes[-first]
    c(
      list(predictors = others, softmax = TRUE, classes = classes),
      if (first > 1) list(baseline = first - 1)
    )
  }
}

#' The chance of each class
#' @param eta Matrix, with a column for each.
#' @noRd
softmax <- function(eta) {
  size <- exp(eta - row_max(eta))
  size / rowSums(size)
}
