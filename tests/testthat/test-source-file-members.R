set.seed(1)
table <- simple_table(300)
thirds <- lapply(split(table, gl(3, 100)), as_lines)
expected <- coef(lm(y ~ ., table))

expect_whole <- function(files, formula = y ~ ., ...) {
  fit <- suppressMessages(adiht_stream(formula, write_zip(files), ...))
  testthat::expect_equal(nobs(fit), 300)
  testthat::expect_equal(unname(coef(fit)), unname(expected))
}

test_that("a member with the model's rows is read, whatever its name", {
  sets <- list(
    c("accidents.csv", "citations_2020.csv", "licenses.csv"),
    c("README", "index", "part.json"), c("a.names", ".b.csv", "_c.md"),
    c(".cache/a.csv", ".cache/b.csv", ".cache/c.csv")
  )
  for (names in sets) {
    expect_no_warning(expect_whole(setNames(thirds, names)))
  }
})

test_that("a member with no rows is passed over, whatever its name", {
  others <- list(
    desktop.ini = c("[.ShellClassInfo]", "IconIndex=0"), Thumbs.db = "\001\002",
    notes.csv = c("Made on Monday.", "The response is y, in metres."),
    about = c('{"y": 1,', '"x": 2}'), empty.csv = character()
  )
  expect_no_warning(expect_whole(c(others, thirds)))
  expect_message(
    adiht_stream(y ~ ., write_zip(c(thirds, others[1]))),
    "Passed over what has no rows: `desktop.ini`"
  )
  bare <- lapply(thirds, `[`, -1)
  expect_whole(c(others[1], bare), V3 ~ ., header = FALSE)
})

test_that("a table that is passed over is named in a warning", {
  codebook <- c("variable,meaning", "x,dose", "g,group", "y,response")
  for (other in list(
    list(codebook.csv = codebook), list(".saved/1.csv" = thirds[[1]])
  )) {
    expect_warning(
      expect_whole(c(other, thirds)), names(other),
      fixed = TRUE, class = "adiht_warning_file"
    )
  }
})

test_that("a faulty table of the model is refused, and not passed over", {
  faulty <- list(
    "no column `g`" = as_lines(table[1:20, -2]),
    "no header" = as_lines(table[1:20, -3]), "no header" = thirds[[1]][2:20]
  )
  for (k in seq_along(faulty)) {
    expect_error(
      expect_whole(c(thirds, list(last.csv = faulty[[k]]))), names(faulty)[k],
      class = "adiht_error"
    )
  }
})
