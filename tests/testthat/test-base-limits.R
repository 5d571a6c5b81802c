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

test_that("limits on memory fall with the memory at hand", {
  path <- write_lines(c("1 1:2 2000000:1", "0 1:1"))
  found <- callr::r(function(path) {
    mem.maxVSize(1e9 / 2^20)
    data <- data.frame(y = 1:30000)
    data$x <- data$z <- matrix(1, 30000, 30)
    refused <- \(code) tryCatch(code, adiht_error_limit = conditionMessage)
    list(
      refused(adiht::adiht(y ~ x:z, data)),
      refused(adiht::adiht_stream(y ~ ., path)),
      adiht::adiht_control()$max_memory
    )
  }, list(path))
  expect_match(found[[1]], "27,000,000 cells.* 2[45],[0-9,]+ cells in 1 GB")
  expect_match(found[[2]], "2,000,000 columns.* in 1 GB")
  expect_ratio(found[[3]], 5e8)
})
