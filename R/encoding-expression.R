# A linear predictor as one expression in the columns of a table, for dbplyr to
# turn into SQL. It is built from the design, and never from a coefficient's
# name. It is NA in a row where a variable that it uses is missing, unless the
# fit imputes.
#
# A Category is how to tell a categorical variable's level: a list of the
# function that gives the condition that it `is` one of some levels, and of the
# condition that it is `missing`.

#' The Scope of a Scorer: see encoding-translation.R
#' @param record Scorer.
#' @param classes List of columns with no rows.
#' @param env Environment.
#' @noRd
new_scope <- function(record, classes = list(), env = baseenv()) {
  na <- record$reading$na
  list(
    classes = classes, env = env, codes = if (length(na)) missing_codes(na),
    impute = record$design$impute, levels = record$design$levels
  )
}

#' The terms of a matrix's linear predictor
#' @param record Scorer.
#' @param slopes,centres Double vectors, for each of its columns.
#' @returns List of language objects, to be added up.
#' @noRd
matrix_summands <- function(record, slopes, centres) {
  scope <- new_scope(record)
  for (name in record$design$whole$twice) {
    abort_term(c(scope, term = name), "more than one column has that name")
  }
  if (record$has_offset) {
    abort_vector_offset()
  }
  keys <- record$columns[seq_len(own_width(record))]
  names <- record$design$names %||% keys
  own <- seq_along(keys)
  indicators <- Map(function(name, slope, centre) {
    weighted_code(slope, list(indicator_code(as.name(name), scope)), centre)
  }, names[match(scope$impute$gaps, keys)], slopes[-own], centres[-own])
  c(
    plain_summands(names, slopes[own], centres[own], scope, keys),
    unname(indicators)
  )
}

#' The same for a formula's, with its offsets
#' @inheritParams matrix_summands
#' @noRd
formula_summands <- function(record, slopes, centres) {
  design <- record$design
  scope <- new_scope(record, design$classes, environment(design$terms))
  found <- picked_cells(design)
  plain <- setdiff(seq_along(slopes), unlist(lapply(found, `[[`, "at")))
  products <- Map(function(product, own) {
    product_summands(
      product, own$cells, slopes[own$at], centres[own$at], design, scope
    )
  }, design$products, found)
  offsets <- c(design$code[design$offsets], design$extras$offset)
  if (record$has_offset && length(offsets) == 0) {
    abort_vector_offset()
  }
  offsets <- lapply(offsets, function(code) {
    scope$term <- deparse1(code)
    number_code(translated(code, scope), scope)
  })
  owners <- locate_columns(design, design$picked[plain])$owner
  unname(c(
    plain_summands(design$plain[owners], slopes[plain], centres[plain], scope),
    unlist(products, recursive = FALSE), offsets
  ))
}

#' Refuse an offset that is in no column
#' @noRd
abort_vector_offset <- function() {
  abort(
    "translation", "The fit's `offset` was a vector, which a table lacks.",
    hint = "Fit a formula with the offset in it, as in `offset(log(days))`."
  )
}

#' The terms of some numeric columns
#' @param scope Scope.
#' @param names,keys Character vectors: their names in a table, and in the fit.
#' @inheritParams matrix_summands
#' @noRd
plain_summands <- function(names, slopes, centres, scope, keys = names) {
  scope$classes <- list()
  # With no gap to pass on, a column with no slope is there for its indicator.
  own <- slopes != 0 | is.null(scope$impute)
  unname(Map(function(name, key, slope, centre) {
    scope$term <- name
    code <- column_value(name, scope)$code
    code <- filled_code(code, scope$impute$fills[[key]])
    weighted_code(slope, list(code), centre)
  }, names[own], keys[own], slopes[own], centres[own]))
}

#' The code of a number with its gaps filled
#' @param code Language object.
#' @param fill Number, or `NULL` to leave them.
#' @noRd
filled_code <- function(code, fill) {
  if (is.null(fill)) {
    return(code)
  }
  fill <- if (abs(fill) > tuning$large_term) all_digits(fill) else fill
  as.call(list(quote(dplyr::coalesce), code, fill))
}

#' The code of a variable's missing indicator
#' @param code Language object, the variable.
#' @param scope Scope.
#' @param coded Flag: whether it is categorical.
#' @noRd
indicator_code <- function(code, scope, coded = FALSE) {
  scope$term <- deparse1(code)
  missing <- if (coded) {
    category_of(code, scope)$missing
  } else if (is.name(code)) {
    missing_code(column_value(as.character(code), scope))
  } else {
    operation("is.na", number_writer(code, scope)(1))
  }
  cases_code(list(missing, TRUE), c(1, 0))
}

#' The code that gives the value of the first condition that holds
#' @param conditions List of language objects; the last may be `TRUE`.
#' @param values List or vector, as long.
#' @noRd
cases_code <- function(conditions, values) {
  cases <- Map(\(when, then) call("~", when, then), conditions, values)
  as.call(c(quote(dplyr::case_when), unname(cases)))
}

