format_version <- 1L

#' Check a state that has come from a file or from another process
#' @param state External pointer.
#' @param contents List of its `format` and `record`.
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
  check_record(contents$record)
  .Call(C_state_trust, list(
    engine = no_engine, state = state, d = length(contents$record$beta),
    members = contents$record$working$members
  ))
}

#' Check that a record has the shape of a new one with the same columns
#' @param record Any object.
#' @noRd
check_record <- function(record) {
  template <- tryCatch(
    {
      control <- do.call(adiht_control, record$control[-which(
        names(record$control) == "kernel"
      )])
      settings <- check_settings(
        record$family, record$intercept, record$tune, record$penalties[1],
        control
      )
      new_record(
        settings, NULL, record$columns, logical(length(record$columns))
      )
    },
    error = function(e) stop_damaged("record")
  )
  if (!identical(names(record), names(template))) {
    stop_damaged("record")
  }
  varying <- c(
    "family", "penalties", "control", "choice", "held", "history", "snapshots",
    "trace", "likelihood"
  )
  for (name in setdiff(names(template), varying)) {
    if (!same_shape(record[[name]], template[[name]])) {
      stop_damaged(name)
    }
  }
}

#' Compare types, lengths and names, and insist on finite numbers
#' @param x Any object.
#' @param template Any object; `NULL` matches anything.
#' @noRd
same_shape <- function(x, template) {
  if (is.null(template)) {
    return(TRUE)
  }
  alike <- typeof(x) == typeof(template) && length(x) == length(template) &&
    identical(names(x), names(template))
  if (!alike || !is.list(x)) {
    return(alike && (is.character(x) || all(is.finite(x))))
  }
  all(mapply(same_shape, x, template))
}
