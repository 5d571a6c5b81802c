# Speed and memory with the default settings. The results stand in
# docs/speed.md. Run it alone, on Debian or Ubuntu with the reference BLAS:
#
#   Rscript bench/speed.R [--rounds=3] [--without=abess,L0Learn]
#                         [--only=update,sparse,stream,peers,flat,memory]
#
# A BLAS and its threads are fixed when R starts, so each pairing of them is
# measured in a process of its own.
source("bench/common.R")
source("bench/peers.R")
install_once()
invisible(provide(setdiff(
  c("abess", "biglasso", "biglm", "callr", "glmnet", "L0Learn"), left_out()
)))
stopifnot(!grepl("openblas", adiht::adiht_kernels()$blas))

openblas <- system2(
  "bash", c("tools/with-openblas.sh", "printenv", "R_LD_LIBRARY_PATH"),
  stdout = TRUE
)
yardstick <- file.path(tempdir(), "dsyrk.c")
file.copy("bench/speed/dsyrk.c", yardstick) |> invisible()
stopifnot(system2(
  "R", c("CMD SHLIB", yardstick),
  env = "PKG_CFLAGS=-fopenmp-simd", stdout = FALSE
) == 0)

# An OpenBLAS that does not know the processor falls back on slow code.
Sys.unsetenv(c("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"))
if ("avx512" %in% adiht::adiht_kernels()$available) {
  Sys.setenv(OPENBLAS_CORETYPE = "SkylakeX")
}

#' Call a function of bench/speed/measure.R in a new process
#' @param fun String, its name.
#' @param blas String: `"reference"` or `"OpenBLAS"`.
#' @param threads Number.
#' @param ... Its arguments.
measure <- function(fun, blas, threads, ...) {
  setup <- list(
    blas = blas, threads = threads, rounds = option("rounds", 3),
    without = left_out(),
    yardstick = sub("c$", "so", yardstick),
    openblas = file.path(sub(":.*", "", openblas), "libopenblas.so.0")
  )
  callr::r(
    function(fun, setup, arguments) {
      assign("setup", setup, globalenv())
      source("bench/speed/measure.R")
      do.call(fun, arguments)
    },
    list(fun, setup, list(...)),
    env = c(
      OPENBLAS_NUM_THREADS = format(threads),
      R_LD_LIBRARY_PATH = if (blas == "OpenBLAS") openblas
    )
  )
}

#' The same, under each BLAS and number of threads
#' @inheritParams measure
everywhere <- function(fun, ...) {
  grid <- expand.grid(threads = 1:2, blas = c("reference", "OpenBLAS"))
  do.call(rbind, Map(function(blas, threads) {
    cbind(BLAS = blas, threads = threads, measure(fun, blas, threads, ...))
  }, as.character(grid$blas), grid$threads))
}

cat("OpenBLAS kernel:", measure("openblas_core", "OpenBLAS", 1), "\n")

if (wanted("update")) {
  small <- everywhere("steady_update", 500, 2000)
  large <- everywhere("steady_update", 1000, 5000)
  report("An update, over OpenBLAS's bare dsyrk", list(small, large))
  report("Two threads against one, at p = 5,000", lapply(
    split(large, large$BLAS), function(own) {
      time <- own[["dsyrk, ms"]] * own$binomial
      list(
        BLAS = own$BLAS[1], update = time[1] / time[2],
        dsyrk = own[["dsyrk, ms"]][1] / own[["dsyrk, ms"]][2]
      )
    }
  ))
  report("Single rows at p = 2,000", list(everywhere("single_rows")))
}

if (wanted("sparse")) {
  report("1% density at 1,000 x 5,000", list(
    measure("sparse_update", "reference", 2)
  ))
}

if (wanted("stream")) {
  report("A logistic stream of 50 batches of 500 x 2,000", list(
    measure("logistic_stream", "reference", 2)
  ))
  report("A gaussian stream at p = 500", list(
    measure("gaussian_stream", "reference", 2)
  ))
}

if (wanted("peers")) {
  report("Its peers, on all rows at once", list(
    measure("logistic_peers", "reference", 2)
  ))
}

if (wanted("flat")) {
  report("Batch 10,000 against batch 100", list(
    measure("late_batches", "reference", 2)
  ))
}

if (wanted("memory")) {
  sizes <- data.frame(
    p = c(2000, 2000, 5000, 10000, 20000), batches = c(20, 200, 20, 20, 20)
  )
  report("Time and memory", Map(function(p, batches) {
    measure("growth", "reference", 2, p, batches)
  }, sizes$p, sizes$batches))
}
