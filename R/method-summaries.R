#' The summaries of a stream
#'
#' The summaries are the Hessian, *Hess*, and the gradient at zero, *Inter*, of
#' a quadratic approximation to the total loss. Each batch's loss \eqn{f_j} is
#' replaced by its Taylor expansion at a point \eqn{b_j}:
#' \deqn{\mathrm{Hess} = \sum_j \nabla^2 f_j(b_j), \qquad
#'   \mathrm{Inter} = \sum_j \nabla f_j(b_j) - \nabla^2 f_j(b_j)\, b_j.}{
#'   Hess = sum of H_j(b_j);  Inter = sum of grad_j(b_j) - H_j(b_j) b_j.}
#' For the gaussian family these are \eqn{X'WX} and \eqn{-X'Wy}. Rows that the
#' fit still holds are included, expanded at the current estimate.
#'
#' @param fit An [adiht()] fit.
#' @returns A list of the symmetric matrix `hess` and the vector `inter`. They
#'   are in the units of the data, and ordered as [confint.adiht()]. A Cox
#'   model's begin with the columns of its baseline hazard.
#' @examples
#' fit <- adiht(mpg ~ wt + hp, mtcars[1:16, ])
#' partial_fit(fit, mtcars[17:32, ])
#' with(adiht_summaries(fit), solve(hess, -inter))
#' coef(lm(mpg ~ wt + hp, mtcars))
#' @export
adiht_summaries <- function(fit) {
  record <- read_record(fit)
  check_full_storage(record, "`adiht_summaries()`")
  copy <- accumulate_in_place(draft_of(adiht_copy(fit)), centre = zeros(record))
  hess <- stored_block(copy$record, copy$state, seq_along(record$beta))
  dimnames(hess) <- rep(list(all_names(record)), 2)
  past <- copy$record$past
  inter <- past$inter - drop(hess %*% past$origin)
  # A Cox model's slopes mean nothing without its baseline.
  shown <- union(loss_of(record)$baseline(record), reported(record))
  list(hess = hess[shown, shown, drop = FALSE], inter = inter[shown])
}
