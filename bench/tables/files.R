# Whole files against reading them, and a data frame against fixest. Each time
# is taken in a new process, with its packages loaded and the file in the cache.

#' The median seconds and peak MB of some tasks, run in turn
#' @param tasks Named list of functions that give a function to be timed.
#' @param ... Passed to each task.
timed_apart <- function(tasks, ...) {
  arguments <- list(...)
  runs <- replicate(option("rounds", 3), vapply(tasks, function(task) {
    unlist(apart(function(task, arguments) {
      lapply(c("adiht", "data.table", "Matrix"), loadNamespace)
      data.table::setDTthreads(2)
      timed <- do.call(task, arguments)
      gc()
      seconds(timed())
    }, task, arguments))
  }, c(value = 0, peak = 0)))
  runs <- apply(runs, 1:2, median)
  data.frame(
    method = names(tasks), seconds = runs[1, ],
    "adiht's over it" = runs[1, 1] / runs[1, ], "peak, MB" = runs[2, ],
    check.names = FALSE
  )
}

file_tasks <- list(
  "`adiht_stream()`" = function(path, formula) {
    \() coef(adiht::adiht_stream(formula, path, binomial))
  },
  "`fread()`" = function(path, formula) {
    read <- if (!"." %in% all.vars(formula)) all.vars(formula)
    \() data.table::fread(path, select = read)
  }
)

if (wanted("numbers")) {
  path <- tempfile(fileext = ".csv")
  design <- adiht_design("binomial", 100, 10, c(0.5, -0.5), 1e5)
  set.seed(1)
  for (k in 1:10) {
    batch <- adiht_draw(design)
    data.table::fwrite(
      data.frame(y = batch$y, round(batch$x, 5)), path,
      append = k > 1
    )
    if (k %in% c(1, 10)) {
      title <- paste("A CSV file of", k * 1e5, "x 100 numbers")
      report(title, list(timed_apart(file_tasks, path, y ~ .)))
    }
  }
  unlink(path)
}

if (wanted("file")) {
  path <- tempfile(fileext = ".csv")
  flights <- flights_table()
  for (k in 1:20) {
    data.table::fwrite(flights, path, append = k > 1)
    if (k %in% c(2, 20)) {
      report(paste("Flights", k, "times over, as CSV"), list(timed_apart(
        file_tasks, path, update(flights_formulas[[1]], ~ . + day)
      )))
    }
  }
  unlink(path)
}

if (wanted("frame") && length(provide("fixest")) == 0) {
  report("Flights 20 times over, as a data frame", list(timed_apart(list(
    "`adiht_stream()`" = function(formula) {
      data <- list2DF(lapply(flights_table(), rep, 20))
      \() coef(adiht::adiht_stream(formula, data, keep = TRUE))
    },
    "`feols()`, with the factors absorbed" = function(formula) {
      data <- list2DF(lapply(flights_table(), rep, 20))
      loadNamespace("fixest")
      absorbed <- arr_delay ~ distance + day |
        month + hour + carrier + origin + dest
      \() fixest::feols(absorbed, data, nthreads = 2, notes = FALSE)
    }
  ), update(flights_formulas[[1]], arr_delay ~ . + day))))
}
