# Keeping the fills of encoding-gaps.R at the means. A batch is filled with the
# numbers that the sums have. Before each estimate, the sums and the raw rows
# move to the means of all rows so far, by Shears (base-shear.R). So selection
# and penalties see the mean-filled columns, whatever the batching.

#' A Draft whose gaps hold the means so far
#' @param draft Draft, whose state is not changed.
#' @noRd
mean_filled <- function(draft) {
  if (length(fills_of(draft$record)) == 0) {
    return(draft)
  }
  refilled(draft, means_for_gaps(pooled(draft$record)))
}

#' A Draft with other fills
#' @inheritParams mean_filled
#' @param fills Named list of those that change, or `NULL`.
#' @noRd
refilled <- function(draft, fills) {
  if (length(fills) == 0) {
    return(draft)
  }
  record <- draft$record <- pooled(draft$record)
  numbers <- numbers_of(record)
  numbers$old <- fill_at(fills_of(record), numbers)
  numbers$step <-
    fill_at(fills_of(with_fills(record, fills)), numbers) - numbers$old
  moving <- numbers$step != 0 & !is.na(numbers$indicator)
  # A product of several numbers changes in one of them at a time.
  for (round in unique(numbers$round[moving])) {
    own <- lapply(numbers, `[`, moving & numbers$round == round)
    map <- shear_map(draft$record, own)
    draft <- if (has_past(record)) {
      storage_of(record)$sheared(draft, map)
    } else {
      as_draft(revise(draft$record, "widen", map), draft$state)
    }
  }
  # The estimate is a start for the next, and is to stay sparse.
  record <- with_beta(with_fills(draft$record, fills), record$beta)
  as_draft(record, draft$state)
}

#' The Map of a Shear
#' @param record Record.
#' @param numbers Some of its Numbers, with their `old` fills and `step`.
#' @noRd
shear_map <- function(record, numbers) {
  shear <- list(
    to = numbers$column + 1, by = numbers$indicator + 1, old = numbers$old,
    step = numbers$step, centre = record$centre, anchor = anchors(record)
  )
  sheared_map(record, list(
    from = seq_len(length(record$columns) + 1), columns = record$columns,
    shear = shear
  ))
}

#' Two aligned Drafts with the same fills: the first's, as far as it has any
#' @param first,second Drafts, whose states are not changed.
#' @noRd
filled_alike <- function(first, second) {
  fills <- function(draft) fills_of(draft$record)
  first <- refilled(first, fills(second)[names(Filter(anyNA, fills(first)))])
  list(first, refilled(second, fills(first)))
}
