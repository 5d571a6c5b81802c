# Changes to the columns of Z: from a new design, or from a new Plan.

#' A Draft with other columns
#' @param draft Draft, whose state is not changed.
#' @param map Map of the design, or `NULL` for the same.
#' @param plan Plan or `NULL`.
#' @noRd
reshaped <- function(draft, map, plan = plan_of(draft$record)) {
  record <- draft$record
  if (!is.null(plan)) {
    map <- planned_map(record, map, plan)
  }
  draft <- if (is.null(plan) || has_past(record)) {
    storage_of(record)$rearrange(draft, map)
  } else {
    empty_draft(with_storage(revise(record, "widen", map)))
  }
  replace(draft, "record", list(constrained(draft$record)))
}

#' A record whose groups and bounds cover its columns as they are now
#' @param record Record.
#' @noRd
constrained <- function(record) {
  if (is.null(record$constraints) && copies_of(record) == 1) {
    return(record)
  }
  encoding <- encoding_of(record)
  with_constraints(record, encoding$owners(record), encoding$labels(record))
}

#' A Draft with the predictors that a block calls for
#' @param draft Draft, whose state is not changed.
#' @param block Block.
#' @noRd
replanned <- function(draft, block) {
  record <- draft$record
  plan <- loss_of(record)$plan(record, block)
  if (identical(plan, plan_of(record))) {
    if (record$updates == 0 && length(block$y) > 0) {
      draft$record <- constrained(record)
    }
    return(draft)
  }
  if (has_past(record)) {
    growth <- length(plan$predictors) / copies_of(record)
    as_wide <- ceiling(growth * (length(record$columns) + 1))
    draft <- make_space(draft, as_wide, record$batches)
  }
  draft <- reshaped(draft, NULL, plan)
  beta <- loss_of(record)$restart(record, draft$record)
  replace(draft, "record", list(with_beta(draft$record, beta)))
}

#' A Draft with its new estimate; solved again, if that calls for another Plan
#' @param draft Draft that has admitted a batch; its state is not changed.
#' @noRd
estimated <- function(draft) {
  before <- draft$record
  draft <- storage_of(before)$estimate(draft)
  if (filled_share(draft$record) > filled_share(before)) {
    check_memory(length(before$columns), draft$record, before$batches)
  }
  plan <- loss_of(draft$record)$plan(draft$record, NULL)
  if (identical(plan, plan_of(draft$record))) {
    return(draft)
  }
  draft <- reshaped(draft, NULL, plan)
  draft <- storage_of(draft$record)$estimate(draft)
  caveat <- loss_of(draft$record)$caveat(draft$record)
  replace(draft, "record", list(with_caveat(draft$record, caveat)))
}

#' The Map of the columns of Z under a Plan
#' @inheritParams kronecker_map
#' @noRd
planned_map <- function(record, base, plan) {
  kronecker_map(record, base, plan, encoding_of(record)$strata(record, base))
}
