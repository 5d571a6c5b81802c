# A Keeper is an environment that follows a stream: the number of `batches`
# read, and a `digest` of them all, chained. They are saved in one file with the
# fit.

#' A keeper of a checkpoint
#' @param path String.
#' @param job Job.
#' @noRd
new_keeper <- function(path, job) {
  if (file.access(dirname(path), 2) != 0) {
    abort("file", "Cannot write a checkpoint in ", ticked(dirname(path)), ".")
  }
  list2env(list(
    path = path, model = model_digest(job), batches = 0, digest = "", due = 0
  ))
}

#' A digest that does not depend on the process
#' @param x Any object.
#' @noRd
digest_of <- function(x) digest::digest(x, "xxhash64", serializeVersion = 2)

#' A digest of all that decides the fit, but for the data
#' @param job Job.
#' @noRd
model_digest <- function(job) {
  settings <- job$settings
  # A job may resume on another machine.
  settings$control[c("threads", "kernel", "max_memory")] <- NULL
  start <- if (!is.null(job$start)) {
    read_record(job$start)[c("beta", "nobs", "batches")]
  }
  model <- job[c("formula", "keep", "na_action", "extras", "batch_size")]
  digest_of(list(start, as_text(list(model, settings))))
}

#' Code and values as text, since environments are new in each process
#' @param x Any object.
#' @noRd
as_text <- function(x) {
  if (is.list(x)) {
    return(lapply(unclass(x), as_text))
  }
  deparse(x, control = "digits17")
}

#' Whether the constants and functions that a formula names are as they were
#' @param fit A fit, from a checkpoint.
#' @param job Job.
#' @noRd
same_constants <- function(fit, job) {
  if (!is.null(job$start)) {
    return(TRUE)
  }
  record <- read_record(fit)
  then <- encoding_of(record)$constants(record)
  now <- lean_environment(names(then), environment(job$formula))
  identical(as_text(then), as_text(as.list(now, sorted = TRUE)))
}

#' Note a batch, and save if that is due; with no batch, save now
#' @param keeper Keeper or `NULL`.
#' @param run Run, with the batch in it.
#' @param batch Any object, or `NULL`.
#' @noRd
keep_place <- function(keeper, run, batch = NULL) {
  if (is.null(keeper)) {
    return(invisible())
  }
  if (!is.null(batch)) {
    note_batch(keeper, batch)
  }
  now <- function() proc.time()[["elapsed"]]
  start <- now()
  if (!is.null(run$fit) && (is.null(batch) || start >= keeper$due)) {
    place <- mget(c("model", "batches", "digest"), keeper)
    write_checked(list(fit = run$fit, place = place), keeper$path)
    keeper$due <- now() + 9 * (now() - start)
  }
}

#' Chain a batch into the digest
#' @param keeper Keeper.
#' @param batch Any object.
#' @noRd
note_batch <- function(keeper, batch) {
  keeper$batches <- keeper$batches + 1
  keeper$digest <- digest_of(list(keeper$digest, lapply(batch, identity)))
}

#' Load a checkpoint, and read the source up to its place
#' @param keeper Keeper or `NULL`.
#' @param source Source.
#' @param job Job.
#' @returns Run, or `NULL` if there is no checkpoint.
#' @noRd
resume_run <- function(keeper, source, job) {
  if (is.null(keeper) || !file.exists(keeper$path)) {
    return(NULL)
  }
  saved <- read_checked(keeper$path)
  refuse <- function(what) {
    abort(
      "checkpoint", "The checkpoint ", ticked(keeper$path), " was made for ",
      "another ", what, ".",
      hint = "Delete it to start afresh, or name another file."
    )
  }
  same <- identical(saved$place$model, keeper$model)
  if (!same || !same_constants(saved$fit, job)) {
    refuse("model or batch size")
  }
  while (keeper$batches < saved$place$batches) {
    note_batch(keeper, source$read() %||% refuse("source"))
  }
  if (keeper$digest != saved$place$digest) {
    refuse("source, or the source has changed")
  }
  list(fit = saved$fit)
}
