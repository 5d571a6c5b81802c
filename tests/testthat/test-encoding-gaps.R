d <- gappy_table()
hand <- filled_by_hand(d)
main <- y ~ x + z + late + whole + f + flag
by_hand <- y ~ x + z + late + whole + f + flag + m_x + m_z + m_late

test_that("any batching gives lm() on the table filled by hand", {
  reference <- lm(by_hand, hand)
  names <- c("(Intercept)", "x", "missing(x)", "missing(late)", "missing(f)")
  wanted <- coef(reference)[c("(Intercept)", "x", "m_x", "m_late", "fNA")]
  for (size in c(900, 250, 31)) {
    fit <- imputed_in_batches(main, d, size, keep = TRUE)
    expect_equal(nobs(fit), 900)
    expect_fitted(fit, d, reference)
    expect_equal(unname(coef(fit)[names]), unname(wanted), tolerance = 1e-8)
    expect_false("missing(whole)" %in% names(coef(fit)))
  }
  expect_equal(
    sqrt(vcov(fit)["missing(x)", "missing(x)"] / vcov(reference)["m_x", "m_x"]),
    1
  )
})

test_that("interactions multiply the filled values", {
  fit <- imputed_in_batches(y ~ x * z + late * f, d, 170, keep = TRUE)
  reference <- lm(y ~ (x + m_x) * (z + m_z) + (late + m_late) * f, hand)
  expect_fitted(fit, d, reference)
  expect_equal(
    unname(coef(fit)[c("missing(x):z", "missing(x):missing(z)", "missing(z)")]),
    unname(coef(reference)[c("m_x:z", "m_x:m_z", "m_z")]), tolerance = 1e-7
  )
  nested <- imputed_in_batches(y ~ f / x, d, 170, keep = TRUE)
  reference <- lm(y ~ f / (x + m_x), hand)
  expect_equal(
    coef(nested)[["fb:missing(x)"]], coef(reference)[["fb:m_x"]],
    tolerance = 1e-8
  )
  alone <- imputed_in_batches(y ~ whole + whole:x, d, 170, keep = TRUE)
  expect_fitted(alone, d, lm(y ~ whole + whole:(x + m_x), hand))
})

test_that("transforms are imputed after they are taken", {
  formula <- y ~ log(late) + poly(x, 2, raw = TRUE)
  fit <- imputed_in_batches(formula, d, 200, keep = TRUE)
  taken <- filled_by_hand(with(d, data.frame(y, l = log(late), x, x2 = x^2)))
  reference <- lm(y ~ l + x + x2 + m_l + m_x, taken)
  expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = 1e-7)
})

test_that("ordered factors, dates and declared NA levels work", {
  d$rank <- ordered(d$f)
  d$day <- as.Date("2020-01-01") + round(100 * d$z)
  fit <- imputed_in_batches(y ~ rank + day + addNA(flag), d, 300, keep = TRUE)
  d$day <- as.double(d$day)
  reference <- lm(y ~ rank + day + m_day + flag, filled_by_hand(d))
  d$day <- as.Date(d$day, origin = "1970-01-01")
  expect_fitted(fit, d, reference)
})

test_that("a gap that comes only at prediction takes the mean", {
  d$g <- rep(c("p", "q"), 450)
  fit <- imputed_in_batches(y ~ whole + g + x, d, 400, keep = TRUE)
  new <- data.frame(whole = c(NA, mean(d$whole)), g = "q", x = 50)
  expect_equal(predict(fit, new)[[1]], predict(fit, new)[[2]])
  new <- data.frame(whole = 0, g = c(NA, "p"), x = 50)
  expect_warning(both <- predict(fit, new), class = "adiht_warning_level")
  expect_equal(both[[1]], both[[2]])
  expect_equal(imputed_variables(read_record(fit)), list(
    variable = c("whole", "x", "g"),
    fill = list(mean(d$whole), mean(d$x, na.rm = TRUE), NULL),
    indicator = c(NA, 4, NA)
  ))
})

test_that("a column may have no value at first, and large ones later", {
  d$z <- d$z + 1e9
  d[1:300, c("z", "f")] <- NA
  first <- d[1:100, ]
  first$z <- NA
  fit <- adiht(y ~ z + f + whole, first, keep = TRUE, impute = TRUE)
  for (rows in split(101:900, rep(1:8, each = 100))) {
    suppressWarnings(partial_fit(fit, d[rows, ]))
  }
  hand <- filled_by_hand(transform(d, z = z - 1e9))
  expect_fitted(fit, d, lm(y ~ z + m_z + f + whole, hand), 1e-6)
})

