skip_if_not_installed("parsnip")
skip_if_not_installed("workflows")
withr::local_timezone("UTC") # or recipes would ask the system
set.seed(1)
data <- clinic()
data$class <- factor(data$binomial, 1:0, c("yes", "no"))

engine <- function(model, ...) parsnip::set_engine(model, "adiht", ...)

test_that("linear and logistic models predict as parsnip's own engines do", {
  cases <- list(
    gaussian = list(parsnip::linear_reg(), c("numeric", "conf_int")),
    class = list(parsnip::logistic_reg(), c("class", "prob", "conf_int"))
  )
  for (y in names(cases)) {
    model <- cases[[y]][[1]]
    formula <- reformulate(c("arm", "age", "noise"), y)
    fit <- parsnip::fit(engine(model, keep = "arm"), formula, data)
    peer <- parsnip::fit(model, reformulate(c("arm", "age"), y), data)
    for (type in cases[[y]][[2]]) {
      found <- predict(fit, data, type)
      expected <- predict(peer, data, type)
      expect_named(found, names(expected))
      expect_equal(
        found, expected,
        tolerance = 1e-3, ignore_attr = "names"
      )
    }
  }
})

test_that("it works in a workflow, with a recipe and case weights", {
  data$count <- parsnip::frequency_weights(rep(1:3, 200))
  recipe <- recipes::recipe(class ~ arm + site + age + count, data) |>
    recipes::step_log(age) |>
    recipes::step_dummy(recipes::all_nominal_predictors())
  chances <- function(model) {
    workflows::workflow(recipe, model) |>
      workflows::add_case_weights(count) |>
      parsnip::fit(data) |>
      predict(data, "prob")
  }
  expect_equal(
    chances(engine(parsnip::logistic_reg(), keep = TRUE)),
    chances(parsnip::logistic_reg()),
    tolerance = 1e-5
  )
})

test_that("frequency weights are counts, and importance weights are not", {
  people <- as.data.frame(Titanic)
  f <- Survived ~ Class + Sex + Age
  fit <- function(weights, ...) {
    model <- engine(parsnip::logistic_reg(), ...)
    parsnip::fit(model, f, people, case_weights = weights(people$Freq))$fit
  }
  peer <- glm(f, "binomial", people[rep(1:32, people$Freq), ])
  counted <- fit(parsnip::frequency_weights, control = adiht_control(hold = 99))
  expect_equal(nobs(counted), 2201)
  expect_gt(coef(counted)[["SexFemale"]], 2)
  kept <- fit(parsnip::frequency_weights, keep = TRUE)
  expect_covariance(vcov(kept), vcov(peer), 1e-4)
  expect_equal(nobs(fit(parsnip::importance_weights, keep = TRUE)), 24)
})

test_that("sparse input stays sparse", {
  x <- Matrix::rsparsematrix(300, 20, 0.2, dimnames = list(NULL, letters[1:20]))
  y <- 3 * x[, 1] + rnorm(300)
  peer <- lm(y ~ ., data.frame(as.matrix(x)))
  model <- engine(parsnip::linear_reg(), keep = TRUE)
  new <- x[1:4, ]
  new[2, 1] <- NA
  dense <- data.frame(as.matrix(new))
  for (fit in list(
    parsnip::fit_xy(model, x, y), parsnip::fit(model, y ~ ., cbind(y, x))
  )) {
    expect_ratio(coef(fit$fit), coef(peer))
    expect_ratio(predict(fit, new)$.pred, predict(peer, dense))
    expect_ratio(
      predict(fit, cbind(dense, id = "a"), "conf_int")$.pred_lower,
      predict(peer, dense, interval = "confidence")[, "lwr"]
    )
  }
  fit <- parsnip::fit_xy(engine(parsnip::logistic_reg()), x, factor(y > 0))
  expect_s4_class(read_record(fit$fit)$held[[1]]$x, "dgCMatrix")
  expect_equal(is.na(predict(fit, new)$.pred_class), 1:4 == 2)
  fit <- parsnip::fit(model, y ~ a * b, cbind(y, x))
  peer <- lm(y ~ a * b, data.frame(as.matrix(x)))
  expect_ratio(predict(fit, new)$.pred, predict(peer, dense))
})

test_that("sparse dummies may stand beside a factor", {
  recipe <- recipes::recipe(class ~ arm + site, data) |>
    recipes::step_dummy(arm, sparse = "yes")
  model <- engine(parsnip::logistic_reg(), keep = TRUE)
  fit <- parsnip::fit(workflows::workflow(recipe, model), data)
  expect_ratio(
    predict(fit, data, "prob")$.pred_no,
    fitted(glm(class ~ arm + site, "binomial", data)), 1e-4
  )
})

test_that("a penalty is adiht's, and an amount of one is refused", {
  fit <- \(model) parsnip::fit(model, gaussian ~ arm + age, data)
  expect_equal(
    coef(fit(engine(parsnip::linear_reg(), penalty = "lasso"))$fit),
    coef(adiht(gaussian ~ arm + age, data, penalty = "lasso"))
  )
  expect_error(fit(engine(parsnip::linear_reg(penalty = 1))), "`penalty` must")
  expect_error(fit(engine(parsnip::linear_reg(mixture = 0.5))), "mixture")
})

test_that("the engine is there whichever package is loaded first", {
  for (order in list(c("adiht", "parsnip"), c("parsnip", "adiht"))) {
    engines <- callr::r(function(order) {
      lapply(order, loadNamespace)
      parsnip::show_engines("multinom_reg")$engine
    }, list(order))
    expect_true("adiht" %in% engines)
  }
})

test_that("multinomial: a workflow gives each class its share", {
  model <- engine(parsnip::multinom_reg(), keep = TRUE)
  fit <- workflows::workflow(recipes::recipe(arm ~ site, data), model) |>
    parsnip::fit(data)
  shares <- prop.table(table(data$site, data$arm), 1)[data$site, ]
  expect_same_numbers(predict(fit, data, "prob"), shares, 1e-4)
  expect_equal(
    predict(fit, data)$.pred_class,
    factor(levels(data$arm)[max.col(shares, "first")], levels(data$arm))
  )
})
