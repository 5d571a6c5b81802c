#' Settings of a fit
#'
#' These settings control memory, forgetting, weights and checks on new batches.
#' None needs tuning. They stay with the fit, and [update.adiht()] can change
#' most.
#'
#' @param schedule `NULL` for the default fit, or an [adiht_schedule()] to run
#'   the paper's Algorithm 1.
#' @param hold `NULL` or a whole number: the most raw rows that the fit stores
#'   between batches. `NULL` allows 5,000 (with a working set, at most 400 MB),
#'   and `0` none. Up to that number the fit is exact. Beyond it, rows are
#'   *released*: replaced by a quadratic approximation. Those hardest to
#'   approximate, such as a rare level's, and a sample of the others may stay
#'   indefinitely: see [adiht-defaults]. A plain gaussian fit holds fewer
#'   than 64. With `NULL` and a working set, sparse rows also stay until they
#'   total 16 non-zeros per column.
#' @param forget Number above 0 and at most 1. Each batch multiplies the weight
#'   of all earlier ones by `forget`, so the fit remembers about
#'   `1 / (1 - forget)` batches. `half_life` counts rows instead.
#' @param threads `NULL` or a whole number: the threads for adiht's own code.
#'   `NULL` is two at most, and one while the machine is busy. A forked worker
#'   always uses one. A tuned BLAS follows its own setting. The number of
#'   threads does not change the result.
#' @param working_set `NULL`, a whole number or `Inf`: the most columns of the
#'   Hessian to store, for wide data. Choose several times the number that you
#'   expect to select. See below.
#' @param ... Must be empty. The arguments below must be named in full.
#' @param kernel String: the matrix product to use. See [adiht_kernels()].
#' @param max_memory `NULL` or a number: the most bytes for the Hessian, which
#'   needs \eqn{8 (p + 1)^2} for \eqn{p} columns. `NULL` is 4 GB (22,359
#'   columns), or half the available memory if that is less: see [adiht-limits].
#' @param sandwich `TRUE` or `FALSE`: whether to accumulate what
#'   [confint.adiht()] needs for heteroscedasticity-robust errors. It doubles
#'   the time and the memory. Robust and custom losses always do so.
#' @param trace `TRUE` or `FALSE`: whether to keep every iterate of hard
#'   thresholding, for [adiht_trace()].
#' @param weighting String: what the `weights` of a fit mean.
#'   * `"precision"`, as in [glm()]: a row's variance is the model's over its
#'     weight. For the binomial family they are numbers of trials.
#'   * `"frequency"`: a row of weight 3 is three rows, in selection, intervals
#'     and [nobs()].
#'   * `"sampling"`: inverse probabilities of selection, whose scale changes
#'     nothing. Intervals are those of a survey with no strata, whose primary
#'     units are any `cluster`. It implies `sandwich`.
#' @param half_life `NULL` or a number of rows, in place of `forget`. A row
#'   followed by `k` others has its weight multiplied by `2^(-k / half_life)`,
#'   whatever the batching. `k` counts frequency weights, and omits dropped or
#'   zero-weight rows. Merged fits and shards each count their own rows, and are
#'   taken to end together. [adiht-defaults] gives the standard errors.
#' @param open_columns `TRUE` or `FALSE`: whether a named matrix, dense or
#'   sparse, may add or omit columns in later batches. See below.
#' @param on_shift String: what to do with a batch that has shifted, as defined
#'   below. `"warn"` learns it, with a warning that names the column. `"refuse"`
#'   raises an `adiht_error_shift` and leaves the fit unchanged, unless
#'   [partial_fit()] has `force = TRUE`.
#' @section Working sets:
#' With `working_set = k`, the Hessian takes at most \eqn{8 p k} bytes, and far
#' less for sparse data. A dense batch of \eqn{n} rows costs \eqn{n p k}
#' operations, which is faster from about 2,000 columns. A working set rules out
#' [adiht_summaries()], intervals for unselected columns, a `schedule` and a
#' whole-batch loss. `vignette("method")` explains it.
#'
#' `Inf` stores all columns, as does `NULL` if `max_memory` allows. Otherwise
#' `NULL` stores 200, with a message. Unless tuning for prediction, that grows
#' to twice the number selected, up to 2,000. These sizes are capped by a
#' quarter of `max_memory`, but never below the number selected plus 20.
#' @section Open columns:
#' An absent column counts as zero, also in merging and prediction.
#' [predict.adiht()] ignores unknown columns, but warns if it finds no other. A
#' compact model knows only those it uses. `keep`, `focus`, `groups` and the
#' bounds may name future columns, so a misspelt name becomes a column of zeros.
#' `keep = TRUE` and a single bound cover new columns; positions refer to the
#' first batch. Adding columns copies the Hessian, so set a `working_set` if
#' there are very many. Formulas and `impute` are not supported.
#' @section Shifted batches:
#' Learning cannot be undone, so each numeric column and the response are first
#' compared with their earlier values. One has shifted if
#'
#' * its non-zero values are typically over 10 times larger or smaller, as after
#'   a change of units;
#' * it is constant, though it used to vary from row to row;
#' * its median, over at least 20 rows, is more than 6 standard deviations from
#'   the earlier mean, as when columns are swapped;
#' * many values lie over 12 standard deviations out, apart from the rest, as
#'   when -999 stands for a gap; or
#' * with `impute`, over 90% of at least 20 values are missing, and under 10%
#'   were before.
#'
#' The change must also be far beyond chance, so batches under 5 rows always
#' pass, as do heavy tails, a few outliers and trends. After a shifted batch is
#' learnt, the next may resemble it or the earlier ones.
#'
#' Swaps of similar columns go undetected. Factors, multinomial and Cox
#' responses, and sparse columns that have never filled a tenth of a batch are
#' not checked. Files and tables may be sorted, so a new fit by [adiht_stream()]
#' or [adiht_shards()] checks them only under `"refuse"`.
#' @returns A list of class `adiht_control`, for [adiht()].
#' @examples
#' # Daily updates: forget old rows, and refuse a change of units
#' control <- adiht_control(half_life = 5000, on_shift = "refuse")
#' fit <- adiht(mag ~ ., quakes[1:500, ], control = control)
#' try(partial_fit(fit, transform(quakes[501:1000, ], depth = 1000 * depth)))
#' @export
adiht_control <- function(schedule = NULL, hold = NULL, forget = 1,
                          threads = NULL, working_set = NULL, ...,
                          kernel = "auto",
                          max_memory = NULL, sandwich = FALSE, trace = FALSE,
                          weighting = c("precision", "frequency", "sampling"),
                          half_life = NULL, open_columns = FALSE,
                          on_shift = c("warn", "refuse")) {
  check_dots_empty(...)
  control <- list(
    schedule = if (!is.null(schedule)) {
      check_made_by(schedule, "schedule", "adiht_schedule")
    },
    hold = if (!is.null(hold)) check_count(hold, "hold"),
    forget = check_number(
      forget, "forget", "a number above 0 and at most 1",
      function(x) x > 0 && x <= 1
    ),
    threads = if (!is.null(threads)) check_count(threads, "threads", 1),
    working_set = if (!is.null(working_set) && !identical(working_set, Inf)) {
      check_count(working_set, "working_set", 1)
    } else {
      working_set
    },
    kernel = check_kernel(kernel),
    max_memory = check_number(
      max_memory %||% min(4e9, memory_at_hand() / 2), "max_memory",
      "a positive number of bytes", function(x) x > 0
    ),
    sandwich = check_flag(sandwich, "sandwich"),
    trace = check_flag(trace, "trace"),
    weighting = check_choice(weighting, "weighting", eval(formals()$weighting)),
    half_life = if (!is.null(half_life)) {
      check_number(
        half_life, "half_life", "a number of rows, at least 1",
        function(x) x >= 1 && x < Inf
      )
    },
    open_columns = check_flag(open_columns, "open_columns"),
    on_shift = check_choice(on_shift, "on_shift", eval(formals()$on_shift))
  )
  if (control$forget < 1 && !is.null(half_life)) {
    abort("argument", "Give `forget` or `half_life`, but not both.")
  }
  structure(reconcile_schedule(control), class = "adiht_control")
}

