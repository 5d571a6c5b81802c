set.seed(1)
table <- shop()
expected <- coef(lm(y ~ ., table))
lines <- as_lines(table)

expect_clean_fit <- function(path, ...) {
  testthat::expect_equal(coef(stream_all(path, ...)), expected)
}

test_that("encodings, line endings and compression change nothing", {
  for (eol in c("\n", "\r\n", "\r")) {
    expect_clean_fit(write_lines(lines, eol))
  }
  expect_clean_fit(write_lines(paste(lines, collapse = "\n"), eol = ""))
  expect_clean_fit(write_lines(lines, mark = c(0xef, 0xbb, 0xbf)))
  expect_clean_fit(write_lines(lines, "\r\n", "UTF-16LE", c(0xff, 0xfe)))
  expect_clean_fit(write_lines(lines, "\n", "UTF-16BE", c(0xfe, 0xff)))
  expect_clean_fit(write_lines(lines, "\n", "UTF-16LE"))
  expect_clean_fit(write_lines(lines, "\n", "latin1"))
  expect_clean_fit(write_lines(lines, "\n", "CP850"), encoding = "CP850")
  expect_clean_fit(write_lines(lines, open = gzfile))
  decomposed <- gsub(
    "\u00f6", "o\u0308", gsub("\u00fc", "u\u0308", lines[1:99])
  )
  expect_clean_fit(write_lines(c(decomposed, lines[-(1:99)])))
})

test_that("separators, decimal marks and layout change nothing", {
  expect_clean_fit(write_lines(as_lines(table, "\t")))
  expect_clean_fit(write_lines(as_lines(table, "|")))
  expect_clean_fit(write_lines(as_lines(table, ";", ",")))
  expect_clean_fit(write_lines(as_lines(table, ":")), sep = ":")
  expect_clean_fit(write_lines(c("Sales; by town", "y", ",,,,,", lines)))
  expect_clean_fit(write_lines(c("sep=;", as_lines(table, ";"))))
  expect_clean_fit(write_lines(c(rbind(lines, "", ",,,,,", " "))))
  expect_clean_fit(write_lines(paste0(lines, ",")))
  expect_clean_fit(write_lines(paste0(c("", 1:240), ",", lines)))
  expect_clean_fit(write_lines(as_lines(table, edit = function(cells) {
    replace(cells, TRUE, paste0("  ", cells, " "))
  })))
  expect_clean_fit(write_lines(as_lines(table, ",", ",", function(cells) {
    replace(cells, col(cells) != 3, paste0('"', cells[, -3], '"'))
  })))
})

test_that("a later file may order its columns differently", {
  expect_clean_fit(c(
    write_lines(lines[1:101]), write_lines(lines[1]),
    write_lines(as_lines(rev(table[101:240, ]), ";", ","))
  ))
  expect_error(
    stream_all(c(write_lines(lines), write_lines(as_lines(table[-2])))),
    "no column `count`",
    class = "adiht_error_column"
  )
})

test_that("records that straddle the reader's blocks are whole", {
  set.seed(2)
  long <- shop(30000)
  long$town[long$town == "Z\u00fcrich"] <- "\U0001f3d4"
  for (encoding in c("UTF-8", "UTF-16LE")) {
    path <- write_lines(as_lines(long), "\r\n", encoding)
    fit <- adiht_stream(y ~ ., path, batch_size = 777, keep = 1:7)
    expect_equal(coef(fit), coef(lm(y ~ ., long)))
  }
})

test_that("missing values in any spelling are dropped and counted", {
  path <- write_lines(as_lines(table, edit = function(cells) {
    cells[1 + seq_along(missing_spellings) * 9, 1] <- missing_spellings
    cells[201:202, 3] <- c("", "N/A")
    cells[210, 4] <- "NULL"
    cells
  }))
  dropped <- c(seq_along(missing_spellings) * 9, 200, 201, 209)
  expect_message(fit <- stream_all(path), "Dropped 16 rows")
  expect_equal(coef(fit), coef(lm(y ~ ., table[-dropped, ])))
  expect_output(print(fit), "Dropped 16 rows")
})

