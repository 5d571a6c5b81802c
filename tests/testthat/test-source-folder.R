set.seed(1)
table <- simple_table(240)
table$year <- rep(c(2023, 2024, 999), 80)
table$y <- table$y + table$year / 500
peer <- lm(y ~ ., table)

writers <- list(csv = function(data, path) data.table::fwrite(data, path))
if (nzchar(system.file(package = "nanoparquet"))) {
  writers$parquet <- function(data, path) nanoparquet::write_parquet(data, path)
}
stream_kept <- function(formula, source, ..., how = adiht_stream) {
  suppressMessages(how(formula, source, keep = TRUE, ...))
}
put <- function(folder, name, lines) {
  dir.create(dirname(file.path(folder, name)), FALSE, TRUE)
  writeLines(lines, file.path(folder, name))
}

test_that("partitions are columns, in a stream, in shards and in predict()", {
  for (write in writers) {
    folder <- write_partitions(table, c("g", "year"), write)
    fit <- stream_kept(y ~ ., paste0(folder, "/"))
    expect_ratio(coef(fit)[names(coef(peer))], coef(peer))
    stored <- order(table$g, as.character(table$year))
    expect_ratio(predict(fit, folder), fitted(peer)[stored])
    halves <- list.dirs(folder, recursive = FALSE)
    shards <- stream_kept(y ~ ., halves, how = adiht_shards)
    expect_ratio(coef(shards), coef(fit))
    # A key above the folder is a column only for a model that names it.
    expect_named(coef(stream_kept(y ~ ., halves[2]))[-1], c("x", "year"))
    second <- stored[table$g[stored] == "b"]
    expect_ratio(predict(fit, halves[2]), fitted(peer)[second])
    files <- dir(folder, recursive = TRUE, full.names = TRUE)
    expect_ratio(predict(fit, files), predict(fit, folder))
    expect_named(coef(stream_kept(y ~ ., files))[-1], "x")
  }
})

test_that("a partition may be the response, a factor, or the only predictor", {
  for (write in writers) {
    folder <- write_partitions(table, c("g", "year"), write)
    expect_ratio(
      coef(stream_kept(year ~ y + x, folder)), coef(lm(year ~ y + x, table))
    )
    fit <- stream_kept(y ~ year, folder, factors = "year")
    expect_ratio(
      sort(predict(fit, folder)), sort(fitted(lm(y ~ factor(year), table)))
    )
  }
})

test_that("a key's values have the type that they all have", {
  values <- \(...) partition_values(c(...), FALSE, missing_spellings)
  absent <- "__HIVE_DEFAULT_PARTITION__"
  expect_identical(values("01", "-2.5", absent, "null"), c(1, -2.5, NA, NA))
  expect_identical(values("true", "False"), c(TRUE, FALSE))
  expect_identical(values("2024-02-29", absent), as.Date(c("2024-02-29", NA)))
  expect_identical(values("1", "NA", "x"), c("1", "NA", "x"))
  long <- paste0("61770016995829350", 3:4)
  expect_identical(values(long), long)
  expect_identical(
    unescaped(c("a%2Fb", "Z%C3%BCrich", "5%", "%00")),
    c("a/b", "Z\u00fcrich", "5%", "%00")
  )
})

test_that("markers are passed over, and no table is for its name", {
  for (write in writers) {
    folder <- withr::local_tempdir()
    names <- c("_first", ".second", "README.md")
    Map(write, split(table, gl(3, 80)), file.path(folder, names))
    put(folder, "_SUCCESS", character())
    put(folder, "notes.txt", "Made on Monday.")
    writeBin(as.raw(c(99, 114, 99, 0, 0, 0, 2, 0)), file.path(folder, ".a.crc"))
    expect_no_warning(fit <- stream_kept(y ~ ., folder))
    expect_ratio(coef(fit), coef(peer))
    expect_message(adiht_stream(y ~ ., folder), "no rows: .*`_SUCCESS`")

    dir.create(file.path(folder, "_temporary"))
    write(table, file.path(folder, "_temporary", "copy"))
    put(folder, "codebook.csv", c("name,meaning", "x,dose", "g,group"))
    expect_warning(
      fit <- stream_kept(y ~ ., folder), "`_temporary/copy`.*`codebook.csv`",
      class = "adiht_warning_file"
    )
    expect_equal(nobs(fit), 240)
  }
})

test_that("a folder that cannot be read whole is refused", {
  folder <- withr::local_tempdir()
  refused <- function(words) {
    expect_error(stream_kept(y ~ ., folder), words, class = "adiht_error")
  }
  refused("no files")
  put(folder, "_SUCCESS", character())
  refused("is empty")
  writers$csv(table, file.path(folder, "a"))
  writers$csv(table[1:9, -1], file.path(folder, "b"))
  refused("no column `x`")
  skip_if_not_installed("nanoparquet", "0.5.2")
  writers$parquet(table, file.path(folder, "b"))
  refused("not in the format")
  writeBin(readBin(file.path(folder, "b"), raw(), 900), file.path(folder, "a"))
  refused("cut short")
  put(folder, "_delta_log/0.json", "{}")
  refused("Delta Lake")
})

test_that("checkpoints, passes and shards work with folders", {
  data <- transform(simple_table(3000), g = rep(c("a", "b"), each = 1500))
  data$y <- rbinom(3000, 1, plogis(data$x + (data$g == "b")))
  for (write in writers) {
    folder <- write_partitions(data, "g", write)
    expect_all_ways(y ~ ., folder, glm(y ~ ., "binomial", data))
  }
})
