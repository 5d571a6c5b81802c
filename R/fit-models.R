#' Groups, bounds, classes, survival and overdispersed counts
#'
#' All of these use the one solver and the same summaries, so they stream, save,
#' merge and forget like any other fit. `vignette("models", package = "adiht")`
#' shows each on real data. None can go with a `schedule`.
#'
#' @section Groups:
#' A group of \eqn{k} columns enters if its chi-square statistic on \eqn{k}
#' degrees of freedom is as unlikely as a single column's at the threshold of
#' [adiht-defaults]. There \eqn{p} counts the groups. Kept columns, and those
#' that have been constant so far, are no part of one. A group of more than 500
#' coefficients is selected a column at a time. The lasso and the elastic net
#' shrink a group by the norm of its standardised coefficients. A working set
#' must have room for a whole group.
#'
#' @section Bounds:
#' Each step solves a quadratic programme, so a coefficient lies exactly on its
#' bound or within it. A column whose bounds exclude zero is kept. One that has
#' been constant so far stays at zero. Bounds cannot go with groups or with a
#' multinomial response.
#'
#' @section Multinomial:
#' Each class is set against the first that has a row, and a column enters for
#' all classes or for none. With \eqn{K} classes, Hess takes
#' \eqn{8 (K - 1)^2 (p + 1)^2} bytes: 32 MB for 5 classes and 500 columns. Past
#' `max_memory` the fit keeps a working set, whose size counts columns with all
#' their classes.
#'
#' The classes are a factor's levels, or else the sorted values. One may first
#' appear in any batch. Rows that were released before then are taken to have
#' had no such choice, which overstates its share until later rows outweigh
#' them, and the first class then stays first. To avoid both, use
#' [adiht_stream()], whose pilot finds the classes. There is no offset.
#'
#' @section Cox:
#' The response is `Surv(time, event)` or `Surv(entry, exit, event)`, or a
#' matrix with those columns. A formula may have one `strata()` term, alone or
#' in an interaction. A numeric status is coded as in the first batch, and a
#' later one that contradicts that is an error.
#'
#' A partial likelihood needs every row at risk, so the fit uses the full one.
#' Time is measured by Breslow's estimate of the baseline hazard, from the pilot
#' or from the rows in hand before any is released, and cut into at most 17
#' intervals. Each has a level of its own in each stratum, and each row has a
#' Poisson count in each. Tied events are treated much as by Efron's rule.
#'
#' So the first rows must cover the times of the rest. If they are sorted by
#' time, or by a stratum with another shape of hazard, use [adiht_stream()];
#' `passes` does not change the intervals. With `hold = 0`, the first batch
#' should have a hundred events. Merged fits that have each released rows keep
#' their own baselines, like strata, and survival is predicted from the first's.
#' Past the last event, the hazard is taken as constant.
#'
#' The full likelihood overstates effects in small strata, such as matched
#' pairs, and cannot tell the baseline from a column that follows time. While a
#' fit has all its rows in hand, it compares its first 50 selected columns with
#' the partial likelihood, if the survival package is installed. It warns of an
#' estimate that is half a standard error from `coxph()`'s, or of a standard
#' error that is a fifth too small.
#'
#' @section Negative binomial:
#' The variance is \eqn{\mu + \mu^2 / \theta}{mu + mu^2 / theta}, and the link
#' is the log. \eqn{\theta}{theta} maximises the likelihood, between 0.0025 and
#' 1.2 million, which is in effect the Poisson. Released rows count with the
#' means that they were expanded at. As in `MASS::glm.nb()`, standard errors
#' take it as known.
#'
#' @examples
#' adiht(breaks ~ wool * tension, warpbreaks, "negbin", groups = "terms")
#' adiht(mpg ~ ., mtcars, upper = 0)
#' fit <- adiht(Species ~ ., iris, "multinomial")
#' round(predict(fit, iris[c(1, 71, 150), ], type = "response"), 3)
#' @name adiht-models
NULL
