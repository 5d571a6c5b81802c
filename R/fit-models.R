#' Groups, bounds, classes, survival and overdispersed counts
#'
#' [adiht()] can select columns in groups, bound coefficients, and fit
#' multinomial, Cox and negative binomial models. All can be streamed, saved,
#' merged and discounted, but none works with a `schedule`. `vignette("models")`
#' shows each on real data.
#'
#' @section Groups:
#' With `groups`, \eqn{k} columns enter together if their chi-squared test on
#' \eqn{k} degrees of freedom reaches the significance level that
#' [adiht-defaults] sets for one column, with \eqn{p} the number of groups. Kept
#' and constant columns belong to no group. A group of more than 500
#' coefficients is selected a column at a time. The lasso and the elastic net
#' shrink a group by the norm of its standardised coefficients. A working set
#' must have room for a whole group.
#'
#' @section Bounds:
#' `lower` and `upper` are enforced exactly, by quadratic programming. A column
#' whose bounds exclude zero is always in the model, but a constant column stays
#' at zero. Bounds cannot be combined with groups or a multinomial response.
#'
#' @section Multinomial:
#' The baseline is the first class that has a row, and a column enters for all
#' classes or for none. With \eqn{K} classes, the Hessian takes \eqn{8 (K - 1)^2
#' (p + 1)^2} bytes: 32 MB for 5 classes and 500 columns. Past `max_memory` the
#' fit keeps a working set, whose size counts columns with all their classes.
#'
#' The classes are a factor's levels, or else the sorted values. One may first
#' appear in any batch. Rows already summarised are then treated as if that
#' class had been impossible, which overstates its share until later rows
#' outweigh them, and the baseline no longer changes. [adiht_stream()] avoids
#' both by first sampling from all over the source. There is no offset.
#'
#' @section Cox:
#' The response is `Surv(time, event)` or `Surv(entry, exit, event)`, or a
#' matrix with those columns. A formula may have one `strata()` term, alone or
#' in an interaction. A numeric status is coded as in the first batch, and a
#' later one that contradicts that is an error.
#'
#' The partial likelihood needs all rows at once, so the fit uses a
#' piecewise-exponential (Poisson) likelihood. Time is transformed by Breslow's
#' cumulative baseline hazard, estimated from the pilot sample of
#' [adiht_stream()] or from the first rows held. It is cut into at most 17
#' intervals, each with its own hazard in each stratum. Ties are treated much as
#' by Efron's rule.
#'
#' So the first rows must cover the times of the rest. If they are sorted by
#' time, or by a stratum with another shape of hazard, use [adiht_stream()];
#' `passes` does not change the intervals. With `hold = 0`, the first batch
#' should have a hundred events. Merged fits that have each summarised rows keep
#' their own baselines, like strata, and survival is predicted from the first's.
#' Past the last event, the hazard is taken as constant.
#'
#' This likelihood overstates effects in small strata, such as matched pairs,
#' and confounds the baseline with a column that follows time. So while the fit
#' holds all its rows, it compares its first 50 selected columns with
#' `survival::coxph()`, if installed. It warns if an estimate differs by half a
#' standard error, or a standard error is a fifth too small.
#'
#' @section Negative binomial:
#' The variance is \eqn{\mu + \mu^2 / \theta}{mu + mu^2 / theta}, and the link
#' is the log. \eqn{\theta}{theta} maximises the likelihood, between 0.0025 and
#' 1.2 million, which is in effect the Poisson. Summarised rows contribute at
#' the fitted means that they had then. As in `MASS::glm.nb()`, standard errors
#' treat \eqn{\theta}{theta} as known.
#'
#' @examples
#' adiht(breaks ~ wool * tension, warpbreaks, "negbin", groups = "terms")
#' adiht(mpg ~ ., mtcars, upper = 0)
#' fit <- adiht(Species ~ ., iris, "multinomial")
#' round(predict(fit, iris[c(1, 71, 150), ], type = "response"), 3)
#' @name adiht-models
NULL
