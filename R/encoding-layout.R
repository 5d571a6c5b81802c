# Which columns a design has, with the names and the order of model.matrix().
#
# A plain column is a numeric one that enters only as a main effect. A Product
# is any other term of the formula, such as `f`, `log(x)` or `f:x`. It lists its
# `variables`, their `labels`, and whether each is coded by a dummy for every
# level (`full`). Its columns are all products of theirs, and the first
# variable's vary fastest. A factor with `room` for more levels has spare
# columns: see encoding-growth.R.

#' The Products of some terms, by their labels
#' @param terms Terms.
#' @param names Character vector, the names of its variables.
#' @param factors Character vector, those that have levels.
#' @noRd
products_of <- function(terms, names, factors) {
  coding <- attr(terms, "factors")
  if (length(coding) == 0) {
    return(list())
  }
  # Without an intercept, the first factor takes its place.
  first <- which(coding > 0 & names %in% factors)[1]
  if (attr(terms, "intercept") == 0 && !is.na(first)) {
    coding[first] <- 2
  }
  lapply(stats::setNames(seq_len(ncol(coding)), colnames(coding)), function(j) {
    own <- which(coding[, j] > 0)
    list(
      variables = names[own], labels = rownames(coding)[own],
      full = unname(coding[own, j] == 2)
    )
  })
}

#' The contrasts that [glm()] would give a factor
#' @param x Factor, character or logical vector.
#' @param levels Character vector.
#' @noRd
first_contrasts <- function(x, levels) {
  usual <- getOption("contrasts")[[1 + is.ordered(x)]]
  attr(x, "contrasts") %||% if (length(levels) < 2) "contr.treatment" else usual
}

#' The levels of a variable, or `NULL`
#' @param design Design.
#' @param name String.
#' @noRd
levels_of <- function(design, name) {
  logical <- design$types[name] %in% "logical"
  if (logical) c(FALSE, TRUE) else design$levels[[name]]
}

#' The matrices of the contrasts that are not dummies
#' @param design Design.
#' @noRd
contrast_matrices <- function(design) {
  dense <- Filter(\(x) !identical(x, "contr.treatment"), design$contrasts)
  Map(function(contrasts, name) {
    x <- factor(character(), levels_of(design, name), exclude = NULL)
    check_limit(
      nlevels(x), "contrasts", paste(ticked(name), "has"), "level",
      "Give it treatment contrasts, as an unordered factor."
    )
    attr(x, "contrasts") <- contrasts
    evaluating(1, as.matrix(stats::contrasts(x)))
  }, dense, names(dense))
}

#' What tells each variable's columns apart, in one Product
#' @param product Product.
#' @param design Design.
#' @returns List of vectors.
#' @noRd
suffixes <- function(product, design) {
  Map(function(name, full) {
    levels <- levels_of(design, name)
    x <- design$matrices[[name]] %||% design$prototype[[name]]
    if (!is.null(levels) && (full || !is.matrix(x))) {
      if (full) levels else levels[-1]
    } else if (is.null(levels) && (is.null(x) || NCOL(x) == 1)) {
      ""
    } else {
      colnames(x) %||% seq_len(ncol(x))
    }
  }, product$variables, product$full)
}

#' How many those are, with no copy of the levels
#' @inheritParams suffixes
#' @noRd
suffix_counts <- function(product, design) {
  long <- is_dummy_coded(product, design)
  counts <- lengths(design$levels[product$variables]) - !product$full
  counts[counts < 0] <- 0L # every value so far was missing
  counts[!long] <- lengths(suffixes(part_of(product, !long), design))
  stats::setNames(counts, product$variables)
}

#' Those of its variable `j` at some positions, likewise
#' @inheritParams suffixes
#' @param j Number.
#' @param at Integer vector.
#' @noRd
suffixes_at <- function(product, design, j, at) {
  if (is_dummy_coded(product, design)[j]) {
    return(design$levels[[product$variables[j]]][at + !product$full[j]])
  }
  suffixes(part_of(product, j), design)[[1]][at]
}

#' Which variables of a Product are factors with a column for each level
#' @inheritParams suffixes
#' @noRd
is_dummy_coded <- function(product, design) {
  product$variables %in% setdiff(names(design$levels), names(design$matrices))
}

#' Some variables of a Product
#' @param product Product.
#' @param which Logical or integer vector.
#' @noRd
part_of <- \(product, which) lapply(product[c("variables", "full")], `[`, which)