test_that("dense and sparse matrices are imputed alike", {
  x <- as.matrix(d[c("late", "x", "whole", "z")])
  reference <- lm(y ~ late + x + whole + z + m_late + m_x + m_z, hand)
  for (as_given in list(identity, \(x) Matrix::Matrix(x, sparse = TRUE))) {
    fit <- adiht(as_given(x[1:90, ]), d$y[1:90], keep = TRUE, impute = TRUE)
    for (rows in split(91:900, rep(1:9, each = 90))) {
      suppressWarnings(partial_fit(fit, as_given(x[rows, 4:1]), d$y[rows]))
    }
    expect_equal(unname(coef(fit)), unname(coef(reference)), tolerance = 1e-8)
    expect_fitted(fit, as_given(x), reference)
    new <- cbind(late = 2, x = 50, whole = c(NA, mean(d$whole)), z = NA)
    expect_equal(diff(unname(predict(fit, as_given(new)))), 0)
  }
  expect_fitted(
    update(fit, . ~ . - x), x, lm(y ~ late + whole + z + m_late + m_z, hand)
  )
})

test_that("positions in `keep` and the bounds count the user's columns", {
  x <- unname(as.matrix(d[c("x", "whole")]))
  for (fit in list(
    adiht(x, d$y, keep = 2, upper = c(0, Inf), impute = TRUE),
    adiht(y ~ x + whole, d, keep = 2, upper = c(0, Inf), impute = TRUE)
  )) {
    expect_equal(unname(sign(abs(coef(fit)[2:3]))), c(0, 1))
    expect_gt(coef(fit)[[4]], 1)
  }
})

test_that("only the predictors are imputed, and the message says how", {
  d$y[1:7] <- NA
  d$w[8] <- NA
  expect_equal(nobs(adiht(main, d, weights = w, impute = TRUE)), 892)
  strict <- adiht(main, d[-(1:7), ], na.action = na.fail, impute = TRUE)
  expect_equal(nobs(strict), 893)
  expect_error(
    adiht(main, d, na.action = na.fail, impute = TRUE), "`y`",
    class = "adiht_error_value"
  )
  expect_message(adiht_stream(main, d), "impute = TRUE")
  expect_error(adiht(d$x, d$whole), "impute = TRUE")
  expect_error(adiht(main, d, impute = NA), class = "adiht_error_argument")
  d$z[20] <- Inf
  expect_error(adiht(main, d, impute = TRUE), "Inf in row 20 of column `z`")
})

test_that("drop1() drops a term with its indicators, as a refit does", {
  fit <- adiht(y ~ x + z * f, d, keep = TRUE, impute = TRUE)
  wanted <- c(
    deviance(lm(y ~ (z + m_z) * f, hand)),
    deviance(lm(y ~ x + m_x + z + m_z + f, hand))
  )
  expect_equal(drop1(fit)$RSS[-1], wanted)
  fit <- adiht(as.matrix(d[c("x", "z")]), d$y, keep = TRUE, impute = TRUE)
  expect_equal(drop1(fit)$RSS[2], deviance(lm(y ~ z + m_z, hand)))
})

test_that("the check for shifts sees only the values that are there", {
  withr::local_seed(5)
  batch <- function(missing, unit = 1) {
    x <- cbind(a = unit * rnorm(200), b = rnorm(200))
    x[runif(200) < missing, "a"] <- NA
    x
  }
  sparse <- function(x) Matrix::Matrix(x, sparse = TRUE)
  control <- adiht_control(on_shift = "refuse")
  for (as_given in list(identity, sparse)) {
    give <- function(...) partial_fit(fit, as_given(batch(...)), rnorm(200))
    fit <- adiht(batch(0.6), rnorm(200), control = control, impute = TRUE)
    for (missing in c(0.6, 0.6, 0.95, 1, 0, 0.6)) give(missing)
    expect_equal(nobs(fit), 1400)
    expect_error(give(0.7, 100), "`a`", class = "adiht_error_shift")
  }
  table <- function(...) data.frame(batch(...), y = rnorm(200))
  fit <- adiht(y ~ a * b, table(0.6), control = control, impute = TRUE)
  for (missing in c(0.6, 0.95, 1, 0)) partial_fit(fit, table(missing))
  expect_error(partial_fit(fit, table(0.7, 100)), class = "adiht_error_shift")
})

test_that("text that begins after the first batch is told of `factors`", {
  rows <- data.frame(y = sin(1:60), g = c(rep(NA, 40), rep(c("a", "b"), 10)))
  path <- withr::local_tempfile(fileext = ".csv.gz")
  write.csv(rows, gzfile(path), row.names = FALSE, na = "")
  fit <- adiht(y ~ g, transform(rows[1:40, ], g = NA), impute = TRUE)
  expect_error(
    partial_fit(fit, rows[41:60, ]), "`factors`", class = "adiht_error_column"
  )
  fit <- adiht_stream(
    y ~ g, path, batch_size = 20, impute = TRUE, keep = TRUE, factors = "g"
  )
  expect_ratio(
    unname(predict(fit, rows)), unname(fitted(lm(y ~ addNA(g), rows))), 1e-8
  )
})
