test_that("input past each limit is refused before it is built", {
  refuse <- function(code, words) {
    expect_error(code, words, class = "adiht_error_limit")
  }
  wide <- as.data.frame(matrix(0, 2, 1000))
  refuse(adiht(V1 ~ .^2, wide), "499,500 terms")
  refuse(adiht(V1 ~ . * ., wide), "terms")
  flags <- data.frame(y = 1:2, matrix(c("a", "b"), 2, 22))
  crossed <- \(by) reformulate(paste(names(flags)[-1], collapse = by), "y")
  refuse(adiht(crossed("*"), flags), "terms")
  refuse(adiht(crossed(":"), flags), "4,194,304 columns")
  refuse(adiht(X1 ~ ., data.frame(matrix(TRUE, 2, 6000))), "variables")
  many <- data.frame(y = 1:2, g = ordered(1:2, 1:6000))
  refuse(adiht(y ~ g, many), "6,000 levels")
  refuse(adiht_stream(y ~ ., write_lines(strrep("y", 2e7))), "bytes")
  refuse(adiht_stream(y ~ ., write_lines(strrep("y,", 6e5))), "fields")
})
