#' Every iterate of hard thresholding
#'
#' A schedule iterates after every batch. The default fit does so whenever it is
#' refreshed (see [adiht-defaults]), and starts from its last estimate, so its
#' threshold is seen to decay where many columns enter. It searches again if the
#' noise proves other than it assumed.
#'
#' @param fit An [adiht()] fit, made with `trace = TRUE` in [adiht_control()].
#' @returns A list of two tables with a row for each iterate, the start of each
#'   batch included:
#'   * `steps`: a data frame of the `batch`, the `iteration` \eqn{t} and the
#'     threshold `lambda`, as in [adiht_history()]. The default's is infinite at
#'     the start. A schedule's shortened step used a lower one.
#'   * `coefficients`: a sparse matrix, with columns as in [coef.adiht()].
#' @examples
#' fit <- adiht(mag ~ ., quakes, control = adiht_control(trace = TRUE))
#' trace <- adiht_trace(fit)
#' cbind(trace$steps, as.matrix(trace$coefficients))
#' @export
adiht_trace <- function(fit) {
  record <- read_record(fit)
  if (!record$control$trace) {
    abort(
      "argument", "`fit` has no trace.",
      hint = "Start it with `adiht_control(trace = TRUE)`."
    )
  }
  batches <- log_entries(record$trace)
  gather <- function(part) as.double(unlist(lapply(batches, `[[`, part)))
  steps <- data.frame(
    batch = gather("batch"), iteration = gather("iteration"),
    lambda = gather("lambda")
  )
  coefficients <- Matrix::sparseMatrix(
    i = rep(seq_len(nrow(steps)), gather("nonzeros")),
    j = match(unlist(lapply(batches, `[[`, "column")), all_names(record)),
    x = gather("value"), dims = c(nrow(steps), length(record$beta)),
    dimnames = list(NULL, all_names(record))
  )
  list(
    steps = steps,
    coefficients = coefficients[, reported(record), drop = FALSE]
  )
}
