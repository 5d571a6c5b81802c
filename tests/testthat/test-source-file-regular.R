# Gives an object of the package another value, until the caller returns.
swap <- function(name, value, frame = parent.frame()) {
  before <- get(name, asNamespace("adiht"))
  withr::defer(utils::assignInNamespace(name, before, "adiht"), frame)
  utils::assignInNamespace(name, value, "adiht")
}

# Each batch of a file, or the error that ends them; with any warnings and
# messages, and the number of batches that were `regular`.
batches_in <- function(path, size, ..., careful = FALSE, formula = y ~ . - u) {
  regular <- 0
  real <- regular_table
  swap("regular_table", function(...) {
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
  # From R 4.3, write.csv2() gives fractions of a second a decimal point.
  whole <- transform(data, time = .POSIXct(round(c(unclass(time))), "UTC"))
  writers <- list(
    \() write.csv(data, path, fileEncoding = "UTF-8"),
    \() write.csv2(whole, path, row.names = FALSE, fileEncoding = "UTF-8"),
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

odd_cells <- c(
  "", "NA", '""', '"NA"', "N/A", "NaN", "Inf", "1", "-0", "+7", "007", ".5",
  "5.", '"2.5"', "1e5", "1e-320", "3000000000", "12345678901234567890", " 4",
  "9007199254740993", "4 ", "0x1F", "1,5", '"1,500"', "12%", "true", "T",
  "-999", 'a"b', '"a"b', '"a\nb"', '"a\r\n"', ' "a"', '" a "', '"', '"a""b"',
  "a\rb", "caf\u00e9", "a\u00a0", "2023-02-29", "2024-02-29", '"2024-12-31"',
  "2024-1-2", "2024-01-02 03:04:05", "2024-01-02T24:00:00Z",
  "2024-01-02T03:04:05+01:00"
)

# A few odd cells, perhaps a column that changes its type, and perhaps an odd
# line, in any dialect.
random_file <- function(n) {
  pick <- function(...) sample(list(...), 1)[[1]]
  time <- .POSIXct(runif(n, 0, 2e9), "UTC")
  cells <- cbind(
    y = round(rnorm(n), 4), u = "u", k = rpois(n, 3), x = signif(rnorm(n), 9),
    b = c("TRUE", "FALSE"), g = sample(letters, n, TRUE),
    day = format(time, "%F"), time = format(time, "%FT%H:%M:%OS3Z")
  )[, sample(8)]
  if (runif(1) < 0.2) {
    cells[n:sample(n, 1), sample(8, 1)] <- pick("", "2.5", "7", "z")
  }
  count <- sample(0:3, 1)
  cells[sample(8 * n, count)] <- sample(odd_cells, count)
  if (runif(1) < 0.2) cells[] <- paste0('"', cells, '"')
  sep <- pick(",", ",", ";", "\t")
  if (sep == ";") cells[] <- chartr(".", pick(".", ","), cells)
  lines <- apply(rbind(colnames(cells), cells), 1, paste, collapse = sep)
  if (runif(1) < 0.3) {
    odd <- pick("", strrep(sep, 7), lines[1], paste0(lines[2], sep), "\x1a", 1)
    lines <- append(lines, odd, sample(n, 1))
  }
  lines <- c(lines, pick("", "", NULL, paste0("Total", strrep(sep, 7))))
  text <- paste(lines, collapse = pick("\n", "\r\n"))
  encoding <- pick("UTF-8", "UTF-8", "latin1", "UTF-16LE")
  path <- tempfile()
  connection <- pick(file, file, gzfile)(path, "wb")
  on.exit(close(connection))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], connection)
  path
}

test_that("random files are read as they are without the reader", {
  swap("head_rows", \(text) 20)
  swap("footer_bytes", 200)
  regular <- vapply(1:Sys.getenv("ADIHT_FILES", 40), function(seed) {
    set.seed(seed)
    swap("least_chunk_bytes", sample(2000, 1))
    na <- c(if (runif(1) < 0.8) "", "NA", sample(c("N/A", "-999"), 1))
    expect_as_careful(random_file(200), sample(15:90, 1), na = na)
  }, 0)
  expect_gt(mean(regular), 1.5)
})

test_that("a column's kind is told by all the rows of the first batch", {
  g <- c(rep(1:5, 200), rep(letters, 200))
  path <- write_lines(c("y,g", paste0(seq_along(g), ",", g)))
  expect_identical(batches_in(path, 1e4)$seen[[1]][[1]]$g, g)
})

test_that("an error gives its line, below fields that have line breaks", {
  lines <- c("y,u,x", rep('1,"a\nb",2.5', 5000), "1,a,none")
  found <- batches_in(write_lines(lines), 1200)
  expect_gt(found$regular, 0)
  expect_match(found$seen[[5]], "row 5001 (line 10002)", fixed = TRUE)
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

test_that("a stream that stops or forks leaves no reader behind", {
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
  interrupt <- \() c(tools::pskill(Sys.getpid(), tools::SIGINT), Sys.sleep(5))
  expect_true(tryCatch(run(interrupt), interrupt = \(e) TRUE))
  open_reader(c(one_number, path = path, divides = TRUE, threads = 2))
  gc() # which closes that one
  open <- Sys.readlink(list.files("/proc/self/fd", full.names = TRUE))
  expect_false(normalizePath(path) %in% open)
})
