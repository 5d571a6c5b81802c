set.seed(1)
table <- simple_table(4000)
halves <- lapply(split(table, rep(1:2, each = 2000)), as_lines)

test_that("an archive's tables are read in turn, and nothing else in it", {
  path <- write_zip(list(
    README.txt = "About y", "t/one.csv" = halves[[1]], "t/two" = halves[[2]],
    "__MACOSX/._one.csv" = "\001"
  ))
  expect_message(fit <- adiht_stream(y ~ ., path), "`t/one.csv`, `t/two` of")
  expect_equal(coef(fit), coef(lm(y ~ ., table)))
  expect_length(suppressMessages(predict(fit, file.path(path, "t"))), 4000)
  expect_equal(
    predict(fit, file.path(path, "t/two")),
    unname(predict(fit, table[2001:4000, ]))
  )
  expect_error(
    adiht_stream(y ~ ., file.path(path, "three.csv")), "It has `README.txt`",
    class = "adiht_error_file"
  )
  expect_error(
    adiht_stream(y ~ ., write_zip(list("[Content_Types].xml" = "<a/>"))),
    "Excel", class = "adiht_error_file"
  )
})

test_that("checkpoints, passes and shards work with archives", {
  table$y <- as.integer(table$y > 1)
  table <- table[order(table$y), ]
  parts <- lapply(split(table, rep(1:2, each = 2000)), as_lines)
  paths <- file.path(write_zip(parts), 1:2)
  expect_all_ways(y ~ ., paths, glm(y ~ ., "binomial", table))
})

test_that("an archive that is cut or altered is refused, or reads the same", {
  expected <- coef(lm(y ~ ., table[1:2000, ]))
  for (level in c(0, 6)) {
    path <- write_zip(halves[1], level)
    bytes <- readBin(path, raw(), 1e6)
    read <- function(bytes) {
      writeBin(bytes, path)
      coef(adiht_stream(y ~ ., path))
    }
    for (at in round(length(bytes) * c(0.1, 0.5, 0.9))) {
      expect_error(read(bytes[1:at]), "damaged", class = "adiht_error_file")
      expect_error(
        read(replace(bytes, at, xor(bytes[at], as.raw(1)))), "damaged",
        class = "adiht_error_file"
      )
    }
  }
  for (at in c(5:34, length(bytes) - 0:70)[c(TRUE, FALSE, FALSE)]) {
    found <- tryCatch(
      read(replace(bytes, at, !bytes[at])),
      adiht_error_file = function(e) expected
    )
    expect_equal(found, expected)
  }
})

test_that("the checksum is CRC-32, in any pieces", {
  bytes <- charToRaw("123456789")
  expect_equal(checksum(bytes), 0xcbf43926)
  expect_equal(checksum(bytes[4:9], checksum(bytes[1:3])), 0xcbf43926)
})
