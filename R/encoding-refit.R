# The Map to a model whose columns are linear in a fit's own, so that its
# summaries are too. It is marked `smaller`, has a flag for the `intercept`, and
# names the old columns and terms that stay by what they are now: `renamed`.

#' Refuse a formula that the summaries cannot give
#' @param ... Strings, the reason.
#' @noRd
abort_refit <- function(...) {
  abort("formula", "The summaries cannot give that model: ", ..., hint = paste(
    "A refit can only take terms away, so `step()` can only go backward.",
    "Refit a larger fit, or start a new one."
  ))
}

#' A formula with no dot, given what the dot stands for, split into its parts
#' @param formula Formula, as for [update()].
#' @param response Language object.
#' @param labels Character vector, the old terms and offsets.
#' @param intercept Flag, the old one.
#' @param data Data frame with no rows, of all that those terms read.
#' @returns List from `split_formula()`, with the `terms` of the rest.
#' @noRd
updated_parts <- function(formula, response, labels, intercept, data) {
  if (!inherits(formula, "formula")) {
    abort_argument("formula", "a formula", formula)
  }
  left <- if (length(formula) == 3) formula[[2]] else response
  if (!identical(left, quote(.)) && !identical(left, response)) {
    abort_refit("it has another response.")
  }
  old <- with_strata_term(formula_of(labels, response, intercept), data)
  dot <- list(. = old[[3]])
  right <- do.call(substitute, list(formula[[length(formula)]], dot))
  formula <- stats::as.formula(call("~", response, right), globalenv())
  unknown <- setdiff(all.vars(right), c(names(data), all.vars(dot[[1]])))
  if (length(unknown)) {
    abort_refit("the fit has no ", ticked(unknown), ".")
  }
  parts <- evaluating("formula", split_formula(formula, data))
  c(parts, list(terms = terms_of(parts, TRUE, data)))
}

#' The formula of some terms
#' @inheritParams updated_parts
#' @noRd
formula_of <- function(labels, response, intercept) {
  labels <- if (length(labels)) labels else "1"
  stats::reformulate(labels, response, intercept, globalenv())
}

#' The Map of a fit from a matrix, each of whose columns is a term
#' @param record Record.
#' @inheritParams updated_parts
#' @noRd
smaller_matrix <- function(record, formula) {
  data <- lapply(stats::setNames(nm = record$columns), \(name) numeric())
  parts <- updated_parts(
    formula, quote(.y), backticked(record$columns), record$intercept,
    new_frame(data, 0)
  )
  for (term in names(variables_of(parts$terms))[-1]) {
    abort_refit(ticked(term), " must enter as it is, and alone.")
  }
  stays <- record$columns %in% parts$plain
  names <- record$design$names
  list(
    from = which(c(TRUE, stays)), columns = record$columns[stays],
    design = list(
      names = names[stays], ignored = c(record$design$ignored, names[!stays])
    ),
    smaller = TRUE, intercept = attr(parts$terms, "intercept") == 1,
    renamed = stats::setNames(nm = record$columns[stays])
  )
}

#' The Map of a fit from a formula
#' @inheritParams smaller_matrix
#' @noRd
smaller_formula <- function(record, formula) {
  old <- record$design
  if (!is.null(old$impute)) {
    # A variable may lose the term that gives its mean.
    old$impute$fills <- fills_for(record, names(old$types))
  }
  # As in update(), the formula is simplified and then read again.
  new <- smaller_design(smaller_design(old, formula), . ~ .)
  from <- match(column_keys(new), column_keys(old))
  columns <- column_names(new)
  owners <- column_terms(new)
  renamed <- stats::setNames(
    c(columns, owners, names(new$products)),
    c(record$columns[from], column_terms(old)[from], names(new$products))
  )
  map <- list(
    from = c(1L, 1L + from), design = new, columns = columns, smaller = TRUE,
    intercept = attr(new$terms, "intercept") == 1,
    renamed = renamed[!is.na(names(renamed))]
  )
  for (name in intersect(owners[is.na(from)], new$plain)) {
    abort_refit("the fit has no term ", ticked(name), ".")
  }
  if (anyNA(from)) {
    check_full_storage(record, "A formula that recodes a term")
    map$mix <- column_map(record, new, map$from) %||% abort_refit(
      ticked(unique(owners[is.na(from)])), " would have new columns. They ",
      "must be sums or differences of the fit's dummies, as with treatment ",
      "contrasts."
    )
    map$centred <- c(FALSE, column_terms(old) %in% old$plain)
  }
  map
}

#' A design with other terms, whose variables are read as before
#' @param design Design.
#' @inheritParams updated_parts
#' @noRd
smaller_design <- function(design, formula) {
  plain <- lapply(stats::setNames(nm = design$plain), \(name) numeric())
  data <- new_frame(c(plain, design$classes[design$variables]), 0)
  response <- design$formula[[2]]
  parts <- updated_parts(
    formula, response, c(term_labels(design), design$offsets),
    attr(design$terms, "intercept") == 1, data
  )
  terms <- `environment<-`(parts$terms, environment(design$terms))
  offsets <- names(variables_of(terms, TRUE))[attr(terms, "offset")]
  if (!setequal(offsets, design$offsets)) {
    abort_refit("it has another offset.")
  }
  used <- names(variables_of(terms))
  unknown <- c(
    setdiff(used, names(design$code)),
    setdiff(parts$plain, c(design$plain, names(design$code)))
  )
  if (length(unknown)) {
    abort_refit("the fit has no such term in ", ticked(unknown), ".")
  }
  design$code <- design$code[used]
  design$prototype <- design$prototype[used]
  for (field in c("types", "levels", "contrasts", "ranges")) {
    design[[field]] <- design[[field]][intersect(used, names(design[[field]]))]
  }
  inputs <- unlist(lapply(variables_of(terms), all.vars))
  design$variables <- intersect(inputs, design$variables)
  design$classes <- design$classes[intersect(
    c(inputs, unlist(lapply(design$written, all.vars))), names(design$classes)
  )]
  design[c("plain", "labels")] <- lapply(
    parts[c("plain", "labels")], as.character
  )
  design$terms <- terms
  design <- with_products(design)
  design$formula <- formula_of(
    c(term_labels(design), offsets), response, attr(terms, "intercept") == 1
  )
  design
}

#' For each column, a string that only a column with the same values has
#' @param design Design.
#' @noRd
column_keys <- function(design) {
  keys <- paste(column_terms(design), FALSE, "", recycle0 = TRUE)
  for (k in seq_along(design$products)) {
    own <- design$products[[k]]
    contrasted <- !own$full & own$variables %in% names(design$matrices)
    cells <- expand.grid(
      Map(paste, own$variables, contrasted, suffixes(own, design))
    )
    keys[product_columns(design, k)] <-
      do.call(paste, unname(cells[order(own$variables)]))
  }
  keys
}
