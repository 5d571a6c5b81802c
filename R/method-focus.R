#' Effects after selection
#'
#' A column that selection leaves out may still have a small effect. That effect
#' passes to the columns that it is correlated with, and their standard errors
#' do not allow for it. Name the effects that you will report in `focus`: in
#' [adiht()], [adiht_stream()] or [adiht_shards()], or afterwards in
#' [update.adiht()]. Like `keep`, it takes names, positions or a formula, and a
#' term covers all its columns.
#'
#' @section The estimate:
#' The focus is never thresholded or shrunk. The columns that predict it join
#' the model too, which is double selection; they are found from Hess. If there
#' are at least four rows a column, and at most 2,000 columns, the focus is
#' adjusted for every column, selected or not. For the gaussian family, its
#' estimate and error are then those of [lm()] on all columns. Otherwise it is
#' one Newton step towards such a fit. The model's other coefficients are fitted
#' with the focus held at that estimate, and keep any shrinkage. So the
#' focus is the same under `tune = "prediction"`.
#'
#' [coef.adiht()], [predict.adiht()], [summary.adiht()], [tidy.adiht()],
#' [vcov.adiht()], [anova.adiht()], every type of [confint.adiht()] and the
#' [adiht-bridges] all use this estimate. The dispersion is that of the model
#' that the focus is adjusted in. [adiht_history()] and [adiht_path()] describe
#' the selection, before the adjustment.
#'
#' @section Limits:
#' * Every column in the formula may be adjusted for, so leave out those that
#'   the focus itself affects. If the focus is in an interaction, name that too.
#' * With too few rows to adjust for all, many weak confounders can be missed.
#' * A focus that other columns determine has no estimate in [summary.adiht()].
#' * A working set gives up to half of its spare places to the columns that
#'   predict the focus, and warns if that is too few. It needs the focus before
#'   any rows are released.
#' * `focus` cannot go with `lower` or `upper`, nor with tests by deviance such
#'   as [drop1.adiht()].
#'
#' @examples
#' fit <- adiht(mag ~ ., quakes, focus = "depth")
#' summary(fit)
#' coef(summary(lm(mag ~ ., quakes)))["depth", ]
#' confint(update(fit, focus = ~ lat), "lat")
#' @name adiht-focus
NULL
