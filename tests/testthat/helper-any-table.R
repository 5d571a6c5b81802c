# Random tables of the kinds that people stream, and a judge of their fits.
# bench/any-table.R runs many more of them than the tests do.

any_of <- function(choices) choices[[sample.int(length(choices), 1)]]

# Each kind of column is a function of standard normal values.
column_kinds <- list(
  normal = identity, normal = identity, lognormal = exp,
  skewed = function(z) exp(2.5 * z),
  pareto = function(z) 1 / pnorm(-z),
  cauchy = function(z) qcauchy(pnorm(z)),
  year = function(z) round(2010 + 6 * z),
  count = function(z) qnbinom(pnorm(z), size = 0.1, mu = 3),
  coded = function(z) replace(z, sample(length(z), 3), any_of(c(999, -9999))),
  tiny = function(z) 1e-6 * plogis(z)
)

# Each kind of factor gives the shares of its levels.
factor_kinds <- list(
  even = function(levels, n) rep(1, levels),
  zipf = function(levels, n) seq_len(levels)^-1.5,
  rare = function(levels, n) c(n, rep(20, levels - 1))
)

any_columns <- function(n) {
  common <- rnorm(n)
  numbers <- replicate(sample(2:8, 1), simplify = FALSE, {
    shared <- any_of(c(0, 0, 0.5, 0.9))
    any_of(column_kinds)(sqrt(shared) * common + sqrt(1 - shared) * rnorm(n))
  })
  factors <- replicate(sample(0:2, 1), simplify = FALSE, {
    levels <- any_of(c(4, 12, 40))
    factor(sample(levels, n, TRUE, any_of(factor_kinds)(levels, n)))
  })
  columns <- c(numbers, factors)
  data.frame(setNames(columns, paste0("v", seq_along(columns), "_")))
}

# A linear predictor, in which each effect levels off at `cap`.
any_predictor <- function(data, cap) {
  effects <- vapply(data, function(x) {
    effect <- if (is.factor(x)) {
      (rnorm(nlevels(x)) * (runif(nlevels(x)) < any_of(c(0, 0.2, 1))))[x]
    } else {
      spread <- c(IQR(x)[IQR(x) > 0], 1)[1]
      any_of(-1:1) * runif(1, 0.3, 1) * (x - median(x)) / spread
    }
    pmin(pmax(effect, -cap), cap)
  }, numeric(nrow(data)))
  rowSums(effects) - median(rowSums(effects))
}

# Each kind of response gives the `family` and `y`, for the columns and offset.
response_kinds <- local({
  steep <- function(data) {
    eta <- any_of(c(0.5, 1, 4)) * any_predictor(data, any_of(c(3, Inf)))
    eta - quantile(eta, any_of(c(0.5, 0.9)))
  }
  mean <- \(data, offset) exp(any_predictor(data, 1.5) / 2 + offset)
  binary <- function(link) {
    function(data, offset) {
      chance <- binomial(link)$linkinv(steep(data) + offset)
      list(family = binomial(link), y = rbinom(chance, 1, chance))
    }
  }
  counts <- function(family, sizes) {
    function(data, offset) {
      mu <- mean(data, offset)
      list(family = family, y = rnbinom(mu, any_of(sizes), mu = mu))
    }
  }
  list(
    logit = binary("logit"), probit = binary("probit"),
    poisson = counts(poisson(), c(2, 1e6)),
    negbin = counts("negbin", c(0.5, 3)),
    gamma = function(data, offset) {
      mu <- mean(data, offset)
      list(family = Gamma("log"), y = rgamma(mu, 2, 2 / mu))
    },
    multinomial = function(data, offset) {
      eta <- cbind(0, steep(data), steep(data))
      noise <- -log(rexp(length(eta)))
      list(family = "multinomial", y = factor(max.col(eta + noise, "first")))
    },
    cox = function(data, offset) {
      time <- rexp(nrow(data), mean(data, offset))
      end <- rexp(time, any_of(c(0.2, 3)))
      list(family = "cox", y = survival::Surv(pmin(time, end), time < end))
    }
  )
})

table_models <- c(
  "glm", "weights", "offset", "working set", "shards", "negbin", "multinomial",
  "cox"
)

