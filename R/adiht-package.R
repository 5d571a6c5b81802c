#' @keywords internal
#' @useDynLib adiht, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef confint deviance family formula logLik nobs predict
#' @importFrom stats update vcov
"_PACKAGE"

#' The first argument, unless it is `NULL`
#' @param x,otherwise Any objects.
#' @noRd
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x
