# A refit: a new estimate from the same summaries, under another Specification.
#
# A Specification is a list of the arguments of adiht() that the summaries do
# not depend on. To add one, name it in `specification_of()`, apply it in
# `specified()`, and give update() the argument.

#' The Specification of a record
#' @param record Record.
#' @param renamed `NULL`, or what its columns and terms are now called, if they
#'   stay: see encoding-refit.R.
#' @noRd
specification_of <- function(record, renamed = NULL) {
  now <- function(names) unname(renamed[names] %||% names)
  named_now <- function(x) {
    if (!is.null(names(x))) {
      x <- stats::setNames(x, now(names(x)))[!is.na(now(names(x)))]
    }
    if (length(x)) x
  }
  keep <- encoding_of(record)$kept(record)
  constraints <- record$constraints
  c(tuning_arguments(record), list(
    keep = if (isTRUE(keep)) keep else setdiff(now(keep), NA),
    groups = named_now(constraints$groups),
    lower = named_now(constraints$lower), upper = named_now(constraints$upper),
    focus = named_now(constraints$focus), control = list()
  ))
}

#' A new fit from the summaries of another
#' @param fit A fit, which is not changed.
#' @param formula Formula or `NULL`.
#' @param changes Named list: some of a Specification, as the user gave them.
#' @noRd
refit <- function(fit, formula, changes) {
  old <- draft_of(fit)
  record <- old$record
  if (record$nobs == 0) {
    abort("argument", "The fit has seen no rows, so there is nothing to refit.")
  }
  map <- if (!is.null(formula)) encoding_of(record)$smaller(record, formula)
  spec <- specification_of(record, map$renamed)
  spec[names(changes)] <- changes
  settings <- do.call(check_settings, c(
    record["family"], spec[c("tune", "penalty")],
    list(
      intercept = map$intercept %||% record$intercept,
      control = changed_control(record, spec$control),
      constraints = spec[c("groups", "lower", "upper", "focus")]
    )
  ), quote = TRUE)
  draft <- restricted(old, map, settings$intercept)
  draft$record <- specified(draft$record, settings, spec, record)
  draft <- solved_afresh(draft, old)
  if (!identical(settings$control$hold, record$control$hold)) {
    most <- room_for_rows(draft$record)$sampled
    draft$record <- with_fewer_sampled(draft$record, most)
    draft <- release(draft)
  }
  draft$record <- with_last_solved(warn_refit(draft$record))
  commit(draft$state, draft)
  as_fit(draft$state)
}

#' The `control` of a refit
#' @param record Record.
#' @param control Any object: an `adiht_control`, or a list of what changes.
#' @noRd
changed_control <- function(record, control) {
  old <- record$control
  if (!is.list(control) || !all(nzchar(methods::allNames(control)))) {
    abort_argument("control", "an `adiht_control` or a named list", control)
  }
  new <- do.call(adiht_control, replace(old, names(control), control))
  fixed <- c("schedule", "working_set", "sandwich", "weighting")
  sampled <- \(own) room_for_rows(replace(record, "control", list(own)))$sampled
  refused <- c(
    !mapply(same_meaning, old[fixed], new[fixed]),
    c(forget = old$forget < 1, half_life = !is.null(old$half_life)) &
      !forgets(new),
    open_columns = isTRUE(old$open_columns) != new$open_columns,
    hold = has_past(record) && sampled(old) == 0 && sampled(new) > 0
  )
  if (any(refused)) {
    abort(
      "argument", "A refit cannot change ", ticked(names(which(refused))),
      " in this way: the summaries were made under the old value.",
      hint = "To change only some settings, list them: `list(threads = 1)`."
    )
  }
  new
}

