people <- function(n) {
  data <- data.frame(
    age = runif(n, 20, 70), group = factor(sample(letters[1:3], n, TRUE)),
    dose = rexp(n), town = sample(c("north", "south"), n, TRUE),
    smoker = runif(n) < 0.4, grade = ordered(sample(3, n, TRUE)),
    `body mass` = rnorm(n), visits = sample(5L, n, TRUE),
    years = runif(n, 1, 2),
    day = as.Date("2020-01-01") + sample(300, n, TRUE), check.names = FALSE
  )
  data$y <- data$age / 10 + (data$group == "b") * data$dose + rnorm(n)
  data
}

test_that("formulas give the columns, order and fit of lm()", {
  set.seed(1)
  data <- people(300)
  cutoff <- 40
  halve <- function(x) x / cutoff
  formulas <- list(
    y ~ ., y ~ . - town - dose, y ~ . - 1, y ~ 0 + age + group + town,
    y ~ group * dose + age, y ~ age:group + visits + log(dose) + `body mass`,
    y ~ . + age:dose + I(age^2), y ~ group / dose + offset(log(years)),
    log(years) ~ (age + dose + smoker)^2 + visits, y ~ age + dose + age,
    y ~ factor(visits) + I(age > cutoff) + halve(dose), y ~ -1 + dose,
    y ~ age + dose - age + age, y ~ cbind(age, dose) + grade
  )
  for (formula in formulas) {
    expected <- lm(formula, data)
    fit <- stream_frame(formula, data, 100, keep = names(coef(expected)))
    expect_equal(coef(fit)[names(coef(expected))], coef(expected))
    expect_setequal(names(coef(fit)), names(coef(expected)))
    expect_equal(predict(fit, data[7, ]), predict(expected, data[7, ]))
  }
  for (formula in formulas[1:11]) {
    expect_named(coef(adiht(formula, data)), names(coef(lm(formula, data))))
  }
  few <- data[c("y", "age", "group", "dose")]
  expect_named(coef(adiht(y ~ .^2, few)), names(coef(lm(y ~ .^2, few))))
  expect_identical(
    coef(adiht(y ~ ., data, intercept = FALSE)), coef(adiht(y ~ . - 1, data))
  )
})

test_that("bases and contrasts are frozen at the first batch", {
  set.seed(2)
  data <- people(300)
  contrasts(data$group) <- contr.sum(3)
  formula <- y ~ poly(age, 3) + scale(dose) + splines::ns(years, 2) + group
  fit <- adiht(formula, data[1:100, ], keep = 1:8)
  frozen <- terms(lm(formula, data[1:100, ]))
  withr::local_options(contrasts = c("contr.helmert", "contr.poly"))
  for (rows in list(101, integer(), 102:300)) partial_fit(fit, data[rows, ])
  expect_equal(coef(fit), coef(lm(frozen, data)))
})

test_that("later batches may reorder columns and levels, or lack levels", {
  set.seed(4)
  data <- people(300)
  data <- data[order(seq_len(300) > 200 & data$group == "c"), ]
  fit <- adiht(y ~ ., data[1:200, ], keep = "group")
  later <- rev(data[201:290, ])
  later$group <- factor(later$group, c("c", "b", "a"))
  later$other <- "ignored"
  partial_fit(fit, data = later)
  partial_fit(fit, as.list(droplevels(data[291:300, ])))
  expect_equal(coef(fit), coef(stream_frame(y ~ ., data, 100, keep = "group")))
  expect_true(all(c("groupb", "groupc") %in% selected(fit)))
})

test_that("a removed column is never read", {
  set.seed(5)
  data <- cbind(people(100), id = c(NA, paste0("p", 2:100)))
  expect_equal(nobs(stream_frame(y ~ . - id, data, 50)), 100)
})

test_that("missing values follow na.action, with weights and offsets aligned", {
  set.seed(6)
  data <- people(200)
  data$age[c(3, 150)] <- NA
  data$group[20] <- NA
  data$y[110] <- NA
  data$years[9] <- NA
  w <- replace(rexp(200), 170, NA)
  formula <- y ~ age + group + offset(years)
  expected <- lm(formula, data, weights = w, offset = dose)
  fit <- adiht(
    formula, data[1:100, ],
    weights = w[1:100], offset = dose, keep = 1:3
  )
  partial_fit(fit, data[101:200, ], weights = w[101:200])
  expect_equal(coef(fit), coef(expected))
  expect_equal(nobs(fit), 194)
  expect_equal(predict(fit, data[1:30, ]), predict(expected, data[1:30, ]))

  partial_fit(fit, transform(data[1:5, ], age = NA))
  expect_equal(nobs(fit), 194)
  expect_refused(
    fit, partial_fit(fit, transform(data, age = replace(age, 30, Inf))),
    "value", "Inf in row 30 of column `age`"
  )
  expect_error(
    adiht(y ~ age + dose, data[1:50, ], na.action = na.fail), "row 3 of `age`",
    class = "adiht_error_value"
  )
  expect_error(
    adiht(y ~ group, data[1:50, ], na.action = "na.pass"), "row 20",
    class = "adiht_error_value"
  )
})

