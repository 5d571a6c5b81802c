format_version <- 4L

#' Check a state that has come from a file or from another process
#' @param state External pointer.
#' @param contents List of its `format` and `record`.
#' @returns Its record, in today's format.
#' @noRd
restore_state <- function(state, contents) {
  format <- contents$format
  if (!is_number(format) || format < 1) {
    stop_damaged("format")
  }
  if (format > format_version) {
    abort(
      "state", "The fit was saved in format version ", format, ", by a newer ",
      "adiht. This one reads up to version ", format_version, ".",
      hint = "Update adiht."
    )
  }
  if (format < 4) {
    contents <- with_todays_names(contents)
  }
  record <- contents$record
  check_saved_settings(record)
  for (from in seq_len(format_version - format) + format - 1) {
    record <- tryCatch(
      encoding_of(record)$migrate(revise(record, "migrate", from), from),
      error = function(e) stop_damaged("record")
    )
  }
  # No format has a cache to be trusted, and the first three had other fields.
  record <- record[names(record) != "wear"]
  record[names(cache_part$new())] <- cache_part$new()
  record <- with_checked_typical(record)
  check_shape(record)
  .Call(C_state_trust, list(
    engine = no_engine, state = state, d = length(record$beta),
    members = members(record), record = record, journal = contents$journal,
    empty = !has_past(record) && is.null(members(record))
  ))
  record
}

#' Check a record's settings, as if the user had just given them
#' @param record Any object.
#' @noRd
check_saved_settings <- function(record) {
  tryCatch(
    check_settings(
      record$family, record$intercept, record$tune, record$penalties[1],
      do.call(adiht_control, record$control[names(record$control) != "kernel"]),
      record$constraints
    ),
    error = function(e) stop_damaged("record")
  )
}

#' The contents of a state in formats 1 to 3, with the fields renamed since
#' @inheritParams restore_state
#' @noRd
with_todays_names <- function(contents) {
  renamed <- function(x, ...) {
    if (is.list(x)) {
      old <- names(x) %in% ...names()
      names(x)[old] <- c(...)[names(x)[old]]
    }
    x
  }
  within <- function(x, name, ...) {
    if (is.list(x) && is.list(x[[name]])) x[[name]] <- renamed(x[[name]], ...)
    x
  }
  both <- lapply(contents[c("record", "journal")], function(x) {
    x <- renamed(x, lift = "kronecker", guide = "pilot", debts = "pending")
    x <- within(x, "kronecker", rivals = "softmax", clock = "time_scale")
    x <- within(x, "past", scatter = "variances", tally = "residuals")
    x <- within(x, "noise", unit = "inflation")
    x <- within(x, "tuner", unit = "dispersion", slopes = "derivatives")
    within(x, "choice", blended = "stacked")
  })
  replace(contents, names(both), both)
}
