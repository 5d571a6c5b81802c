# The first batch of a formula fixes its Design: how every batch is read.
#
# formula    as the user wrote it, without its environment
# plain      names of the numeric columns that enter alone
# terms      of the rest, in an environment with only what they name
# code       the expression of each variable, the response first, with bases
#            such as poly() frozen; `offsets` names those that are offsets
# variables  names of the columns that `code` reads
# classes    those columns, and those of `extras`, with no rows
# prototype  the variables, with no rows, and the predictors' `types`
# levels     of each factor; its `contrasts`, and any `matrices` of them
# room       NULL, or how many levels some factors have columns for
# products   see encoding-layout.R; `places` orders them and the plain columns
# kept_terms names in `keep`, which cover the columns of new levels too
# extras     expressions for the weights, the offset and the subset, if they are
#            columns; frozen, and as `written`
# local      names of those that depend on their batch, and cannot carry over
# ranges     see encoding-splines.R
# na_action  function
# impute     NULL, or see encoding-gaps.R
# from_file  flag: whether the first batch was
# pending    NULL; or, if that batch had no rows to go by, a list of `keep`

#' Read from the first batch what the formula means
#' @param formula Formula with a response.
#' @param data Data frame.
#' @param intercept Flag.
#' @param extras List of the expressions for `weights`, `offset` and `subset`.
#' @param caller Environment to evaluate `extras` in.
#' @returns Design, but for what `settle_design()` adds.
#' @noRd
new_design <- function(formula, data, intercept, extras, caller) {
  if ("." %in% all.vars(formula) && !all(nzchar(names(data)))) {
    abort_data(1, "column", "has a column with no name.")
  }
  env <- environment(formula)
  data <- unwrap_columns(data, c(formula, extras))
  hidden <- all.vars(extras$cluster)
  parts <- evaluating(
    1, split_formula(with_strata_term(formula, data), data, hidden)
  )
  terms <- terms_of(parts, intercept, data[!names(data) %in% hidden])
  code <- variables_of(terms)
  check_specials(code, parts$plain, data, env)
  extras <- Filter(function(code) is_of_columns(code, data, caller), extras)
  inputs <- function(code) intersect(vars_in(code), names(data))
  offsets <- names(variables_of(terms, TRUE))[attr(terms, "offset")]
  design <- list(
    formula = `environment<-`(formula, globalenv()), plain = parts$plain,
    terms = terms, labels = parts$labels, variables = inputs(code),
    offsets = intersect(names(code), offsets),
    classes = frame_rows(data[inputs(c(code, extras))], integer()),
    written = extras, from_file = !is.null(attr(data, "spellings"))
  )
  seen <- as_arguments(data, design, c(Filter(is.call, code), extras), 1)
  design$code <- evaluating(
    1, lapply(survival_code(code, seen, env), freeze, seen, env)
  )
  design$extras <- lapply(extras, with_fixed_units, seen, caller)
  design$ranges <- evaluating(1, basis_ranges(code, design$code, seen, env))
  check_rowwise(design$code, seen, env, 1, thorough = TRUE)
  design$local <- names(Filter(\(x) is_local(x, seen, caller), design$extras))
  if ("subset" %in% design$local) {
    abort_rows(extra_label("subset", extras$subset), 1)
  }
  lean <- function(code, env) {
    as.list(travelling_environment(code, env, names(data)), all.names = TRUE)
  }
  environment(design$terms) <- list2env(
    c(lean(design$extras, caller), lean(c(parts$rest, design$code), env)),
    parent = topenv(env, NULL)
  )
  design
}

#' Whether later batches can supply an expression from their own columns
#'
#' A vector from outside may be a table to look values up in, as in `id %in%
#' ids`, or have a value for each row of this batch. Its length cannot tell.
#' @param code Language object or `NULL`.
#' @param data Data frame.
#' @param env Environment of its other variables.
#' @noRd
is_of_columns <- function(code, data, env) {
  names <- free_names(code)
  others <- look_up(setdiff(names, names(data)), env, otherwise = list())
  scalar <- function(x) is.function(x) || is.atomic(x) && length(x) == 1
  suits_any_rows <- function() {
    more <- c(seq_len(nrow(data)), min(nrow(data), 1))
    more <- frame_rows(data[intersect(names, names(data))], more)
    !is.null(attempt(code, more, env)) && !is_local(code, data, env)
  }
  length(others) < length(names) &&
    (all(vapply(others, scalar, NA)) || suits_any_rows())
}

