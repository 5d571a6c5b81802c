# A weighted sample of the released rows, which measures the error of their
# expansions. It is a priority sample: a row of size a, with a uniform number u,
# is in it while a / u is above a threshold t. Its chance is then min(a / t, 1).
#
# rows        list of blocks
# notes       matrices with a row for each: its `size` and `priority`, and its
#             expansion: `eta`, and the weighted `value`, `slope`, `curvature`
#             and perhaps `link`, as in `expand()`
# threshold   t
# seen, risk  the number of rows that were offered, and their total root risk
#
# The `correction` is the linear function `constant + gradient'beta` that has
# been added to the summary for that error. The `error` that it leaves in each
# coefficient is in standard errors.

subsample_part <- new_part(
  new = function(start) {
    list(
      subsample = no_subsample,
      correction = list(gradient = zeros(start), constant = 0),
      error = zeros(start), warned = FALSE
    )
  },
  discount = function(record, factor) {
    sample <- record$subsample
    sample$rows <- reweighted(sample$rows, rep(factor, sampled_rows(record)))
    own <- setdiff(names(sample$notes), c("eta", "link"))
    sample$notes[own] <- lapply(sample$notes[own], `*`, factor)
    sample$notes$link <- if (length(sample$notes$link)) {
      sqrt(factor) * sample$notes$link
    }
    sample$threshold <- factor * sample$threshold
    list(
      subsample = sample, correction = lapply(record$correction, `*`, factor)
    )
  },
  widen = function(record, map) {
    sample <- record$subsample
    sample$rows <- map_blocks(sample$rows, record, map)
    # Expansions in other linear predictors cannot be compared.
    same <- map$same_predictors %||% TRUE
    correction <- record$correction
    correction$gradient <- map_sums(correction$gradient, map)
    list(
      subsample = if (same) sample else no_subsample, correction = correction,
      error = pick(record$error, map$from)
    )
  },
  recentre = function(record, centre) {
    correction <- record$correction
    correction$gradient <- correction$gradient -
      (centre - record$centre) * correction$gradient[anchors(record)]
    list(correction = correction)
  },
  merge = function(record, other) {
    sample <- joined_samples(record$subsample, other$subsample)
    list(
      subsample = thinned(sample, Inf),
      correction = Map(`+`, record$correction, other$correction)
    )
  },
  # There is no correction while only one class has been seen.
  flip = function(record, mirror) {
    sample <- record$subsample
    if (length(sample$rows)) {
      sample$rows <- lapply(sample$rows, flipped_block)
      sample$notes$slope <- -sample$notes$slope
      sample$notes$eta <- mirror(zeros(record))[1] - sample$notes$eta +
        2 * stacked(sample$rows, "offset")
    }
    list(subsample = sample)
  },
  migrate = function(record, from) {
    new <- subsample_part$new(record)
    if (from < 4) replace(new, "warned", isTRUE(record$warned))
  },
  ignores = c("admit", "absorb"), loose = "subsample"
)

no_subsample <- list(
  rows = list(), notes = list(), threshold = 0, seen = 0, risk = 0
)

#' The number of rows in the subsample
#' @param record Record.
#' @noRd
sampled_rows <- function(record) length(record$subsample$notes$size)

#' The inverse of each sampled row's chance, after any calibration
#' @param record Record.
#' @noRd
sampling_weights <- function(record) {
  sample <- record$subsample
  pmax(c(sample$threshold / sample$notes$size) / sample$excess %||% 1, 1)
}

#' A record whose sampled rows have their weights divided, while it is corrected
#' @param record Record.
#' @param excess Double vector, or `NULL` to undo that.
#' @noRd
with_calibration <- function(record, excess) {
  record$subsample$excess <- excess
  record
}

#' Two samples of different rows as one, which has yet to be thinned
#' @param first,second Subsamples.
#' @noRd
joined_samples <- function(first, second) {
  notes <- Filter(length, list(first$notes, second$notes))
  list(
    rows = Reduce(\(x, y) hold_block(x, y, TRUE), second$rows, first$rows),
    notes = as.list(Reduce(\(x, y) Map(rbind, x, y), notes)),
    threshold = max(first$threshold, second$threshold),
    seen = first$seen + second$seen, risk = first$risk + second$risk
  )
}

