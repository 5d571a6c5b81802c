# Each batch of a file, or the error that ends them; with any warnings and
# messages, and the number of batches that were `regular`.
batches_in <- function(path, size, ..., careful = FALSE, formula = y ~ . - u) {
  regular <- 0
  real <- regular_table
  swap <- \(fun) utils::assignInNamespace("regular_table", fun, "adiht")
  on.exit(swap(real))
  swap(function(...) {
    table <- if (!careful) real(...)
    regular <<- regular + !is.null(table)
    table
  })
  job <- new_job(formula, "gaussian", size, list(), environment(), ...)
  source <- open_job(path, job)
  on.exit(source$close(), add = TRUE)
  seen <- list()
  note <- function(x) seen <<- c(seen, list(x))
  withCallingHandlers(
    tryCatch(
      while (!is.null(rows <- source$read())) note(list(rows, source$place())),
      adiht_error = \(e) note(conditionMessage(e))
    ),
    adiht_warning = \(w) c(note(w$message), invokeRestart("muffleWarning")),
    adiht_message = \(m) c(note(m$message), invokeRestart("muffleMessage"))
  )
  list(seen = seen, regular = regular)
}

# Returns the number of regular batches.
expect_as_careful <- function(path, size, ...) {
  fast <- batches_in(path, size, ...)
  careful <- batches_in(path, size, ..., careful = TRUE)
  expect_identical(fast$seen, careful$seen)
  fast$regular
}

mixed_table <- function(n) {
  gaps <- function(x) replace(x, runif(n) < 0.02, NA)
  labels <- c("a", "b c", "x,y", 'say "no"', "caf\u00e9", "a long label", "?")
  labels <- c(labels, "two\nlines", "two\r\nlines")
  data.frame(
    y = rnorm(n), u = gaps(sample(labels, n, TRUE)), k = gaps(rpois(n, 3) - 2L),
    x = gaps(rnorm(n) * 10^sample(-30:12, n, TRUE)), b = gaps(runif(n) < 0.5),
    h = paste0("level_", sample(n, n, TRUE)), g = gaps(sample(labels, n, TRUE)),
    day = gaps(.Date(sample(-4e4:6e4, n))),
    time = gaps(.POSIXct(round(runif(n, -2e9, 5e9), 2), "UTC"))
  )
}

test_that("the usual writers' files are regular, and give fread()'s values", {
  set.seed(1)
  data <- mixed_table(9000)
  path <- tempfile()
  writers <- list(
    \() write.csv(data, path, fileEncoding = "UTF-8"),
    \() write.csv2(data, path, row.names = FALSE, fileEncoding = "UTF-8"),
    \() data.table::fwrite(data, path, eol = "\r\n"),
    \() data.table::fwrite(data, path, sep = "\t", compress = "gzip")
  )
  for (write in writers) {
    write()
    expect_equal(expect_as_careful(path, 2000), 5)
  }
  one <- batches_in(path, 2000, control = adiht_control(threads = 1))
  expect_identical(one, batches_in(path, 2000))
})

test_that("numbers have fread()'s bits, and are within one of the nearest", {
  set.seed(2)
  x <- rnorm(3000) * 10^sample(-6:6, 3000, TRUE)
  for (format in c("%.3f", "%.15g", "%.17g", "%.18e", "%+.25f", "%.4E")) {
    cells <- sprintf(format, x)
    lines <- paste0(cells, "\n", collapse = "")
    found <- reader_numbers(lines, fread_divides())
    expect_identical(found, data.table::fread(text = lines, header = FALSE)$V1)
    expect_true(all(abs(found - as.double(cells)) <= 2^-51 * abs(found)))
  }
  for (cell in c("-", ".", "1.", "1e", "1e999", "1.2.3", "e5", "1:", "1.5:")) {
    expect_null(reader_numbers(paste0(cell, "\n"), FALSE))
  }
})

test_that("an odd cell or line is read as it is without the reader", {
  set.seed(3)
  cells <- c(
    "", "NA", '""', '"NA"', "N/A", "NaN", "Inf", "1", "-0", "+7", "007", ".5",
    "5.", '"2.5"', "1e5", "1e-320", "3000000000", "12345678901234567890", " 4",
    "4 ", "0x1F", "1,5", '"1,500"', "12%", "true", "T", 'a"b', '"a"b', '"a\nb"',
    ' "a"', '" a "', '"', "a\rb", "\xe9", "\xed\xa0\x80", "a\u00a0", "-999"
  )
  odd_lines <- c("", ",,,,,", "y,u,k,x,b,g", "1,2", "1,a,2,3,TRUE,a,", "\x1a")
  n <- 1300
  clean <- cbind(
    round(rnorm(n), 4), "u", rpois(n, 3), signif(rnorm(n), 9),
    c("TRUE", "FALSE"), sample(letters, n, TRUE)
  )
  path <- tempfile()
  write <- function(lines, eol = "\n") {
    lines <- c("y,u,k,x,b,g", lines)
    writeBin(unlist(lapply(lines, \(x) c(charToRaw(x), charToRaw(eol)))), path)
  }
  lines <- apply(clean, 1, paste, collapse = ",")
  rounds <- as.integer(Sys.getenv("ADIHT_READER_ROUNDS", 1))
  regular <- 0
  for (cell in rep(cells, rounds)) {
    row <- sample(1001:n, 1)
    odd <- paste(replace(clean[row, ], sample(6, 1), cell), collapse = ",")
    write(replace(lines, row, odd), sample(c("\n", "\r\n"), 1))
    na <- c(if (runif(1) < 0.7) "", "NA", sample(c("N/A", "-999"), 1))
    regular <- regular + expect_as_careful(path, 500, na = na)
  }
  expect_gt(regular, length(cells) / 2)
  for (line in odd_lines) {
    write(append(lines, line, 1100))
    expect_as_careful(path, 500)
  }
  write(c(lines, "Total,,,,,"))
  expect_as_careful(path, 500)
})

test_that("a large file goes back and forth between the two ways", {
  set.seed(4)
  data <- mixed_table(15000)
  data$u[c(5000, 11000)] <- "a\rb"
  for (path in tempfile(fileext = c(".csv", ".csv.gz"))) {
    data.table::fwrite(data, path)
    expect_equal(expect_as_careful(path, 1500), 8)
  }
})

test_that("a stream that stops, fails or forks leaves no reader behind", {
  skip_if_not(dir.exists("/proc/self/fd"))
  set.seed(5)
  path <- tempfile()
  data.table::fwrite(data.frame(y = rnorm(5e4), x = rnorm(5e4)), path)
  run <- function(act) {
    adiht_stream(y ~ x, path, batch_size = 2000, callback = function(fit) {
      nobs(fit) != 6000 || act()
    })
  }
  expect_equal(nobs(run(\() FALSE)), 6000)
  expect_error(run(\() stop("enough")), "enough")
  forked <- run(\() is.list(parallel::mccollect(parallel::mcparallel(gc()))))
  expect_identical(coef(forked), coef(run(\() TRUE)))
  open <- Sys.readlink(list.files("/proc/self/fd", full.names = TRUE))
  expect_false(normalizePath(path) %in% open)
})
