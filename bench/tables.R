# Speed on categorical tables, and of tuning for prediction. The results stand
# in docs/speed.md. Run it alone:
#
#   Rscript bench/tables.R [--rounds=3]
#                          [--only=numbers,file,frame,flights,growth,tuned,busy]
source("bench/common.R")
source("bench/data.R")
install_once()
invisible(provide(c("callr", "glmnet", "nycflights13")))
source("bench/tables/data.R")

#' Call a function in a new process, with these scripts' definitions
#' @param fun Function.
#' @param ... Its arguments.
#' @returns List of its `value`, and the process's `peak` memory in MB.
apart <- function(fun, ...) {
  callr::r(function(fun, ...) {
    lapply(c("bench/common.R", "bench/data.R", "bench/tables/data.R"), source)
    list(value = fun(...), peak = memory("VmHWM"))
  }, list(fun, ...))
}

#' Median seconds of some functions, run in turn
#' @param functions Named list of functions with no arguments.
#' @param rounds Number.
in_turn <- function(functions, rounds = option("rounds", 3)) {
  times <- replicate(rounds, vapply(functions, function(fun) {
    gc()
    seconds(fun())
  }, 0))
  apply(times, 1, median)
}

library(adiht)
source("bench/tables/files.R")
source("bench/tables/factors.R")
source("bench/tables/tuned.R")
