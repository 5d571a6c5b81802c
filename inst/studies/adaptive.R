# The studies of the bandit.

adiht_policies <- function(epsilon = 0.1) {
  list(
    greedy = adiht_policy(), "epsilon-greedy" = adiht_policy(epsilon = epsilon),
    Thompson = adiht_policy(thompson = TRUE)
  )
}

# Policies, or their names.
as_policies <- function(policies) {
  own <- is.list(policies) && all(vapply(policies, is.function, NA))
  if (own && length(names(policies))) {
    return(policies)
  }
  known <- c(adiht_policies(), "greedy, averaged" = adiht_policy("average"))
  check_subset(policies, "policies", names(known), 1)
  known[policies]
}

check_decides <- function(setting) {
  if (length(setting$ends) < 2) {
    refuse("`rows` must be above 60: the first 60 get their arms at random.")
  }
}

last_regret <- function(plays) sapply(plays, \(play) tail(play$regret, 1))
alarm_count <- function(plays) sum(sapply(plays, `[[`, "alarm"))

# The lasso's level, and then the lasso bandit's q and h, with the least regret
# in pilot worlds. A real user could not tune like this.
tune_lasso <- function(setting, pilots, seed) {
  best_of <- function(grid) {
    policies <- do.call(Map, c(lasso_bandit, grid))
    names(policies) <- seq_along(policies)
    plays <- play_all(setting, policies, pilots, seed)
    as.list(grid[which.min(sapply(plays, \(x) mean(last_regret(x)))), ])
  }
  noise <- c(gaussian = 1, binomial = 0.45)[[setting$family]]
  greedy <- best_of(data.frame(level = noise * 0.18 * 1.4^(0:4), q = 0))
  forced <- data.frame(level = greedy$level, q = c(1, 1, 8), h = c(Inf, 8, 8))
  list("greedy lasso" = greedy, "lasso bandit" = best_of(forced))
}

# Regret and error along the stream. `last` has each world's total regret.
study_regret <- function(setting, replicates, pilots = 6, seed = 8) {
  check_study()
  check_decides(setting)
  if (!requireNamespace("glmnet", quietly = TRUE)) {
    refuse("The study of regret needs the package glmnet, for its rivals.")
  }
  tuning <- tune_lasso(setting, pilots, seed + 1000)
  policies <- c(
    adiht_policies(), list("greedy, averaged" = adiht_policy("average")),
    lapply(tuning, do.call, what = lasso_bandit), oracle = oracle_policy
  )
  plays <- play_all(setting, policies, replicates, seed)
  curves <- Map(function(plays, method) {
    regret <- do.call(cbind, lapply(plays, `[[`, "regret"))
    error <- do.call(cbind, lapply(plays, `[[`, "error"))
    data.frame(
      method = factor(method, names(policies)), N = setting$ends,
      regret = rowMeans(regret), regret_se = apply(regret, 1, standard_error),
      error = rowMeans(error), error_se = apply(error, 1, standard_error)
    )
  }, plays, names(plays))
  list(
    curves = do.call(rbind, unname(curves)), tuning = tuning,
    last = do.call(cbind, lapply(plays, last_regret)),
    alarms = sapply(plays, alarm_count)
  )
}

# The coverage of 95% intervals, for each policy, set of fits and coefficient:
# ordinary ones at the last look, and both kinds at all looks at once.
study_intervals <- function(setting, replicates, policies = adiht_policies(),
                            seed = 9) {
  plays <- play_all(setting, as_policies(policies), replicates, seed, TRUE)
  rows <- lapply(names(plays), function(policy) {
    lapply(names(plays[[policy]][[1]]$looks[[1]]), function(set) {
      # coefficient, measure, arm, look, world
      seen <- sapply(plays[[policy]], simplify = "array", function(play) {
        sapply(play$looks, `[[`, set, simplify = "array")
      })
      last <- \(kind) seen[, kind, , length(setting$ends), , drop = FALSE]
      always <- function(kind) {
        rowMeans(apply(seen[, kind, , , , drop = FALSE], c(1, 3, 5), min))
      }
      data.frame(
        policy, set,
        coefficient = rownames(seen),
        last = rowMeans(last("ordinary")), ordinary = always("ordinary"),
        sequential = always("sequential"),
        z = rowMeans(last("z"), na.rm = TRUE),
        width = apply(last("width"), 1, median, na.rm = TRUE),
        row.names = NULL
      )
    })
  })
  list(
    coverage = do.call(rbind, unlist(rows, FALSE)),
    intervals = replicates * setting$arms, runs = replicates,
    alarms = sapply(plays, alarm_count)
  )
}

# Whether selection is to blame for an interval's bias: the z score of each
# arm's intercept in lm(), on the true support and the rows that it was given.
study_bias <- function(setting, replicates, policy = adiht_policy(), seed = 9) {
  check_study()
  if (setting$family != "gaussian" || setting$shift != 0) {
    refuse("`lm()` needs `family = \"gaussian\"` and `shift = 0`.")
  }
  set.seed(seed)
  z <- do.call(cbind, each(seq_len(replicates), function(k) {
    world <- draw_world(setting)
    chosen <- play(world, policy)$chosen
    sapply(seq_len(world$arms), function(arm) {
      x <- world$x[, world$beta[-1, arm] != 0]
      fit <- lm(world$reward[, arm] ~ x, subset = chosen == arm)
      coef(summary(fit))[1, "t value"]
    })
  }))
  c(z = mean(z), se = standard_error(colMeans(z)), covered = mean(z^2 < 1.96^2))
}

# The runs in which some arm of a greedy policy warns of drift.
study_alarms <- function(setting, replicates, seed = 10) {
  check_decides(setting)
  plays <- play_all(setting, adiht_policies()["greedy"], replicates, seed)
  list(runs = replicates, alarms = sapply(plays, alarm_count))
}
