# Policies for a contextual bandit. A policy is a function of the world, of
# which it may read the `family` and the sizes. It returns a list of functions:
#   choose(x)          an arm for each row of contexts
#   learn(x, y, arm)   take in the rewards of those rows
#   coef()             a column for each arm, with the intercept first

best_arm <- function(scores) {
  max.col(scores + runif(length(scores), 0, 1e-9), "first") # ties at random
}

# One adiht() fit for each arm, read at this `size`. `thompson` draws each row's
# score from the fit's normal approximation. A share `epsilon` of the rows gets
# a random arm, and a second set of fits then learns from those rows alone.
adiht_policy <- function(size = NULL, epsilon = 0, thompson = FALSE) {
  function(world) {
    arms <- seq_len(world$arms)
    fresh <- \(arm) adiht(matrix(0, 0, world$p), numeric(), world$family)
    fits <- list("all rows" = lapply(arms, fresh))
    fits[["random rows"]] <- if (epsilon > 0) lapply(arms, fresh)
    beta <- matrix(0, world$p + 1, world$arms)
    random <- NULL
    scores <- function(x) {
      doubt <- function(fit) predict(fit, x, se.fit = TRUE)$se.fit
      spread <- if (thompson) sapply(fits[[1]], doubt) else 0
      cbind(1, x) %*% beta + spread * rnorm(nrow(x) * world$arms)
    }
    list(
      choose = function(x) {
        random <<- is.null(random) | runif(nrow(x)) < epsilon
        lots <- rep_len(sample(arms), nrow(x))
        lots <- lots[sample.int(nrow(x))]
        if (all(random)) lots else ifelse(random, lots, best_arm(scores(x)))
      },
      learn = function(x, y, arm) {
        for (k in unique(arm)) {
          Map(function(set, own) {
            partial_fit(set[[k]], x[own, , drop = FALSE], y[own])
          }, fits, list(arm == k, arm == k & random)[seq_along(fits)])
          beta[, k] <<- coef(fits[[1]][[k]], size)
        }
      },
      coef = function() beta, fits = fits
    )
  }
}

# A greedy policy that keeps its rows, and calls `refit(x, y, arm)` on an arm's.
refitting_policy <- function(world, refit) {
  kept <- rep(list(list(x = NULL, y = NULL)), world$arms)
  beta <- matrix(0, world$p + 1, world$arms)
  list(
    choose = function(x) {
      if (is.null(kept[[1]]$y)) {
        return(sample(rep_len(seq_len(world$arms), nrow(x))))
      }
      best_arm(cbind(1, x) %*% beta)
    },
    learn = function(x, y, arm) {
      for (k in unique(arm)) {
        kept[[k]] <<- list(
          x = rbind(kept[[k]]$x, x[arm == k, , drop = FALSE]),
          y = c(kept[[k]]$y, y[arm == k])
        )
        beta[, k] <<- refit(kept[[k]]$x, kept[[k]]$y, k)
      }
    },
    coef = function() beta
  )
}

# It is told each arm's support. A standard normal prior keeps its first
# logistic fits finite.
oracle_policy <- function(world) {
  family <- match.fun(world$family)()
  refitting_policy(world, function(x, y, arm) {
    support <- union(1, which(world$beta[, arm] != 0))
    z <- cbind(1, x[, support[-1] - 1, drop = FALSE])
    beta <- numeric(ncol(z))
    for (step in seq_len(if (world$family == "gaussian") 1 else 8)) {
      eta <- drop(z %*% beta)
      beta <- beta + solve(
        crossprod(z * family$mu.eta(eta), z) + diag(ncol(z)),
        crossprod(z, y - family$linkinv(eta)) - beta
      )
    }
    replace(numeric(world$p + 1), support, beta)
  })
}

# glmnet's lasso on all of an arm's rows, at `level` sqrt(log(n p) / n). With
# too few rows for glmnet, only the intercept is fitted.
lasso_policy <- function(world, level) {
  family <- match.fun(world$family)()
  refitting_policy(world, function(x, y, arm) {
    n <- length(y)
    if (n < 4 || (world$family == "binomial" && min(sum(y), sum(!y)) < 2)) {
      return(c(family$linkfun((sum(y) + 0.5) / (n + 1)), numeric(world$p)))
    }
    fit <- suppressWarnings(glmnet::glmnet(
      x, y, world$family,
      lambda = level * sqrt(log(n * world$p) / n), standardize = FALSE
    ))
    c(fit$a0, as.vector(fit$beta))
  })
}

# The lasso bandit, after Bastani and Bayati. Each arm is forced on q rows at
# times that double. A lasso on the forced rows rules out the arms that are more
# than h / 2 behind, and a lasso on all rows picks among the rest. With q = 0
# and h = Inf it is the greedy lasso.
lasso_bandit <- function(level, q = 0, h = Inf) {
  function(world) {
    all_rows <- lasso_policy(world, level)
    forced_rows <- lasso_policy(world, level)
    seen <- 0
    forced_arm <- function(n) {
      block <- (seen + seq_len(n) - 1) / max(q, 1)
      due <- q > 0 & log2(block %/% world$arms + 1) %% 1 == 0
      ifelse(due, floor(block) %% world$arms + 1, NA)
    }
    list(
      choose = function(x) {
        rough <- cbind(1, x) %*% forced_rows$coef()
        scores <- cbind(1, x) %*% all_rows$coef()
        scores[rough < apply(rough, 1, max) - h / 2] <- -Inf
        free <- if (seen == 0) all_rows$choose(x) else best_arm(scores)
        forced <- forced_arm(nrow(x))
        ifelse(is.na(forced), free, forced)
      },
      learn = function(x, y, arm) {
        all_rows$learn(x, y, arm)
        due <- !is.na(forced_arm(nrow(x))) & h < Inf
        forced_rows$learn(x[due, , drop = FALSE], y[due], arm[due])
        seen <<- seen + nrow(x)
      },
      coef = all_rows$coef
    )
  }
}
