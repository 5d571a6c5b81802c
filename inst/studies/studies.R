# The studies that adiht_replicate() runs. The study `x` is the function
# study_x(), and its entry in the catalogue has
#   title, file   what it is about, and where its full-size results are stored
#   cases         the full-size settings
#   quick         a function of those, that gives the changes for a quick run
#   report        a function of the result and the settings, from reports.R

# A bandit's settings are given one by one, and not as a `setting`.
setting_names <- function(what) {
  own <- names(formals(get(paste0("study_", what))))
  bandit <- if ("setting" %in% own) names(formals(bandit_setting))
  c(bandit, setdiff(own, c("setting", "policy")))
}

run_study <- function(what, settings) {
  study <- get(paste0("study_", what))
  if ("setting" %in% names(formals(study))) {
    bandit <- names(settings) %in% names(formals(bandit_setting))
    setting <- do.call(bandit_setting, settings[bandit], quote = TRUE)
    settings <- c(list(setting = setting), settings[!bandit])
  }
  result <- do.call(study, settings, quote = TRUE)
  if (is.data.frame(result)) list(means = result) else as.list(result)
}

# Each case is the `common` settings, with its own changes.
cases <- function(common, ...) {
  lapply(list(...), function(own) replace(common, names(own), own))
}

ours <- c("self_tuned", "adiht")
equal_arms <- list(own = NULL, shared = 0.8 / 1:5, p = 100, growth = 0.3)
quick_bandit <- function(full) {
  list(p = 40, rows = 800, growth = 3 * full$growth, replicates = 4)
}

theorem_studies <- list(
  bounds = list(
    title = "Proposition 1 and Theorems 1 and 2", report = report_bounds,
    cases = cases(
      list(
        family = "binomial", p = 127, batches = 300, kappa = 0.9, seed = 1,
        starts = c("cold", "warm"), controls = faults
      ),
      logistic = list(n = 1e9, signal = c(0.5, -0.25, 0.005)),
      gaussian = list(family = "gaussian", n = 1e4, signal = c(6, -3, 1)),
      "small batches" = list(
        n = 1e5, signal = c(0.5, -0.25, 0.1), controls = "zero estimator"
      )
    ),
    quick = function(full) list(p = 63, n = 100 * full$n, batches = 6)
  ),
  rate = list(
    title = "Theorem 3", report = report_rate,
    cases = cases(
      list(batches = 500, seed = 2),
      "s = 5" = list(
        s = 5, p = 100, replicates = 10, others = c(ours, "renewable_lasso"),
        controls = faults
      ),
      "s = 20" = list(
        s = 20, p = 400, batches = 150, replicates = 5,
        others = "self_tuned", controls = "zero estimator"
      )
    ),
    quick = function(full) {
      list(
        p = 6 * full$s, batches = 120, replicates = 2, others = ours,
        controls = c("low floor", "zero estimator")
      )
    }
  ),
  oracle = list(
    title = "Theorem 4", report = report_oracle,
    cases = cases(
      list(
        family = "gaussian", s = 8, p = 100, replicates = 20, seed = 3,
        others = "self_tuned", controls = "zero estimator"
      ),
      "logistic, 0.2" = list(
        family = "binomial", signal = 0.2, batches = 250,
        others = c(ours, "renewable_lasso"), controls = faults
      ),
      "logistic, 0.4" = list(family = "binomial", signal = 0.4, batches = 100),
      "logistic, 0.1" = list(family = "binomial", signal = 0.1, batches = 700),
      "gaussian, 0.2" = list(signal = 0.2, batches = 100),
      "gaussian, 0.1" = list(signal = 0.1, batches = 250),
      "gaussian, 0.05" = list(signal = 0.05, batches = 700, replicates = 5),
      "s = 40" = list(
        signal = 0.1, batches = 250, s = 40, p = 200, replicates = 5
      )
    ),
    quick = function(full) {
      list(
        p = 4 * full$s, batches = ceiling(0.55 * full$batches), replicates = 3,
        others = ours, controls = c("soft threshold", "zero estimator")
      )
    }
  ),
  inter = list(
    title = "What Inter is worth", report = report_inter,
    cases = cases(
      list(p = 50, replicates = 10, seed = 7),
      weak = list(signal = 0.1, n = 50, batches = 100),
      strong = list(signal = 0.5, n = 1000, batches = 5)
    ),
    quick = function(full) list(p = 30, replicates = 1, others = "adiht")
  ),
  score = list(
    title = "Section 2.2: the order of the score's error",
    report = report_score,
    cases = cases(
      list(sizes = 4000 * 2^(0:6), replicates = 20, seed = 4),
      "lasso, support" = list(penalty = "lasso", columns = 1:4),
      "hard, all columns" = list(penalty = "hard", columns = 1:20),
      "hard, support" = list(penalty = "hard", columns = 1:4)
    ),
    quick = function(full) list(sizes = 8000 * 3^(0:2), replicates = 3)
  ),
  stopping = list(
    title = "Algorithm 1 from cold and warm starts, stopped early",
    report = report_stopping,
    cases = list(logistic = list(batches = 200, replicates = 20, seed = 5)),
    quick = function(full) list(batches = 30, replicates = 2)
  ),
  authors = list(
    title = "The authors' design", report = report_authors,
    cases = cases(
      list(p = 1000, replicates = 30, seed = 6, methods = c(
        "adiht", "algorithm1", "lasso", "oracle", "renewable_lasso", "radar"
      )),
      logistic = list(family = "binomial"), poisson = list(family = "poisson")
    ),
    quick = function(full) list(p = 50, replicates = 2)
  )
)

