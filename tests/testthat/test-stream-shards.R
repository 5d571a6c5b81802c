local_workers <- function(env = parent.frame()) {
  testthat::skip_if_not_installed("future")
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"), env)
}

test_that("files on real workers give the single stream's summaries", {
  local_workers()
  set.seed(1)
  table <- shop(900)
  table <- table[order(seq_len(900) > 300, table$town), ]
  here <- environment()
  paths <- vapply(split(table, gl(3, 300)), function(part) {
    write_lines(as_lines(part), env = here)
  }, "")
  degree <- 2
  formula <- y ~ poly(price, degree) + town + count
  expect_equal(
    adiht_summaries(adiht_shards(formula, paths, batch_size = 300)),
    adiht_summaries(adiht_stream(formula, paths, batch_size = 300)),
    tolerance = 1e-10
  )
})

test_that("small logistic shards expand at the pilot's estimate", {
  set.seed(2)
  data <- simulate(12800, 30, "binomial", beta = rep(c(1, -1), 3))
  parts <- split(data.frame(data$x, y = data$y), gl(16, 800))
  control <- adiht_control(hold = 0)
  gap <- function(fit) max(abs(coef(fit)[1:7] - oracle(data, 1:6)$coefficients))
  fit <- adiht_shards(
    y ~ ., parts, binomial, batch_size = 100, control = control
  )
  alone <- lapply(parts, stream_frame,
    formula = y ~ ., size = 100, family = binomial, control = control
  )
  expect_equal(nobs(fit), 12800)
  expect_lt(gap(fit), 0.02)
  expect_gt(gap(adiht_merge(alone)), 3 * gap(fit))
})

test_that("a second pass on workers gives the fit of glm()", {
  local_workers()
  set.seed(3)
  data <- simulate(2000, 4, "binomial", beta = c(1, -1))
  table <- data.frame(data$x, y = data$y)
  fit <- adiht_shards(
    y ~ ., split(table, gl(4, 500)), binomial, keep = TRUE, passes = 2
  )
  expect_equal(coef(fit), coef(glm(y ~ ., binomial, table)), tolerance = 1e-5)
})

# A source that gives `data` once, but first kills its worker a few times.
treacherous <- function(data, deaths, folder) {
  force(list(data, deaths, folder))
  function() {
    if (length(dir(folder)) < deaths) {
      file.create(tempfile(tmpdir = folder))
      tools::pskill(Sys.getpid(), tools::SIGKILL)
    }
    on.exit(data <<- NULL)
    data
  }
}

test_that("a lost worker's shard is run again, or else reported", {
  skip_on_os("windows")
  local_workers()
  parts <- unname(split(quakes, 1:4))
  sources <- function(deaths, folder) {
    replace(parts, 2, list(treacherous(parts[[2]], deaths, folder)))
  }
  fit <- suppressWarnings(
    adiht_shards(mag ~ ., sources(1, withr::local_tempdir()))
  )
  expect_equal(adiht_summaries(fit), adiht_summaries(adiht(mag ~ ., quakes)))

  error <- expect_error(
    suppressWarnings(
      adiht_shards(mag ~ ., sources(99, withr::local_tempdir()), retries = 1)
    ),
    "Shard 2: its worker was lost",
    class = "adiht_error_shard"
  )
  expect_identical(error$failed, 2L)
  expect_equal(nobs(adiht_merge(error$fits[-2])), 750)
})

test_that("a shard with bad data is named, and an empty one is harmless", {
  parts <- list(quakes[0, ], quakes[1:500, ], quakes[501:1000, ])
  expect_equal(nobs(adiht_shards(mag ~ ., parts)), 1000)
  parts[[3]]$depth[7] <- Inf
  expect_error(
    adiht_shards(mag ~ ., parts), "Shard 3: .*row 7 of column `depth`",
    class = "adiht_error_shard"
  )
})

test_that("a function takes its globals and its packages to the worker", {
  local_workers()
  withr::local_package("splines")
  withr::defer(rm("rows_wanted", "first_rows", envir = globalenv()))
  source <- evalq(
    {
      rows_wanted <- 300
      first_rows <- function() quakes[seq_along(bs(1:rows_wanted)[, 1]), ]
      local({
        calls <- 0
        function() if ((calls <<- calls + 1) == 1) first_rows()
      })
    },
    globalenv()
  )
  expect_equal(nobs(adiht_shards(mag ~ ., list(source))), 300)
})

test_that("a retry leaves the user's other futures alone", {
  skip_on_os("windows")
  local_workers()
  flag <- withr::local_tempfile()
  own <- future::future({
    while (!file.exists(flag)) Sys.sleep(0.05)
    42
  })
  sources <- list(treacherous(quakes, 1, withr::local_tempdir()))
  expect_equal(nobs(adiht_shards(mag ~ ., sources)), 1000)
  file.create(flag)
  expect_equal(future::value(own), 42)
  later <- lapply(1:2, function(k) future::future(k))
  expect_equal(unlist(future::value(later)), 1:2)
})

test_that("workers use the caller's working directory and contrasts", {
  local_workers()
  future::value(lapply(1:2, \(k) future::future(NULL)))
  withr::local_dir(withr::local_tempdir())
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  write.csv(warpbreaks, "a.csv", row.names = FALSE)
  reader <- function(done = FALSE) {
    function() if (!done && (done <<- TRUE)) utils::read.csv("a.csv")
  }
  expected <- coef(lm(breaks ~ wool + tension, read.csv("a.csv")))
  for (sources in list(c("a.csv", "./a.csv"), list(reader(), reader()))) {
    fit <- adiht_shards(breaks ~ wool + tension, sources, keep = TRUE)
    expect_equal(coef(fit), expected)
  }
})

test_that("a query is read in this process, beside shards on workers", {
  skip_if_not_installed("RSQLite")
  local_workers()
  database <- DBI::dbConnect(RSQLite::SQLite())
  withr::defer(DBI::dbDisconnect(database))
  DBI::dbWriteTable(database, "half", quakes[1:500, ])
  query <- DBI::dbSendQuery(database, "SELECT * FROM half")
  withr::defer(DBI::dbClearResult(query))
  fit <- adiht_shards(mag ~ stations, list(query, quakes[-(1:500), ]))
  expect_equal(coef(fit), coef(lm(mag ~ stations, quakes)))
})
