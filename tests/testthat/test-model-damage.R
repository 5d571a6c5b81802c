test_that("the damage follows the true gap, and is reported when it matters", {
  set.seed(1)
  data <- simulate(30000, 6, "poisson")
  outcome <- function(shift) {
    data$y <- respond(0.8 * data$x[, 1] + shift * (1:30000 > 15000), "poisson")
    fit <- suppressWarnings(stream(data, 1000))
    summary <- summary(fit)
    list(
      gap = gap_of(fit, data$x, data$y, poisson), damage = max(summary$damage),
      shown = any(grepl("`passes`", capture.output(summary)))
    )
  }
  steady <- outcome(0)
  expect_lt(max(steady$gap, steady$damage), 0.2)
  expect_false(steady$shown)
  for (shift in c(0.4, -0.8)) {
    moved <- outcome(shift)
    expect_gt(moved$gap, 1)
    expect_equal(moved$damage / moved$gap, 1, tolerance = 0.4)
    expect_true(moved$shown)
  }
})

test_that("damage that the monitor cannot see gets a warning, once", {
  set.seed(2)
  halves <- lapply(c(0, 0.8), function(intercept) {
    stream(simulate(9000, 5, "poisson", intercept = intercept), 1000)
  })
  expect_warning(
    fit <- adiht_merge(halves), "`passes`",
    class = "adiht_warning_damage"
  )
  expect_silent(warn_damage(fit))
})

test_that("a point that keeps jumping does not wear the evidence away", {
  set.seed(3)
  data <- simulate(3000, 600, "binomial", rep(0.5, 10), rho = 0.5)
  fit <- stream(data, 100, control = adiht_control(hold = 0))
  expect_identical(selected(fit), paste0("x", 1:10))
  information <- sum(oracle(data, 1:10)$weights)
  expect_gt(read_record(fit)$information, 0.7 * information)
})
