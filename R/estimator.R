# An Estimator decides what is solved for. Each function takes the Record first.
#
# label()            string
# start()            the record, with coefficients to start the first batch from
# observe(block)     the record, having seen rows that it has yet to learn
# fit(state)         the record, with its new estimate and its Noise
# unshrunk()         whether the estimate is the best one on its support
# is_due()           whether to solve after the latest batch
# watches()          whether the monitor follows the stream
#
# These take no Record:
#
# places(needed)     the size of working set to grow to, for a support; or NULL
# warned_error(final)  the corrected linearisation error that is warned of
# divisors           of a correction for that error, to be tried in turn
# history            the names of any more columns in `adiht_history()`
# lacks              what it cannot go with: see `supports()`

#' The Estimator of a record
#' @param record Record, or Settings.
#' @noRd
estimator_of <- function(record) {
  switch(if (is.null(record$control$schedule)) record$tune else "schedule",
    selection = selection_estimator,
    prediction = prediction_estimator,
    schedule = if (tunes_itself(record)) self_tuned_estimator else
      literal_estimator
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
  estimator$fit(record, state)
}

# What a Loss or an Estimator may list in `lacks`:
#
# bounds, offsets, schedules, merging, working sets   as users know them
# tuning        `tune = "prediction"`
# self-tuning   a schedule that takes values from the data
# holding       keeping rows raw past their batch, and so pilots and passes
# correction    removing the linearisation error from the estimate
# centring      moving the columns' centres
# joining       binding small blocks into one
# sparsity      sparse blocks from a formula

#' Whether neither a record's Loss nor its Estimator rules a feature out
#' @param record Record, or Settings.
#' @param feature String, one of those.
#' @noRd
supports <- function(record, feature) {
  !feature %in% c(loss_of(record)$lacks, estimator_of(record)$lacks)
}

#' Whether the monitor follows a record's stream
#' @param record Record.
#' @noRd
is_watched <- function(record) estimator_of(record)$watches(record)

#' Refuse settings that cannot go together
#' @param settings Settings.
#' @noRd
check_compatible <- function(settings) {
  given <- names(settings$constraints)
  bounded <- any(c("lower", "upper") %in% given)
  others <- c(
    '`tune = "prediction"`' = settings$tune == "prediction",
    "another `penalty`" = !identical(settings$penalties, "hard"),
    "`groups`" = "groups" %in% given, "`lower` or `upper`" = bounded
  )
  family_lacks <- function(feature) {
    name <- paste("the", loss_of(settings)$label, "family")
    stats::setNames(!supports(settings, feature), name)
  }
  refuse <- function(what, clashes, why) {
    if (any(clashes)) {
      abort(
        "argument", what, " cannot go with ", names(which(clashes))[1], ": ",
        why
      )
    }
  }
  scheduled <- !is.null(settings$control$schedule)
  refuse(
    "A `schedule`", c(others, family_lacks("schedules")) & scheduled,
    "it fixes the threshold."
  )
  refuse(
    "A `schedule` that tunes itself",
    c("a whole-batch loss" = !supports(settings, "self-tuning")) &
      tunes_itself(settings),
    "give all five of its values."
  )
  refuse(
    "`lower` or `upper`", c(others[3], family_lacks("bounds")) & bounded,
    "a group is tested whole."
  )
  refuse(
    "This loss", others[1] & !supports(settings, "tuning"),
    "that needs a loss for each row."
  )
}
