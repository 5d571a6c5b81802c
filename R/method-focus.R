#' Effects after selection
#'
#' Name the effects that you will report in `focus`, and their estimates and
#' intervals allow for selection. Otherwise an omitted column with a small
#' effect biases the columns correlated with it. Give `focus` to [adiht()],
#' [adiht_stream()], [adiht_shards()] or, afterwards, [update.adiht()]. Like
#' `keep`, it takes names, positions or a formula's terms.
#'
#' @section The estimate:
#' The focus columns are always in the model, unshrunk. The columns that predict
#' them are included too, which is *double selection*. With at most 2,000
#' columns and at least four rows per column, the focus is adjusted for every
#' column, selected or not. Its estimate and error are then those of [lm()] on
#' all columns for the gaussian family, and otherwise one Newton step towards
#' the full [glm()].
#'
#' Cluster-robust errors use the residuals of the reported model. Those of a fit
#' on all columns are too small if it has many columns and few clusters. So the
#' error may exceed that of `sandwich::vcovCL()` on all columns, and its
#' interval covers more often.
#'
#' The other coefficients are fitted with the focus fixed, and keep any
#' shrinkage, so the focus is the same under `tune = "prediction"`. The
#' dispersion comes from the model used for adjustment. All methods and
#' [adiht-bridges] use the adjusted estimate, except [adiht_history()] and
#' [adiht_path()].
#'
#' @section Limits:
#' * Every column in the formula may be adjusted for, so leave out those that
#'   the focus itself affects. If the focus is in an interaction, name that too.
#' * With too few rows to adjust for all, many weak confounders can be missed.
#' * A focus that other columns determine has no estimate in [summary.adiht()].
#' * A working set gives up to half of its spare places to the columns that
#'   predict the focus, and warns if that is too few. Set the focus before any
#'   rows are summarised.
#' * `focus` cannot be combined with bounds, or with deviance tests such as
#'   [drop1.adiht()].
#'
#' @examples
#' fit <- adiht(mag ~ ., quakes, focus = "depth")
#' summary(fit)
#' coef(summary(lm(mag ~ ., quakes)))["depth", ]
#' confint(update(fit, focus = ~ lat), "lat")
#' @name adiht-focus
NULL
