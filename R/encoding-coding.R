# From a frame to its design matrix, with no dummies built on the way. The C
# side is in src/coder.h. A Product is a term other than a numeric column on its
# own: see encoding-layout.R. It is coded in pieces, each of which gives a row
# at most one entry: a `value`, in the column `first` + `at` - `least`.

#' The design matrix of a frame, as coded rows
#' @param frame Frame, whose categorical variables are integer codes.
#' @param design Design.
#' @param dense Flag: whether it must be dense.
#' @noRd
coded_rows <- function(frame, design, dense = FALSE) {
  entries <- row_entries(design)
  sparse <- !dense && is_sparse(design, entries)
  cells <- as.double(nrow(frame)) * if (sparse) entries else design$width
  check_limit(
    cells, "cells", "A batch would have", "cell", "Use smaller batches.",
    also = "memory"
  )
  plain <- seq_along(design$plain)
  pieces <- Map(
    product_pieces, design$products, design$widths,
    design$first[length(plain) + seq_along(design$products)],
    MoreArgs = list(frame = unclass(frame), design = design)
  )
  gather <- function(name) do.call(c, lapply(unname(pieces), `[[`, name))
  structure(class = "adiht_coded", list(
    n = nrow(frame), p = design$width, sparse = sparse,
    first = as.integer(c(design$first[plain], gather("first"))),
    at = c(vector("list", length(plain)), gather("at")),
    least = c(integer(length(plain)), gather("least")),
    value = c(.subset(frame, design$plain), gather("value"))
  ))
}

#' Whether few enough of a design's entries can be non-zero to store only those
#' @param design Design.
#' @param entries Number, from `row_entries()`.
#' @noRd
is_sparse <- function(design, entries = row_entries(design)) {
  design$width > max(5 * entries, 64)
}

#' The most entries of a row that can be non-zero
#' @param design Design.
#' @noRd
row_entries <- function(design) {
  entries <- Map(function(product, widths) {
    coded <- product$variables %in% names(design$contrasts) &
      (product$full | !product$variables %in% names(design$matrices))
    prod(widths[!coded])
  }, design$products, design$widths)
  sum(length(design$plain), unlist(entries))
}

#' The pieces of one Product
#' @param product Product.
#' @param widths Integer vector, the columns of each of its variables.
#' @param first Number, its first column.
#' @inheritParams design_matrix
#' @noRd
product_pieces <- function(product, widths, first, frame, design) {
  at <- NULL
  value <- list(NULL)
  stride <- 1L
  least <- 0L
  for (k in seq_along(widths)[all(widths > 0)]) {
    name <- product$variables[k]
    x <- frame[[name]]
    if (!is.null(levels_of(design, name))) {
      code <- if (is.logical(x)) x + 1L else x
      x <- if (!product$full[k]) design$matrices[[name]][code, , drop = FALSE]
      if (anyNA(x)) x[is.na(code), ] <- 0 # a missing category
    }
    if (is.null(x)) {
      least <- 2L - product$full[k]
      if (length(widths) > 1) {
        code <- replace(code, code < least, NA) - least
        code <- (at %||% 0L) + stride * code
        least <- 0L
      }
      at <- code
    } else {
      columns <- if (NCOL(x) == 1) list(x) else asplit(unclass(x), 2)
      value <- crossed(list(value, lapply(columns, as.double)), function(a, b) {
        Map(function(a, b) if (is.null(a)) b else a * b, a, b)
      })
      first <- crossed(list(first, stride * (seq_along(columns) - 1)), `+`)
    }
    stride <- stride * widths[[k]]
  }
  if (all(widths > 0)) {
    list(
      first = first, at = rep(list(at), length(value)),
      least = rep(least, length(value)), value = value
    )
  }
}
