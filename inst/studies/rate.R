# Theorem 3, at every batch. The signals fall from 0.6 to 0.05, so that for a
# long time some lie below the threshold.
study_rate <- function(s, p, batches, replicates, others = NULL, seed = 2,
                       controls = NULL) {
  check_study(p = 2)
  signal <- 0.6 * (0.05 / 0.6)^seq(0, 1, length.out = s)
  design <- adiht_design(
    "binomial", p, s, signal, rep(100, batches),
    columns = "uniform"
  )
  control <- theorem_schedule("binomial")
  methods <- c(
    list("Algorithm 1" = control), others, control_methods(control, controls)
  )
  study <- adiht_study(
    design, methods, replicates, seed, seq_len(batches), show_progress
  )

  # Both constants are below any that the theorem can give: C_e = 4, C_s = 1.
  bound <- 4 * sqrt(s) * control$schedule$lambda_inf(study$batch, study$N, p)
  probability <- 1 - 11 / p^2
  claims <- list(
    "Theorem 3, l2" = by_streams(
      study, study$error / bound, probability, sqrt(sum(signal^2)) / min(bound)
    ),
    "Theorem 3, l0" = by_streams(
      study, study$false_positives / s, probability, (p - s) / s
    )
  )

  scaled <- study
  scaled$error <- study$error / sqrt(s * log(p * study$batch) / study$N)
  by_method <- function(x) c(tapply(x, study$method, max))
  shown <- study$batch %in% round(batches^(0:33 / 33))
  c(tabulate_claims(claims), list(
    scaled = summary(scaled[shown, ]),
    slopes = error_slopes(study[shown & study$batch >= 10, ]),
    worst = by_method(scaled$error), largest = by_method(study$size),
    needed = rows_needed(s, p, batches, min(signal))
  ))
}

# The mean over the streams of the slope of log error on log N, and a t
# interval. They are NA with too few batches or streams.
error_slopes <- function(study) {
  t(sapply(split(study, study$method), function(own) {
    slopes <- vapply(split(own, own$replicate), function(one) {
      cov(log(one$error), log(one$N)) / var(log(one$N))
    }, 0)
    margin <- qt(0.975, max(length(slopes) - 1, 1)) * standard_error(slopes)
    mean(slopes) + c(slope = 0, from = -margin, to = margin)
  }))
}
