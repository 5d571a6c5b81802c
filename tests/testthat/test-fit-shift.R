day <- function(k, n = 100) {
  data <- data.frame(
    age = round(runif(n, 18, 65)), height = rnorm(n, 170, 10),
    wealth = 1 / runif(n), time = (k - 1) * n + seq_len(n),
    g = sample(letters[1:3], n, TRUE)
  )
  transform(data, y = age / 10 + rnorm(n))
}

three_days <- function(on_shift, formula = y ~ ., n = 100, ...) {
  control <- adiht_control(on_shift = on_shift)
  fit <- adiht(formula, day(1, n), ..., control = control)
  for (k in 2:3) partial_fit(fit, day(k, n))
  fit
}

test_that("a batch unlike the stream is refused by name", {
  set.seed(1)
  fit <- three_days("refuse")
  new <- day(4)
  refused <- function(data, words) {
    expect_refused(fit, partial_fit(fit, data), "shift", words)
  }
  refused(transform(new, height = height / 100), "`height` has values about")
  refused(transform(new, wealth = wealth * 100), "`wealth` .* times larger")
  refused(transform(new, time = time * 100), "`time`")
  refused(transform(new, y = y * 100), "the response has")
  refused(transform(new, age = 0), "`age` is 0 in every row")
  refused(transform(new, age = height, height = age), "`height` has the median")
  refused(transform(new, age = 0), "force = TRUE")
  expect_no_condition(partial_fit(fit, new))
})

test_that("a forced batch is learnt, and the next may be like either", {
  set.seed(2)
  fit <- three_days("refuse")
  odd <- \(k) transform(day(k), height = height / 100)
  expect_no_condition(forced <- update(fit, odd(4), force = TRUE))
  expect_equal(nobs(forced), 400)
  expect_no_condition(update(forced, odd(5)))
  expect_no_condition(update(forced, day(5)))
  expect_error(partial_fit(fit, day(4), force = NA), "force")
  lenient <- update(fit, control = list(on_shift = "warn"))
  expect_warning(partial_fit(lenient, odd(4)), class = "adiht_warning_shift")
})

test_that("the default warns once, and learns the batch", {
  set.seed(3)
  fit <- three_days("warn")
  stuck <- \(k) transform(day(k), height = 170)
  expect_warning(
    partial_fit(fit, stuck(4)), "Batch 4 .* `height` is 170",
    class = "adiht_warning_shift"
  )
  expect_no_condition(partial_fit(fit, stuck(5)))
  expect_equal(nobs(fit), 500)
})

test_that("wild values, trends, levels and small batches pass", {
  set.seed(4)
  fit <- three_days("refuse", y ~ . + g:height)
  wild <- day(4)
  wild$height[7] <- 1e30
  expect_no_condition(update(fit, wild[7, ]))
  expect_no_condition(update(fit, wild[1:8, ]))
  expect_no_condition(update(fit, transform(day(4), g = "b")))
  expect_no_condition(update(fit, transform(day(1, 2e4), time = time + 300)))
  x <- cbind(walk = cumsum(rnorm(1200)), sorted = sort(rnorm(1200)))
  x <- cbind(x, weekday = rep(c(1:5, 20:74), each = 20) + runif(1200))
  expect_no_condition(stream(
    list(x = x, y = rnorm(1200), family = "gaussian"), 20,
    control = adiht_control(on_shift = "refuse")
  ))
})

test_that("the check survives saving, merging, refits and new levels", {
  set.seed(5)
  fit <- three_days("refuse", y ~ g + age + log(height) + wealth)
  partial_fit(fit, transform(day(4), g = sample(letters, 100, TRUE)))
  others <- list(
    fit, unserialize(serialize(fit, NULL)), update(fit, . ~ . - age),
    adiht_merge(fit, three_days("refuse", formula(fit)))
  )
  for (own in others) {
    bad <- transform(day(5), height = height * 100)
    expect_refused(own, partial_fit(own, bad), "shift", "`log")
    expect_no_condition(partial_fit(own, day(5)))
  }
})

test_that("sparse, large and multinomial batches are checked", {
  set.seed(6)
  control <- adiht_control(on_shift = "refuse")
  x <- matrix(rexp(4000) * rbinom(4000, 1, 0.3), 400)
  fit <- adiht(sparse(x), rnorm(400), control = control)
  x[, 7] <- x[, 7] / 100
  expect_refused(fit, partial_fit(fit, sparse(x), rnorm(400)), "shift", "`V7`")
  fit <- three_days("refuse", g ~ age + height, family = "multinomial")
  bad <- transform(day(4, 20000), height = height * 100)
  expect_refused(fit, partial_fit(fit, bad), "shift", "`height`")
  fit <- three_days("refuse")
  expect_refused(fit, partial_fit(fit, bad), "shift", "`height`")
})

test_that("a table may be sorted, unless it continues a fit", {
  set.seed(7)
  data <- rbind(day(1), day(2), transform(day(3), height = height * 100))
  expect_no_condition(adiht_stream(y ~ ., data, batch_size = 100))
  expect_error(
    adiht_stream(
      y ~ ., data,
      batch_size = 100, control = adiht_control(on_shift = "refuse")
    ),
    "`height`",
    class = "adiht_error_shift"
  )
  expect_warning(
    adiht_stream(adiht(y ~ ., data[1:200, ]), data[201:300, ]), "`height`",
    class = "adiht_warning_shift"
  )
})

