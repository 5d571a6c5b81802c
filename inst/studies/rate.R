# Algorithm 1 with the schedule of Theorem 3, for uncorrelated columns. A column
# enters at a z score of about 1.4 sqrt(log(b p)).
theorem_schedule <- function(family, refine = 2, start = "cold", lambda0 = 3) {
  curvature <- c(gaussian = 1, binomial = 0.2)[[family]]
  adiht_control(adiht_schedule(
    eta = function(b, rows, p) 0.6 / (curvature * rows),
    lambda0 = lambda0, kappa = 0.7, refine = refine, start = start,
    lambda_inf = function(b, rows, p) {
      0.6 * 1.4 * sqrt(log(b * p) / (curvature * rows))
    }
  ))
}

# Theorem 3. The signals fall from 0.6 to 0.05, so that for a long time some lie
# below the threshold.
study_rate <- function(s, p, batches, replicates, others = NULL, seed = 2) {
  signal <- 0.6 * (0.05 / 0.6)^seq(0, 1, length.out = s)
  design <- adiht_design(
    "binomial", p, s, signal, rep(100, batches),
    columns = "uniform"
  )
  methods <- c(list("Algorithm 1" = theorem_schedule("binomial")), others)
  study <- adiht_study(design, methods, replicates, seed)

  # One slope for each replicate, from batch 10 on, and a t interval.
  late <- subset(study, study$batch >= 10)
  slopes <- sapply(split(late, late$method), function(own) {
    each <- sapply(split(own, own$replicate), function(one) {
      coef(lm(log(error) ~ log(N), one))[[2]]
    })
    c(slope = mean(each), setNames(t.test(each)$conf.int, c("from", "to")))
  })

  scaled <- study
  scaled$error <- study$error / sqrt(s * (log(p) + log(study$batch)) / study$N)
  list(
    scaled = summary(scaled), slopes = t(slopes),
    worst = tapply(scaled$error, scaled$method, max),
    largest = tapply(study$size, study$method, max)
  )
}
