# Whether a batch's values of a column, or of the response, are plainly unlike
# the stream's. There are five tests:
#
# units     The mean and the median of log |x|, over the non-zeros, have moved.
#           Logarithms have light tails, whatever those of x.
# constant  One value fills the batch, though neighbouring rows usually differ.
# moved     The median lies many standard deviations from the stream's mean.
#           By Chebyshev's inequality that is unlikely under any distribution.
# wild      Many values lie far out. By the same inequality, at most 1 / d^2 of
#           the stream's lie d standard deviations out; Fisher's exact test
#           compares the batch's share with that.
# missing   Nearly all values are missing, and few were, by Fisher's test again.
#
# A trend is told from a jump by von Neumann's ratio of the ranks. src/shift.c
# screens each batch, so these tests see only the columns that it suspects.
#
# A record's `typical` is NULL, or a list of the design's `columns` that are
# watched, and their `profiles`: a matrix with a column for each of them and one
# for the response, whose rows are the fields of a Profile in src/shift.h.

profile_fields <- c(
  "count", "logs", "squares", "rows", "changes", "steps", "falls", "last"
)

# The ShiftLimits of src/shift.h
shift_limits <- with(tuning, c(
  log2(shift_factor), shift_distance, changing_share, log(shift_chance),
  wild_distance, shift_values, usual_gaps
))

shift_part <- new_part(
  new = function(start) list(typical = NULL),
  # The call that screens a batch has already pooled and discounted them.
  admit = function(record, batch) if (!is.null(batch$typical)) batch["typical"],
  widen = function(record, map) {
    typical <- record$typical
    from <- base_map(record, map)$from
    if (!is.null(typical) && !is.null(from)) {
      typical$columns <- match(typical$columns + 1L, from) - 1L
      list(typical = typical_of(typical, sort(typical$columns)))
    }
  },
  merge = function(record, other) {
    columns <- sort(union(record$typical$columns, other$typical$columns))
    typical <- typical_of(other$typical, as.integer(columns))
    sums <- profile_fields != "last"
    typical$profiles <- typical$profiles +
      sums * typical_of(record$typical, typical$columns)$profiles
    list(typical = typical)
  },
  ignores = c("discount", "recentre", "absorb", "flip", "migrate"),
  loose = "typical"
)

#' A record's `typical` for other columns; a new one has a profile of zeros
#' @param typical List or `NULL`.
#' @param columns Integer vector.
#' @noRd
typical_of <- function(typical, columns) {
  if (!is.null(typical) && identical(typical$columns, columns)) {
    return(typical)
  }
  profiles <- matrix(0, length(profile_fields), length(columns) + 1)
  if (!is.null(typical)) {
    from <- c(match(columns, typical$columns), ncol(typical$profiles))
    profiles[, !is.na(from)] <- typical$profiles[, from[!is.na(from)]]
  }
  list(columns = columns, profiles = profiles)
}

#' A restored record with its `typical` checked; one that had none starts anew
#' @param record List.
#' @noRd
with_checked_typical <- function(record) {
  typical <- record[["typical"]]
  if (!is.null(typical)) {
    columns <- if (is.list(typical)) typical$columns
    template <- typical_of(NULL, integer(length(columns)))
    sound <- same_numbers(typical, template) &&
      all(columns >= 1 & columns <= length(record$columns))
    if (!sound) stop_damaged("typical")
  }
  replace(record, "typical", list(typical))
}

#' Whether a list has finite numbers, of the types and sizes of a template's
#' @param x Any object.
#' @param template List of numeric vectors and matrices.
#' @noRd
same_numbers <- function(x, template) {
  form <- \(own) list(typeof(own), length(own), dim(own))
  identical(lapply(x, form), lapply(template, form)) &&
    all(is.finite(unlist(x, use.names = FALSE)))
}

#' Add a block to the profiles
#' @param record Record that has yet to admit it.
#' @param block Block, whose values are finite.
#' @param columns Integer vector, the design's columns to watch.
#' @param after Moments, with the block.
#' @returns List of the `typical` values `before` and `after`, and the positions
#'   among them of the `suspects`; the response `y`; and where each is `at` in
#'   the moments.
#' @noRd
screen_shifts <- function(record, block, columns, after) {
  before <- typical_of(record$typical, columns)
  d <- length(record$moments$scale)
  at <- columns + 1L
  # The codes of classes are no measurements, and a status is not checked.
  y <- block$y
  if (!is.null(plan_of(record))) {
    at <- match(at, sources(record), 1L)
    y <- numeric(length(y))
  }
  at <- c(at, d + 1L)
  found <- .Call(C_shift, list(
    engine = engine_of(record), block = block, y = y, columns = columns,
    p = length(record$columns) + 0, at = at, moments = record$moments,
    after = after, profiles = before$profiles, limits = shift_limits,
    discount = discount_by(record, block), gaps = imputes(record)
  ))
  list(
    before = before, after = list(columns = columns, profiles = found$profiles),
    suspects = found$suspects, y = y, at = at
  )
}

