# The marks of summary(), on selected columns whose printed line may mislead.
#
# A biased estimate is found by Hausman's test: its difference from the debiased
# one, over the standard error of that difference. A column that another could
# replace is one that is no longer significant once the other is let in.

#' The marked coefficients
#' @param fit A fit.
#' @param type String, as for [summary.adiht()].
#' @param sandwich Flag.
#' @returns Data frame of each `term`, its `debiased` estimate and its
#'   `stand_in`, either of which may be `NA`; or `NULL` if there are too many
#'   coefficients to check.
#' @noRd
marks_of <- function(fit, type, sandwich) {
  record <- read_record(fit)
  draft <- draft_of(fit)
  intercepts <- seq_len(1 + level_count(record))
  targets <- setdiff(
    shown_support(draft$record),
    c(intercepts, focus_of(record), at_bounds(record))
  )
  marks <- data.frame(
    term = all_names(record, targets),
    debiased = rep(NA_real_, length(targets)),
    stand_in = rep(NA_character_, length(targets))
  )
  if (length(targets) == 0 || record$moments$free == 0) {
    return(marks[0, ])
  }
  if (length(support_of(record)) > tuning$most_marked) {
    return(NULL)
  }
  neighbours <- stored_neighbours(draft, targets)
  others <- with_groups(record, unique(unlist(neighbours)))
  if (length(others) == 0) {
    return(marks[0, ])
  }
  view <- inference_view(fit, record, targets, "selected", others)
  view$neighbours <- lapply(neighbours, match, view$columns)
  noise <- score_variance(view, sandwich)
  printed <- precision_rows(view, "selected")
  if (type == "selected") {
    marks$debiased <- differing_estimates(
      printed, precision_rows(view, "debiased"), noise
    )
  }
  z <- vapply(printed, `[[`, 0, "estimate") / sqrt(diag(noise$of(printed)))
  found <- stand_ins(view, match(others, view$columns), z, threshold_of(record))
  found[kept(record)[targets - 1]] <- NA
  marks$stand_in <- record$columns[sources(record)[view$columns[found]] - 1]
  marks <- marks[!is.na(marks$debiased) | !is.na(marks$stand_in), ]
  `rownames<-`(marks, NULL)
}

#' The debiased estimates that differ materially from the printed; else `NA`
#'
#' The tests share their level, by Bonferroni's rule, among the estimates that
#' could differ so.
#' @param printed,debiased Lists from `precision_rows()`.
#' @param noise List from `score_variance()`.
#' @noRd
differing_estimates <- function(printed, debiased, noise) {
  rows <- c(printed, debiased)
  estimates <- matrix(vapply(rows, `[[`, 0, "estimate"), ncol = 2)
  v <- noise$of(rows)
  own <- seq_along(printed)
  other <- own + length(own)
  error <- sqrt(diag(v)[own])
  gap <- abs(estimates[, 1] - estimates[, 2]) / error
  spread <- diag(v)[own] + diag(v)[other] - 2 * v[cbind(own, other)]
  spread <- sqrt(pmax(spread, 0)) / error
  tests <- sum(spread * tuning$plain_z > tuning$material_gap, na.rm = TRUE)
  bar <- stats::qt(1 - tuning$mark_level / 2 / max(tests, 1), noise$df)
  differs <- gap > pmax(bar * spread, tuning$material_gap)
  replace(estimates[, 2], !differs %in% TRUE, NA)
}

#' For each target, an unselected column that would fit nearly as well; or `NA`
#'
#' With B the inverse of Hess on the support, dropping j costs b_j^2 / B_jj.
#' Column k then gains its squared score over its variance, less what it would
#' have gained beside j. A group's costs and gains are summed.
#' @param view View.
#' @param others Integer vector, the candidates.
#' @param z Double vector, the statistics of the view's targets.
#' @param threshold Number, on a squared z statistic.
#' @noRd
stand_ins <- function(view, others, z, threshold) {
  record <- view$record
  support <- setdiff(support_of(record), at_bounds(record))
  inverse <- invert_block(view, support)
  hess <- stored_block(record, view$state, c(support, others))
  own <- seq_along(support)
  cross <- hess[own, -own, drop = FALSE]
  slopes <- inverse %*% cross
  left <- diag(hess)[-own] - colSums(cross * slopes)
  gradient <- view$gradient[support]
  score <- drop(crossprod(slopes, gradient)) - view$gradient[others]
  # Of a dependent column, only rounding is left.
  rounding <- sqrt(.Machine$double.eps) * diag(hess)[-own]
  score[left < rounding] <- 0
  left <- pmax(left, rounding)
  beta <- record$beta[support] - drop(inverse %*% gradient)
  group <- record$group %||% seq_along(record$beta)
  j <- match(view$targets, support)
  a <- t(slopes[j, , drop = FALSE]) # a row for each candidate
  b <- rep(beta[j], each = nrow(a))
  v <- rep(diag(inverse)[j], each = nrow(a))
  gain <- (score + a * b / v)^2 / (left + a^2 / v) - score^2 / left
  gain <- gain / (b^2 / v) * rep(z^2, each = nrow(a))
  gain[!is.finite(gain)] <- 0
  if (anyDuplicated(group[others])) {
    gain[] <- apply(gain, 2, \(own) stats::ave(own, group[others], FUN = max))
  }
  gain <- rowsum(t(gain), group[view$targets], reorder = FALSE)
  cost <- rowsum(z^2, group[view$targets], reorder = FALSE, na.rm = TRUE)
  best <- max.col(gain, "first")
  # A stand-in for a weak column must itself have some evidence.
  least <- pmax(
    cost - stats::qchisq(1 - tuning$mark_level, 1),
    tuning$lower_threshold * threshold
  )
  found <- ifelse(gain[cbind(seq_along(best), best)] > least, others[best], NA)
  as.integer(found)[match(group[view$targets], unique(group[view$targets]))]
}

#' The names of coefficients, each with its marks
#' @param names Character vector.
#' @param marks Data frame from `marks_of()`, or `NULL`.
#' @noRd
with_marks <- function(names, marks) {
  has <- \(mark) names %in% marks$term[!is.na(mark)]
  paste0(
    names, ifelse(has(marks$debiased), " !", ""),
    ifelse(has(marks$stand_in), " ~", "")
  )
}

#' The lines that explain the marks of the printed coefficients
#' @param marks Data frame from `marks_of()`.
#' @param digits Number.
#' @noRd
explain_marks <- function(marks, digits) {
  biased <- marks[!is.na(marks$debiased), ]
  replaced <- marks[!is.na(marks$stand_in), ]
  c(
    sprintf(
      "! `%s` is %s if debiased: columns that were left out may bias it.",
      biased$term, vapply(biased$debiased, format, "", digits = digits)
    ),
    sprintf(
      "~ `%s` could be replaced by `%s`, which fits about as well.",
      replaced$term, replaced$stand_in
    )
  )
}
