# A Learner is a function of one batch's `x` and `y`. It returns the slopes so
# far, or a function that computes them, so that a costly fit is made only where
# it is reported.

#' A Learner around [adiht()]
#' @param design An `adiht_design`.
#' @param ... Passed to [adiht()].
#' @noRd
adiht_learner <- function(design, ...) {
  fit <- NULL
  function(x, y) {
    if (is.null(fit)) {
      fit <<- adiht(x, y, design$family, intercept = design$intercept != 0, ...)
    } else {
      partial_fit(fit, x, y)
    }
    function() read_record(fit)$beta[-1]
  }
}

#' A Learner that keeps the rows, and fits them all at once
#' @param columns Integer vector, the columns to keep.
#' @param fit Function of `x` and `y` that returns the slopes.
#' @noRd
offline_learner <- function(columns, fit) {
  xs <- ys <- list()
  function(x, y) {
    xs[[length(xs) + 1]] <<- x[, columns, drop = FALSE]
    ys[[length(ys) + 1]] <<- y
    function() fit(do.call(rbind, xs), unlist(ys))
  }
}

#' [glm()] on the true support
#' @param design An `adiht_design`.
#' @param tuning Unused.
#' @noRd
oracle_learner <- function(design, tuning) {
  support <- seq_len(design$s)
  offline_learner(support, function(x, y) {
    fit <- suppressWarnings(stats::glm.fit(
      with_constant(x, design), y,
      family = getExportedValue("stats", design$family)()
    ))
    slopes <- fit$coefficients[support]
    replace(design$beta, support, ifelse(is.na(slopes), 0, slopes))
  })
}

#' Append a column of ones, if the design has an intercept
#' @param x Double matrix.
#' @param design An `adiht_design`.
#' @noRd
with_constant <- function(x, design) {
  if (design$intercept != 0) cbind(x, 1) else x
}

#' The size of a row's curvature and noise, and of the largest eigenvalue
#'
#' They put each method's tuning values on a scale that suits the design.
#' @param design An `adiht_design`.
#' @noRd
design_scales <- function(design) {
  rho <- abs(batch_rho(design, 1))
  equal <- design$covariance == "equicorrelated"
  beta <- design$beta[seq_len(design$s)]
  lag <- abs(outer(seq_along(beta), seq_along(beta), `-`))
  spread <- sqrt(sum(outer(beta, beta) * rho^(if (equal) lag > 0 else lag)))
  family <- getExportedValue("stats", design$family)()
  eta <- design$intercept + spread * stats::qnorm(stats::ppoints(200))
  curvature <- mean(family$variance(family$linkinv(eta)))
  dispersion <- if (design$family == "gaussian") design$sigma^2 else 1
  list(
    curvature = curvature, noise = sqrt(curvature * dispersion),
    eigenvalue = if (equal) 1 + 2 * design$s * rho else (1 + rho) / (1 - rho)
  )
}

#' Algorithm 1, with the threshold of Theorem 3 up to its constant
#' @param design An `adiht_design`.
#' @param tuning List of the multipliers `rate` and `threshold`.
#' @noRd
algorithm1_learner <- function(design, tuning) {
  scales <- design_scales(design)
  rate <- tuning$rate / (scales$eigenvalue * scales$curvature)
  level <- tuning$threshold * rate * scales$noise
  shrink <- 1
  schedule <- adiht_schedule(
    eta = function(b, n, p) shrink * rate / n, kappa = 0.8,
    lambda0 = 2 * max(abs(design$beta), level),
    lambda_inf = \(b, n, p) shrink * level * sqrt(log(b * max(p, 2)) / n),
    refine = 5
  )
  learner <- adiht_learner(design, control = adiht_control(schedule))
  # A batch that diverges leaves the fit unchanged, so it can be tried again.
  function(x, y) {
    for (attempt in 0:49) {
      shrink <<- 0.9^attempt
      slopes <- tryCatch(learner(x, y), adiht_error_divergence = \(e) NULL)
      if (!is.null(slopes)) {
        return(slopes)
      }
    }
    learner(x, y)
  }
}

