set.seed(1)
table <- simple_table(2000)
expected <- coef(lm(y ~ ., table))
lines <- as_lines(table)

expect_table <- function(path, ..., formula = y ~ x + g, copies = 1) {
  fit <- adiht_stream(formula, path, batch_size = 100, ...)
  testthat::expect_equal(unname(coef(fit)), unname(expected))
  testthat::expect_equal(nobs(fit), 2000 * copies)
}

test_that("spaces, row names and trailing separators are passed over", {
  path <- withr::local_tempfile()
  for (sep in c(" ", "\t", ",")) {
    write.table(table, path, sep = sep)
    expect_table(path, formula = y ~ .)
  }
  expect_table(write_lines(paste0("  ", as_lines(table, "    "), " ")))
  expect_table(write_lines(paste0(lines, c("", ",", ",,", ', ""'))))
  expect_table(write_lines(c(paste0(lines[1], ",,"), lines[-1])))
})

test_that("a header may be absent, in another case, or repeated", {
  bare <- write_lines(lines[-1])
  expect_table(bare, header = FALSE, formula = V3 ~ .)
  expect_table(bare, header = names(table))
  expect_error(expect_table(bare), "`header = FALSE`", class = "adiht_error")
  expect_table(write_lines(c("X,G,Y", lines[-1])))
  expect_table(
    c(write_lines(lines), write_lines(c("X,G,Y", lines[-1]))),
    formula = y ~ ., copies = 2
  )
  expect_table(write_lines(c(lines, lines)), copies = 2)
})

test_that("a footer is left out, and a row cut short is not", {
  footers <- list(
    c("", "Total: 2000"), "(2000 rows)", "Total,,123.4", "# end",
    c("", "Source", "Exported on Monday,,")
  )
  for (footer in footers) {
    for (eol in c("\n", "\r\n")) {
      expect_message(expect_table(write_lines(c(lines, footer), eol)), "footer")
    }
  }
  expect_error(
    expect_table(write_lines(c(lines, "0.5"), "\r\n")), "row 2001.*cut",
    class = "adiht_error_file"
  )
})

test_that("empty files are passed over, unless there is no other", {
  empty <- write_lines(character(), "")
  expect_message(expect_table(c(empty, write_lines(lines))), "empty")
  expect_error(expect_table(empty), "is empty", class = "adiht_error_empty")
  expect_error(expect_table(write_lines(lines[1])), class = "adiht_error_empty")
})

test_that("a column may come twice, if it is the same both times", {
  expect_table(write_table(cbind(table, table["x"])), formula = y ~ .)
  other <- write_table(cbind(table, x = replace(table$x, 150, 0)))
  expect_error(
    expect_table(other), "more than one column `x`.*row 150",
    class = "adiht_error_column"
  )
  expect_equal(nobs(adiht_stream(y ~ g, other)), 2000)
})

test_that("a lone column may have decimal commas", {
  path <- write_table(table["y"], write.csv2)
  expect_equal(coef(adiht_stream(y ~ 1, path))[[1]], mean(table$y))
})
