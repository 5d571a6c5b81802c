# Work on the user's future::plan(). Until future is loaded there is no plan,
# and the work is done here.

#' What some functions need that does not travel with them
#' @param needs List of the user's functions, or of lists with some.
#' @returns List of the `globals` that they name, at any depth, and of the
#'   attached `packages`.
#' @noRd
travelling_needs <- function(needs) {
  found <- list(globals = list(), packages = character())
  seen <- list()
  follow <- function(name, home) {
    if (startsWith(place <- environmentName(home), "package:")) {
      found$packages <<- union(found$packages, substring(place, 9))
    } else if (!always_found(home)) {
      named <- or_null(get(name, home))
      if (identical(home, globalenv())) {
        found$globals[name] <<- list(named)
      }
      visit(named)
    }
  }
  visit <- function(value) {
    if (is.list(value) && !is.data.frame(value)) {
      lapply(unclass(value), visit)
    } else if (is_users(value) && !any(vapply(seen, identical, NA, value))) {
      seen <<- c(seen, value)
      for (name in codetools::findGlobals(value)) {
        follow(name, home_of(name, environment(value)))
      }
    }
  }
  visit(needs)
  found
}

#' Start a call on the current plan
#' @param fun Function of this package.
#' @param args List of its arguments.
#' @param needs List from `travelling_needs()`.
#' @param subprocess Flag: whether to run it in a process of its own.
#' @returns A future.
#' @noRd
launch <- function(fun, args, needs, subprocess) {
  if (subprocess) {
    args <- list(fun, args, needs)
    fun <- call_in_subprocess
  }
  globals <- needs$globals
  globals[c(".adiht_fun", ".adiht_args")] <- list(fun, args)
  future::future(
    quote(do.call(.adiht_fun, .adiht_args, quote = TRUE)),
    substitute = FALSE, globals = globals, packages = needs$packages,
    seed = TRUE
  )
}

#' Call a function in a new process, whose death is only an error here
#' @inheritParams launch
#' @noRd
call_in_subprocess <- function(fun, args, needs) {
  child <- parallel::makePSOCKcluster(1)
  on.exit(try(parallel::stopCluster(child), silent = TRUE))
  parallel::clusterCall(child, eval, call(".libPaths", .libPaths()))
  told <- tryCatch(
    parallel::clusterCall(child, call_recording, fun, args, needs)[[1]],
    error = function(e) stop(future::FutureError(conditionMessage(e)))
  )
  for (condition in told$conditions) {
    signal <- if (inherits(condition, "warning")) warning else message
    signal(condition)
  }
  if (inherits(told$value, "error")) stop(told$value) else told$value
}

#' The `value` or the error of a call, with its other `conditions`
#' @inheritParams launch
#' @noRd
call_recording <- function(fun, args, needs) {
  list2env(needs$globals, globalenv())
  lapply(needs$packages, library, character.only = TRUE)
  conditions <- list()
  note <- function(condition) conditions <<- c(conditions, list(condition))
  value <- withCallingHandlers(
    tryCatch(do.call(fun, args, quote = TRUE), error = identity),
    warning = note, message = note
  )
  list(value = value, conditions = conditions)
}

#' Whether the user has futures of their own on the plan's workers
#' @noRd
plan_is_in_use <- function() {
  isNamespaceLoaded("future") &&
    inherits(future::plan(), c("cluster", "multicore")) &&
    future::nbrOfFreeWorkers() < future::nbrOfWorkers()
}

#' Call a function with each list of arguments
#' @inheritParams launch
#' @param jobs List of lists of arguments.
#' @param tick Function of the number of jobs done.
#' @param watch `NULL`, or a function to call while waiting, with a flag for
#'   each job that says whether it is done.
#' @param keep_errors Flag: whether an error is a result like any other.
#' @noRd
map_on_plan <- function(fun, jobs, needs, tick = identity,
                        keep_errors = FALSE, subprocess = FALSE, watch = NULL) {
  attempt <- function(code) {
    if (keep_errors) tryCatch(code, error = identity) else code
  }
  planned <- isNamespaceLoaded("future")
  needs <- if (planned) travelling_needs(needs)
  results <- vector("list", length(jobs)) # futures, until they are collected
  done <- logical(length(jobs))
  wait <- function(most) done <<- await_futures(results, done, most, watch)
  for (k in seq_along(jobs)) {
    if (planned) {
      wait(future::nbrOfWorkers() - 1)
      # This too waits for a free worker.
      results[[k]] <- attempt(launch(fun, jobs[[k]], needs, subprocess))
    } else {
      results[k] <- list(attempt(do.call(fun, jobs[[k]], quote = TRUE)))
      done[k] <- TRUE
      wait(0)
    }
    tick(if (planned) max(k - future::nbrOfWorkers(), 0) else k)
  }
  wait(0)
  for (k in which(planned & !vapply(results, inherits, NA, "error"))) {
    results[k] <- list(attempt(future::value(results[[k]])))
  }
  tick(length(jobs))
  results
}

#' Watch some futures until few enough are still at work
#' @param running List of futures, errors and `NULL`s.
#' @param done Logical vector: those known to have ended, which is returned.
#' @param most Number.
#' @inheritParams map_on_plan
#' @noRd
await_futures <- function(running, done, most, watch) {
  while (!is.null(watch)) {
    busy <- which(!done & !vapply(running, is.null, NA))
    done[busy] <- vapply(running[busy], function(one) {
      !isFALSE(try(future::resolved(one), silent = TRUE))
    }, NA)
    watch(done)
    if (sum(!done[busy]) <= most) {
      break
    }
    Sys.sleep(0.05)
  }
  done
}

#' Set the plan again, which replaces dead workers, and ends all others
#' @noRd
restart_workers <- function() {
  plan <- future::plan("list")
  try(future::plan("sequential"), silent = TRUE)
  try(future::plan(plan), silent = TRUE)
}
