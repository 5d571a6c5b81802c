visits <- function(n = 600) {
  data <- data.frame(
    x = rnorm(n), g = c(rep("m", 100), sample(c("m", "t"), 200, TRUE),
      sample(c("m", "t", "b"), n - 300, TRUE)),
    h = sample(c("u", "v"), n, TRUE), z = rnorm(n)
  )
  eta <- data$x / 2 + (data$g == "b") * (data$x + 0.5)
  for (family in all_families) data[[family]] <- respond(eta, family)
  data
}

test_that("a new level gives the fit of one that was declared", {
  set.seed(1)
  data <- visits()
  declared <- transform(data, g = factor(g, c("m", "t", "b")))
  schedule <- adiht_schedule(\(b, n, p) 0.1 / n, 0.8, 1, 0.02, 2)
  settings <- list(
    list(), list(keep = "g", intercept = FALSE), list(tune = "prediction"),
    list(control = adiht_control(hold = 0, forget = 0.9, sandwich = TRUE)),
    list(control = adiht_control(schedule))
  )
  for (family in all_families) {
    formula <- reformulate(c("x * g", "z", "g:h"), family)
    for (setting in settings) {
      run <- function(data) {
        suppressWarnings(do.call(
          stream_frame, c(list(formula, data, 50, family = family), setting)
        ))
      }
      expect_equal(
        contents(run(data)), contents(run(declared)), tolerance = 1e-6
      )
    }
  }
})

test_that("a bad batch with a new level adds no column", {
  set.seed(2)
  data <- visits()
  fit <- adiht(poisson ~ x + g, data[1:300, ], poisson)
  bad <- transform(data, poisson = -1)
  expect_refused(fit, partial_fit(fit, bad), "response", "row 1")
})

test_that("an unseen level is predicted as the baseline, with a warning", {
  set.seed(3)
  fit <- adiht(gaussian ~ x * g, visits(), keep = 1:5)
  expect_warning(
    eta <- predict(fit, data.frame(x = 2, g = c("new", "b", "t"))),
    "`new` of `g`",
    class = "adiht_warning_level"
  )
  expect_equal(eta, predict(fit, data.frame(x = 2, g = c("b", "b", "t"))))
})

test_that("that warning names every variable with an unseen level", {
  fit <- adiht(breaks ~ wool + tension, warpbreaks, keep = TRUE)
  expect_warning(
    predict(fit, data.frame(wool = "C", tension = "X")),
    "`C` of `wool`; `X` of `tension`",
    class = "adiht_warning_level"
  )
})

test_that("a new level is refused where the contrasts depend on all levels", {
  fit <- adiht(y ~ g, data.frame(y = 1:4, g = ordered(1:2)))
  expect_refused(
    fit, partial_fit(fit, data.frame(y = 1, g = 3)), "column", "`g`"
  )
})

test_that("an identifier is refused by name, in batches of any size", {
  data <- data.frame(y = sin(1:400), id = paste0("p", 1:400))
  for (size in c(10, 400)) {
    expect_error(
      stream_frame(y ~ ., data, size), "`id`.*identifier",
      class = "adiht_error_column"
    )
  }
  data$id <- paste0("p", 1:400 %/% 3)
  expect_length(coef(stream_frame(y ~ ., data, 50)), 134)
})

test_that("an index follows levels that grow, change or differ in encoding", {
  index <- .Call(C_level_index)
  many <- paste0("k", 1:500)
  labels <- c("k3", "k400", "caf\u00e9", "k3")
  latin <- iconv("caf\u00e9", "UTF-8", "latin1")
  for (levels in list(many[1:5], many, rev(many), c(latin, many), "k3")) {
    found <- match_levels(labels, levels, FALSE, index)
    expect_identical(found$codes, match(labels, c(levels, found$new)))
    expect_setequal(as.character(found$new), setdiff(labels, levels))
  }
})
