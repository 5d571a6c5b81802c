# An Estimator decides what is solved for. Each function takes the Record first.
#
# label()            string
# start()            the record, with coefficients to start the first batch from
# observe(block)     the record, having seen rows that it has yet to learn
# fit(state)         the record, with its new estimate and its Noise
# unshrunk()         whether the estimate is the best one on its support
# is_due()           whether to solve after the latest batch
# gather()           the rows that wait, even if their expansion would be exact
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
  estimator$fit(
    if (record$updates == 1) estimator$start(record) else record, state
  )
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
# clusters      the `cluster` of each row
# coded rows    releasing a batch without building its design matrix

#' Whether neither a record's Loss nor its Estimator rules a feature out
#' @param record Record, or Settings.
#' @param feature String, one of those.
#' @noRd
supports <- function(record, feature) {
  !feature %in% c(loss_of(record)$lacks, estimator_of(record)$lacks)
}

#' Refuse settings that cannot go together
#' @param settings Settings.
#' @noRd
check_compatible <- function(settings) {
  refuse <- function(what, used, clashes, why) {
    for (clash in names(which(used & clashes))) {
      abort("argument", what, " cannot go with ", clash, ": ", why)
    }
  }
  family <- paste("the", loss_of(settings)$label, "family")
  lacking <- function(feature, name = family) {
    stats::setNames(!supports(settings, feature), name)
  }
  given <- names(settings$constraints)
  bounded <- any(c("lower", "upper") %in% given)
  tuned <- c('`tune = "prediction"`' = settings$tune == "prediction")
  groups <- c("`groups`" = "groups" %in% given)
  refuse("A `schedule`", !is.null(settings$control$schedule), c(
    tuned, "another `penalty`" = !identical(settings$penalties, "hard"), groups,
    "`lower` or `upper`" = bounded, lacking("schedules")
  ), "it fixes the threshold.")
  refuse(
    "A `schedule` that tunes itself", tunes_itself(settings),
    lacking("self-tuning", "a whole-batch loss"), "give all five of its values."
  )
  refuse(
    "`lower` or `upper`", bounded, c(groups, lacking("bounds")),
    "a group is tested whole."
  )
  refuse(
    "`focus`", "focus" %in% given, c("`lower` or `upper`" = bounded),
    "an adjusted estimate could pass its bound."
  )
  refuse(
    "`half_life`", !is.null(settings$control$half_life),
    lacking("row weights", "a whole-batch loss"), "use `forget`."
  )
  refuse(
    "This loss", tuned[[1]], lacking("tuning", names(tuned)),
    "that needs a loss for each row."
  )
}
