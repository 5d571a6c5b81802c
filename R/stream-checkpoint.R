# A Keeper is an environment that follows a stream: the `sizes` of the batches
# read, as `runs`, a `digest` of them all, and the `context` of the first. They
# are saved in one file with the fit, its `model`, and the number of `passes`
# that it has had.

#' A keeper of a checkpoint
#' @param path String.
#' @param job Job.
#' @noRd
new_keeper <- function(path, job) {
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
#' @param keeper Keeper or `NULL`.
#' @param fit A fit, with the batch in it; or `NULL`.
#' @param batch Any object, or `NULL`.
#' @param passes Number, those that the fit has had; a new batch has had one.
#' @noRd
keep_place <- function(keeper, fit, batch = NULL,
                       passes = if (is.null(batch)) keeper$passes else 1) {
  if (is.null(keeper)) {
    return(invisible())
  }
  if (!is.null(batch)) {
    note_batch(keeper, batch)
  }
  keeper$passes <- passes
  now <- function() proc.time()[["elapsed"]]
  start <- now()
  if (!is.null(fit) && (is.null(batch) || start >= keeper$due)) {
    place <- mget(
      c("format", "model", "sizes", "runs", "digest", "context", "passes"),
      keeper
    )
    write_checked(list(fit = fit, place = place), keeper$path)
    keeper$due <- now() + 9 * (now() - start)
  }
}

#' Count a batch, and chain it into the digest
#' @param keeper Keeper.
#' @param batch Any object.
#' @noRd
note_batch <- function(keeper, batch) {
  if (!identical(utils::tail(keeper$sizes, 1), size <- rows_in(batch) + 0)) {
    keeper$sizes <- c(keeper$sizes, size)
    keeper$runs <- c(keeper$runs, 0)
  }
  keeper$runs[length(keeper$runs)] <- keeper$runs[length(keeper$runs)] + 1
  if (is.null(keeper$context) && size > 0) {
    keeper$context <- context_of(batch, keeper$job)
  }
  keeper$digest <- digest_of(list(keeper$digest, lapply(batch, identity)))
}

#' Load a checkpoint, and read the source up to its place
#' @param keeper Keeper or `NULL`.
#' @param source Source from `open_job()`.
#' @param job Job.
#' @returns A fit, or `NULL` if there is no checkpoint.
#' @noRd
resume_fit <- function(keeper, source, job) {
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
  if (is.null(saved$place) || !same_model(saved, job)) {
    refuse("model or batch size")
  }
  read <- function(...) {
    batch <- source$read(...) %||% refuse("source")
    note_batch(keeper, batch)
    batch
  }
  place <- saved$place
  digests <- if (is.null(place$sizes)) {
    replay_format_1(saved, job, read)
  } else {
    replay(place, job, read) %||% keeper$digest
  }
  if (!place$digest %in% digests) {
    refuse("source, or the source has changed")
  }
  response <- all.vars(job$formula[[2]])
  then <- place$context %||%
    earlier_context(open_record(saved$fit), keeper$context, job)
  for (change in context_change(then, keeper$context, response)) {
    refuse(change)
  }
  units <- open_record(saved$fit)$reading$units
  for (name in clashing_units(units, source$reading()$units)) {
    refuse(paste0("unit of ", ticked(name), ": ", unit_name(units[[name]])))
  }
  keeper$passes <- place$passes %||% 1
  saved$fit
}

#' Read the batches that a checkpoint has had
#' @param place List, what its Keeper saved.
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
