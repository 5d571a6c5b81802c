#' Summarise and plot a study
#'
#' These average each method's results over the replicates of an
#' [adiht_study()].
#'
#' @param object An [adiht_study()].
#' @param x An [adiht_study()], or its summary.
#' @param measure String: `"error"`, `"size"`, `"false_positives"` or
#'   `"false_negatives"`.
#' @param ... For `plot()`, graphical arguments such as `main` or `ylim`.
#'   `summary()` ignores it.
#' @returns `summary()` returns a data frame with a row for each method and
#'   batch. It has each measure's mean, its standard error (`error_se` and so
#'   on), the `median_error`, and the share of replicates with the `exact`
#'   support.
#'
#'   `plot()` draws a measure against the rows so far, with bands of two
#'   standard errors, and returns the summary invisibly. Built-in methods have
#'   fixed colours; the oracle is black.
#' @examples
#' design <- adiht_design(p = 30, signal = 0.2, batch_sizes = rep(50, 20))
#' study <- adiht_study(design, c("adiht", "lasso"), replicates = 5)
#' head(summary(study))
#' plot(study, "false_negatives")
#' @export
summary.adiht_study <- function(object, ...) {
  groups <- split(
    as.data.frame(object), object[c("batch", "method")],
    drop = TRUE
  )
  rows <- lapply(unname(groups), function(group) {
    values <- group[names(measures)]
    errors <- lapply(values, function(x) stats::sd(x) / sqrt(length(x)))
    data.frame(
      group[1, c("method", "batch", "N")], lapply(values, mean),
      stats::setNames(errors, paste0(names(errors), "_se")),
      median_error = stats::median(group$error),
      exact = mean(group$false_positives + group$false_negatives == 0),
      row.names = NULL
    )
  })
  structure(
    do.call(rbind, rows), class = c("adiht_study_summary", "data.frame")
  )
}

measures <- c(
  error = "Mean l2 error", size = "Mean number selected",
  false_positives = "Mean false positives",
  false_negatives = "Mean false negatives"
)

#' @rdname summary.adiht_study
#' @export
plot.adiht_study <- function(x, measure = "error", ...) {
  plot(summary(x), measure, ...)
}

#' @rdname summary.adiht_study
#' @export
plot.adiht_study_summary <- function(x, measure = "error", ...) {
  measure <- check_choice(measure, "measure", names(measures))
  method <- factor(x$method)
  draw_bands(
    x$N, x[[measure]], 2 * x[[paste0(measure, "_se")]], method,
    styles = method_styles(levels(method)),
    xlab = "Rows so far", ylab = measures[[measure]],
    log = if (measure == "error") "xy" else "x", more = list(...)
  )
  invisible(x)
}

#' The colours and dashes of some methods
#'
#' Case, spaces and punctuation do not count. A user's own methods take those of
#' the package's that are not there. The oracle and the bounds are black.
#' @param names Character vector.
#' @noRd
method_styles <- function(names) {
  key <- function(x) gsub("[^a-z0-9]", "", tolower(x))
  own_name <- names(method_labels)[match(names, method_labels)]
  k <- match(
    key(ifelse(is.na(own_name), names, own_name)), key(names(study_methods))
  )
  k[duplicated(k)] <- NA
  oracle <- names(study_methods)[k] %in% "oracle"
  free <- setdiff(seq_len(length(names) + 1), k[!oracle])
  own <- which(is.na(k))
  k[own[order(names[own], method = "radix")]] <- free[seq_along(own)]
  styles <- line_styles(k)
  styles$col[oracle] <- "black"
  styles$lty[oracle] <- 3
  bound <- grepl("^Theorem .'s bound$", names)
  styles$col[bound] <- "black"
  styles$lty[bound] <- seq_len(sum(bound))
  styles
}
