# Fits whose factors have different baselines have different columns. On the
# rows that a fit has seen, the new columns are a linear function of the old:
# Z_new = Z_old M. So Hess becomes M' Hess M.

#' The matrix M, found from made-up rows with all of a record's levels
#' @param record Record.
#' @param design Design.
#' @param places Integer vector, the `from` of the Map.
#' @returns Sparse matrix; `NULL` if there is none that also gives the squares
#'   of the new columns, as their moments need.
#' @noRd
column_map <- function(record, design, places) {
  old <- record$design
  made_up <- old
  for (name in names(which(lengths(old$levels) == 0))) {
    made_up$levels[[name]] <- c(design$levels[[name]], "")[1] # all were missing
  }
  coded <- function(own) {
    probe <- code_levels(probe_frame(made_up), own, own$from_file)$frame
    if (!is.null(own$impute)) {
      probe <- filled_frame(probe, own, old$impute$fills)
    }
    at <- which(!column_terms(own) %in% own$plain)
    own$plain <- character()
    own$places <- utils::tail(own$places, length(own$products))
    x <- built(coded_rows(probe, lay_out(own), dense = TRUE))
    list(x = cbind(rep(record$intercept, nrow(x)), x), at = c(1, 1 + at))
  }
  from <- coded(old)
  to <- coded(design)
  block <- round(qr.coef(qr(from$x), to$x))
  block[is.na(block)] <- 0
  block[1, 1] <- 1
  gaps <- c(from$x %*% block - to$x, from$x^2 %*% block - to$x^2)
  if (max(abs(gaps)) > 1e-8) {
    return(NULL)
  }
  cells <- which(block != 0, arr.ind = TRUE)
  plain <- 1 + design$first[seq_along(design$plain)]
  Matrix::sparseMatrix(
    c(from$at[cells[, 1]], places[plain]), c(to$at[cells[, 2]], plain),
    x = c(block[cells], rep(1, length(plain))),
    dims = 1 + c(old$width, design$width)
  )
}

#' A model frame with every combination of levels that a term has
#' @param design Design.
#' @noRd
probe_frame <- function(design) {
  cells <- max(vapply(design$products, function(product) {
    levels <- lapply(product$variables, levels_of, design = design)
    prod(pmax(lengths(levels), 1) + product$variables %in% design$impute$gaps)
  }, 0))
  # Enough random rows to miss none of them, whatever the seed.
  n <- ceiling(4 * design$width + cells * (log(cells) + 25))
  frame <- frame_rows(design$prototype, rep(NA_integer_, n))
  keeping_random_state({
    set.seed(1, "Mersenne-Twister", "Inversion", "Rejection")
    for (name in names(design$types)) {
      x <- frame[[name]]
      frame[[name]] <- switch(design$types[[name]],
        categorical = addNA(sample(design$levels[[name]], n, TRUE), TRUE),
        logical = stats::runif(n) < 0.5,
        structure(stats::rnorm(length(x)), dim = dim(x), dimnames = dimnames(x))
      )
    }
    with_probe_gaps(frame, design)
  })
}
