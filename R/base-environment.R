#' An environment with copies of only what some code names
#'
#' A formula's own environment may hold the raw data, and a global one will not
#' be there in another process. Nor will an attached package.
#' @param names Character vector, the names that the code uses.
#' @param env Environment that it was written in.
#' @param within List of the functions being copied, to stop recursion.
#' @noRd
lean_environment <- function(names, env, within = list()) {
  lean <- new.env(parent = topenv(env, NULL))
  for (name in unique(names)) {
    home <- home_of(name, env)
    if (is.null(home)) {
      next
    }
    value <- tryCatch(get(name, home), error = function(e) NULL)
    if (!is.null(value) && !always_found(home)) {
      lean[[name]] <- lean_value(value, within)
    }
  }
  lean
}

#' The environment where a name is found, or `NULL`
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
  NULL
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
  lean <- lean_environment(
    codetools::findGlobals(value), environment(value), within
  )
  list2env(as.list(lean, all.names = TRUE), environment(copy))
  copy
}

#' The names of the functions that an expression calls
#' @param expr Language object.
#' @noRd
called_in <- function(expr) {
  if (is.call(expr)) {
    c(all.names(expr[[1]]), unlist(lapply(as.list(expr)[-1], called_in)))
  }
}

#' Code and values without their environments, which are new in each process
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

#' The same as text, which compares equal whichever R parsed the code
#' @param x Any object.
#' @noRd
as_text <- function(x) {
  if (is.list(x)) {
    lapply(as_code(x), as_text)
  } else {
    deparse(as_code(x), control = "digits17")
  }
}

#' The variables of some expressions that can only be columns
#' @param code List of language objects.
#' @param env Environment.
#' @noRd
wanted_in <- function(code, env) {
  names <- as.character(unique(unlist(lapply(code, all.vars))))
  values <- mget(names, env, inherits = TRUE, ifnotfound = list(c))
  names[vapply(values, is.function, NA)]
}

#' The constants and functions of some code, without the data around it
#' @inheritParams wanted_in
#' @noRd
travelling_environment <- function(code, env) {
  env <- lean_environment(unlist(lapply(code, all.names)), env)
  large <- vapply(
    as.list(env), function(x) !is.function(x) && NROW(x) > 1000, NA
  )
  rm(list = names(which(large)), envir = env)
  env
}