test_that("gaps that come and go are no shift", {
  set.seed(8)
  control <- adiht_control(on_shift = "refuse")
  x <- matrix(rnorm(1000, 50), 500)
  holes <- replace(x, sample(500, 250), NA)
  fit <- adiht(holes, rnorm(500), impute = TRUE, control = control)
  expect_no_condition(partial_fit(fit, x, rnorm(500)))
  expect_no_condition(partial_fit(fit, replace(x, 1:480, NA), rnorm(500)))
  expect_refused(fit, partial_fit(fit, x / 100, rnorm(500)), "shift", "`V1`")
})

test_that("many values far out are refused, wherever they stand", {
  set.seed(9)
  draw <- function(n) {
    data.frame(
      x = rnorm(n), flag = rbinom(n, 1, 0.1), y = rnorm(n),
      wave = sin(seq_len(n) / 50)
    )
  }
  new <- draw(2000)
  spoilt <- function(name, rows, value = -999) {
    replace(new, name, replace(new[[name]], rows, value))
  }
  for (half_life in list(NULL, 5000)) {
    control <- adiht_control(on_shift = "refuse", half_life = half_life)
    fit <- adiht(y ~ ., draw(10000), control = control)
    refused <- \(data, words) {
      expect_refused(fit, partial_fit(fit, data), "shift", words)
    }
    refused(spoilt("x", 101:200), "`x` has 100 values far out, such as -999")
    refused(spoilt("x", 1101:2000), "`x` has 900")
    refused(spoilt("x", 1:600, 100 * rnorm(600)), "`x`")
    refused(spoilt("y", sample(2000, 30)), "the response has 30")
    refused(spoilt("flag", sample(2000, 100), 99), "`flag`")
    refused(spoilt("wave", sample(2000, 100)), "`wave`")
    expect_no_condition(update(fit, spoilt("x", c(5, 900))))
    expect_no_condition(update(fit, spoilt("flag", sample(2000, 900), 1)))
  }
  forced <- update(fit, spoilt("x", 1:100), force = TRUE)
  expect_no_error(suppressWarnings(update(forced, spoilt("x", 1:100))))
  x <- matrix(rexp(8000) * rbinom(8000, 1, 0.3), 4000)
  fit <- adiht(sparse(x), rnorm(4000), control = control)
  x <- sparse(replace(x, sample(4000, 60), -999))
  expect_refused(fit, partial_fit(fit, x, rnorm(4000)), "shift", "`V1` has 60")
})

test_that("a large cluster far out, growth and light rows pass", {
  set.seed(10)
  control <- adiht_control(on_shift = "refuse")
  x <- 1:4500 * exp(rnorm(4500))
  fit <- adiht(x[1:500], rnorm(500), control = control)
  expect_no_condition(partial_fit(fit, x[-(1:500)], rnorm(4000)))
  x <- rep(rnorm(500), each = 10)
  fit <- adiht(x, rnorm(5000), control = control)
  expect_no_condition(partial_fit(fit, c(rep(99, 50), x[1:450]), rnorm(500)))
  x <- rnorm(5000) * sample(c(1, 1000), 5000, TRUE, c(0.9, 0.1))
  w <- 1 / (1 + x^2)
  fit <- adiht(x, rnorm(5000), weights = w, control = control)
  expect_no_error(partial_fit(fit, x, rnorm(5000), weights = w))
})

test_that("a response with no events is refused, however rare they were", {
  set.seed(11)
  control <- adiht_control(on_shift = "refuse")
  x <- rnorm(10000)
  for (rate in c(0.03, 0.1)) {
    y <- rbinom(10000, 1, rate)
    for (size in c(500, 10000)) {
      data <- list(x = cbind(x), y = y, family = "binomial")
      fit <- stream(data, size, control = control)
      expect_refused(
        fit, partial_fit(fit, x[1:1500], numeric(1500)), "shift", "response"
      )
      expect_no_condition(partial_fit(fit, x[1:50], numeric(50)))
    }
  }
})

test_that("a column that had few gaps may not go missing", {
  set.seed(12)
  fit <- three_days("refuse", impute = TRUE)
  expect_error(update(fit, transform(day(4), age = 0)), "`age` is 0")
  gone <- \(k, rows = 1:100) within(day(k), height[rows] <- NA)
  expect_refused(fit, partial_fit(fit, gone(4)), "shift", "`height` is missing")
  expect_no_condition(partial_fit(fit, gone(4, 1:10)))
  expect_refused(fit, partial_fit(fit, gone(5, 1:98)), "shift", "98 of 100")
  expect_no_condition(partial_fit(fit, gone(5)[1:5, ]))
  partial_fit(fit, gone(6), force = TRUE)
  expect_no_condition(partial_fit(fit, gone(7)))
  expect_no_condition(partial_fit(fit, day(8)))
  x <- matrix(rnorm(200), 100)
  fit <- adiht(x, rnorm(100), impute = TRUE)
  expect_warning(
    partial_fit(fit, cbind(x[, 1], NA), rnorm(100)), "`V2` is missing",
    class = "adiht_warning_shift"
  )
})
