set.seed(1)
table <- shop()

# A function that gives the batches of a data frame.
dispenser <- function(data, size = 50) {
  batches <- batches_of(nrow(data), size)
  function() {
    rows <- unlist(batches[1])
    batches <<- batches[-1]
    if (length(rows)) data[rows, ]
  }
}

test_that("every kind of source gives the fit of partial_fit()", {
  skip_if_not_installed("RSQLite")
  data <- table[-4]
  expected <- contents(stream_frame(y ~ ., data, 50))
  database <- DBI::dbConnect(RSQLite::SQLite(), withr::local_tempfile())
  withr::defer(DBI::dbDisconnect(database))
  DBI::dbWriteTable(database, "shop", data)
  query <- DBI::dbSendQuery(database, "SELECT * FROM shop ORDER BY rowid")
  withr::defer(DBI::dbClearResult(query))
  path <- write_lines(as_lines(data))
  for (source in list(data, path, query, dispenser(data))) {
    expect_equal(
      contents(adiht_stream(y ~ ., source, batch_size = 50)), expected
    )
  }
})

test_that("weights and offsets are read from the source", {
  fit <- adiht_stream(
    count ~ price, write_lines(as_lines(table)), poisson(),
    weights = member + 1, offset = log(y), keep = 1, batch_size = 50,
    control = adiht_control(hold = 240)
  )
  expected <- glm(count ~ price, poisson, table, member + 1, offset = log(y))
  expect_equal(coef(fit), coef(expected), tolerance = 1e-7)
})

test_that("a fit is continued, or left as it was", {
  fit <- stream_all(table[1:100, ])
  rest <- table[101:240, ]
  bad <- transform(rest, price = replace(price, 60, Inf), check.names = FALSE)
  names(bad) <- names(rest)
  expect_refused(
    fit, adiht_stream(fit, bad, batch_size = 50), "value",
    "row 10 of column `price`.*starts at row 51 of the source"
  )
  expect_refused(fit, adiht_stream(fit, rest, poisson), "argument", "`family`")
  adiht_stream(fit, write_lines(as_lines(rest)), batch_size = 50)
  expect_equal(contents(fit), contents(stream_all(table)))

  fit <- adiht(table$price[1:100], table$y[1:100])
  adiht_stream(fit, dispenser(data.frame(x = rest$price, y = rest$y)))
  expect_equal(coef(fit), coef(lm(y ~ price, table)), ignore_attr = TRUE)
})

test_that("a callback can stop the stream, and progress is shown", {
  shown <- capture.output(type = "message", {
    fit <- stream_all(table, callback = \(fit) nobs(fit) < 150, progress = TRUE)
  })
  expect_equal(nobs(fit), 150)
  expect_match(shown, "150 rows", all = FALSE)
})

test_that("a checkpoint resumes each kind of source at the right row", {
  expected <- contents(stream_all(table))
  path <- write_lines(as_lines(table))
  for (open in list(\() table, \() path, \() dispenser(table))) {
    checkpoint <- withr::local_tempfile()
    stream_all(
      open(), checkpoint = checkpoint, callback = \(fit) nobs(fit) < 100
    )
    expect_equal(nobs(adiht_load(checkpoint)), 100)
    for (again in 1:2) {
      expect_equal(
        contents(stream_all(open(), checkpoint = checkpoint)), expected
      )
    }
  }
})

test_that("a checkpoint of another source or model is refused", {
  checkpoint <- withr::local_tempfile()
  limit <- 3
  formula <- y ~ . + I(count > limit)
  stream_all(table, checkpoint = checkpoint, formula = formula)
  refuse <- function(words, source = table, ...) {
    expect_error(
      stream_all(source, checkpoint = checkpoint, ...), words,
      class = "adiht_error_checkpoint"
    )
  }
  refuse("source", within(table, y[77] <- 0), formula = formula)
  refuse("source", table[1:100, ], formula = formula)
  refuse("model")
  refuse("model", formula = formula, family = huber_loss())
  limit <- 4
  refuse("model", formula = formula)
})

test_that("a stream killed at 20 random moments ends as the unbroken one", {
  skip_on_os("windows")
  set.seed(2)
  data <- simulate(2000, 10, "binomial")
  path <- write_lines(as_lines(data.frame(round(data$x, 4), y = data$y)))
  run <- function(checkpoint) {
    control <- adiht_control(hold = 300)
    adiht_stream(y ~ ., path, binomial, 50, checkpoint, control = control)
  }
  expected <- coef(run(NULL))
  seconds <- system.time(
    parallel::mccollect(parallel::mcparallel(run(tempfile())))
  )[["elapsed"]]
  midway <- 0
  for (moment in runif(20, 0, seconds)) {
    checkpoint <- withr::local_tempfile()
    job <- parallel::mcparallel(run(checkpoint))
    Sys.sleep(moment)
    tools::pskill(job$pid, tools::SIGKILL)
    suppressWarnings(parallel::mccollect(job))
    saved <- if (file.exists(checkpoint)) nobs(adiht_load(checkpoint))
    midway <- midway + isTRUE(saved < 2000)
    fit <- run(checkpoint)
    expect_identical(coef(fit), expected)
    expect_equal(nobs(fit), 2000)
  }
  expect_gt(midway, 0)
})

test_that("bad arguments are refused", {
  bad <- list(
    source = 1, batch_size = 0, callback = 1, sep = ";;", dec = ";", na = 1,
    encoding = "klingon", checkpoint = tempdir(), seperator = ";"
  )
  for (k in seq_along(bad)) {
    arguments <- modifyList(list(formula = y ~ ., source = table), bad[k])
    expect_error(
      do.call(adiht_stream, arguments), names(bad)[k],
      class = "adiht_error_argument"
    )
  }
  expect_error(adiht_stream(y ~ ., table[0, ]), class = "adiht_error_empty")
})

test_that("a checkpoint follows a file that grows", {
  checkpoint <- withr::local_tempfile()
  path <- withr::local_tempfile()
  table$price[1:130] <- round(table$price[1:130])
  for (rows in c(120, 130, 130, 222, 240)) {
    writeLines(enc2utf8(as_lines(table[1:rows, ])), path, useBytes = TRUE)
    fit <- stream_all(path, checkpoint = checkpoint)
    expect_equal(coef(fit), coef(lm(y ~ ., table[1:rows, ])))
  }
})

test_that("a checkpoint knows a family by what it computes, not by its code", {
  checkpoint <- withr::local_tempfile()
  go <- function(family) {
    adiht_stream(price ~ count, table, family, checkpoint = checkpoint)
  }
  family <- Gamma("log")
  expected <- coef(go(family))
  family$variance <- function(mu) mu * mu
  family$dispersion <- NA_real_
  expect_identical(coef(go(family)), expected)
  expect_error(go(Gamma()), class = "adiht_error_checkpoint")
})