#' The code of `slope * (product of the factors - centre)`
#' @param slope,centre Numbers.
#' @param factors List of language objects.
#' @noRd
weighted_code <- function(slope, factors, centre = 0) {
  if (centre == 0) {
    return(product_code(c(slope, factors)))
  }
  whole <- product_code(c(if (length(factors) > 1) 1, factors))
  operation("*", all_digits(slope), operation("-", whole, centre))
}

#' The code of a product, from left to right
#' @param factors List of language objects or numbers.
#' @noRd
product_code <- function(factors) {
  factors <- as.list(factors)
  code <- factors[[1]]
  for (k in seq_along(factors)[-1]) {
    own <- operation("*", code, factors[[k]])
    code <- if (k > 2 || is.numeric(code)) call("*", code, own[[3]]) else own
  }
  code
}

#' The code of a sum, in groups, since a database limits how deep it may be
#' @param summands List of language objects or numbers.
#' @noRd
sum_code <- function(summands) {
  if (length(summands) > 10) {
    groups <- split(summands, ceiling(seq_along(summands) / 10))
    return(sum_code(lapply(unname(groups), \(own) call("(", sum_code(own)))))
  }
  Reduce(function(a, b) {
    call("+", a, if (called_name(b) == "*") b else operation("(", b)[[2]])
  }, summands) %||% 0
}

#' The terms of one Product
#'
#' The columns that differ only in one factor share a lookup of its level.
#' @param product Product.
#' @param cells Matrix, from `picked_cells()`.
#' @param design Design.
#' @inheritParams plain_summands
#' @noRd
product_summands <- function(product, cells, slopes, centres, design, scope) {
  coded <- product$variables %in% names(design$contrasts)
  names <- product[["of"]] %||% product$variables
  writers <- Map(function(name, full, indicated) {
    scope$term <- name
    code <- design$code[[name]] %||% as.name(name)
    coded <- name %in% names(design$contrasts)
    if (indicated) {
      return(function(column) indicator_code(code, scope, coded))
    }
    if (coded) {
      return(level_writer(name, full, design, scope))
    }
    write <- number_writer(code, scope)
    \(column) filled_code(write(column), scope$impute$fills[[name]][column])
  }, names, product$full, names != product$variables)
  factors <- function(i, which) {
    unname(Map(\(write, at) write(at), writers[which], cells[i, which]))
  }
  distinct <- apply(cells, 2, function(x) length(unique(x)))
  j <- which.max(distinct * coded)
  alone <- which(centres != 0 | !any(coded))
  shared <- setdiff(seq_along(slopes), alone)
  keys <- vapply(shared, \(i) paste(cells[i, -j], collapse = " "), "")
  c(
    lapply(alone, function(i) {
      weighted_code(slopes[i], factors(i, seq_along(coded)), centres[i])
    }),
    lapply(unname(split(shared, factor(keys, unique(keys)))), function(own) {
      lookup <- writers[[j]](cells[own, j], slopes[own])
      product_code(c(lookup, factors(own[1], -j)))
    })
  )
}

#' A function that gives the code of each column of a numeric variable
#' @param code Language object, frozen.
#' @param scope Scope.
#' @noRd
number_writer <- function(code, scope) {
  if (!called_name(code) %in% c("poly", "scale")) {
    value <- number_code(translated(code, scope), scope)
    return(function(column) value)
  }
  name <- known_function(code, c("poly", "scale"), scope)
  args <- as.list(match.call(get(name, asNamespace("stats")), code))[-1]
  x <- number_code(translated(args$x, scope), scope, double = TRUE)
  args <- lapply(args[names(args) != "x"], constant_of, scope)
  if (name == "scale") {
    centre <- if (is.numeric(args$center)) args$center else 0
    spread <- if (is.numeric(args$scale)) args$scale else 1
    x <- operation("-", x, all_digits(centre))
    return(function(column) operation("/", x, all_digits(spread)))
  }
  function(column) {
    if (isTRUE(args$raw)) operation("^", x, as.double(column)) else
      orthogonal_code(x, column, args$coefs)
  }
}

#' The code of an orthogonal polynomial, as the product of its linear factors
#'
#' Its roots are the eigenvalues of the Jacobi matrix of its recurrence.
#' @param x Language object.
#' @param degree Number.
#' @param coefs List of `alpha` and `norm2`, as from [poly()].
#' @noRd
orthogonal_code <- function(x, degree, coefs) {
  k <- seq_len(degree - 1)
  middle <- coefs$alpha[1]
  jacobi <- diag(coefs$alpha[seq_len(degree)] - middle, degree)
  jacobi[cbind(k + 1, k)] <- sqrt(coefs$norm2[k + 2] / coefs$norm2[k + 1])
  roots <- eigen(jacobi, symmetric = TRUE, only.values = TRUE)$values
  x <- operation("-", x, all_digits(middle))
  factors <- lapply(roots, \(at) if (at == 0) x else operation("-", x, at))
  product_code(c(1 / sqrt(coefs$norm2[degree + 2]), factors))
}

