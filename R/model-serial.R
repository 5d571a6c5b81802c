# A test of serial correlation, for rows that come in clusters which the user
# has not declared. At a refresh, the latest batch has the centred scores r. The
# statistic is the sum of
#
#   r_i times the sum of the k scores before it,
#
# over the root of the sum of its squares, which allows for unequal variances.
# A trend, as from sorting the rows, also correlates those that are far apart.
# So the same sum with distant rows must be plainly smaller.

serial_part <- new_part(
  new = function(start) {
    list(serial = c(
      rows = 0, squares = 0, near = 0, near2 = 0, far = 0, far2 = 0, batch = 0
    ))
  },
  migrate = function(record, from) if (from < 4) serial_part$new(),
  ignores = setdiff(part_verbs, "migrate")
)

#' A record that has added a batch to the test, and notes if that `batch` fails
#' @param record Record that has just been refreshed.
#' @param block Block, the latest batch.
#' @noRd
with_serial_sums <- function(record, block) {
  if (length(block$y) < tuning$gather || !tests_serially(record)) {
    return(record)
  }
  own <- serial_sums(record, block)
  sums <- record$serial + own
  if (!all(is.finite(sums))) {
    return(record)
  }
  # Looking at every column is slow, so a batch that looks harmless is spared.
  suspect <- own[["near"]] > tuning$plain_z * sqrt(own[["near2"]])
  if (suspect && is_sorted(block)) {
    return(record)
  }
  sums[["batch"]] <- record$batches * is_serial(as.list(sums), record$control)
  record$serial <- sums
  record
}

#' Whether a record's rows are to be tested
#' @inheritParams with_serial_sums
#' @noRd
tests_serially <- function(record) {
  record$serial[["batch"]] == 0 && !is_clustered(record) && !one_class(record)
}

#' What a batch adds to the sums
#' @inheritParams with_serial_sums
#' @noRd
serial_sums <- function(record, block) {
  n <- min(length(block$y), tuning$serial_rows[2])
  if (length(block$y) > 10 * n) {
    block <- block_rows(block, seq_len(n))
  }
  residual <- score_rows(record, list(block), record$beta)$residual
  residual <- matrix(residual, length(block$y))[seq_len(n), , drop = FALSE]
  r <- sqrt(block$weights[seq_len(n)]) * rowSums(residual)
  r <- (r - mean(r)) / sqrt(dispersion_of(record))
  k <- tuning$serial_lags
  running <- c(0, cumsum(r))
  before <- running[1:n] - c(numeric(k), running[1:(n - k)])
  distance <- n %/% 10 + k
  near <- r * before
  far <- r * c(numeric(distance), before[1:(n - distance)])
  c(
    rows = n, squares = sum(r^2), near = sum(near), near2 = sum(near^2),
    far = sum(far), far2 = sum(far^2), batch = 0
  )
}

#' Whether the sums show that neighbours share their residuals
#' @param sums List of them.
#' @param control List of settings. A fit that forgets is expected to drift.
#' @noRd
is_serial <- function(sums, control) {
  distant <- tuning$serial_distant[1 + forgets(control)]
  sums$rows >= tuning$serial_rows[1] && isTRUE(
    sums$near > tuning$serial_z * sqrt(sums$near2) &&
      sums$far < sums$near * distant &&
      1 + 2 * sums$near / sums$squares > tuning$serial_inflation
  )
}

#' Whether a batch is in the order of its response, or of any column
#' @inheritParams with_serial_sums
#' @noRd
is_sorted <- function(block) {
  n <- length(block$y)
  rows <- unique(round(seq(1, n, length.out = tuning$gather)))
  in_order <- function(x) !is.unsorted(x) || !is.unsorted(rev(x))
  some <- block$x[rows, , drop = FALSE]
  if (isS4(some)) {
    some <- as.matrix(some[, diff(some@p) > length(rows) / 2, drop = FALSE])
  }
  ordered <- apply(some, 2, function(x) {
    in_order(x) && length(unique(x)) > length(rows) / 2
  })
  in_order(block$exit %||% block$y) || any(ordered)
}

#' Warn if an update has found such rows
#' @param before,after Records.
#' @noRd
warn_serial <- function(before, after) {
  sums <- as.list(after$serial)
  if (sums$batch > before$serial[["batch"]]) {
    correlation <- sums$near / sums$squares / tuning$serial_lags
    warn(
      "cluster", "Neighbouring rows share their residuals, with a correlation ",
      "of ", format(signif(correlation, 1)), ". Standard errors may be too ",
      "small, and selected columns false.",
      hint = paste(
        "If the rows come in groups, such as users or days, name those in",
        "`cluster`: see ?\"adiht-clusters\"."
      )
    )
  }
}
