# Streaming one source, for adiht_stream() or on a worker of adiht_shards(). A
# Job is the checked arguments of such a call: the model's `settings`, or the
# fit to `start` from; the number of `passes`; and what source-job.R lists.

#' All that is needed to fit a source
#' @param formula Formula or fit.
#' @param family,batch_size,intercept,keep,tune,penalty,control,na.action Any
#'   objects, as for [adiht_stream()] and [adiht()].
#' @param extras List of the expressions for `weights`, `offset` and `subset`.
#' @param caller Environment that the user called from.
#' @param sep,dec,encoding,na,factors,header,dates Any objects, as for
#'   `check_dialect()`.
#' @param groups,lower,upper,focus,impute Any objects, as for [adiht()].
#' @param ... Must be empty.
#' @returns Job: a list.
#' @noRd
new_job <- function(formula, family, batch_size, extras, caller, ...,
                    intercept = TRUE, keep = NULL, tune = "selection",
                    penalty = NULL, control = adiht_control(),
                    na.action = getOption("na.action"), # nolint
                    sep = NULL, dec = NULL, encoding = NULL,
                    na = missing_spellings, factors = NULL, header = TRUE,
                    dates = NULL, groups = NULL, lower = -Inf, upper = Inf,
                    focus = NULL, impute = FALSE) {
  check_model_dots(...)
  check_quoted(environment(), c("keep", "focus", "groups", "factors"))
  formula <- as_formula(formula, caller)
  if (!is.null(extras$subset) && length(all.vars(extras$subset)) == 0) {
    abort("argument", "In a stream, `subset` must be a condition on columns.")
  }
  job <- list(
    batch_size = if (!is.null(batch_size)) {
      check_count(batch_size, "batch_size", 1)
    },
    dialect = check_dialect(sep, dec, encoding, na, factors, header, dates),
    extras = extras, wanted = c(factors, wanted_in(extras, caller)),
    kinds = character(), caller = travelling_environment(extras, caller)
  )
  if (inherits(formula, "adiht")) {
    own <- c(
      "intercept", "keep", "tune", "penalty", "control", "na.action", "groups",
      "lower", "upper", "focus", "impute"
    )
    for (name in intersect(own, names(match.call()))) {
      abort("argument", "A fit that is continued keeps its own `", name, "`.")
    }
    job$start <- formula
    return(reading_job(job, read_record(formula)))
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    abort_argument("formula", "a formula with a response, or a fit", formula)
  }
  bare <- summands(formula[[3]])$names
  job$wanted <- setdiff(c(
    job$wanted, all.vars(formula[[2]]), bare,
    wanted_in(list(formula), environment(formula) %||% caller)
  ), c(NA, "."))
  c(inheriting(job, list()), list(
    formula = formula, keep = keep, na_action = check_na_action(na.action),
    settings = check_settings(
      family, intercept, tune, penalty, control,
      list(groups = groups, lower = lower, upper = upper, focus = focus), impute
    )
  ))
}

#' Stream one source, once
#' @param job Job.
#' @param source Any object, as for [adiht_stream()].
#' @param first Function that gives the fit to start from, or `NULL`.
#' @param checkpoint Checkpoint or `NULL`.
#' @param go_on Function of the fit, which returns `FALSE` to stop.
#' @param reporter Reporter.
#' @returns A fit, or `NULL` if there was no batch with rows.
#' @noRd
run_job <- function(job, source, first, checkpoint = NULL, go_on = \(fit) TRUE,
                    reporter = shard_reporter(job$status)) {
  if (is.null(job$formula) && !is.function(source)) {
    abort("argument", "A fit from a matrix needs a function as its `source`.")
  }
  job$repeatable <- is_repeatable(source)
  job$pace <- new.env()
  job$digested <- !is.null(checkpoint)
  source <- open_job(source, job)
  on.exit(source$close())
  on.exit(reporter$end(), add = TRUE)
  fit <- resume_fit(checkpoint, source, job)
  job$several <- !is.null(fit) || isTRUE(job$several)
  fit <- fit %||% first()
  read <- function() {
    job$pace$rows <- pace_of(fit)
    source$read()
  }
  while (!is.null(batch <- read())) {
    fit <- with_place(source, take_batch(fit, batch, job))
    job$several <- job$several || rows_in(batch) > 0
    note_reading(fit, source$reading())
    update_checkpoint(checkpoint, fit, batch)
    batch <- NULL # if it outlived a collection, only a full one would free it
    if (!is.null(fit) && nobs.adiht(fit) > 0) {
      reporter$show(nobs.adiht(fit), source$share(), size_of(open_record(fit)))
      if (!go_on(fit)) break
    }
  }
  update_checkpoint(checkpoint, fit)
  fit
}

