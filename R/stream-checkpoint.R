# A Checkpoint is an environment with a stream's place in its source: the
# `sizes` of the batches read and their `runs`, as in a run-length encoding; a
# `digest` of them all; and the `context` of the first. These are saved in one
# file with the fit, its `model`, and the number of `passes` that it has had.

#' A Checkpoint at the start of a source
#' @param path String.
#' @param job Job.
#' @noRd
new_checkpoint <- function(path, job) {
  if (file.access(dirname(path), 2) != 0) {
    abort("file", "Cannot write a checkpoint in ", ticked(dirname(path)), ".")
  }
  list2env(list(
    path = path, job = job, format = format_version, model = model_of(job),
    sizes = numeric(), runs = numeric(), digest = "", context = NULL,
    passes = 1, due = 0
  ))
}

#' Note a batch, and save if that is due; with no batch, save now
#' @param checkpoint Checkpoint or `NULL`.
#' @param fit A fit, with the batch in it; or `NULL`.
#' @param batch Any object, or `NULL`.
#' @param passes Number that the fit has had, if that has changed.
#' @noRd
update_checkpoint <- function(checkpoint, fit, batch = NULL, passes = NULL) {
  if (is.null(checkpoint)) {
    return(invisible())
  }
  if (!is.null(batch)) {
    note_batch(checkpoint, batch)
    passes <- 1
  }
  checkpoint$passes <- passes %||% checkpoint$passes
  now <- function() proc.time()[["elapsed"]]
  start <- now()
  if (!is.null(fit) && (is.null(batch) || start >= checkpoint$due)) {
    place <- mget(
      c("format", "model", "sizes", "runs", "digest", "context", "passes"),
      checkpoint
    )
    write_checked(list(fit = fit, place = place), checkpoint$path)
    checkpoint$due <- now() + 9 * (now() - start)
  }
}

#' Count a batch, and chain it into the digest
#' @param checkpoint Checkpoint.
#' @param batch Any object.
#' @noRd
note_batch <- function(checkpoint, batch) {
  size <- rows_in(batch) + 0
  if (!identical(utils::tail(checkpoint$sizes, 1), size)) {
    checkpoint$sizes <- c(checkpoint$sizes, size)
    checkpoint$runs <- c(checkpoint$runs, 0)
  }
  last <- length(checkpoint$runs)
  checkpoint$runs[last] <- checkpoint$runs[last] + 1
  if (is.null(checkpoint$context) && size > 0) {
    checkpoint$context <- context_of(batch, checkpoint$job)
  }
  columns <- lapply(batch, identity)
  checkpoint$digest <- digest_of(list(checkpoint$digest, columns))
}

#' Load a checkpoint, and read the source up to its place
#' @param checkpoint Checkpoint or `NULL`.
#' @param source Source from `open_job()`.
#' @param job Job.
#' @returns A fit, or `NULL` if there is no checkpoint.
#' @noRd
resume_fit <- function(checkpoint, source, job) {
  if (is.null(checkpoint) || !file.exists(checkpoint$path)) {
    return(NULL)
  }
  saved <- read_checked(checkpoint$path)
  refuse <- function(what) {
    abort(
      "checkpoint", "The checkpoint ", ticked(checkpoint$path), " was made ",
      "for another ", what, ".",
      hint = "Delete it to start afresh, or name another file."
    )
  }
  if (is.null(saved$place) || !same_model(saved, job)) {
    refuse("model or batch size")
  }
  read <- function(...) {
    batch <- source$read(...) %||% refuse("source")
    note_batch(checkpoint, batch)
    batch
  }
  place <- saved$place
  digests <- if (is.null(place$sizes)) {
    replay_format_1(saved, job, read)
  } else {
    replay(place, job, read) %||% checkpoint$digest
  }
  if (!place$digest %in% digests) {
    refuse("source, or the source has changed")
  }
  response <- all.vars(job$formula[[2]])
  then <- place$context %||%
    earlier_context(open_record(saved$fit), checkpoint$context, job)
  for (change in context_change(then, checkpoint$context, response)) {
    refuse(change)
  }
  units <- open_record(saved$fit)$reading$units
  for (name in clashing_units(units, source$reading()$units)) {
    refuse(paste0("unit of ", ticked(name), ": ", unit_name(units[[name]])))
  }
  checkpoint$passes <- place$passes %||% 1
  saved$fit
}

#' Read the batches that a checkpoint has had
#' @param place List, what its Checkpoint saved.
#' @param job Job.
#' @param read Function that gives the next batch, or its first rows.
#' @returns Their digest in formats 2 and 3; `NULL` for a later format.
#' @noRd
replay <- function(place, job, read) {
  digest <- if (is.null(place$format)) ""
  for (size in rep(place$sizes, place$runs)) {
    job$pace$rows <- size
    batch <- read(size)
    digest <- if (!is.null(digest)) chain_format_2(digest, batch)
  }
  digest
}

#' The same for format 1, which counted batches
#'
#' The fit knows their rows, unless some had no weight.
#' @inheritParams same_model
#' @inheritParams replay
#' @returns Character vector, the digests that it may have given them.
#' @noRd
replay_format_1 <- function(saved, job, read) {
  seen <- function(fit) sum(unlist(read_record(fit)[c("nobs", "dropped")]))
  left <- seen(saved$fit) - if (is.null(job$start)) 0 else seen(job$start)
  weighted <- !is.null(job$extras$weights) || is.call(job$formula[[2]])
  digests <- ""
  for (k in seq_len(saved$place$batches)) {
    batch <- read(if (weighted || is.null(job$formula)) Inf else left)
    left <- left - rows_in(batch)
    digests <- chain_format_1(digests, batch)
  }
  digests
}
