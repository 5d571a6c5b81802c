# Reading a source more than once.

most_passes <- 25

#' Check `passes`
#' @param passes Any object.
#' @param job Job.
#' @param sources List.
#' @noRd
check_passes <- function(passes, job, sources) {
  if (!identical(passes, Inf)) {
    passes <- check_count(passes, "passes", 1)
  }
  settings <- job$settings %||% read_record(job$start)
  needs <- c(
    "a source that can be read again, such as a data frame or files" =
      !all(vapply(sources, is_repeatable, NA)),
    "`forget = 1` and no `half_life`" = forgets(settings$control),
    "a fit with no `schedule`" = !supports(settings, "holding")
  )
  if (passes > 1 && any(needs)) {
    abort("argument", "More `passes` need ", names(which(needs))[1], ".")
  }
  passes
}

#' Read a source again
#' @param job Job, with the record of the fit `again`, from `emptied()`.
#' @param source Any object.
#' @param go_on Function that returns `FALSE` to stop.
#' @param reporter Reporter.
#' @returns A list of a `fit` to the source's rows alone, and their number of
#'   `rows`; `NULL` if it was stopped.
#' @noRd
read_again <- function(job, source, go_on = function() TRUE,
                       reporter = shard_reporter(job$status)) {
  draft <- empty_draft(job$again)
  job$pace <- list(rows = pace_of(as_fit(draft$state)))
  source <- open_job(source, reading_job(job, job$again))
  on.exit(source$close())
  on.exit(reporter$end(), add = TRUE)
  while (!is.null(batch <- suppressMessages(source$read(), "adiht_message"))) {
    input <- encoding_of(job$again)$batch(job$again, batch, job)
    draft <- expand_again(draft, input)
    reporter$show(draft$rows, source$share(), size_of(job$again), job$stage)
    if (!go_on()) {
      return(NULL)
    }
  }
  commit(draft$state, draft)
  list(fit = as_fit(draft$state), rows = draft$rows)
}

#' Make the passes that remain
#' @param fit A fit, from the passes so far.
#' @param job Job.
#' @param done Number of passes made; `Inf` if they have converged.
#' @param read Function of the job and the fit, which returns a list of results
#'   of `read_again()`.
#' @param keep Function of the fit and `done`, called after each pass.
#' @noRd
later_passes <- function(fit, job, done, read, keep = function(...) NULL) {
  last <- if (job$passes == Inf) most_passes else job$passes
  while (done < last && !expansion_is_exact(read_record(fit))) {
    commit(fit$state, draft_of(fit))
    job$again <- emptied(fit, lost = done > 1 && is_lost(fit))
    job$stage <- paste("Pass", done + 1)
    parts <- read(job, fit)
    if (length(parts) == 0) {
      return(fit)
    }
    drafts <- lapply(parts, \(part) c(draft_of(part$fit), part["rows"]))
    again <- solve_again(fit, drafts, job$start)
    settled <- job$passes == Inf && has_settled(fit, again)
    fit <- again
    done <- if (settled) Inf else done + 1
    keep(fit, done)
  }
  if (done == last && last < job$passes) {
    warn("passes", "The fit has not settled in ", most_passes, " passes.")
  }
  fit
}

#' Drop a fit's pilot, and say what its order and its expansions have done to it
#' @param fit A fit, which is changed.
#' @param job Job.
#' @noRd
finish_stream <- function(fit, job) {
  draft <- draft_of(fit)
  draft$record <- with_pilot(draft$record, NULL)
  commit(fit$state, draft)
  warn_error(fit)
  report_clusters(fit)
}
