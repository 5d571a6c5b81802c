# The fit as a glm() on its support, for anova() and for other packages.

#' The named `estimate` on the support, its `covariance`, and the `df` of t
#' @param fit A fit.
#' @param sandwich Any object, as for [confint.adiht()].
#' @noRd
wald_of <- function(fit, sandwich = NULL) {
  infer(fit, NULL, "selected", sandwich, covariance = TRUE)
}

#' Test each term of a fit
#'
#' `anova()` gives a Wald test that each term's selected coefficients are all
#' zero, given the other terms, like `car::Anova(type = 3)` on a [glm()] of the
#' selected columns. It ignores selection, so name any term in doubt in `focus`.
#'
#' @param object An [adiht()] fit.
#' @param ... Nothing; or more fits to the same rows, each of which is then
#'   compared with the one before by its deviance: see [drop1.adiht()].
#' @param test `NULL`, `"Chisq"` or `"F"`. `NULL` is `"F"` if the dispersion is
#'   estimated.
#' @inheritParams confint.adiht
#' @returns A data frame of class `anova`, with a row for each term. `Df` counts
#'   its selected coefficients, and a term with none has no test. Each column of
#'   a matrix is a term. For several fits, it has a row for each fit.
#' @examples
#' anova(adiht(breaks ~ wool * tension, warpbreaks, poisson(), keep = TRUE))
#' @export
anova.adiht <- function(object, ..., test = NULL, sandwich = NULL) {
  if (...length() > 0 && inherits(..1, "adiht")) {
    if (isTRUE(sandwich) && !is_clustered(read_record(object))) {
      abort("argument", "Fits are compared by deviance, with no `sandwich`.")
    }
    return(compare_fits(list(object, ...), test))
  }
  check_dots_empty(...)
  wald <- wald_of(object, sandwich)
  wald_table(term_members(object, wald), wald, test, c(
    "Wald tests of each term's selected columns, given all the others",
    "Outside any `focus`, they ignore the selection: see ?anova.adiht.\n"
  ))
}
