#' Every iterate of hard thresholding
#'
#' `adiht_trace()` shows the coefficients and threshold at each step of the
#' search. A schedule searches after every batch. The default fit searches at
#' each refresh (see [adiht-defaults]), and again if its noise estimate changes.
#' It starts from its last estimate, so the threshold decays visibly only when
#' many columns enter.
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