#' The new `typical` of a fit that keeps no row: means stand for the last
#' @param screened List from `screen_shifts()`.
#' @param moments Moments, with the batch.
#' @noRd
without_last <- function(screened, moments) {
  typical <- screened$after
  typical$profiles[profile_fields == "last", ] <- moments$mean[screened$at]
  typical
}

#' What the stream's values of a suspect have been like
#' @param record Record that has yet to admit the batch.
#' @param screened List from `screen_shifts()`.
#' @param k Number, the suspect's position.
#' @param gaps Number, the share of them that were missing.
#' @returns List of the fields of its profile; the `mean` and `sd` of its values
#'   and their effective `size` in rows; the `gaps`; the stream's `updates`; and
#'   whether it is the `response`.
#' @noRd
past_values <- function(record, screened, k, gaps) {
  moments <- record$moments
  j <- screened$at[k]
  seen <- max(1 - gaps, tuning$least_observed)
  c(
    as.list(stats::setNames(screened$before$profiles[, k], profile_fields)),
    mean = moments$mean[j],
    sd = sqrt(moments$squares[j] / moments$weight / seen),
    size = seen * (moments$lag$exposure %||% effective_rows(record)),
    gaps = gaps, updates = record$updates, response = k == length(screened$at)
  )
}

#' The first of the tests that some values fail
#' @param x Double vector, in the order of the rows.
#' @param weights Double vector, theirs.
#' @param past List from `past_values()`.
#' @param may_vanish Flag: whether it is ordinary for them to be zero, or small.
#' @returns `NULL`, or a string named by the test, which says what was found.
#' @noRd
shift_in <- function(x, weights, past, may_vanish) {
  if (past$changes < tuning$shift_past) {
    return(NULL)
  }
  seen <- !is.na(x)
  if (has_gone(seen, past)) {
    return(c(missing = paste(
      "is missing in", plain(sum(!seen)), "of", plain(length(x)),
      "rows, but had few gaps or none"
    )))
  }
  if (any(seen)) shift_in_seen(x[seen], weights[seen], past, may_vanish)
}

#' The same, for values with no gaps
#' @inheritParams shift_in
#' @noRd
shift_in_seen <- function(x, weights, past, may_vanish) {
  shown <- \(value) format(signif(value, 3), big.mark = ",")
  before <- \() paste(
    "but had the mean", shown(past$mean), "and the standard deviation",
    shown(past$sd)
  )
  factor <- changed_units(x, past)
  if (is_stuck(x, past) && !(may_vanish && x[1] == 0)) {
    c(constant = paste("is", shown(x[1]), "in every row, but used to vary"))
  } else if (factor > 1 || factor < 1 && !may_vanish) {
    c(units = paste(
      "has values about", shown(signif(max(factor, 1 / factor), 1)), "times",
      if (factor > 1) "larger" else "smaller", "than before"
    ))
  } else if (has_moved(x, past)) {
    c(moved = paste0(
      "has the median ", shown(stats::median(x)), ", ", before()
    ))
  } else if (length(wild <- wild_values(x, weights, past))) {
    c(wild = paste0(
      "has ", plain(length(wild)), " values far out, such as ", shown(wild[1]),
      ", ", before()
    ))
  }
}

#' Whether a batch has plainly more rows of some kind than the stream
#'
#' It is Fisher's exact test, so a short stream proves little.
#' @param k,n Numeric vector and number: such rows in the batch, and all.
#' @param share Numeric vector, their share of the stream.
#' @param size Number of rows in the stream.
#' @noRd
outnumbers <- function(k, n, share, size) {
  size <- floor(size)
  both <- floor(k) + floor(share * size)
  chance <- stats::phyper(floor(k) - 1, both, n + size - both, n, FALSE)
  any(k >= tuning$shift_values & chance < tuning$shift_chance)
}

#' Whether a column that had few gaps has few values
#' @param seen Logical vector: whether each row has one.
#' @inheritParams shift_in
#' @noRd
has_gone <- function(seen, past) {
  n <- length(seen)
  n >= tuning$shift_rows && max(mean(seen), past$gaps) < tuning$usual_gaps &&
    outnumbers(sum(!seen), n, past$gaps, past$size / (1 - past$gaps))
}

#' The values that lie far out, furthest first, if they are too many for chance
#'
#' A trend gets there by small steps, or leaves many values on the way.
#' Unless the others are in random order, as those of a series or of clusters
#' are not, a run of them is one draw.
#' @inheritParams shift_in
#' @noRd
wild_values <- function(x, weights, past) {
  # The 1 of a rare level is many standard deviations out, but only one step.
  distance <- abs(x - past$mean) / max(past$sd, 2^(past$steps / past$changes))
  far <- distance > tuning$wild_distance
  near <- distance <= tuning$shift_distance
  leaps <- sum(abs(diff(far - near)) == 2)
  if (leaps == 0 || sum(!far & !near) > sum(far) / 3) {
    return(NULL)
  }
  rows <- which(far)[order(-distance[far])]
  # The standard deviation is weighted, so light rows count for less.
  k <- pmin(seq_along(rows), cumsum(weights[rows]) / mean(weights) + 1 / 2)
  if (sum(near) < tuning$shift_rows ||
    roughness(x[near]) < tuning$rough_series) {
    k <- k * min(leaps / 2 / length(rows), 1)
  }
  share <- (past$sd / (x[rows] - past$mean))^2
  if (outnumbers(k, length(x), share, past$size)) x[rows]
}

