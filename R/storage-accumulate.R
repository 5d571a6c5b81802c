# Releasing rows: their expansion goes into Inter now, and into Hess by way of
# a journal.

#' Expand some of the rows in hand, and move the centres
#' @param draft Draft, with its estimate.
#' @param going Logical vector, a flag for each of those rows or one for all.
#' @param centre Double vector, the new centres.
#' @param point Double vector, where to expand them.
#' @param judged `NULL`, or a list from `row_risks()`.
#' @param among Logical vector, the blocks that the rows are chosen from. They
#'   are the last.
#' @param sampled Number of rows that the subsample may have. Judged rows are
#'   offered to it.
#' @returns Draft, with its journal.
#' @noRd
accumulate <- function(draft, going = TRUE, centre = draft$record$centre,
                       point = draft$record$beta, judged = NULL, among = TRUE,
                       sampled = 0) {
  record <- draft$record
  loss <- loss_of(record)
  blocks <- record$held[rep_len(among, length(record$held))]
  count <- held_rows(blocks)
  staying <- if (length(going) == 1) seq_len(count * !going) else which(!going)
  engine <- engine_of(record)
  taken <- take_rows(blocks, staying, engine, others = TRUE, slack = 0.1)
  rows <- taken$blocks
  if (length(taken$rows) < count || is.unsorted(taken$rows)) {
    judged <- lapply(judged, column_rows, taken$rows)
  }
  at <- expand_released(record, draft$state, rows, point, judged$variance)
  draft$journal <- list(
    rows = loss$rows(rows),
    pending = pending_updates(record, rows, point, at),
    kronecker = record$kronecker,
    members = members(record), centre = centre, shift = centre - record$centre,
    # An interrupted journal keeps its rows until the fit is next used.
    interruptible = !identical(record$control$hold, 0)
  )
  variances <- released_variances(record, draft$state, point) +
    loss$variances(record, rows, point, at$variances, seq_along(point))
  residuals <- residual_sums(record, rows, point)
  record <- with_clusters_at(record, draft$state, point, rows, at)
  if (sampled > 0 && length(judged$risk)) {
    notes <- \(drawn, which) expansions(record, drawn, point, at, which)
    record <- with_sampled(record, rows, judged$risk, notes, sampled)
  }
  record <- keep_blocks(record, Reduce(
    function(held, block) hold_block(held, block, supports(record, "joining")),
    take_rows(blocks, staying, engine)$blocks, record$held[!among]
  ))
  record <- with_summary(
    record, at, point, variances, 1, residuals, sum(at$moved)
  )
  draft$record <- recentre(record, centre)
  draft
}

#' The expansion of the summary and some rows
#' @param record Record.
#' @param state External pointer.
#' @param rows List of blocks.
#' @inheritParams accumulate
#' @param variance `NULL`, or that of each row's linear predictor. Its loss is
#'   then averaged over a normal distribution with that variance.
#' @noRd
expand_released <- function(record, state, rows, point, variance) {
  f <- surrogate(record, state, rows)
  f$variance <- variance
  at <- expand(f, point, scores = TRUE)
  check_finite_sums(at$diagonal + at$gradient + at$value, record)
  # The quadratic, too, is to have the averaged loss as its average.
  allowed <- sum(at$curvature * variance)
  at$value <- at$value - allowed / 2
  at$moved <- if (length(variance)) distance_to(record, state, point) - allowed
  at
}

#' What the subsample notes of some rows' expansions
#' @inheritParams expand_released
#' @param at List from `expand_released()`, for more rows.
#' @param which Integer vector, the positions of these among them.
#' @noRd
expansions <- function(record, rows, point, at, which) {
  own <- score_rows(record, rows, point)
  derivatives <- Filter(length, at[c("slope", "curvature", "link")])
  c(lapply(derivatives, column_rows, which), list(
    eta = matrix(own$eta, length(which)),
    value = stacked(rows, "weights") * c(own$deviance) / 2
  ))
}

#' The same, applied at once to a draft that has its sums to itself
#' @param draft Draft.
#' @param ... As for `accumulate()`.
#' @noRd
accumulate_in_place <- function(draft, ...) {
  draft <- accumulate(draft, ...)
  commit(draft$state, draft)
  draft[c("record", "state")]
}

#' What released rows add to Hess, and to the meat: see src/glue_journal.c
#' @param record Record.
#' @param rows List of blocks.
#' @param point Double vector, where they are expanded.
#' @param at List from `expand()`, for those rows.
#' @noRd
pending_updates <- function(record, rows, point, at) {
  loss <- loss_of(record)
  lapply(stored_matrices(record), function(meat) {
    terms <- if (length(rows)) loss$terms(loss, record, rows, point, meat)
    if (!is.null(terms$weight)) {
      squares <- record$moments$squares[seq_along(point)] + 1
      check_finite_sums(max(terms$weight) * squares, record)
    }
    own <- list(weight = at$curvature, link = at$link, sign = -1)
    own[names(terms)] <- terms
    c(own, discount = record$past$discount^(1 + meat))
  })
}

#' Refuse an expansion that would leave the summaries infinite
#' @param sums Double vector, one for each column of Z.
#' @param record Record.
#' @noRd
check_finite_sums <- function(sums, record) {
  overflown <- if (!is.finite(sum(sums))) !is.finite(sums)
  if (any(overflown)) {
    abort_data(
      record$batches, "value", "would make the summaries of ",
      ticked(all_names(record)[overflown]), " overflow.",
      hint = "Rescale the columns, the weights or the offset."
    )
  }
}

#' Where to centre the columns of Z
#'
#' Hess loses precision when a column's mean lies many spreads from its centre.
#' A centre stays at zero wherever that is harmless, so that sparse columns stay
#' sparse.
#' @param record Record.
#' @noRd
column_centres <- function(record) {
  centre <- record$centre
  if (!record$intercept || !supports(record, "centring")) {
    return(centre)
  }
  moments <- record$moments
  own <- which(abs(moments$mean) > 2 * sqrt(moments$squares / moments$weight))
  own <- own[own <= length(centre) & own > 1 + level_count(record)]
  spread <- sqrt(moments$squares[own] / moments$weight)
  far <- abs(moments$mean[own] - centre[own]) > 4 * spread
  if (!any(far) && identical(own, nonzeros(centre))) {
    return(centre)
  }
  moved <- ifelse(far, moments$mean[own], centre[own])
  replace(numeric(length(centre)), own, moved)
}

#' Rewrite a record for new centres; the journal does the same for Hess
#' @param record Record.
#' @param centre Double vector.
#' @noRd
recentre <- function(record, centre) {
  moved <- !identical(centre, record$centre) && any(centre != record$centre)
  if (moved) revise(record, "recentre", centre) else record
}