test_that("a column may be empty or whole-numbered at first", {
  table$price[1:110] <- round(table$price[1:110])
  table[[5]][1:110] <- 1
  table$count[1:70] <- NA
  expect_equal(
    suppressMessages(coef(stream_all(write_lines(as_lines(table, ";", ","))))),
    coef(lm(y ~ ., table))
  )
  table$count <- NA
  expect_error(
    stream_all(write_lines(as_lines(table))), "missing in `count`",
    class = "adiht_error_empty"
  )
})

test_that("text in a numeric column is named with its file, row and column", {
  for (row in c(3, 177)) {
    for (text in c("twelve", "$12", "1 20", "12..5")) {
      path <- write_lines(as_lines(table[-3], edit = function(cells) {
        replace(cells, row + 1, text)
      }))
      expect_error(
        adiht_stream(y ~ ., path, batch_size = 50),
        paste0(
          basename(path), "` has `", text, "` in row ", row, " (line ", row + 1,
          ") of column `price`"
        ),
        fixed = TRUE, class = "adiht_error_file"
      )
    }
  }
  expect_message(adiht_stream(y ~ ., path, na = "12..5"), "Dropped 1 row")
  expect_equal(nobs(adiht_stream(y ~ . - price, path)), 240)
})

test_that("what is ambiguous names the argument that settles it", {
  path <- write_lines(c("x;y", paste0(1:9, ",500;", 2 * (1:9) + 1)))
  expect_error(adiht_stream(y ~ x, path), "`dec", class = "adiht_error_file")
  expect_equal(coef(adiht_stream(y ~ x, path, dec = ","))[["x"]], 2)

  for (form in c("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y")) {
    days <- format(as.Date("2024-01-01") + 1:9, form)
    path <- write_lines(c("day;y", paste0(days, ";", 1:9)))
    expect_error(adiht_stream(y ~ ., path), "ISO", class = "adiht_error_file")
  }
  path <- write_lines(lines)
  cat(
    rawToChar(as.raw(c(49, 44, 49, 44, 233, 44, 44, 49, 44, 49))), file = path,
    append = TRUE
  )
  expect_error(
    adiht_stream(y ~ ., path), "`encoding`", class = "adiht_error_file"
  )

  path <- write_lines(c("code,y", paste0(c("01", "1", "X"), ",", 1:9)))
  expect_error(adiht_stream(y ~ code, path), "`factors`", class = "adiht_error")
  expect_named(
    coef(adiht_stream(y ~ code, path, factors = "code")),
    c("(Intercept)", "code1", "codeX")
  )
})

test_that("a broken file is refused", {
  refuse <- function(path, words) {
    expect_error(stream_all(path), words, class = "adiht_error_file")
  }
  refuse(write_lines(c(lines, "1,2")), "2 fields in row 241")
  refuse(write_lines(c(lines, '1,2,"open')), "never closed, in row 241")
  refuse(write_lines(lines[-1]), "no header with the column `y`")
  refuse(write_lines(character(), ""), "no header")
  refuse(write_lines(lines, mark = c(1, 0, 2)), "not a text file")
  refuse(tempfile(), "no readable file")
  path <- write_lines(lines, open = gzfile)
  writeBin(readBin(path, raw(), 2000), path)
  refuse(path, "damaged")
})

test_that("names and levels from a file are never evaluated", {
  names(table)[1:3] <- c("stop('price')", "a`b\\", "stop('town')")
  table[[3]] <- rep(c("`", "stop()"), 120)
  fit <- adiht_stream(y ~ ., write_lines(as_lines(table)), keep = 1:5)
  names(table) <- c(letters[1:5], "y")
  expect_equal(unname(coef(fit)), unname(coef(lm(y ~ ., table))))
})

test_that("a no-break space does not make another level", {
  set.seed(1)
  lines <- as_lines(shop())
  typed <- lines
  typed[1:100] <- sub("Bern, BE", "Bern,\u00a0BE", typed[1:100])
  expect_identical(
    coef(stream_all(write_lines(typed))), coef(stream_all(write_lines(lines)))
  )
})
