#' Settings of a fit
#'
#' The defaults need no tuning. The settings stay with the fit for the whole
#' stream.
#'
#' @param schedule `NULL` for the default fit, or an [adiht_schedule()] to run
#'   the paper's Algorithm 1.
#' @param hold `NULL` or a whole number: the most rows that may stay raw in the
#'   fit between batches. `NULL` allows 5,000 (with a working set, at most 400
#'   MB). New rows wait while there is room, and none is released before the
#'   bound is first passed. Those that then stay are the ones whose expansion
#'   could be worst, such as the rows of a rare level, and a sample of the
#'   others, however old they are. `0` never keeps a row past its batch. A plain
#'   gaussian fit holds fewer than 64 rows, only to gather small batches. With
#'   `NULL` and a working set, sparse rows also wait until they have four
#'   non-zeros for each column. See [adiht-defaults].
#' @param forget Number above 0 and at most 1. Each batch multiplies the weight
#'   of all earlier ones by `forget`, so the fit remembers about
#'   `1 / (1 - forget)` batches. See also `half_life`.
#' @param threads `NULL` or a whole number: the threads for adiht's own code.
#'   `NULL` is two at most, and one while the machine is busy. A forked worker
#'   always uses one. A tuned BLAS follows its own setting. The number of
#'   threads does not change the result.
#' @param working_set `NULL`, a whole number or `Inf`: the most columns of Hess
#'   to keep. With `k` of them, memory is at most \eqn{8 p k} bytes, and far
#'   less for wide, sparse rows. A dense batch costs \eqn{n p k}. Choose several
#'   times the columns that you expect to select. `NULL` keeps all if they fit
#'   in `max_memory`, and otherwise 200, with a message. Unless it tunes for
#'   prediction, it then grows to twice the selected columns, up to 2,000. Both
#'   go only as far as a quarter of `max_memory`, though the set is never cut
#'   below the selected columns and 20 more. `Inf` insists on all. A working set
#'   is also faster from about 2,000 columns. It cannot give [adiht_summaries()]
#'   or intervals outside the support, or go with a `schedule` or a whole-batch
#'   loss. See `vignette("method", package = "adiht")`.
#' @param ... Must be empty. The arguments below must be named in full.
#' @param kernel String: the code that adds a dense batch to Hess. See
#'   [adiht_kernels()].
#' @param max_memory `NULL` or a number: the most bytes that Hess may take.
#'   `NULL` is 4 GB, or half of the memory at hand if that is less: see
#'   [adiht-limits]. Hess takes \eqn{8 (p + 1)^2}, so 4 GB allows all of it up
#'   to 22,359 columns.
#' @param sandwich `TRUE` or `FALSE`: whether to keep a second matrix like Hess,
#'   for the sandwich errors of [confint.adiht()]. It doubles the time and the
#'   memory. Losses other than families always keep it.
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
#' @param half_life `NULL` or a number of rows, in place of `forget`. A row that
#'   has had `k` rows after it has its weight multiplied by
#'   `2^(-k / half_life)`, whatever the batches. Rows that are dropped, or have
#'   no weight, do not count; a row with a frequency weight counts that many
#'   times. Shards and merged fits are taken to end at the same time, and each
#'   counts its own rows. See [adiht-defaults] for the standard errors.
#' @param open_columns `TRUE` or `FALSE`: whether a named matrix, dense or
#'   sparse, may bring new columns and lack old ones. A column counts as zero
#'   where it is absent, also in merged fits and in [predict.adiht()], which
#'   ignores those that the fit has not seen. `keep`, `focus`, `groups` and the
#'   bounds may name columns that are yet to come, so a misspelt name is a
#'   column of zeros. `keep = TRUE` and a single bound cover all new columns;
#'   values by position refer to the first batch. A batch with new columns
#'   copies Hess, so for very many, set a `working_set`. It cannot go with a
#'   formula, or with `impute`.
#' @param on_shift String: what to do with a batch that is plainly unlike the
#'   stream. `"warn"` learns it, with a warning that names the column.
#'   `"refuse"` gives an error of class `adiht_error_shift`, and leaves the fit
#'   unchanged; `force = TRUE` in [partial_fit()] then takes the batch.
#' @section A batch unlike the stream:
#' A batch that has been learnt cannot be taken back. So each numeric column,
#' and the response, is compared with its earlier values. It has shifted if
#'
#' * its non-zero values are typically over 10 times larger or smaller, as after
#'   a change of units;
#' * it is constant, though it used to vary from row to row; or
#' * its median is over 6 standard deviations from the earlier mean, as when
#'   columns are swapped. This needs 20 rows.
#'
#' The change must also be far beyond chance, so batches of fewer than 5 rows
#' always pass. Heavy tails, a few wild values, and a column that follows a
#' trend are no shift. Once a shifted batch is learnt, the next may be like it
#' or like the earlier ones.
#'
#' A swap of two columns with like values cannot be seen. Factors, the response
#' of a multinomial or Cox model, and the columns of a sparse matrix that have
#' never filled a tenth of a batch are not checked. A file or a table may be
#' sorted, so when [adiht_stream()] or [adiht_shards()] starts a new fit from
#' one, only `"refuse"` checks it.
#' @returns A list of class `adiht_control`, for [adiht()].
#' @examples
#' # Keep no raw rows, and use one thread.
#' control <- adiht_control(hold = 0, threads = 1)
#' adiht(am ~ wt + hp, mtcars, family = binomial(), control = control)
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
