#' What the default fit minimises
#'
#' By default, [adiht()] seeks the best subset of columns under a penalty like
#' BIC's, and fits it without shrinkage. With \eqn{N} rows so far, and \eqn{k}
#' of \eqn{p} columns selected, it minimises
#' \deqn{D(\beta)/\phi + \tau k, \qquad \tau = 2\log(2p\log N),}{
#'   D(beta)/phi + tau k,  tau = 2 log(2 p log N),}
#' where \eqn{D} is the deviance and \eqn{\phi}{phi} the dispersion. So a column
#' stays if its squared z statistic, given the others, exceeds \eqn{\tau}. One
#' or two fits in a hundred have a false column. The search can end at a local
#' minimum: `vignette("method")` explains it.
#'
#' The intercept, `keep` and constant columns are not counted. In small samples,
#' \eqn{\tau} is multiplied by \eqn{N} over the residual degrees of freedom.
#' Where the scores vary significantly more than the model says, \eqn{\phi}{phi}
#' is raised to match, as is the \eqn{\tau} of an especially noisy column.
#' Under separation, a weak ridge keeps coefficients finite. For dependent rows,
#' see [adiht-clusters].
#'
#' `penalty = "lasso"` uses glmnet's penalty instead, with \eqn{\lambda} at
#' \eqn{\sqrt\tau}{sqrt(tau)} standard deviations of a score. `"elastic"` adds a
#' ridge, like `alpha = 0.5` on a standardised response.
#'
#' @section How close is it to glm() on the same columns?:
#' It is exact for the gaussian family, and for up to 5,000 rows. Beyond that,
#' rows are *expanded*: replaced by a quadratic approximation of their loss. Of
#' the 5,000 places for raw rows (`hold` in [adiht_control()]), three fifths go
#' to those that would be approximated worst. The rest hold a sample of expanded
#' rows, which measures and corrects the approximation's error. If the raw rows
#' alone give a safer estimate, that is returned.
#'
#' The remaining error, measured in standard errors, is the `damage` of
#' [summary.adiht()]. The fit warns above 0.3, or 0.6 in mid-stream, and more
#' `passes` in [adiht_stream()] remove it. Only the gradient is corrected, so a
#' fit that warns may have inexact standard errors too.
#'
#' With `hold` below 160, or when tuning for prediction, nothing is corrected,
#' and the warning comes at 1.5. With so small a `hold`, `damage` is a rough
#' guess.
#'
#' Two safeguards apply when effects are found only after rows were expanded.
#' Old rows lose weight when the estimate jumps, if `hold` is that small or
#' there are at most 5,000 rows so far; `damage` does not count that loss. And
#' the approximation cannot judge a model that lacks many of those effects, so
#' \eqn{\tau} is halved until the deviance is within \eqn{N\phi/4}{N phi / 4} of
#' that at the point of expansion.
#'
#' @section When is the estimate updated?:
#' A result that you ask for uses all the rows, and asking changes no later one.
#' Otherwise, to save time, the fit solves only at a *refresh*: when the rows or
#' their deviance have grown by a quarter, or sooner if rows become harder to
#' approximate. Very sparse rows in a `working_set` may wait until they have
#' doubled. [adiht_history()] describes the latest refresh.
#'
#' @section How does it tune for prediction?:
#' `tune = "prediction"` scores 60 candidates on each batch before learning it:
#' 28 lassos, 16 elastic nets with `alpha = 0.05`, and 8 thresholds from
#' \eqn{\tau} down, with and without a ridge. Later batches count for more, and
#' each row's influence is capped. A first batch of 8 rows or more gets 4-fold
#' cross-validation.
#'
#' The estimate is the weighted average of candidates with the least held-out
#' deviance (stacking), adding none with a share below 0.08. The default
#' estimate replaces it if the truth looks sparse: that is, if Mallows's
#' \eqn{C_p}{Cp} would give a lasso no more than that share in an average with
#' the default. `penalty = "hard"` or `"lasso"` picks the best candidate of that
#' kind, and `"elastic"` stacks lassos and elastic nets.
#'
#' @section What if the data change?:
#' The fit assumes one model for all rows. It checks its predictions every 100
#' rows or more, and gives one `adiht_warning_stream` if they are biased,
#' overshoot, or have a rising gaussian loss. It still learns the batch, and can
#' miss a small shift. [adiht_stream()] skips the check where its initial sample
#' or a second pass makes the order harmless.
#'
#' To follow change, set `forget` or `half_life`. The check then warns only of a
#' long start with one class. With row weights \eqn{v}, \eqn{N} becomes
#' \eqn{(\sum v)^2/\sum v^2}{sum(v)^2/sum(v^2)}, and \eqn{D} is rescaled to keep
#' its differences chi-squared. Variances are those of [glm()] with a known
#' dispersion, times \eqn{\sum v^2/\sum v}{sum(v^2)/sum(v)}. That assumes
#' similar columns in old and new rows; otherwise use `sandwich = TRUE`.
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
