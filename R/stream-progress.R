# The progress of shards. Each writes how far it is to a file, and the calling
# process shows the total. A job's `status` says where: it is a list of the
# `folder`, the id of that `process`, and the number of the `shard`. A worker on
# another machine has no such folder, and its shard shows when it is done.

#' Follow some shards
#' @param reporter Reporter.
#' @param sources List.
#' @param stage String or `NULL`.
#' @returns List of the `status`, a function to `watch` the files, which takes
#'   flags for the shards that are done, and one to `close` the folder.
#' @noRd
follow_shards <- function(reporter, sources, stage) {
  folder <- tempfile("status")
  dir.create(folder)
  weights <- vapply(sources, function(source) {
    if (is.character(source)) sum(file.size(source)) else NROW(source) + 0
  }, 0)
  if (anyNA(weights) || length(unique(lapply(sources, typeof))) > 1) {
    weights[] <- 1
  }
  states <- matrix(0, 4, length(sources)) # rows, share, and the model's size
  finished <- logical(length(sources))
  watch <- function(done = finished) {
    for (k in as.integer(dir(folder, "^[0-9]+$"))) {
      if (!finished[k]) states[, k] <<- readRDS(file.path(folder, k))
    }
    finished <<- done
    shares <- ifelse(done, 1, pmin(pmax(states[2, ], 0, na.rm = TRUE), 1))
    reporter$show(
      sum(states[1, ]), stats::weighted.mean(shares, weights),
      if (any(states[4, ] > 0)) states[3:4, which.max(states[1, ])],
      paste(c(stage, counted(length(sources), "shard")), collapse = ", ")
    )
  }
  process$watch <- watch
  list(
    status = list(folder = folder, process = Sys.getpid()), watch = watch,
    close = function() {
      process$watch <- NULL
      unlink(folder, recursive = TRUE)
    }
  )
}

#' A Reporter for one shard, which writes to its file
#' @param status List or `NULL`.
#' @noRd
shard_reporter <- function(status) {
  if (is.null(status) || !dir.exists(status$folder)) {
    return(new_reporter(FALSE))
  }
  path <- file.path(status$folder, status$shard)
  state <- NULL
  due <- 0
  post <- function() {
    if (!is.null(state)) {
      saveRDS(state, paste0(path, "-new"))
      file.rename(paste0(path, "-new"), path)
    }
    if (Sys.getpid() == status$process) process$watch()
    due <<- proc.time()[["elapsed"]] + 0.2
  }
  list(end = post, show = function(rows, share, model, stage = NULL) {
    state <<- c(rows, share, model)
    if (proc.time()[["elapsed"]] >= due) post()
  })
}
