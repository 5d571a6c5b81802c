# The single-index model: y = link(x'beta) + noise, with a link that the fit is
# not told. Only beta's direction is defined, so it has length one.
index_links <- list(
  linear = identity, cube = function(u) u^3 / 3, exp = exp,
  step = function(u) 2 * (u > 0.5),
  square = function(u) u^2 # not monotone
)

# The distance between directions; 1 for an estimate of zero.
direction_error <- function(slopes, truth) {
  sqrt(sum((slopes / max(sqrt(sum(slopes^2)), 1e-300) - truth)^2))
}

# One stream, in batches of 250. A row for each reported batch and method. The
# reference is lm() on the true support and all rows.
index_stream <- function(link, columns, p, at) {
  truth <- c(c(5, -4, 3, 2, -2) / sqrt(58), numeric(p - 5))
  design <- adiht_design("gaussian", p, 0, 1, 250, "autoregressive")
  fits <- lapply(list(gaussian = "gaussian", Huber = huber_loss()), \(family) {
    adiht(matrix(0, 0, p), numeric(), family)
  })
  kept <- reports <- NULL
  warned <- setNames(logical(3), c(names(fits), "oracle"))
  for (batch in seq_len(max(at))) {
    x <- adiht_draw(design)$x
    if (columns == "skewed") x <- qexp(pnorm(x)) - 1
    y <- index_links[[link]](drop(x %*% truth)) + rnorm(250)
    for (name in names(fits)) {
      withCallingHandlers(
        partial_fit(fits[[name]], x, y),
        adiht_warning_stream = function(w) {
          warned[[name]] <<- TRUE
          invokeRestart("muffleWarning")
        }
      )
    }
    kept <- rbind(kept, cbind(y, 1, x[, 1:5]))
    if (batch %in% at) {
      known <- lm.fit(kept[, -1], kept[, 1])$coefficients[-1]
      slopes <- lapply(fits, function(fit) coef(fit)[-1])
      slopes$oracle <- replace(truth, 1:5, known)
      reports <- rbind(reports, data.frame(
        method = factor(names(slopes), names(slopes)), N = nrow(kept),
        error = sapply(slopes, direction_error, truth), warned,
        exact = sapply(slopes, function(b) all((b != 0) == (truth != 0)))
      ))
    }
  }
  reports
}

# The error along the stream, and its slope against N on log scales, over the
# last three doublings. A consistent estimate has a slope of -1/2.
study_index <- function(link, replicates, columns = "normal", p = 100,
                        doublings = 6, seed = 11) {
  check_study(
    p = 5, link = names(index_links), columns = c("normal", "skewed")
  )
  set.seed(seed)
  runs <- each(seq_len(replicates), function(k) {
    index_stream(link, columns, p, 2^(0:doublings))
  })
  errors <- sapply(runs, `[[`, "error")
  standard_errors <- function(x) apply(x, 1, standard_error)
  means <- cbind(
    runs[[1]][c("method", "N")],
    error = rowMeans(errors), error_se = standard_errors(errors),
    exact = rowMeans(sapply(runs, `[[`, "exact")),
    warned = rowSums(sapply(runs, `[[`, "warned"))
  )
  end <- means$N == max(means$N)
  earlier <- if (doublings >= 3) which(end) - 3 * sum(end) else NA * which(end)
  slopes <- log(errors[end, , drop = FALSE] / errors[earlier, ], 8)
  list(means = means, last = cbind(
    means[end, ],
    slope = rowMeans(slopes), slope_se = standard_errors(slopes)
  ))
}
