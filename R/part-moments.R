# Moments: the total `weight`, and the weighted `mean` and sum of `squares`
# about it of each column of Z (the constant first), then of the response, then
# of the offset. From them come each column's `scale` and `role` (see
# src/surrogate.h), and the number of `free` columns.
#
# They may have a `lag`: the number of the last `rows` in hand that they leave
# out, with the `exposure` and the `null` intercept of the others. See
# fit-lag.R.

# The roles of a column; the next is unpenalised.
excluded <- 0L
penalised <- 1L

moments_part <- new_part(
  new = function(start) {
    each <- zeros(start)
    list(moments = list(
      weight = 0, mean = c(each, 0, 0), squares = c(each, 0, 0), scale = each,
      role = as.integer(each), free = 0
    ))
  },
  # The pass that checks a batch has already pooled and discounted them.
  admit = function(record, batch) batch["moments"],
  widen = function(record, map) {
    if (!is.null(map$shear)) {
      return(list(moments = sheared_moments(record, map$shear)))
    }
    new <- old <- record$moments
    from <- map$like %||% map$from
    with_response <- c(from, length(old$scale) + 1:2)
    new[c("mean", "squares", "scale", "role")] <- c(
      lapply(old[c("mean", "squares")], pick, with_response),
      lapply(old[c("scale", "role")], pick, from)
    )
    same <- is.null(map$mix) || isTRUE(map$turned)
    list(moments = if (same) new else mixed(new, old, map$mix))
  },
  merge = \(record, other) list(moments = pooled_moments(record, other)),
  flip = function(record, mirror) {
    moments <- record$moments
    own <- length(moments$mean) - 1
    moments$mean[own] <- 1 - moments$mean[own]
    list(moments = moments)
  },
  ignores = c("discount", "recentre", "absorb", "migrate")
)

#' A record's moments, which are to leave out some more rows
#' @param record Record that has yet to admit them.
#' @param n Number of rows.
#' @param null Number or `NULL`, from `null_intercept()`.
#' @noRd
lagging <- function(record, n, null) {
  moments <- record$moments
  lag <- moments$lag %||%
    list(rows = 0, exposure = record$exposure[1], null = null)
  lag$rows <- lag$rows + n
  replace(moments, "lag", list(lag))
}

#' A record whose moments leave out no rows
#' @param record Record.
#' @noRd
pooled <- function(record) {
  rows <- record$moments$lag$rows
  if (is.null(rows)) {
    return(record)
  }
  record <- with_last_joined(record, rows)
  block <- record$held[[length(record$held)]]
  block$weights[seq_len(length(block$y) - rows)] <- 0
  replace(record, "moments", list(.Call(C_moments, c(list(
    engine = engine_of(record), block = block, kept = kept(record),
    forget = 1
  ), record))))
}

#' A restored record without its lag, which is checked
#' @param record List.
#' @noRd
without_lag <- function(record) {
  lag <- if (is.list(record$moments)) record$moments$lag
  if (is.null(lag)) {
    return(record)
  }
  sound <- is.list(lag) && is.double(lag$exposure) && is.double(lag$rows) &&
    isTRUE(lag$rows >= 1 & lag$rows <= record$in_hand)
  if (!sound) {
    stop_damaged("moments")
  }
  record$moments$lag <- NULL
  record
}

#' The moments of the new columns
#'
#' A coded column is an indicator times some numbers, so its square obeys the
#' same linear relation as it does.
#' @param new,old Moments; `new` is right for the columns that both have.
#' @param map Sparse matrix M.
#' @noRd
mixed <- function(new, old, map) {
  own <- seq_len(nrow(map))
  changed <- which(
    Matrix::colSums(map != 0) > 1 | new$mean[seq_len(ncol(map))] == 0
  )
  raw <- cbind(old$mean, old$squares / old$weight + old$mean^2)[own, ]
  raw <- as.matrix(Matrix::crossprod(map[, changed, drop = FALSE], raw))
  new$mean[changed] <- raw[, 1]
  new$squares[changed] <- pmax(raw[, 2] - raw[, 1]^2, 0) * old$weight
  new
}

#' A record's moments after a Shear
#' @param record Record, with no lag.
#' @param shear Shear.
#' @noRd
sheared_moments <- function(record, shear) {
  old <- record$moments
  if (old$weight == 0) {
    return(old)
  }
  shear[c("centre", "anchor")] <- list(old$mean, 1)
  first <- replace(0 * old$mean, 1, old$weight)
  record$moments$mean <- sheared_sums(old$mean, shear)
  record$moments$squares <- c(sheared_squares(first, old$squares, shear))
  pooled_moments(record, moments_part$new(record)) # for the scales and roles
}

#' The mean of the response
#' @param moments Moments.
#' @noRd
mean_response <- function(moments) moments$mean[length(moments$mean) - 1]

#' The mean and variance of the response, and of the offset
#' @param moments Moments.
#' @noRd
response_moments <- function(moments) {
  last <- length(moments$mean) - 1:0
  list(
    mean = moments$mean[last],
    variance = moments$squares[last] / moments$weight
  )
}

#' The residual variance that rounding alone could leave
#' @param record Record that has seen some rows.
#' @noRd
rounding_variance <- function(record) {
  response <- response_moments(record$moments)
  relative <- 1e-14 * sum(response$variance) + 1e-30 * sum(response$mean^2)
  max(relative * mean_weight(record), 1e-305)
}

#' The mean weight of a row
#' @param record Record that has seen some rows.
#' @noRd
mean_weight <- function(record) {
  record$moments$weight / (record$moments$lag$exposure %||% record$exposure[1])
}

#' The weight of a row that has the model's own variance
#' @param record Record that has seen some rows.
#' @noRd
unit_weight <- function(record) {
  if (record$control$weighting == "sampling") mean_weight(record) else 1
}

#' The moments of the rows of two records
#' @param record,other Records with the same columns.
#' @noRd
pooled_moments <- function(record, other) {
  .Call(C_moments, c(list(
    engine = no_engine, other = other$moments, kept = kept(record), forget = 1
  ), record))
}
