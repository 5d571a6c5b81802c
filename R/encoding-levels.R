# Factor levels. Under treatment contrasts, a new level only adds columns, and
# they were zero in every row so far. So the summaries stay exact.

#' The factors of a frame that have levels which a design lacks
#' @param frame Frame.
#' @param design Design.
#' @noRd
outgrown <- function(frame, design) {
  names <- names(design$levels)
  names[vapply(frame[names], nlevels, 0) > lengths(design$levels)]
}

#' A design with more levels, or with them in another order
#' @param design Design.
#' @param levels Named list of character vectors, for some of its factors.
#' @param where Number, the batch; or string, the argument.
#' @noRd
with_levels <- function(design, levels, where) {
  for (name in names(levels)) {
    if (!identical(design$contrasts[[name]], "contr.treatment")) {
      abort_data(
        where, "column", "has other levels of ", ticked(name), ", such as ",
        ticked(utils::tail(levels[[name]], 1)),
        ", but its contrasts depend on all of them.",
        hint = "Declare them in the first batch, or use an unordered factor."
      )
    }
  }
  design$levels[names(levels)] <- levels
  lay_out(design, where)
}

#' Refuse a factor that has a level for nearly every row
#' @param frame Frame.
#' @param names Character vector, the factors to look at.
#' @param earlier Number of rows before this batch.
#' @param where Number, the batch.
#' @noRd
check_identifiers <- function(frame, names, earlier, where) {
  rows <- earlier + nrow(frame)
  for (name in names) {
    count <- nlevels(frame[[name]])
    distinct <- length(unique(frame[[name]])) >= 0.95 * nrow(frame)
    if (count >= 100 && distinct && abs(count / rows - 1) <= 0.05) {
      abort_data(
        where, "column", "has ", counted(count, "level"), " of ", ticked(name),
        " in ", counted(rows, "row"), " so far: it looks like an identifier.",
        hint = paste0(
          "Leave it out, as in `y ~ . - ", backticked(name),
          "`, or declare its levels in a factor."
        )
      )
    }
  }
}

#' The Map to a design with more levels
#' @param old,new Designs.
#' @noRd
level_map <- function(old, new) {
  list(from = c(1, 1 + match(new$keys, old$keys)), design = new)
}
