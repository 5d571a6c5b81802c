# Systematic samples of a source's rows, for a pilot; and the cutting and
# joining of batches. A sample has the `total` rows that it stands for.

#' Evenly spread positions, which no period in the rows can lock on to
#' @param total,count Numbers.
#' @returns Ascending double vector, above 0 and at most `total`.
#' @noRd
spread_over <- function(total, count) {
  k <- seq_len(count)
  (k - (k^2 * (sqrt(5) - 1) / 2) %% 1) * total / count
}

#' The numbers of some rows that are spread in that way; all, if they are few
#' @inheritParams spread_over
#' @noRd
spread_rows <- function(total, count) {
  if (count >= total) {
    return(seq_len(total))
  }
  unique(ceiling(spread_over(total, count)))
}

#' Some rows from all over a data frame, with its `total`
#' @param data Data frame.
#' @param count Number.
#' @param total Number of rows that it stands for.
#' @param also Integer vector, rows `added` last, only for their levels.
#' @noRd
sample_rows <- function(data, count, total = nrow(data), also = NULL) {
  rows <- c(spread_rows(nrow(data), count), also)
  structure(batch_slice(data, rows), total = total, added = length(also))
}

#' Some rows of a batch, which keep a file's `spellings` of missing values
#' @param batch Data frame.
#' @param rows Integer vector.
#' @noRd
batch_slice <- function(batch, rows) {
  structure(frame_rows(batch, rows), spellings = attr(batch, "spellings"))
}

#' The first rows of a `batch`, and any `rest`
#' @param batch Any object; only a data frame is cut.
#' @param size Number of rows.
#' @noRd
cut_after <- function(batch, size) {
  if (!is.data.frame(batch) || nrow(batch) <= size) {
    return(list(batch = batch))
  }
  list(
    batch = batch_slice(batch, seq_len(size)),
    rest = batch_slice(batch, (size + 1):nrow(batch))
  )
}

#' How many of a sample's rows stand for the source
#' @param sample Data frame.
#' @noRd
fair_rows <- function(sample) nrow(sample) - sum(attr(sample, "added"))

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
  samples <- Map(function(x, count) {
    batch_slice(x, spread_rows(fair_rows(x), count))
  }, samples, ceiling(counts))
  structure(
    stack_frames(samples),
    total = sum(totals),
    spellings = if (!is.null(attr(samples[[1]], "spellings"))) list()
  )
}

#' A sample of a source that can only be read from end to end
#' @param source Source, which is closed here.
#' @param wanted Function from rows and columns to the rows wanted.
#' @noRd
sample_by_reading <- function(source, wanted) {
  on.exit(source$close())
  samples <- list()
  rows <- pooled <- 0
  while (!is.null(batch <- source$read())) {
    rows <- rows + nrow(batch)
    share <- wanted(rows, row_cells(batch)) / max(rows, 1)
    count <- ceiling(nrow(batch) * share)
    samples <- c(samples, list(sample_rows(batch, count)))
    if (rows > 4 * pooled) {
      samples <- list(pool_samples(samples, wanted))
      pooled <- rows
    }
  }
  pool_samples(samples, wanted)
}

#' Data frames end to end, in the columns that they share; `NULL` for none
#' @param frames List of data frames.
#' @noRd
stack_frames <- function(frames) {
  if (length(frames) < 2) {
    return(frames[1][[1]])
  }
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
