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
#' @param fun Function of this package.
#' @param jobs List of lists of arguments.
#' @param needs List of the user's functions, whose globals must travel too.
#' @param tick Function of the number of jobs done.
#' @noRd
map_on_plan <- function(fun, jobs, needs, tick) {
  planned <- isNamespaceLoaded("future")
  ahead <- if (planned) min(future::nbrOfWorkers(), length(jobs)) else 0
  running <- results <- vector("list", length(jobs))
  for (k in seq_len(length(jobs) + ahead)) {
    done <- k - ahead
    if (done > 0) {
      results[[done]] <- if (planned) {
        future::value(running[[done]])
      } else {
        do.call(fun, jobs[[done]], quote = TRUE)
      }
      tick(done)
    }
    if (planned && k <= length(jobs)) {
      running[[k]] <- launch(fun, jobs[[k]], needs)
    }
  }
  results
}
