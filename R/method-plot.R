#' Plot a fit
#'
#' @param x An [adiht()] fit.
#' @param which String: what to draw.
#'   * `"coefficients"`: the coefficients over the stream. They are recorded
#'     whenever the rows have grown by 2%.
#'   * `"loss"`: the one-step-ahead loss of [adiht_history()]. Beyond 40 batches
#'     they are pooled, with a band of two standard errors.
#'   * `"path"`: the deviance of [adiht_path()], with the fit's own size marked.
#'   * `"intervals"`: 95% debiased intervals on the support.
#' @param max_terms Whole number: the most coefficients to draw. Those with the
#'   largest effect for their column's spread are drawn.
#' @param ... Graphical arguments, such as `main` or `ylim`.
#' @returns The data frame that was drawn, invisibly.
#' @examples
#' batches <- split(quakes, rep(1:20, 50))
#' fit <- Reduce(partial_fit, batches[-1], adiht(mag ~ ., batches[[1]]))
#' plot(fit)
#' plot(fit, "loss")
#' plot(fit, "path")
#' plot(fit, "intervals")
#' @export
plot.adiht <- function(x,
                       which = c("coefficients", "loss", "path", "intervals"),
                       max_terms = 12, ...) {
  plots <- list(
    coefficients = plot_coefficients, loss = plot_loss, path = plot_path,
    intervals = plot_intervals
  )
  draw <- plots[[check_choice(which, "which", names(plots))]]
  record <- read_record(x)
  terms <- leading_columns(record, check_count(max_terms, "max_terms", 1))
  invisible(draw(x, all_names(record)[terms], list(...)))
}

#' Stop if there is nothing to draw
#' @param count Number of things to draw.
#' @param why String.
#' @noRd
check_drawable <- function(count, why) {
  if (count == 0) {
    abort("argument", "There is nothing to plot: ", why, ".")
  }
}

#' The coefficients over the stream
#' @param fit A fit.
#' @param terms Character vector, the coefficients to draw.
#' @param more List of graphical arguments.
#' @noRd
plot_coefficients <- function(fit, terms, more) {
  record <- read_record(fit)
  snapshots <- c(log_entries(record$snapshots), list(snapshot(record)))
  rows <- vapply(snapshots, `[[`, 0, "rows")
  snapshots <- snapshots[!duplicated(rows) & rows > 0]
  check_drawable(length(snapshots), "the fit has seen no rows")
  terms <- if (length(terms)) terms else "(none selected)"
  course <- do.call(rbind, lapply(snapshots, function(one) {
    estimate <- unname(one$slopes[terms])
    data.frame(
      N = one$rows, term = factor(terms, terms),
      estimate = ifelse(is.na(estimate), 0, estimate)
    )
  }))
  draw_bands(
    course$N, course$estimate, NA, course$term,
    xlab = "Rows so far", more = more,
    ylab = paste("Coefficient", if (length(terms) == 1) paste("of", terms))
  )
  course
}

#' The one-step-ahead loss
#' @inheritParams plot_coefficients
#' @noRd
plot_loss <- function(fit, terms, more) {
  history <- adiht_history(fit)
  history <- history[is.finite(history$loss), ]
  check_drawable(nrow(history), "no batch has been predicted yet")
  size <- if (nrow(history) > 40) max(nrow(history) / 40, 4) else 1
  pools <- split(history, ceiling(seq_len(nrow(history)) / size))
  losses <- do.call(rbind, lapply(unname(pools), function(pool) {
    data.frame(
      N = max(pool$N), loss = stats::weighted.mean(pool$loss, pool$n),
      error = stats::sd(pool$loss) / sqrt(nrow(pool))
    )
  }))
  draw_bands(
    losses$N, losses$loss, 2 * losses$error, gl(1, nrow(losses)),
    xlab = "Rows so far", ylab = "One-step-ahead mean deviance", more = more
  )
  losses
}

#' The deviance at each size
#' @inheritParams plot_coefficients
#' @noRd
plot_path <- function(fit, terms, more) {
  path <- adiht_path(fit)
  path$loss <- path$deviance / read_record(fit)$moments$weight
  draw_bands(
    path$size, path$loss, NA, gl(1, nrow(path)),
    xlab = "Columns in the model", ylab = "Mean deviance", more = more
  )
  graphics::points(path[path$chosen, c("size", "loss")], pch = 19)
  graphics::text(path[path$chosen, c("size", "loss")], "chosen", pos = 3)
  path
}

#' Intervals on the support
#' @inheritParams plot_coefficients
#' @noRd
plot_intervals <- function(fit, terms, more) {
  check_drawable(length(terms), "no column is selected")
  limits <- confint.adiht(fit, terms)
  at <- rev(seq_along(terms))
  margins <- graphics::par("mai")
  margins[2] <- min(max(graphics::strwidth(terms, "inches")) + 0.4, 3)
  old <- graphics::par(mai = margins)
  on.exit(graphics::par(old))
  draw_frame(c(0, limits), c(at - 0.3, at + 0.3), list(
    xlab = "Coefficient, with its 95% debiased interval", ylab = "", yaxt = "n"
  ), more)
  graphics::axis(2, at, terms, las = 1, tick = FALSE)
  graphics::abline(v = 0, col = "grey")
  colour <- safe_colours(1)
  graphics::segments(limits[, 1], at, limits[, 2], col = colour, lwd = 2)
  graphics::points(rowMeans(limits), at, col = colour, pch = 19)
  data.frame(
    term = terms, low = limits[, 1], high = limits[, 2], row.names = NULL
  )
}
