# terms() needs time and memory that grow as the square of the variables, and
# overflows its stack on long formulas. So plain numeric columns that enter as
# main effects alone are split off, and read without it.

#' Split a formula into plain columns and the rest
#' @param formula Formula with a response.
#' @param data Data frame.
#' @param hidden Character vector, columns that `.` leaves out.
#' @returns List of the names of the `plain` columns, the formula of the `rest`,
#'   and the `labels` of all main effects in the formula's order.
#' @noRd
split_formula <- function(formula, data, hidden = NULL) {
  parts <- summands(formula[[3]])
  nested <- parts$terms[is.na(parts$names) | !parts$added]
  if ("." %in% vars_in(nested)) {
    return(list(plain = character(), rest = formula, labels = character()))
  }
  parts <- expand_dot(
    parts, setdiff(names(data), c(all.vars(formula[[2]]), hidden))
  )
  entangled <- c(
    all.vars(formula[[2]]),
    vars_in(parts$terms[is.na(parts$names)])
  )
  alone <- !is.na(parts$names) & !parts$names %in% entangled
  # `. - id` must not read `id` at all.
  last <- length(alone) + 1 - match(parts$names, rev(parts$names))
  gone <- alone & !(parts$added & parts$added[last])
  numeric <- vapply(
    data, \(x) is.numeric(x) && !is.array(x) && !has_units(x), NA
  )
  plain <- alone & !gone & parts$names %in% names(data)[numeric]

  check_variable_count(sum(!plain & !gone))
  if ("." %in% parts$names[!plain & !gone]) {
    stop("a column is named `.`, which stands for all the others.")
  }
  left <- lapply(parts, `[`, !plain & !gone)
  formula[[3]] <- 1
  runs <- cumsum(!left$added | c(TRUE, !left$added)[seq_along(left$added)])
  for (run in split(seq_along(runs), runs)) {
    sign <- if (left$added[run[1]]) "+" else "-"
    formula[[3]] <- call(sign, formula[[3]], sum_of(left$terms[run]))
  }
  labels <- as.list(backticked(parts$names))
  labels[is.na(parts$names)] <- lapply(
    parts$terms[is.na(parts$names)], function(term) {
      check_terms(term, 0)
      labels(stats::terms(stats::as.formula(call("~", term))))
    }
  )
  list(
    plain = unique(parts$names[plain]), rest = formula,
    labels = unlist(labels[parts$added & !gone])
  )
}

#' A sum as a balanced tree, since terms() takes cubic time over a chain
#' @param terms List of one or more language objects.
#' @noRd
sum_of <- function(terms) {
  if (length(terms) == 1) {
    return(terms[[1]])
  }
  half <- seq_len(length(terms) %/% 2)
  call("+", sum_of(terms[half]), sum_of(terms[-half]))
}

#' The terms that a formula adds and subtracts, without recursion
#' @param expr Language object, the right-hand side.
#' @returns List of the `terms`, their `names` (`NA` unless a term is a bare
#'   variable), and whether each is `added`.
#' @noRd
summands <- function(expr) {
  terms <- list()
  added <- logical()
  is_sum <- function(x) {
    is.call(x) && length(x) == 3 && is.name(x[[1]]) &&
      as.character(x[[1]]) %in% c("+", "-")
  }
  while (is_sum(expr)) {
    terms[[length(terms) + 1]] <- expr[[3]]
    added[length(terms)] <- identical(expr[[1]], as.name("+"))
    expr <- expr[[2]]
  }
  terms <- c(list(expr), rev(terms))
  name <- function(x) if (is.name(x)) as.character(x) else NA_character_
  list(
    terms = terms, names = vapply(terms, name, ""), added = c(TRUE, rev(added))
  )
}

#' The expressions that a formula's operators join
#' @param code Language object, the right-hand side or a part of it.
#' @param removed Flag: whether to include those that it subtracts.
#' @returns List.
#' @noRd
formula_variables <- function(code, removed = TRUE) {
  if (!called_name(code) %in% c("+", "-", ":", "*", "/", "^", "(", "%in%")) {
    return(list(code))
  }
  parts <- summands(code)
  is_sum <- length(parts$terms) > 1
  inner <- if (is_sum) parts$terms[parts$added | removed] else as.list(code)[-1]
  unlist(lapply(inner, formula_variables, removed))
}

#' Replace `.` by the variables that it stands for
#' @param parts List from `summands()`.
#' @param variables Character vector.
#' @noRd
expand_dot <- function(parts, variables) {
  dot <- parts$names %in% "."
  from <- rep(seq_along(dot), ifelse(dot, length(variables), 1))
  parts <- lapply(parts, `[`, from)
  parts$names[dot[from]] <- variables
  parts$terms[dot[from]] <- lapply(variables, as.name)
  parts
}

#' Names as they stand in a formula
#' @param names Character vector.
#' @noRd
backticked <- function(names) {
  odd <- which(names != make.names(names))
  names[odd] <- vapply(
    names[odd], function(name) deparse(as.name(name), backtick = TRUE), ""
  )
  names
}

#' The terms of what is left of a formula, once they are known to be few enough
#' @param parts List from `split_formula()`.
#' @param intercept Flag.
#' @param data Data frame.
#' @noRd
terms_of <- function(parts, intercept, data) {
  rest <- parts$rest
  data <- data[!names(data) %in% parts$plain]
  names <- all.vars(rest)
  dot <- if ("." %in% names) sum(!names(data) %in% all.vars(rest[[2]])) else 0
  check_terms(rest[[3]], dot)
  if (!intercept) {
    rest[[3]] <- call("-", rest[[3]], 1)
  }
  evaluating(1, stats::terms(rest, data = data))
}

fewer <- "Use fewer, or build the columns and give them as a matrix."

#' Refuse more variables than [terms()] can take
#' @param count Number.
#' @param hint String or `NULL`.
#' @noRd
check_variable_count <- function(count, hint = fewer) {
  check_limit(count, "variables", "The formula has", "variable", hint)
}

#' Refuse what [terms()] would take minutes over
#' @param expr Language object, a right-hand side.
#' @param dot Number of variables that `.` stands for.
#' @noRd
check_terms <- function(expr, dot) {
  count <- count_terms(expr, dot)
  check_variable_count(count[1])
  check_limit(sum(count), "terms", "The formula has up to", "term", fewer)
  check_limit(count[3], "deep_terms", "The formula multiplies", "term", fewer)
}

#' A bound on the terms of one variable, of two, and of more
#' @param expr Language object.
#' @param dot Number of variables that `.` stands for.
#' @noRd
count_terms <- function(expr, dot) {
  parts <- summands(expr)
  Reduce(`+`, lapply(parts$terms, function(term) {
    operator <- called_name(term)
    if (operator == "+" && length(term) == 3) {
      return(count_terms(term, dot))
    }
    if (!operator %in% c("(", ":", "*", "^", "/", "%in%")) {
      return(c(if (identical(term, quote(.))) dot else !is.numeric(term), 0, 0))
    }
    a <- count_terms(term[[2]], dot)
    if (operator == "^" && is_number(term[[3]])) {
      sets <- choose(sum(a), seq_len(min(max(term[[3]], 1), sum(a), 60)))
      return(c(c(sets, 0, 0)[1:2], sum(sets[-(1:2)])))
    }
    b <- if (length(term) == 3) count_terms(term[[3]], dot)
    both <- c(0, a[1] * b[1], sum(a) * sum(b) - a[1] * b[1])
    switch(operator,
      ":" = c(0, sum(both), 0),
      "*" = a + b + both,
      "/" = a + b,
      a
    )
  }))
}
