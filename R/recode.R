# Fits whose factors have different baselines have different columns. On the
# rows that a fit has seen, the new columns are a linear function of the old:
# Z_new = Z_old M. So Hess becomes M' Hess M.

#' A copy of a fit, for a design with other baselines
#' @param record Record.
#' @param state External pointer, which is not changed.
#' @param design Design.
#' @returns List of a new `record` and `state`.
#' @noRd
recode <- function(record, state, design) {
  if (!is.null(record$working)) {
    abort(
      "merge", "With a working set, the fits' factors need the same baselines.",
      hint = "Declare the levels, or use `adiht_shards()`."
    )
  }
  map <- column_map(record, design)
  copy <- rearrange(record, state, seq_along(record$beta))
  plain <- c(FALSE, record$design$terms_of %in% record$design$plain)
  copy <- moved_to(copy, record$centre * plain)
  record <- copy$record
  across <- function(x) as.vector(Matrix::crossprod(map, x))
  matrices <- lapply(stored_matrices(record), function(meat) {
    old <- stored_block(record, copy$state, seq_along(record$beta), meat)
    as.matrix(Matrix::crossprod(map, old %*% map))
  })
  from <- c(1, 1 + match(design$keys, record$design$keys))
  new <- select_columns(record, from)
  new[c("design", "columns")] <- list(design, design$columns)
  new$past$inter <- across(record$past$inter)
  new$moments <- recoded_moments(new$moments, record$moments, map)
  new$held <- lapply(record$held, function(block) {
    block$x <- as.matrix(cbind(1, block$x) %*% map[, -1, drop = FALSE])
    block
  })
  # Any coefficients with the same predictions will do.
  gram <- Matrix::tcrossprod(map)
  record["tuner"] <- list(NULL)
  same <- map_coefficients(record, function(beta) {
    drop(as.matrix(Matrix::crossprod(map, Matrix::solve(gram, beta))))
  })
  new[c("beta", "tuner")] <- list(same$beta, NULL)
  new$past$origin <- same$past$origin
  list(record = new, state = new_fit(new, matrices)$state)
}

#' The moments of the new columns
#'
#' A coded column is an indicator times some numbers, so its square obeys the
#' same linear relation as it does.
#' @param new,old Moments; `new` is right for the columns that both have.
#' @param map Sparse matrix M.
#' @noRd
recoded_moments <- function(new, old, map) {
  own <- seq_len(nrow(map))
  mixed <- which(
    Matrix::colSums(map != 0) > 1 | new$mean[seq_len(ncol(map))] == 0
  )
  raw <- cbind(old$mean, old$squares / old$weight + old$mean^2)[own, ]
  raw <- as.matrix(Matrix::crossprod(map[, mixed, drop = FALSE], raw))
  new$mean[mixed] <- raw[, 1]
  new$squares[mixed] <- pmax(raw[, 2] - raw[, 1]^2, 0) * old$weight
  new
}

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
