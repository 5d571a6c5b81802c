# Random formulas, classes, gaps, weights, families and batches, against glm().
# ADIHT_DRAWS sets how many.

draw_data <- function(n) {
  pick <- function(...) sample(c(...), n, TRUE)
  data <- data.frame(
    u = rnorm(n), v = runif(n, 1, 3), k = pick(1:4), s = pick("p", "q", "r s"),
    f = factor(pick("x", "y", "z"), c("z", "x", "y")), o = ordered(pick(1:3)),
    l = pick(TRUE, FALSE), many = factor(pick(1:n %% max(n %/% 45, 2))),
    day = as.Date("2020-01-01") + pick(1:300), h = factor(pick("m", "n", "o")),
    lag = as.difftime(rexp(n), units = "mins"), `a b` = rnorm(n),
    w = pick(0, 1, 1, 2.5), check.names = FALSE
  )
  contrasts(data$h) <- contr.sum(3)
  data
}

draw_formula <- function() {
  atoms <- c(
    "u", "log(v)", "k", "s", "f", "o", "l", "day", "h", "lag", "`a b`",
    "poly(v, 2, raw = TRUE)", "I(u > 0.3)", "cut(v, 1:3)", "factor(k, 4:1)"
  )
  terms <- replicate(sample(3, 1), {
    paste(sample(atoms, sample(2, 1)), collapse = sample(c(":", "*", "/"), 1))
  })
  extra <- sample(c("many", "many:u", "offset(v / 9)", "0", "1"), 2)
  reformulate(c(terms, extra), "y")
}

draw_response <- function(eta, family) {
  mu <- family$linkinv(family$linkfun(0.4) + eta * abs(family$linkfun(0.4)))
  n <- length(mu)
  switch(family$family,
    gaussian = rnorm(n, mu, 0.05),
    binomial = c("no", "yes")[1 + rbinom(n, 1, mu)],
    poisson = ,
    quasipoisson = rpois(n, 20 * mu),
    rgamma(n, 30, 30 / mu)
  )
}

families <- list(
  gaussian(), gaussian(), gaussian("log"), binomial(), binomial("probit"),
  binomial("cloglog"), poisson(), poisson("sqrt"), poisson("identity"),
  quasipoisson(), Gamma(), Gamma("log"), Gamma("identity"), inverse.gaussian()
)

is_well_posed <- function(peer) {
  !is.null(peer) && !anyNA(coef(peer)) && kappa(peer) < 1e7 &&
    max(abs(peer$linear.predictors)) < 99
}

test_that("any stream that keeps every column gives the fit of glm()", {
  compared <- 0
  draws <- as.integer(Sys.getenv("ADIHT_DRAWS", 40))
  for (seed in seq_len(draws)) {
    set.seed(seed)
    n <- sample(c(400, 1500, 3500), 1, prob = 3:1)
    data <- draw_data(n)
    formula <- draw_formula()
    family <- sample(families, 1)[[1]]
    data$y <- draw_response(tanh(data$u + (data$f == "x")) / 4, family)
    for (name in sample(names(data), 3)) {
      is.na(data[[name]]) <- sample(n, n / 20)
    }
    whole <- data
    whole$y <- if (is.character(data$y)) factor(data$y) else data$y
    expected <- tryCatch(
      glm(
        formula, family, whole, w, control = list(epsilon = 1e-13, maxit = 99)
      ),
      condition = function(e) NULL
    )
    if (!is_well_posed(expected)) {
      next
    }
    batches <- split(data, cumsum(runif(n) < 5 / n | 1:n == 60) * (1:n >= 60))
    control <- adiht_control(
      hold = if (family$link != "identity" || family$family != "gaussian") n
    )
    fit <- adiht(
      formula, batches[[1]], family,
      weights = w, keep = TRUE, control = control
    )
    for (batch in batches[-1]) {
      units(batch$lag) <- sample(c("secs", "hours"), 1)
      batch$k <- batch$k + 0
      batch$f <- as.character(batch$f)
      suppressWarnings(partial_fit(fit, rev(batch)), "adiht_warning_stream")
    }
    label <- paste(seed, deparse1(formula), family$family, family$link)
    expect_named(coef(fit), names(coef(expected)), label = label)
    errors <- sqrt(diag(vcov(suppressWarnings(summary(expected)))))
    expect_lt(max(abs(coef(fit) - coef(expected)) / errors), 1e-3, label)
    expect_equal(
      predict(fit, data), suppressWarnings(predict(expected, whole)),
      tolerance = 1e-4, label = label
    )
    expect_equal(nobs(fit), nobs(expected))
    complete <- whole[rownames(model.matrix(expected)), ]
    expect_equal(
      as.matrix(model.matrix(fit, complete)), model.matrix(expected),
      ignore_attr = TRUE, label = label
    )
    compared <- compared + 1
  }
  expect_gt(compared, draws / 3)
})

test_that("factors with many levels are coded sparsely", {
  set.seed(1)
  data <- data.frame(g = factor(sample(90, 900, TRUE)), l = gl(3, 300), y = 1)
  data$x <- rnorm(900)
  formula <- y ~ g * x + g:l
  x <- model.matrix(adiht(formula, data), data)
  expect_s4_class(x, "dgCMatrix")
  expect_true(methods::validObject(x))
  expected <- model.matrix(formula, data)
  expect_equal(as.matrix(x), expected, ignore_attr = c("assign", "contrasts"))
})
