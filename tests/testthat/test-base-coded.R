# A batch of over 5,000 rows is released from its codes. The same batch as a
# matrix must give the same fit.
set.seed(1)
n <- 36000
table <- data.frame(
  x = rnorm(n, 50), k = rpois(n, 2), a = sample(letters, n, TRUE, 1 / 1:26),
  b = sample(c("p", "q", "r"), n, TRUE, c(0.02, 0.95, 0.03)),
  long = sample(paste0("v", 1:60), n, TRUE), w = sample(3, n, TRUE, 3:1)
)
eta <- with(table, x - 50 + (a == "b") - (b == "r") * k / 2)
table$y <- rbinom(n, 1, plogis(eta))
parts <- split(seq_len(n), rep(1:6, each = n / 6))

both_ways <- function(formula, ...) {
  x <- model.matrix(formula, table)[, -1]
  own <- parts[[1]]
  coded <- adiht(formula, table[own, ], weights = w, ...)
  plain <- adiht(x[own, ], table$y[own], weights = table$w[own], ...)
  for (own in parts[-1]) {
    partial_fit(coded, table[own, ])
    partial_fit(plain, x[own, ], table$y[own], weights = table$w[own])
  }
  list(coded, plain)
}

test_that("coded rows give the fit of their design matrix", {
  formulas <- c(y ~ x + k, y ~ x + a + b * k, y ~ x + a + b + long + a:k)
  for (formula in formulas) {
    fits <- both_ways(formula, family = "binomial", keep = TRUE)
    errors <- sqrt(diag(vcov(fits[[2]])))
    expect_lt(max(abs(coef(fits[[1]]) - coef(fits[[2]])) / errors), 0.1)
    expect_ratio(sqrt(diag(vcov(fits[[1]]))), errors, 0.02)
    expect_false(any(vapply(
      open_record(fits[[1]])$held, \(block) is_unbuilt(block$x), NA
    )))
  }
})

test_that("coded rows give least squares", {
  formula <- y ~ x + a * k + b + long
  fit <- both_ways(formula, keep = TRUE)[[1]]
  peer <- lm(formula, table, weights = w)
  expect_ratio(coef(fit), coef(peer))
  expect_covariance(vcov(fit), vcov(peer))
})

test_that("coded rows have the risks of their design matrix", {
  fit <- both_ways(y ~ x + a + b * k, family = "binomial")[[1]]
  record <- open_record(fit)
  input <- formula_input(table[1:700, ], record, list(), globalenv(), 7)
  risks <- function(coded) {
    row_risks(record, fit$state, list(as_batch(input, record, coded)$block))
  }
  expect_ratio(unlist(risks(TRUE)), unlist(risks(FALSE)))
})

test_that("a bad value in coded rows is named, and the fit is unchanged", {
  fit <- adiht(y ~ x + b * k, table[parts[[1]], ])
  batch <- table[parts[[2]], ]
  batch$x[77] <- Inf
  expect_refused(fit, partial_fit(fit, batch), "value", "Inf in row 77 .*`x`")
  batch$x[77] <- 1e200
  expect_refused(fit, partial_fit(fit, batch), "value", "row 77 .*too large")
})

test_that("a column that is constant in coded rows has no spread", {
  same <- transform(table, k = 0.1)
  fit <- adiht(y ~ x + k + a, same[parts[[1]], ], weights = w)
  partial_fit(fit, same[parts[[2]], ])
  expect_identical(open_record(fit)$moments$scale[3], 0)
})

test_that("a frame's batches are its rows, in the columns that are read", {
  odd <- data.frame(
    y = c(1.5, NA, 3), i = 1:3, s = c("a", NA, "c"), f = gl(3, 1), other = 0
  )
  job <- list(formula = y ~ i + s + f, batch_size = 2)
  source <- frame_source$open(odd, job)
  expect_equal(rbind(source$read(), source$read()), odd[1:4])
  expect_null(source$read())
  rare <- data.frame(s = replace(rep("a", 100), c(8, 9, 60), c("b", "b", "c")))
  expect_identical(rows_of_levels(rare, 21:50, list(formula = ~s)), c(8L, 60L))
  expect_length(rows_of_levels(rare, 21:30, list(formula = ~s)), 0)
})

test_that("a table of responses gives the likelihood of their rows", {
  for (family in c("binomial", "poisson")) {
    fit <- adiht(y ~ x + a, table, family = family, keep = TRUE)
    peer <- glm(y ~ x + a, family, table)
    expect_ratio(c(logLik(fit)), c(logLik(peer)), 1e-6)
    expect_ratio(exact_null(read_record(fit))[2], peer$null.deviance)
  }
  expect_null(response_table(table$x))
})
