#' The constants of the paper's theorems
#'
#' `adiht_constants()` shows how tight the error bounds of
#' `vignette("theorems")` are, for a loss of given curvature. They are far too
#' conservative to tune with.
#'
#' With \eqn{s} true columns, each iterate of [adiht_schedule()] has at most
#' \eqn{(1 + C_s) s} non-zeros. Its distance from the truth is at most
#' \eqn{C_e \sqrt{s}}{C_e sqrt(s)} times its threshold. For that, the threshold
#' must stay above \eqn{C_\beta}{C_beta} times the largest entry of the mean
#' score at the truth. \eqn{C_p} limits the error that may accumulate from
#' replacing old batches by quadratics.
#'
#' @param m,M Positive numbers, `m` at most `M`: bounds on the eigenvalues of
#'   each batch's Hessian on any few columns, divided by its rows.
#' @param kappa Number above `M / (m + M)` and below 1: the threshold's decay.
#' @returns A list of `C_beta`, `C_e`, `C_s` and `C_p`, and `eta`: the least and
#'   the greatest step allowed, times the rows so far.
#' @seealso `vignette("theorems", package = "adiht")`
#' @examples
#' # Uncorrelated columns and squared error; then a condition number of 4
#' unlist(adiht_constants(m = 1, M = 1, kappa = 0.75))
#' unlist(adiht_constants(m = 0.5, M = 2, kappa = 0.9))
#' @export
adiht_constants <- function(m, M, kappa) { # nolint: object_name_linter.
  check_positive(m, "m")
  check_number(M, "M", "a number of at least `m`", \(x) x >= m && x < Inf)
  total <- m + M
  check_number(
    kappa, "kappa", paste("between", format(M / total), "and 1"),
    function(x) x > M / total && x < 1
  )
  slack <- total - M / kappa
  c_beta <- 8 / total * (total + M / kappa) / slack
  c_e <- 2 * total / slack
  list(
    C_beta = c_beta, C_e = c_e, C_s = (c_e - 1)^2,
    C_p = 4 * c_e^2 * c_beta / total, eta = c(1, 2) / total
  )
}
