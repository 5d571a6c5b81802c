# The linearisation error: by how much the summary misses the loss of the
# released rows. It is measured by the difference estimator of survey sampling.
# With l a row's loss, q its expansion and p its chance of being in the
# subsample, the sum of (l - q) / p over the subsample estimates it without
# bias.

#' The subsample's rows, each with the weight of all that it stands for
#' @param record Record.
#' @param share Number that multiplies those weights.
#' @noRd
weighted_sample <- function(record, share = 1) {
  reweighted(record$subsample$rows, share * sampling_weights(record))
}

#' A record whose subsample overstates no rare column of the support
#'
#' A sampled row may stand for more rows than its column has. Taking their
#' expansions out of Hess would then leave a negative curvature. So the weights
#' are calibrated to the known diagonal of Hess, as in a ratio estimator.
#' @inheritParams linearisation_error
#' @noRd
calibrated <- function(record, state) {
  record <- with_calibration(record, NULL)
  rows <- record$subsample$rows
  columns <- setdiff(support_of(record), seq_len(1 + level_count(record)))
  curvature <- sampling_weights(record) * record$subsample$notes$curvature
  at <- expand(
    surrogate(record, state, rows), record$beta, columns, list(own = curvature)
  )
  ratio <- at$also$own[, 2] /
    expand_past(record, state, record$beta, columns)$diagonal
  over <- which(ratio > 1 & is.finite(ratio))
  carried <- do.call(rbind, lapply(rows, function(block) {
    as.matrix(block$x[, sources(record)[columns[over]] - 1, drop = FALSE]) != 0
  }))
  excess <- rep(1, sampled_rows(record))
  for (k in which(colSums(carried) < tuning$gather)) {
    excess[carried[, k]] <- pmax(excess[carried[, k]], ratio[over[k]])
  }
  with_calibration(record, excess)
}

#' Each sampled row's loss and its expansion, at some coefficients
#' @param record Record with a subsample.
#' @param beta Double vector.
#' @returns List of the weighted `value` and `slope` of the losses, and of the
#'   same for the expansions, which are `linear_`.
#' @noRd
sampled_losses <- function(record, beta) {
  notes <- record$subsample$notes
  w <- stacked(record$subsample$rows, "weights")
  at <- score_rows(record, record$subsample$rows, beta)
  move <- c(at$eta) - notes$eta
  change <- notes$curvature * move
  if (!is.null(notes$link)) {
    change <- change -
      notes$link * (rowSums(notes$link * move) - notes$link * move)
  }
  list(
    value = w * c(at$deviance) / 2, slope = -w * matrix(at$residual, length(w)),
    linear_value = c(notes$value) + rowSums(move * (notes$slope + change / 2)),
    linear_slope = notes$slope + change
  )
}

#' The estimated error in the summary, at some coefficients
#' @param record Record with a subsample.
#' @param state External pointer.
#' @param beta Double vector.
#' @param columns Integer vector from 1.
#' @param summary Flag: if not, the subsample replaces the summary.
#' @returns List of the error in its `gradient`; a function that turns a
#'   gradient into `moves` of the coefficients, in standard errors; the sampling
#'   `noise` in those; and the share of their squares that is `signal`.
#' @noRd
linearisation_error <- function(record, state, beta, columns, summary = TRUE) {
  at <- sampled_losses(record, beta)
  weights <- sampling_weights(record)
  each <- at$slope - summary * at$linear_slope
  variance <- weights * (weights - 1) * each^2
  sampled <- surrogate(record, state, record$subsample$rows)
  sums <- expand(
    sampled, beta, columns, list(total = weights * each, variance = variance)
  )$also
  all <- expand(surrogate(record, state), beta, columns, list(own = NULL))
  hess <- if (length(columns) <= tuning$joint_errors) {
    hessian_on(list(record = record, state = state), columns, all)
  }
  found <- if (length(hess) && is.finite(sum(hess))) {
    joint_moves(record, hess, gram(sampled, columns, variance))
  } else {
    marginal_moves(record, all, sums$variance)
  }
  signal <- 1 - sum(found$noise^2) / sum(found$moves(sums$total[, 1])^2)
  c(found, list(
    gradient = sums$total[, 1], signal = max(signal, 0, na.rm = TRUE)
  ))
}

#' How an error in the gradient `moves` the coefficients, and their `noise`
#'
#' Small errors in all of a factor's columns may be a large one in its baseline.
#' @param record Record.
#' @param hess,variance Matrices: the Hessian, and the covariance of that error.
#' @noRd
joint_moves <- function(record, hess, variance) {
  inverse <- semidefinite_inverse(hess)
  rows <- inverse / sqrt(pmax(diag(inverse) * dispersion_of(record), 1e-300))
  list(
    moves = function(gradient) drop(rows %*% gradient),
    noise = sqrt(pmax(rowSums((rows %*% variance) * rows), 0))
  )
}

