#' The code that adds a batch to Hess
#'
#' The symmetric product that adds a dense batch to Hess dominates an update.
#' With `kernel = "auto"` in [adiht_control()], it goes through `dsyrk` if R
#' uses a tuned BLAS (OpenBLAS, MKL, BLIS, ATLAS, Accelerate or ArmPL, told by
#' the name of the library or of FlexiBLAS's back end). Otherwise it goes
#' through the fastest of adiht's own kernels that the processor can run. Any
#' name in `available` overrides that choice.
#'
#' Kernels differ only by rounding. `"auto"` is resolved anew in each process,
#' and a saved fit that names a kernel which this processor lacks uses the
#' fastest one that it has. A working set's products, and those of fewer than
#' 256 columns, always use adiht's own kernel.
#'
#' @returns A list with the `available` kernels, the one that `auto` picks, the
#'   `blas` library that R reports, and the default number of `threads`.
#' @examples
#' adiht_kernels()
#' adiht(mpg ~ ., mtcars, control = adiht_control(kernel = "portable"))
#' @export
adiht_kernels <- function() {
  engine <- .Call(C_engine, 0L)
  blas <- extSoftVersion()[["BLAS"]]
  list(
    available = c(engine$kernels, "blas"),
    auto = if (is_tuned_blas(blas)) "blas" else engine$kernels[1],
    blas = blas,
    threads = engine$threads
  )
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

#' The kernel and the threads for a call into C
#' @param control List from [adiht_control()].
#' @param blas Flag: whether a BLAS is of any use.
#' @noRd
engine <- function(control, blas = TRUE) {
  found <- process$kernels <- process$kernels %||% adiht_kernels()
  kernel <- if (control$kernel == "auto") found$auto else control$kernel
  if (kernel == "blas" && !blas) {
    kernel <- found$available[1]
  }
  list(kernel = kernel, threads = control$threads %||% 0)
}
