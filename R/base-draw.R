# What the plots have in common.

#' Colours that colour-blind readers can tell apart, recycled
#' @param count Number.
#' @noRd
safe_colours <- function(count) {
  okabe_ito <- unname(grDevices::palette.colors(9, "Okabe-Ito"))
  rep_len(okabe_ito[c(6, 7, 4, 1, 2, 8, 3, 9)], count)
}

#' Open a plot with room for a legend on its right
#' @param x,y Numeric vectors that the axes must cover.
#' @param args List of arguments for [plot()].
#' @param more List of the user's, which override them.
#' @param labels Character vector, the legend's entries.
#' @noRd
draw_frame <- function(x, y, args, more, labels = character()) {
  args <- utils::modifyList(c(args, type = "n", bty = "l", las = 1), more)
  log <- args$log %||% ""
  span <- function(values, axis) {
    usable <- is.finite(values) & (values > 0 | !grepl(axis, log))
    if (any(usable)) range(values[usable]) else c(1, 1)
  }
  xlim <- span(x, "x")
  if (length(labels)) {
    graphics::plot.new()
    width <- max(graphics::strwidth(labels, "inches", cex = 0.8)) + 0.6
    share <- min(width / graphics::par("pin")[1], 0.45)
    extend <- function(ends) ends[2] + diff(ends) * share / (1 - share)
    xlim[2] <- if (grepl("x", log)) exp(extend(log(xlim))) else extend(xlim)
    graphics::par(new = TRUE)
  }
  args$xaxt <- "n"
  do.call(graphics::plot, c(list(xlim, span(y, "y")), args))
  # The axis stops short of the legend.
  ticks <- graphics::axTicks(1)
  ticks <- ticks[length(labels) == 0 | ticks <= 1.3 * span(x, "x")[2]]
  graphics::axis(1, ticks, format(
    ticks,
    big.mark = ",", scientific = 6, trim = TRUE, drop0trailing = TRUE
  ))
}

#' Draw a line for each group, within a band
#' @param x,y Numeric vectors.
#' @param margin Numeric vector, the band's half-width; `NA` for none.
#' @param group Factor.
#' @param ... Arguments for [plot()].
#' @param more List of the user's arguments, which override them.
#' @noRd
draw_bands <- function(x, y, margin, group, ..., more = list()) {
  labels <- if (nlevels(group) > 1) levels(group)
  margin <- ifelse(is.finite(margin + y), margin, 0)
  lower <- y - margin
  if (grepl("y", more$log %||% list(...)$log %||% "")) {
    lower <- pmax(lower, y / 4)
  }
  draw_frame(x, c(lower, y + margin), list(...), more, labels)
  colours <- safe_colours(nlevels(group))
  dashes <- rep_len(c(1, 5, 4, 2, 6), nlevels(group))
  for (k in seq_along(colours)) {
    own <- which(as.integer(group) == k & is.finite(y))
    graphics::polygon(
      c(x[own], rev(x[own])), c(lower[own], rev((y + margin)[own])),
      col = grDevices::adjustcolor(colours[k], 0.2), border = NA
    )
    graphics::lines(
      x[own], y[own], if (length(own) > 1) "l" else "p",
      col = colours[k], lty = dashes[k], lwd = 2
    )
  }
  if (length(labels)) {
    graphics::legend(
      "topright", labels,
      col = colours, lty = dashes, lwd = 2, bty = "n", cex = 0.8
    )
  }
}
