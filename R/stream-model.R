# Whether a job is the one that a checkpoint was made for.

#' All that decides the fit, but for the data and the constants
#' @param job Job.
#' @param digest Function, for the fit that the job continues.
#' @noRd
model_of <- function(job, digest = digest_of) {
  model <- job[c("formula", "keep", "na_action", "extras", "batch_size")]
  model$extras <- without_nulls(model$extras)
  if (is.null(job$start)) {
    return(as_code(c(model, settings_of(job$settings))))
  }
  start <- read_record(job$start)[c("beta", "nobs", "batches")]
  c(as_code(model), start = digest(start))
}

#' The Settings that matter; a job may resume on another machine
#' @param settings Settings, or a Record.
#' @noRd
settings_of <- function(settings) {
  control <- settings$control
  control[c("threads", "kernel", "max_memory", "on_shift")] <- NULL
  # Earlier checkpoints lack these, so they count only if they are used.
  unused <- c(
    half_life = is.null(control$half_life),
    open_columns = !isTRUE(control$open_columns)
  )
  control[names(which(unused))] <- NULL
  # All the penalties are known by the first two, as in earlier checkpoints.
  settings$penalties <- utils::head(settings$penalties, 2)
  c(
    list(family = family_signature(settings$family)),
    settings[c("tune", "penalties", "intercept")], control,
    settings$constraints, if (imputes(settings)) list(impute = TRUE)
  )
}

#' Whether a checkpoint was made for a job's model
#' @param saved List of its `fit` and `place`.
#' @param job Job.
#' @noRd
same_model <- function(saved, job) {
  record <- read_record(saved$fit)
  place <- saved$place
  now <- model_of(job, if (is.null(place$format)) serial_digest else digest_of)
  same <- if (is.character(place$model)) {
    same_as_format_1(record, now, job)
  } else {
    same_meaning(place$model, now)
  }
  if (is.null(job$start)) {
    return(same && same_constants(record, job))
  }
  start <- read_record(job$start)
  differs <- setdiff(differing_aspects(start, record), "offset")
  same && (start$nobs == 0 || length(differs) == 0 && same_keep(start, record))
}

#' The same for format 1, which kept only a digest, so that its fit must tell
#' @param record Record of the checkpoint's fit.
#' @param now List from `model_of()`.
#' @param job Job.
#' @noRd
same_as_format_1 <- function(record, now, job) {
  encoding <- encoding_of(record)
  then <- as_code(c(settings_of(record), encoding$as_given(record)))
  then$intercept <- NULL # the formula may have removed it
  # Its fit kept no expression that has a constant, only the effect of one.
  had <- c(
    weights = record$moments$weight != record$nobs, offset = record$has_offset
  )
  now$extras[setdiff(names(which(had)), names(then$extras))] <- NULL
  shared <- intersect(names(then), names(now))
  keep <- if (is.null(job$start)) {
    tryCatch(
      check_keep(keep_names(job$keep), record$columns, encoding$owners(record)),
      adiht_error = function(e) NULL
    )
  } else {
    record$keep
  }
  same_meaning(then[shared], now[shared]) &&
    same_meaning(keep, record$keep) && is.null(job$settings$constraints)
}

#' Whether a job's formula and loss find what those of a fit found
#' @inheritParams same_as_format_1
#' @noRd
same_constants <- function(record, job) {
  then <- encoding_of(record)$constants(record)
  env <- environment(job$formula) %||% job$caller
  masks <- Filter(function(name) {
    is_users(get0(name, env, mode = "function"))
  }, called_in(job$formula))
  own <- intersect(all.names(job$formula), names(then))
  now <- c(
    lean_objects(c(own, masks), env), lean_objects(names(then), job$caller)
  )
  same_meaning(by_package(then), by_package(now[!duplicated(names(now))])) &&
    same_meaning(family_aspect(record), family_aspect(job$settings))
}

#' What else gives a first batch its meaning, and is not among its values
#' @param batch Any object.
#' @param job Job.
#' @returns List of the `columns` that have a class, without their rows, and the
#'   rest: the `constants` of the call, and the contrasts.
#' @noRd
context_of <- function(batch, job) {
  constants <- as.list(job$caller, all.names = TRUE)
  read <- c(job$columns, vars_in(c(job$formula, job$extras)))
  read <- names(batch) %in% read | "." %in% read | is.null(job$formula)
  classed <- Filter(
    \(x) is.factor(x) || is_time(x) || has_units(x), .subset(batch, read)
  )
  list(
    columns = lapply(classed, column_rows, integer()),
    constants = by_package(constants[!names(constants) %in% names(batch)]),
    contrasts = if (is.null(job$start)) unname(getOption("contrasts"))
  )
}

#' What differs between two contexts, for a message; or `NULL`
#' @param then,now Lists from `context_of()`.
#' @param response Character vector, the columns of the response.
#' @noRd
context_change <- function(then, now, response) {
  for (name in union(names(then$columns), names(now$columns))) {
    columns <- list(then$columns[[name]], now$columns[[name]])
    if (!same_coding(columns, name %in% response)) {
      return(paste("order of levels, unit or time zone of", ticked(name)))
    }
  }
  rest <- intersect(c("constants", "contrasts"), names(then))
  if (!same_meaning(then[rest], now[rest])) "model"
}

#' Whether two columns with the same values would be coded alike
#'
#' A source that has grown may have more levels, but not another failure.
#' @param columns List of two, each with no rows, or `NULL` if it has no class.
#' @param response Flag.
#' @noRd
same_coding <- function(columns, response) {
  levels <- lapply(columns, levels)
  a <- as.character(levels[[1]] %||% sort(levels[[2]]))
  b <- as.character(levels[[2]] %||% sort(levels[[1]]))
  codings <- lapply(columns, function(x) {
    list(
      is.ordered(x), attr(x, "contrasts"), if (has_units(x)) units(x),
      zone_of(x)
    )
  })
  identical(intersect(a, b), intersect(b, a)) &&
    (!response || length(a) < 2 || identical(a[1], b[1])) &&
    same_meaning(codings[[1]], codings[[2]])
}

#' As much of a context as the fit in a checkpoint of formats 1 to 3 can tell
#' @param now List from `context_of()`.
#' @inheritParams same_as_format_1
#' @noRd
earlier_context <- function(record, now, job) {
  name <- if (is.null(job$start)) deparse1(job$formula[[2]])
  own <- if (!is.null(name)) levels(now$columns[[name]])
  if (length(own) > 1) {
    coding <- loss_of(record)$coding(record$classes)
    levels(now$columns[[name]]) <- union(coding, own)
  }
  now["columns"]
}
