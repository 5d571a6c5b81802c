# The `posterior` under which rows are judged and expanded until the next
# refresh: see src/posterior.h. It is the fit's own, or else its `pilot`: the
# posterior of a pilot, or of the pass before. A pilot also has its number of
# `rows`, whether they were `spread` over the whole source, and the share of the
# source that is `unseen` by it.
#
# The columns in `joint` have a joint normal posterior. Each other column is
# described alone, by a column of the matrix `reach`.

posterior_part <- new_part(
  new = function(start) list(pilot = NULL, posterior = NULL),
  widen = function(record, map) {
    lapply(record[c("pilot", "posterior")], widened_posterior, map)
  },
  recentre = function(record, centre) {
    shift <- centre - record$centre
    lapply(record[c("pilot", "posterior")], shifted_posterior, shift, record)
  },
  merge = function(record, other) list(posterior = NULL),
  flip = function(record, mirror) posterior_part$new(),
  migrate = function(record, from) {
    if (from < 4) list(pilot = record$pilot, posterior = NULL)
  },
  ignores = c("admit", "discount", "absorb")
)

#' A posterior that knows nothing of some columns, which have been zero
#' @param posterior Posterior.
#' @param columns Integer vector.
#' @noRd
with_unknown <- function(posterior, columns) {
  posterior$reach[, columns] <- c(0, 0, 1e6)
  posterior
}

#' The same posterior on other columns; `NULL` if they cannot express it
#' @param posterior Posterior or `NULL`.
#' @param map Map.
#' @noRd
widened_posterior <- function(posterior, map) {
  joint <- match(posterior$joint, map$from)
  if (!is.null(posterior) && is.null(map$mix) && !anyNA(joint)) {
    posterior$reach <- posterior$reach[, map$from, drop = FALSE]
    posterior[c("mean", "joint")] <- list(pick(posterior$mean, map$from), joint)
    with_unknown(posterior, which(is.na(map$from)))
  }
}

#' The same posterior, after the centres have moved
#' @inheritParams widened_posterior
#' @param shift Double vector.
#' @param record Record.
#' @noRd
shifted_posterior <- function(posterior, shift, record) {
  if (!is.null(posterior) && any(shift != 0)) {
    joint <- posterior$joint
    posterior$mean <- shift_beta(posterior$mean, shift, anchors(record))
    posterior$probes <- shift_beta(
      posterior$probes, shift[joint], anchors(record, joint)
    )
    posterior$reach[1, ] <- posterior$reach[1, ] - shift
  }
  posterior
}

#' Set the pilot, which is then the posterior too
#' @param record Record.
#' @param pilot Posterior or `NULL`.
#' @noRd
with_pilot <- function(record, pilot) {
  replace(record, c("pilot", "posterior"), list(pilot))
}

#' Set the posterior
#' @param record Record.
#' @param posterior Posterior.
#' @noRd
with_posterior <- function(record, posterior) {
  replace(record, "posterior", list(posterior))
}
