test_that("random tables get glm()'s fit", {
  verdicts <- vapply(1:24, function(seed) {
    judge_table(any_table(seed, rows = 4000), list(hold = 1500))$verdict
  }, "")
  expect_false("wrong, silent" %in% verdicts)
  expect_gte(mean(verdicts[verdicts != "no peer"] == "right"), 0.8)
})

test_that("random tables get their peer's fit, for the other models too", {
  for (model in table_models[-1]) {
    found <- rbind(
      judge_table(any_table(2, model, 3000), list(hold = 900)),
      judge_table(any_table(3, model, 3000), list(hold = 900))
    )
    expect_lt(min(found$gap, na.rm = TRUE), 0.3, label = model)
    expect_false("wrong, silent" %in% found$verdict, label = model)
  }
})

test_that("the judge of those tables can tell a wrong fit", {
  task <- any_table(2, rows = 4000)
  task$keep <- TRUE
  fit <- suppressWarnings(stream_table(task))
  task$data$y <- rev(task$data$y)
  expect_gt(table_errors(task, fit)[["gap"]], 1)
})
