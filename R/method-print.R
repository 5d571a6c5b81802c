#' Print a fit
#'
#' Shows the stream so far, the selected coefficients, any raw rows that the fit
#' holds, and its kernel (see [adiht_kernels()]).
#'
#' @param x An [adiht()] fit.
#' @param digits Whole number: the significant digits to show.
#' @param max_terms Whole number: the most slopes to show. The largest
#'   standardised ones are chosen.
#' @param ... Ignored.
#' @returns `x`, invisibly.
#' @examples
#' print(adiht(mpg ~ ., mtcars), digits = 2)
#' @export
print.adiht <- function(x, digits = 4, max_terms = 20, ...) {
  record <- read_record(x)
  max_terms <- check_count(max_terms, "max_terms", 1)
  writeLines(heading(record))

  leading <- unique(sources(record)[leading_columns(record, Inf)])
  shown <- design_positions(record) %in% c(1, utils::head(leading, max_terms))
  if (any(shown)) {
    cat("\n")
    beta <- coef.adiht(x)
    beta <- column_rows(if (is.matrix(beta)) t(beta) else beta, shown)
    print(beta, digits = digits)
  }
  hidden <- length(leading) - max_terms
  if (hidden > 0) {
    cat("... and", hidden, "more: see coef()\n")
  }
  writeLines(c("", footnotes(record)))
  invisible(x)
}

#' The selected columns of Z with the largest effects, largest first
#' @param record Record.
#' @param most Number.
#' @noRd
leading_columns <- function(record, most) {
  selected <- setdiff(which(record$beta != 0), seq_len(1 + level_count(record)))
  effect <- abs(record$beta[selected]) * record$moments$scale[selected]
  utils::head(selected[order(-effect)], most)
}

#' The lines that introduce a fit
#' @param record Record.
#' @noRd
heading <- function(record) {
  method <- estimator_of(record)$label(record)
  c(
    paste0("<adiht> ", loss_of(record)$label, ", ", method),
    paste0(
      counted(record$cases, "row"), " in ",
      counted(record$batches, "batch", "batches"), "; ",
      length(chosen_columns(record)), " of ",
      counted(length(record$columns), "column"), " selected"
    ),
    if (!is.null(theta <- loss_of(record)$theta(record))) {
      paste0("Theta is ", format(theta, digits = 4), ".")
    },
    loss_of(record)$describe(record), describe_clusters(record)
  )
}

#' The lines that close a printed fit
#' @param record Record.
#' @noRd
footnotes <- function(record) {
  held <- held_rows(record$held) + sampled_rows(record)
  engine <- engine_of(record)
  machine <- .Call(C_engine, engine$threads)
  if (!engine$kernel %in% c("blas", machine$kernels)) {
    engine$kernel <- machine$kernels[1]
  }
  c(
    if (held > 0) {
      paste0(
        "Holds ", counted(held, "raw row"), ", which saving would include."
      )
    },
    if (record$dropped > 0) {
      paste0(
        "Dropped ", counted(record$dropped, "row"), " with missing values."
      )
    },
    if (length(bounded <- intersect(at_bounds(record), support_of(record)))) {
      strwrap(paste0("At a bound: ", ticked(all_names(record)[bounded]), "."))
    },
    storage_of(record)$describe(record),
    if (forgets(record$control) && record$nobs > 0) {
      paste0(
        "Forgets ", describe_forgetting(record$control), ": worth ",
        counted(round(effective_rows(record)), "row"), "."
      )
    },
    recall_alarm(record),
    strwrap(explain_caveat(record)[1]),
    paste0(
      "Kernel: ", engine$kernel, ", ", counted(machine$threads, "thread"), "."
    )
  )
}
