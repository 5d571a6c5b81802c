test_that("a cut or altered file is refused, in every compression", {
  set.seed(1)
  lines <- as_lines(simple_table(20000))
  small_blocks <- function(path, mode) bzfile(path, mode, compression = 1)
  for (open in list(gzfile, small_blocks, xzfile)) {
    path <- write_lines(lines, open = open)
    bytes <- readBin(path, raw(), 1e6)
    rows <- function(bytes) {
      writeBin(bytes, path)
      nobs(adiht_stream(y ~ ., path))
    }
    expect_equal(rows(c(bytes, bytes)), 40000)
    for (at in round(length(bytes) * c(0.2, 0.5, 0.9, 0.9999))) {
      expect_error(rows(bytes[1:at]), "damaged", class = "adiht_error_file")
      expect_error(
        rows(replace(bytes, at - 20, !bytes[at - 20])), "damaged",
        class = "adiht_error_file"
      )
    }
  }
})

test_that("a format that cannot be read is named", {
  refuse <- function(path, words) {
    expect_error(adiht_stream(y ~ ., path), words, class = "adiht_error_file")
  }
  refuse(write_lines("", mark = c(0xd0, 0xcf, 0x11, 0xe0)), "Excel")
  refuse(write_lines('[{"y": 1}]'), "JSON")
  refuse(write_lines("SQLite format 3", mark = NULL), "SQLite")
  saveRDS(cars, path <- withr::local_tempfile())
  refuse(path, "R objects")
  save(cars, file = path)
  refuse(path, "R objects")
})
