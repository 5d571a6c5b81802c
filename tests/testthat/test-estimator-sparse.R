test_that("a weak group costs a lasso one degree of freedom", {
  default <- draft_of(adiht(Species ~ ., iris, "multinomial"))$record
  default <- with_beta(default, as.double(sources(default) %in% c(1, 5)))
  expect_equal(lasso_df(default$beta, default), model_size(default$beta))
  more <- as.double(sources(default) %in% c(1, 2, 3, 5))
  expect_equal(lasso_df(more, default), model_size(default$beta) + 2)
  expect_equal(model_size(more), model_size(default$beta) + 4)
})
