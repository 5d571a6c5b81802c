# Fits whose factors have different baselines have different columns. On the
# rows that a fit has seen, the new columns are a linear function of the old:
# Z_new = Z_old M. So Hess becomes M' Hess M.

#' The matrix M, found from made-up rows with all of a record's levels
#' @param record Record.
#' @param design Design.
#' @noRd
column_map <- function(record, design) {
  old <- record$design
  coded <- function(own, probe = probe_frame(old)) {
    for (name in names(own$levels)) {
      probe[[name]] <- factor(probe[[name]], own$levels[[name]])
    }
    x <- coded_matrix(probe, own, own$terms, "...")
    list(
      x = cbind(rep(record$intercept, nrow(probe)), x$x),
      at = c(1, 1 + match(x$keys, own$keys))
    )
  }
  from <- coded(old)
  to <- coded(design)
  block <- round(qr.coef(qr(from$x), to$x))
  block[is.na(block)] <- 0
  block[1, 1] <- 1
  if (max(abs(from$x %*% block - to$x)) > 1e-8) {
    abort(
      "merge", "The fits' factors have different baselines, and the formula ",
      "does not allow one to be written in terms of the other."
    )
  }
  cells <- which(block != 0, arr.ind = TRUE)
  Matrix::sparseMatrix(
    c(from$at[cells[, 1]], 1 + match(old$plain, old$keys)),
    c(to$at[cells[, 2]], 1 + match(old$plain, design$keys)),
    x = c(block[cells], rep(1, length(old$plain))),
    dims = 1 + c(length(old$keys), length(design$keys))
  )
}

#' A model frame with every combination of levels that a term has
#' @param design Design.
#' @noRd
probe_frame <- function(design) {
  incidence <- attr(design$terms, "factors") > 0
  counts <- lengths(design$levels)[names(design$prototype)]
  counts[is.na(counts)] <- 1
  counts[c(FALSE, design$types == "logical")] <- 2
  cells <- max(apply(incidence, 2, function(used) prod(counts[used])))
  # Enough random rows to miss none of them, whatever the seed.
  n <- ceiling(4 * length(design$keys) + cells * (log(cells) + 25))
  frame <- design$prototype[rep(NA_integer_, n), , drop = FALSE]
  keeping_random_state({
    set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
    for (name in names(design$types)) {
      x <- frame[[name]]
      frame[[name]] <- switch(design$types[[name]],
        categorical = sample(design$levels[[name]], n, replace = TRUE),
        logical = stats::runif(n) < 0.5,
        structure(stats::rnorm(length(x)), dim = dim(x), dimnames = dimnames(x))
      )
    }
  })
  frame
}
