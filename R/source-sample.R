# Samples of a source's rows, for a pilot.

#' Evenly spread positions, which no period in the rows can lock on to
#' @param total,count Numbers.
#' @returns Ascending double vector, above 0 and at most `total`.
#' @noRd
spread_over <- function(total, count) {
  k <- seq_len(count)
  (k - (k^2 * (sqrt(5) - 1) / 2) %% 1) * total / count
}

#' Some rows from all over a data frame, with its `total`
#' @param data Data frame.
#' @param count Number.
#' @param total Number of rows that it stands for.
#' @param also Integer vector, more rows, which go last and are `unfair`.
#' @noRd
sample_rows <- function(data, count, total = nrow(data), also = NULL) {
  rows <- seq_len(nrow(data))
  if (count < nrow(data)) {
    rows <- unique(ceiling(spread_over(nrow(data), count)))
  }
  structure(
    frame_rows(data, c(rows, also)),
    total = total, unfair = length(also), spellings = attr(data, "spellings")
  )
}

#' How many of a sample's rows stand for the source
#' @param sample Data frame.
#' @noRd
fair_rows <- function(sample) nrow(sample) - sum(attr(sample, "unfair"))

#' The cells in a row of a batch, of which a sparse matrix has its entries
#' @param batch Data frame.
#' @noRd
row_cells <- function(batch) {
  entries <- vapply(Filter(isS4, unclass(batch)), \(x) length(x@x), 0)
  length(batch) + sum(entries) / max(nrow(batch), 1)
}

#' Samples of several sources as one, each in proportion to its rows
#' @param samples List of data frames from `sample_rows()`, or `NULL`s.
#' @param wanted Function from rows and columns to the rows wanted.
#' @noRd
pool_samples <- function(samples, wanted) {
  samples <- Filter(NROW, samples)
  if (length(samples) < 2) {
    return(if (length(samples)) samples[[1]])
  }
  totals <- vapply(samples, attr, 0, "total")
  counts <- wanted(sum(totals), row_cells(samples[[1]])) * totals / sum(totals)
  samples <- lapply(samples, function(x) {
    structure(
      frame_rows(x, seq_len(fair_rows(x))), spellings = attr(x, "spellings")
    )
  })
  samples <- Map(sample_rows, samples, ceiling(counts))
  structure(
    stack_frames(samples),
    total = sum(totals),
    spellings = if (!is.null(attr(samples[[1]], "spellings"))) list()
  )
}

#' Data frames end to end, in the columns that they share
#' @param frames List of data frames.
#' @noRd
stack_frames <- function(frames) {
  names <- Reduce(intersect, lapply(frames, names))
  columns <- lapply(stats::setNames(nm = names), function(name) {
    stack_columns(lapply(frames, .subset2, name), name)
  })
  new_frame(columns, sum(vapply(frames, nrow, 0L)))
}

#' Pieces of a column end to end, in the class of the first that has values
#' @param parts List of columns.
#' @param name String.
#' @noRd
stack_columns <- function(parts, name) {
  if (are_alike(parts)) {
    return(unlist(parts, use.names = FALSE))
  }
  if (isS4(parts[[1]])) {
    ends <- c(0, max(vapply(parts, ncol, 0L)) - 1)
    return(do.call(rbind, lapply(parts, between_indices, ends)))
  }
  parts <- lapply(parts, unwrapped, labels = TRUE)
  if (all(vapply(parts, is.data.frame, NA))) {
    return(stack_frames(parts))
  }
  if (any(vapply(parts, is.list, NA))) {
    return(do.call(c, lapply(unname(parts), lapply, identity)))
  }
  like <- column_rows(Find(Negate(is_blank), parts) %||% NA, integer())
  x <- do.call(rbind, lapply(parts, function(x) {
    new_frame(list(x = as_argument(x, like, name, 1)), NROW(x))
  }))$x
  if (identical(class(like), "integer") &&
    all(x == round(x), abs(x) < 2^31, na.rm = TRUE)) {
    return(as.integer(x))
  }
  if (identical(levels(x), levels(like))) {
    attr(x, "contrasts") <- attr(like, "contrasts")
  }
  x
}

#' Whether some vectors are bare, and of one type
#' @param parts List.
#' @noRd
are_alike <- function(parts) {
  type <- typeof(parts[[1]])
  alike <- function(x) is.null(attributes(x)) && typeof(x) == type
  is.atomic(parts[[1]]) && all(vapply(parts, alike, NA))
}
