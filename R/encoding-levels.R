# Factor levels. Under treatment contrasts, a new level only adds columns, and
# they were zero in every row so far. So the summaries stay exact.

#' Code a variable by the known levels, and then any new ones
#' @param x Atomic vector, with no missing values.
#' @param levels Character vector.
#' @param loose Flag: whether a file was or is read, which trims its cells.
#' @param index An index from src/glue_levels.c. One that has had the first of
#'   these levels hashes only the others.
#' @returns List of the integer `codes`, and the `new` levels.
#' @noRd
match_levels <- function(x, levels, loose, index = .Call(C_level_index)) {
  if (is.factor(x) && identical(levels(x), levels)) {
    return(list(codes = as.integer(x)))
  }
  if (is.character(x)) {
    return(match_labels(x, levels, loose, index, sorted = TRUE))
  }
  if (is.factor(x)) {
    used <- tabulate(x, nlevels(x)) > 0
    found <- match_labels(levels(x)[used], levels, loose, index, sorted = FALSE)
    return(list(codes = found$codes[pmax(cumsum(used), 1)][x], new = found$new))
  }
  distinct <- unique(x)
  found <- match_labels(as.character(distinct), levels, loose, index, TRUE)
  list(codes = found$codes[match(x, distinct)], new = found$new)
}

#' The same for labels
#' @param labels Character vector.
#' @param sorted Flag: whether to sort the new levels; by their bytes, if many.
#' @inheritParams match_levels
#' @noRd
match_labels <- function(labels, levels, loose, index, sorted) {
  levels <- as.character(levels)
  codes <- .Call(C_find_levels, labels, levels, index)
  if (!anyNA(codes)) {
    return(list(codes = codes))
  }
  unknown <- which(is.na(codes))
  others <- unique(labels[unknown])
  known <- .Call(C_find_levels, respelt(others), levels, index)
  odd <- .Call(C_odd_strings, others) # which may be in another encoding
  if (length(odd)) {
    known[odd] <- data.table::chmatch(others[odd], levels)
  }
  if (loose) {
    known[is.na(known)] <- match(trim(others[is.na(known)]), trim(levels))
  }
  new <- others[is.na(known)]
  if (sorted) {
    new <- sort(new, method = if (length(new) > 1000) "radix" else "shell")
  }
  known[is.na(known)] <- length(levels) + match(others[is.na(known)], new)
  codes[unknown] <- known[match(labels[unknown], others)]
  list(codes = codes, new = new)
}

#' `match_levels()`, where a missing value has no code
#' @inheritParams match_levels
#' @param ... For `match_levels()`.
#' @noRd
match_present <- function(x, ...) {
  if (!has_gaps(x)) {
    return(match_levels(x, ...))
  }
  present <- !is.na(x)
  found <- match_levels(x[present], ...)
  found$codes <- replace(rep(NA_integer_, length(x)), present, found$codes)
  found
}

#' Labels as R would write the same values in another storage
#' @param labels Character vector.
#' @noRd
respelt <- function(labels) {
  round <- grep("^-?[0-9]+000$|^-?[0-9.]+e\\+[0-9]+$", labels, perl = TRUE)
  labels[round] <- vapply(labels[round], function(label) {
    long <- endsWith(label, "000")
    format(as.double(label), scientific = long, digits = 15)
  }, "")
  logical <- which(labels %in% c("FALSE", "TRUE"))
  replace(labels, logical, substr(labels[logical], 1, 1))
}

#' Turn a frame's categorical variables into codes
#' @param frame Frame.
#' @param design Design.
#' @param from_file Flag: whether the batch is from a file.
#' @returns List of the `frame`, and the `new` levels of those that have any.
#' @noRd
code_levels <- function(frame, design, from_file) {
  loose <- isTRUE(from_file != design$from_file)
  # The latest design's indexes are kept for its next batch.
  process$indexes <- lapply(seq_along(design$levels), function(k) {
    process$indexes[k][[1]] %||% .Call(C_level_index)
  })
  found <- Map(
    if (is.null(design$impute)) match_levels else match_present,
    .subset(frame, names(design$levels)), design$levels, loose, process$indexes
  )
  list(
    frame = replace_columns(frame, names(found), lapply(found, `[[`, "codes")),
    new = Filter(length, lapply(found, `[[`, "new"))
  )
}

#' Refuse other levels of a factor whose contrasts depend on all of them
#' @param design Design.
#' @param levels Named list of character vectors, for some of its factors.
#' @param where Number, the batch; or string, the argument.
#' @noRd
check_growth <- function(design, levels, where) {
  for (name in intersect(names(levels), names(design$matrices))) {
    abort_data(
      where, "column", "has other levels of ", ticked(name), ", such as ",
      ticked(utils::tail(levels[[name]], 1)),
      ", but its contrasts depend on all of them.",
      hint = "Declare them in the first batch, or use an unordered factor."
    )
  }
}

#' A design with more levels, or with them in another order
#' @inheritParams check_growth
#' @noRd
with_levels <- function(design, levels, where) {
  check_growth(design, levels, where)
  design$levels[names(levels)] <- levels
  design$room <- NULL
  lay_out(design)
}

#' Refuse a factor whose levels all but never repeat
#'
#' However long the tail of a true category, its commonest levels soon do.
#' @param frame Frame, with integer codes.
#' @param counts Named integer vector, the levels of the factors to look at.
#' @param earlier Number of rows before this batch.
#' @param where Number, the batch.
#' @noRd
check_identifiers <- function(frame, counts, earlier, where) {
  rows <- earlier + nrow(frame)
  for (name in names(counts)[rows >= 100 & counts >= 0.999 * rows]) {
    distinct <- length(unique(frame[[name]])) >= 0.999 * nrow(frame)
    if (distinct && counts[[name]] <= 1.05 * rows) {
      abort_data(
        where, "column", "has ", counted(counts[[name]], "level"), " of ",
        ticked(name), " in ", counted(rows, "row"),
        " so far: it looks like an identifier.",
        hint = paste0(
          "Leave it out, as in `y ~ . - ", backticked(name),
          "`, or declare its levels in a factor."
        )
      )
    }
  }
}
