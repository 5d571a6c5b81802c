# Work on the user's future::plan(). Until future is loaded there is no plan,
# and the work is done here.

#' Start a call on the current plan
#' @param fun Function of this package.
#' @param args List of its arguments.
#' @param needs List of the user's functions, whose globals must travel too.
#' @returns A future.
#' @noRd
launch <- function(fun, args, needs = list()) {
  found <- future::getGlobalsAndPackages(
    quote(needs), list2env(list(needs = needs), parent = globalenv())
  )
  globals <- as.list(found$globals)
  globals[c(".adiht_fun", ".adiht_args")] <- list(fun, args)
  future::future(
    quote(do.call(.adiht_fun, .adiht_args, quote = TRUE)),
    substitute = FALSE, globals = globals, packages = found$packages,
    seed = TRUE
  )
}

#' Call a function with each list of arguments
#' @inheritParams launch
#' @param jobs List of lists of arguments.
#' @param tick Function of the number of jobs done.
#' @param keep_errors Flag: whether an error is a result like any other.
#' @noRd
map_on_plan <- function(fun, jobs, needs, tick = identity,
                        keep_errors = FALSE) {
  attempt <- function(code) {
    if (keep_errors) tryCatch(code, error = identity) else code
  }
  planned <- isNamespaceLoaded("future")
  running <- results <- vector("list", length(jobs))
  collect <- function(k) {
    own <- running[[k]]
    running[k] <<- list(NULL)
    results[k] <<- list(
      if (inherits(own, "error")) own else attempt(future::value(own))
    )
  }
  for (k in seq_along(jobs)) {
    if (planned) {
      # This waits for a free worker.
      running[[k]] <- attempt(launch(fun, jobs[[k]], needs))
    } else {
      results[k] <- list(attempt(do.call(fun, jobs[[k]], quote = TRUE)))
    }
    tick(if (planned) max(k - future::nbrOfWorkers(), 0) else k)
  }
  for (k in seq_along(jobs)[planned]) {
    collect(k)
  }
  tick(length(jobs))
  results
}

#' Set the plan again, which replaces workers that have died
#' @noRd
restart_workers <- function() {
  plan <- future::plan("list")
  try(future::plan("sequential"), silent = TRUE)
  try(future::plan(plan), silent = TRUE)
}
