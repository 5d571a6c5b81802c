# A contextual bandit: each row is a context, the policy picks an arm for it,
# and sees the reward of that arm alone.

# Every arm has the `shared` effects on the same columns, and its `own` on
# columns of its own. With none of its own, the arms are equal. The policy
# learns after 60 rows, then after each 20 or a `growth` of the rows so far.
# From half way, the first arm's intercept is higher by `shift`.
bandit_setting <- function(family = "gaussian", own = rep(0.5, 5),
                           shared = NULL, arms = 3, p = 200, rows = 4000,
                           growth = 0.12, shift = 0) {
  if (length(own) || !length(shared)) check_effects(own, "own")
  if (length(shared)) check_effects(shared, "shared")
  check_study()
  check_scalar(arms, "arms", "at most 20, for 60 first rows", \(x) x <= 20)
  if (p <= length(shared) + arms * length(own)) {
    refuse(
      "`p` must be above ", length(shared) + arms * length(own),
      ", the number of columns with an effect, not ", p, "."
    )
  }
  check_scalar(growth, "growth", "a number, 0 or more", function(x) x >= 0)
  check_scalar(shift, "shift", "a number", is.finite)
  ends <- 60
  while (max(ends) < rows) {
    ends <- c(ends, min(rows, max(ends) + max(20, round(growth * max(ends)))))
  }
  list(
    family = family, own = own, shared = shared, arms = arms, p = p,
    ends = ends, shift = shift
  )
}

# One world: supports and signs at random, contexts correlated at 0.5^|i - j|,
# and the reward that every arm would give.
draw_world <- function(setting) {
  world <- setting
  sizes <- c(length(world$shared), rep(length(world$own), world$arms), world$p)
  owner <- sample(rep(seq_along(sizes) - 1, sizes)[seq_len(world$p)])
  signs <- sample(c(-1, 1), world$p, TRUE)
  world$beta <- sapply(seq_len(world$arms), function(arm) {
    slopes <- numeric(world$p)
    slopes[owner == 0] <- world$shared
    slopes[owner == arm] <- world$own
    c(0, signs * slopes)
  })
  rows <- max(world$ends)
  world$x <- adiht_draw(
    adiht_design("gaussian", world$p, 0, 1, rows, "autoregressive")
  )$x
  eta <- cbind(1, world$x) %*% world$beta
  eta[, 1] <- eta[, 1] + world$shift * (seq_len(rows) > rows / 2)
  world$mean <- match.fun(world$family)()$linkinv(eta)
  world$best <- do.call(pmax, asplit(world$mean, 2))
  world$reward <- world$mean
  world$reward[] <- switch(world$family,
    gaussian = rnorm(length(eta), world$mean),
    binomial = rbinom(length(eta), 1, world$mean)
  )
  world
}

# The coefficients of an arm whose intervals are checked. The zero is one that
# matters to another arm, if any does, and so decides which rows this one gets.
watched <- function(beta, arm) {
  size <- abs(beta[, arm])
  zeros <- which(size == 0)[-1]
  c(
    intercept = 1, largest = which.max(size),
    smallest = max(which(size == min(size[size > 0]))),
    zero = zeros[which.max(rowSums(abs(beta))[zeros])]
  )
}

# For each watched coefficient and arm: whether each kind of interval covers,
# and the ordinary one's z score and width. A missing interval is a miss.
judge_intervals <- function(fits, world) {
  sapply(seq_along(fits), simplify = "array", function(arm) {
    parm <- watched(world$beta, arm)
    truth <- setNames(world$beta[parm, arm], names(parm))
    limits <- function(type) {
      suppressWarnings(
        unname(confint(fits[[arm]], parm, type = type)),
        "adiht_warning_variance"
      )
    }
    covers <- function(ends) (truth >= ends[, 1] & truth <= ends[, 2]) %in% TRUE
    ends <- limits("debiased")
    ordinary <- covers(ends)
    width <- ends[, 2] - ends[, 1]
    cbind(
      z = (rowMeans(ends) - truth) / width * 2 * qnorm(0.975), width, ordinary,
      # It contains the ordinary interval, so it is needed only after a miss.
      sequential = if (all(ordinary)) ordinary else covers(limits("sequential"))
    )
  })
}

# One policy in one world. For each batch: the regret so far, the mean l2 error
# of the arms' slopes, and with `intervals` a look at those of each set of fits.
play <- function(world, policy, intervals = FALSE) {
  player <- policy(world)
  regret <- error <- numeric(length(world$ends))
  looks <- list()
  chosen <- NULL
  alarms <- 0
  for (b in seq_along(world$ends)) {
    rows <- (c(0, world$ends)[b] + 1):world$ends[b]
    x <- world$x[rows, , drop = FALSE]
    chosen[rows] <- arm <- player$choose(x)
    withCallingHandlers(
      player$learn(x, world$reward[cbind(rows, arm)], arm),
      adiht_warning_stream = function(w) {
        alarms <<- alarms + 1
        invokeRestart("muffleWarning")
      }
    )
    best <- world$best[rows]
    regret[b] <- sum(best - world$mean[cbind(rows, arm)])
    error[b] <- mean(sqrt(colSums((player$coef() - world$beta)[-1, ]^2)))
    if (intervals) looks[[b]] <- lapply(player$fits, judge_intervals, world)
  }
  list(
    regret = cumsum(regret), error = error, alarm = alarms > 0, looks = looks,
    chosen = chosen
  )
}

# Every policy in the same worlds: for each policy, a list of its plays. World
# k is the same however many are asked for.
play_all <- function(setting, policies, replicates, seed, intervals = FALSE) {
  check_study()
  set.seed(seed)
  plays <- each(sample.int(1e9, replicates, TRUE), function(world_seed) {
    set.seed(world_seed)
    world <- draw_world(setting)
    lapply(policies, function(policy) {
      set.seed(world_seed + 1)
      play(world, policy, intervals)
    })
  })
  lapply(setNames(nm = names(policies)), \(name) lapply(plays, `[[`, name))
}
