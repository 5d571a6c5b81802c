# A custom loss of a whole batch. Its blocks are never joined or centred, and
# their weights are all the discount that forgetting has given them.

#' The Loss of the user's functions of `beta`, `x` and `y`
#' @param family An `adiht_loss`.
#' @noRd
batch_loss <- function(family) {
  terms <- function(loss, record, rows, beta, meat) {
    list(whole = if (meat) {
      whole_meat(record, rows, beta)
    } else {
      whole_loss(record, rows)(beta, TRUE)$hessian
    })
  }
  new_loss(
    "custom", no_link(),
    object = function() family,
    lacks = c(
      "coded rows", "clusters",
      "working sets", "tuning", "self-tuning", "centring", "joining",
      "sparsity", "row weights"
    ),
    rows = function(rows) list(), subset = function(columns) NULL,
    sampled = function() 0,
    risks = function(rows, ...) list(risk = numeric(held_rows(rows))),
    # It may ignore the intercept, so the scores of all columns are pooled.
    pooling = function(columns, scale) ifelse(scale > 0, scale^-2, 0),
    core = function(record, rows) list(whole = whole_loss(record, rows)),
    check = check_whole_loss, terms = terms,
    score = function(loss, record, rows, beta) { # only the mean deviance
      value <- whole_loss(record, rows)(beta, FALSE)$value
      list(deviance = 2 * value / held_rows(rows))
    },
    variances = function(record, rows, beta, sums, columns) {
      if (length(rows) == 0) {
        return(0)
      }
      meat <- whole_meat(record, rows, beta)
      cbind(meat[columns, 1], diag(meat)[columns], 0)
    }
  )
}

#' A block's matrix as the user's functions see it
#' @param block Block.
#' @param record Record.
#' @noRd
user_matrix <- function(block, record) {
  if (record$intercept) cbind("(Intercept)" = 1, block$x) else block$x
}

#' The loss of some blocks, for C to call
#' @param record Record.
#' @param rows List of blocks.
#' @returns Function of `beta`, and of whether the derivatives are wanted.
#' @noRd
whole_loss <- function(record, rows) {
  own <- reported(record)
  matrices <- lapply(rows, user_matrix, record)
  function(beta, derivatives) {
    d <- length(beta)
    lengths <- c(value = 1, gradient = length(own), hessian = length(own)^2)
    lengths <- lengths[if (derivatives) 1:3 else 1]
    total <- lapply(lengths, numeric)
    for (k in seq_along(rows)) {
      parts <- guarded(lengths, lapply(
        record$family$functions[names(lengths)],
        function(fun) fun(beta[own], matrices[[k]], rows[[k]]$y)
      ))
      total <- Map(\(sum, part) sum + rows[[k]]$weights[1] * part, total, parts)
    }
    if (!all(is.finite(vapply(total, sum, 0)))) {
      total <- list(value = Inf, gradient = 0, hessian = 0)
    }
    if (derivatives) {
      total$gradient <- replace(numeric(d), own, total$gradient)
      hessian <- matrix(0, d, d)
      hessian[own, own] <- total$hessian
      total$hessian <- hessian
    }
    total
  }
}

#' The gradient of each row of some blocks, as the rows of a matrix
#' @inheritParams whole_loss
#' @param beta Double vector.
#' @noRd
row_gradients <- function(record, rows, beta) {
  own <- reported(record)
  gradients <- matrix(0, held_rows(rows), length(beta))
  gradients[, own] <- do.call(rbind, lapply(rows, function(block) {
    x <- user_matrix(block, record)
    each <- guarded(c(gradient = length(own) * nrow(x)), list(vapply(
      seq_len(nrow(x)), function(i) {
        as.double(record$family$functions$gradient(
          beta[own], x[i, , drop = FALSE], block$y[i]
        ))
      }, numeric(length(own))
    )))
    block$weights * matrix(each$gradient, nrow(x), byrow = TRUE)
  }))
  gradients
}

#' The meat of some blocks; their Hessian, if the loss is not a sum over rows
#' @inheritParams whole_loss
#' @param beta Double vector.
#' @noRd
whole_meat <- function(record, rows, beta) {
  if (record$noise$additive) {
    return(crossprod(row_gradients(record, rows, beta)))
  }
  squared <- lapply(
    rows, \(block) replace(block, "weights", block$weights[1]^2)
  )
  whole_loss(record, squared)(beta, TRUE)$hessian
}

#' Check a batch, and on the first one the loss itself
#' @param record Record, before it admits the batch.
#' @param block Block.
#' @returns `NULL`, or a list that says if the loss is `additive` over rows.
#' @noRd
check_whole_loss <- function(record, block) {
  if (any(block$weights != 1 | block$offset != 0)) {
    abort_data(
      record$batches, "argument", "has weights or an offset, which a ",
      "whole-batch loss cannot take."
    )
  }
  if (record$nobs > 0) {
    return(NULL)
  }
  loss <- whole_loss(record, list(block))
  size <- c(1, sqrt(Matrix::colMeans(block$x^2)))
  size <- ifelse(size > 0, size, 1) * sqrt(length(size))
  directions <- lapply(1:3, function(k) sin(k * seq_along(size)) / size)
  check_derivatives(function(step) {
    along <- vapply(directions, function(v) {
      at <- loss((0.1 + step) * v, TRUE)
      c(at$value, sum(at$gradient * v), sum(v * at$hessian %*% v))
    }, numeric(3))
    list(value = along[1, ], slope = along[2, ], curvature = along[3, ])
  }, 1e-5)

  beta <- 0.1 * directions[[1]]
  by_row <- tryCatch(
    colSums(row_gradients(record, list(block), beta)),
    adiht_error_loss = function(e) NA
  )
  list(additive = isTRUE(
    all.equal(by_row / size, loss(beta, TRUE)$gradient / size, 1e-6)
  ))
}