# A table for one of `table_models`, in some order, and a way to stream it.
any_table <- function(seed, model = "glm", rows = c(8000, 20000, 40000)) {
  set.seed(seed)
  n <- any_of(rows)
  data <- any_columns(n)
  kind <- c(
    intersect(model, names(response_kinds)),
    any_of(c("logit", "logit", "probit", "poisson", "gamma"))
  )[1]
  offset <- if (model == "offset") log(runif(n, 0.1, 2))
  response <- response_kinds[[kind]](data, if (is.null(offset)) 0 else offset)
  data$y <- response$y
  by <- any_of(c("batches", "none", "none", any_of(names(data)), "y"))
  data$w <- if (model == "weights") ceiling(rlnorm(n))
  data$o <- offset
  if (by %in% names(data)) {
    data <- data[order(xtfrm(data[[by]])), ]
  }
  list(
    name = paste(model, seed), model = model, data = data, by = by,
    family = response$family, size = any_of(c(500, 2000)),
    keep = if (model != "working set") any_of(list(TRUE, NULL))
  )
}

table_formula <- function(task) {
  terms <- setdiff(names(task$data), c("y", "w", "o"))
  reformulate(c(terms, if (!is.null(task$data[["o"]])) "offset(o)"), "y")
}

stream_table <- function(task, control = NULL) {
  data <- task$data
  width <- ncol(model.matrix(table_formula(task), data[1, ]))
  size <- if (task$model == "working set") max(width - 3, 2)
  arguments <- list(
    table_formula(task),
    family = task$family, keep = task$keep,
    control = do.call(adiht_control, c(control, list(working_set = size))),
    weights = if (!is.null(data[["w"]])) quote(w)
  )
  parts <- function(size) split(data, ceiling(seq_len(nrow(data)) / size))
  if (task$model == "shards") {
    more <- list(sources = parts(nrow(data) / 3), batch_size = task$size)
    return(do.call(adiht_shards, c(arguments, more)))
  }
  if (task$by != "batches") {
    more <- list(source = data, batch_size = task$size)
    return(do.call(adiht_stream, c(arguments, more)))
  }
  batches <- parts(task$size)
  fit <- do.call(adiht, c(arguments, list(data = batches[[1]])))
  for (batch in batches[-1]) {
    partial_fit(fit, batch, weights = batch[["w"]])
  }
  fit
}

# Each peer fits all rows on the columns `x`. It gives the coefficients `beta`,
# their covariance `bread` over the `dispersion`, and each row's `scores`.
glm_peer <- function(x, data, family) {
  fit <- glm.fit(
    x, data$y, data[["w"]],
    offset = data[["o"]], family = family, control = glm.control(1e-11, 60)
  )
  # With an offset, its `null.deviance` is not that of the intercept alone.
  stopifnot(fit$converged, fit$deviance < 2 * fit$null.deviance)
  on <- !is.na(fit$coefficients)
  x <- x[, on, drop = FALSE]
  pearson <- sum(fit$weights * fit$residuals^2) / fit$df.residual
  list(
    beta = fit$coefficients[on], scores = x * fit$weights * fit$residuals,
    bread = summary.glm(fit)$cov.unscaled[colnames(x), colnames(x)],
    dispersion = switch(family$family,
      Gamma = pearson,
      poisson = max(pearson, 1),
      1
    )
  )
}

negbin_peer <- function(x, data, family) {
  glm_peer(x, data, MASS::negative.binomial(MASS::glm.nb(data$y ~ 0 + x)$theta))
}

cox_peer <- function(x, data, family) {
  fit <- survival::coxph(
    data$y ~ x, control = survival::coxph.control(1e-10, 1e-12, 60)
  )
  list(
    beta = setNames(coef(fit), colnames(x)), bread = fit$var, dispersion = 1,
    scores = as.matrix(residuals(fit, "score"))
  )
}

