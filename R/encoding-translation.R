# The expressions of a formula, written with only what dbplyr turns into SQL of
# the same meaning. Where SQL would differ from R, the translation spells out
# R's: whole numbers are divided as doubles, a condition becomes a number before
# it is added, and a function outside its domain gives NA.
#
# A Value is a list of the `code` and its `type`: "number", "logical" or "text".
# It may be `whole`, if a database might store it as an integer. Text has a
# condition for when it is `missing`.
#
# A Scope is a list of the `classes` of the columns, where `NULL` is a number;
# the `env` of the constants; the `codes` for missing values, from
# `missing_codes()`; any `impute`; the factors' `levels`; and the `term` that is
# being translated.

#' Refuse a term
#' @param scope Scope.
#' @param ... Atomic scalars, pasted into the reason.
#' @noRd
abort_term <- function(scope, ...) {
  abort(
    "translation", "The term ", ticked(scope$term), " has no translation to ",
    "SQL: ", ..., ".",
    hint = c(
      "Store its values in the table, as numbers or text, and fit that column.",
      "`?\"adiht-sql\"` lists the terms that can be translated."
    )
  )
}

#' A call, with its operands in parentheses where they need any
#' @param operator String.
#' @param ... Language objects or constants.
#' @noRd
operation <- function(operator, ...) {
  infix <- c(
    "+", "-", "*", "/", "^", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!",
    "%in%"
  )
  operands <- lapply(list(...), function(x) {
    loose <- called_name(x) %in% infix || is.numeric(x) && isTRUE(x < 0)
    if (loose) call("(", x) else x
  })
  as.call(c(as.name(operator), operands))
}

#' A number that keeps all its digits, of which dbplyr writes only 15
#' @param x Number.
#' @noRd
all_digits <- function(x) {
  x <- as.double(unname(x))
  head <- if (is.finite(x)) as.double(sprintf("%.15g", x)) else x
  if (identical(head, x)) x else operation("+", head, x - head)
}

#' A Value
#' @param code Language object or constant.
#' @param type String.
#' @param ... Its other elements.
#' @noRd
new_value <- \(code, type = "number", ...) list(code = code, type = type, ...)

#' The code of a Value, as a number
#' @param value Value.
#' @param scope Scope.
#' @param double Flag: whether it must not be an integer.
#' @noRd
number_code <- function(value, scope, double = FALSE) {
  switch(value$type,
    text = abort_term(scope, "it takes a factor or text as a number"),
    logical = call("ifelse", value$code, 1, 0),
    if (double && isTRUE(value$whole)) operation("*", 1, value$code) else
      value$code
  )
}

#' The same, as a condition
#' @inheritParams number_code
#' @noRd
logical_code <- function(value, scope) {
  if (value$type == "logical") value$code else
    operation("!=", number_code(value, scope), 0)
}

#' The condition that a Value is missing
#' @inheritParams number_code
#' @noRd
missing_code <- function(value) {
  value$missing %||% operation("is.na", value$code)
}

#' The Value of a column
#' @param name String.
#' @param scope Scope.
#' @noRd
column_value <- function(name, scope) {
  like <- scope$classes[[name]] %||% numeric()
  type <- c(numeric = "number", logical = "logical", categorical = "text")[
    variable_type(like)
  ]
  if (is.na(type) || is_time(like)) {
    abort_term(scope, ticked(name), " is ", variable_type(like))
  }
  if (grepl("^(pi|NULL|\\*|\\.data|\\.env|\\.\\.(\\.|[0-9]+))$", name)) {
    abort_term(scope, "R or dbplyr gives the name ", ticked(name), " a meaning")
  }
  code <- as.name(name)
  codes <- scope$codes[[if (type == "text") "text" else paste0(type, "s")]]
  if (length(codes) == 0) {
    return(new_value(code, unname(type), whole = TRUE))
  }
  coded <- one_of(code, codes)
  if (type == "text") {
    missing <- operation("|", call("is.na", code), coded)
    return(new_value(code, "text", missing = missing))
  }
  new_value(call("ifelse", coded, NA, code), unname(type), whole = TRUE)
}

