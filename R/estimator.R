# An Estimator decides what is solved for. Each function takes the Record first.
#
# label()            string
# start()            the record, with coefficients to start the first batch from
# observe(block)     the record, having seen rows that it has yet to learn
# solve(f, safe)     the record, with its new estimate
# in_use()           columns of Z that it needs, beside the support
# unshrunk()         whether the estimate is the best one on its support
# guarded            flag: columns are centred, and batches watched for trouble
# portable           flag: it can be merged, and solved on a working set
# eager              flag: it selects columns far below the threshold

#' The Estimator of a record
#' @param record Record, or Settings.
#' @noRd
estimator_of <- function(record) {
  switch(if (is.null(record$control$schedule)) record$tune else "schedule",
    selection = selection_estimator,
    prediction = prediction_estimator,
    schedule = schedule_estimator
  )
}

#' The surrogate that a record's estimator minimises
#' @param record Record that has admitted a batch.
#' @param state External pointer.
#' @noRd
search_surrogate <- function(record, state) {
  wary_surrogate(record, state, estimator_of(record)$in_use(record))
}

#' Bring the estimate up to date with the rows in hand
#' @param record Record that has admitted a batch, and stores all of its Hess.
#' @param state External pointer.
#' @param safe Flag: whether the last estimate is known to be a good start.
#' @noRd
estimate <- function(record, state, safe) {
  estimator <- estimator_of(record)
  if (record$updates == 1) {
    record <- estimator$start(record)
  }
  solve <- function(record, safe = FALSE) {
    estimator$solve(record, search_surrogate(record, state), safe)
  }
  if (is_calibrated(record)) {
    if (!safe && estimator$guarded && loss_of(record)$likelihood) {
      start <- safe_start(record, surrogate(record, state), doubt = TRUE)
      record <- with_beta(record, start$beta)
    }
    return(estimate_calibrated(record, solve))
  }
  solve(record, safe)
}