# Newton's method for three classes, with the first as the baseline.
multinomial_peer <- function(x, data, family) {
  y <- outer(data$y, levels(data$y)[-1], `==`)
  at <- function(beta) {
    eta <- x %*% matrix(beta, ncol = 2)
    top <- pmax(eta[, 1], eta[, 2], 0)
    total <- top + log(exp(-top) + rowSums(exp(eta - top)))
    list(beta = beta, loss = sum(total) - sum(y * eta), p = exp(eta - total))
  }
  here <- at(numeric(2 * ncol(x)))
  for (iteration in 1:60) {
    p <- here$p
    block <- \(k, l) crossprod(x, x * p[, k] * ((k == l) - p[, l]))
    hess <- rbind(
      cbind(block(1, 1), block(1, 2)), cbind(block(2, 1), block(2, 2))
    )
    scale <- tcrossprod(diag(hess)^-0.5)
    bread <- solve(hess * scale, tol = 0) * scale
    scores <- cbind(x * (y - p)[, 1], x * (y - p)[, 2])
    step <- drop(bread %*% colSums(scores))
    if (sum(step * colSums(scores)) < 1e-7) {
      names <- outer(colnames(x), levels(data$y)[-1], \(x, k) paste0(k, ":", x))
      beta <- setNames(here$beta, names)
      return(list(beta = beta, bread = bread, scores = scores, dispersion = 1))
    }
    better <- \(share) at(here$beta + share * step)$loss < here$loss
    here <- at(here$beta + Find(better, 2^-(0:30)) * step)
  }
  stop("no convergence")
}

# The peer's coefficients, and the larger of their model-based and sandwich
# `errors`. Those are NA for a coefficient that is on its way to infinity.
peer_fit <- function(task, x) {
  peer <- switch(task$model,
    negbin = negbin_peer,
    cox = cox_peer,
    multinomial = multinomial_peer,
    glm_peer
  )
  fit <- tryCatch(
    suppressWarnings(peer(x, task$data, task$family)), error = function(e) NULL
  )
  if (!is.null(fit)) {
    moves <- fit$scores %*% fit$bread
    errors <- sqrt(
      pmax(fit$dispersion * diag(as.matrix(fit$bread)), colSums(moves^2))
    )
    largest <- apply(abs(x), 2, max)[sub(".*:", "", names(fit$beta))]
    errors[abs(colSums(moves)) * largest > 0.01 | errors == 0] <- NA
    list(beta = fit$beta, errors = setNames(errors, names(fit$beta)))
  }
}

# `gap` is the largest distance from the peer on the same columns, in its
# standard errors. `missed` is the largest z of a numeric column left out.
table_errors <- function(task, fit) {
  x <- model.matrix(table_formula(task), task$data)
  beta <- coef(fit)
  if (is.matrix(beta)) {
    beta <- setNames(
      c(beta), outer(rownames(beta), colnames(beta), paste, sep = ":")
    )
  }
  used <- colnames(x) %in% sub(".*:", "", names(which(beta != 0)))
  used[1] <- task$model != "cox"
  peer <- if (any(used)) peer_fit(task, x[, used, drop = FALSE]) else list()
  left_out <- which(!used & colnames(x) %in% names(task$data))
  z <- vapply(left_out[!is.null(peer)], function(j) {
    more <- peer_fit(task, x[, replace(used, j, TRUE), drop = FALSE])
    own <- sub(".*:", "", names(more$beta)) == colnames(x)[j]
    max(abs(more$beta[own] / more$errors[own]), 0, na.rm = TRUE)
  }, 0)
  gaps <- abs(beta[names(peer$beta)] - peer$beta) / peer$errors
  c(
    gap = if (is.null(peer)) NA else max(gaps, 0, na.rm = TRUE),
    missed = max(z, 0)
  )
}

# A fit is wrong if its gap is over 1, or if it missed a z over 7.
judge_table <- function(task, control = NULL) {
  kinds <- NULL
  seconds <- system.time(fit <- withCallingHandlers(
    suppressMessages(stream_table(task, control)),
    warning = function(w) {
      kinds <<- union(kinds, sub("adiht_warning_", "", class(w)[1]))
      invokeRestart("muffleWarning")
    }
  ))[["elapsed"]]
  errors <- table_errors(task, fit)
  wrong <- errors[["gap"]] > 1 || errors[["missed"]] > 7
  verdicts <- c("right", "right, warned", "wrong, silent", "wrong, warned")
  verdict <- verdicts[1 + (length(kinds) > 0) + 2 * wrong]
  data.frame(
    table = task$name, rows = nrow(task$data), by = task$by,
    keep = isTRUE(task$keep), t(signif(errors, 3)), seconds,
    warnings = toString(kinds),
    verdict = if (is.na(errors[["gap"]])) "no peer" else verdict
  )
}
