#' Merge fits to different rows
#'
#' The summaries are sums, so fits to separate parts of the data can be added.
#' `adiht_merge()` adds them, pools any raw rows, and solves again. For the
#' gaussian family the result is that of a single stream.
#'
#' The fits must have the same family, formula and settings, and no `schedule`.
#' Columns are aligned by name, and factors get the levels of all the fits, with
#' the first fit's baseline. A basis such as `poly()` must be the same in all,
#' which [adiht_shards()] sees to. Nothing can tell whether two fits share rows,
#' and shared rows count twice.
#'
#' @param ... Fits from [adiht()], or one list of them. They are not changed.
#' @returns A new fit. Its history is that of each fit in turn, and then a batch
#'   of no rows for the merge.
#' @examples
#' halves <- split(quakes, rep(1:2, 500))
#' adiht_merge(lapply(halves, function(half) adiht(mag ~ ., half)))
#' @export
adiht_merge <- function(...) {
  fits <- gather_fits(...)
  records <- lapply(unname(fits), read_record)
  used <- vapply(records, `[[`, 0, "nobs") > 0
  if (!any(used)) {
    return(adiht_copy(fits[[1]]))
  }
  for (k in which(used)) {
    check_mergeable(records[used][[1]], records[[k]], k, fits)
  }
  design <- common_design(records[used])
  total <- NULL
  for (fit in fits[used]) {
    part <- align(read_record(fit), fit$state, design)
    total <- if (is.null(total)) part else add_fits(total, part)
  }
  solve_merged(total)
}

#' The fits, whether given one by one or in a list
#' @param ... As for [adiht_merge()].
#' @noRd
gather_fits <- function(...) {
  fits <- list(...)
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    fits <- fits[[1]]
  }
  if (length(fits) == 0) {
    abort("argument", "There are no fits to merge.")
  }
  fits
}

#' Refuse a fit that cannot be added to the first
#' @param first,record Records.
#' @param k Number, the position of `record`.
#' @param fits List of all the fits.
#' @noRd
check_mergeable <- function(first, record, k, fits) {
  refuse <- function(...) abort("merge", "Fit ", k, " ", ...)
  if (!is.null(record$control$schedule)) {
    refuse("follows a `schedule`, and Algorithm 1 has no merge.")
  }
  if (any(vapply(fits[seq_len(k - 1)], identical, NA, fits[[k]]))) {
    refuse("was given twice, so its rows would count twice.")
  }
  aspects <- function(record) {
    design <- record$design
    c(record[c("intercept", "tune", "penalties")], list(
      family = rapply(list(unclass(record$family)), deparse, how = "unlist"),
      sandwich = record$meat, forget = record$control$forget,
      offset = record$has_offset, storage = is.null(record$working),
      "first level of the response" = record$classes[1],
      "formula, or its frozen bases" = list(
        labels(design$terms), attr(design$terms, "predvars"), design$types,
        design$contrasts
      ),
      columns = sort(if (has_formula(record)) design$plain else record$columns)
    ))
  }
  differs <- !mapply(identical, aspects(first), aspects(record))
  if (any(differs)) {
    refuse("differs from the first in its ", names(which(differs))[1], ".")
  }
}

#' The first record's design, with the levels of all
#' @param records List of records.
#' @noRd
common_design <- function(records) {
  design <- records[[1]]$design
  if (!has_formula(records[[1]])) {
    return(c(design, list(columns = records[[1]]$columns)))
  }
  levels <- Reduce(
    function(all, record) Map(union, all, record$design$levels), records,
    design$levels
  )
  differ <- Reduce(`|`, lapply(records, function(record) {
    !as.logical(Map(identical, levels, record$design$levels))
  }))
  with_levels(design, levels[differ], "...")
}

#' A copy of a fit, with the columns of a design
#' @param record Record.
#' @param state External pointer, which is not changed.
#' @param design Design.
#' @returns List of a new `record` and `state`.
#' @noRd
align <- function(record, state, design) {
  if (!has_formula(record)) {
    from <- c(1, 1 + match(design$columns, record$columns))
    return(rearrange(record, state, from))
  }
  baselines <- function(design) lapply(design$levels, `[`, 1)
  if (identical(baselines(record$design), baselines(design))) {
    return(widen(record, state, design))
  }
  recode(record, state, design)
}

#' Add one aligned fit to another
#' @param total,part Lists of a `record` and a `state`; both are used up.
#' @noRd
add_fits <- function(total, part) {
  moments <- .Call(C_moments, list(
    engine = engine(total$record), other = part$record$moments,
    past = total$record$moments, discount = 1, keep = total$record$keep,
    intercept = total$record$intercept
  ))
  pooled <- total$record
  pooled$moments <- moments[names(pooled$moments)]
  centre <- column_centres(pooled)
  both <- common_working_set(lapply(list(total, part), moved_to, centre))
  record <- both[[1]]$record
  other <- both[[2]]$record
  record$moments <- pooled$moments

  # Each summary is a quadratic, which can be written about any origin.
  at <- lapply(both, function(one) {
    expand(surrogate(one$record, one$state, list()), record$beta)
  })
  record$past <- list(
    inter = at[[1]]$gradient + at[[2]]$gradient, origin = record$beta,
    constant = at[[1]]$value + at[[2]]$value, discount = 1,
    tally = record$past$tally + other$past$tally,
    surprise = record$past$surprise + other$past$surprise
  )
  add_sums(add_counts(record, other), both[[1]]$state, both[[2]])
}

#' Move a fit's centres, and apply its pending discount, in place
#' @param one List of a `record` and a `state`.
#' @param centre Double vector.
#' @noRd
moved_to <- function(one, centre) {
  change <- fold(one$record, one$state, 0, centre, one$record$past$origin)
  commit(as_fit(one$state), change)
  list(record = change$record, state = one$state)
}

#' Add up all that two records count
#' @param record,other Records.
#' @noRd
add_counts <- function(record, other) {
  for (entry in log_entries(other$history)) {
    entry[c(1, 3)] <- entry[c(1, 3)] + c(record$batches, record$nobs)
    record$history <- log_append(record$history, entry)
  }
  sums <- c("batches", "updates", "nobs", "dropped", "exposure", "likelihood")
  record[sums] <- Map(`+`, record[sums], other[sums])
  record$held <- c(record$held, other$held)
  record["classes"] <- list(union(record$classes, other$classes))
  if (!is.null(record$tuner) && !is.null(other$tuner)) {
    record$tuner$loss <- record$tuner$loss + other$tuner$loss
    record$tuner$stale <- Inf
  }
  record
}

#' Solve the sum of some fits
#' @param total List of a `record` and a `state`.
#' @noRd
solve_merged <- function(total) {
  record <- total$record
  record["guide"] <- list(NULL)
  record$batches <- record$batches + 1
  record$unsearched <- record$nobs
  fit <- as_fit(total$state)
  change <- conclude(record, total$state, safe = FALSE)
  change$record <- note_history(change$record, 0, NA)
  commit(fit, change)
  warn_if_new(record, change$record)
  fit
}
