# What a user's code refers to: finding it, copying it without the data around
# it, and comparing it. A copy is "lean" if it holds only what the code names.

#' An environment with copies of only what some code names
#'
#' A formula's own environment may hold the raw data, and a global one will not
#' be there in another process. Nor will an attached package.
#' @param names Character vector, the names that the code uses.
#' @param env Environment that it was written in.
#' @noRd
lean_environment <- function(names, env) {
  list2env(lean_objects(names, env), parent = topenv(env, NULL))
}

#' The same copies, as a named list
#' @inheritParams lean_environment
#' @param within List of the functions being copied, to stop recursion.
#' @noRd
lean_objects <- function(names, env, within = list()) {
  lapply(named_objects(names, env), lean_value, within)
}

#' The objects behind some names, but for those that any process has
#' @inheritParams lean_environment
#' @noRd
named_objects <- function(names, env) {
  without_nulls(lapply(stats::setNames(nm = unique(names)), function(name) {
    home <- home_of(name, env)
    if (!always_found(home)) or_null(get(name, home))
  }))
}

#' The objects behind some names, wherever they are found
#' @inheritParams lean_environment
#' @param otherwise Any object, for a name that is not found.
#' @noRd
look_up <- function(names, env, otherwise = NULL) {
  mget(names, env, inherits = TRUE, ifnotfound = list(otherwise))
}

