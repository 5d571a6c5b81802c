# A pilot is a fit to a small sample spread over a whole source. The stream
# takes its design from the pilot, and its first posterior, but none of
# its rows.

#' The rows to sample
#'
#' The linearisation error of expanding at a pilot grows as the root of the
#' source's rows, over the pilot's rows.
#' @param rows,columns Numbers, of the source.
#' @noRd
pilot_rows <- function(rows, columns) {
  wanted <- max(tuning$pilot_factor * sqrt(rows), tuning$hold)
  round(min(wanted, max(tuning$pilot_cells / columns, 500), tuning$pilot_rows))
}

#' The same for one of some sources, as a function that is light to send away
#' @param parts Number of sources.
#' @noRd
part_of_pilot <- function(parts) {
  force(parts)
  function(rows, columns) {
    ceiling(pilot_rows(rows * parts, columns) * min(2 / parts, 1))
  }
}

#' A sample of a source, or `NULL`
#'
#' Any fault in it is left for the stream to report, with its place.
#' @param job Job.
#' @param source Any object.
#' @param parts Number of sources that share the pilot.
#' @noRd
draw_sample <- function(job, source, parts = 1) {
  sample <- source_kind(source)$sample
  wanted <- part_of_pilot(parts)
  if (!is.null(sample)) {
    rows <- quietly(sample(source, job, wanted) %||% if (job$passes > 1) {
      sample_by_reading(open_source(source, job), wanted)
    })
    apply_reading(rows, job$reading)
  }
}

#' The value of some code without warnings or messages; `NULL` for our error
#' @param code Expression.
#' @noRd
quietly <- function(code) {
  tryCatch(
    suppressMessages(suppressWarnings(code), "adiht_message"),
    adiht_error = function(e) NULL
  )
}

#' Whether a job may look ahead
#'
#' A fit that forgets is to follow the stream, and Algorithm 1 is the paper's.
#' @param job Job.
#' @noRd
wants_pilot <- function(job) {
  is.null(job$start) && !forgets(job$settings$control) &&
    supports(job$settings, "holding")
}

#' A record with no rows, which has a pilot's design and posterior; or `NULL`
#' @param job Job.
#' @param sample Data frame or `NULL`.
#' @param spread Flag: whether it is from all over the source.
#' @noRd
piloted_record <- function(job, sample, spread = TRUE) {
  if (NROW(sample) == 0) {
    return(NULL)
  }
  quietly({
    start <- job_start(job, sample)
    if (nrow(start$input$x) > 0) {
      rows <- start$input$rows %||% seq_len(nrow(sample))
      start$input$subset <- rows <= fair_rows(sample)
      pilot <- piloted(start$record, start$input)
      unseen <- if (spread) 1 - fair_rows(sample) / attr(sample, "total") else 1
      posterior <- if (!is.null(pilot$posterior)) {
        c(pilot$posterior, spread = spread, unseen = max(unseen, 0))
      }
      with_pilot(pilot$record, posterior)
    }
  })
}

#' The `record` with a sample's classes and Plan, and its `posterior`
#' @param record Record that has seen no batch.
#' @param input Input.
#' @noRd
piloted <- function(record, input) {
  input <- rows_that_count(input, 1)
  blank <- with_classes(record, classes_with(input$y, record, 1))
  if (expansion_is_exact(choose_storage(blank))) {
    return(list(record = blank))
  }
  batch <- as_batch(input, count_batch(blank), coded = TRUE)
  planned <- function(plan) {
    map <- if (!is.null(plan)) planned_map(blank, NULL, plan)
    constrained(if (is.null(map)) blank else revise(blank, "widen", map))
  }
  record <- choose_storage(planned(loss_of(blank)$plan(blank, batch$block)))
  record <- count_batch(as_selection(without_much_hess(record)))
  if (!passes_through(input$x, record) || has_factors(input$x)) {
    batch$block$x <- built(batch$block$x, engine_of(record))
  }
  record <- admit(record, measured(batch, record))
  draft <- estimated(empty_draft(record))
  record <- draft$record
  posterior <- if (!one_class(record)) {
    f <- surrogate(record, draft$state)
    c(
      shifted_posterior(posterior_of(record, f), -record$centre, record),
      rows = record$nobs,
      theta = loss_of(record)$theta(record)
    )
  }
  list(record = planned(plan_of(record)), posterior = posterior)
}

#' A fit with no rows, from such a record
#' @param record Record or `NULL`.
#' @noRd
blank_fit <- function(record) {
  if (!is.null(record)) as_fit(empty_draft(choose_storage(record))$state)
}
