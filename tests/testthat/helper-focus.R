# A treatment `t` with four confounders that are strong for it, and too weak for
# the response to be selected.
confounded <- function(n = 600, p = 12, seed = 1) {
  set.seed(seed)
  x <- matrix(rnorm(n * p), n)
  data <- data.frame(x, t = rowSums(x[, 2:5]) + rnorm(n))
  data$g <- factor(sample(c("a", "b", "c"), n, TRUE))
  data$y <- x[, 1] + 0.5 * data$t + 0.08 * rowSums(x[, 2:5]) + rnorm(n)
  data
}
