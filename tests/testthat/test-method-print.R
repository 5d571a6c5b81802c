test_that("a fit prints its stream, its model and its raw rows", {
  control <- adiht_control(kernel = "portable", threads = 1)
  flowers <- droplevels(iris[51:150, ])
  expect_snapshot(adiht(Species ~ ., flowers, binomial, control = control))
})

test_that("a wide fit prints a few lines", {
  set.seed(1)
  fit <- stream(simulate(400, 200), keep = 1:200)
  lines <- capture.output(print(fit))
  expect_lt(length(lines), 20)
  expect_match(lines, "and 180 more", all = FALSE)
  expect_match(lines, " x1 ", all = FALSE)
})
