# Tables with awkward names and levels, and formulas on them drawn at random.

awkward_levels <- c(
  "it's", 'say "no"', "a:b", "back\\slash", "tick`s", "; DROP TABLE t; --",
  "caf\u00e9", "", " pad ", "NA", "1", "%_", "TRUE", "?", "$1", "two\nlines"
)

# The names of the columns, by what they hold.
awkward_names <- c(
  x = "a:b", z = "it's", positive = 'say "x"', count = "select", time = "log",
  f = "a", g = "aTRUE b", rank = "size (cm)", flag = "T", code = "caf\u00e9",
  days = "2nd"
)

# The columns of one table, in the order of those names. Levels are dealt in
# turn, so that any table has them all.
awkward_table <- function(n, levels) {
  deal <- function(x) sample(rep_len(x, n))
  data <- data.frame(
    x = rnorm(n), z = runif(n, -2, 2), positive = rexp(n) + 0.1,
    count = deal(1:6), time = 1.7e9 + rnorm(n),
    f = factor(deal(levels[1:4]), levels[1:4]), g = deal(levels[5:7]),
    rank = ordered(deal(levels[8:11]), levels[8:11]),
    flag = deal(c(TRUE, FALSE)), code = deal(c(1 / 3, 2, 1e5)),
    days = runif(n, 1, 2)
  )
  stats::setNames(data, awkward_names[names(data)])
}

# A formula of some terms, which are written in the short names.
awkward_formula <- function(terms, intercept = TRUE) {
  formula <- stats::reformulate(terms, "y", intercept)
  names <- lapply(awkward_names, as.name)
  formula[[3]] <- do.call(substitute, list(formula[[3]], names))
  formula
}

# The terms of a model, of which `more` may be some.
random_terms <- function(more = NULL) {
  numbers <- c(
    "x", "z", "count", "log(positive)", "sqrt(positive)", "I(x^2)", "scale(z)",
    "poly(z, 3)", "poly(x, 2, raw = TRUE)", "I(count / (count + 1L))",
    "pmax(x, 1 / 3)", "ifelse(flag, z, -x)", "log1p(count)", "I(-(x - z) / 2)",
    "I((x > 0) * abs(z))", "log10(positive)", "exp(z / 2)", more
  )
  factors <- c(
    "f", "g", "rank", "flag", "factor(code)", "C(f, contr.sum)", "I(x > 0.5)",
    "cut(z, c(-Inf, -1, 1 / 3, Inf))", "I(count %in% 2:3 | !flag)",
    "factor(count, 6:1, c(1, 1, 2, 2, 3, 3))"
  )
  own <- c(sample(numbers, 3), sample(factors, 3))
  crossed <- replicate(2, paste(sample(own, sample(2:3, 1)), collapse = ":"))
  c(sample(own, 4), crossed, sample(c("time", "offset(log(days) / 500)"), 1))
}

# A fit of such a model, with the rows to predict: those have gaps.
random_model <- function(seed, families, more = NULL) {
  set.seed(seed)
  levels <- sample(awkward_levels)
  data <- awkward_table(300, levels)
  signal <- with(stats::setNames(data, names(awkward_names)), {
    x + z * flag + (f == levels[2]) + as.integer(rank) / 2 + (time - 1.7e9)
  })
  family <- families[[seed %% length(families) + 1]]
  data$y <- switch(family$family,
    binomial = rbinom(300, 1, plogis(signal - 1)),
    poisson = rpois(300, 5 + 3 * plogis(signal)),
    rgamma(300, 50, 50 / (5 + 3 * plogis(signal)))
  )
  any_sign <- family$link %in% c("identity", "logit", "log", "cloglog")
  formula <- awkward_formula(random_terms(more), !any_sign || seed %% 2 > 0)
  impute <- seed %% 4 < 2
  for (name in if (impute) sample(awkward_names[1:10], 4)) {
    # A gap tells of the response, so that its indicator may be selected.
    data[sample(300, 40, prob = rank(data$y)^3), name] <- NA
  }
  fit <- suppressWarnings(adiht(
    formula, data, family, keep = if (seed %% 3 > 0) TRUE, impute = impute
  ))
  new <- awkward_table(60, levels)
  for (j in seq_along(new)) new[sample(60, 2), j] <- NA
  list(fit = fit, new = new)
}

# The same NA, and otherwise within 1e-10, relative to any value above 1.
expect_same_predictions <- function(found, wanted, ...) {
  found <- as.double(found)
  wanted <- as.double(wanted)
  testthat::expect_identical(is.na(found), is.na(wanted), ...)
  gaps <- abs(found - wanted) / pmax(abs(wanted), 1)
  testthat::expect_true(any(!is.na(gaps)), ...)
  testthat::expect_lt(max(gaps, na.rm = TRUE), 1e-10)
}
