#' @section Reference:
#' **Fitting**
#' * [adiht()] starts a fit, and [partial_fit()] or `update()` continues it.
#' * [adiht_control()] has its settings, and [adiht_kernels()] its fast path.
#' * [adiht-models] has groups, bounds, and multinomial, Cox and negative
#'   binomial models.
#' * [adiht-defaults] states the objective, [adiht-conditions] the errors, and
#'   [adiht-limits] what is too large.
#'
#' **Reading a fit**
#' * [coef.adiht()], [predict.adiht()], [print.adiht()] and [plot.adiht()].
#' * [adiht_compact()] is a small model to ship, and [adiht-sql] scores in a
#'   database.
#' * [residuals.adiht()] and the other generics that need rows.
#' * [adiht_history()], [adiht_path()] and [adiht_summaries()].
#'
#' **Inference**
#' * [summary.adiht()], [confint.adiht()], [anova.adiht()], [deviance.adiht()]
#'   and [tidy.adiht()].
#' * [adiht-focus]: effects whose intervals hold after selection.
#' * [adiht-bridges]: emmeans, marginaleffects, car, lmtest, parameters and
#'   parsnip.
#'
#' **Losses**
#' * [huber_loss()], [quantile_loss()], [hinge_loss()] and [custom_loss()].
#'
#' **Files, databases and many machines**
#' * [adiht_stream()], [adiht_shards()] and [adiht_merge()].
#' * [adiht_save()], [adiht_load()] and [adiht_copy()].
#'
#' **The paper**
#' * [adiht_schedule()], [adiht_trace()] and [adiht_constants()].
#' * [adiht_design()], [adiht_draw()], [adiht_study()] and
#'   [summary.adiht_study()].
#'
#' `vignette(package = "adiht")` lists the guides: begin with
#' `vignette("adiht")`.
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