#' A Draft with its own sums, on the columns of a smaller model
#'
#' The summary is a quadratic. Written about an origin that is zero in the
#' columns that go, it only loses their rows and columns.
#' @param draft Draft, whose state is not changed.
#' @param map Map, or `NULL` for the same columns.
#' @param intercept Flag.
#' @noRd
restricted <- function(draft, map, intercept) {
  record <- draft$record
  if (intercept > record$intercept) {
    abort_refit("the fit has no intercept.")
  }
  same <- list(from = seq_len(length(record$columns) + 1))
  map <- map %||% same
  source <- sources(record)
  if (intercept < record$intercept || !is.null(map$mix)) {
    centred <- intercept & map$centred[source] %||% FALSE
    draft <- moved_to(reshaped(draft, same), record$centre * centred)
    record <- draft$record
  }
  stays <- source %in% map$from
  point <- record$beta * (stays & (source > 1 | intercept))
  record <- with_beta(with_origin(record, draft$state, point), point)
  draft$record <- with_settings(with_pilot(record, NULL), intercept = intercept)
  if (!is.null(members(record))) {
    own <- members(record)
    draft <- with_members(draft, union(1L, own[stays[own]]))
  }
  reshaped(draft, map)
}

#' A record under a Specification
#' @param record Record, with the new columns.
#' @param settings Settings.
#' @param spec Specification.
#' @param old Record of the fit that is refitted.
#' @noRd
specified <- function(record, settings, spec, old) {
  encoding <- encoding_of(record)
  record <- do.call(with_settings, c(
    list(record), settings[c("tune", "penalties", "control")],
    encoding$keeping(record, spec$keep)
  ))
  record <- with_given_constraints(
    record, settings$constraints, encoding$owners(record),
    encoding$labels(record)
  )
  check_memory(length(record$columns), record, "object")
  outside <- setdiff(support_of(record), storage_of(record)$stored(record))
  if (length(outside) && has_past(record) ||
    any(sum(record$keep) > working_size(record))) {
    check_full_storage(record, "Keeping those columns")
  }
  named <- function(own) all_names(own, focus_of(own))
  if (has_past(record) && !all(named(record) %in% named(old))) {
    check_full_storage(record, "A new `focus`")
  }
  same <- c("tune", "penalties", "intercept")
  record <- with_stale_tuner(record, identical(record[same], old[same]))
  # The roles follow from `keep`; the monitor knew another model's losses.
  fresh <- c(
    moments_part$merge(record, moments_part$new(record)), monitor_part$new(),
    warned = FALSE
  )
  replace(record, names(fresh), fresh)
}

#' A refit's Draft with its estimate
#'
#' What the released rows left of their residuals was the old model's. A first
#' estimate shows how that has changed.
#' @param draft Draft from `restricted()`, with its Specification.
#' @param old Draft of the fit that is refitted.
#' @noRd
solved_afresh <- function(draft, old) {
  solve <- function(draft) {
    draft$record <- with_unsearched(draft$record, Inf)
    draft <- corrected(storage_of(draft$record)$estimate(draft))
    replace(draft, "record", list(with_unsearched(draft$record, 0)))
  }
  draft <- solve(draft)
  if (!has_past(draft$record)) {
    return(draft)
  }
  before <- released_noise(old$record, old$state)
  after <- released_noise(draft$record, draft$state)
  growth <- after$level / before$level
  draft$record <- with_other_residuals(
    draft$record, after$residuals - before$residuals,
    growth * before$scores / after$scores
  )
  share <- 1 - draft$record$in_hand / draft$record$nobs
  bend <- (after$curvature / before$curvature)^share
  warn_stale_errors(draft$record, growth, bend)
  draft <- solve(draft)
  record <- draft$record
  if (sampled_rows(record) == 0) {
    error <- unmeasured_error(record, draft$state)
    draft$record <- with_error(record, support_of(record), error)
  } else {
    # The two deviances get the same sampling error, which then cancels.
    wanted <- old$record$deviance - corrected_deviance(old)$value +
      corrected_deviance(draft)$value
    draft$record <- with_deviance(record, draft$state, wanted)
  }
  draft
}

