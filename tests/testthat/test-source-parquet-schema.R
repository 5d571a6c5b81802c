skip_if_not_installed("nanoparquet", "0.5.2")

# The values that tools/parquet-fixtures.py writes
k <- replace(1:24, c(2, 9:16), NA)
hourly <- function(zone) .POSIXct(1710000000 + 3600 * k, zone)
grades <- c("low", "mid", "high")
written <- list(
  uint8 = 10 * k, uint32 = 2^27 * (k + 7), half = 2^31 + k - 1,
  uint64 = 2^59 * k, int64 = -5e9 * k, decimal4 = (k - 12) / 4,
  decimal15 = (k - 12) / 4, decimal38 = (k - 12) / 4, float = k / 4,
  date = .Date(19000 + k), york = hourly("America/New_York"),
  india = hourly("<+0530>-05:30"), naive = hourly("UTC"),
  time = .difftime(1.5 * k, "secs", c("hms", "difftime")),
  duration = .difftime(1.5 * k, "secs"), null = rep(NA, 24),
  bytes = c("Z\u00fcrich", "Bern")[k %% 2 + 1],
  factor = factor(grades[k %% 3 + 1], grades),
  ordered = ordered(grades[k %% 3 + 1], grades)
)
has_arrow <- nzchar(system.file(package = "arrow"))
fixture <- \(name) test_path("fixtures", "parquet", paste0(name, ".parquet"))

read_fixture <- function(name, columns, groups = 1:3, labels = NULL) {
  index <- parquet_index(fixture(name))
  scratch <- withr::local_tempfile()
  c(read_groups(index, groups, match(columns, index$names), scratch, labels))
}

expect_written <- function(name, values = written) {
  found <- read_fixture(name, names(values))
  testthat::expect_equal(found, values, tolerance = 1e-14)
}

test_that("every type is read as it was written, beside nested columns", {
  withr::local_timezone("Asia/Tokyo")
  expect_written("dictionary")
  expect_written("int96", written[c("york", "naive")])
  expect_written("delta", written["uint8"])
  # Without a dictionary, the order of the levels is not in the file.
  plain <- lapply(written, \(x) if (is.factor(x)) as.character(x) else x)
  expect_written("plain", plain)
  expect_equal(format(written$india[1], "%H:%M"), "22:30")
  empty <- read_fixture("dictionary", names(written), groups = 2)
  expect_true(all(is.na(unlist(empty))))
})

test_that("a formula sees the clock of the file's zone", {
  path <- fixture("dictionary")
  formula <- float ~ I(as.POSIXlt(york)$hour) + uint32:factor
  fit <- suppressMessages(adiht_stream(formula, path, keep = TRUE))
  peer <- lm(formula, written)
  expect_equal(predict(fit, path), unname(predict(peer, written)))
  expect_error(in_zone(0, "Mars/Olympus", "t"), "`t`", class = "adiht_error")
})

test_that("long identifiers are labels with all their digits, or are refused", {
  skip_if_not_installed("bit64")
  path <- fixture("dictionary")
  fit <- suppressMessages(
    adiht_stream(float ~ id, path, factors = "id", keep = TRUE)
  )
  expect_named(coef(fit)[-1], paste0("id61770016995829350", 1:2))
  expect_ratio(coef(fit), coef(lm(float ~ factor, written)))
  expect_error(
    adiht_stream(float ~ factor(id), path), "too many digits",
    class = "adiht_error_file"
  )
})

test_that("values outside a factor's dictionary are kept", {
  expect_identical(
    with_stored_levels(c("z", "b", NA, "a"), c("z", "y"), ordered = TRUE),
    factor(c("z", "b", NA, "a"), c("z", "y", "a", "b"))
  )
})

test_that("a plain list is read", {
  tags <- read_fixture("dictionary", "tags", groups = 3)$tags
  expect_equal(tags, lapply(17:24 %% 3, \(count) seq_len(count) - 1L))
})

test_that("what nanoparquet cannot read is refused by name", {
  skip_if(has_arrow, "arrow reads these")
  refused <- function(formula, name, words, ...) {
    expect_error(
      adiht_stream(formula, fixture(name), ...), words,
      class = "adiht_error_file"
    )
  }
  refused(float ~ date, "lz4", "LZ4_RAW.*arrow")
  refused(uint8 ~ int64, "delta", "`int64`.*DELTA_BINARY_PACKED")
  refused(float ~ lengths(tags), "dictionary", "`tags` that is nested")
  refused(float ~ ., "plain", "`point` that is nested")
  refused(float ~ uint64, "plain", "`uint64`.*digits", factors = "uint64")
})

test_that("what nanoparquet cannot read goes through arrow", {
  skip_if_not_installed("arrow")
  expect_written("lz4")
  expect_written("delta", written[c("int64", "uint8")])
  labels <- read_fixture("plain", "uint64", labels = "uint64")$uint64
  expect_identical(labels[24], "13835058055282163712")
  path <- fixture("dictionary")
  fit <- suppressMessages(adiht_stream(float ~ I(point$a), path))
  expect_equal(unname(coef(fit)), c(0, 0.25))
  expect_error(
    adiht_stream(float ~ pairs, path), "pairs", class = "adiht_error"
  )
})

test_that("an old nanoparquet is refused", {
  expect_error(
    check_nanoparquet("a.parquet", least = "999"), "needs nanoparquet 999",
    class = "adiht_error_file"
  )
})

test_that("a page of two gzip members is noticed", {
  page <- function(...) { # a header of its type and sizes, then its data
    members <- lapply(list(...), function(bytes) {
      path <- withr::local_tempfile()
      connection <- gzfile(path, "wb")
      writeBin(bytes, connection)
      close(connection)
      readBin(path, raw(), 1000)
    })
    sizes <- c(0, length(c(...)), length(unlist(members)))
    c(as.raw(c(number_field(1, sizes, "i32"), 0)), unlist(members))
  }
  expect_true(has_whole_members(c(page(raw(80)), page(raw(8)))))
  expect_false(has_whole_members(c(page(raw(80)), page(raw(8), raw(8)))))
})

test_that("a summary of other files' footers, as `_metadata` is, has no rows", {
  paths <- fixture(c("summary", "delta"))
  expect_equal(nobs(suppressMessages(adiht_stream(uint8 ~ 1, paths))), 15)
})
