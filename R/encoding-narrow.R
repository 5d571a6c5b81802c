# A narrow design reads only what some of a fit's columns need, and is only for
# rows to predict. It has the terms that those columns belong to, and
#
# picked  the positions of the columns among those of its terms, or of a matrix
#
# That of a matrix has their `names`, and of the whole matrix:
#
# whole   a list of its `width`; the `ends` of any numbered columns; the picked
#         names that it has `twice`, and then a `digest` of all its names

#' The narrow `design` of a formula, with its `columns`
#'
#' A plain column is read for the sake of its indicator too.
#' @param record Record or Scorer.
#' @inheritParams narrow_design
#' @noRd
narrow_formula <- function(record, columns) {
  design <- record$design
  known <- imputed_variables(record)
  if (is.null(known)) {
    return(list(design = narrow_design(design, columns), columns = columns))
  }
  all <- design$picked %||% seq_len(design$width)
  indicated <- known$variable[known$indicator %in% all[columns]]
  plain <- design$first[which(design$plain %in% indicated)]
  columns <- sort(union(columns, match(plain, all)))
  design <- narrow_design(design, columns)
  read <- fillable(design)
  gaps <- intersect(design$impute$gaps, read)
  design$impute <- final_impute(known, read, gaps)
  list(design = design, columns = columns)
}

#' A design cut down to the terms of some columns
#' @param design Design, which may be narrow already.
#' @param columns Integer vector, ascending.
#' @noRd
narrow_design <- function(design, columns) {
  found <- locate_columns(design, design$picked[columns] %||% columns)
  owners <- sort(unique(found$owner))
  plain <- owners[owners <= length(design$plain)]
  products <- setdiff(owners, plain) - length(design$plain)
  design$plain <- design$plain[plain]
  design$products <- design$products[products]
  design$places <- order(order(design$first[owners]))
  used <- c(
    names(design$code)[1], design$offsets,
    unlist(lapply(design$products, \(own) own[["of"]] %||% own$variables))
  )
  for (field in variable_fields) {
    design[[field]] <- design[[field]][names(design[[field]]) %in% used]
  }
  design <- lay_out(design)
  design$picked <- design$first[match(found$owner, owners)] + found$place - 1
  design
}

# The fields of a Design that have an element for some of its variables
variable_fields <- c(
  "code", "prototype", "types", "levels", "contrasts", "matrices", "others"
)

#' The term of each of some columns, and its place among that term's columns
#' @param design Design.
#' @param columns Integer vector.
#' @returns List of the `owner`, counting the plain columns and then the
#'   Products, and the `place`.
#' @noRd
locate_columns <- function(design, columns) {
  order <- order(design$places)
  owner <- order[findInterval(columns, design$first[order])]
  list(owner = owner, place = columns - design$first[owner] + 1)
}

#' Which columns of its variables each picked column of a Product multiplies
#' @param design Design, narrow.
#' @returns For each Product, a list of the positions `at` among the picked
#'   columns, and the matrix of their `cells`, with a column for each variable.
#' @noRd
picked_cells <- function(design) {
  found <- locate_columns(design, design$picked)
  Map(function(widths, k) {
    at <- which(found$owner == length(design$plain) + k)
    list(at = at, cells = arrayInd(found$place[at], widths))
  }, design$widths, seq_along(design$widths))
}
