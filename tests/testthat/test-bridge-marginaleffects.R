skip_if_not_installed("marginaleffects")
if (!exists("%||%", baseenv())) { # marginaleffects expects it there
  attach(list("%||%" = adiht:::`%||%`), name = "newer R")
  withr::defer(detach("newer R"))
}
set.seed(1)
data <- clinic()

estimates <- function(x) as.data.frame(x)[c("estimate", "std.error")]

test_that("effects are those of glm() on the support", {
  for (family in all_families) {
    both <- twins(data, family)
    agree <- function(ask, ...) {
      expect_same_numbers(
        estimates(ask(both$fit, ...)), estimates(ask(both$peer, ...)), 1e-3
      )
    }
    agree(
      marginaleffects::avg_slopes,
      newdata = data, variables = c("age", "arm", "site")
    )
    agree(marginaleffects::predictions, newdata = data[1:5, ], type = "link")
  }
  agree(
    marginaleffects::avg_predictions,
    newdata = data, by = "arm", type = "response"
  )
  agree(marginaleffects::hypotheses, "arma = armb")
})

test_that("a dot, attached rows, a grid and the sandwich all work", {
  data <- data[c("binomial", "arm", "age", "noise")]
  fit <- adiht(
    binomial ~ ., data, "binomial",
    keep = "arm", control = adiht_control(sandwich = TRUE)
  )
  before <- contents(fit)
  peer <- glm(binomial ~ arm + age, "binomial", data)
  attached <- marginaleffects::set_modeldata(fit, data)
  slopes <- marginaleffects::avg_slopes(attached, vcov = "HC0")
  expect_equal(slopes$estimate[slopes$term == "noise"], 0)
  expect_same_numbers(
    estimates(slopes)[slopes$term != "noise", ],
    estimates(marginaleffects::avg_slopes(peer, vcov = "HC0")), 1e-3
  )
  grid <- marginaleffects::datagrid(model = attached, age = c(30, 60))
  expect_equal(
    marginaleffects::predictions(attached, grid)$estimate,
    unname(predict(peer, grid, "response")),
    tolerance = 1e-5
  )
  expect_error(marginaleffects::avg_slopes(fit), "newdata")
  expect_error(marginaleffects::avg_slopes(attached, vcov = "HC3"), "`vcov`")
  expect_identical(contents(fit), before)
})

test_that("multinomial: each class has its own effects", {
  fit <- adiht(arm ~ site, data, "multinomial", keep = TRUE)
  found <- marginaleffects::avg_predictions(fit, newdata = data, by = "site")
  counts <- table(data$arm, data$site)
  cells <- cbind(as.character(found$group), found$site)
  shares <- prop.table(counts, 2)[cells]
  expect_equal(found$estimate, shares, tolerance = 1e-4)
  expect_equal(
    found$std.error,
    unname(sqrt(shares * (1 - shares) / colSums(counts)[found$site])),
    tolerance = 1e-3
  )
})

test_that("an offset from outside the data is given as a column", {
  exposure <- log(data$days)
  fit <- adiht(poisson ~ arm, data, "poisson", offset = exposure, keep = TRUE)
  peer <- glm(poisson ~ arm + offset(log(days)), "poisson", data)
  effects <- function(model, rows) {
    estimates(marginaleffects::avg_comparisons(model, rows, variables = "arm"))
  }
  expect_error(effects(fit, data), "offset")
  rows <- cbind(data, "(offset)" = exposure)
  expect_same_numbers(effects(fit, rows), effects(peer, data), 1e-3)
})
