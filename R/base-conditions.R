#' Errors and warnings
#'
#' Every error has the class `adiht_error` and one of those below. A failed
#' update leaves the fit unchanged.
#'
#' * `adiht_error_argument`: an argument of the wrong type, value or name.
#' * `adiht_error_shape`: lengths or numbers of rows that do not agree.
#' * `adiht_error_column`: a column that is missing, new, or of another type.
#' * `adiht_error_value`: `NA`, `NaN`, `Inf`, a negative weight, or a value too
#'   large or too small to square.
#' * `adiht_error_response`: a response that the family does not allow.
#' * `adiht_error_offset`: no offset, for a model that was fitted with one.
#' * `adiht_error_cluster`: a missing identifier, or only one cluster.
#' * `adiht_error_shift`: a batch unlike the stream, with `on_shift = "refuse"`.
#' * `adiht_error_formula`: a formula that cannot be evaluated batch by batch.
#' * `adiht_error_loss`: a [custom_loss()] that fails, or has wrong derivatives.
#' * `adiht_error_divergence`: the learning rate of a schedule with all five
#'   values is too large.
#' * `adiht_error_memory`: the summaries would pass `max_memory`, or memory ran
#'   out.
#' * `adiht_error_limit`: input past one of the [adiht-limits].
#' * `adiht_error_state`: a saved fit is damaged, or comes from a later version.
#' * `adiht_error_file`: a file that cannot be read, parsed or written.
#' * `adiht_error_empty`: a source with no complete rows.
#' * `adiht_error_source`: a source that has changed between two passes.
#' * `adiht_error_checkpoint`: a checkpoint of another source or model.
#' * `adiht_error_merge`: fits that cannot be added.
#' * `adiht_error_shard`: shards that failed.
#' * `adiht_error_compact`: a request that a compact model cannot meet.
#' * `adiht_error_translation`: a term or a link with no SQL: see [adiht-sql].
#' * `adiht_error_working_set`: a request that needs the whole Hessian.
#'
#' Warnings have the class `adiht_warning`, and one of these:
#'
#' * `adiht_warning_stream`: the rows do not arrive in random order.
#' * `adiht_warning_damage`, also of that class: approximating the rows' loss
#'   may have moved a coefficient materially. See [adiht-defaults].
#' * `adiht_warning_shift`: a batch is unlike the stream. See [adiht_control()].
#' * `adiht_warning_refit`: a refit or a model comparison is in doubt. If the
#'   approximation is the cause, it is also a damage warning.
#' * `adiht_warning_outlier`: a probit or cloglog fit is swayed by a few
#'   rows, and may not be unique.
#' * `adiht_warning_passes`: `passes = Inf` has not converged.
#' * `adiht_warning_variance`: the data contradict the variance behind an
#'   interval.
#' * `adiht_warning_cluster`: there are few clusters, or the rows seem to come
#'   in clusters that were not declared. See [adiht-clusters].
#' * `adiht_warning_formula`: later rows lie outside a spline's range.
#' * `adiht_warning_level`: [predict.adiht()] met a new level.
#' * `adiht_warning_baseline`: a Cox model departs from the partial likelihood.
#' * `adiht_warning_empty`: prediction from a fit with no rows.
#' * `adiht_warning_weights`: weights that seem forgotten, or mistaken.
#' * `adiht_warning_file`: a file that can be read in two ways.
#' * `adiht_warning_argument`: a probably mistaken argument.
#' * `adiht_warning_working_set`: the selected columns fill the working set.
#'
#' Messages have the class `adiht_message`.
#'
#' @examples
#' fit <- adiht(mpg ~ wt + hp, mtcars)
#' tryCatch(
#'   partial_fit(fit, mtcars[c("mpg", "wt")]),
#'   adiht_error_column = conditionMessage
#' )
#' @name adiht-conditions
NULL

#' Make a classed condition
#' @param type String, `"error"`, `"warning"` or `"message"`.
#' @param kind String, the end of the narrowest class.
#' @param message String.
#' @param hints Character vector, a line each.
#' @noRd
new_condition <- function(type, kind, message, hints) {
  family <- paste0("adiht_", type)
  structure(
    list(message = paste(c(message, hints), collapse = "\ni "), call = NULL),
    class = c(paste0(family, "_", kind), family, type, "condition")
  )
}

#' Raise a classed error
#' @param kind String, the end of the narrowest class.
#' @param ... Atomic scalars, pasted into the message.
#' @param hint Character vector or `NULL`.
#' @noRd
abort <- function(kind, ..., hint = NULL) {
  stop(new_condition("error", kind, paste0(...), hint))
}

#' Raise a classed warning
#' @inheritParams abort
#' @noRd
warn <- function(kind, ..., hint = NULL) {
  warning(new_condition("warning", kind, paste0(...), hint))
}

#' Give a classed message
#' @inheritParams abort
#' @noRd
inform <- function(kind, ..., hint = NULL) {
  condition <- new_condition("message", kind, paste0(...), hint)
  condition$message <- paste0(condition$message, "\n")
  message(condition)
}

#' Raise an error about the data
#' @param where Number, the batch; or string, the name of the argument.
#' @param kind String, the end of the narrowest class.
#' @param ... Atomic scalars that continue "Batch 7 ".
#' @param hint String or `NULL`.
#' @noRd
abort_data <- function(where, kind, ..., hint = NULL) {
  if (is.character(where)) {
    abort(kind, ticked(where), " ", ..., hint = hint)
  }
  unchanged <- if (where > 1) "The fit is unchanged."
  abort(kind, "Batch ", plain(where), " ", ..., hint = c(hint, unchanged))
}

#' Report a damaged state; also called from C
#' @param part String, the part that is wrong.
#' @noRd
stop_damaged <- function(part) {
  abort(
    "state", "The fit is damaged: its ", ticked(part), " is not valid.",
    hint = "Load an earlier copy, or fit the stream again."
  )
}

#' Report a failed allocation; also called from C
#' @param bytes Number.
#' @noRd
stop_allocation <- function(bytes) {
  abort(
    "memory", "Could not allocate ", format_bytes(bytes), ".",
    hint = "Use smaller batches or fewer columns, or free some memory."
  )
}

#' Give R's failure to allocate our class
#' @param bytes Number, the size wanted.
#' @param call Expression that only allocates.
#' @noRd
allocating <- function(bytes, call) {
  tryCatch(call, simpleError = function(e) stop_allocation(bytes))
}