#' The same for each column alone, given the intercept
#' @inheritParams joint_moves
#' @param at List from `expand()`, with the rows' `own` sums.
#' @param variances Matrix, the score moments of that error.
#' @noRd
marginal_moves <- function(record, at, variances) {
  own <- centred(record, variances, at, at$first + at$also$own[, 1])
  spread <- sqrt(pmax(own$information * dispersion_of(record), 1e-300))
  list(
    moves = function(gradient) (gradient - own$middle * gradient[1]) / spread,
    noise = sqrt(own$variance) / spread
  )
}

#' That error's `value` and its `gradient` alone, in all the columns
#'
#' A rare column's may rest on one sampled row, which stands for hundreds that
#' lack the column. So outside the support each is shrunk by the larger of
#' 1 - v / g^2 and 1 / (1 + v / I), for an error g with sampling variance v and
#' the column's information I. A plain error, or one with little noise, stays.
#' @inheritParams linearisation_error
#' @noRd
error_tangent <- function(record, state, beta) {
  at <- sampled_losses(record, beta)
  weights <- sampling_weights(record)
  each <- at$slope - at$linear_slope
  sums <- solve_with(
    C_row_sums, surrogate(record, state, record$subsample$rows), NULL,
    linear = weights * each, squares = weights * (weights - 1) * each^2
  )
  sums$squares[c(1, support_of(record))] <- 0
  own <- which(sums$squares > 0)
  information <- record$information * dispersion_of(record) *
    record$moments$scale[own]^2
  variance <- sums$squares[own]
  # The part that goes with the intercept's error is not shrunk.
  shared <- (record$moments$mean[own] - record$centre[own]) *
    sums$linear[rep_len(anchors(record), length(beta))[own]]
  rest <- sums$linear[own] - shared
  sums$linear[own] <- shared + rest * pmax(
    1 - variance / rest^2, 1 / (1 + variance / information), 0,
    na.rm = TRUE
  )
  list(
    value = sum(weights * (at$value - at$linear_value)), gradient = sums$linear
  )
}

#' The deviance at a draft's estimate, with all its estimated error removed
#' @param draft Draft.
#' @returns List of that `value`; and, if there is a subsample, what tells that
#'   `sample` from others, and the sampling `noise` that each of its rows adds.
#' @noRd
corrected_deviance <- function(draft) {
  record <- with_correction(draft$record)
  value <- 2 * expand(surrogate(record, draft$state), record$beta, 1)$value
  if (sampled_rows(record) == 0) {
    return(list(value = value))
  }
  at <- sampled_losses(record, record$beta)
  weights <- sampling_weights(record)
  error <- 2 * weights * (at$value - at$linear_value)
  list(
    value = value + sum(error), noise = sqrt(1 - 1 / weights) * error,
    sample = record$subsample$notes$priority
  )
}

#' The root mean square error in each coefficient, once a share is removed
#' @param error List from `linearisation_error()`.
#' @param share Number.
#' @noRd
error_left <- function(error, share) {
  bias <- (1 - share) * sqrt(error$signal) * error$moves(error$gradient)
  sqrt(bias^2 + (max(share, 1 - error$signal) * error$noise)^2)
}

#' A rough size for the error where there is no subsample, in standard errors
#'
#' A row whose linear predictor has moved by m has an error of the order of m^2
#' in its standardised score, and at worst these all add up.
#' @inheritParams linearisation_error
#' @noRd
unmeasured_error <- function(record, state) {
  if (!has_past(record)) {
    return(0)
  }
  loss_of(record)$remainder(remainder_bound(record, state))
}

#' That size, for any loss
#' @inheritParams linearisation_error
#' @noRd
remainder_bound <- function(record, state) {
  moved <- abs(record$past$moved + distance_to(record, state, record$beta))
  steepness <- sqrt(
    record$information / record$exposure[1] / dispersion_of(record)
  )
  error <- moved / dispersion_of(record) / sqrt(4 * effective_rows(record))
  min(max(error / max(steepness, 1), 0, na.rm = TRUE), 1e100)
}

