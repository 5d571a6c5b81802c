# The saved fits in fixtures/ cover each kind of state. tools/fixture.R starts
# them on the first batch, and the tests go on with the second.
format_batches <- function() {
  data <- quakes[1:200, ]
  data$zone <- ifelse(data$lat > -20, "north", "south")
  data$deep <- data$depth / 300
  split(data, gl(2, 100))
}

format_fits <- function() {
  start <- function(formula, ...) adiht(formula, format_batches()[[1]], ...)
  schedule <- adiht_schedule(1e-4, 0.5, 1, 0.01, 1, "warm")
  list(
    held = start(stations ~ poly(mag, 2) + zone + deep, poisson()),
    tuned = start(stations ~ mag + zone + deep, tune = "prediction"),
    literal = start(
      mag ~ deep, control = adiht_control(schedule, trace = TRUE)
    ),
    robust = start(mag ~ ., huber_loss(), control = adiht_control(hold = 0)),
    quasi = start(stations ~ mag, quasipoisson(), keep = 1),
    working = start(
      mag ~ ., control = adiht_control(working_set = 5, hold = 0)
    ),
    classes = start(
      cut(mag, c(0, 4.4, 4.8, 9)) ~ stations + zone, "multinomial",
      control = adiht_control(hold = 0)
    ),
    cox = start(
      survival::Surv(stations, (depth > 100) + 1) ~ mag + strata(zone), "cox",
      control = adiht_control(hold = 0)
    ),
    negbin = start(stations ~ mag + deep, "negbin", lower = 0),
    groups = start(mag ~ poly(stations, 3) + zone, groups = "terms"),
    self = start(mag ~ ., control = adiht_control(adiht_schedule())),
    # It has a subsample, and rows that have not been solved for.
    sampled = partial_fit(
      adiht(
        stations ~ mag + deep, transform(quakes[201:600, ], deep = depth / 300),
        poisson(),
        control = adiht_control(hold = 200)
      ),
      format_batches()[[1]][1:5, ]
    )
  )
}

# Each checkpoint in fixtures/ was stopped after two of its four batches.
format_streams <- function(stem, until = Inf) {
  data <- do.call(rbind, format_batches())
  path <- withr::local_tempfile()
  write.csv(data, path, row.names = FALSE)
  go <- function(name, formula, source, ...) {
    adiht_stream(
      formula, source, ...,
      batch_size = 50, callback = function(fit) nobs(fit) < until,
      checkpoint = if (!is.null(stem)) paste0(stem, "-", name, ".checkpoint")
    )
  }
  list(
    file = go("file", stations ~ mag + zone + deep, path, poisson()),
    frame = go("frame", mag ~ log(stations) + zone, data, Gamma("log"))
  )
}

# Rows so wide and sparse that a working set keeps its columns sparse.
format_sparse_rows <- function(rows) {
  x <- Matrix::sparseMatrix(
    rep(seq_along(rows), 2), c(1 + rows %% 7, 8 + rows %% 11),
    x = 2 + sin(c(rows, -rows)), dims = c(length(rows), 2^15)
  )
  list(x = x, y = 3 * x[, 2] + cos(rows^2))
}

format_sparse_fit <- function() {
  first <- format_sparse_rows(1:200)
  adiht(first$x, first$y, control = adiht_control(working_set = 9, hold = 0))
}

# Format 1 hashed a flag that fread() sets on its columns. The checkpoints
# flags-150 and flags-60 were stopped after two batches of so many rows, under
# data.table 1.14 and 1.18 on R 4.2.
format_flagged_stream <- function(checkpoint, rows, until = Inf, last = 4.5) {
  data <- quakes[1:400, c("mag", "depth", "stations")]
  data$zone <- ifelse(quakes$lat[1:400] > -20, "north", "south")
  data$day <- as.Date("2020-01-01") + (1:400) %% 50
  data$depth[c(7, 70)] <- c(NA, "N/A")
  data$mag[2 * rows] <- last
  path <- withr::local_tempfile()
  write.csv(data, path, row.names = FALSE)
  suppressMessages(adiht_stream(
    mag ~ ., path,
    batch_size = rows, checkpoint = checkpoint, keep = c("zone", "day"),
    callback = function(fit) nobs(fit) < until
  ))
}

# weights-1 is in format 1, and was stopped after its first batch.
format_weighted_stream <- function(checkpoint, until = Inf) {
  adiht_stream(
    mag ~ stations + zone, do.call(rbind, format_batches()),
    batch_size = 100, checkpoint = checkpoint, weights = depth / pi,
    callback = function(fit) nobs(fit) < until
  )
}

# Compact models of each kind, with what their fits predict for these rows.
compact_rows <- function() {
  rows <- format_batches()[[2]][1:8, ]
  transform(rows, mag = replace(mag, 2, NA), zone = replace(zone, 3, NA))
}

compact_fixture <- function() {
  data <- format_batches()[[1]]
  gaps <- transform(data, mag = replace(mag, 1:9, NA), zone = c(zone[-1], NA))
  fits <- c(format_fits()[c("held", "robust", "quasi", "classes", "cox")], list(
    gaps = adiht(stations ~ mag * zone, gaps, keep = TRUE, impute = TRUE),
    levels = adiht(mag ~ factor(stations) + offset(deep), data, keep = 2),
    matrix = adiht(as.matrix(gaps[1:4]), gaps$stations, impute = TRUE)
  ))
  list(
    models = lapply(fits, adiht_compact),
    predictions = lapply(fits, function(fit) {
      suppressWarnings(predict(fit, compact_rows(), "response"))
    })
  )
}