#' The threshold that leaves at most some rows, and room for the next few
#' @param priority Double vector.
#' @param threshold Number, the threshold so far.
#' @param most Number of rows.
#' @noRd
raised_threshold <- function(priority, threshold, most) {
  if (sum(priority > threshold) <= most) {
    return(threshold)
  }
  first_out <- floor(tuning$refill * most) + 1
  -sort(-priority, partial = first_out)[first_out]
}

#' A subsample without the rows below its threshold, and with at most some
#' @param sample Subsample.
#' @param most Number of rows.
#' @inheritParams join_blocks
#' @noRd
thinned <- function(sample, most, engine = no_engine) {
  priority <- c(sample$notes$priority)
  sample$threshold <- raised_threshold(priority, sample$threshold, most)
  if (!all(priority > sample$threshold)) {
    taken <- take_rows(sample$rows, which(priority > sample$threshold), engine)
    sample$rows <- taken$blocks
    sample$notes <- lapply(sample$notes, column_rows, taken$rows)
  }
  sample
}

#' Offer some released rows to the subsample
#'
#' Half of the sample is drawn by weight alone, since an error may come where
#' none was feared. The other half goes by the root of the risk.
#' @param record Record.
#' @param rows List of blocks. A row with no weight is never drawn.
#' @param risk Double vector, one for each row.
#' @param expansions Function of some blocks and the positions of their rows,
#'   which gives the notes of their expansions.
#' @param most Number of rows that the subsample may have.
#' @noRd
with_sampled <- function(record, rows, risk, expansions, most) {
  old <- record$subsample
  found <- .Call(C_priorities, list(
    engine = no_engine, weights = stacked(rows, "weights"), risk = risk,
    mean_weight = mean_weight(record), threshold = old$threshold,
    seen = old$seen, total = old$risk
  ))
  new <- replace(no_subsample, c("seen", "risk"), found$offered)
  new$threshold <- raised_threshold(
    c(old$notes$priority, found$priority), old$threshold, most
  )
  passing <- found$rows[found$priority > new$threshold]
  if (length(passing)) {
    drawn <- take_rows(rows, passing, engine_of(record))
    at <- match(drawn$rows, found$rows)
    own <- list(size = found$size[at], priority = found$priority[at])
    new$rows <- drawn$blocks
    new$notes <- lapply(c(own, expansions(drawn$blocks, drawn$rows)), as.matrix)
  }
  record$subsample <- thinned(joined_samples(old, new), most, engine_of(record))
  record
}

#' A record whose subsample has at most some rows
#' @param record Record.
#' @param most Number of rows.
#' @noRd
with_fewer_sampled <- function(record, most) {
  record$subsample <- thinned(record$subsample, most)
  record
}

#' Lower the weight of the subsample and its correction, as of the released rows
#' @param record Record.
#' @param weight Number.
#' @noRd
with_sample_weight <- function(record, weight) {
  lighter <- subsample_part$discount(record, weight)
  replace(record, names(lighter), lighter)
}

#' A record with no subsample
#' @param record Record.
#' @noRd
without_subsample <- \(record) replace(record, "subsample", list(no_subsample))

#' Replace the correction, in the summary too
#' @param record Record.
#' @param gradient Double vector.
#' @param constant Number.
#' @noRd
with_correction <- function(record, gradient = zeros(record), constant = 0) {
  old <- record$correction
  record$correction <- list(gradient = gradient, constant = constant)
  with_linear_term(record, gradient - old$gradient, constant - old$constant)
}

#' Note the error that is left in some coefficients; the others have none
#' @param record Record.
#' @param columns Integer vector.
#' @param error Double vector.
#' @noRd
with_error <- function(record, columns, error) {
  all <- zeros(record)
  all[columns] <- error
  record$error <- all
  record
}

#' Note that the user has been warned of that error
#' @param record Record.
#' @noRd
having_warned <- function(record) replace(record, "warned", TRUE)
