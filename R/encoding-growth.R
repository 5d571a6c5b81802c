# How a design's columns change with its levels, as a Map (base-map.R).
#
# To give a fit more columns is to copy its sums. So a factor that grows in a
# wide design gets `room` for a quarter more levels, and the next new ones only
# take names. Spare columns are all zero and have no name. They are trimmed off
# before anything but an update reads the fit.

#' The Map that gives a record's design more levels
#' @param record Record.
#' @param levels Named list of character vectors: the old levels, then the new.
#' @param where Number, the batch.
#' @noRd
growth_map <- function(record, levels, where) {
  old <- record$design
  if (isTRUE(all(lengths(levels) <= c(old$room, NA)[names(levels)]))) {
    old$levels[names(levels)] <- levels
    return(named_map(old, record$columns))
  }
  exact <- with_levels(old, levels, where)
  roomy <- exact
  growing <- union(names(old$room), names(levels))
  roomy$room <- vapply(exact$levels[growing], \(x) floor(1.25 * length(x)), 0)
  worthwhile <- exact$width > 256 && is_sparse(exact) &&
    supports(record, "working sets")
  roomy <- if (worthwhile) tryCatch(lay_out(roomy), adiht_error = \(e) NULL)
  fitting <- function(design) {
    storage_bytes(design$width, record) <= record$control$max_memory
  }
  affordable <- !is.null(roomy) && (fitting(roomy) || !fitting(exact))
  level_map(record, if (affordable) roomy else exact, appended = TRUE)
}

#' The Map that takes off a record's spare columns; `NULL` if it has none
#' @param record Record.
#' @noRd
trimming_map <- function(record) {
  if (!is.null(record$design$room)) {
    level_map(record, with_levels(record$design, list(), "..."), TRUE)
  }
}

#' The Map to a design with more levels, or with them in another order
#' @param record Record.
#' @param new Design.
#' @param appended Flag: whether the old levels are known to come first.
#' @noRd
level_map <- function(record, new, appended = FALSE) {
  old <- record$design
  from <- rep(NA_real_, new$width)
  plain <- match(new$plain, old$plain)
  from[new$first[seq_along(plain)]] <- old$first[plain]
  before <- match(names(new$products), names(old$products))
  for (k in which(!is.na(before))) {
    product <- new$products[[k]]
    places <- if (appended) {
      lapply(suffix_counts(product, old), seq_len)
    } else {
      Map(match, suffixes(product, new), suffixes(product, old))
    }
    strides <- cumprod(c(1, old$widths[[before[k]]]))[seq_along(places)]
    steps <- Map(
      function(place, by, width) by * (place[seq_len(width)] - 1),
      places, strides, new$widths[[k]]
    )
    from[product_columns(new, k)] <-
      old$first[length(old$plain) + before[k]] +
      crossed(steps, `+`)
  }
  known <- if (is.null(old$room) && is.null(new$room)) {
    replace(record$columns[from], is.na(from), "")
  }
  c(list(from = as.integer(c(1, 1 + from))), named_map(new, known))
}

#' A Map that moves no column, but names those that are new
#' @param design Design.
#' @param columns Character vector, blank for new columns; or `NULL` if all are.
#'   It is not read if the design has spare columns.
#' @noRd
named_map <- function(design, columns = NULL) {
  if (is.null(design$room)) {
    columns <- columns %||% character(design$width)
    new <- which(!nzchar(columns))
    columns[new] <- names_at(design, new)
    columns <- complete_names(columns, design$width)
  } else {
    columns <- lazy_names(design$width, namer_of(design))
  }
  list(
    design = design, width = used_width(design), columns = columns,
    keep = if (length(design$kept_terms)) {
      is_used(design, seq_len(design$width)) &
        column_terms(design) %in% design$kept_terms
    }
  )
}

#' A function that names some columns of a design, and leaves spare ones blank
#' @param design Design.
#' @noRd
namer_of <- function(design) {
  force(design)
  function(columns) {
    used <- is_used(design, columns)
    replace(character(length(used)), used, names_at(design, columns[used]))
  }
}

#' Which of some columns of a design are not spare
#' @param design Design.
#' @param columns Integer vector.
#' @noRd
is_used <- function(design, columns) {
  used <- rep(TRUE, length(columns))
  for (k in seq_along(design$products)[!is.null(design$room)]) {
    widths <- design$widths[[k]]
    at <- columns - design$first[length(design$plain) + k] + 1
    own <- which(at >= 1 & at <= prod(widths))
    counts <- suffix_counts(design$products[[k]], design)
    used[own] <- colSums(t(arrayInd(at[own], widths)) > counts) == 0
  }
  used
}

#' The number of those
#' @param design Design.
#' @noRd
used_width <- function(design) {
  if (is.null(design$room)) {
    return(design$width)
  }
  counts <- lapply(design$products, suffix_counts, design)
  length(design$plain) + sum(vapply(counts, prod, 0))
}

#' The number of a record's columns that are not spare
#' @param record Record.
#' @noRd
used_count <- function(record) {
  design <- record$design
  if (is.null(design$room)) length(record$columns) else used_width(design)
}
