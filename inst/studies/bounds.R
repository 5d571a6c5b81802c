# Proposition 1 and Theorems 1 and 2, with the paper's own constants. Each
# check is the largest ratio of a measure to its bound, over all the iterates.
study_bounds <- function(p, n, batches, signal, kappa = 0.98, seed = 1,
                         family = "gaussian", controls = NULL,
                         starts = "cold") {
  check_effects(signal, "signal")
  check_study(p = length(signal))
  check_subset(controls, "controls", faults)
  check_subset(starts, "starts", c("cold", "warm"), 1)
  set.seed(seed)
  truth <- c(signal, numeric(p - length(signal)))
  data <- orthogonal_stream(family, truth, n, batches)
  k <- stream_constants(data, family, truth, kappa)

  # Theorem 2's proof asks for this many iterations at the floor.
  needed <- log(k$C_e * sqrt(k$s) * k$rows * k$floor, 1 / k$delta)
  schedule <- adiht_schedule(
    eta = function(b, rows, p) k$eta[1] / k$rows[b], kappa = kappa,
    lambda0 = max(sqrt(mean(signal^2)) / 2, k$floor),
    lambda_inf = function(b, rows, p) k$floor[b],
    refine = max(0, needed / log(nrow(data[[1]]$x) * seq_len(batches)))
  )
  labels <- c(cold = "Algorithm 1", warm = "Algorithm 1, warm")[starts]
  methods <- setNames(c(starts, controls), c(labels, controls))
  paths <- each(methods, function(method) {
    if (method %in% starts) {
      schedule$start <- method
      iterates <- traced_iterates(data, family, schedule)
      return(lapply(iterates, measure_iterates, truth))
    }
    learn <- plain_algorithm1(family, p, schedule, method)
    lapply(data, \(b) measure_iterates(learn(b$x, b$y, b$copies), truth))
  })
  runs <- lapply(paths, with_bounds, schedule, k)
  own <- runs[[1]]

  # The assumptions must hold along the path from each start.
  l1 <- unlist(lapply(runs[labels], `[[`, "l1"))
  remainders <- unlist(lapply(paths[labels], Map, f = function(path, batch) {
    remainder_ratio(batch, family, attr(path, "estimate"), truth)
  }, data))

  # Zero is the trivial estimate for the error, and all columns for the size.
  trivial <- transform(own, error = sqrt(sum(signal^2)), size = p)
  checks <- t(sapply(runs, judge_bounds, k))
  checks[] <- unlist(Map(
    unless_trivial, asplit(checks, 2), judge_bounds(trivial, k)
  ))
  shown <- round(batches^(0:40 / 40))
  list(
    m = k$m, M = k$M, constants = k[lengths(k) <= 2],
    l0_bound = (1 + k$C_s) * k$s,
    assumptions = if (family == "binomial") {
      c(max(l1) / k$radius, max(remainders) / k$L, k$assumption3)
    },
    checks = checks, steps = own[own$batch <= 3, ],
    ends = lapply(runs, \(run) run[run$last & run$batch %in% shown, ])
  )
}

# The package's iterates: a matrix for each batch, with a column for each.
traced_iterates <- function(data, family, schedule) {
  weights <- rep(data[[1]]$copies, nrow(data[[1]]$x))
  fit <- adiht(data[[1]]$x, data[[1]]$y, family,
    weights = weights, intercept = FALSE,
    control = adiht_control(schedule, trace = TRUE)
  )
  for (b in data[-1]) partial_fit(fit, b$x, b$y, weights)
  trace <- adiht_trace(fit)
  iterates <- t(as.matrix(trace$coefficients))
  batches <- unname(split(seq_len(ncol(iterates)), trace$steps$batch))
  lapply(batches, function(own) iterates[, own, drop = FALSE])
}

measure_iterates <- function(iterates, truth) {
  t <- seq_len(ncol(iterates)) - 1
  measures <- cbind(
    iteration = t, last = t == max(t), size = colSums(iterates != 0),
    error = sqrt(colSums((iterates - truth)^2)), l1 = colSums(abs(iterates))
  )
  structure(measures, estimate = iterates[, ncol(iterates)])
}

# A control is held to the bounds of the schedule that it should have followed.
with_bounds <- function(measures, schedule, k) {
  batch <- rep(seq_along(measures), sapply(measures, nrow))
  run <- data.frame(batch, do.call(rbind, measures))
  decayed <- schedule$lambda0 * schedule$kappa^run$iteration
  run$lambda <- pmax(decayed, k$floor[batch])
  run$l2_bound <- k$C_e * sqrt(k$s) * run$lambda
  run$sharp_bound <- k$sharp[batch]
  run
}

# Theorem 2 is NA if the stream ends before b*.
judge_bounds <- function(run, k) {
  l2 <- run$error / run$l2_bound
  late <- which(run$last & run$batch >= max(k$b1, k$b2))
  c(
    "Proposition 1, l2" = largest(l2[run$batch <= 2]),
    "Theorem 1, l2" = largest(l2),
    "Theorem 1, l0" = largest(run$size) / ((1 + k$C_s) * k$s),
    "Theorem 2" = largest((run$error / run$sharp_bound)[late])
  )
}