#' The condition that some code has one of some values
#' @param code Language object.
#' @param values Atomic vector, without `NA`.
#' @noRd
one_of <- function(code, values) {
  values <- lapply(unname(values), \(x) if (is.numeric(x)) all_digits(x) else x)
  if (length(values) == 0) {
    return(operation("!=", code, code))
  }
  if (length(values) == 1) {
    return(operation("==", code, values[[1]]))
  }
  operation("%in%", code, as.call(c(quote(c), values)))
}

#' The value of an expression that reads no column
#' @param code Any object.
#' @param scope Scope.
#' @noRd
constant_of <- function(code, scope) {
  if (any(all.vars(code) %in% names(scope$classes))) {
    abort_term(scope, ticked(deparse1(code)), " must be a constant")
  }
  eval(code, scope$env)
}

#' The Value of an expression
#' @param code Any object.
#' @param scope Scope.
#' @noRd
translated <- function(code, scope) {
  if (!any(all.vars(code) %in% names(scope$classes))) {
    return(constant_value(code, scope))
  }
  if (is.name(code)) {
    return(column_value(as.character(code), scope))
  }
  name <- known_function(code, names(translations), scope)
  args <- as.list(code)[-1]
  rule <- translations[[name]]
  if (name == "ifelse" || name == "log") {
    args <- as.list(match.call(args(get(name, baseenv())), code))[-1]
  }
  if (name == "%in%") {
    return(rule(scope, translated(args[[1]], scope), args[[2]]))
  }
  if (length(args) >= length(formals(rule)) ||
    !all(names(args) %in% c("x", "base", "test", "yes", "no", "object"))) {
    abort_term(scope, ticked(paste0(name, "()")), " has other arguments")
  }
  do.call(
    rule, c(list(scope), unname(lapply(args, translated, scope))), quote = TRUE
  )
}

#' The same for one that reads no column
#' @inheritParams translated
#' @noRd
constant_value <- function(code, scope) {
  x <- constant_of(code, scope)
  oldClass(x) <- setdiff(oldClass(x), "AsIs")
  if (length(x) != 1 || is.object(x) || !is.atomic(x)) {
    abort_term(scope, ticked(deparse1(code)), " is ", describe(x))
  }
  if (is.numeric(x)) {
    return(new_value(all_digits(x)))
  }
  new_value(unname(x), if (is.logical(x)) "logical" else "text")
}

#' The name of the function that a call calls, which must be R's own
#' @param code Call.
#' @param known Character vector, the names that have a translation.
#' @param scope Scope.
#' @noRd
known_function <- function(code, known, scope) {
  name <- called_name(code)
  own <- if (name %in% known) get0(name, asNamespace("stats"), "function")
  found <- if (is.name(code[[1]])) {
    get0(name, scope$env, mode = "function")
  } else {
    or_null(eval(code[[1]], scope$env))
  }
  if (is.null(own) || !identical(own, found)) {
    abort_term(
      scope, "it calls ", if (!is.null(own)) "another ",
      ticked(paste0(strtrim(deparse1(code[[1]]), 40), "()"))
    )
  }
  name
}

#' The translation of an operator on numbers
#' @param operator String.
#' @noRd
arithmetic_rule <- function(operator) {
  function(scope, a, b = NULL) {
    operands <- c(
      number_code(a, scope, double = TRUE),
      if (!is.null(b)) number_code(b, scope)
    )
    new_value(do.call(operation, c(operator, as.list(operands)), quote = TRUE))
  }
}

#' The same for a comparison
#' @inheritParams arithmetic_rule
#' @noRd
comparison_rule <- function(operator) {
  function(scope, a, b) {
    if (a$type != "text" && b$type != "text") {
      code <- operation(operator, number_code(a, scope), number_code(b, scope))
      return(new_value(code, "logical"))
    }
    if (a$type != b$type || !operator %in% c("==", "!=")) {
      abort_term(scope, "text can only be equal to text, or not")
    }
    code <- operation(operator, a$code, b$code)
    for (missing in c(a$missing, b$missing)) {
      code <- call("ifelse", missing, NA, code)
    }
    new_value(code, "logical")
  }
}

