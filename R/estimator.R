# An Estimator decides what is solved for. Each function takes the Record first.
#
# label()            string
# start()            the record, with coefficients to start the first batch from
# observe(block)     the record, having seen rows that it has yet to learn
# choose(state, fit) the record from `fit(record, state)`, or a better one
# solve(f)           the record, with its new estimate
# unshrunk()         whether the estimate is the best one on its support
# guarded            flag: rows may be held, and their expansions corrected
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

#' Bring the estimate up to date with the rows in hand
#' @param record Record that has admitted a batch, and stores all of its Hess.
#' @param state External pointer.
#' @noRd
estimate <- function(record, state) {
  estimator <- estimator_of(record)
  if (record$updates == 1) {
    record <- estimator$start(record)
  }
  estimator$choose(record, state, estimate_alone)
}

#' The same, by the record's own Estimator alone
#' @inheritParams estimate
#' @noRd
estimate_alone <- function(record, state) {
  estimator <- estimator_of(record)
  solve <- function(record) estimator$solve(record, surrogate(record, state))
  if (!estimator$guarded && !is_calibrated(record)) {
    return(solve(record))
  }
  if (estimator$guarded && is_calibrated(record)) {
    record <- with_guess(record, state)
  }
  # Far below the threshold, a second search for a few columns would not pay.
  if (estimator$eager) {
    record <- with_noise(record, list(excess = released_excess(record, state)))
  }
  # A tuner chooses its own level, so it needs the dispersion only roughly.
  estimate_with_noise(
    record, state, solve,
    by_column = estimator$guarded && !estimator$eager,
    slack = estimator$eager * log(tuning$inflation_slack)
  )
}