#' Refuse settings that contradict a schedule
#' @param control List of checked settings.
#' @noRd
reconcile_schedule <- function(control) {
  if (is.null(control$schedule)) {
    return(control)
  }
  if (isTRUE(control$hold > 0)) {
    abort(
      "argument", "Algorithm 1 holds no rows: with `schedule`, omit `hold`."
    )
  }
  control$hold <- 0
  control
}

#' Refuse a model's surplus arguments, and say which belong in its `control`
#' @param ... The caller's dots, which are not evaluated.
#' @noRd
check_model_dots <- function(...) {
  own <- intersect(...names(), names(formals(adiht_control)))
  if (length(own)) {
    abort(
      "argument", "Unknown argument ", ticked(own), ".",
      hint = paste0(
        "Give `control = adiht_control(", own[1], " = ...)`. In `update()`, ",
        "`control = list(", own[1], " = ...)` keeps the other settings."
      )
    )
  }
  check_dots_empty(...)
}

#' Check what every fit is told at its start
#' @param family String, function or family object.
#' @param intercept Flag.
#' @param tune String.
#' @param penalty String or `NULL`.
#' @param control An `adiht_control`.
#' @param constraints List of `groups`, `lower`, `upper` and `focus`, as given.
#' @param impute Flag.
#' @returns Settings: list of the checked values, with the candidate
#'   `penalties`, and whether the fit keeps the `meat` of the sandwich.
#' @noRd
check_settings <- function(family, intercept, tune, penalty, control,
                           constraints = NULL, impute = FALSE) {
  control <- check_made_by(control, "control", "adiht_control")
  control$weighting <- control$weighting %||% "precision" # if saved by 0.1
  tune <- check_choice(tune, "tune", c("selection", "prediction"))
  if (!is.null(penalty)) {
    penalty <- check_choice(penalty, "penalty", penalties)
  }
  if (tune == "prediction" && !isTRUE(penalty %in% c("hard", "lasso"))) {
    # The lasso is one end of the elastic net.
    penalty <- if (is.null(penalty)) penalties else c("lasso", "elastic")
  }
  settings <- list(
    family = check_family(family),
    intercept = check_flag(intercept, "intercept"),
    tune = tune, penalties = penalty %||% "hard", control = unclass(control)
  )
  settings$constraints <- check_constraints(constraints)
  settings$impute <- if (check_flag(impute, "impute")) TRUE
  settings$intercept <- loss_of(settings)$intercept(settings$intercept)
  check_compatible(settings)
  searches <- tune == "selection" && identical(settings$penalties, "hard")
  if (control$trace && !searches) {
    abort("argument", "`trace` records hard thresholding, tuned for selection.")
  }
  c(settings, meat = control$sandwich || !has_model_errors(settings))
}

