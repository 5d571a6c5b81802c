#' Describe a simulated stream
#'
#' `adiht_design()` describes a stream from a sparse generalised linear model,
#' for [adiht_study()]. `adiht_draw()` generates one of its batches, so that a
#' stream never has to be in memory at once.
#'
#' A row is \eqn{Z \Sigma^{1/2}}{Z Sigma^(1/2)}, where \eqn{Z} has independent
#' entries with mean zero and variance one, and \eqn{\Sigma}{Sigma} is the
#' columns' correlation matrix.
#'
#' @param family A string, family function or family object: gaussian, binomial
#'   or Poisson, with the default link.
#' @param p Whole number of columns.
#' @param s Whole number of non-zero coefficients. They come first.
#' @param signal Numeric vector of the non-zero coefficients, recycled to `s`.
#' @param batch_sizes Vector of whole numbers: the rows of each batch.
#' @param covariance String. The correlation of columns `i` and `j` is zero for
#'   `"identity"`, `rho^abs(i - j)` for `"autoregressive"`, and `rho` for
#'   `"equicorrelated"`. `"changing"` is autoregressive, with `rho * cos(b - 1)`
#'   in batch `b`.
#' @param rho Number, at least 0 and below 1.
#' @param columns String: the distribution of the entries of \eqn{Z}.
#'   `"normal"`, `"uniform"` and `"rademacher"` (plus or minus one) have light
#'   tails, as the theorems assume. `"t"`, on three degrees of freedom, has
#'   heavy ones.
#' @param intercept Number. If it is zero, [adiht_study()] fits no intercept.
#' @param sigma Positive number: the noise's standard deviation, for the
#'   gaussian family.
#' @param design A list from `adiht_design()`.
#' @param batch Whole number: which batch to draw.
#' @returns `adiht_design()` returns a list of class `adiht_design`, with the
#'   arguments and the true coefficients `beta`.
#'
#'   `adiht_draw()` returns a list of the matrix `x` and the vector `y`. It uses
#'   R's random numbers.
#' @examples
#' design <- adiht_design("binomial", p = 100, s = 3, signal = 1)
#' design
#' first <- adiht_draw(design)
#' adiht(first$x, first$y, "binomial")
#' @export
adiht_design <- function(family = "gaussian", p = 200, s = 5, signal = 0.5,
                         batch_sizes = rep(200, 20),
                         covariance = c(
                           "identity", "autoregressive", "equicorrelated",
                           "changing"
                         ),
                         rho = 0.5,
                         columns = c("normal", "uniform", "rademacher", "t"),
                         intercept = 0, sigma = 1) {
  choices <- lapply(formals()[c("covariance", "columns")], eval)
  p <- check_count(p, "p", 1)
  s <- check_number(
    s, "s", "a whole number from 0 to `p`", function(s) s %in% 0:p
  )
  signal <- check_numbers(
    signal, "signal", "finite numbers other than zero", function(x) x != 0
  )
  design <- list(
    family = check_choice(check_family(family), "family", names(native_links)),
    p = p, s = s, beta = c(rep_len(signal, s), numeric(p - s)),
    batch_sizes = check_numbers(
      batch_sizes, "batch_sizes", "positive whole numbers",
      function(n) n >= 1 & n == round(n)
    ),
    covariance = check_choice(covariance, "covariance", choices$covariance),
    rho = check_number(
      rho, "rho", "at least 0 and below 1", function(x) x >= 0 && x < 1
    ),
    columns = check_choice(columns, "columns", choices$columns),
    intercept = check_number(intercept, "intercept", "a number", is.finite),
    sigma = check_positive(sigma, "sigma")
  )
  structure(design, class = "adiht_design")
}

#' @rdname adiht_design
#' @export
adiht_draw <- function(design, batch = 1) {
  check_made_by(design, "design", "adiht_design")
  batches <- length(design$batch_sizes)
  check_number(
    batch, "batch", paste("a whole number from 1 to", batches),
    function(b) b >= 1 && b <= batches && b == round(b)
  )
  n <- design$batch_sizes[batch]
  x <- correlate(draw_entries(design$columns, n, design$p), design, batch)
  support <- seq_len(design$s)
  eta <- design$intercept +
    drop(x[, support, drop = FALSE] %*% design$beta[support])
  y <- switch(design$family,
    gaussian = eta + stats::rnorm(n, sd = design$sigma),
    binomial = stats::rbinom(n, 1, stats::plogis(eta)),
    poisson = stats::rpois(n, exp(eta))
  )
  list(x = x, y = as.double(y))
}

#' @export
print.adiht_design <- function(x, ...) {
  correlated <- if (x$covariance != "identity") paste0(" (rho = ", x$rho, ")")
  writeLines(c(
    paste0(
      "<adiht_design> ", x$family, ", ", counted(sum(x$batch_sizes), "row"),
      " in ", counted(length(x$batch_sizes), "batch", "batches")
    ),
    paste0(
      counted(x$p, paste(x$columns, "column")), ", ", x$covariance, correlated,
      "; ", x$s, " with a signal"
    )
  ))
  invisible(x)
}

#' A matrix of independent entries, with mean zero and variance one
#' @param distribution String.
#' @param n,p Numbers of rows and columns.
#' @noRd
draw_entries <- function(distribution, n, p) {
  z <- switch(distribution,
    normal = stats::rnorm(n * p),
    uniform = stats::runif(n * p, -sqrt(3), sqrt(3)),
    rademacher = 2 * (stats::runif(n * p) < 0.5) - 1,
    t = stats::rt(n * p, 3) / sqrt(3)
  )
  dim(z) <- c(n, p)
  z
}

#' The correlation of neighbouring columns in one batch
#' @param design An `adiht_design`.
#' @param batch Number.
#' @noRd
batch_rho <- function(design, batch) {
  switch(design$covariance,
    identity = 0,
    changing = design$rho * cos(batch - 1),
    design$rho
  )
}

#' Multiply by a square root of the batch's covariance
#' @param z Double matrix.
#' @inheritParams batch_rho
#' @noRd
correlate <- function(z, design, batch) {
  rho <- batch_rho(design, batch)
  if (design$covariance == "equicorrelated") {
    common <- sqrt(1 + (ncol(z) - 1) * rho) - sqrt(1 - rho)
    return(sqrt(1 - rho) * z + common * rowMeans(z))
  }
  fresh <- sqrt(1 - rho^2)
  column <- z[, 1]
  for (j in seq_len(if (rho != 0) ncol(z) else 0)[-1]) {
    z[, j] <- column <- rho * column + fresh * z[, j]
  }
  z
}