#' Give a design the `widths` of its Products' variables, and the `first` column
#' of each plain column and then each Product
#' @param design Design.
#' @noRd
lay_out <- function(design) {
  spare <- c(design$room - lengths(design$levels)[names(design$room)], 0)
  design$widths <- lapply(design$products, function(product) {
    own <- pick(spare, match(product$variables, names(design$room)))
    suffix_counts(product, design) + as.integer(own)
  })
  widths <- vapply(design$widths, prod, 0)
  interactions <- widths * (lengths(design$widths) > 1)
  check_limit(
    max(interactions, 0), "interaction",
    paste(ticked(names(which.max(interactions))), "has"), "column",
    "Use `interaction(drop = TRUE)` or `paste()` for the cells that occur.",
    also = "memory"
  )
  widths <- c(rep(1, length(design$plain)), widths)
  order <- order(design$places)
  first <- cumsum(widths[order]) - widths[order] + 1
  design$first <- unname(first[order(order)])
  design$width <- sum(widths)
  design
}

#' The columns of a Product
#' @param design Design.
#' @param k Number, its position.
#' @noRd
product_columns <- function(design, k) {
  first <- design$first[length(design$plain) + k]
  first - 1 + seq_len(prod(design$widths[[k]]))
}

#' The columns of the terms that have no factor and no missing indicator
#' @param design Design.
#' @noRd
numeric_columns <- function(design) {
  columns <- design$first[seq_along(design$plain)]
  factors <- names(design$levels)
  for (k in seq_along(design$products)) {
    product <- design$products[[k]]
    if (is.null(product$gaps) && !any(product$variables %in% factors)) {
      columns <- c(columns, product_columns(design, k))
    }
  }
  as.integer(columns)
}

#' Combine each element of some vectors with all of the others
#' @param vectors List, whose first element varies fastest.
#' @param combine Vectorised function of two.
#' @noRd
crossed <- function(vectors, combine) {
  Reduce(function(a, b) {
    combine(rep(a, length(b)), rep(b, each = length(a)))
  }, vectors)
}

#' The names of some of a design's columns, which may not yet be distinct
#' @param design Design.
#' @param columns Integer vector, ascending; none of them spare.
#' @noRd
names_at <- function(design, columns) {
  order <- order(design$places)
  owner <- order[findInterval(columns, design$first[order])]
  names <- backticked(design$plain)[owner]
  for (k in setdiff(unique(owner), seq_along(design$plain))) {
    product <- design$products[[k - length(design$plain)]]
    cell <- arrayInd(
      columns[owner == k] - design$first[k] + 1,
      design$widths[[k - length(design$plain)]]
    )
    names[owner == k] <- Reduce(\(a, b) paste(a, b, sep = ":"), Map(
      \(label, j) paste0(label, suffixes_at(product, design, j, cell[, j])),
      product$labels, seq_len(ncol(cell))
    ))
  }
  names
}

#' The names of all the columns of a design with none spare
#' @param design Design.
#' @noRd
column_names <- function(design) {
  complete_names(names_at(design, seq_len(design$width)), design$width)
}

#' The label of the term behind each column
#' @param design Design.
#' @noRd
column_terms <- function(design) {
  terms <- character(design$width)
  terms[design$first[seq_along(design$plain)]] <- design$plain
  for (k in seq_along(design$products)) {
    terms[product_columns(design, k)] <-
      design$products[[k]]$term %||% names(design$products)[k]
  }
  terms
}

#' Which Products of a design are the formula's own
#' @param design Design.
#' @noRd
is_written <- function(design) {
  vapply(design$products, function(product) is.null(product$gaps), NA)
}

#' The labels of all a design's terms, in order
#' @param design Design.
#' @noRd
term_labels <- function(design) {
  labels <- c(backticked(design$plain), names(design$products))
  written <- c(rep(TRUE, length(design$plain)), is_written(design))
  labels[written][order(design$places[written])]
}

#' The terms of a whole design, with its bases frozen
#' @param design Design.
#' @noRd
all_terms <- function(design) {
  labels <- c(term_labels(design), design$offsets)
  check_variable_count(length(design$plain), hint = NULL)
  terms <- stats::terms(stats::reformulate(
    if (length(labels)) labels else "1", design$formula[[2]],
    attr(design$terms, "intercept") == 1, environment(design$terms)
  ))
  code <- variables_of(terms)
  frozen <- intersect(names(code), names(design$code))
  code[frozen] <- design$code[frozen]
  structure(terms, predvars = as.call(c(quote(list), unname(code))))
}
