#' The objective, and how each default is chosen
#'
#' The default fit is AD-IHT made to work unattended. This page says what it
#' minimises, and how. For the paper's algorithm itself, see [adiht_schedule()].
#'
#' @section The objective:
#' Let \eqn{D(\beta)} be the deviance of all \eqn{N} rows so far: exact for the
#' rows that are held, and by the summaries for the rest ([adiht_summaries()]).
#' With \eqn{k} of \eqn{p} columns selected, the fit looks for the minimum of
#' \deqn{D(\beta) / \phi + \tau k, \qquad \tau = 2 \log(2 p \log N).}{
#'   D(beta) / phi + tau k,  where tau = 2 log(2 p log N).}
#' So a column stays if its squared z statistic, given the others, is above
#' \eqn{\tau}, and one or two fits in a hundred hold a false one. The intercept,
#' the columns in `keep` and constant columns are not counted. In small samples,
#' \eqn{\tau} is multiplied by \eqn{N} over the residual degrees of freedom.
#'
#' * **The noise.** The dispersion \eqn{\phi} is the variance of the scores at
#'   the estimate, or the model's if that is not plainly less. A column whose
#'   own score plainly has more variance, both in the model and out of it, has
#'   its \eqn{\tau} raised in proportion.
#' * **The search** is hard thresholding pursuit. It takes a gradient step
#'   scaled by the diagonal of Hess, keeps the columns that pass a threshold
#'   decaying to \eqn{\tau}, and refits them by Newton's method. Where that no
#'   longer lowers the objective, it adds, drops and swaps columns given the
#'   rest, singly or a few at a time. A heavy tail hides a column's effect from
#'   its score, so such columns are fitted on trial. It can end at a local
#'   minimum.
#' * **The coefficients** minimise \eqn{D} on the support. Any that would be
#'   infinite, under separation, are held by a ridge too weak to move the
#'   others.
#'
#' `penalty = "lasso"` minimises \eqn{D / 2} plus \eqn{\lambda} times the
#' \eqn{\ell_1}{l1} norm of the standardised coefficients, as glmnet does. For
#' selection, \eqn{\lambda} is \eqn{\sqrt\tau}{sqrt(tau)} standard deviations of
#' a score. A column with more noise of its own must pass a higher
#' \eqn{\lambda} to enter. `"elastic"` adds a ridge: for selection, as glmnet's
#' `alpha = 0.5` does to a standardised response.
#'
#' @section Tuning for prediction:
#' With `tune = "prediction"`, 60 candidates are refitted at each refresh, and
#' scored on the rows that come next: 28 lassos, 16 elastic nets at
#' `alpha = 0.05`, and hard thresholding at 8 values from \eqn{\tau} down, with
#' and without a ridge. Each kind is fitted to two values past its best. A batch
#' counts in proportion to the rows so far, and a row for at most 1,000
#' dispersions. A first batch of 8 rows or more is cross-validated in 4 folds.
#'
#' The estimate stacks the candidates: from the best, others are mixed in while
#' a share of more than 0.08 lowers the held-out deviance. The heaviest is then
#' solved exactly, but a hard one below \eqn{\tau} keeps its columns.
#'
#' The default's estimate is taken instead if Mallows's \eqn{C_p}{Cp}, on all
#' rows, would give the lasso no more than that share in an average with it.
#' That lasso is one third the best so far, and two thirds one at
#' \eqn{0.65 \sqrt\tau}{0.65 sqrt(tau)} standard deviations. To save time, the
#' default is searched for only if it was taken last time, if the candidate at
#' \eqn{\tau} passes the same test, or if the dispersion is inflated.
#'
#' `penalty = "hard"` or `"lasso"` picks the best candidate of that kind, and
#' `"elastic"` blends the lasso with the elastic net.
#'
#' @section Refreshes:
#' The search, the noise and the expansion point are refreshed whenever the
#' rows, or their deviance, have grown by a quarter. A refresh comes sooner if
#' the rows to be expanded have grown riskier. In between, new rows are
#' predicted by the last estimate, which is the one in [adiht_history()], and
#' wait while there is room. A result that you ask for is solved for from all
#' the rows, and does not change the stream's course.
#'
#' @section Raw rows:
#' An expansion at the wrong point biases the fit, so up to 5,000 rows are kept
#' raw, and a stream that short is fitted exactly. Gaussian expansions are exact
#' anywhere, and need none of this. Past that bound:
#'
#' * **Three fifths of the places go to the riskiest rows.** With \eqn{s} the
#'   standard error of a row's linear predictor, its risk is \eqn{s} times the
#'   worst error of its linearised score within \eqn{4 s}, plus its squared
#'   leverage. The other rows are expanded at the posterior mean, whenever there
#'   is no room. So are rows of negligible risk, at each refresh.
#' * **Two fifths go to a weighted sample of the expanded rows.** Their exact
#'   scores less their linearised ones estimate the error of the summaries, and
#'   the fit corrects for it. The sampling error that is left is the `damage` of
#'   [summary.adiht()]. There is a warning if it passes 0.3 standard errors, or
#'   0.6 in mid-stream, and more `passes` will remove it. If the raw rows alone
#'   would give a safer estimate, that is returned.
#'
#' With `hold` below 160, or when tuning for prediction, nothing is corrected,
#' and the warning comes at 1.5. With so few rows the damage is only a rough
#' guess, and earlier rows lose up to 30% of their weight when the expansion
#' point jumps.
#'
#' @section Forgetting:
#' With `forget` below 1, or a `half_life`, the rows have falling weights
#' \eqn{v_i}. \eqn{N} above becomes
#' the effective sample size \eqn{(\sum v_i)^2 / \sum v_i^2}{
#' sum(v)^2 / sum(v^2)}, and \eqn{D} is rescaled so that its differences are
#' again chi-squared. Standard errors allow for the weights: the variance is
#' that of [lm()] or [glm()] with a known dispersion, times
#' \eqn{\sum v_i^2 / \sum v_i}{sum(v^2) / sum(v)}. That assumes that old and
#' new rows have like columns. For a column that only the latest rows have, use
#' `sandwich = TRUE`.
#'
#' @section Streams out of order:
#' The method assumes that all batches come from one model. The fit watches how
#' it predicts each new 100 rows or more, and warns, once, if the response
#' drifts above or below its predictions, if they overshoot, or if a gaussian
#' loss rises. The warning, of class `adiht_warning_stream`, names the likely
#' cause (rows sorted by the response, a long start with one class, or a shift)
#' and its remedy. The batch is still learnt. If the fit forgets, only a
#' one-class start warns. A small shift can go unnoticed. Where a pilot or a
#' second pass makes the order harmless, [adiht_stream()] does not watch it.
#'
#' @examples
#' # Many weak effects: prediction keeps more of them than selection does.
#' set.seed(1)
#' x <- matrix(rnorm(1000 * 60), 1000)
#' y <- drop(x %*% rnorm(60, sd = 0.07)) + rnorm(1000)
#' adiht_history(adiht(x, y))
#' adiht_history(adiht(x, y, tune = "prediction"))
#' @name adiht-defaults
NULL
