# Rare levels, large models, and rows in any order. "Gap" is the largest
# distance from glm() on the same support and all rows, in its standard errors.

#' The fit to all rows, by Newton's method in plain R
#' @param x Matrix, perhaps sparse, with the constant first.
#' @param y Numeric vector.
#' @param family String, with its canonical link.
#' @param beta Numeric vector, the start.
#' @returns List of the coefficients `beta` and their standard `errors`.
all_rows <- function(x, y, family, beta) {
  family <- get(family)()
  repeat {
    mu <- family$linkinv(as.vector(x %*% beta))
    inverse <- solve(
      as.matrix(Matrix::crossprod(x * sqrt(family$variance(mu))))
    )
    step <- as.vector(inverse %*% Matrix::crossprod(x, y - mu))
    beta <- beta + step
    if (max(step^2 / diag(inverse)) < 1e-6) {
      return(list(beta = beta, errors = sqrt(diag(inverse))))
    }
  }
}

#' The gap of a fit
#' @param fit A fit.
#' @param x Matrix of its columns, the constant first.
#' @inheritParams all_rows
#' @param near Flag: whether the fit is near enough to start from.
gap_of <- function(fit, x, y, family, near = TRUE) {
  used <- coef(fit) != 0
  peer <- all_rows(x[, used, drop = FALSE], y, family, near * coef(fit)[used])
  max(abs(coef(fit)[used] - peer$beta) / peer$errors)
}

#' Stream a simulation, and judge it
#' @param x Matrix.
#' @param beta Numeric vector, the slopes.
#' @param family String.
#' @param holds List of values for `hold`.
#' @returns Matrix with a column for each.
judge_stream <- function(x, beta, family, holds = list(NULL)) {
  mean <- get(family)()$linkinv(drop(x %*% beta))
  y <- if (family == "poisson") {
    rpois(nrow(x), mean)
  } else {
    rbinom(nrow(x), 1, mean)
  }
  data <- list(x = x, y = y)
  design <- list(beta = beta, family = family)
  true <- which(beta != 0)
  best <- all_rows(cbind(1, x[, true]), y, family, c(0, beta[true]))$beta[-1]
  best <- l2_error(replace(beta, true, best), design)
  sapply(holds, function(hold) {
    fit <- stream(
      as_batches(data, 500), family, control = adiht_control(hold = hold)
    )
    limits <- confint(fit, 1 + true)
    c(
      gap = gap_of(fit, cbind(1, x), y, family), warned = attr(fit, "warned"),
      damage = max(summary(fit)$damage),
      error = l2_error(coef(fit)[-1], design),
      best = best,
      cover = mean(limits[, 1] < beta[true] & beta[true] < limits[, 2])
    )
  })
}

runs <- NULL # of every part, to judge the damage by

if (wanted("rare")) {
  grid <- expand.grid(
    family = c("poisson", "binomial"), effect = c(-2, 2), least = c(NA, 0.001),
    stringsAsFactors = FALSE
  )
  report("Rare levels", .mapply(function(family, effect, least) {
    shares <- prop.table(1 / 1:50)
    shares[50] <- if (is.na(least)) shares[50] else least
    beta <- replace(numeric(49), c(4, 9, 14, 19, 29, 39, 49), effect)
    found <- simplify2array(in_parallel(replicates, function(seed) {
      set.seed(seed)
      x <- model.matrix(~ factor(sample(50, 40000, TRUE, shares), 1:50))
      judge_stream(x[, -1], beta, family, list(NULL, 0))
    }))
    runs <<- rbind(runs, cbind(t(found[1:3, 1, ]), ordinary = 1))
    runs <<- rbind(runs, cbind(t(found[1:3, 2, ]), ordinary = 0))
    list(
      family = family, effect = effect, "rarest level, %" = 100 * shares[50],
      gap = averaged(found["gap", 1, ]),
      "coverage, %" = averaged(100 * found["cover", 1, ], 1),
      "gap, `hold = 0`" = averaged(found["gap", 2, ])
    )
  }, grid, NULL))
}

