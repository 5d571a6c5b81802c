# Standard errors from the summaries, for confint(), vcov() and summary(). An
# estimate with the precision row theta has the variance phi theta' Hess theta,
# or by the sandwich theta' meat theta: see method-precision.R.

#' The columns of Z that `parm` names
#' @param parm Any object.
#' @param record Record.
#' @noRd
check_parm <- function(parm, record) {
  shown <- reported(record)
  found <- NA
  if (is.character(parm)) {
    found <- match(parm, all_names(record)[shown])
  } else if (is.numeric(parm)) {
    found <- match(parm, seq_along(shown))
  }
  if (anyNA(found)) {
    names <- all_names(record)[shown]
    like <- names[startsWith(names, as.character(parm[is.na(found)][1]))]
    abort(
      "column", "`parm` has ", ticked(parm[is.na(found)]), ", which is not ",
      "the name or the position of a coefficient.",
      hint = if (is.character(parm) && length(stats::na.omit(like))) {
        paste0("Did you mean ", ticked(like), "?")
      }
    )
  }
  shown[found]
}

#' Whether to use sandwich errors
#' @param sandwich Any object.
#' @param record Record.
#' @noRd
check_sandwich <- function(sandwich, record) {
  kept <- keeps_scores(record)
  sandwich <- check_flag(sandwich %||% kept, "sandwich")
  if (sandwich && !kept) {
    abort(
      "argument", "The fit has not kept what sandwich errors need.",
      hint = "Start it with `adiht_control(sandwich = TRUE)`."
    )
  }
  if (!sandwich && !has_model_errors(record)) {
    abort(
      "argument", "A loss that is no likelihood needs sandwich errors, and so ",
      "do sampling weights."
    )
  }
  sandwich
}

#' Estimates and standard errors
#' @param fit A fit.
#' @param parm Any object; `NULL` for the default.
#' @param type String.
#' @param sandwich Any object.
#' @param covariance Flag: whether to give the whole matrix.
#' @returns List of the named `estimate`, its `error`, the `df` of t, the
#'   `dispersion`, any number of `clusters`, any `misfit` of the variance, and
#'   perhaps the `covariance`.
#' @noRd
infer <- function(fit, parm, type, sandwich, covariance = FALSE) {
  record <- read_record(fit)
  sandwich <- check_sandwich(sandwich, record)
  if (record$nobs == 0) {
    abort("argument", "The fit has seen no rows, so it has no standard errors.")
  }
  storage <- storage_of(record)
  usual <- if (type == "selected") shown_support else storage$inferable
  targets <- if (is.null(parm)) usual(record) else check_parm(parm, record)
  names <- all_names(record)[targets]
  view <- inference_view(fit, record, targets, type)
  rows <- precision_rows(view, type)
  noise <- score_variance(view, sandwich)

  estimate <- vapply(rows, `[[`, 0, "estimate")
  variance <- if (type == "selected" && !is.null(view$adjustment)) {
    diag(noise$of(rows)) # they share their columns, which may be many
  } else {
    vapply(rows, function(row) noise$of(list(row)), 0)
  }
  list(
    estimate = stats::setNames(estimate, names), error = sqrt(variance),
    df = noise$df, dispersion = noise$dispersion,
    clusters = noise$clusters$count,
    misfit = if (sandwich) {
      explain_clusters(view$record, noise$clusters, view$targets)
    } else {
      explain_misfit(view, noise$unit, !is.null(parm))
    },
    covariance = if (covariance) {
      structure(noise$of(rows), dimnames = list(names, names))
    }
  )
}

#' The summaries that inference reads, with no raw rows left
#' @inheritParams infer
#' @param record Its record.
#' @param targets Integer vector, columns of Z.
#' @param more Integer vector, other columns of Z that it must have.
#' @returns View: a Draft with the `targets` among its columns, which were these
#'   `columns` of the fit; the `gradient` at the estimate; the `centre` to take
#'   off; and any `adjustment` for a focus, with the reported `model`.
#' @noRd
inference_view <- function(fit, record, targets, type, more = NULL) {
  adjustment <- record$choice$adjustment
  columns <- if (type == "selected") {
    sort(unique(c(1, support_of(record), adjustment$columns, more)))
  }
  if (type != "selected" && !all(targets %in% support_of(record))) {
    check_full_storage(record, "An interval outside the support")
  }
  columns <- columns %||% storage_of(record)$subset(record)
  if (length(loss_of(record)$subset(columns))) {
    fit <- as_fit(narrow(draft_of(fit), columns)$state)
  } else {
    columns <- seq_along(record$beta)
  }
  if (!is.null(adjustment)) {
    adjustment$model <- support_of(record)
    own <- c("focus", "columns", "model")
    adjustment[own] <- lapply(adjustment[own], match, columns)
  }
  view <- draft_of(released(fit))
  f <- surrogate(view$record, view$state)
  c(view, list(
    targets = match(targets, columns), columns = columns,
    gradient = expand(f, view$record$beta)$gradient,
    centre = view$record$centre, adjustment = adjustment
  ))
}

