as_libsvm <- function(x, y, first = 1) {
  pairs <- apply(x, 1, function(row) {
    own <- which(row != 0)
    paste(sprintf("%d:%s", own + first - 1, row[own]), collapse = " ")
  })
  paste(y, pairs)
}

# Later rows have more columns.
set.seed(1)
x <- matrix(round(rnorm(24000), 2) * (runif(24000) < 0.6), 3000)
x[col(x) > 3 + row(x) / 500] <- 0
colnames(x) <- paste0("V", 1:8)
y <- rbinom(3000, 1, plogis(x[, 1] - x[, 3] + 2 * x[, 7]))
lines <- as_libsvm(x, 2 * y - 1)

test_that("the width grows, and the fit is that of all the columns", {
  for (first in 0:1) {
    path <- write_lines(as_libsvm(x[, 8:1], y, first), open = gzfile)
    fit <- adiht_stream(y ~ ., path, batch_size = 100, keep = TRUE)
    expect_equal(unname(coef(fit)), unname(coef(lm(y ~ x[, 8:1]))))
    expect_equal(labels(fit), paste0("V", first + 0:7))
  }
  path <- write_lines(as_libsvm(x, y), open = gzfile)
  fit <- adiht_stream(y ~ ., path, batch_size = 100, keep = "V8")
  expect_equal(selected(fit), c("V1", "V3", "V7", "V8"))
  expect_equal(predict(fit, path), predict(fit, x))
  expect_equal(attr(terms(fit), "term.labels"), colnames(x))
})

test_that("checkpoints, passes and shards work, with labels of -1 and 1", {
  peer <- glm(y ~ x, "binomial")
  for (open in c(file, gzfile)) {
    paths <- c(
      write_lines(lines[1:1200], open = open),
      write_lines(lines[-(1:1200)], open = open)
    )
    expect_all_ways(y ~ ., paths, peer)
  }
})

test_that("a fit goes on, is saved and merges, across widths", {
  lines <- as_libsvm(x, y)
  paths <- c(write_lines(lines[1:700]), write_lines(lines[-(1:700)]))
  fits <- lapply(paths, \(path) adiht_stream(y ~ ., path, keep = TRUE))
  expected <- unname(coef(lm(y ~ x)))
  expect_equal(unname(coef(adiht_merge(fits))), expected)
  expect_warning(predict(fits[[1]], paths[2]), class = "adiht_warning_level")
  fit <- unserialize(serialize(fits[[1]], NULL))
  expect_refused(fit, adiht_stream(fit, data.frame(x, y)), "argument", "table")
  expect_equal(unname(coef(adiht_stream(fit, paths[2]))), expected)
})

test_that("a checkpoint of a file that has grown wider is resumed", {
  path <- write_lines(as_libsvm(x, y)[1:900])
  checkpoint <- withr::local_tempfile()
  adiht_stream(y ~ ., path, checkpoint = checkpoint, keep = TRUE)
  writeLines(as_libsvm(x, y), path)
  fit <- adiht_stream(y ~ ., path, checkpoint = checkpoint, keep = TRUE)
  expect_equal(unname(coef(fit)), unname(coef(lm(y ~ x))))
})

test_that("a large sorted file is sampled for a pilot", {
  rows <- rep(order(y), each = 15)
  fit <- adiht_stream(
    y ~ ., write_lines(lines[rows]), "binomial", batch_size = 2000
  )
  expect_lt(gap_of(fit, x[rows, ], y[rows], "binomial"), 1)
})

test_that("named columns make any formula, and the response may be recoded", {
  data <- data.frame(x, y)
  path <- write_lines(lines)
  fit <- adiht_stream(
    y ~ V1 * V3 + abs(V7), path, "binomial", keep = TRUE, subset = V2 > -1
  )
  peer <- glm(y ~ V1 * V3 + abs(V7), "binomial", data, subset = V2 > -1)
  expect_equal(coef(fit), coef(peer), tolerance = 1e-5)
  expect_equal(predict(fit, path), unname(predict(fit, data)))
  fit <- adiht_stream(y == 2 ~ ., write_lines(as_libsvm(x, y + 1)), "binomial")
  expect_lt(gap_of(fit, x, y, "binomial"), 0.01)
  expect_equal(predict(adiht(x, y), path), predict(adiht(x, y), x))
})

test_that("comments, queries, tabs, order and gaps are understood", {
  path <- write_lines(eol = "\r\n", c(
    '# made "by hand', "3", "+1 qid:7 2:1e1\t1:.5 # 9:9", "", "# 5 1:1",
    "-2 2:-3 ", "nan 1:1", "4 1:NA", "2.5 1:4"
  ))
  expect_message(
    fit <- adiht_stream(y ~ ., path, keep = TRUE, batch_size = 2), "2 rows"
  )
  x <- cbind(c(0, 0.5, 0, 4), c(0, 10, -3, 0))
  expect_equal(unname(coef(fit)), unname(coef(lm(c(3, 1, -2, 2.5) ~ x))))
  expect_equal(which(is.na(predict(fit, path))), 5)
  expect_equal(predict(fit, write_lines("1:4")), predict(fit, x)[4])
})

test_that("a bad line, label or model is refused", {
  refuse <- function(line, words, kind = "file", formula = y ~ ., ...) {
    path <- write_lines(c(lines[1:30], line))
    expect_error(
      adiht_stream(formula, path, "binomial", ...), words,
      class = paste0("adiht_error_", kind)
    )
  }
  for (word in c("7:", "7", ":1", "-1:2", "2:1x", "a:1", "1:2:3")) {
    refuse(paste("1 1:1", word), paste0("`", word, "` in row 31"))
  }
  refuse("1,2 1:1", "`1,2` in row 31")
  refuse("1 2:1 1:1 2:3", "index 2 twice in row 31")
  refuse("1 99999999999:1", "limit", "limit")
  refuse("0 1:1", "label 0 in row 31", "response")
  refuse("1 1:inf", "Inf in row 31", "value")
  refuse("1 1:nan", "NaN in row 31", "value", na.action = na.fail)
  refuse("1", "`y ~ .`", "formula", y ~ . - V1)
  refuse("1", "other rows", "formula", I(y - mean(y)) ~ .)
  refuse("1", "no column `dose`", "column", y ~ dose)
  refuse("1", "`weights` cannot", "argument", weights = V1)
  expect_error(
    adiht_stream(y ~ V1, c(write_table(data.frame(x, y)), write_lines(lines))),
    "not in the format", class = "adiht_error_file"
  )
})

test_that("a label with a weight is not taken for a pair", {
  for (lines in list(c("1:2 5:0.5", "0:1 5:2"), c("1 5:0.5", "-1.5:2 5:2"))) {
    expect_error(
      adiht_stream(y ~ ., write_lines(lines)), "label with a weight",
      class = "adiht_error_file"
    )
  }
})