if (wanted("large")) {
  grid <- expand.grid(
    s = c(100, 200, 300), family = c("binomial", "poisson"),
    stringsAsFactors = FALSE
  )
  report("Large models", .mapply(function(s, family) {
    size <- if (family == "poisson") 0.1 else 0.25
    beta <- c(rep(c(size, -size), s / 2), numeric(500 - s))
    found <- simplify2array(in_parallel(replicates, function(seed) {
      set.seed(seed)
      judge_stream(matrix(rnorm(20000 * 500), 20000), beta, family)[, 1]
    }))
    runs <<- rbind(runs, cbind(t(found[1:3, ]), ordinary = 1))
    list(
      family = family, "true columns" = s,
      error = ratio_of_means(found["error", ], found["best", ]),
      "coverage, %" = averaged(100 * found["cover", ], 1),
      gap = averaged(found["gap", ])
    )
  }, grid, NULL))
}

if (wanted("flights")) {
  stopifnot(length(provide("nycflights13")) == 0)
  flights <- flights_table()
  set.seed(1)
  held_out <- sample(nrow(flights), 50000)
  test <- flights[held_out, ]
  train <- flights[-held_out, ]
  orders <- list(
    shuffled = sample(nrow(train)), "as stored" = seq_len(nrow(train)),
    "by hour" = order(train$hour), "by carrier" = order(train$carrier),
    "by delay" = order(train$arr_delay)
  )
  plain <- late ~ factor(month) + factor(hour) + carrier + origin + distance
  formulas <- list(no = plain, yes = update(plain, ~ . + splines::ns(day, 8)))
  outcome <- function(code, ordinary) {
    fit <- noting_warnings(code)
    chance <- predict(fit, test, "response")
    c(
      gap = gap_of(
        fit, model.matrix(fit, train), train$late, "binomial", FALSE
      ),
      warned = attr(fit, "warned"), damage = max(summary(fit)$damage),
      ordinary = ordinary, loss = -2 * mean(dbinom(test$late, 1, chance, TRUE))
    )
  }
  rows <- lapply(names(formulas), function(spline) {
    found <- in_parallel(names(orders), function(order) {
      data <- train[orders[[order]], ]
      data.table::fwrite(data, path <- tempfile())
      batches <- split(data, ceiling(seq_len(nrow(data)) / 10000))
      rbind(
        t(sapply(c(1, 2, Inf), function(passes) {
          outcome(
            adiht_stream(formulas[[spline]], path, binomial, passes = passes), 1
          )
        })),
        outcome(
          Reduce(
            partial_fit, batches[-1], adiht(plain, batches[[1]], binomial)
          ),
          order == "shuffled"
        )[spline == "no"]
      )
    })
    runs <<- rbind(runs, do.call(rbind, found)[, 1:4])
    Map(function(order, own) {
      data.frame(
        order = order, spline = spline,
        "loss over shuffled" = sprintf(
          "%.4f", own[1, "loss"] / found[[1]][1, "loss"]
        ),
        gap = own[1, "gap"], "`passes = 2`" = own[2, "gap"],
        "`passes = Inf`" = sprintf("%.5f", own[3, "gap"]),
        "`partial_fit()`" = toString(signif(own[-(1:3), "gap"], 2)),
        check.names = FALSE
      )
    }, names(orders), found)
  })
  report("Flights, in any order", do.call(c, rows))
}

if (!is.null(runs)) {
  runs <- as.data.frame(runs)
  bands <- split(runs, cut(runs$gap, c(-Inf, 0.5, 1, 2, Inf)), drop = TRUE)
  bands[["ordinary streams"]] <- runs[runs$ordinary == 1, ]
  report("The damage, against the true gap", Map(function(band, own) {
    list(
      gap = band, runs = nrow(own), "median gap" = median(own$gap),
      "median damage" = median(own$damage), "warned, %" = 100 * mean(own$warned)
    )
  }, names(bands), bands))
}
