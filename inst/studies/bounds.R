# Proposition 1 and Theorem 1. With squared error the expansion is exact, so
# Assumptions 2 and 3 hold with L = 0. The extreme eigenvalues of each batch
# give m and M, which then hold for every subset of the columns.
study_bounds <- function(p, n, batches, signal, kappa = 0.98, seed = 1) {
  set.seed(seed)
  design <- adiht_design("gaussian", p, length(signal), signal, rep(n, batches))
  data <- lapply(seq_len(batches), adiht_draw, design = design)
  truth <- design$beta

  spectra <- sapply(
    data, \(b) range(eigen(crossprod(b$x) / n, TRUE, TRUE)$values)
  )
  constants <- adiht_constants(min(spectra), max(spectra), kappa)
  scores <- lapply(data, \(b) crossprod(b$x, b$x %*% truth - b$y))
  alpha <- sapply(Reduce(`+`, scores, accumulate = TRUE), \(s) max(abs(s)))

  schedule <- adiht_schedule(
    eta = function(b, rows, p) constants$eta[2] / rows, kappa = kappa,
    lambda0 = max(abs(signal)),
    lambda_inf = function(b, rows, p) constants$C_beta * alpha[b] / rows,
    refine = 1
  )
  fit <- adiht(data[[1]]$x, data[[1]]$y,
    intercept = FALSE, control = adiht_control(schedule, trace = TRUE)
  )
  for (b in data[-1]) partial_fit(fit, b$x, b$y)

  trace <- adiht_trace(fit)
  iterates <- as.matrix(trace$coefficients)
  list(
    m = min(spectra), M = max(spectra), constants = constants,
    l0_bound = (1 + constants$C_s) * design$s,
    steps = cbind(
      trace$steps,
      error = sqrt(colSums((t(iterates) - truth)^2)),
      l2_bound = constants$C_e * sqrt(design$s) * trace$steps$lambda,
      size = rowSums(iterates != 0)
    )
  )
}
