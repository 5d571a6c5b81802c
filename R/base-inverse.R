# A column is dependent if earlier ones leave less than this share of its sum of
# squares. It is the solvers' rule too (src/cholesky.c), so a coefficient that
# they could estimate has a standard error.
dependent_share <- 1e-12

#' Invert a Gram matrix as [lm()] does, with zeros for dependent columns
#' @param gram Symmetric matrix.
#' @param squares Double vector, each column's sum of squares; 0 to omit it.
#' @noRd
semidefinite_inverse <- function(gram, squares = diag(gram)) {
  used <- which(squares > 0)
  least <- dependent_share * squares
  root <- or_null(chol(gram[used, used, drop = FALSE]))
  if (is.null(root) || any(diag(root)^2 <= least[used])) {
    candidates <- used
    used <- integer()
    root <- 0 * gram
    for (j in candidates) { # Cholesky's factor, a column at a time
      k <- length(used)
      above <- if (k > 0) backsolve(root, gram[used, j], k, transpose = TRUE)
      left <- gram[j, j] - sum(above^2)
      if (left > least[j]) {
        root[seq_len(k + 1), k + 1] <- c(above, sqrt(left))
        used <- c(used, j)
      }
    }
  }
  inverse <- 0 * gram
  if (length(used)) {
    inverse[used, used] <- chol2inv(root, length(used))
  }
  inverse
}
