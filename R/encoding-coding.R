# From the variables of a model frame to the columns of a design.

# model.matrix() needs two levels, so a factor with fewer borrows these.
phantoms <- c("\001first", "\001second")

#' The model matrix of the variables that are not plain, with no intercept
#' @param frame Frame.
#' @param design Design.
#' @param terms Its terms, with or without the response.
#' @param where Number, the batch; or string, the argument.
#' @returns List of the matrix `x`, and each column's `terms` and `keys`.
#' @noRd
coded_matrix <- function(frame, design, terms, where) {
  attr(frame, "terms") <- terms
  if (attr(terms, "response") == 1) {
    frame[[1]] <- numeric(nrow(frame)) # it needs no contrasts
  }
  for (name in names(which(lengths(design$levels) < 2))) {
    levels(frame[[name]]) <- c(design$levels[[name]], phantoms)[1:2]
  }
  contrasts <- if (length(design$contrasts)) design$contrasts
  x <- evaluating(where, stats::model.matrix(terms, frame, contrasts))
  real <- attr(x, "assign") > 0 & !grepl("\001", colnames(x), fixed = TRUE)
  labels <- labels(terms)[attr(x, "assign")[real]]
  list(
    x = x[, real, drop = FALSE], terms = labels,
    keys = paste(labels, colnames(x)[real], sep = "\001")
  )
}

#' Give a design the names and order of its columns, as [glm()] has them
#'
#' Two columns can have one name, so they are told apart by their `keys`.
#' @inheritParams coded_matrix
#' @noRd
lay_out <- function(design, where) {
  frame <- design$prototype
  frame[names(design$levels)] <- lapply(design$levels, factor, x = character())
  coded <- coded_matrix(frame, design, design$terms, where)
  plain <- backticked(design$plain)
  main <- labels(design$terms)[attr(design$terms, "order") == 1]
  labels <- c(plain, ifelse(coded$terms %in% main, coded$terms, NA))
  order <- order(match(labels, design$labels))
  design[c("order", "columns", "terms_of", "keys")] <- list(
    order, complete_names(c(plain, colnames(coded$x))[order], length(order)),
    c(design$plain, coded$terms)[order], c(design$plain, coded$keys)[order]
  )
  design
}

#' The contrasts that [glm()] would give each factor
#' @param predictors Data frame, the model frame without its response.
#' @noRd
first_contrasts <- function(predictors) {
  types <- vapply(predictors, variable_type, "")
  lapply(predictors[types %in% c("categorical", "logical")], function(x) {
    single <- !is.logical(x) && nlevels(as.factor(x)) < 2
    usual <- getOption("contrasts")[[1 + is.ordered(x)]]
    attr(x, "contrasts") %||% if (single) "contr.treatment" else usual
  })
}

#' Refuse, before building any of them, factors with too many columns
#' @param design Design.
#' @param settings Settings, or a Record.
#' @param where Number, the batch.
#' @noRd
check_width <- function(design, settings, where) {
  counts <- lengths(design$levels)
  if (length(counts) == 0) {
    return(invisible())
  }
  incidence <- attr(design$terms, "factors")[-1, , drop = FALSE]
  incidence <- incidence[names(design$types) %in% names(counts), , drop = FALSE]
  width <- sum(apply(incidence > 0, 2, function(used) prod(counts[used] - 1)))
  widest <- which.max(counts)
  # Coded columns are dense, so a working set is no help.
  check_memory(width, with_working(settings), where, hint = paste0(
    ticked(names(counts)[widest]), " has ", counted(counts[[widest]], "level"),
    "."
  ))
}