#' Warn if a refit's standard errors rest on rows expanded for another model
#'
#' A variance goes with the inverse of the curvature. A cluster's score is moved
#' along the old curvature too, so its variance is off by about the square. It
#' follows the new residuals only for a quadratic loss, with whole Hessians.
#' @param record Record of the refit, which has released rows.
#' @param growth,bend Numbers, new over old: the scores' variance per unit of
#'   information, and the total curvature.
#' @noRd
warn_stale_errors <- function(record, growth, bend) {
  changed <- \(ratio) isTRUE(abs(log(ratio)) > tuning$changed_meat)
  finding <- if (is_clustered(record)) {
    exact <- summary_is_exact(record) && record$clusters$whole
    unmeasured <- sampled_rows(record) == 0 &&
      any(remaining_error(record) > warned_error(record, TRUE))
    if (!exact && any(changed(growth), changed(bend^2), unmeasured)) {
      paste(
        "The cluster-robust standard errors rest on the scores of the old fit,",
        "and may be far too large or too small."
      )
    }
  } else if (record$meat && changed(growth)) {
    paste0(
      "The sandwich errors rest on the residuals of the old fit, and should ",
      "be about ", format(signif(sqrt(growth / bend), 2)), " times as large."
    )
  } else if (changed(bend)) {
    paste0(
      "The standard errors rest on the curvature of the old fit, and should ",
      "be about ", format(signif(sqrt(1 / bend), 2)), " times as large."
    )
  }
  if (length(finding)) {
    hint <- "For its intervals, start a new fit of this model."
    warn("refit", finding, hint = hint)
  }
}

#' What the released rows show of the noise at a record's estimate
#' @param record Record that has released rows.
#' @param state External pointer.
#' @returns List of their total squared `scores`, as the summary has it; an
#'   estimate of their `level` per unit of information; the subsample's estimate
#'   of their `residuals`, with its expansions as a control variate; and of
#'   their total `curvature`, or 1 if there is no subsample.
#' @noRd
released_noise <- function(record, state) {
  beta <- record$beta
  value <- expand_past(with_correction(record), state, beta, 1)$value
  uninflated <- replace(record_criterion(record), "inflation", 1)
  noise <- list(
    scores = released_variances(record, state, beta, 1)[2],
    level = dispersion_at(uninflated, 2 * value), residuals = 0, curvature = 1
  )
  if (sampled_rows(record) == 0) {
    return(noise)
  }
  rows <- weighted_sample(record)
  chances <- 1 / sampling_weights(record)
  w <- stacked(rows, "weights")
  at <- score_rows(record, rows, beta)
  noise$level <- sum(chances * (w * at$residual)^2) / sum(w * at$curvature)
  noise$curvature <- sum(w * at$curvature)
  if (is_adaptive(record)) {
    missed <- value - sum(sampled_losses(record, beta)$linear_value / chances)
    sums <- residual_sums(record, rows, beta)
    noise$residuals <- sums - missed * startsWith(names(sums), "profile")
  }
  noise
}

#' A record whose summary has the constant that gives its estimate a deviance
#' @inheritParams released_noise
#' @param deviance Number.
#' @noRd
with_deviance <- function(record, state, deviance) {
  now <- expand(surrogate(record, state), record$beta, 1)$value
  own <- record$correction
  if (!is.finite(deviance)) {
    return(record)
  }
  record <- with_correction(
    record, own$gradient, own$constant + deviance / 2 - now
  )
  adopt(record, replace(record, "deviance", deviance), NULL)
}

#' Warn if a refit may be far from the fit to all its rows
#' @param record Record.
#' @returns Record, which notes any warning.
#' @noRd
warn_refit <- function(record) {
  found <- explain_error(remaining_error(record), warned_error(record, TRUE))
  if (is.null(found)) {
    return(record)
  }
  warn(
    c("damage", "refit"), found[1],
    hint = "They were expanded for another model. Start a new fit of this one."
  )
  having_warned(record)
}
