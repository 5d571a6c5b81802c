# tune = "prediction". Candidates fitted before a batch are scored on it, and
# the rule with the least accumulated loss is solved exactly.
#
# A tuner has, for each rule, a column of `candidates` and a `loss`; for each
# penalty, its latest exact solution; and the rows since it was last refreshed.

# Each chain runs from simple models to complex ones.
all_rules <- rbind(
  data.frame(chain = 1, penalty = "lasso", level = 8 * 0.8^(0:27), ridge = 0),
  data.frame(
    chain = rep(2:3, each = 8), penalty = "hard", level = 0.7^(0:7),
    ridge = rep(c(0, 0.05), each = 8)
  )
)

#' The rules that compete in a fit
#' @param record Record.
#' @returns List of the columns of `all_rules`.
#' @noRd
rules_of <- function(record) {
  lapply(all_rules, `[`, all_rules$penalty %in% record$penalties)
}

#' Add the candidates' loss on a batch that they have not seen
#' @param record Record.
#' @param block Block.
#' @noRd
score_candidates <- function(record, block) {
  tuner <- record$tuner
  if (is.null(tuner)) {
    return(record)
  }
  deviance <- score_rows(record, list(block), tuner$candidates)$deviance
  excess <- block$weights * (deviance - deviance[, 1])
  # One wild row must not settle the matter for good.
  most <- 100 * tuner$unit
  excess[is.na(excess)] <- 0
  excess <- pmin(pmax(excess, -most), most)
  # Candidates differ less as they learn, so later batches must count for more.
  fade <- record$exposure[1] / (record$exposure[1] + length(block$y))
  record$tuner$loss <- record$control$forget * fade * tuner$loss +
    colSums(excess)
  record$tuner$stale <- tuner$stale + length(block$y)
  record
}

#' Solve under the best rule so far
#' @param record Record.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate: the last one, made safe.
#' @param scan Flag: whether columns may enter.
#' @noRd
estimate_tuned <- function(record, f, start, scan) {
  rules <- rules_of(record)
  tuner <- record$tuner %||% first_tuner(record, f, start, rules)
  # The candidates lag behind together, so the contest stays fair.
  if (scan && tuner$stale >= effective_rows(record) / 8) {
    tuner <- refresh_tuner(tuner, f, rules, null_model(record))
  }
  if (scan || is.null(tuner$best)) {
    tuner$best <- which.min(tuner$loss)
  }
  rule <- lapply(rules, `[`, tuner$best)
  result <- tuner$fresh[[rule$penalty]] %||% solve_rule(
    f, resume(f, tuner$solutions[[rule$penalty]], null_model(record)), rule,
    scan
  )
  tuner$fresh <- NULL
  tuner$solutions[[rule$penalty]] <- result$beta
  tuner$unit <- chi_square_unit(f$criterion, result$deviance)
  record$tuner <- tuner
  adopt(record, result, result$lambda, rule)
}

#' An earlier solution, made safe as a start
#' @param f Surrogate.
#' @param beta,null Double vectors.
#' @noRd
resume <- function(f, beta, null) solve_with(C_retreat, f, beta, safe = null)

#' Solve each penalty's best rule, and fit the other candidates around it
#' @param tuner Tuner.
#' @param f Surrogate, with its `criterion`.
#' @param rules List from `rules_of()`.
#' @param null Double vector, the null model.
#' @returns Tuner, with the `fresh` estimate for each penalty.
#' @noRd
refresh_tuner <- function(tuner, f, rules, null) {
  for (penalty in names(tuner$solutions)) {
    own <- which(rules$penalty == penalty)
    best <- own[which.min(tuner$loss[own])]
    start <- resume(f, tuner$solutions[[penalty]], null)
    result <- solve_rule(f, start, lapply(rules, `[`, best), scan = TRUE)
    stand_in <- stand_ins(rules$chain[own], tuner$loss[own])
    fitted <- unique(stand_in)
    path <- candidate_path(f, result, lapply(rules, `[`, own[fitted]))
    tuner$candidates[, own] <- path[, match(stand_in, fitted)]
    tuner$solutions[[penalty]] <- result$beta
    tuner$fresh[[penalty]] <- result
  }
  tuner$stale <- 0
  tuner
}

#' For each rule, the rule that is fitted in its place
#'
#' A chain is fitted to two rules past its best. The rest, which are costly and
#' unlikely, share the last one's fit until the best moves their way.
#' @param chain,loss Double vectors, one element for each rule.
#' @noRd
stand_ins <- function(chain, loss) {
  unlist(lapply(split(seq_along(chain), chain), function(own) {
    pmin(own, own[which.min(loss[own])] + 2)
  }), use.names = FALSE)
}

#' Approximate solutions under rules with one penalty
#' @param f Surrogate, with its `criterion`.
#' @param near Estimate, where the surrogate is expanded.
#' @param rules List like that from `rules_of()`.
#' @noRd
candidate_path <- function(f, near, rules) {
  if (rules$penalty[1] == "lasso") {
    lambda <- rules$level * noise(f, near)
    return(solve_with(C_lasso_path, f, near$beta, lambda = lambda))
  }
  solve_with(
    C_threshold_path, f, near$beta,
    threshold = rules$level * f$criterion$threshold,
    ridge = rules$ridge * near$information + weak_ridge(f)
  )
}

#' A tuner for the first batch, which has no earlier fit to score
#'
#' An estimate of each candidate's loss on new rows stands in for its score.
#' @param record Record.
#' @param f Surrogate, with its `criterion`.
#' @param start Estimate.
#' @param rules List from `rules_of()`.
#' @noRd
first_tuner <- function(record, f, start, rules) {
  count <- length(rules$level)
  tuner <- list(
    candidates = matrix(start$beta, length(start$beta), count),
    loss = numeric(count),
    solutions = sapply(record$penalties, function(x) start$beta,
      simplify = FALSE
    )
  )
  tried <- list()
  repeat {
    best <- tapply(tuner$loss, rules$penalty, which.min)
    repeated <- any(vapply(tried, identical, NA, best))
    tuner <- refresh_tuner(tuner, f, rules, null_model(record))
    if (repeated) {
      return(tuner)
    }
    tried <- c(tried, list(best))
    tuner$loss <- expected_loss(f, tuner$candidates, rules)
  }
}

#' Each candidate's deviance on new rows, by a corrected AIC
#' @param f Surrogate, with its `criterion`.
#' @param candidates Double matrix, a column for each rule.
#' @param rules List from `rules_of()`.
#' @noRd
expected_loss <- function(f, candidates, rules) {
  criterion <- f$criterion
  # A column found by hard thresholding costs more than one degree of freedom.
  cost <- ifelse(rules$penalty == "hard", criterion$threshold, 2)
  loss <- vapply(seq_along(cost), function(k) {
    beta <- candidates[, k]
    deviance <- resume(f, beta, beta)$deviance
    size <- model_size(beta)
    room <- max(1 - (size + 1) / criterion$n, 1e-3)
    deviance + cost[k] * size * chi_square_unit(criterion, deviance) / room^2
  }, 0)
  pmin(loss, 2 * abs(loss[1]), na.rm = TRUE)
}
