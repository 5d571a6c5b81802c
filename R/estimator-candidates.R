# The rules that compete under tune = "prediction", and how they are fitted.

# Each chain runs from simple models to complex ones.
all_rules <- rbind(
  data.frame(chain = 1, penalty = "lasso", level = tuning$lassos, ridge = 0),
  data.frame(chain = 2, penalty = "hard", level = tuning$thresholds, ridge = 0),
  data.frame(
    chain = 3, penalty = "hard", level = tuning$thresholds,
    ridge = tuning$hard_ridge
  ),
  data.frame(
    chain = 4, penalty = "elastic", level = tuning$elastic_nets,
    ridge = tuning$elastic_ridge
  )
)

#' The rules that compete in a fit
#' @param record Record.
#' @returns List of the columns of `all_rules`.
#' @noRd
rules_of <- function(record) {
  lapply(all_rules, `[`, all_rules$penalty %in% record$penalties)
}

#' What a block adds to the candidates' `loss`, and to their derivatives
#'
#' A loss is counted from that of the first.
#' @param tuner Tuner.
#' @param record Record.
#' @param block Block.
#' @noRd
block_scores <- function(tuner, record, block) {
  fitted <- unique(tuner$stand_in)
  each <- match(tuner$stand_in, fitted)
  candidates <- tuner$candidates[, fitted, drop = FALSE]
  at <- score_rows(record, list(block), candidates, tuner$columns)
  engine <- engine_of(record)
  list(
    loss = .Call(C_excesses, list(
      engine = engine, deviance = at$deviance, weights = block$weights,
      most = tuning$wild_row * tuner$dispersion
    ))[each],
    derivatives = if (!is.null(tuner$derivatives)) {
      best <- each[which.min(tuner$loss)]
      all <- directional_derivatives(
        at, block$weights, best, tuner$dispersion, engine
      )
      all[each, each]
    }
  )
}

#' A tuner with some scores added to earlier ones
#' @inheritParams block_scores
#' @param scores List from `block_scores()`, or another Tuner.
#' @param earlier Tuner.
#' @param fade Number that multiplies its scores.
#' @noRd
with_scores <- function(tuner, scores, earlier = tuner, fade = 1) {
  tuner$loss <- fade * earlier$loss + scores$loss
  if (!is.null(tuner$derivatives)) {
    tuner$derivatives <- fade * earlier$derivatives + scores$derivatives %||% 0
  }
  tuner
}

#' Solve each penalty's best rule, and fit the other candidates around it
#'
#' A lasso is solved roughly. A hard threshold is searched afresh only if most
#' rows are new: otherwise the path's own steps move its support on.
#' @param tuner Tuner.
#' @param f Surrogate, with its `criterion`.
#' @param rules List from `rules_of()`.
#' @param null Double vector, the null model.
#' @param penalties Character vector: those to fit.
#' @returns Tuner, with the `fresh` estimate for each penalty. One that is exact
#'   names its `rule`.
#' @noRd
refresh_tuner <- function(tuner, f, rules, null,
                          penalties = names(tuner$solutions)) {
  recent <- isTRUE(tuner$stale > 0 && tuner$stale <= f$criterion$n / 2)
  proxies <- proxy_rules(tuner, rules)
  for (penalty in penalties) {
    own <- which(rules$penalty == penalty)
    best <- own[least(tuner$loss[own], tuner$dispersion)]
    start <- resume(f, tuner$solutions[[penalty]], null)
    rule <- c(lapply(rules, `[`, best), slack = candidate_slack(f, start))
    scan <- penalty != "hard" || !recent
    result <- solve_rule(f, start, rule, scan)
    stand_in <- tuner$stand_in[own] <- proxies[own]
    fitted <- unique(stand_in)
    path <- candidate_path(f, result, lapply(rules, `[`, fitted))
    tuner$candidates[, own] <- path[, match(stand_in, fitted)]
    tuner$solutions[[penalty]] <-
      if (scan) result$beta else tuner$candidates[, best]
    exact <- scan && penalty == "hard"
    tuner$fresh[[penalty]] <- c(result, rule = if (exact) best)
  }
  last <- tuner$fresh[[length(tuner$fresh)]]
  tuner$dispersion <- dispersion_at(f$criterion, last$deviance)
  tuner$stale <- 0
  tuner
}

#' The fall in the loss that is not worth another pass, for a mere candidate
#' @inheritParams noise
#' @noRd
candidate_slack <- function(f, estimate) {
  tuning$candidate_slack * dispersion_at(f$criterion, estimate$deviance)
}

#' For each rule, its proxy: the rule that is fitted in its place
#'
#' A chain is fitted a few rules past the last of its best. The rest, which are
#' costly and unlikely, share the last one's fit until the best moves their way.
#' @inheritParams refresh_tuner
#' @noRd
proxy_rules <- function(tuner, rules) {
  unlist(lapply(unique(rules$chain), function(chain) {
    own <- which(rules$chain == chain)
    last_best <- rev(own)[least(rev(tuner$loss[own]), tuner$dispersion)]
    pmin(own, tuner$stand_in[last_best] + tuning$lookahead)
  }))
}

