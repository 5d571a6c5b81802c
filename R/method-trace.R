#' Every iterate of Algorithm 1
#'
#' @param fit An [adiht()] fit, made with a `schedule` and `trace = TRUE` in
#'   [adiht_control()].
#' @returns A list of two tables with a row for each iterate, the start of each
#'   batch included:
#'   * `steps`: a data frame of the `batch`, the `iteration` \eqn{t} and the
#'     threshold `lambda`.
#'   * `coefficients`: a sparse matrix, with columns as in [coef.adiht()].
#' @examples
#' x <- scale(mtcars[c("wt", "qsec", "drat")])
#' schedule <- adiht_schedule(
#'   eta = 0.01, kappa = 0.5, lambda0 = 8, lambda_inf = 0.5, refine = 1
#' )
#' fit <- adiht(x, mtcars$mpg, control = adiht_control(schedule, trace = TRUE))
#' trace <- adiht_trace(fit)
#' cbind(trace$steps, as.matrix(trace$coefficients))
#' @export
adiht_trace <- function(fit) {
  record <- read_record(fit)
  if (!record$control$trace) {
    abort(
      "argument", "`fit` has no trace.",
      hint = "Start it with `adiht_control(schedule, trace = TRUE)`."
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
