#' Models of other sizes
#'
#' `adiht_path()` finds a good model of every size without rereading the data,
#' like glmnet's path but indexed by size. Use one through `size` in
#' [coef.adiht()] or [predict.adiht()]. Starting from the fit, it adds or drops
#' one column or group at a time, and swaps columns while the deviance falls.
#' Every model but the fit's own is refitted without shrinkage.
#'
#' Models are exact for the gaussian family, or while the fit holds all its rows
#' (by default, up to 5,000). So is the intercept-only model, unless a
#' non-Poisson model has an offset. Otherwise the summaries are accurate only
#' near the fit's estimate. A much smaller model is then approximate, and its
#' deviance is corrected in proportion to the known error of the intercept-only
#' model. To fit it exactly, stream its columns.
#'
#' `size = "average"` averages the models of up to five more columns than the
#' fit's own. Each has the weight \eqn{\exp(-C / 4)}{exp(-C / 4)}, or none if
#' that is under a hundredth of the largest. \eqn{C} is the objective of
#' [adiht-defaults] at \eqn{\tau = 2 \log(p + 1)}{tau = 2 log(p + 1)}, without
#' its corrections for small samples and noisy columns. A likely but unproved
#' column thus counts in part, which helps decisions on few rows: see
#' `vignette("adaptive")`. Groups and multinomial fits have no average.
#'
#' @param fit An [adiht()] fit.
#' @param max_size `NULL` or a whole number: the largest size. `NULL` is twice
#'   the fit's size, plus ten. The path ends earlier if the columns that remain
#'   depend on those in the model, or lie outside the working set.
#' @returns A data frame with a row for each model:
#'   * `size`: the number of columns in it, the intercept aside.
#'   * `deviance`: its deviance on all rows so far.
#'   * `added`, `dropped`: the columns by which it differs from the row above.
#'   * `chosen`: whether it is the fit's own model.
#'   * `exact`: whether no row enters through an approximation.
#' @examples
#' fit <- adiht(mpg ~ ., mtcars)
#' adiht_path(fit, max_size = 5)
#' coef(fit, size = 1)
#' @export
adiht_path <- function(fit, max_size = NULL) {
  view <- path_view(fit)
  record <- view$record
  own <- length(chosen_columns(record))
  max_size <- check_count(max_size %||% (2 * own + 10), "max_size")
  f <- surrogate(record, view$state)
  refit <- function(size) lapply(walk_to(f, record, size), refine, f = f)
  models <- c(
    rev(refit(0)), list(record[c("beta", "deviance")]),
    refit(max(own, max_size))
  )
  supports <- lapply(
    models, function(m) record$columns[chosen_columns(record, m$beta)]
  )
  before <- c(list(character()), supports[-length(supports)])
  differ <- function(a, b) toString(setdiff(a, b))
  path <- data.frame(
    size = lengths(supports),
    deviance = vapply(models, function(m) max(m$deviance, 0), 0),
    added = mapply(differ, supports, before),
    dropped = mapply(differ, before, supports),
    chosen = lengths(supports) == own,
    exact = !has_past(record) || summary_is_exact(read_record(fit))
  )
  null <- exact_null(record)
  if (path$size[1] == 0 && !path$exact[1] && !is.null(null)) {
    # The error of an expansion grows as the cube of the distance.
    excess <- pmax(path$deviance - record$deviance, 0) * (path$size < own)
    share <- if (excess[1] > 0) (excess / excess[1])^1.5 else path$size == 0
    path$deviance <- path$deviance + share * (null[2] - path$deviance[1])
    path$exact[1] <- TRUE
  }
  path[path$size <= max_size, ]
}

#' The columns that a path may use
#' @param fit A fit.
#' @noRd
path_view <- function(fit) {
  draft <- draft_of(fit)
  if (draft$record$nobs == 0) {
    abort("argument", "The fit has seen no rows, so it has no other sizes.")
  }
  storage_of(draft$record)$view(draft)
}

#' The models on the way from the estimate to another size
#' @param f Surrogate.
#' @param record Record.
#' @param size Number.
#' @returns List of double vectors.
#' @noRd
walk_to <- function(f, record, size) {
  steps <- min(size, length(record$columns)) - length(chosen_columns(record))
  if (steps == 0) {
    return(list())
  }
  walk <- solve_with(
    C_size_path, f, record$beta,
    ridge = 1e-7 * f$pseudocount, grow = steps > 0, count = abs(steps)
  )
  # A group is one step, and may pass the size.
  short <- vapply(seq_len(walk$count), function(k) {
    steps * (size - length(chosen_columns(record, walk$path[, k]))) >= 0
  }, NA)
  lapply(which(short), function(k) {
    # The model's own coefficients are the safer start, where it has them.
    beta <- walk$path[, k]
    resume(f, beta, record$beta * (beta != 0))$beta
  })
}

#' The models of the path, averaged with exponential weights
#' @param fit A fit.
#' @param record Record.
#' @noRd
average_beta <- function(fit, record) {
  if (!is.null(record$group)) {
    abort(
      "argument", "`size = \"average\"` needs columns that enter singly, so ",
      "it does not work with `groups` or with more than two classes."
    )
  }
  # A few rows, or one class, would be fitted perfectly by any columns.
  more <- if (one_class(record)) 0 else min(effective_rows(record) %/% 4, 5)
  path <- adiht_path(fit, length(chosen_columns(record)) + more)
  criterion <- record_criterion(record)
  units <- vapply(path$deviance, dispersion_at, 0, criterion = criterion)
  units <- pmax(units, .Machine$double.xmin)
  cost <- path$deviance / units + criterion$n * log(units) +
    2 * log(record$moments$free + 1) * path$size
  weights <- exp((min(cost) - cost) / 4)
  used <- weights > 0.01
  models <- lapply(path$size[used], function(size) beta_at(fit, record, size))
  drop(do.call(cbind, models) %*% weights[used]) / sum(weights[used])
}

#' The coefficients of the estimate, or of the model with another size
#' @param fit A fit.
#' @param record Record.
#' @param size Any object; `NULL` for the estimate.
#' @noRd
beta_at <- function(fit, record, size) {
  if (identical(size, "average")) {
    return(average_beta(fit, record))
  }
  own <- length(chosen_columns(record))
  if (is.null(size) || check_count(size, "size") == own) {
    return(record$beta)
  }
  view <- path_view(fit)
  f <- surrogate(view$record, view$state)
  models <- c(list(view$record$beta), walk_to(f, view$record, size))
  beta <- models[[length(models)]]
  nearest <- length(chosen_columns(view$record, beta))
  if (nearest != size) {
    abort(
      "argument", "There is no model of `size` ", plain(size), ": the nearest ",
      "has ", counted(nearest, "column"), ".",
      hint = paste(
        "Kept columns always stay, a group enters whole, and dependent columns",
        "cannot enter."
      )
    )
  }
  if (size == 0 && !is.null(null <- exact_null(record))) {
    return(replace(zeros(record), 1, null[1]))
  }
  stored <- storage_of(record)$stored(record)
  replace(zeros(record), stored, refine(f, beta)$beta)
}
