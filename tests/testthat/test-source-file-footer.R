set.seed(1)
films <- data.frame(title = paste("Film", 1:300), simple_table(300)[-2])
expected <- coef(lm(y ~ x, films))

expect_films <- function(lines, ...) {
  fit <- adiht_stream(y ~ x, write_lines(lines), ...)
  testthat::expect_equal(nobs(fit), 300)
  testthat::expect_equal(coef(fit), expected)
}

test_that("a last row is no footer for how it begins", {
  titles <- c("Total Recall", "Mean Girls", "Sum of Us", "Average Joe", "# 9")
  for (count in seq_along(titles)) {
    films$title[300 - count + 1:count] <- titles[1:count]
    expect_silent(expect_films(as_lines(films), batch_size = 70))
  }
  fit <- adiht(y ~ x, films)
  expect_equal(
    predict(fit, write_table(films)), unname(predict(fit, films))
  )
  films$title[300] <- "Total"
  expect_warning(expect_films(as_lines(films)), "does not sum up")
})

test_that("a last row that sums up the others is a footer", {
  sums <- paste(c("Total", colSums(films[-1])), collapse = ",")
  means <- paste(c("Mean of all", round(colMeans(films[-1]), 2)),
    collapse = ",")
  for (footer in list(sums, means, c(sums, means), c("", "Total,1,2"))) {
    lines <- c(as_lines(films), footer)
    expect_message(expect_films(lines, batch_size = 70), "from line 30[23]")
  }
  expect_message(expect_films(chartr(",.", ";,", c(as_lines(films), sums))))
})