#' The same for a logical operator
#' @inheritParams arithmetic_rule
#' @noRd
logical_rule <- function(operator) {
  function(scope, a, b = NULL) {
    operands <- lapply(without_nulls(list(a, b)), logical_code, scope)
    code <- do.call(operation, c(operator, operands), quote = TRUE)
    new_value(code, "logical")
  }
}

#' The same for a function of one number
#' @param write Function that gives the code, from that of the number.
#' @noRd
function_rule <- function(write) {
  function(scope, x) new_value(write(number_code(x, scope, double = TRUE)))
}

#' The code of a logarithm
#'
#' `LOG` has base 10 in some builds of SQLite, and base e in others.
#' @param x,base Language objects or numbers.
#' @noRd
log_code <- function(x, base = all_digits(exp(1))) {
  positive <- call("ifelse", operation(">", x, 0), x, NA)
  operation("/", call("log", positive), call("log", base))
}

#' The same for the larger or the smaller of two numbers
#' @inheritParams arithmetic_rule
#' @noRd
extreme_rule <- function(operator) {
  function(scope, a, b) {
    a <- number_code(a, scope, double = TRUE)
    b <- number_code(b, scope, double = TRUE)
    new_value(call("ifelse", operation(operator, a, b), a, b))
  }
}

#' The same for a function of text
#'
#' SQLite changes the case of ASCII letters alone.
#' @param name String.
#' @noRd
text_rule <- function(name) {
  function(scope, x) {
    labels <- c(scope$term, scope$levels[[scope$term]])
    accented <- any(grepl("[^ -~]", labels, useBytes = TRUE))
    if (x$type != "text" || name != "trimws" && accented) {
      abort_term(scope, ticked(paste0(name, "()")), " needs ASCII text")
    }
    new_value(call(name, x$code), "text", missing = x$missing)
  }
}

# Each takes a Scope and the Values of a call's arguments, and gives a Value.
translations <- c(
  sapply(c("+", "-", "*", "/", "^"), arithmetic_rule),
  sapply(c("==", "!=", "<", ">", "<=", ">="), comparison_rule),
  sapply(c("&", "|", "!"), logical_rule),
  sapply(c("tolower", "toupper", "trimws"), text_rule),
  sapply(c("(", "I", "offset"), \(name) function(scope, x) x),
  sapply(c("exp", "abs", "sin", "cos", "atan", "sign"), function(name) {
    function_rule(function(x) call(name, x))
  }),
  lapply(FUN = function_rule, list(
    as.numeric = identity, as.double = identity,
    sqrt = \(x) call("sqrt", call("ifelse", operation(">=", x, 0), x, NA)),
    log2 = function(x) log_code(x, 2), log10 = function(x) log_code(x, 10),
    log1p = function(x) log_code(operation("+", 1, x))
  )),
  pmin = extreme_rule("<"), pmax = extreme_rule(">"),
  log = function(scope, x, base = new_value(all_digits(exp(1)))) {
    new_value(log_code(number_code(x, scope, TRUE), number_code(base, scope)))
  },
  is.na = function(scope, x) new_value(missing_code(x), "logical"),
  ifelse = function(scope, test, yes, no) {
    test <- logical_code(test, scope)
    if (yes$type == no$type && is.null(c(yes$missing, no$missing))) {
      code <- call("ifelse", test, yes$code, no$code)
      return(new_value(code, yes$type, whole = TRUE))
    }
    branches <- lapply(list(yes, no), number_code, scope, double = TRUE)
    new_value(as.call(c(quote(ifelse), test, branches)))
  },
  "%in%" = function(scope, x, table) {
    table <- as.vector(constant_of(table, scope))
    text <- x$type == "text"
    if (!is.atomic(table) || !text && is.character(table)) {
      abort_term(scope, "it looks for numbers among text")
    }
    found <- one_of(
      if (text) x$code else number_code(x, scope),
      (if (text) as.character else as.double)(table[!is.na(table)])
    )
    absent <- missing_code(x)
    new_value(type = "logical", if (anyNA(table)) {
      operation("|", absent, found)
    } else {
      operation("&", operation("!", absent), found)
    })
  }
)
