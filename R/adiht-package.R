#' @keywords internal
#' @useDynLib adiht, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef nobs predict update
"_PACKAGE"

#' The first argument, unless it is `NULL`
#' @param x,otherwise Any objects.
#' @noRd
`%||%` <- function(x, otherwise) if (is.null(x)) otherwise else x
