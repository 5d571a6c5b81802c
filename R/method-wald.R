# The fit as a glm() on its support, for anova() and for other packages.

#' The named `estimate` on the support, its `covariance`, and the `df` of t
#' @param fit A fit.
#' @param sandwich Any object, as for [confint.adiht()].
#' @noRd
wald_of <- function(fit, sandwich = NULL) {
  infer(fit, NULL, "selected", sandwich, covariance = TRUE)
}

#' Every coefficient as one vector, named as by `vcov()`
#' @param fit A fit.
#' @noRd
flat_coefficients <- function(fit) user_coefficients(read_record(fit))

#' Test each term of a fit
#'
#' Gives a Wald test that a term's selected columns are all zero, with every
#' other term left in. The result is that of [glm()] on the support, as
#' `car::Anova(type = 3)` tests it. Like `type = "selected"` in
#' [confint.adiht()], it ignores the selection. So to test a term that is in
#' doubt, name it in `focus`.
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
    if (isTRUE(sandwich)) {
      abort("argument", "Fits are compared by deviance, with no `sandwich`.")
    }
    return(compare_fits(list(object, ...), test))
  }
  check_dots_empty(...)
  wald <- wald_of(object, sandwich)
  test <- check_choice(
    test %||% if (is.finite(wald$df)) "F" else "Chisq", "test", c("Chisq", "F")
  )
  terms <- term_of_each(object)[names(wald$estimate)]
  known <- which(!is.na(wald$estimate))
  members <- split(known, factor(terms[known], labels.adiht(object)))
  df <- lengths(members)
  statistic <- rep(NA_real_, length(df))
  statistic[df > 0] <- vapply(members[df > 0], wald_statistic, 0, wald)
  table <- data.frame(
    df, statistic / if (test == "F") df else 1,
    stats::pf(
      statistic / df, pmax(df, 1), if (test == "F") wald$df else Inf,
      lower.tail = FALSE
    ),
    row.names = names(members)
  )
  names(table) <- c("Df", test, paste0("Pr(>", test, ")"))
  structure(table, class = c("anova", "data.frame"), heading = c(
    "Wald tests of each term's selected columns, given all the others",
    paste0(
      "They ignore the selection",
      if (!is.null(read_record(object)$focus)) ", but for the focus",
      ": see ?anova.adiht.\n"
    )
  ))
}

#' The term behind each coefficient, by its name; `NA` for an intercept
#' @param fit A fit.
#' @noRd
term_of_each <- function(fit) {
  record <- read_record(fit)
  owners <- encoding_of(record)$owners(record)
  odd <- !owners %in% labels.adiht(fit) # a label may have backticks
  owners <- c(NA, replace(owners, odd, backticked(owners[odd])))
  owners <- owners[design_positions(record)]
  names <- names(flat_coefficients(fit))
  stats::setNames(rep_len(owners, length(names)), names)
}

#' The chi-squared statistic that some coefficients are zero, or `NA`
#' @param own Integer vector, their positions.
#' @param wald List from `wald_of()`.
#' @noRd
wald_statistic <- function(own, wald) {
  if (length(own) >= min(wald$clusters, Inf)) { # its covariance is singular
    return(NA_real_)
  }
  error <- sqrt(diag(wald$covariance)[own])
  z <- wald$estimate[own] / error
  correlation <- wald$covariance[own, own, drop = FALSE] / outer(error, error)
  tryCatch(sum(z * solve(correlation, z)), error = function(e) NA_real_)
}