#' The environment where a name is found; the base one, if it is not
#' @param name String.
#' @param env Environment to start from.
#' @noRd
home_of <- function(name, env) {
  while (!identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
  baseenv()
}

#' Test for an environment that any process has, or can load
#' @param env Environment.
#' @noRd
always_found <- function(env) {
  isNamespace(env) || environmentName(env) %in% c("base", "package:stats")
}

#' Give a user's function a lean environment too
#' @param value Any object.
#' @param within List of the functions being copied.
#' @noRd
lean_value <- function(value, within) {
  if (typeof(value) != "closure" || always_found(environment(value))) {
    return(value)
  }
  for (outer in within) {
    if (identical(outer$original, value)) {
      return(outer$copy)
    }
  }
  copy <- utils::removeSource(value)
  environment(copy) <- new.env(parent = topenv(environment(value), NULL))
  within <- c(within, list(list(original = value, copy = copy)))
  names <- codetools::findGlobals(value)
  list2env(lean_objects(names, environment(value), within), environment(copy))
  copy
}

#' Test for a function that is no package's
#' @param x Any object.
#' @noRd
is_users <- function(x) typeof(x) == "closure" && !isNamespace(environment(x))

#' As `all.vars()`, for several expressions
#' @param code List of language objects.
#' @noRd
vars_in <- function(code) unlist(lapply(code, all.vars))

#' All the calls in an expression, without recursion, since it may be deep
#' @param expr Any object.
#' @noRd
calls_in <- function(expr) {
  found <- list()
  calls <- list(expr)
  while (length(calls <- Filter(is.call, calls))) {
    found[[length(found) + 1]] <- calls
    calls <- unlist(lapply(calls, \(call) as.list(call)[-1]), FALSE, FALSE)
  }
  unlist(found, FALSE)
}

#' The names of the functions that an expression calls
#' @param expr Language object.
#' @noRd
called_in <- function(expr) {
  unique(unlist(lapply(calls_in(expr), \(call) all.names(call[[1]]))))
}

#' The name of the function that an expression calls, without its package
#' @param code Any object.
#' @noRd
called_name <- function(code) {
  names <- if (is.call(code) && !is.function(code[[1]])) as.character(code[[1]])
  if (length(names) == 1) names else if (any(names[1] == "::")) names[3] else ""
}

#' As `all.vars()`, without the `b` of `a$b` or the arguments of a function
#' @param code Language object or `NULL`.
#' @noRd
free_names <- function(code) {
  names <- all.vars(code, unique = FALSE)
  if (any(c("$", "@", "function") %in% all.names(code))) {
    for (call in calls_in(code)) {
      bound <- switch(called_name(call),
        "$" = ,
        "@" = as.character(call[[3]]),
        "function" = Filter(
          \(name) name %in% names(call[[2]]), all.vars(call, unique = FALSE)
        )
      )
      for (name in bound) names[match(name, names, 0)] <- NA
    }
  }
  unique(names[!is.na(names)])
}

#' Code and values without their environments, which may hold data
#'
#' A package's function is known by its package, since an upgrade rewrites it.
#' @param x Any object.
#' @noRd
as_code <- function(x) {
  if (typeof(x) == "closure") {
    home <- environment(x)
    own <- !isNamespace(home) || "UseMethod" %in% all.names(body(x))
    return(if (own) as.list(utils::removeSource(x)) else environmentName(home))
  }
  if (is.list(x)) {
    return(lapply(unclass(x), as_code))
  }
  if (is.call(x)) `attributes<-`(x, NULL) else if (!is.environment(x)) x
}

#' What code and values mean, in a form that `identical()` can compare
#'
#' It does not depend on the process, on the R that parsed the code, or on how
#' numbers are stored. A user's function includes all that it names.
#' @param x Any object.
#' @param within List of the functions and environments that `x` is inside.
#' @noRd
meaning <- function(x, within = list()) {
  if (is.language(x) || is.primitive(x)) {
    return(deparse(as_code(x), control = c("digits17", "niceNames")))
  }
  if (is.function(x) || is.environment(x)) {
    seen <- Position(function(outer) identical(outer, x), within)
    return(if (is.na(seen)) meaning(contents_of(x), c(within, x)) else seen)
  }
  about <- as.list(attributes(x))
  about <- about[sort(names(Filter(length, about)))]
  about$.internal.selfref <- NULL # data.table's
  values <- if (is.list(x)) {
    unname(lapply(unclass(x), meaning, within))
  } else if (is.atomic(x)) {
    as.vector(unclass(x), if (is.integer(x)) "double" else "any")
  }
  list(unname(values), if (length(about)) lapply(about, meaning, within))
}

#' Whether two objects mean the same
#' @param a,b Any objects.
#' @noRd
same_meaning <- function(a, b) {
  identical(a, b) || identical(meaning(a), meaning(b))
}

#' A function's code and what it names, or an environment's objects
#' @param x Closure or environment.
#' @noRd
contents_of <- function(x) {
  if (is.environment(x)) {
    own <- !identical(x, topenv(x, NULL))
    return(if (own) as.list(x, TRUE, TRUE) else environmentName(x))
  }
  if (!is_users(x)) {
    return(as.list(utils::removeSource(x)))
  }
  found <- named_objects(codetools::findGlobals(x), environment(x))
  list(as.list(utils::removeSource(x)), by_package(found))
}

#' Named objects in order, with a package's name in place of its function
#'
#' An upgrade may rewrite that, and it is still the same function.
#' @param objects Named list.
#' @noRd
by_package <- function(objects) {
  objects <- without_nulls(objects)
  names <- sort(as.character(names(objects)), method = "radix")
  Map(function(name, x) {
    home <- if (typeof(x) == "closure") environment(x)
    packaged <- isNamespace(home) && exists(name, home, inherits = FALSE)
    if (packaged) environmentName(home) else x
  }, names, objects[names])
}

#' The variables of some expressions that can only be columns
#' @param code List of language objects.
#' @param env Environment.
#' @noRd
wanted_in <- function(code, env) {
  names <- as.character(unique(unlist(lapply(code, free_names))))
  names[vapply(look_up(names, env, otherwise = c), is.function, NA)]
}

#' The constants and functions of some code, without the data around it
#' @inheritParams wanted_in
#' @param columns Character vector, names that are known to be columns.
#' @noRd
travelling_environment <- function(code, env, columns = NULL) {
  names <- setdiff(unlist(lapply(code, all.names)), columns)
  lean_environment(c(names, unlist(lapply(code, called_in))), env)
}