#' A function that gives the code of a weighted sum of a factor's columns
#'
#' A level that the fit has not seen has no effect. But under contrasts that
#' depend on all the levels it is NA, since `predict()` refuses it.
#' @param name String, the variable.
#' @param full Flag: whether it has a column for every level.
#' @inheritParams product_summands
#' @noRd
level_writer <- function(name, full, design, scope) {
  levels <- levels_of(design, name)
  category <- category_of(design$code[[name]], scope)
  contrasts <- design$matrices[[name]]
  closed <- !is.null(contrasts) && is.null(design$others[[name]])
  is_level <- function(level) {
    # R writes 100000 as 1e+05, and a database does not.
    plain <- if (grepl("e+", level, fixed = TRUE)) respelt(level)
    any_code(lapply(c(level, setdiff(plain, levels)), category$is))
  }
  function(columns, weights = 1) {
    values <- if (full || is.null(contrasts)) {
      replace(numeric(length(levels)), columns + !full, weights)
    } else {
      c(contrasts[, columns, drop = FALSE] %*% weights)
    }
    listed <- which((closed | values != 0) & !is.na(levels))
    # The level for a missing value comes first, whatever text stands for it.
    gap <- c(values[is.na(levels)], if (!is.null(scope$impute)) 0, NA_real_)[1]
    conditions <- c(
      category$missing, lapply(levels[listed], is_level), if (!closed) TRUE
    )
    cases_code(conditions, c(gap, unname(values[listed]), if (!closed) 0))
  }
}

#' The Category of an expression
#' @param code Language object.
#' @param scope Scope.
#' @noRd
category_of <- function(code, scope) {
  relabelling <- c("factor", "as.factor", "ordered", "as.ordered", "addNA")
  if (!called_name(code) %in% c(relabelling, "as.character", "cut")) {
    return(value_category(translated(code, scope)))
  }
  name <- known_function(code, called_name(code), scope)
  usage <- switch(name, cut = cut.default, ordered = factor, args(get(name)))
  args <- as.list(match.call(usage, code))[-1]
  others <- lapply(args[names(args) != "x"], constant_of, scope)
  if (name == "cut") {
    return(cut_category(number_code(translated(args$x, scope), scope), others))
  }
  inner <- category_of(args$x, scope)
  if (!is.null(others$levels)) {
    return(listed_category(inner, others))
  }
  if (any(c("exclude", "labels") %in% names(others))) {
    abort_term(scope, "it needs `levels`")
  }
  inner
}

#' The Category of [factor()] with `levels`
#' @param inner Category of its first argument.
#' @param args List of the others.
#' @noRd
listed_category <- function(inner, args) {
  values <- args$levels[!is.na(args$levels)]
  labels <- as.character(do.call(factor, c(list(values), args)))
  among <- \(own) any_code(lapply(as.character(values[own]), inner$is))
  list(
    is = function(level) among(labels %in% level),
    missing = operation(
      "|", inner$missing, operation("!", among(!is.na(labels)))
    )
  )
}

#' The condition that any of some holds
#' @param conditions List of language objects.
#' @noRd
any_code <- function(conditions) {
  if (length(conditions) < 2) {
    return(c(conditions, quote(0 == 1))[[1]])
  }
  half <- seq_len(length(conditions) %/% 2)
  operation("|", any_code(conditions[half]), any_code(conditions[-half]))
}

#' The Category of a Value; a number goes by the 15 digits of its label
#' @param value Value.
#' @noRd
value_category <- function(value) {
  x <- value$code
  list(missing = missing_code(value), is = switch(value$type,
    text = function(level) operation("==", x, level),
    logical = function(level) if (as.logical(level)) x else operation("!", x),
    number = function(level) {
      level <- as.double(level)
      if (level == round(level)) {
        return(operation("==", x, level))
      }
      digit <- 10^(floor(log10(abs(level))) - 14)
      operation("<=", call("abs", operation("-", x, level)), 0.6 * digit)
    }
  ))
}

#' The Category of [cut()]
#' @param x Language object, the number.
#' @param args List of its other arguments.
#' @noRd
cut_category <- function(x, args) {
  breaks <- sort(as.double(args$breaks))
  n <- length(breaks)
  right <- args$right %||% TRUE
  # Whether each break belongs to the interval above it, and to that below
  ends <- isTRUE(args$include.lowest)
  above <- c(">", ">=")[1 + (!right | ends & seq_len(n) == 1)]
  below <- c("<", "<=")[1 + (right | ends & seq_len(n) == n)]
  # A point of each interval tells its label.
  points <- if (right) breaks[-1] else breaks[-n]
  labels <- as.character(do.call(cut, c(list(points), args)))
  between <- function(from, to = from + 1) {
    bounds <- Map(
      \(operator, at) operation(operator, x, all_digits(at)),
      c(above[from], below[to]), breaks[c(from, to)]
    )[is.finite(breaks[c(from, to)])]
    Reduce(\(a, b) operation("&", a, b), bounds) %||% quote(0 == 0)
  }
  outside <- operation("!", between(1, n))
  list(
    is = function(level) any_code(lapply(which(labels == level), between)),
    missing = operation("|", operation("is.na", x), outside)
  )
}
