#' Summarise a fit
#'
#' `summary()` gives the table of [glm()] on the selected columns. Its standard
#' errors assume that no effect was left out, except for a `focus`: see
#' [adiht-focus]. Two marks show where selection matters.
#'
#' @section Marks:
#' * `!` marks an estimate that is over half a standard error from its debiased
#'   one, and further than chance explains, by Hausman's test. If nothing was
#'   left out, about 4% of fits have such a mark. A small bias often has none.
#' * `~` marks a selected column that an unselected one could replace: with both
#'   in the model, it is not significant. The data do not say which of the two
#'   has the effect, however small the printed p-value.
#'
#' A model of over 200 coefficients is not checked. With a working set, only its
#' columns are compared.
#'
#' @inheritParams confint.adiht
#' @param type String: `"selected"` for Wald tests, or `"debiased"`.
#'   [confint.adiht()] says when each can be trusted.
#' @param x The result of `summary()`.
#' @param digits Whole number: the significant digits to show.
#' @param max_terms Whole number: the most rows to print. Those with the largest
#'   statistics are shown, and any focus.
#' @returns A list of class `summary.adiht`, with:
#'   * `coefficients`, `dispersion` and `deviance`, as in [summary.glm()].
#'   * `damage`: each coefficient's estimated root mean square distance from an
#'     exact fit to all rows, in standard errors. It is printed if any exceeds
#'     0.3.
#'   * `misfit`: any misfit of the variance or of a Cox baseline, also printed.
#'   * `theta`, for a negative binomial.
#'   * `marks`: a data frame of each marked `term`, with its `debiased` estimate
#'     or its replacement, `stand_in`.
#'   * `focus`: a list of its `terms`, the number of columns `adjusted` for, and
#'     whether that is `all`.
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
    theta = loss_of(record)$theta(record), focus = focus_summary(record)
  )
  result["marks"] <- list(marks_of(object, type, result$sandwich))
  structure(result, class = "summary.adiht")
}

#' What a summary says of the focus, or `NULL`
#' @param record Record.
#' @noRd
focus_summary <- function(record) {
  adjusted <- record$choice$adjustment$columns
  if (!is.null(adjusted)) {
    own <- focus_of(record)
    source <- sources(record)
    list(
      terms = all_names(record, own),
      adjusted = length(setdiff(source[adjusted], source[c(1, own)])),
      all = all(usable_columns(record) %in% adjusted)
    )
  }
}

#' The lines that say what a summary's errors assume
#' @param x The result of `summary()`.
#' @noRd
explain_selection <- function(x) {
  focus <- x$focus
  unknown <- intersect(focus$terms, names(which(is.na(x$coefficients[, 1]))))
  c(
    if (isTRUE(focus$adjusted > 0)) {
      strwrap(paste0(
        "The focus (", ticked(focus$terms), ") is adjusted for ",
        if (focus$all) "all ",
        counted(focus$adjusted, "other column"),
        if (focus$all) "." else ", found by double selection.",
        if (length(unknown)) {
          paste0(" The data cannot tell ", ticked(unknown), " from them.")
        }
      ))
    },
    if (is.null(x$marks)) "There are too many coefficients to check for marks.",
    if (x$type == "selected" && x$selective) {
      paste(
        if (is.null(focus)) "These" else "Other",
        "errors assume that no effect was left out: use confint() or `focus`."
      )
    }
  )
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
  shown <- rank <= check_count(max_terms, "max_terms", 1) |
    rownames(tests) %in% x$focus$terms
  marks <- x$marks[x$marks$term %in% rownames(tests)[shown], ]
  rownames(tests) <- with_marks(rownames(tests), marks)
  writeLines(c(x$heading, ""))
  if (any(shown)) {
    stats::printCoefmat(tests[shown, , drop = FALSE], digits, FALSE)
  }
  writeLines(c(
    if (!all(shown)) paste("... and", sum(!shown), "more: see coef(summary())"),
    "",
    if (NROW(marks) > 0) c(explain_marks(marks, digits), ""),
    paste0(
      "Deviance ", format(x$deviance, digits = digits),
      if (!is.na(x$dispersion)) {
        paste(", dispersion", format(x$dispersion, digits = digits))
      },
      if (x$sandwich) ". Sandwich standard errors", "."
    ),
    strwrap(x$misfit),
    strwrap(explain_error(x$damage)),
    explain_selection(x)
  ))
  invisible(x)
}
