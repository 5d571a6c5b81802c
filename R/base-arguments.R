# Checks of arguments other than data. Each returns the value to use.

#' Say what an argument must be
#' @param name String, the argument's name.
#' @param wanted String.
#' @param value Any object, the value given.
#' @noRd
abort_argument <- function(name, wanted, value) {
  abort(
    "argument", ticked(name), " must be ", wanted, ", not ", describe(value),
    "."
  )
}

#' Check a number
#' @param x Any object.
#' @param name String, the argument's name.
#' @param wanted String that describes `valid`.
#' @param valid Function of a number, returning a flag.
#' @noRd
check_number <- function(x, name, wanted, valid) {
  if (!is_number(x) || !valid(x)) {
    abort_argument(name, wanted, x)
  }
  as.double(x)
}

#' Check a positive, finite number
#' @inheritParams check_number
#' @noRd
check_positive <- function(x, name) {
  check_number(x, name, "a positive number", function(x) x > 0 && x < Inf)
}

#' Check a number strictly between 0 and 1
#' @inheritParams check_number
#' @noRd
check_fraction <- function(x, name) {
  check_number(x, name, "a number between 0 and 1", function(x) x > 0 && x < 1)
}

#' Check a whole number
#' @inheritParams check_number
#' @param least Number, the smallest allowed.
#' @noRd
check_count <- function(x, name, least = 0) {
  check_number(
    x, name, paste("a whole number of at least", least),
    function(x) x >= least && x <= .Machine$integer.max && x == round(x)
  )
}

#' Check `TRUE` or `FALSE`
#' @inheritParams check_number
#' @noRd
check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) {
    abort_argument(name, "TRUE or FALSE", x)
  }
  isTRUE(x)
}

#' Match a string, as [match.arg()] does
#' @inheritParams check_number
#' @param choices Character vector; its first element is the default.
#' @noRd
check_choice <- function(x, name, choices) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) {
    wanted <- paste0("one of ", paste0('"', choices, '"', collapse = ", "))
    abort_argument(name, wanted, x)
  }
  choices[found]
}

#' Check that an object comes from one of our constructors
#' @inheritParams check_number
#' @param class String, the name of the class and of its constructor.
#' @noRd
check_made_by <- function(x, name, class) {
  if (!inherits(x, class) || !is.list(x)) {
    abort_argument(name, paste0("the result of `", class, "()`"), x)
  }
  x
}

#' Refuse misspelt or surplus arguments
#' @param ... The caller's dots, which are not evaluated.
#' @noRd
check_dots_empty <- function(...) {
  if (...length() > 0) {
    names <- ...names()
    named <- names[!is.na(names) & nzchar(names)]
    habits <- vapply(
      strsplit(names(habit_hints), " "), \(x) any(x %in% named), NA
    )
    abort(
      "argument",
      if (length(named)) "Unknown argument " else "Too many arguments",
      if (length(named)) ticked(named), ".",
      hint = habit_hints[habits]
    )
  }
}

# For the arguments of glm(), glmnet() and read.csv()
habit_hints <- c(
  alpha = 'Give `penalty = "lasso"`, or `"elastic"`.',
  "lower.limits upper.limits" = "Give `lower` and `upper`.",
  "group group.index" = "Give `groups`.",
  "lambda nlambda nfolds foldid type.measure" =
    'The threshold chooses itself. `tune = "prediction"` is like cv.glmnet.',
  "s dfmax pmax" = "For more or fewer columns, give `size` to `coef()`.",
  standardize = "The fit never depends on the units of a column.",
  penalty.factor = "Name the columns that must stay in `keep`.",
  newoffset = "Give `offset`.",
  "interval level" = "Give `se.fit = TRUE`, or see `confint()`.",
  "start etastart mustart maxit epsilon thresh" =
    "The fit finds its own start, and runs to convergence.",
  contrasts = "Set them on the factor, with `contrasts()`.",
  "formula data" = "Give the formula first, and then its data.",
  na.strings = "Give `na`.", "colClasses stringsAsFactors" = "See `factors`.",
  "col.names" = "Give the names as `header`."
)

#' Evaluate arguments that name columns, in case the names lack their quotes
#' @param args Environment, the caller's frame.
#' @param names Character vector, some of its arguments.
#' @noRd
check_quoted <- function(args, names) {
  for (name in names) {
    tryCatch(get(name, args), error = function(e) {
      abort(
        "argument", ticked(name), " cannot be evaluated: ", conditionMessage(e),
        hint = 'Put names in quotes, as in `c("dose", "age")`.'
      )
    })
  }
}

#' A formula, if it was given as a string
#' @param x Any object.
#' @param env Environment that it was written in.
#' @noRd
as_formula <- function(x, env) {
  if (!is.character(x) || length(x) != 1) {
    return(x)
  }
  code <- or_null(str2lang(x))
  if (!is.call(code) || !identical(code[[1]], as.name("~"))) {
    abort_argument("formula", "a formula", x)
  }
  stats::as.formula(code, env)
}

#' Check a vector of finite numbers
#' @inheritParams check_number
#' @param valid Function of a numeric vector, returning a logical one.
#' @noRd
check_numbers <- function(x, name, wanted, valid) {
  if (!is.numeric(x) || !length(x) || !all(is.finite(x) & valid(x))) {
    abort_argument(name, wanted, x)
  }
  as.double(x)
}

#' Check a character vector, or `NULL`
#' @inheritParams check_number
#' @param valid Function of a character vector, returning a flag.
#' @noRd
check_strings <- function(x, name, wanted, valid = is.character) {
  if (!is.null(x) && (!is.character(x) || anyNA(x) || !valid(x))) {
    abort_argument(name, wanted, x)
  }
  x
}

#' Check the name of one file
#' @param path Any object.
#' @param name String, the argument's name.
#' @noRd
check_path <- function(path, name) {
  valid <- is.character(path) && length(path) == 1 && !is.na(path)
  if (!valid || !nzchar(path) || dir.exists(path)) {
    abort_argument(name, "the name of a file", path)
  }
  path.expand(path)
}
