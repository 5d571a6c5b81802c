# Files and shards. The results stand in docs/streams.md. Run it alone, on
# Linux, with 4 GB free in the temporary folder:
#
#   Rscript bench/streams.R [--gigabytes=2] [--rounds=3] [--replicates=30]
#                           [--only=file,parquet,workers,shards]
source("bench/common.R")
install_once()
library(adiht)
invisible(provide(c("callr", "future")))

#' Write a logistic CSV file of 100 columns
#' @param gigabytes Number.
write_csv <- function(gigabytes) {
  design <- adiht_design(
    "binomial", 99, 10, c(0.5, -0.5), 2e4, columns = "unif"
  )
  path <- tempfile(fileext = ".csv")
  while (!file.exists(path) || file.size(path) < 1e9 * gigabytes) {
    batch <- adiht_draw(design)
    data.table::fwrite(
      data.frame(y = batch$y, round(batch$x, 6)), path,
      append = file.exists(path)
    )
  }
  path
}

if (wanted("file")) {
  set.seed(1)
  invisible(provide("readr"))
  tasks <- list(
    "adiht_stream()" = function(path) {
      adiht::adiht_stream(y ~ ., path, "binomial")
    },
    "its reader alone" = function(path) {
      job <- adiht:::new_job(y ~ ., "binomial", NULL, list(), globalenv())
      source <- adiht:::open_source(path, job)
      while (!is.null(source$read())) next
    },
    "readr::read_csv_chunked() alone" = function(path) {
      ignore <- readr::SideEffectChunkCallback$new(function(x, at) TRUE)
      readr::read_csv_chunked(path, ignore, 10000, col_types = strrep("d", 100))
    }
  )
  rows <- lapply(option("gigabytes", 2) * c(0.1, 1), function(gigabytes) {
    path <- write_csv(gigabytes)
    on.exit(unlink(path))
    runs <- replicate(option("rounds", 3), sapply(tasks, function(task) {
      callr::r(function(task, path) {
        source("bench/common.R")
        c(seconds(task(path)), memory("VmHWM"))
      }, list(task, path))
    }))
    runs <- apply(runs, 1:2, median)
    data.frame(
      GB = gigabytes, task = names(tasks), seconds = runs[1, ],
      "stream over this" = runs[1, 1] / runs[1, ], "peak, MB" = runs[2, ],
      check.names = FALSE
    )
  })
  report("A CSV file of 100 columns", rows)
}

#' The same table as Parquet, in row groups of nanoparquet's usual size
#' @param csv String.
as_parquet <- function(csv) {
  path <- tempfile(fileext = ".parquet")
  size <- nanoparquet::parquet_options()$num_rows_per_row_group
  job <- adiht:::new_job(y ~ ., "binomial", size, list(), globalenv())
  source <- adiht:::open_source(csv, job)
  on.exit(source$close())
  nanoparquet::write_parquet(source$read(), path)
  options <- nanoparquet::parquet_options(keep_row_groups = TRUE)
  while (!is.null(rows <- source$read())) {
    nanoparquet::append_parquet(rows, path, options = options)
  }
  path
}

#' Run a task in a new process
#' @param task Function of a path and a fit.
#' @param ... Those two.
#' @returns Its elapsed and CPU seconds, its peak MB, and that of any reader.
measured <- function(task, ...) {
  running <- callr::r_bg(function(task, ...) {
    source("bench/common.R")
    time <- system.time(task(...))
    c(time[[3]], sum(time[-3]), memory("VmHWM"))
  }, list(task, ...))
  children <- sprintf("/proc/%1$d/task/%1$d/children", running$get_pid())
  reader <- 0
  while (running$is_alive()) {
    suppressWarnings(try(silent = TRUE, {
      for (id in scan(children, quiet = TRUE)) {
        reader <- max(reader, memory("VmHWM", id))
      }
    }))
    Sys.sleep(0.1)
  }
  c(running$get_result(), reader)
}

if (wanted("parquet")) {
  set.seed(1)
  invisible(provide("nanoparquet"))
  paths <- c(CSV = write_csv(option("gigabytes", 2)))
  paths[["Parquet"]] <- as_parquet(paths[["CSV"]])
  fit <- adiht_stream(y ~ ., paths[["CSV"]], "binomial", callback = \(x) FALSE)
  tasks <- list(
    fit = function(path, fit) adiht::adiht_stream(y ~ ., path, "binomial"),
    predict = function(path, fit) stats::predict(fit, path)
  )
  cases <- expand.grid(file = names(paths), task = names(tasks))
  runs <- replicate(option("rounds", 3), mapply(function(file, task) {
    measured(tasks[[task]], paths[[file]], fit)
  }, cases$file, cases$task))
  runs <- apply(runs, 1:2, median)
  report("One table of 100 columns, in two formats", list(c(rev(cases), list(
    GB = file.size(paths)[cases$file] / 1e9, seconds = runs[1, ],
    "over CSV" = runs[1, ] / runs[1, c(1, 1, 3, 3)], "CPU seconds" = runs[2, ],
    "session, MB" = runs[3, ], "reader, MB" = runs[4, ]
  ))))
  unlink(paths)
}

if (wanted("workers")) {
  set.seed(2)
  paths <- rep(write_csv(0.1), 8)
  Sys.setenv(OMP_NUM_THREADS = 1)
  times <- replicate(option("rounds", 3), sapply(1:2, function(workers) {
    cluster <- parallel::makePSOCKcluster(workers)
    on.exit(parallel::stopCluster(cluster))
    parallel::clusterEvalQ(
      cluster, lapply(c("adiht", "data.table"), loadNamespace)
    )
    future::plan("cluster", workers = cluster)
    c(
      first = seconds(adiht_shards(y ~ ., paths, "binomial")),
      again = seconds(adiht_shards(y ~ ., paths, "binomial")),
      # With no pilot, no merge and no future: the most that the machine allows
      bare = seconds(parallel::parLapply(cluster, paths, function(path) {
        stats::nobs(adiht::adiht_stream(y ~ ., path, "binomial"))
      }))
    )
  }))
  future::plan("sequential")
  time <- apply(times, 1:2, median)
  report("Eight files of 100 MB, at one thread a worker", list(list(
    task = c("adiht_shards() on new workers", "again", "unrelated streams"),
    "one worker, s" = time[, 1], "two workers, s" = time[, 2],
    "times faster" = time[, 1] / time[, 2]
  )))
}

if (wanted("shards")) {
  design <- adiht_design(
    "binomial", 200, 10, 0.5, rep(200, 160), "autoregressive"
  )
  replicates <- seq_len(option("replicates", 30))
  errors <- simplify2array(in_parallel(replicates, function(seed) {
    set.seed(seed)
    data <- with(draw_all(design), data.frame(x, y))
    fits <- list(
      adiht_shards(
        y ~ ., split(data, gl(16, 2000)), binomial, batch_size = 200
      ),
      adiht_stream(y ~ ., data, binomial, batch_size = 200)
    )
    sapply(fits, function(fit) l2_error(coef(fit)[-1], design))
  }))
  report("Sixteen logistic shards of 2,000 rows", list(list(
    "error over the single stream's" = ratio_of_means(errors[1, ], errors[2, ])
  )))
}