#' Whether values are constant, beyond chance
#'
#' If a share q of neighbours differ, no value has a chance above sqrt(1 - q).
#' A column with a small q may be sorted, or a level that comes in spells. The
#' response has no such excuse, however rare its events.
#' @inheritParams shift_in
#' @noRd
is_stuck <- function(x, past) {
  q <- past$changes / (past$rows + 3)
  all(x == x[1]) && (past$response || q >= tuning$changing_share) &&
    (1 - q)^((length(x) - 1) / 2) < tuning$shift_chance
}

#' The factor by which values have plainly changed in size; 1 if they have not
#' @inheritParams shift_in
#' @noRd
changed_units <- function(x, past) {
  logs <- log2(abs(x[x != 0]))
  if (length(logs) < tuning$shift_values || past$count == 0) {
    return(1)
  }
  centre <- past$logs / past$count
  spread <- sqrt(max(past$squares / past$count - centre^2, 0))
  # Repeated values may be one draw, and the mean of a few has a longer tail.
  draws <- length(unique(logs))
  z <- tuning$shift_z * (1 + 1 / draws)^2
  error <- sqrt(1 / draws + 1 / min(past$count, past$changes))
  least <- max(
    log2(tuning$shift_factor), spread * max(z * error, tuning$shift_spreads)
  )
  gaps <- c(mean(logs), stats::median(logs)) - centre
  plain <- abs(gaps[1]) > least &&
    gaps[2] * sign(gaps[1]) > log2(tuning$shift_factor)
  jumps <- plain && steps_agree(x, past, sign(gaps[1])) &&
    !continues(x, past$last)
  if (jumps) 2^gaps[1] else 1
}

#' Whether the steps between rows have changed in size too
#'
#' Those of a series that wanders near zero, or away from it, have not.
#' @inheritParams shift_in
#' @param direction Number: 1 for larger, -1 for smaller.
#' @noRd
steps_agree <- function(x, past, direction) {
  steps <- abs(diff(x))
  gap <- mean(log2(steps[steps > 0])) - past$steps / past$changes
  !isFALSE(gap * direction > log2(tuning$shift_factor))
}

#' Whether values are a smooth series that starts about where the last one ended
#' @inheritParams shift_in
#' @param last Number.
#' @noRd
continues <- function(x, last) {
  near <- (tuning$shift_factor - 1) * min(abs(c(x[1], last)))
  reach <- diff(range(x)) * max(1 / 2, tuning$shift_values / length(x))
  roughness(x) < tuning$smooth_series && abs(x[1] - last) <= max(near, reach)
}

#' Von Neumann's ratio of the ranks, halved: near 1 in random order, 0 if sorted
#' @inheritParams shift_in
#' @noRd
roughness <- function(x) {
  ranks <- rank(x)
  mean(diff(ranks)^2) / max(2 * stats::var(ranks), 1e-300)
}

#' Whether values lie far from the stream's, and are not a series
#'
#' A column that has never fallen from one batch to the next may be a time,
#' which can skip ahead. In the second batch that is not yet known.
#' @inheritParams shift_in
#' @noRd
has_moved <- function(x, past) {
  n <- length(x)
  gap <- stats::median(x) - past$mean
  spread <- stats::mad(x)
  rises <- gap > 0 && past$falls == 0
  far <- if (rises) tuning$skip_distance else tuning$shift_distance
  all(
    !rises || past$updates == 1,
    min(n, past$size) >= tuning$shift_rows, spread > 0,
    past$changes >= tuning$changing_share * past$rows,
    abs(gap) > max(far * past$sd, tuning$shift_distance / 2 * spread)
  ) && roughness(x) > 1 - 3 / sqrt(n)
}

#' The new `typical`, in which a shifted batch counts as much as the past
#'
#' So the next batch may be like either.
#' @param record Record that has yet to admit the batch.
#' @param block Block.
#' @param screened List from `screen_shifts()`.
#' @param shifted Integer vector, positions among the profiles.
#' @param tests Character vector, the test that each failed.
#' @noRd
accept_shifts <- function(record, block, screened, shifted, tests) {
  typical <- screened$after
  sums <- !profile_fields %in% c("falls", "last")
  for (k in shifted) {
    past <- discount_by(record, block) * sums * screened$before$profiles[, k]
    own <- typical$profiles[, k] - past
    typical$profiles[, k] <- own + past * min(own[1] / past[1], 1, na.rm = TRUE)
  }
  varied <- profile_fields %in% c("changes", "steps")
  typical$profiles[varied, shifted[tests != "units"]] <- 0
  typical
}

#' The design's columns that have a profile
#' @param record Record.
#' @noRd
watched_columns <- function(record) as.integer(record$typical$columns)
