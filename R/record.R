penalties <- c("hard", "lasso")

#' Check what every fit is told at its start
#' @param family String, function or family object.
#' @param intercept Flag.
#' @param tune String.
#' @param penalty String or `NULL`.
#' @param control An `adiht_control`.
#' @returns Settings: list of the checked values, with the candidate
#'   `penalties`, and whether the fit keeps the `meat` of the sandwich.
#' @noRd
check_settings <- function(family, intercept, tune, penalty, control) {
  control <- check_made_by(control, "control", "adiht_control")
  tune <- check_choice(tune, "tune", c("selection", "prediction"))
  if (!is.null(penalty)) {
    penalty <- check_choice(penalty, "penalty", penalties)
  }
  penalty <- penalty %||% if (tune == "prediction") penalties else "hard"
  tuned <- tune != "selection" || !identical(penalty, "hard")
  if (!is.null(control$schedule) && tuned) {
    abort(
      "argument", "A `schedule` fixes the threshold, so it cannot go with ",
      '`tune = "prediction"` or `penalty = "lasso"`.'
    )
  }
  settings <- list(
    family = check_family(family),
    intercept = check_flag(intercept, "intercept"),
    tune = tune, penalties = penalty, control = unclass(control)
  )
  if (tune == "prediction" && has_loss(settings, "batch")) {
    abort("argument", '`tune = "prediction"` needs a loss for each row.')
  }
  c(settings, meat = control$sandwich || !family_of(settings)$likelihood)
}

#' The record of a fit that has seen no rows
#'
#' A Record is all that a fit knows, but for Hess. It is never modified in
#' place: an update makes a new one, and commits it whole. Its coefficient
#' vectors have the intercept first, and refer to columns less `centre`.
#'
#' Its fields are part of the saved format: to change them, raise the format
#' version in src/glue_state.c and migrate in `restore_state()`.
#' @param settings Settings.
#' @param design List that says how to read a batch.
#' @param columns Character vector, the names of the columns.
#' @param keep Logical vector, one for each column.
#' @noRd
new_record <- function(settings, design, columns, keep) {
  zeros <- numeric(length(columns) + 1)
  c(settings, list(
    design = design, columns = columns, keep = keep,
    classes = NULL, # the levels of a factor response
    has_offset = FALSE,
    batches = 0, # with the empty ones
    updates = 0, # without them
    nobs = 0,
    dropped = 0, # rows with missing values
    exposure = c(0, 0), # sums over the rows of their discount, and its square
    moments = no_moments(length(columns)),
    centre = zeros,
    past = list(
      inter = zeros, origin = zeros, constant = 0, discount = 1,
      tally = no_tally(), surprise = zeros
    ),
    noise = new_noise(),
    likelihood = 0, # its constant part
    held = list(), # blocks of raw rows, oldest first
    unsearched = 0, # rows since all columns were last scanned
    beta = zeros, deviance = 0, information = 0,
    choice = list(penalty = settings$penalties[1], lambda = NA, ridge = 0),
    tuner = NULL,
    guide = NULL, # a pilot's estimate, uncentred, and its rows
    working = NULL, # the working set, or NULL if all of Hess is kept
    monitor = new_monitor(),
    history = new_log(), snapshots = new_log(), trace = new_log()
  ))
}

#' Turn `keep` into a flag for each column
#' @param keep Character, numeric or logical vector, or `NULL`.
#' @param columns Character vector, the names of the columns.
#' @param terms Character vector, the term behind each column.
#' @noRd
check_keep <- function(keep, columns, terms = columns) {
  if (is.character(keep)) {
    unknown <- setdiff(keep, c("(Intercept)", columns, terms))
    if (length(unknown)) {
      abort("column", "`keep` names ", ticked(unknown), ", which is no column.")
    }
    return(columns %in% keep | terms %in% keep)
  }
  positions <- seq_along(columns)
  if (is.logical(keep) && length(keep) == length(columns)) {
    return(keep %in% TRUE)
  }
  if (!all(is.numeric(keep) & keep %in% positions)) {
    wanted <- paste("column names, or positions from 1 to", length(columns))
    abort_argument("keep", wanted, keep)
  }
  positions %in% keep
}

#' The name of every column of Z
#' @param record Record.
#' @noRd
all_names <- function(record) c("(Intercept)", record$columns)

#' The columns of Z that the user sees
#' @param record Record.
#' @noRd
reported <- function(record) {
  positions <- seq_along(record$beta)
  if (record$intercept) positions else positions[-1]
}

#' The number of non-zero coefficients, the intercept aside
#' @param beta Double vector, intercept first.
#' @noRd
model_size <- function(beta) sum(beta != 0) - (beta[1] != 0)

#' The number of equally weighted rows that the stream is worth
#' @param record Record.
#' @noRd
effective_rows <- function(record) record$exposure[1]^2 / record$exposure[2]

#' The columns of Z that are kept or selected
#' @param record Record.
#' @noRd
support_of <- function(record) {
  which(record$beta != 0 | c(record$intercept, record$keep))
}
