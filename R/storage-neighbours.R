# The columns that predict others, whatever the storage. A working set gives the
# first places to those that predict the focus, since double selection needs
# their Hess.

#' For each target, the stored columns beyond the support that predict it
#' @param draft Draft.
#' @param targets Integer vector, stored columns of Z.
#' @noRd
stored_neighbours <- function(draft, targets) {
  stored <- sort(members(draft$record)) %||% seq_along(draft$record$beta)
  criterion <- nodewise_criterion(draft$record)
  if (!is.null(members(draft$record))) {
    draft <- narrow(draft, stored)
  }
  found <- nodewise_neighbours(
    draft$record, draft$state, match(targets, stored), criterion
  )
  lapply(found, function(own) stored[own])
}

#' The columns of Z that can have a coefficient
#' @param record Record.
#' @noRd
usable_columns <- function(record) which(record$moments$role != 0)

#' Those of them in the focus
#' @param record Record.
#' @noRd
usable_focus <- function(record) {
  focus <- focus_of(record)
  focus[record$moments$role[focus] != 0]
}

#' The model of double selection: the support, with the focus last
#'
#' Of dependent columns the first is used, so the effect of the focus is unknown
#' if the others determine it.
#' @param draft Draft.
#' @param focus Integer vector, stored columns of Z.
#' @noRd
double_selection <- function(draft, focus) {
  record <- draft$record
  neighbours <- with_groups(record, unlist(stored_neighbours(draft, focus)))
  c(setdiff(c(support_of(record), neighbours), focus), focus)
}

#' Each column's squared z statistic for predicting the focus, given a model
#'
#' With theta a row of the inverse on the model, Hess theta has each column's
#' covariance with the residual of that focus. It is the change in the gradient
#' over a step of one standard error.
#' @param draft Draft.
#' @param model Integer vector from `double_selection()`.
#' @noRd
focus_scores <- function(draft, model) {
  record <- draft$record
  f <- surrogate(record, draft$state)
  at <- expand(f, record$beta)
  inverse <- semidefinite_inverse(hessian_on(draft, model, at))
  phi <- dispersion_at(record_criterion(record), 2 * at$value)
  best <- zeros(record)
  for (j in which(model %in% focus_of(record) & diag(inverse) > 0)) {
    step <- inverse[, j] * sqrt(phi / inverse[j, j])
    moved <- expand(f, replace(record$beta, model, record$beta[model] + step))
    z2 <- (moved$gradient - at$gradient)^2 / (phi * at$diagonal)
    best <- pmax(best, effective_rows(record) * z2, na.rm = TRUE)
  }
  best * (record$moments$role != 0)
}

#' The columns that the focus wants in a working set, the surest first
#' @param draft Draft.
#' @noRd
focus_members <- function(draft) {
  record <- draft$record
  focus <- usable_focus(record)
  if (length(focus) == 0 || !all(support_of(record) %in% members(record))) {
    return(NULL)
  }
  model <- double_selection(draft, focus)
  scores <- focus_scores(draft, model)
  likely <- sum(scores > nodewise_criterion(record)$threshold)
  wanted <- c(model, order(-scores)[seq_len(likely)])
  wanted <- setdiff(wanted, support_of(record))
  # The search for the support keeps the other half of the spare places.
  spare <- working_size(record) * copies_of(record) - model_size(record$beta)
  utils::head(wanted, max(spare %/% 2, 0))
}
