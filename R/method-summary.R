#' Summarise a fit
#'
#' @inheritParams confint.adiht
#' @param type String: `"selected"` for Wald tests on the support, or
#'   `"debiased"`. [confint.adiht()] says when each can be trusted.
#' @param x The result of `summary()`.
#' @param digits Whole number: the significant digits to show.
#' @param max_terms Whole number: the most rows to print. Those with the largest
#'   statistics are shown.
#' @returns A list of class `summary.adiht`, with the table of `coefficients` on
#'   the support as in [summary.glm()], the `dispersion` and the `deviance`.
#'   Its `damage` estimates how far expanding the rows may have moved each
#'   coefficient from a fit to all of them, in standard errors. It is a root
#'   mean square, and is printed if any is over 0.3. So is any `misfit` of the
#'   model's variance, or of a Cox model's baseline. A negative binomial fit has
#'   its `theta`.
#' @examples
#' summary(adiht(mag ~ ., quakes))
#' summary(adiht(mag ~ ., quakes, huber_loss()), type = "debiased")
#' @export
summary.adiht <- function(object, type = c("selected", "debiased"),
                          sandwich = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("selected", "debiased"))
  record <- read_record(object)
  table <- infer(
    object, all_names(record)[shown_support(record)], type, sandwich
  )
  result <- list(
    coefficients = test_table(table), dispersion = table$dispersion,
    deviance = max(record$deviance, 0), type = type,
    sandwich = check_sandwich(sandwich, record), heading = heading(record),
    selective = record$moments$free > 0, damage = remaining_error(record),
    misfit = c(table$misfit, explain_caveat(record)),
    theta = loss_of(record)$theta(record)
  )
  structure(result, class = "summary.adiht")
}

#' Tests that each coefficient is zero
#' @param table List from `infer()`.
#' @noRd
test_table <- function(table) {
  statistic <- table$estimate / table$error
  letter <- if (is.finite(table$df)) "t" else "z"
  tests <- cbind(
    table$estimate, table$error, statistic,
    2 * stats::pt(-abs(statistic), table$df)
  )
  colnames(tests) <- c(
    "Estimate", "Std. Error", paste(letter, "value"),
    paste0("Pr(>|", letter, "|)")
  )
  tests
}

#' @rdname summary.adiht
#' @export
print.summary.adiht <- function(x, digits = 4, max_terms = 30, ...) {
  tests <- x$coefficients
  rank <- rank(-abs(tests[, 3]), ties.method = "first")
  shown <- rank <= check_count(max_terms, "max_terms", 1)
  writeLines(c(x$heading, ""))
  if (any(shown)) {
    stats::printCoefmat(tests[shown, , drop = FALSE], digits, FALSE)
  }
  writeLines(c(
    if (!all(shown)) paste("... and", sum(!shown), "more: see coef(summary())"),
    "",
    paste0(
      "Deviance ", format(x$deviance, digits = digits),
      if (!is.na(x$dispersion)) {
        paste(", dispersion", format(x$dispersion, digits = digits))
      },
      if (x$sandwich) ". Sandwich standard errors", "."
    ),
    strwrap(x$misfit),
    strwrap(explain_error(x$damage)),
    if (x$type == "selected" && x$selective) {
      "These tests ignore the selection: see ?confint.adiht."
    }
  ))
  invisible(x)
}