#' A fit like this one, with its raw rows expanded at the estimate
#' @param fit A fit, which is not changed.
#' @noRd
released <- function(fit) {
  if (length(draft_of(fit)$record$held) == 0) {
    return(fit)
  }
  as_fit(accumulate_in_place(draft_of(adiht_copy(fit)))$state)
}

#' The variance of estimates that are linear in the score
#' @param view View.
#' @param sandwich Flag.
#' @returns List of the `dispersion`, its `df`, the variance of a `unit` of
#'   information, and a function `of` some rows of the precision matrix that
#'   gives their covariance; and any `clusters`, from `cluster_meat()`.
#' @noRd
score_variance <- function(view, sandwich) {
  record <- view$record
  loss <- loss_of(record)
  survey <- record$control$weighting == "sampling"
  n <- effective_rows(record)
  # With a focus, the residuals are those of its adjustment set.
  df <- n - (view$adjustment$rank %||% parameter_count(record))
  left <- view$adjustment$deviance %||% record$deviance
  model <- loss$unbiased(replace(record, "deviance", left), df)
  unit <- model$unit
  clusters <- if (sandwich && is_clustered(record)) {
    cluster_meat(record, view$state, point = unshrunk_point(view))
  }
  of <- function(rows) {
    columns <- unique(unlist(lapply(rows, `[[`, "columns")))
    theta <- vapply(rows, function(row) {
      replace(numeric(length(columns)), match(row$columns, columns), row$theta)
    }, numeric(length(columns)))
    dim(theta) <- c(length(columns), length(rows))
    covariance <- if (is.null(clusters)) {
      inner <- stored_block(record, view$state, columns, sandwich)
      crossprod(theta, inner %*% theta) *
        (if (survey) n / (n - 1) else if (sandwich) 1 else unit)
    } else {
      tcrossprod(crossprod(theta, clusters$root[columns, , drop = FALSE]))
    }
    unknown <- is.na(vapply(rows, `[[`, 0, "estimate"))
    covariance[unknown, ] <- covariance[, unknown] <- NA
    covariance
  }
  t_df <- if (survey) df else if (sandwich) Inf else model$df
  list(
    of = of, df = clusters$df %||% if (df > 0) t_df else Inf, unit = unit,
    clusters = clusters,
    dispersion = loss$reported_dispersion(unit / discounted_variance(record))
  )
}

#' The estimate after a Newton step on its support, which undoes any shrinkage
#' @param view View.
#' @noRd
unshrunk_point <- function(view) {
  record <- view$record
  beta <- record$beta
  own <- setdiff(support_of(record), at_bounds(record))
  if (!estimator_of(record)$unshrunk(record)) {
    beta[own] <- beta[own] - invert_block(view, own) %*% view$gradient[own]
  }
  beta
}

#' What to say if the scores clearly contradict the model's variance, or `NULL`
#' @param view View.
#' @param unit Number, the variance of a unit of information under the model.
#' @param named Flag: whether the user has named the targets.
#' @returns Two strings: the finding, and its remedy.
#' @noRd
explain_misfit <- function(view, unit, named) {
  record <- view$record
  targets <- if (named && length(view$targets) <= 10) view$targets
  columns <- setdiff(c(1, shown_support(record), targets), NA)
  found <- score_noise(record, view$state, columns)
  ratio <- c(found$pooled, found$ratio[-1]) / unit / residual_share(record)
  df <- c(effective_rows(record) - model_size(record$beta), found$df[-1])
  df <- pmax(df, 1e-3)
  loss <- loss_of(record)
  off <- significant_ratio(ratio, df / 2)
  if (loss$shows_low_variance(record)) {
    off[1] <- max(off[1], significant_ratio(1 / ratio[1], df[1] / 20))
  }
  if (max(off) < 1.5 || !isTRUE(unit >= loss$rounding(record))) {
    return(NULL)
  }
  worst <- if (off[1] >= 1.5) 1 else which.max(off)
  c(
    paste0(
      "The scores",
      if (worst > 1) paste(" of", ticked(all_names(record)[columns[worst]])),
      " have ", format(signif(ratio[worst], 2)),
      " times the model's variance, ",
      "so standard errors are too ",
      if (ratio[worst] > 1) "small." else "large."
    ),
    paste0(
      "Fit with `sandwich = TRUE` in `adiht_control()`",
      if (record$has_weights) ", or say there what the `weighting` is",
      loss$remedy, "."
    )
  )
}