test_that("weights and offsets that are columns carry on to later batches", {
  set.seed(7)
  data <- people(200)
  data$y <- rpois(200, data$years * exp(data$dose / 4))
  fit <- adiht(
    y ~ dose, data[1:100, ], poisson,
    weights = visits, offset = log(years), keep = 1,
    control = adiht_control(hold = 200)
  )
  partial_fit(fit, data[101:200, ])
  expected <- glm(y ~ dose, poisson, data, visits, offset = log(years))
  expect_equal(coef(fit), coef(expected), tolerance = 1e-7)
  expect_equal(predict(fit, data), predict(expected, data), tolerance = 1e-7)
  expect_refused(fit, predict(fit, data["dose"]), "offset", "`years`")
})

test_that("a formula can take its variables from its environment", {
  speed <- cars$speed
  dist <- cars$dist
  fit <- adiht(dist ~ log(speed))
  expect_equal(coef(fit), coef(lm(dist ~ log(speed))))
  expect_refused(fit, partial_fit(fit, cars["dist"]), "column", "`speed`")
})

test_that("y ~ . works at 5,000 columns", {
  set.seed(8)
  data <- simulate(120, 5000, beta = c(3, -3))
  frame <- data.frame(data$x, f = gl(2, 1, 120), y = data$y)
  fit <- stream_frame(y ~ ., frame, 60)
  expect_identical(selected(fit), c("x1", "x2"))
  expect_length(predict(fit, frame[1, ]), 1)
  spelt_out <- adiht(reformulate(names(frame)[1:5001], "y"), frame)
  expect_equal(coef(spelt_out), coef(fit))
})

test_that("hundreds of factors fit as in lm(), by `.` or spelt out", {
  set.seed(8)
  data <- data.frame(y = rnorm(500), replicate(400, sample(gl(2, 250))))
  formulas <- c(y ~ . - X7, reformulate(c(names(data)[-1], "0"), "y"))
  for (formula in formulas) {
    expect_equal(
      coef(stream_frame(formula, data, 250, keep = TRUE)),
      coef(lm(formula, data))
    )
  }
})

test_that("a column may have any name", {
  set.seed(8)
  data <- people(80)[c("y", "dose", "age", "years")]
  data$y[3] <- NA
  expected <- unname(coef(lm(y ~ dose + age, data, weights = years)))
  for (name in c("(weights)", "(offset)", "(rows)", "(sparse)", "..1")) {
    names(data)[2] <- name
    fit <- suppressMessages(adiht_stream(
      y ~ . - years, data,
      batch_size = 30, weights = years, keep = TRUE
    ))
    expect_equal(unname(coef(fit)), expected)
  }
  names(data)[2] <- "log(age)"
  expect_error(adiht(y ~ . + log(age), data), "both a column and an expression")
})

test_that("a batch that does not fit the formula is refused", {
  set.seed(9)
  data <- people(60)
  fit <- adiht(y ~ age + group + log(dose) + smoker, data)
  refuse <- function(batch, kind, words) {
    expect_refused(fit, partial_fit(fit, batch), kind, words)
  }
  age <- dose <- y <- 1:60 # must not be found instead
  refuse(data[names(data) != "age"], "column", "Batch 2 has no column `age`")
  refuse(data[names(data) != "dose"], "column", "no column `dose`")
  refuse(data[names(data) != "y"], "column", "no column `y`")
  refuse(cbind(data, age = 1), "column", "more than one column `age`")
  refuse(transform(data, age = factor(age)), "column", "`age` that is categ")
  refuse(transform(data, smoker = 2), "column", "`smoker` that is numeric")
  refuse(transform(data, dose = "a"), "formula", "non-numeric")
  refuse(1:3, "argument", "data frame")
  expect_error(adiht(~age, data), class = "adiht_error_formula")
  expect_error(adiht(y ~ none, data), "none", class = "adiht_error")
})

test_that("a factor with too many levels is refused before it is coded", {
  data <- data.frame(y = 1:50000, id = paste0("p", 1:50000))
  expect_error(adiht(y ~ id, data), "`id`", class = "adiht_error")
})

test_that("a numeric column may be stored in any way, and change its storage", {
  set.seed(1)
  data <- data.frame(a = rnorm(90), b = as.double(rpois(90, 3)), y = rnorm(90))
  data$b[c(40, 70)] <- NA
  expected <- coef(lm(y ~ ., data))
  storages <- list(as.integer, I, \(x) scale(x, FALSE, FALSE))
  for (storage in storages) {
    fit <- adiht(y ~ ., data[1:30, ], keep = c("a", "b"))
    later <- data[31:90, ]
    later$b <- storage(later$b)
    expect_equal(coef(partial_fit(fit, later)), expected)
  }
  later$b <- factor(data$b[31:90])
  expect_error(partial_fit(fit, later), "`b`", class = "adiht_error_column")
})