#' Renewable estimation: the paper's section 2.2
#'
#' Its surrogate is ours without the historical gradient. So each batch is
#' expanded at the estimate, and then the gradient there is set to zero.
#' @param design An `adiht_design`.
#' @param tuning `NULL` for no penalty, or a list with the lasso's `level`, and
#'   whether the penalty already `carried` in the last estimate is taken off.
#' @noRd
renewable_learner <- function(design, tuning) {
  settings <- check_settings(
    design$family, design$intercept != 0, "selection", NULL, adiht_control()
  )
  columns <- complete_names(NULL, design$p)
  draft <- empty_draft(
    new_record(settings, list(), columns, rep(is.null(tuning), design$p))
  )
  function(x, y) {
    record <- count_batch(draft$record)
    batch <- as_batch(list(x = x, y = y), record)
    record <- admit(record, measured(batch, record, FALSE))
    f <- surrogate(record, draft$state)
    start <- safe_start(record, f)
    beta <- if (is.null(tuning)) {
      refine(f, start$beta)$beta
    } else {
      root <- sqrt(record$nobs) - tuning$carried * sqrt(record$nobs - length(y))
      lambda <- tuning$level * design_scales(design)$noise * root *
        sqrt(log(max(design$p, 2)))
      solve_with(
        C_lasso, f, start$beta,
        lambda = lambda, ridge = 0, scan = TRUE
      )$beta
    }
    solved <- list(record = with_beta(record, beta), state = draft$state)
    record <- accumulate_in_place(solved)$record
    flat <- list(gradient = zeros(record), value = record$past$constant)
    draft$record <<- with_summary(record, flat, beta)
    beta[-1]
  }
}

#' Call one of the row-by-row methods in C
#' @param routine Registered C routine.
#' @inheritParams with_constant
#' @param y Double vector.
#' @param state List of the method's vectors and settings.
#' @noRd
online_step <- function(routine, design, x, y, state) {
  data <- list(
    x = t(with_constant(x, design)), y = y, loss = list(name = design$family)
  )
  args <- c(list(engine = engine(adiht_control())), data, state)
  utils::modifyList(state, call_routine(routine, args))
}

#' Stochastic gradient descent
#' @param design An `adiht_design`.
#' @param tuning List of the multiplier `rate`, and the `decay`.
#' @param report String: `"theta"` for the last iterate, or `"mean"`.
#' @noRd
sgd_learner <- function(design, tuning, report) {
  zeros <- numeric(design$p + (design$intercept != 0))
  state <- list(
    theta = zeros, mean = zeros, seen = 0, decay = tuning$decay,
    rate = tuning$rate / (design$p * design_scales(design)$curvature)
  )
  function(x, y) {
    state <<- online_step(C_sgd, design, x, y, state)
    state$seen <<- state$seen + length(y)
    state[[report]][seq_len(design$p)]
  }
}

#' RADAR, with an epoch for each batch. It is told the truth's l1 norm.
#' @param design An `adiht_design`.
#' @param tuning List of the first `rate`, and the multiplier `level`.
#' @noRd
radar_learner <- function(design, tuning) {
  state <- list(
    theta = numeric(design$p + (design$intercept != 0)), rate = tuning$rate,
    radius = 1.2 * sum(abs(c(design$beta, design$intercept)))
  )
  level <- tuning$level * design_scales(design)$noise
  function(x, y) {
    state$lambda <<- level * sqrt(log(design$p) / length(y))
    # Past this, the ball is a point and the rate would overflow.
    if (state$rate < 1e100) {
      state <<- online_step(C_radar, design, x, y, state)
      state$radius <<- state$radius / sqrt(2)
      state$rate <<- 2 * state$rate
    }
    state$theta[seq_len(design$p)]
  }
}