#' Learn the variables' types and levels from the rows of a first batch
#' @param design Design from `new_design()`.
#' @param read List from `read_frame()`.
#' @param data Data frame, the batch.
#' @param subset Language object or `NULL`.
#' @noRd
settle_design <- function(design, read, data, subset) {
  variables <- read$frame[names(design$code)]
  design$prototype <- frame_rows(variables, integer())
  design$types <- vapply(variables[-1], variable_type, "")
  for (name in names(design$types)) {
    x <- variables[[name]]
    numbers <- typeof(x) %in% c("integer", "double")
    if (!numbers &&
      (!typeof(x) %in% c("logical", "character") || NCOL(x) > 1)) {
      abort_type(x, name, "numeric or categorical", 1)
    }
  }
  rows <- frame_rows(data[design$variables], read$rows)
  factors <- names(which(design$types == "categorical"))
  design$levels <- lapply(stats::setNames(nm = factors), function(name) {
    first_levels(variables[[name]], design$code[[name]], design, rows, subset)
  })
  coded <- names(design$types)[design$types %in% c("categorical", "logical")]
  design$contrasts <- lapply(stats::setNames(nm = coded), function(name) {
    first_contrasts(variables[[name]], levels_of(design, name))
  })
  design$code <- lapply(design$code, without_arranging)
  if (!is.null(design$impute)) {
    design$impute$fills <- frame_means(variables, design, names(design$types))
  }
  with_products(design)
}

#' A factor's levels: those declared, or those of the rows that count
#' @param x Factor or character vector, in those rows.
#' @param code Language object, its expression.
#' @param design Design.
#' @param rows Data frame, the columns that it reads in those rows.
#' @param subset Language object or `NULL`; it may rule out a declared level.
#' @noRd
first_levels <- function(x, code, design, rows, subset) {
  levels <- levels(as.factor(x))
  inputs <- rows[intersect(all.vars(code), names(rows))]
  if (is.null(attr(x, "contrasts")) &&
    any(names(inputs) %in% all.vars(subset))) {
    levels <- levels[sort(unique(as.integer(as.factor(x))))]
  } else if (is.factor(x) && is.call(code) && is.null(attr(x, "contrasts"))) {
    again <- or_null(evaluate(
      code, as_arguments(inputs, design, list(code), 1),
      environment(design$terms)
    ))
    levels <- intersect(levels, levels(again %||% x))
  }
  # Expressions see whole numbers as doubles, which R writes as 1e+05.
  if (is.call(code) && all(vapply(inputs, is.integer, NA))) {
    long <- grep("^-?[0-9.]+e\\+[0-9]+$", levels)
    levels[long] <- respelt(levels[long])
  }
  levels
}

#' Give a design its Products, and lay them out
#' @param design Design, with its levels and contrasts.
#' @noRd
with_products <- function(design) {
  names <- names(variables_of(design$terms, TRUE))
  products <- products_of(design$terms, names, names(design$contrasts))
  reads_response <- vapply(products, \(x) names[1] %in% x$variables, NA)
  design$products <- products[!reads_response]
  main <- names(design$products)
  main[lengths(lapply(design$products, `[[`, "full")) > 1] <- NA
  design$places <- match(c(backticked(design$plain), main), design$labels)
  attr(design$terms, "factors") <- NULL # as large as the terms, squared
  design$matrices <- contrast_matrices(design)
  design <- lay_out(design)
  if (is.null(design$impute)) design else with_indicators(design, design$impute)
}

#' A design as format 1 saved it, brought up to date
#' @param design List.
#' @noRd
migrate_design <- function(design) {
  code <- as.list(attr(design$terms, "predvars"))[-1]
  names(code) <- names(design$prototype)
  design$offsets <- names(code)[attr(design$terms, "offset")]
  design$code <- lapply(code, without_arranging)
  design$types <- vapply(design$prototype[-1], variable_type, "")
  design$extras <- design$written <- without_nulls(design$extras)
  design$from_file <- NA
  design[c("order", "columns", "terms_of", "keys")] <- NULL
  with_products(design)
}
