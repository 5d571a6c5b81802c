skip_if_not_installed("nanoparquet", "0.5.2")

write_groups <- function(data, rows, ..., env = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = env)
  nanoparquet::write_parquet(
    data, path, ...,
    options = nanoparquet::parquet_options(num_rows_per_row_group = rows)
  )
  path
}

set.seed(1)
table <- shop(600)
table$price[c(3, 333)] <- NA
table$grade <- factor(sample(c("low", "high"), 600, TRUE), c("low", "high"))
table$day <- as.Date("2024-01-01") + sample(300, 600, TRUE)

test_that("any groups and columns are read as nanoparquet reads the whole", {
  others <- system.file("extdata/userdata1.parquet", package = "nanoparquet")
  table$tags <- rep(list(1:2, integer(), 3L), 200)
  table <- rev(table)
  paths <- c(
    others, write_groups(table, 250, compression = "zstd"),
    write_groups(table, 7, compression = "gzip")
  )
  scratch <- withr::local_tempfile() # short copies go over long ones
  for (path in paths) {
    whole <- nanoparquet::read_parquet(path, options = parquet_settings(TRUE))
    index <- parquet_index(path)
    groups <- tail(seq_along(index$rows), 2)
    for (columns in list(seq_along(whole), c(5L, 2L))) {
      expect_equal(
        read_groups(index, groups, columns, scratch),
        tail(whole[columns], sum(index$rows[groups])),
        ignore_attr = "row.names"
      )
    }
  }
})

test_that("the fit is that of the data frame, whatever the row groups", {
  control <- adiht_control(forget = 0.9) # so the batches must be the same
  run <- \(source) suppressMessages(stream_all(source, control = control))
  expected <- run(table)
  paths <- c(write_groups(table[1:400, ], 130), write_groups(table[0, ], 1))
  paths <- c(paths, write_groups(rev(table[401:600, ]), 7))
  fit <- run(paths)
  expect_equal(contents(fit), contents(expected))
  expect_equal(predict(fit, paths), unname(predict(fit, table)))
})

test_that("groups that are decoded apart are joined into whole batches", {
  wide <- as.data.frame(matrix(1:2.4e6 + 0, ncol = 40))
  job <- new_job(V1 ~ ., "gaussian", 7000, list(), globalenv())
  source <- open_source(write_groups(wide, 26000), job)
  withr::defer(source$close())
  for (rows in batches_of(60000, 7000)) {
    expect_identical(source$read()$V40, wide$V40[rows])
    expect_equal(source$share(), max(rows) / 60000)
  }
  expect_null(source$read())
})

test_that("checkpoints, passes and shards work, on sorted rows", {
  table <- simple_table(12000)
  table$y <- as.integer(table$y + rnorm(12000) > 1)
  table <- table[order(table$y), ]
  paths <- c(
    write_groups(table[1:5000, ], 700), write_groups(table[-(1:5000), ], 700)
  )
  expect_all_ways(y ~ ., paths, glm(y ~ ., "binomial", table))
})

test_that("`na` and `factors` apply, and otherwise text is as it is stored", {
  data <- data.frame(y = rnorm(60), code = 1:3, land = c("NA", "CH"), x = 1:60)
  data$x[7] <- -999L
  path <- write_groups(data, 25)
  expect_equal(nobs(adiht_stream(y ~ ., path)), 60)
  fit <- suppressMessages(
    adiht_stream(y ~ ., path, na = "-999", factors = "code", keep = TRUE)
  )
  peer <- lm(y ~ factor(code) + land + x, data[-7, ])
  expect_equal(unname(coef(fit)), unname(coef(peer)))
})

test_that("only the columns needed are read, and damage is an error", {
  path <- write_groups(table, 250)
  bytes <- readBin(path, raw(), 1e6)
  chunks <- parquet_index(path)$chunks
  chunk <- chunks[chunks$row_group == 2 & chunks$column == 1, ]
  fit <- adiht_stream(y ~ count, path)
  refuse <- function(bytes, words = "damaged") {
    writeBin(bytes, path)
    expect_refused(fit, adiht_stream(fit, path), "file", words)
  }
  refuse(bytes[1:5000], "cut short")
  refuse(bytes[-(1000:9000)])
  refuse(replace(bytes, chunk$start + seq_len(40), as.raw(255)))
  expect_equal(nobs(adiht_stream(y ~ member, path)), 600)
  expect_error(predict(adiht(dist ~ ., cars), path), "no column `speed`")
  expect_error(
    adiht_stream(y ~ count, c(path, write_table(table))), "not in the format",
    class = "adiht_error_file"
  )
  expect_length(dir(tempdir(), "^subprocess"), 0)
})
