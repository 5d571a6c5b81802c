test_that("a digest goes by values, and not by their storage", {
  text <- c("Z\u00fcrich", NA)
  expect_identical(
    digest_of(list(a = c(0L, NA), b = factor(text))),
    digest_of(list(a = c(-0, NaN), b = iconv(text, "UTF-8", "latin1")))
  )
  others <- list(
    c(0, NA), c(NA, 0), c(0, 0), c("0", NA), c("0", "NA"), c("ab", "c"),
    c("a", "bc"), list(a = 1), list(b = 1), 1, 1 + 2^-52
  )
  expect_equal(anyDuplicated(vapply(others, digest_of, "")), 0)
})
