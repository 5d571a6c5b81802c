set.seed(1)
table <- simple_table(1200)
expected <- coef(lm(y ~ ., table))

fit_to <- function(data, ..., write = write.csv) {
  adiht_stream(y ~ ., write_table(data, write), batch_size = 70, ...)
}

test_that("numbers may have a sign of percent, currency or unit", {
  size <- abs(table$x)
  minus <- ifelse(table$x < 0, "-", "")
  forms <- list(
    paste0(table$x, "%"), paste(table$x, "kg"), paste0(table$x, "\u00b0C"),
    paste0(minus, "$", size), paste(table$x, "\u20ac"), paste("USD", table$x),
    ifelse(table$x < 0, paste0("(", size, ")"), size),
    sub("-", "\u2212", table$x)
  )
  for (form in forms) {
    expect_equal(coef(fit_to(transform(table, x = form))), expected)
  }
  mixed <- transform(table, x = replace(forms[[2]], 1100, "300 g"))
  expect_error(fit_to(mixed), "`300 g` in row 1100.* in `kg`")
  mixed <- transform(table, x = replace(forms[[1]], 1051:1120, 0.5))
  expect_error(fit_to(mixed), "`0.5` in row 1051")
})

test_that("marks of thousands are read, or asked about", {
  marked <- function(big, dec = ".", digits = 1) {
    cells <- formatC(
      1000 * table$x, digits, 1, "f", big.mark = big, decimal.mark = dec
    )
    transform(table, x = cells, y = chartr(".", dec, y))
  }
  wanted <- expected / c(1, 1000, 1)
  for (data in Map(marked, c(",", "'", ".", " "), c(".", ".", ",", ","))) {
    expect_equal(coef(fit_to(data, write = write.csv2)), wanted)
  }
  data <- transform(marked(".", ",", 0), y = round(table$y))
  expect_warning(
    fit_to(data, write = write.csv2), "`dec", class = "adiht_warning_file"
  )
  expect_equal(
    coef(fit_to(data, write = write.csv2, dec = ",")),
    coef(lm(round(y) ~ ., table)) / c(1, 1000, 1)
  )
})

test_that("numbers can be codes for missing values", {
  data <- transform(table, x = replace(x, 1:5, c(-999, "-999.0", "", NA, 99)))
  expect_message(fit <- fit_to(data, na = c("-999", "99")), "5 rows")
  expect_equal(coef(fit), coef(lm(y ~ ., table[-(1:5), ])))
})

test_that("categories that look like numbers or dates stay categories", {
  sets <- list(
    c("<18", "18-64", "65+"), c("0", "1", "2+"), c("36 months", "60 months"),
    c("1st", "2nd", "3rd"), c("1.2.10", "1.20.30", "2.0.1"), c("1/2", "3/4"),
    c("2020-01", "2020-02"), c("9:00", "14:30"), c("$10-$20", "$20-$30")
  )
  for (levels in sets) {
    data <- transform(table, g = rep_len(levels, 1200))
    expect_equal(coef(fit_to(data, keep = TRUE)), coef(lm(y ~ ., data)))
  }
})

test_that("dates and times are read in any spelling, in batches of any size", {
  withr::local_locale(c(LC_TIME = "C"))
  # The first 1,100 rows do not show which is the day.
  days <- as.Date("2020-01-01") + c(1:1100 %% 12, 1:100)
  data <- transform(table, t = days)
  for (form in c("%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y")) {
    fit <- fit_to(transform(data, t = format(t, form)), keep = TRUE)
    expect_equal(predict(fit, data), fitted(lm(y ~ ., data)))
  }
  early <- transform(data, t = format(t, "%d/%m/%y"))[1:1100, ]
  expect_error(fit_to(early), '`dates = "dmy"`', class = "adiht_error_file")
  expect_equal(
    coef(fit_to(early, dates = "dmy", keep = TRUE)),
    coef(lm(y ~ ., data[1:1100, ]))
  )
  data$t <- as.POSIXct("2024-01-01", "UTC") + 3600 * 1:1200
  written <- transform(data, t = replace(format(t), c(9, 1150), "NULL"))
  fit <- suppressMessages(fit_to(written, keep = TRUE))
  expect_equal(coef(fit), coef(lm(y ~ ., data[-c(9, 1150), ])))
})

