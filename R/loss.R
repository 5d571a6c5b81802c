# A record's `family` says which Loss it has: see loss-any.R.

#' The Loss of a family
#' @param family What `check_family()` returns.
#' @noRd
make_loss <- function(family) {
  if (is.character(family)) {
    return(switch(family,
      multinomial = multinomial_loss(),
      cox = cox_loss(),
      negbin = negbin_loss(),
      native_loss(family)
    ))
  }
  if (!inherits(family, "adiht_loss")) {
    return(glm_loss(family))
  }
  switch(family$name,
    huber = ,
    quantile = ,
    hinge = smoothed_loss(family),
    link = link_loss(family),
    row = row_loss(family),
    batch = batch_loss(family)
  )
}

#' The Loss of a record; the last one is remembered, since it is often asked for
#' @param record Record, or Settings.
#' @noRd
loss_of <- function(record) {
  last <- process$loss
  if (is.null(last) || !identical(last$family, record$family)) {
    # An environment finds its elements faster than a list.
    loss <- list2env(make_loss(record$family), parent = emptyenv())
    last <- process$loss <- list(family = record$family, loss = loss)
  }
  last$loss
}

#' What a record stores for the `family` argument
#' @param family String, function, family object or `adiht_loss`.
#' @noRd
check_family <- function(family) {
  given <- family
  own <- if (is.list(family)) family[["name"]] else family
  if (is.character(own) && isTRUE(own %in% c("multinomial", "cox", "negbin"))) {
    return(own)
  }
  family <- family_named(family)
  if (inherits(family, "adiht_loss")) {
    return(family)
  }
  needed <- c("linkfun", "linkinv", "mu.eta", "variance", "dev.resids")
  if (!inherits(family, "family") || !all(needed %in% names(family))) {
    abort_argument("family", "a family, its name, or a loss", given)
  }
  if (identical(family$link, unname(native_links[family$family]))) {
    return(family$family)
  }
  family[] <- lapply(family, lean_value, within = list())
  family
}

#' The object that a family's name or function stands for, or else `NULL`
#' @param family Any object; one of another kind is returned as it is.
#' @noRd
family_named <- function(family) {
  if (is.character(family) && length(family) == 1) {
    known <- names(native_links)
    name <- c(known[pmatch(family, known, 0)], family)[1]
    family <- get0(name, asNamespace("stats"), mode = "function")
  }
  if (is.function(family)) tryCatch(family(), error = \(e) NULL) else family
}

#' What tells a family from others, in any version of R
#' @param family What `check_family()` returns.
#' @noRd
family_signature <- function(family) {
  if (!inherits(family, "family")) {
    return(as_code(family))
  }
  at <- c(0.2, 0.7)
  values <- c(
    family$linkfun(at), family$variance(at), family$dev.resids(at, rev(at), 1)
  )
  list(sub("\\(.*", "", family$family), signif(values, 8))
}

#' What the user would call a record's family
#' @param record Record.
#' @noRd
family_of <- function(record) {
  do.call(loss_of(record)$object, as.list(loss_of(record)$theta(record)))
}

#' Score some rows under a record's loss
#' @param record Record.
#' @param ... As for `score_by_row()`.
#' @noRd
score_rows <- function(record, ...) {
  loss <- loss_of(record)
  loss$score(loss, record, ...)
}

#' @export
print.adiht_loss <- function(x, ...) {
  cat("<adiht_loss>", make_loss(x)$label, "\n")
  invisible(x)
}

#' What tells a family from others; a loss goes by its code and its constants
#' @param settings Settings, or a Record.
#' @noRd
family_aspect <- function(settings) {
  family <- settings$family
  if (inherits(family, "family")) family_signature(family) else family
}

#' Whether standard errors can come from the model's variance
#' @param record Record, or Settings.
#' @noRd
has_model_errors <- function(record) {
  loss_of(record)$likelihood && record$control$weighting != "sampling"
}

#' Read a batch's response
#' @inheritParams binary_classes
#' @returns List of the double vectors `y` and `trials`, and of any times.
#' @noRd
as_response <- \(y, record, where) loss_of(record)$response(y, record, where)

#' The levels of the response, once a batch is counted in
#' @inheritParams binary_classes
#' @noRd
classes_with <- \(y, record, where) loss_of(record)$classes(y, record, where)

#' Check that a response lies in the family's range
#' @param y Double vector, finite.
#' @param record Record.
#' @param rows Integer vector, the rows' numbers in the user's batch.
#' @param where Number, the batch.
#' @noRd
check_range <- function(y, record, rows, where) {
  loss <- loss_of(record)
  range <- loss$range
  outside <- \(y) y < range[1] | y > range[2] | (loss$open & y == range[1])
  if (length(y) && any(outside(c(min(y), max(y))))) {
    first <- which(outside(y))[1]
    abort_data(
      where, "response", "has the response ", format(y[first]), " in row ",
      rows[first], ", outside the range of the ", loss$label, " family.",
      hint = if (range[2] == 1) {
        "Give 0 or 1, a proportion, a factor, or two columns of counts."
      } else if (loss$open) {
        "It must be positive."
      } else {
        "It cannot be negative."
      }
    )
  }
}

# The few questions that a Loss answers with yes or no. tools/layers.R says
# which files may ask each.

#' Whether a record's loss equals its second-order expansion
#' @param record Record.
#' @noRd
has_exact_expansion <- function(record) loss_of(record)$quadratic

#' Whether some rows were expanded under a loss that levels off
#'
#' Far from where they were expanded, the quadratic then rises and it does not.
#' @param record Record.
#' @noRd
summary_can_mislead <- \(record) has_past(record) && loss_of(record)$separable

#' Whether a record's dispersion is unknown until its scores are measured
#' @param record Record.
#' @noRd
is_calibrated <- function(record) loss_of(record)$dispersion == "calibrated"

#' Whether that dispersion, or the width of the loss, is measured from the rows
#' @param record Record.
#' @noRd
is_adaptive <- function(record) loss_of(record)$adaptive
