# Theorem 4, with s equal signals. The crossing is the first N from which
# Algorithm 1's mean error stays within 1.25 times the oracle's.
study_oracle <- function(family, signal, batches, replicates, others = NULL,
                         p = 100, seed = 3, controls = NULL, s = 8) {
  check_study(p = 2)
  check_scalar(signal, "signal", "a number other than zero", \(x) x != 0)
  design <- adiht_design(
    family, p, s, signal, rep(100, batches),
    columns = "uniform"
  )
  control <- theorem_schedule(family)
  methods <- c(
    list("Algorithm 1" = control), others, control_methods(control, controls),
    "oracle"
  )
  at <- unique(round(batches^(0:50 / 50)))
  study <- adiht_study(design, methods, replicates, seed, at, show_progress)
  means <- summary(study)

  # The checks start where the signals are twice the size at which they enter.
  information <- function(b) curvatures[[family]] * 100 * b
  strong <- function(b) information(b) * signal^2 >= 2.8^2 * log(b * p)
  counted <- strong(study$batch)
  zero <- sqrt(s) * abs(signal)

  # The proof's theta_b / N_b for rho = 0.05, so C_sharp is 1: below any that
  # the theorem can give.
  theta <- \(b) sqrt(6 * (s + log(2 * b^2 / 0.05)) / information(b))
  allowed <- s / log(study$batch * p) + 1
  behind <- \(error) error / (1.25 * means$error[means$method == "oracle"])
  ratios <- lapply(split(means$error, means$method), behind)
  claims <- list(
    "Theorem 4, l2" = by_streams(
      study, study$error / theta(study$batch), 0.95 - 11 / p^2,
      zero / theta(batches), counted
    ),
    "Theorem 4, support" = by_streams(
      study, (study$false_positives + study$false_negatives) / allowed,
      1 - 12 / p^2, s / min(allowed), counted
    ),
    "Near the oracle" = list(share = NA, ratio = unless_trivial(
      sapply(ratios, function(x) largest(x[strong(at)])), max(behind(zero))
    ))
  )
  c(lapply(tabulate_claims(claims), head, -1), list(
    means = means, crossing = 100 * at[max(0, which(ratios[[1]] > 1)) + 1],
    strong = 100 * at[strong(at)][1], bound = theta(at),
    needed = rows_needed(s, p, batches, signal)
  ))
}
