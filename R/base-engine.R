#' Which code multiplies the matrices?
#'
#' Most of an update's time goes on adding a dense batch's \eqn{X'WX} to the
#' Hessian. `adiht_kernels()` lists the routines, or *kernels*, that can do so.
#' They differ only by rounding. Choose one with `kernel` in [adiht_control()].
#'
#' The default, `"auto"`, takes the fastest of adiht's own that the processor
#' can run, as does a saved fit whose kernel is unavailable. If R's BLAS, or
#' FlexiBLAS's back end, is named as OpenBLAS, MKL, BLIS, ATLAS, Accelerate or
#' ArmPL, its `dsyrk` is timed once in each process. It is used if over a third
#' faster, since the rest of an update then has one thread. Working sets, and
#' fits with under 256 columns, never use it.
#'
#' @returns A list with the `available` kernels, the one that `auto` picks, the
#'   `blas` library that R reports, and the default number of `threads`.
#' @examples
#' adiht_kernels()
#' adiht(mpg ~ ., mtcars, control = adiht_control(kernel = "portable"))
#' @export
adiht_kernels <- function() {
  own <- .Call(C_engine, 0L)
  blas <- extSoftVersion()[["BLAS"]]
  list(
    available = c(own$kernels, "blas"),
    auto = process$kernel <- process$kernel %||%
      if (is_tuned_blas(blas)) {
        faster_kernel(own$kernels[1])
      } else {
        own$kernels[1]
      },
    blas = blas,
    threads = own$threads
  )
}

#' The BLAS if it is much faster than our own kernel, and otherwise that
#' @param own String.
#' @noRd
faster_kernel <- function(own) {
  ones <- rep(1, 512)
  x <- matrix(sin(1:1023), 512, 1023)
  rows <- list(list(x = x, y = ones, weights = ones, offset = ones))
  seconds <- vapply(rep(c(own, "blas"), each = 3), function(kernel) {
    start <- Sys.time()
    engine <- list(kernel = kernel, threads = 0)
    .Call(C_product, list(engine = engine, rows = rows, centre = numeric(1024)))
    as.double(Sys.time()) - as.double(start)
  }, 0)
  if (min(seconds[4:6]) < 0.7 * min(seconds[1:3])) "blas" else own
}

#' The kernel and the threads for a call into C
#' @param control List from [adiht_control()].
#' @param blas Flag: whether a BLAS is of any use.
#' @noRd
engine <- function(control, blas = TRUE) {
  kernel <- control$kernel
  if (kernel == "auto" && blas) {
    kernel <- process$kernel %||% adiht_kernels()$auto
  }
  if (!blas && kernel == "blas") {
    kernel <- "auto" # which to C is its own fastest
  }
  list(kernel = kernel, threads = control$threads %||% 0)
}

#' Tell a tuned BLAS by its path
#' @param path String.
#' @noRd
is_tuned_blas <- function(path) {
  tuned <- "openblas|mkl|blis|atlas|accelerate|veclib|armpl"
  library <- file.path(basename(dirname(path)), basename(path))
  grepl(tuned, library, ignore.case = TRUE) ||
    grepl("Accelerate.framework", path, fixed = TRUE)
}

#' Check the `kernel` argument
#' @param kernel Any object.
#' @noRd
check_kernel <- function(kernel) {
  check_choice(kernel, "kernel", c("auto", .Call(C_engine, 0L)$kernels, "blas"))
}

# For calls that do no arithmetic.
no_engine <- list(kernel = "portable", threads = 1)

#' Call a routine that is held in a variable, in the form that R's checks accept
#' @param ... A registered C routine, and its arguments.
#' @noRd
call_routine <- function(...) .Call(...)