#' Let a fit know how its rows have been read
#' @param fit A fit, which is changed; or `NULL`.
#' @param reading Reading.
#' @noRd
note_reading <- function(fit, reading) {
  record <- if (!is.null(fit)) open_record(fit)
  if (!is.null(fit) && !identical(record$reading, reading)) {
    draft <- list(record = with_reading(record, reading), state = fit$state)
    commit(fit$state, draft)
  }
}

#' The rows that repay an update
#'
#' Some of its work is the same for any batch, and some is done for each column.
#' With `forget`, the size of a batch is part of the model, and must not change.
#' @param fit A fit, or `NULL`.
#' @noRd
pace_of <- function(fit) {
  record <- if (!is.null(fit)) open_record(fit)
  if (isTRUE(record$control$forget == 1)) {
    cells <- length(encoding_of(record)$predictors(record)) + 1
    cached <- min(tuning$batch_rows, tuning$batch_cells / cells)
    max(record$moments$free, floor(min(record$nobs / 2, cached)))
  }
}

#' Whether the order of a source's rows can do no harm that goes unmeasured
#' @param record Record.
#' @param job Job.
#' @noRd
order_is_harmless <- function(record, job) {
  job$repeatable && !forgets(record$control) &&
    supports(record, "correction") &&
    any(job$passes > 1, expansion_is_exact(record), record$pilot$spread)
}

#' Say how many rows a stream has dropped, and refuse one that has no others
#' @param fit A fit, or `NULL`.
#' @param before Record that the stream started from, or `NULL`.
#' @noRd
report_rows <- function(fit, before = NULL) {
  record <- if (!is.null(fit)) read_record(fit)
  new <- function(field) sum(record[[field]]) - sum(before[[field]])
  hint <- if (new("dropped") > 0) explain_gaps(record)
  if (new("nobs") == 0 && (sum(record$nobs) == 0 || new("dropped") > 0)) {
    abort("empty", "The source has no complete rows to fit.", hint = hint)
  }
  if (new("dropped") > 0) {
    inform(
      "dropped", "Dropped ", counted(new("dropped"), "row"),
      " with missing values.",
      hint = hint
    )
  }
  levels <- encoding_of(record)$needs(record)$levels
  for (name in names(which(lengths(levels) <= 1e4))) {
    report_similar_levels(levels[[name]], name)
  }
}

#' Point out two levels that differ only as typing does
#' @param levels Character vector.
#' @param name String, their column.
#' @noRd
report_similar_levels <- function(levels, name) {
  keys <- utf8::utf8_normalize(levels, map_case = TRUE, map_compat = TRUE)
  keys <- gsub("\\s+|[.,;]+$", "", keys)
  similar <- levels[keys %in% keys[duplicated(keys) & nchar(keys) > 2][1]]
  if (length(similar) > 1) {
    inform(
      "levels", ticked(name), " has the separate levels ", ticked(similar), ".",
      hint = "If they are one, join them in the formula, as by `tolower()`."
    )
  }
}

#' Fit one batch
#' @param fit A fit, or `NULL` if there has been no batch with rows.
#' @param batch Any object.
#' @param job Job.
#' @noRd
take_batch <- function(fit, batch, job) {
  if (!is.null(fit)) {
    record <- open_record(fit)
    input <- encoding_of(record)$batch(record, batch, job)
    input$any_order <- job$repeatable && is.null(job$start)
    return(learn(fit, record, input, watch = !order_is_harmless(record, job)))
  }
  if (nrow(as_data(batch, 1)) > 0) {
    start <- job_start(job, batch)
    start_fit(start$record, start$input)
  }
}

#' The record and the first input of a job
#' @param job Job.
#' @param batch Any object.
#' @noRd
job_start <- function(job, batch) {
  if (is_numbered(batch)) {
    return(sparse_start(
      job$formula, batch, job$settings, job$keep, job$extras, job$na_action
    ))
  }
  formula_start(
    job$formula, batch, job$settings, job$keep, job$extras, job$na_action,
    job$caller
  )
}
