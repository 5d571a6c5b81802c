set.seed(1)
table <- simple_table(200)
coded <- transform(table, x = replace(x, 1:10, -999))
peer <- lm(y ~ ., table[-(1:10), ])

quiet_stream <- function(...) suppressMessages(adiht_stream(...))

# Sources of the same rows
sources_of <- function(data, env = parent.frame()) {
  batches <- list(data)
  list(write_table(data, env = env), data, function() {
    on.exit(batches <<- list(NULL))
    batches[[1]]
  })
}

test_that("`na` applies to any source, and to all later rows", {
  for (k in 1:3) {
    fit <- quiet_stream(y ~ ., sources_of(coded)[[k]], na = "-999")
    expect_equal(nobs(fit), 190)
    for (source in sources_of(coded)) {
      expect_equal(unname(which(is.na(predict(fit, source)))), 1:10)
    }
    for (source in sources_of(coded)) {
      quiet_stream(fit, source)
    }
    partial_fit(fit, coded)
    expect_equal(nobs(fit), 5 * 190)
    expect_equal(coef(fit), coef(peer))
  }
  expect_true(is.na(predict(fit, list(x = -999, g = "a"))))
  for (source in sources_of(coded)[-2]) {
    expect_false(anyNA(predict(fit, source, na = "")))
  }
})

test_that("a Reading survives shards, a merge and a save", {
  path <- write_table(coded)
  saved <- withr::local_tempfile()
  shards <- suppressMessages(
    adiht_shards(y ~ ., list(path, coded), na = "-999")
  )
  adiht_save(adiht_merge(adiht(y ~ ., table[-(1:10), ]), shards), saved)
  fit <- quiet_stream(adiht_load(saved), path)
  expect_equal(nobs(fit), 4 * 190)
  expect_equal(coef(fit), coef(peer))
})

test_that("`factors` applies to any source, and to all later rows", {
  data <- transform(table, g = ifelse(g == "a", 7, 1e5), k = rep(1:4, 50))
  peer <- lm(y ~ x + factor(g) + factor(k), data)
  for (k in 1:3) {
    fit <- adiht_stream(
      y ~ ., sources_of(data)[[k]], factors = c("g", "k"), keep = TRUE
    )
    for (source in sources_of(data)) {
      expect_ratio(predict(adiht_stream(fit, source), data), fitted(peer))
    }
  }
})

test_that("later files are read with the dates and the marks of the first", {
  data <- transform(table, day = as.Date("2024-01-01") + 0:199 %% 28)
  early <- which(data$day <= as.Date("2024-01-12"))
  written <- transform(data, day = format(day, "%d/%m/%Y"))
  unclear <- write_table(written[early, ])
  fits <- list(
    adiht_stream(y ~ ., write_table(written), keep = TRUE),
    adiht_stream(y ~ ., unclear, keep = TRUE, dates = "dmy")
  )
  for (fit in fits) {
    expect_ratio(predict(fit, unclear), predict(fit, data[early, ]))
  }
  adiht_stream(fit, unclear)
  expect_ratio(coef(fit), coef(lm(y ~ ., data[c(early, early), ])))

  fit <- adiht_stream(y ~ x, write_table(table, write.csv2))
  expect_ratio(
    predict(fit, write_lines(c("x;k", "1,500;1"))),
    predict(fit, data.frame(x = 1.5))
  )
})

test_that("numbers in another unit are refused", {
  in_unit <- function(unit) {
    write_table(transform(table, x = paste(x, unit)), env = parent.frame())
  }
  fit <- adiht_stream(y ~ ., in_unit("kg"))
  for (unit in c("g", "%")) {
    expect_error(predict(fit, in_unit(unit)), "`kg`", class = "adiht_error")
    expect_refused(fit, adiht_stream(fit, in_unit(unit)), "file", "`kg`")
  }
  expect_error(predict(fit, write_lines(c("x,g", "5 g,a"))), "`kg`")
  expect_ratio(predict(fit, in_unit("")), predict(fit, table))
  expect_error(
    adiht_merge(fit, adiht_stream(y ~ ., in_unit("g"))), "unit of `x`",
    class = "adiht_error_merge"
  )
  expect_error(adiht_shards(y ~ ., c(in_unit("kg"), in_unit("g"))), "`kg`")
  checkpoint <- withr::local_tempfile()
  adiht_stream(y ~ ., in_unit("kg"), checkpoint = checkpoint)
  expect_error(
    adiht_stream(y ~ ., in_unit("g"), checkpoint = checkpoint), "another unit",
    class = "adiht_error_checkpoint"
  )
})

test_that("an argument that a source cannot use is named", {
  arguments <- list(
    sep = ";", dec = ",", encoding = "latin1", header = FALSE, dates = "dmy"
  )
  fit <- adiht(y ~ ., table)
  for (name in names(arguments)) {
    for (how in list(list(adiht_stream, y ~ .), list(predict, fit))) {
      expect_warning(
        do.call(how[[1]], c(how[2], sources_of(table)[3], arguments[name])),
        paste0("`", name, "` has no effect"), class = "adiht_warning_argument"
      )
    }
  }
  expect_warning(adiht_stream(y ~ ., table, factors = "G2"), "`G2`")
  pairs <- write_lines(sprintf("%g 1:%g", table$y, table$x))
  expect_warning(adiht_stream(y ~ ., pairs, dec = ","), "`dec` has no effect")
  expect_warning(adiht_stream(y ~ ., pairs, na = "0"), "`na` has no effect")
})
