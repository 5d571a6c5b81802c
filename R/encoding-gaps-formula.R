# Imputation in a formula: see encoding-gaps.R. A variable with gaps is read as
# (x + missing(x)) in every term. So `x:f` brings `missing(x):f`, and the filled
# columns stay linear in the fill.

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

#' Which Products of a design are the formula's own
#' @param design Design.
#' @noRd
is_written <- function(design) {
  vapply(design$products, function(product) is.null(product$gaps), NA)
}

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
      term = label(own & !names %in% factors)
    )
  })
  stats::setNames(copies, vapply(subsets[-1], label, ""))
}

#' The `numbers()` of a design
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

#' The column of each predictor's indicator as a main effect, or `NA`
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

#' `complete_rows()`, with the gaps of the predictors left in
#' @inheritParams complete_rows
#' @param ... For `complete_rows()`.
#' @noRd
rows_to_impute <- function(frame, na_action, design, ...) {
  rest <- !names(frame) %in% fillable(design)
  read <- complete_rows(
    new_frame(.subset(frame, rest), nrow(frame)), na_action, design, ...
  )
  rows <- read$frame[[sum(rest)]]
  if (!identical(rows, frame[[length(frame)]])) {
    frame <- frame_rows(frame, match(rows, frame[[length(frame)]]))
  }
  replace(read, "frame", list(replace_columns(frame, rest, read$frame)))
}

#' The first batch, with any column that has no value and no type as numbers
#' @param data Data frame.
#' @param formula Formula with a response.
#' @noRd
blanks_as_numbers <- function(data, formula) {
  blank <- vapply(data, \(x) is.logical(x) && all(is.na(x)), NA) &
    !names(data) %in% all.vars(formula[[2]]) & nrow(data) > 0
  replace_columns(data, blank, lapply(.subset(data, blank), `+`, 0))
}

#' `match_levels()`, where a missing value has no code
#' @inheritParams match_levels
#' @param ... For `match_levels()`.
#' @noRd
match_present <- function(x, ...) {
  if (!has_gaps(x)) {
    return(match_levels(x, ...))
  }
  present <- !is.na(x)
  found <- match_levels(x[present], ...)
  found$codes <- replace(rep(NA_integer_, length(x)), present, found$codes)
  found
}

#' The predictors of a frame that have missing values
#' @param frame Frame.
#' @param design Design.
#' @noRd
gaps_in <- function(frame, design) {
  names <- intersect(fillable(design), names(frame))
  names[vapply(.subset(frame, names), has_gaps, NA)]
}

#' The means of the numeric ones of some variables of a frame
#' @inheritParams gaps_in
#' @param names Character vector.
#' @noRd
frame_means <- function(frame, design, names) {
  lapply(.subset(frame, setdiff(names, names(design$contrasts))), batch_mean)
}

#' A frame with its numbers filled, and with the design's indicators
#' @param frame Frame, with integer codes.
#' @param design Design.
#' @param fills Named list.
#' @noRd
filled_frame <- function(frame, design, fills) {
  gaps <- gaps_in(frame, design)
  absent <- lapply(.subset(frame, gaps), function(x) {
    if (is.matrix(x)) rowSums(is.na(x)) > 0 else is.na(x)
  })
  indicated <- design$impute$gaps
  flags <- rep(list(numeric(nrow(frame))), length(indicated))
  own <- indicated %in% gaps
  flags[own] <- lapply(absent[indicated[own]], as.double)
  numeric <- setdiff(gaps, names(design$contrasts))
  filled <- Map(function(x, absent, fill) {
    x <- unclass(x)
    x[rep_len(absent, length(x))] <- rep(or_zero(fill), each = sum(absent))
    x
  }, .subset(frame, numeric), absent[numeric], fills[numeric])
  replace_columns(frame, c(numeric, indicator_key(indicated)), c(filled, flags))
}

#' A batch to learn from, filled
#' @param frame Frame, with integer codes.
#' @param record Record.
#' @param map Map for its new levels, or `NULL`.
#' @returns List of the `frame`, the `map` with any new indicators, and the
#'   `first` fills of `gaps_after()`.
#' @noRd
imputed_frame <- function(frame, record, map) {
  design <- map$design %||% record$design
  if (is.null(design$impute)) {
    return(list(frame = frame, map = map))
  }
  after <- gaps_after(
    record, gaps_in(frame, design), \(names) frame_means(frame, design, names)
  )
  if (after$grown) {
    design$room <- NULL
    design <- with_indicators(design, after$impute)
    map <- level_map(record, design, appended = TRUE)
  }
  list(
    frame = filled_frame(frame, design, after$fills), map = map,
    first = after$first
  )
}

#' Rows to predict, filled
#' @inheritParams imputed_frame
#' @param design Design.
#' @noRd
imputed_newdata <- function(frame, design, record) {
  if (is.null(design$impute)) {
    return(frame)
  }
  gaps <- gaps_in(frame, design)
  new <- intersect(setdiff(gaps, design$impute$gaps), names(design$contrasts))
  if (length(new)) {
    warn(
      "level", "`newdata` has missing values of ", ticked(new),
      ", and the fit has seen none.",
      hint = "They have no effect, like a new level."
    )
  }
  filled_frame(frame, design, fills_for(record, gaps))
}

#' A frame of made-up rows, with gaps at random wherever a design has had them
#' @param frame Frame, without the plain columns.
#' @param design Design.
#' @noRd
with_probe_gaps <- function(frame, design) {
  for (name in design$impute$gaps) {
    x <- frame[[name]] %||% numeric(nrow(frame))
    count <- length(levels_of(design, name) %||% 1)
    is.na(x) <- rep_len(stats::runif(nrow(frame)) < 1 / (count + 1), length(x))
    frame[[name]] <- x
  }
  frame
}
