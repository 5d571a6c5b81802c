#' Plot a fit
#'
#' Draws the coefficients or the held-out loss over the stream, the deviance by
#' model size, or intervals.
#'
#' @param x An [adiht()] fit.
#' @param which String: what to draw.
#'   * `"coefficients"`: their values at each refresh (see [adiht-defaults]), at
#'     least 2% of the rows apart.
#'   * `"loss"`: the running mean of `loss` in [adiht_history()], and of
#'     `null_loss` where known. The gap is the columns' gain on unseen rows.
#'   * `"path"`: the deviance of [adiht_path()], with the fit's own size marked.
#'   * `"intervals"`: 95% debiased intervals for the selected columns.
#' @param max_terms Whole number: the most coefficients to draw. The largest
#'   standardised ones are chosen.
#' @param ... Graphical arguments, such as `main` or `ylim`.
#' @param standardise `TRUE` or `FALSE`: whether to multiply each coefficient by
#'   its column's standard deviation, so that they can be compared. `NULL` does
#'   so for `"coefficients"`, and not for `"intervals"`.
#' @returns The data frame that was drawn, invisibly. Coefficients are in their
#'   own units there, beside the `scale` that they were drawn at.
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
                       max_terms = 12, ..., standardise = NULL) {
  plots <- list(
    coefficients = plot_coefficients, loss = plot_loss, path = plot_path,
    intervals = plot_intervals
  )
  which <- check_choice(which, "which", names(plots))
  standardise <- standardise %||% (which == "coefficients")
  record <- read_record(x)
  terms <- leading_columns(record, check_count(max_terms, "max_terms", 1))
  shown <- list(
    terms = all_names(record)[terms], scale = rep(1, length(terms)),
    label = "Coefficient"
  )
  if (check_flag(standardise, "standardise")) {
    shown$scale <- record$moments$scale[terms]
    shown$label <- "Standardised coefficient"
  }
  invisible(plots[[which]](x, shown, list(...)))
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
#' @param shown List of the `terms` to draw, the `scale` of each, and a `label`.
#' @param more List of graphical arguments.
#' @noRd
plot_coefficients <- function(fit, shown, more) {
  record <- read_record(fit)
  snapshots <- c(log_entries(record$snapshots), list(snapshot(record)))
  rows <- vapply(snapshots, `[[`, 0, "rows")
  snapshots <- snapshots[!duplicated(rows) & rows > 0]
  check_drawable(length(snapshots), "the fit has seen no rows")
  terms <- if (length(shown$terms)) shown$terms else "(none selected)"
  course <- do.call(rbind, lapply(snapshots, function(one) {
    estimate <- unname(one$slopes[terms])
    data.frame(
      N = one$rows, term = factor(terms, terms),
      estimate = ifelse(is.na(estimate), 0, estimate),
      scale = if (length(shown$terms)) shown$scale else 1
    )
  }))
  draw_bands(
    course$N, course$estimate * course$scale, NA, course$term,
    xlab = "Rows so far", more = more,
    ylab = paste(shown$label, if (length(terms) == 1) paste("of", terms))
  )
  course
}

#' The running mean of the one-step-ahead loss, beside the intercept's
#' @inheritParams plot_coefficients
#' @noRd
plot_loss <- function(fit, shown, more) {
  history <- adiht_history(fit)
  history <- history[is.finite(history$loss), ]
  check_drawable(nrow(history), "no batch has been predicted yet")
  # The two means must be over the same rows.
  compared <- is.finite(history$null_loss)
  history <- history[compared | !any(compared), ]
  running <- function(loss) cumsum(history$n * loss) / cumsum(history$n)
  losses <- data.frame(
    N = history$N, loss = history$loss, mean = running(history$loss),
    null_mean = running(history$null_loss)
  )
  lines <- c("this fit", if (any(compared)) "intercept alone")
  draw_bands(
    rep(losses$N, length(lines)),
    unlist(losses[c("mean", "null_mean")][seq_along(lines)]), NA,
    gl(length(lines), nrow(losses), labels = lines),
    xlab = "Rows so far", ylab = "Mean deviance on unseen rows", more = more,
    styles = line_styles(c(1, 7))
  )
  losses
}

#' The deviance at each size
#' @inheritParams plot_coefficients
#' @noRd
plot_path <- function(fit, shown, more) {
  path <- adiht_path(fit)
  path$loss <- path$deviance / read_record(fit)$moments$weight
  draw_bands(
    path$size, path$loss, NA, gl(1, nrow(path)),
    xlab = "Columns in the model", ylab = "Mean deviance", more = more
  )
  graphics::points(path[path$chosen, c("size", "loss")], pch = 19)
  graphics::text(
    path[path$chosen, c("size", "loss")], "chosen", pos = 3, xpd = TRUE
  )
  path
}

#' Intervals on the support
#' @inheritParams plot_coefficients
#' @noRd
plot_intervals <- function(fit, shown, more) {
  terms <- shown$terms
  check_drawable(length(terms), "no column is selected")
  limits <- confint.adiht(fit, terms)
  at <- rev(seq_along(terms))
  margins <- graphics::par("mai")
  margins[2] <- min(max(graphics::strwidth(terms, "inches")) + 0.4, 3)
  old <- graphics::par(mai = margins)
  on.exit(graphics::par(old))
  drawn <- limits * shown$scale
  draw_frame(c(0, drawn), c(at - 0.3, at + 0.3), list(
    xlab = paste0(shown$label, ", with its 95% debiased interval"), ylab = "",
    yaxt = "n"
  ), more)
  graphics::axis(2, at, terms, las = 1, tick = FALSE)
  graphics::abline(v = 0, col = "grey")
  colour <- line_styles(1)$col
  graphics::segments(drawn[, 1], at, drawn[, 2], col = colour, lwd = 2)
  graphics::points(rowMeans(drawn), at, col = colour, pch = 19)
  data.frame(
    term = terms, low = limits[, 1], high = limits[, 2], scale = shown$scale,
    row.names = NULL
  )
}
