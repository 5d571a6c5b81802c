# Where the missing indicators of encoding-gaps.R are among a fit's columns. A
# matrix's follow its own columns, in their order. In a formula, a variable with
# gaps is read as (x + missing(x)) in every term. So `x:f` brings
# `missing(x):f`, and the filled columns stay linear in the fill.
#
# A fit's Numbers have an element for each numeric variable in each column of
# the design, in these vectors:
#
# variable, k  its name, and which of its own columns enters
# column       the design's
# indicator    the column with its indicator in its place, or NA
# round        its position in the term
# main         flag: whether this is one of some columns that add up to it

#' The Numbers of a record that imputes
#' @param record Record.
#' @noRd
numbers_of <- function(record) {
  if (!is.null(record$design$terms)) {
    return(formula_numbers(record$design))
  }
  own <- matrix_indicators(record)
  plain_numbers(names(own), seq_along(own), own)
}

#' The column of each predictor's indicator as a main effect, or `NA`
#' @inheritParams numbers_of
#' @returns Vector, named by the predictors.
#' @noRd
indicators_of <- function(record) {
  design <- record$design
  if (is.null(design$terms)) {
    return(matrix_indicators(record))
  }
  formula_indicators(design)
}

#' The term behind each column, where an indicator goes with the term it fills
#' @param record Record.
#' @param owners Character vector, from its Encoding.
#' @noRd
filled_terms <- function(record, owners) {
  design <- record$design
  if (is.null(design$terms)) {
    return(c(owners[seq_len(own_width(record))], design$impute$gaps))
  }
  for (k in which(!is_written(design))) {
    owners[product_columns(design, k)] <- design$products[[k]]$written
  }
  owners
}

#' The label of a variable's indicator
#' @param labels Character vector.
#' @noRd
indicator_label <- function(labels) sprintf("missing(%s)", labels)

#' The number of a matrix's own columns
#' @param record Record.
#' @noRd
own_width <- function(record) {
  length(record$columns) - length(record$design$impute$gaps)
}

#' A record with only those, for its Encoding to read
#' @param record Record.
#' @noRd
without_indicators <- function(record) {
  if (length(record$design$impute$gaps) == 0) {
    return(record)
  }
  own <- seq_len(own_width(record))
  design <- record$design
  design$impute$gaps <- character()
  with_settings(
    record, design = design, columns = record$columns[own],
    keep = record$keep[own]
  )
}

#' The column of the indicator of each, or `NA`
#' @param record Record.
#' @noRd
matrix_indicators <- function(record) {
  columns <- without_indicators(record)$columns
  at <- length(columns) + match(columns, record$design$impute$gaps)
  stats::setNames(at, columns)
}

#' The names of a design's predictors
#' @param design Design.
#' @noRd
fillable <- function(design) {
  coded <- names(design$types) %||% names(design$code)[-1]
  c(design$plain, setdiff(coded, design$offsets))
}

#' The name of a variable's indicator in a frame
#' @param names Character vector.
#' @noRd
indicator_key <- function(names) sprintf("%s (missing)", names)

#' A design with an `impute`, and the Products of its indicators, laid out
#' @param design Design.
#' @param impute List.
#' @noRd
with_indicators <- function(design, impute) {
  known <- fillable(design)
  impute$gaps <- intersect(known, impute$gaps)
  impute$fills <- impute$fills[names(impute$fills) %in% known]
  written <- design$products[is_written(design)]
  plain <- lapply(intersect(design$plain, impute$gaps), function(name) {
    list(variables = name, labels = backticked(name), full = FALSE)
  })
  added <- do.call(c, lapply(
    c(plain, unname(written)), indicator_products, impute$gaps,
    names(design$contrasts)
  ))
  design$products <- c(written, added)
  design$places <- c(
    design$places[seq_len(length(design$plain) + length(written))],
    rep(NA, length(added))
  )
  if (isTRUE(impute$keep_all)) {
    design$kept_terms <- names(design$products)
  }
  design$impute <- impute
  lay_out(design)
}

