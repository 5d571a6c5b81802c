# Random tables with every type of column give the data frame's fit from every
# format, whole and in partitions.
skip_if_not_installed("nanoparquet", "0.5.2")
skip_if_not_installed("RSQLite")
skip_if_not_installed("dbplyr")
skip_if_not_installed("bit64")

random_table <- function(n) {
  pick <- function(x) sample(x, n, TRUE, seq_along(x)^0.5)
  data <- data.frame(
    double = signif(rnorm(n, 0, 10^sample(-3:6, 1)), 8),
    integer = pick(-40:40), logical = pick(c(TRUE, FALSE)),
    large = bit64::as.integer64(5e9) * pick(1:30),
    text = pick(c("Z\u00fcrich", "a, b", 'say "c"', "50%/d=e")),
    factor = factor(pick(c("high", "low", "mid"))),
    code = pick(c(7L, 10L, 100000L)),
    date = as.Date("2024-02-27") + pick(0:4),
    time = .POSIXct(1.7e9 + 61 * pick(1:1e5), "UTC")
  )
  effects <- vapply(data, function(x) {
    c(scale(if (is.character(x)) nchar(x) else as.double(x)))
  }, numeric(n))
  data$y <- round(drop(effects %*% runif(ncol(data), 1, 2)) + rnorm(n), 4)
  for (name in sample(names(data), 4)) {
    data[[name]][sample(n, 5)] <- NA
  }
  data[order(data[[sample(c("y", "factor", "date", "double"), 1)]]), ]
}

for (seed in 1:3) {
  test_that(paste("every format gives the data frame's fit: seed", seed), {
    set.seed(seed)
    data <- random_table(sample(200:400, 1))
    rows <- sample(c(37, 120, 1e4), 2, replace = TRUE)
    keys <- list(c("text", "logical"), c("factor", "code"), "date")[[seed]]
    peer <- lm(y ~ ., transform(
      data, large = as.double(large), code = factor(code)
    ))
    # A first batch decides the baselines of a query, so fitted values are
    # compared, and the slopes.
    slopes <- c("double", "integer", "large", "date", "time")
    complete <- data[complete.cases(data), ]
    check <- function(source, how = adiht_stream, rows_as = identity) {
      fit <- suppressMessages(how(
        y ~ ., source, factors = "code", keep = TRUE, batch_size = rows[1]
      ))
      expect_equal(nobs(fit), nobs(peer))
      expect_ratio(coef(fit)[slopes], coef(peer)[slopes], tolerance = 1e-6)
      expect_ratio(predict(fit, rows_as(complete)), fitted(peer), 1e-5)
    }
    check(data)

    settings <- nanoparquet::parquet_options(num_rows_per_row_group = rows[2])
    for (write in list(
      \(x, path) data.table::fwrite(x, path, sep = sample(c(",", "\t"), 1)),
      \(x, path) nanoparquet::write_parquet(x, path, options = settings)
    )) {
      write(data, path <- withr::local_tempfile())
      check(path)
      check(write_partitions(data, keys, write))
    }

    # SQLite stores dates and times as numbers.
    stored <- \(x) transform(x, date = unclass(date), time = as.double(time))
    database <- local_database(data)
    with_query(database, "SELECT * FROM d", \(x) check(x, rows_as = stored))
    lazy <- dplyr::tbl(database, "d")
    check(rows_as = stored, how = adiht_shards, list(
      dplyr::filter(lazy, y < 0), dplyr::filter(lazy, y >= 0 | is.na(y))
    ))
  })
}