#' Approximate solutions under rules with one penalty
#' @param f Surrogate, with its `criterion`.
#' @param near Estimate, where the surrogate is expanded.
#' @param rules List like that from `rules_of()`.
#' @noRd
candidate_path <- function(f, near, rules) {
  if (rules$penalty[1] != "hard") {
    return(solve_with(
      C_lasso_path, f, near$beta,
      lambda = rules$level * noise(f, near), slack = candidate_slack(f, near),
      ridge = elastic_ridge(rules, f) * near$information
    ))
  }
  solve_with(
    C_threshold_path, f, near$beta,
    threshold = rules$level * f$criterion$threshold,
    ridge = rules$ridge * near$information, ridges = weak_ridges(f)
  )
}

#' A tuner for the first batch
#'
#' There is no earlier fit to score, so the batch is cross-validated. A refit
#' that has `unscored` candidates cannot do even that.
#' @param record Record.
#' @inheritParams refresh_tuner
#' @param start Estimate.
#' @noRd
first_tuner <- function(record, f, start, rules) {
  count <- length(rules$level)
  solutions <- lapply(stats::setNames(nm = record$penalties), \(x) start$beta)
  tuner <- list(
    candidates = matrix(start$beta, length(start$beta), count),
    columns = seq_along(start$beta), loss = numeric(count), dispersion = 0,
    solutions = solutions,
    stand_in = match(rules$chain, rules$chain)
  )
  tuner$derivatives <- if (length(solutions) > 1) matrix(0, count, count)
  rows <- seq_len(held_rows(f$rows))
  folds <- tuning$folds
  if (isTRUE(record$choice$unscored)) {
    tuner <- scored_by(tuner, record, f, rules, function(tuner) {
      replace(tuner, "loss", list(gcv_losses(tuner, f, rules)))
    })
  } else if (length(f$rows) == 1 && length(rows) >= 2 * folds) {
    # The golden ratio spreads a fold evenly over sorted or periodic rows.
    for (out in split(rows, floor((rows * (sqrt(5) - 1) / 2) %% 1 * folds))) {
      tuner <- validate_fold(tuner, record, f, rules, out)
    }
  }
  tuner$stale <- Inf
  tuner$fresh <- NULL
  tuner
}

#' Add the loss on some rows of the only block, of candidates fitted to the rest
#' @inheritParams refresh_tuner
#' @param record Record.
#' @param out Integer vector, the rows left out.
#' @noRd
validate_fold <- function(tuner, record, f, rules, out) {
  block <- block_rows(f$rows[[1]], out)
  f$rows[[1]]$weights[out] <- 0
  f$criterion$n <- f$criterion$n - cases_in(block)
  scored_by(tuner, record, f, rules, function(fitted) {
    with_scores(fitted, block_scores(fitted, record, block), tuner)
  })
}

#' Fit and score the candidates
#'
#' A chain is fitted only a little past its best, so follow the best down.
#' @inheritParams validate_fold
#' @param score Function of a Tuner, which gives it with its losses.
#' @noRd
scored_by <- function(tuner, record, f, rules, score) {
  deepest <- 0
  null <- null_model(record)
  while (any((proxies <- proxy_rules(tuner, rules)) > deepest)) {
    behind <- rules$penalty[proxies > deepest]
    behind <- intersect(names(tuner$solutions), behind)
    deepest <- pmax(deepest, proxies)
    tuner <- score(refresh_tuner(tuner, f, rules, null, behind))
  }
  tuner
}

#' The candidates' losses by generalised cross-validation, D / (1 - df / n)^2
#'
#' A lasso's degrees of freedom are its columns. By Stein's lemma, a hard
#' threshold at t adds t times the density of the z statistics at t and -t. Both
#' that and a ridge's shrinkage are taken as for orthogonal columns.
#' @inheritParams refresh_tuner
#' @noRd
gcv_losses <- function(tuner, f, rules) {
  n <- f$criterion$n
  fresh <- tuner$fresh$lasso %||% tuner$fresh[[1]]
  z <- fresh$beta * f$scale * fresh$information / noise(f, fresh)
  z <- z[f$role == penalised]
  fitted <- unique(tuner$stand_in)
  vapply(fitted, function(k) {
    rule <- lapply(rules, `[`, k)
    beta <- tuner$candidates[, k]
    df <- if (rule$penalty == "hard") {
      t <- sqrt(rule$level * f$criterion$threshold)
      (sum(beta != 0) + t * sum(stats::dnorm(t + c(z, -z)))) / (1 + rule$ridge)
    } else {
      sum(beta != 0) / (1 + elastic_ridge(rule, f))
    }
    deviance <- 2 * expand(f, beta, 1)$value
    deviance +
      n * dispersion_at(f$criterion, deviance) * (max(1 - df / n, 1 / n)^-2 - 1)
  }, 0)[match(tuner$stand_in, fitted)]
}
