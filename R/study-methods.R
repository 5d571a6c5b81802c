# The methods that a study compares, by name.

sgd_grid <- expand.grid(rate = 3^(-3:1), decay = c(0.5, 0.75, 1))

# Each method has a function to `make` its Learner from a design and a row of
# its `grid` of tuning values, if it has one.
study_methods <- list(
  adiht = list(make = function(design, tuning) adiht_learner(design)),
  algorithm1 = list(
    make = algorithm1_learner,
    grid = expand.grid(rate = c(0.35, 0.7), threshold = c(0.7, 1, 1.4, 2, 2.8))
  ),
  lasso = list(make = function(design, tuning) {
    adiht_learner(design, tune = "prediction", penalty = "lasso")
  }),
  renewable = list(make = renewable_learner),
  renewable_lasso = list(
    make = renewable_learner,
    grid = expand.grid(level = 2^(-4:1), carried = 0:1)
  ),
  radar = list(
    make = radar_learner,
    grid = expand.grid(rate = 10^(-2:1), level = c(0.05, 0.3, 1))
  ),
  sgd = list(make = function(design, tuning) {
    sgd_learner(design, tuning, "theta")
  }, grid = sgd_grid),
  averaged_sgd = list(make = function(design, tuning) {
    sgd_learner(design, tuning, "mean")
  }, grid = sgd_grid),
  offline_lasso = list(make = function(design, tuning) {
    offline_learner(seq_len(design$p), function(x, y) {
      adiht_learner(design, tune = "prediction", penalty = "lasso")(x, y)()
    })
  }),
  oracle = list(make = oracle_learner),
  self_tuned = list(make = function(design, tuning) {
    adiht_learner(design, control = adiht_control(adiht_schedule()))
  })
)

# What adiht_replicate() calls the methods that are easily confused.
method_labels <- c(
  adiht = "default fit", algorithm1 = "Algorithm 1",
  self_tuned = "Algorithm 1, self-tuned"
)

#' Turn the user's `methods` into entries like those of `study_methods`
#' @param methods Any object.
#' @noRd
check_methods <- function(methods) {
  several <- is.character(methods) || (is.list(methods) && !is.object(methods))
  if (!several || length(methods) == 0) {
    abort_argument("methods", "a character vector or a list", methods)
  }
  labels <- names(methods) %||% character(length(methods))
  own <- !nzchar(labels) & vapply(methods, is.character, NA)
  labels[own] <- vapply(methods[own], toString, "")
  if (!all(nzchar(labels)) || anyDuplicated(labels)) {
    abort("argument", "Each of `methods` needs a name of its own.")
  }
  stats::setNames(lapply(methods, as_method), labels)
}

#' One entry like those of `study_methods`
#' @param method String, `adiht_control` or function.
#' @noRd
as_method <- function(method) {
  if (inherits(method, "adiht_control")) {
    return(
      list(make = \(design, tuning) adiht_learner(design, control = method))
    )
  }
  if (is.function(method)) {
    return(list(make = \(design, tuning) method(design), own = method))
  }
  study_methods[[check_choice(method, "methods", names(study_methods))]]
}