adaptive_studies <- list(
  regret = list(
    title = "A bandit's regret, with the default fit", report = report_regret,
    cases = cases(
      list(p = 200, growth = 0.12, replicates = 30, seed = 8),
      "five effects" = list(own = rep(0.5, 5)),
      "ten effects" = list(own = 0.8 / 1:10),
      logistic = list(family = "binomial", own = rep(0.8, 5), p = 100)
    ),
    quick = \(full) replace(quick_bandit(full), c("pilots", "replicates"), 1:2)
  ),
  intervals = list(
    title = "A bandit's intervals, with the default fit",
    report = report_intervals,
    cases = cases(
      c(equal_arms, replicates = 50, seed = 9),
      "equal arms" = list(replicates = 80),
      "different arms" = list(own = 0.8 / 1:5, shared = NULL),
      logistic = list(family = "binomial", shared = 1.2 / 1:3, p = 50),
      "many looks" = list(
        growth = 0.05, replicates = 40,
        policies = c("greedy", "greedy, averaged")
      )
    ),
    quick = quick_bandit
  ),
  bias = list(
    title = "The bias of lm() on a bandit's rows", report = report_bias,
    cases = list("equal arms" = c(equal_arms, replicates = 80, seed = 9)),
    quick = function(full) replace(quick_bandit(full), "replicates", 10)
  ),
  alarms = list(
    title = "A bandit's warnings of drift, with the default fit",
    report = report_alarms,
    cases = cases(
      list(p = 100, seed = 10),
      "no change" = list(
        own = NULL, shared = 0.8 / 1:5, growth = 0.03, replicates = 60
      ),
      shift = list(growth = 0.12, shift = 1, replicates = 20)
    ),
    quick = function(full) list(p = 20, growth = 0.2, replicates = 12)
  ),
  index = list(
    title = "An unknown link, with the default fit", report = report_index,
    cases = cases(
      list(p = 100, doublings = 6, replicates = 20, seed = 11),
      linear = list(link = "linear"), cube = list(link = "cube"),
      exponential = list(link = "exp"), step = list(link = "step"),
      square = list(link = "square"),
      skewed = list(link = "cube", columns = "skewed")
    ),
    quick = function(full) list(p = 20, replicates = 3)
  )
)

catalogue <- c(
  lapply(theorem_studies, c, file = "results.rds"),
  lapply(adaptive_studies, c, file = "adaptive.rds")
)
