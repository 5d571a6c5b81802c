# Which columns a working set keeps. The others are screened by their score
# statistic, which needs only Inter, the diagonal of Hess and its columns on the
# support.

#' The most members that a working set may have
#' @param record Record.
#' @noRd
capacity <- function(record) {
  1 + record$working$size * copies_of(record) + level_count(record)
}

#' The first of some columns, with their groups, that have places
#' @param record Record.
#' @param columns Integer vector.
#' @param places Number.
#' @noRd
whole_groups <- function(record, columns, places) {
  columns <- with_groups(record, columns)
  if (length(columns) > places && !is.null(record$group)) {
    size <- tabulate(record$group)[record$group[columns]]
    columns <- columns[size <= places]
    cut <- record$group[columns[seq_along(columns) > places]]
    columns <- columns[!record$group[columns] %in% cut]
  }
  as.integer(utils::head(columns, places))
}

#' The members for the next solve
#' @param record Record.
#' @param wanted Integer vector or `NULL`: columns of Z, the likeliest first.
#' @noRd
next_members <- function(record, wanted) {
  pinned <- pinned_columns(record)
  places <- max(capacity(record) - length(pinned), 0)
  others <- setdiff(c(record$pilot$joint, wanted, members(record)), pinned)
  c(pinned, whole_groups(record, others, places))
}

#' The columns that deserve a place, the likeliest first
#'
#' A column ranks by its squared z statistic given the support, and by how much
#' of it the support explains: columns correlated with a selected one may have
#' to replace it. An entering column must beat a member clearly, since its Hess
#' over the released rows has to be estimated.
#' @param draft Draft.
#' @noRd
ranked_columns <- function(draft) {
  record <- draft$record
  if (one_class(record)) {
    return(NULL)
  }
  members <- record$working$members
  if (is_calibrated(record) && record$noise$inflation == 0) {
    record <- with_noise(record, measure_noise(record, draft$state))
  }
  f <- surrogate(record, draft$state)
  start <- safe_start(record, f)
  criterion <- f$criterion <- record_criterion(record)
  found <- solve_with(C_screen, ungrouped(f), start$beta)
  gain <- found$gain / dispersion_at(criterion, found$deviance) /
    (1 + f$excess[found$column])
  if (!is.null(record$group)) {
    gain <- group_gains(gain, record$group[found$column], record$group)
  }
  heavy <- found$column %in%
    heavy_columns(convex(f), start, among = found$column)
  gain[heavy] <- pmax(gain[heavy], criterion$threshold)
  rank <- gain + tuning$stand_in_bonus * found$explained

  outside <- !found$column %in% members
  if (has_past(record)) {
    rank[outside] <- rank[outside] - tuning$entry_margin
    # Each entry costs a pass over the members and over the rows in hand.
    cost <- record$moments$free * (length(members) + 2 * held_rows(record$held))
    affordable <- 2 + tuning$entry_work / cost +
      sum(outside & gain >= criterion$threshold)
    rank[outside][rank(-rank[outside]) > affordable] <- NA
  }
  # Rounding must not decide between duplicates.
  found$column[order(-signif(rank, 6), na.last = NA)]
}

#' For each column, the statistic of one that is as unlikely as its group's sum
#' @param gain Double vector of squared z statistics.
#' @param own Integer vector, their groups.
#' @param all Integer vector, the group of every column of Z.
#' @noRd
group_gains <- function(gain, own, all) {
  sums <- stats::ave(gain, own, FUN = sum)
  chance <- stats::pchisq(
    sums, tabulate(all)[own], lower.tail = FALSE, log.p = TRUE
  )
  stats::qnorm(chance - log(2), log.p = TRUE)^2
}

#' A working set with other members; the Hess of entering ones is estimated
#' @param draft Draft, whose state is not changed.
#' @param members Integer vector, from 1.
#' @noRd
with_members <- function(draft, members) {
  members <- unique(members)
  record <- draft$record
  sums <- .Call(C_state_columns, draft$state)
  entering <- setdiff(members, record$working$members)
  sums <- Map(c, sums, past_columns(record, draft$state, entering))
  slots <- c(1, 1 + match(members, c(record$working$members, entering)))
  new_draft(with_working(record, members = members), lapply(sums, `[`, slots))
}

#' Each sum's entering columns, over the released rows: see src/entering.h
#' @param record Record.
#' @param state External pointer.
#' @param entering Integer vector, columns of Z.
#' @returns For each sum, a list of columns.
#' @noRd
past_columns <- function(record, state, entering) {
  if (!has_past(record) || length(entering) == 0) {
    return(list(vector("list", length(entering))))
  }
  # Many more rows would cost much, and add little to an estimate.
  count <- held_rows(record$held)
  latest <- seq_len(count) > count - 4 * tuning$hold
  rows <- take_rows(record$held, which(latest), engine_of(record))$blocks
  hess <- solve_with(
    C_complete, surrogate(record, state, rows), record$beta,
    entering = as.integer(entering), dispersion = dispersion_of(record)
  )
  if (!record$meat) {
    return(list(hess))
  }
  # The meat is taken to be a multiple of Hess, where it is not known.
  meat <- .Call(C_state_columns, state)[[2]]
  members <- record$working$members
  for (t in seq_along(entering)) {
    j <- entering[t]
    known <- vapply(meat, entry_of, 0, j)
    column <- unpacked(hess[[t]], length(record$beta))
    column <- column * (if (column[j] > 0) known[1] / column[j] else 0)
    meat <- c(meat, list(packed(replace(column, c(j, members), known))))
    members <- c(members, j)
  }
  list(hess, utils::tail(meat, length(entering)))
}

#' A working set with fewer places
#' @param draft Draft, whose state is not changed.
#' @param size Number.
#' @noRd
with_size <- function(draft, size) {
  draft$record <- with_working(draft$record, size = size)
  with_members(draft, next_members(draft$record, NULL))
}

#' A working set of the likeliest columns, in place of all of Hess
#' @inheritParams with_size
#' @noRd
as_working_set <- function(draft, size) {
  record <- draft$record
  record <- with_origin(record, draft$state, record$beta)
  at <- expand_past(record, draft$state, record$beta)
  likeliest <- order(-at$gradient^2 / at$diagonal, na.last = NA)
  predictors <- unlist(stored_neighbours(draft, usable_focus(record)))
  likeliest <- c(predictors, likeliest)
  record <- with_working(record, size = size, members = 1L, full = FALSE)
  members <- next_members(record, likeliest)
  sums <- lapply(stored_matrices(record), function(meat) {
    .Call(C_state_select, list(
      engine = no_engine, state = draft$state, d = length(record$beta),
      columns = members, meat = meat
    ))
  })
  new_draft(with_working(record, members = members), sums)
}
