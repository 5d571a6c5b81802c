formula_encoding <- list(
  input = function(record, args, caller) {
    where <- record$batches + 1
    data <- as_fit_reads(given_frame(args, where), record)
    formula_input(data, record, extras_of(args), caller, where)
  },
  batch = function(record, batch, job) {
    formula_input(
      batch, record, job$extras, job$caller, record$batches + 1,
      several = isTRUE(job$several), again = !is.null(job$again)
    )
  },
  newdata = function(record, data, args, caller, response = FALSE) {
    extras <- extras_of(args)[c("offset", if (response) "weights")]
    formula_newdata(data, record, extras, caller, response)
  },
  formula = function(record) record$design$formula,
  terms = function(record) all_terms(record$design),
  labels = function(record) term_labels(record$design),
  owners = function(record) column_terms(record$design),
  measurements = function(record, batch) numeric_columns(record$design),
  strata = function(record, map) strata_columns(map$design %||% record$design),
  predictors = function(record) {
    design <- record$design
    read <- vars_in(c(design$code[-1], design$extras$offset))
    c(intersect(names(design$classes), read), design$plain)
  },
  narrow = function(record, columns) narrow_formula(record, columns),
  compact = function(record) compact_design(record$design),
  summands = function(record, ...) formula_summands(record, ...),
  needs = function(record) {
    design <- record$design
    kinds <- character()
    for (class in c("logical", "Date", "POSIXct")) {
      kinds[names(Filter(\(x) inherits(x, class), design$classes))] <- class
    }
    kinds[design$plain] <- "number"
    kinds[intersect(names(design$levels), design$variables)] <- "text"
    kinds <- kinds[is.null(design$pending)]
    list(
      columns = c(design$variables, design$plain, extra_columns(design)),
      kinds = kinds,
      levels = if (isTRUE(design$from_file)) design$levels
    )
  },
  as_given = function(record) {
    list(formula = record$design$formula, extras = record$design$written)
  },
  constants = function(record) constants_of(record$design),
  aspects = function(record) design_aspects(record$design),
  pool = function(records) {
    each <- lapply(records, function(record) record$design$levels)
    levels <- Reduce(function(all, own) Map(union, all, own), each, each[[1]])
    differ <- Reduce(`|`, lapply(each, function(own) {
      !as.logical(Map(identical, levels, own))
    }))
    design <- with_levels(records[[1]]$design, levels[differ], "...")
    if (!is.null(design$impute)) {
      design <- with_indicators(design, pooled_gaps(records))
    }
    # Fits to different subsets have none in common, for later batches.
    subsets <- lapply(records, \(own) extra_aspect(own$design, "subset"))
    if (length(unique(lapply(subsets, meaning))) > 1) {
      design$extras$subset <- design$written$subset <- NULL
    }
    design
  },
  map = function(record, design) {
    old <- record$design
    if (!is.null(design$impute)) {
      design$impute$fills <-
        with_more_gaps(record, design$impute$gaps, design$impute$fills)$fills
    }
    map <- level_map(record, design)
    seen <- lengths(old$levels) > 0
    baselines <- function(design) lapply(design$levels[seen], `[`, 1)
    if (!identical(baselines(old), baselines(design))) {
      map$mix <- column_map(record, design, map$from) %||% abort(
        "merge", "The fits' factors have different baselines, and the formula ",
        "does not allow one to be written in terms of the other."
      )
      map$centred <- c(FALSE, column_terms(old) %in% old$plain)
    }
    map
  },
  smaller = function(record, formula) smaller_formula(record, formula),
  kept = function(record) {
    terms <- record$design$kept_terms
    all <- all(record$keep, names(record$design$products) %in% terms) &&
      !isFALSE(record$design$impute$keep_all)
    if (all) TRUE else c(record$columns[record$keep], terms)
  },
  keeping = function(record, keep) keeping(record$design, keep, record$columns),
  trim = function(record) trimming_map(record),
  migrate = function(record, from) {
    old <- record$design
    with_design(record, if (from == 1) migrate_design(old) else old)
  }
)

#' What the designs of fits to merge must share; `NULL` goes with anything
#' @param design Design.
#' @noRd
design_aspects <- function(design) {
  by_name <- function(x) x[order(as.character(names(x)))]
  calls <- Filter(is.call, design$code)
  read <- names(design$classes) %in% vars_in(calls)
  inputs <- by_name(as.list(design$classes)[read])
  by_rank <- c(
    "as.integer", "as.numeric", "as.double", "unclass", "[", "<", ">", "<=",
    ">="
  )
  ranked <- names(inputs) %in% unlist(lapply(calls, handed_to, by_rank))
  measured <- c(design$classes, design$prototype)
  list(
    "formula, or its frozen bases" = list(
      names(design$products[is_written(design)]), design$code, design$types,
      design$contrasts
    ),
    "formula's constants or functions" = constants_in(design, calls),
    "order of levels" = unlist(lapply(inputs[ranked], levels)),
    "time zones" = unlist(lapply(inputs, zone_of)),
    units = lapply(Filter(has_units, measured), units),
    columns = sort(design$plain), weights = extra_aspect(design, "weights"),
    "offset's expression" = extra_aspect(design, "offset"),
    "`cluster`" = extra_aspect(design, "cluster")
  )
}

#' The constants and functions that some of a design's expressions use
#' @param design Design.
#' @param code List of expressions.
#' @noRd
constants_in <- function(design, code) {
  constants <- constants_of(design)
  used <- unlist(c(lapply(code, free_names), lapply(code, called_in)))
  by_package(constants[names(constants) %in% used])
}

#' A design's weights, offset or subset, with its constants; or `NULL`
#' @param design Design.
#' @param name String, which of them.
#' @noRd
extra_aspect <- function(design, name) {
  code <- design$extras[[name]]
  if (!is.null(code)) list(code, constants_in(design, list(code)))
}

#' The expressions that a caller was given for `weights`, `offset`, `subset` and
#' `cluster`
#' @param args Environment, its frame.
#' @noRd
extras_of <- function(args) {
  list(
    weights = substitute(weights, args), offset = substitute(offset, args),
    subset = substitute(subset, args), cluster = cluster_code(args)
  )
}

#' The batch that a formula's fit was given, as `x` or as `data`
#' @param args Environment of the call.
#' @param where Number, the batch.
#' @noRd
given_frame <- function(args, where) {
  given <- !eval(quote(c(missing(x), missing(y), missing(data))), args)
  if (given[2] || given[1] == given[3]) {
    abort_data(
      where, "argument", "needs one data frame, and no `y`: the fit was ",
      "started from a formula."
    )
  }
  data <- if (given[1]) args$x else args$data
  if (inherits(data, "formula")) {
    abort(
      "argument", "A batch must be a data frame, not a formula.",
      hint = "For a smaller model, use `update(fit, . ~ . - x)`."
    )
  }
  data
}
