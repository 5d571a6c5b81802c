# A spline's knots come from the first batch, or from the pilot. If the stream
# then leaves their range, the model is not the one that glm() would fit. So a
# design keeps, for each such term, its `ranges`: the `ends` of its variable in
# those rows, how many `rows` they were, and how many later ones lay `outside`.

#' The ranges of the bases that a first batch has fixed
#' @param written,frozen Named lists of the variables' expressions.
#' @param data Data frame.
#' @param env Environment.
#' @noRd
basis_ranges <- function(written, frozen, data, env) {
  ranges <- Map(function(written, frozen) {
    # Any basis spans the same polynomials, until rounding loses the highest.
    learnt <- if (is.call(frozen)) {
      "knots" %in% names(frozen) &&
        !all(c("knots", "Boundary.knots") %in% names(written)) ||
        length(as.list(frozen)$coefs$alpha) > 4
    }
    x <- if (isTRUE(learnt)) as.double(evaluate(frozen[[2]], data, env))
    x <- x[is.finite(x)]
    if (length(x)) list(ends = range(x), rows = length(x), outside = 0)
  }, written, frozen)
  Filter(length, ranges)
}

#' A design that has counted a batch's rows outside its ranges
#'
#' It warns once for each term. In random order, about 2 / m of the rows lie
#' outside the range of the first m, and more than 12 / m in one stream of
#' 10,000.
#' @param design Design.
#' @param data Data frame, the batch.
#' @param rows Integer vector, those that count.
#' @param earlier Number of rows before them.
#' @param where Number, the batch.
#' @noRd
with_ranges <- function(design, data, rows, earlier, where) {
  for (name in names(design$ranges)) {
    range <- design$ranges[[name]]
    code <- design$code[[name]][[2]]
    inputs <- intersect(all.vars(code), design$variables)
    seen <- as_arguments(
      find_columns(data, inputs, where), design, list(code), where
    )
    x <- as.double(evaluate(code, seen, environment(design$terms)))[rows]
    range$outside <- range$outside + sum(x < range$ends[1] | x > range$ends[2])
    share <- range$outside / max(earlier + length(rows), range$rows)
    if (isTRUE(share > min(max(12 / range$rows, 0.05), 0.75))) {
      warn(
        "formula", "The stream has outgrown the basis of ", ticked(name),
        ", which its first rows fixed: ", round(100 * share), "% of the rows ",
        "so far lie outside ", format(range$ends[1]), " to ",
        format(range$ends[2]), ".",
        hint = paste(
          "Give a spline its `knots` and `Boundary.knots`, or start from rows",
          "that cover the whole range."
        )
      )
      range <- NULL
    }
    design$ranges[[name]] <- range
  }
  design
}