#' The copies of a Product with indicators in place of some variables
#'
#' A factor's indicator is one of its levels, so it stays in the same `term`.
#' Each copy also has the label of the `written` one.
#' @param product Product.
#' @param gaps,factors Character vectors: variables with gaps, and with levels.
#' @noRd
indicator_products <- function(product, gaps, factors) {
  names <- product$variables
  subsets <- list(logical(length(names)))
  for (j in which(names %in% gaps)) {
    subsets <- c(subsets, lapply(subsets, replace, j, TRUE))
  }
  labels <- \(own) ifelse(own, indicator_label(product$labels), product$labels)
  label <- function(own) paste(labels(own), collapse = ":")
  copies <- lapply(subsets[-1], function(own) {
    list(
      variables = ifelse(own, indicator_key(names), names),
      labels = labels(own), full = product$full & !own, gaps = own, of = names,
      term = label(own & !names %in% factors), written = label(subsets[[1]])
    )
  })
  stats::setNames(copies, vapply(subsets[-1], label, ""))
}

#' The Numbers of a design
#' @param design Design.
#' @noRd
formula_numbers <- function(design) {
  plain <- design$plain
  each <- list(plain_numbers(
    plain, design$first[seq_along(plain)], formula_indicators(design)[plain]
  ))
  keys <- lapply(design$products, `[[`, "variables")
  numeric <- setdiff(fillable(design), c(plain, names(design$contrasts)))
  for (name in numeric) {
    own <- which(vapply(keys, is.element, NA, el = name))
    sums <- Filter(\(x) adds_up_to(x, name, design), design$products[own])
    family <- function(product) product$of %||% product$variables
    each <- c(each, lapply(own, function(k) {
      product <- design$products[[k]]
      j <- match(name, keys[[k]])
      other <- replace(keys[[k]], j, indicator_key(name))
      partner <- Position(function(key) identical(key, other), keys)
      main <- length(sums) > 0 && identical(family(product), family(sums[[1]]))
      product_numbers(design, k, j, partner, main)
    }))
  }
  do.call(Map, c(list(c), each))
}

#' The same for columns that are variables themselves
#' @param names Character vector.
#' @param columns,indicators Integer vectors.
#' @noRd
plain_numbers <- function(names, columns, indicators) {
  ones <- rep(1, length(names))
  list(
    variable = names, k = ones, column = columns,
    indicator = unname(indicators), round = ones, main = ones > 0
  )
}

#' The same for one variable of one Product
#' @param design Design.
#' @param k,partner Numbers: the positions of the Product, and of its copy with
#'   that variable's indicator, or `NA`.
#' @param j Number, the variable's position in it.
#' @param main Flag.
#' @noRd
product_numbers <- function(design, k, j, partner, main) {
  columns <- product_columns(design, k)
  widths <- design$widths[[k]]
  cell <- arrayInd(seq_along(columns), widths)
  strides <- cumprod(c(1, replace(widths, j, 1)))[seq_along(widths)]
  within <- c((cell - 1) %*% replace(strides, j, 0))
  each <- function(x) rep(x, length(columns))
  list(
    variable = each(design$products[[k]]$variables[j]), k = cell[, j],
    column = columns,
    indicator = design$first[length(design$plain) + partner] + within,
    round = each(j), main = each(main)
  )
}

#' Whether a written term's columns add up to one of its variables
#' @param product Product.
#' @param name String.
#' @param design Design.
#' @noRd
adds_up_to <- function(product, name, design) {
  dummies <- product$full & product$variables %in% names(design$contrasts)
  is.null(product$gaps) && all(dummies | product$variables == name)
}

#' `indicators_of()`, for a design
#' @param design Design.
#' @noRd
formula_indicators <- function(design) {
  names <- fillable(design)
  alone <- vapply(design$products, function(product) {
    if (length(product$of) == 1) product$of else NA_character_
  }, "")
  stats::setNames(
    design$first[length(design$plain) + match(names, alone)], names
  )
}
