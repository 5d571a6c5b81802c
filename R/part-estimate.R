# The coefficients, with their deviance and total curvature, and the `choice` of
# rule that gave them.

estimate_part <- new_part(
  new = function(start) {
    list(
      beta = zeros(start), deviance = 0, information = 0,
      choice = list(penalty = start$penalties[1], lambda = NA, ridge = 0)
    )
  },
  widen = function(record, map) list(beta = map_beta(record$beta, map)),
  recentre = function(record, centre) {
    list(
      beta = shift_beta(record$beta, centre - record$centre, anchors(record))
    )
  },
  absorb = function(record, solved, columns) {
    beta <- replace(zeros(record), columns, solved$beta)
    c(list(beta = beta), solved[c("deviance", "information", "choice")])
  },
  flip = function(record, mirror) list(beta = mirror(record$beta)),
  # A merged fit is solved again, from the first fit's estimate.
  ignores = c("admit", "discount", "merge", "migrate"),
  loose = "choice"
)

#' Take a solver's result as the estimate
#' @param record Record.
#' @param result Estimate: list of `beta`, `deviance` and `information`.
#' @param lambda Number, the threshold to report; `NULL` for the last one.
#' @param rule Rule, or `NULL` to report the last one again.
#' @noRd
adopt <- function(record, result, lambda, rule = NULL) {
  record$beta <- result$beta
  record$deviance <- result$deviance
  record$information <- result$information
  record$choice$lambda <- lambda %||% record$choice$lambda
  if (!is.null(rule)) {
    record$choice$penalty <- rule$penalty
    record$choice$ridge <- result$ridge %||% rule$ridge
    record$choice$stacked <- result$stacked
    if (rule$penalty != "hard") {
      record$choice$lambda <- lambda / record$moments$weight
    }
  }
  record
}

#' Note more about the choice of rule
#' @param record Record.
#' @param ... Its new elements, named.
#' @noRd
with_choice <- function(record, ...) {
  record$choice[...names()] <- list(...)
  record
}

#' Set the coefficients alone, as a start
#' @param record Record.
#' @param beta Double vector.
#' @noRd
with_beta <- function(record, beta) {
  record$beta <- beta
  record
}

#' The number of non-zero coefficients, the intercept aside
#' @param beta Double vector, intercept first.
#' @noRd
model_size <- function(beta) length(nonzeros(beta)) - (beta[1] != 0)

#' The columns of the design that have a coefficient, by position
#' @param record Record.
#' @param beta Double vector.
#' @noRd
chosen_columns <- function(record, beta = record$beta) {
  used <- nonzeros(beta)
  unique(sources(record)[used[used > 1 + level_count(record)]]) - 1
}

#' The number of parameters that the estimate has spent
#' @param record Record.
#' @noRd
parameter_count <- \(record) model_size(record$beta) + has_constant(record)

#' The columns of Z that are kept or selected
#' @param record Record.
#' @noRd
support_of <- function(record) {
  keep <- kept(record)
  others <- c(1L[has_constant(record)], if (any(keep)) which(keep) + 1L)
  own <- nonzeros(record$beta)
  if (all(others %in% own)) own else sort(union(own, others))
}

#' Those of them that the user sees, in that order
#' @param record Record.
#' @noRd
shown_support <- function(record) reported(record, support_of(record))

#' The columns that the working set cannot do without
#' @param record Record.
#' @noRd
pinned_columns <- function(record) {
  needed <- c(support_of(record), nonzeros(record$past$origin))
  with_groups(record, union(1L, needed))
}

#' Coefficients in the units of the data
#' @inheritParams with_beta
#' @noRd
user_coefficients <- function(record, beta = record$beta) {
  beta <- shift_beta(beta, -record$centre, anchors(record))
  stats::setNames(beta, all_names(record))[reported(record)]
}