#' The reverse: a list of the `tune` and the `penalty` that gave some Settings
#' @param settings Settings, or a Record.
#' @noRd
tuning_arguments <- function(settings) {
  own <- settings$penalties
  usual <- if (settings$tune == "selection") "hard" else penalties
  list(tune = settings$tune, penalty = if (!identical(own, usual)) rev(own)[1])
}

#' Check the constraints, and keep those that say something
#' @param constraints List of any objects.
#' @noRd
check_constraints <- function(constraints) {
  groups <- constraints$groups
  if (!is.null(groups)) {
    if (!is.atomic(groups) || length(groups) == 0) {
      abort_argument("groups", '"terms", or a label for each column', groups)
    }
    groups <- stats::setNames(as.character(groups), names(groups))
  }
  bound <- function(name, none) {
    x <- constraints[[name]] %||% none
    if (!is.numeric(x) || length(x) == 0 || anyNA(x)) {
      abort_argument(name, "numbers", x)
    }
    if (any(x != none)) stats::setNames(as.double(x), names(x))
  }
  checked <- Filter(length, list(
    groups = groups, lower = bound("lower", -Inf), upper = bound("upper", Inf),
    focus = check_focus(constraints$focus)
  ))
  if (length(checked)) checked
}

#' Check `focus`; names become flags that are named by them
#' @param focus Any object.
#' @noRd
check_focus <- function(focus) {
  given <- keep_names(focus)
  if (length(given) == 0) {
    return(NULL)
  }
  wanted <- "names or positions of columns, or a one-sided formula"
  if (!is.atomic(given) || is.object(given) || anyNA(given)) {
    abort_argument("focus", wanted, focus)
  }
  if (is.logical(given)) {
    return(if (any(given)) given[given | is.null(names(given))])
  }
  if ("(Intercept)" %in% given) {
    abort("argument", "The intercept cannot be in the `focus`.")
  }
  given <- sort(unique(unname(given)), method = "radix")
  if (is.character(given)) vapply(given, is.character, NA) else given
}