test_that("the user's options for fread() change nothing", {
  data <- transform(
    table,
    z = sprintf("%03d", 1:1200 %% 7), day = as.Date("2020-01-01") + 1:1200,
    b = 1:1200 %% 2, big = 2^33 + 1:1200 %% 5, yn = c("Y", "N", "N")
  )
  before <- coef(fit_to(data, keep = TRUE))
  withr::local_options(
    datatable.keepLeadingZeros = TRUE, datatable.logical01 = TRUE,
    datatable.old.fread.datetime.character = TRUE, datatable.logicalYN = TRUE,
    datatable.integer64 = "character", datatable.na.strings = "a",
    datatable.verbose = TRUE, warn = 2, OutDec = ","
  )
  data[c("x", "y")] <- lapply(table[c("x", "y")], sprintf, fmt = "%.3f")
  expect_silent(after <- coef(fit_to(data, keep = TRUE)))
  expect_equal(after, before)
})

test_that("a fit to a file predicts what read.csv() makes of it", {
  data <- transform(table, g = paste0(" ", g), ok = c("T", "F", "F"))
  names(data)[1] <- "dose mg"
  path <- write_table(data, quote = FALSE)
  fit <- adiht_stream(y ~ ., path, keep = TRUE)
  expect_equal(predict(fit, read.csv(path)), fitted(lm(y ~ ., data)))
  fit <- adiht_stream(adiht(y ~ . - ok, read.csv(path)), path)
  expect_equal(unname(coef(fit)), unname(expected))
})

test_that("levels that differ only in typing, and foreign bytes, are noted", {
  data <- transform(table, g = rep_len(c("Bern", "Genf", "bern."), 1200))
  expect_message(fit_to(data), "`bern.`", class = "adiht_message_levels")
  data$g <- c("\u5317\u4eac", "\u4e0a\u6d77")
  path <- write_lines(as_lines(data), encoding = "GBK")
  expect_warning(adiht_stream(y ~ ., path), "`encoding`")
  expect_silent(adiht_stream(y ~ ., path, encoding = "GBK"))
})

test_that("labels that start with digits are levels, and slips are not", {
  sets <- list(
    c("1Story", "2Story", "1.5Fin", "SLvl"), c("2", "3", "4", "5more"),
    c("4WD", "2WD", "AWD"), c("1A", "1B", "2A", "2.5C")
  )
  for (levels in sets) {
    cycle <- levels[c(1, 1, seq_along(levels))]
    data <- transform(table, g = rep_len(cycle, 1200))
    expect_equal(coef(fit_to(data, keep = TRUE)), coef(lm(y ~ ., data)))
  }
  for (cell in c("--3", "+-3", "-(3)", "3x")) {
    data <- transform(table, x = replace(x, 3, cell))
    expect_error(fit_to(data), cell, fixed = TRUE, class = "adiht_error_file")
  }
})

test_that("a column that the model does not use may show the decimal mark", {
  mean_with <- function(paid) {
    path <- write_table(data.frame(n = c("12", "1,571"), paid))
    coef(adiht_stream(n ~ 1, path))[[1]]
  }
  expect_equal(mean_with(c("68,641.00", "93,951.50")), (12 + 1571) / 2)
  expect_equal(mean_with(c("6,5", "93,25")), (12 + 1.571) / 2)
  expect_error(mean_with(c("a", "b")), "`dec", class = "adiht_error_file")
})

test_that("in a very wide file, a late column may show the decimal mark", {
  columns <- rep(list(c("1,500", "12")), 2100)
  expect_equal(decimal_votes(columns)$votes, c("." = 0, "," = 0))
  columns[[2050]] <- c("1,5", "12")
  expect_equal(decimal_votes(columns)$votes, c("." = 0, "," = 1))
})
