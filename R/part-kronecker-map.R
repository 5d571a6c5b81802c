# How the columns of a Kronecker design change, when the user's columns or the
# predictors of a row do: see part-kronecker.R.

#' The Map of the columns of Z, from that of the design
#' @param record Record.
#' @param base Map of the design, or `NULL` for the same.
#' @param plan Plan.
#' @param strata Integer vector, the columns of the design that code strata.
#' @noRd
kronecker_map <- function(record, base, plan, strata) {
  from <- base$from %||% seq_len(length(record$columns) + 1)
  new <- new_kronecker(plan, length(from) - 1, record$intercept, strata)
  old <- record$kronecker %||% list(source = 1, tag = NA)
  tag <- inherited_tags(record, new)
  map <- list(
    base = base, kronecker = new, from = kronecker_at(
      old, from[new$source], tag
    ),
    like = match(from[new$source], old$source),
    codes = if (plan$softmax) match(old$classes, plan$classes) - 1,
    replanned = is.null(base),
    same_predictors = identical(new$predictors, old$predictors),
    turned = isTRUE(baseline_of(old) != baseline_of(plan))
  )
  if (!is.null(base$mix)) {
    terms <- Matrix::summary(base$mix[, new$source, drop = FALSE])
    entries <- cbind(kronecker_at(old, terms$i, tag[terms$j]), terms$j, terms$x)
  } else if (map$turned) {
    # Each old coefficient is the new one less that of the old baseline.
    first <- kronecker_at(new, old$source, baseline_of(old))
    entries <- rbind(
      cbind(map$from, seq_along(map$from), 1),
      cbind(seq_along(first), first, -1)[-1, , drop = FALSE]
    )
  } else {
    return(map)
  }
  entries <- entries[!is.na(entries[, 1]), , drop = FALSE]
  c(map, list(mix = Matrix::sparseMatrix(
    entries[, 1], entries[, 2],
    x = entries[, 3], dims = c(length(old$source), length(new$source))
  )))
}

#' The same for the Map of a Shear, under any Plan or none
#' @inheritParams kronecker_map
#' @noRd
sheared_map <- function(record, base) {
  kronecker <- record$kronecker
  if (is.null(kronecker)) {
    return(base)
  }
  shear <- base$shear
  to <- which(kronecker$source %in% shear$to)
  at <- match(kronecker$source[to], shear$to)
  shear[c("to", "by", "old", "step")] <- list(
    to, kronecker_at(kronecker, shear$by[at], kronecker$tag[to]),
    shear$old[at], shear$step[at]
  )
  list(
    from = seq_along(kronecker$source), base = base, kronecker = kronecker,
    shear = shear
  )
}

#' The columns of Z that have some sources and tags; `NA` where there is none
#' @param kronecker Kronecker.
#' @param source Integer vector.
#' @param tag Character vector.
#' @noRd
kronecker_at <- function(kronecker, source, tag) {
  tags <- unique(kronecker$tag)
  key <- function(source, tag) source * length(tags) + match(tag, tags)
  match(key(source, tag), key(kronecker$source, kronecker$tag))
}

#' For each column of a new Kronecker, the old predictor that it starts from
#'
#' The intervals of a new TimeScale take after those in like places of the old.
#' The first class to join a lone one takes the place of the one that never
#' occurs.
#' @param record Record.
#' @param new Kronecker.
#' @noRd
inherited_tags <- function(record, new) {
  old <- record$kronecker$predictors
  if (identical(record$kronecker$classes, baseline_of(new)) && new$softmax) {
    return(replace(new$tag, new$predictor == 1, old))
  }
  if (new$softmax || has_past(record) || is.null(old)) {
    return(new$tag)
  }
  live <- new$predictor > 0
  places <- new$predictor[live] * length(old) / length(new$predictors)
  replace(new$tag, live, old[ceiling(places)])
}