#' Downweight the released rows, if the estimate is far from their expansion
#'
#' With no subsample their error cannot be corrected, nor with the small one of
#' a fit that must release rows early. It is then noise, like the response's,
#' and they get the inverse-variance weight for it.
#' @inheritParams linearisation_error
#' @noRd
discounted_for_jump <- function(record, state, beta) {
  # With no rows in hand, there are none to weigh the others against.
  if (!summary_can_mislead(record) || record$in_hand == 0) {
    return(record)
  }
  curvature <- expand_past(record, state, beta, 1)$diagonal
  jump <- (distance_to(record, state, beta) + min(record$past$moved, 0)) /
    curvature
  w <- stacked(record$held, "weights")
  usual <- sum(w * score_rows(record, record$held, beta)$curvature) / sum(w)
  steepness <- min(usual * mean_weight(record) / dispersion_of(record), 1 / 4)
  least <- tuning$least_weight[1 + (sampled_rows(record) > 0)]
  weight <- max(
    1 / (1 + tuning$jump_cost * steepness * max(jump, 0)^2),
    least * usual * (record$moments$weight - sum(w)) / curvature, least^2,
    na.rm = TRUE
  )
  if (weight >= 1) {
    return(record)
  }
  record <- with_less_weight(with_origin(record, state, beta), weight)
  with_sample_weight(record, weight)
}

#' An Estimate that the summary can judge
#'
#' The summary is a Taylor series about its origin. It understates the loss of a
#' model that lacks many of the origin's effects, and correcting it so far out
#' diverges. So the search starts again there, at ever lower thresholds.
#' @inheritParams solve_rule
#' @param record Record.
#' @param result Estimate under that rule.
#' @noRd
within_trust_region <- function(record, f, rule, result) {
  if (rule$penalty != "hard" || !summary_can_mislead(record)) {
    return(result)
  }
  origin <- record$past$origin
  # A group is in a model whole, or not at all.
  rest <- setdiff(with_groups(record, nonzeros(origin)), nonzeros(origin))
  origin[rest] <- 1e-9 / f$scale[rest]
  origin[f$role == excluded] <- 0
  start <- resume(f, origin, origin)
  most <- start$deviance +
    tuning$trust_region * f$n * dispersion_at(f$criterion, start$deviance)
  for (level in 2^-(seq_len(tuning$rounds) - 1)) {
    if (!isTRUE(result$deviance > most)) {
      break
    }
    result <- solve_rule(f, start, replace(rule, "level", level))
  }
  result
}

#' The error that is left in each coefficient of the support, in standard errors
#' @param record Record.
#' @returns Named double vector.
#' @noRd
remaining_error <- function(record) {
  support <- setdiff(shown_support(record), at_bounds(record))
  stats::setNames(record$error[support], all_names(record, support))
}

#' What such errors mean, and their remedy; `NULL` if they are small
#' @param error Named double vector.
#' @param bar Number, the least that is not small.
#' @returns Two strings.
#' @noRd
explain_error <- function(error, bar = tuning$warned_error) {
  count <- sum(error > bar)
  if (count > 0) {
    c(
      paste0(
        "Summarising the rows may have moved ",
        ticked(names(which.max(error))), " by about ",
        format(signif(max(error), 2)), " standard errors from an exact fit",
        if (count > 1) paste(", and", counted(count - 1, "other"), "less"), "."
      ),
      paste(
        "Give `adiht_stream()` more `passes`; or shuffle the rows, or raise",
        "`hold` in `adiht_control()`."
      )
    )
  }
}

#' The same, if a smoothed loss took its width from too few residuals
#' @param record Record.
#' @noRd
explain_start <- function(record) {
  # It does no harm until more rows come.
  before <- record$nobs - log_last(record$history)[2]
  few <- before > 0 && before < 2 * (parameter_count(record) + 2)
  if (few && has_past(record) && record$noise$scale > 0 &&
    isTRUE(record$control$hold < before)) {
    c(
      "Rows were expanded before enough had come to show the noise's scale.",
      "Start with a larger batch, or raise `hold` in `adiht_control()`."
    )
  }
}

#' The same, if the estimate rests on how a capped loss treats an outlier
#' @param record Record.
#' @param state External pointer.
#' @noRd
explain_outliers <- function(record, state) {
  rows <- record$held
  if (length(rows) == 0 || !isTRUE(loss_of(record)$core(record, rows)$capped)) {
    return(NULL)
  }
  posterior <- posterior_of(record, surrogate(record, state), rounds = 0)
  variance <- row_risks(with_posterior(record, posterior), state, rows)$variance
  pull <- abs(score_rows(record, rows, record$beta)$residual) * sqrt(variance)
  count <- sum(pull > tuning$outlier_pull)
  if (count > 0) {
    c(
      paste0(
        "The estimate is swayed by ", counted(count, "row"), " far out in a ",
        "column's tail. With this link it may then not be unique."
      ),
      "Transform any heavy-tailed column, or use the logit link."
    )
  }
}
