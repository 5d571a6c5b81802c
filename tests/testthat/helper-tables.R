# A table with every kind of column, whose numbers survive being written.
shop <- function(n = 240) {
  data <- data.frame(
    price = round(rnorm(n, 20, 5), 2), count = rpois(n, 3),
    town = sample(c("Z\u00fcrich", "Bern, BE", 'Gen"f', "La\nChaux"), n, TRUE),
    member = runif(n) < 0.5, size = round(runif(n), 3)
  )
  names(data)[5] <- "gr\u00f6\u00dfe m2"
  data$y <- round(data$price / 4 + (data$town == "Bern, BE") + rnorm(n), 2)
  data
}

# The lines of a delimited file; `edit` gets the matrix of its cells.
as_lines <- function(data, sep = ",", dec = ".", edit = identity) {
  quoted <- function(x) paste0('"', gsub('"', '""', x), '"')
  cells <- sapply(data, function(x) {
    if (is.character(x)) quoted(x) else sub(".", dec, x, fixed = TRUE)
  })
  apply(edit(rbind(names(data), cells)), 1, paste, collapse = sep)
}

write_lines <- function(lines, eol = "\n", encoding = "UTF-8", mark = NULL,
                        open = file, env = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = env)
  text <- enc2utf8(paste0(lines, eol, collapse = ""))
  connection <- open(path, "wb")
  bytes <- iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]]
  writeBin(c(as.raw(mark), bytes), connection)
  close(connection)
  path
}

# Streams with every column kept, so that any misread cell shows.
stream_all <- function(source, ..., formula = y ~ .) {
  keep <- c("price", "count", "town", "member", "gr\u00f6\u00dfe m2")
  adiht_stream(formula, source, batch_size = 50, keep = keep, ...)
}

# Two columns with strong effects, which survive being written.
simple_table <- function(n = 400) {
  data <- data.frame(x = round(rnorm(n), 3), g = sample(c("a", "b"), n, TRUE))
  data$y <- round(2 * data$x + 3 * (data$g == "b") + rnorm(n), 3)
  data
}

write_table <- function(data, write = write.csv, ..., env = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = env)
  write(data, path, row.names = FALSE, ...)
  path
}

# A logistic fit to some files resumes from a checkpoint, and with more passes
# reaches `peer`, alone and in shards.
expect_all_ways <- function(formula, paths, peer) {
  control <- adiht_control(hold = 0)
  run <- function(how, ...) {
    how(
      formula, paths, "binomial",
      batch_size = 500, keep = TRUE, control = control, ...
    )
  }
  once <- function(...) suppressWarnings(run(adiht_stream, ...))
  checkpoint <- withr::local_tempfile()
  early <- once(checkpoint = checkpoint, callback = \(fit) nobs(fit) < 1000)
  testthat::expect_equal(nobs(early), 1000)
  testthat::expect_identical(coef(once(checkpoint = checkpoint)), coef(once()))
  for (how in c(adiht_stream, adiht_shards)) {
    testthat::expect_equal(
      unname(coef(run(how, passes = Inf))), unname(coef(peer)),
      tolerance = 1e-3
    )
  }
}

# An archive of some files, each given as its lines.
write_zip <- function(files, level = 6, env = parent.frame()) {
  folder <- withr::local_tempdir()
  for (name in names(files)) {
    dir.create(dirname(file.path(folder, name)), FALSE, TRUE)
    writeLines(files[[name]], file.path(folder, name))
  }
  path <- withr::local_tempfile(fileext = ".zip", .local_envir = env)
  zip::zip(path, names(files), compression_level = level, root = folder)
  path
}

# A folder with hive partitions by some keys, whose files `write` makes.
write_partitions <- function(data, keys, write, env = parent.frame()) {
  folder <- withr::local_tempdir(.local_envir = env)
  steps <- lapply(keys, function(key) {
    values <- utils::URLencode(paste(data[[key]]), reserved = TRUE)
    values[is.na(data[[key]])] <- "__HIVE_DEFAULT_PARTITION__"
    paste0(key, "=", values)
  })
  parts <- split(data[!names(data) %in% keys], do.call(file.path, steps))
  for (name in names(parts)) {
    dir.create(file.path(folder, name), recursive = TRUE)
    write(parts[[name]], file.path(folder, name, "part-0"))
  }
  folder
}

# An SQLite database with one table, `d`.
local_database <- function(data, ..., env = parent.frame()) {
  database <- DBI::dbConnect(RSQLite::SQLite())
  withr::defer(suppressWarnings(DBI::dbDisconnect(database)), env)
  DBI::dbWriteTable(database, "d", data, ...)
  database
}

# The result of a function on a query, which is then cleared.
with_query <- function(database, sql, use) {
  result <- DBI::dbSendQuery(database, sql)
  on.exit(DBI::dbClearResult(result))
  use(result)
}
