#' The constants of the paper's theorems
#'
#' `adiht_constants()` evaluates the constants with which Proposition 1 and
#' Theorem 1 bound every iterate of Algorithm 1, for \eqn{s} true columns:
#' \eqn{\|\hat\beta - \bar\beta\|_2 \le C_e \sqrt{s}\, \lambda^{(b,t)}}{
#' |beta - truth|_2 <= C_e sqrt(s) lambda} and
#' \eqn{\|\hat\beta\|_0 \le (1 + C_s) s}{|beta|_0 <= (1 + C_s) s}, provided that
#' the floor of the threshold is at least \eqn{C_\beta \alpha_b / N_b}{
#' C_beta alpha_b / N_b}, where \eqn{\alpha_b}{alpha_b} bounds the score at the
#' truth. The constants are far too conservative for tuning.
#'
#' @param m,M Positive numbers, `m` at most `M`: bounds on the restricted
#'   eigenvalues of each batch's Hessian, divided by its rows.
#' @param kappa Number above `M / (m + M)` and below 1: the threshold's decay.
#' @returns A list of `C_beta`, `C_e`, `C_s` and `C_p`, and `eta`: the least and
#'   the greatest learning rate allowed, times \eqn{N_b}.
#' @seealso `vignette("theorems", package = "adiht")`
#' @examples
#' adiht_constants(m = 1, M = 1, kappa = 0.75)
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
