#' @section Terms:
#' A fit reads rows in *batches*. It *holds* a limited number as raw rows, and
#' *releases*, or summarises, the others: it replaces their loss by its
#' second-order Taylor *expansion*. The sums of these expansions are the
#' *summaries*: a Hessian matrix, *Hess*, and a gradient vector, *Inter*. A
#' *subsample* of released rows measures the approximation's error. A *working
#' set* stores only some columns of Hess. The *support* is the columns with
#' non-zero coefficients.
#'
#' @section Reference:
#' **Fitting**
#' * [adiht()] starts a fit, and can `impute` missing values. [partial_fit()]
#'   continues it, and [update.adiht()] refits it without the data.
#' * [adiht_stream()] fits files and databases. [adiht_shards()] and
#'   [adiht_merge()] use many machines.
#' * [adiht_control()] has the settings, such as `half_life`, `on_shift` and
#'   `open_columns` for daily updates. See also [adiht_kernels()].
#' * [adiht-models]: groups, bounds, multinomial, Cox and negative binomial.
#' * [huber_loss()], [quantile_loss()], [hinge_loss()] and [custom_loss()].
#' * [adiht-defaults] (the objective), [adiht-conditions] and [adiht-limits].
#'
#' **Using a fit**
#' * [coef.adiht()], [predict.adiht()], [residuals.adiht()], [print.adiht()] and
#'   [plot.adiht()].
#' * [adiht_history()], [adiht_path()] and [adiht_summaries()].
#' * [adiht_save()], [adiht_load()] and [adiht_copy()].
#' * [adiht_compact()] gives a small model to deploy, and [adiht-sql] its SQL.
#'
#' **Inference**
#' * [summary.adiht()], [confint.adiht()], [anova.adiht()], [drop1.adiht()],
#'   [deviance.adiht()] and [tidy.adiht()].
#' * [adiht-focus]: intervals that allow for selection.
#' * [adiht-clusters]: dependent rows.
#' * [adiht-bridges]: emmeans, marginaleffects, car, parsnip and others.
#'
#' **The paper**
#' * [adiht_schedule()], [adiht_trace()] and [adiht_constants()].
#' * [adiht_replicate()], [adiht_design()], [adiht_draw()], [adiht_study()] and
#'   [summary.adiht_study()].
#'
#' Begin with `vignette("adiht")`.
#' @examples
#' fit <- adiht_stream(mag ~ ., quakes, batch_size = 250)
#' summary(fit)
#' @aliases NULL adiht-package
#' @keywords internal
#' @useDynLib adiht, .registration = TRUE, .fixes = "C_"
#' @importFrom stats coef confint deviance family formula logLik nobs predict
#' @importFrom stats update vcov df.residual sigma fitted residuals weights
#' @importFrom stats terms model.frame model.matrix variable.names case.names
#' @importFrom stats na.action getCall anova drop1 extractAIC
"_PACKAGE"

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  once_loaded("marginaleffects", register_marginaleffects)
  once_loaded("parsnip", register_parsnip)
}
