# Clustered rows: selection, coverage, real panels, time, and the warning. The
# results stand in docs/inference.md.
#
#   Rscript bench/clusters.R [--replicates=200] [--seed=1000]
#     [--only=designs,panels,million,warning]
source("bench/common.R")
install_once()
library(adiht)
seeds <- option("seed", 1000) + seq_len(option("replicates", 200))

#' Rows in clusters of unequal sizes, in random order
#'
#' The first half of the columns are constant within a cluster. Two of each half
#' have an effect, and so has the cluster, with standard deviation `shared`.
#' @param family String.
#' @param count,n,p Numbers of clusters, rows and columns.
#' @param shared Number.
draw <- function(family, count, n = 20000, p = 60, shared = 0.5) {
  id <- sample(count, n, TRUE, prob = runif(count, 1, 5))
  x <- cbind(
    matrix(rnorm(count * p / 2), count)[id, ], matrix(rnorm(n * p / 2), n)
  )
  true <- c(1, 2, p / 2 + 1:2)
  eta <- drop(x[, true] %*% rep(effect[[family]], 4)) +
    rnorm(count, sd = shared)[id]
  y <- switch(family,
    gaussian = eta + rnorm(n),
    binomial = rbinom(n, 1, plogis(eta)),
    poisson = rpois(n, exp(eta))
  )
  data.frame(y, x, id)
}
effect <- c(gaussian = 0.5, binomial = 0.5, poisson = 0.4)

#' The coefficient that a fit to very many clusters tends to
#'
#' The clusters' own effects flatten a logistic curve.
#' @param family String.
target <- function(family) {
  if (family != "binomial") {
    return(effect[[family]])
  }
  z <- qnorm(ppoints(2000))
  mean <- rowMeans(plogis(outer(z, 0.5 * z, `+`)))
  0.5 * uniroot(\(k) sum(z * (mean - plogis(k * z))), c(0.5, 1))$root
}

#' The value of some code, and whether it warned of clusters
#' @param code Expression.
noting <- function(code) {
  warned <- FALSE
  value <- withCallingHandlers(suppressMessages(code), warning = function(w) {
    warned <<- warned || inherits(w, "adiht_warning_cluster")
    invokeRestart("muffleWarning")
  })
  list(value = value, warned = warned)
}

#' One fit's false columns, true ones, and coverage of the four effects
#' @param data Data frame.
#' @param family String.
judged <- function(data, family) {
  fit <- noting(
    adiht_stream(y ~ ., data, family, 2000, cluster = id) # nolint
  )$value
  true <- paste0("X", c(1, 2, 31, 32))
  chosen <- names(which(coef(fit)[-1] != 0))
  limits <- confint(fit, true)
  covers <- limits[, 1] <= target(family) & target(family) <= limits[, 2]
  100 * c(
    false = !all(chosen %in% true), found = mean(true %in% chosen),
    between = mean(covers[1:2]), within = mean(covers[3:4])
  )
}

designs <- list(
  gaussian = 60, gaussian = 400, binomial = 60, binomial = 4000, poisson = 400
)
for (k in seq_along(designs)[wanted("designs")]) {
  family <- names(designs)[k]
  found <- simplify2array(in_parallel(seeds, function(seed) {
    set.seed(seed)
    data <- draw(family, designs[[k]])
    cbind(
      random = judged(data, family),
      sorted = judged(data[order(data$id), ], family)
    )
  }))
  report(
    paste0(family, ", ", designs[[k]], " clusters, % of ", length(seeds)),
    lapply(colnames(found), function(order) {
      c(list(order = order), apply(found[, order, ], 1, averaged, 1))
    })
  )
}

#' The largest relative gap between a fit's errors and those of `vcovCL()`
#' @param name String.
#' @param formula,data,family As for `glm()`; the data have an `id`.
panel <- function(name, formula, data, family = "gaussian") {
  fit <- noting(
    adiht_stream(formula, data, family, keep = TRUE, cluster = id) # nolint
  )$value
  model <- if (family == "gaussian") lm(formula, data) else
    glm(formula, family, data)
  exact <- sqrt(diag(sandwich::vcovCL(model, data$id)))
  gap <- sqrt(diag(vcov(fit)))[names(exact)] / exact - 1
  list(
    panel = name, family = family, clusters = length(unique(data$id)),
    "largest gap" = format(max(abs(gap)), digits = 2)
  )
}

if (wanted("panels")) {
  data("PetersenCL", package = "sandwich")
  firms <- transform(PetersenCL, id = firm)
  flights <- na.omit(with(nycflights13::flights, data.frame(
    arr_delay, distance, hour, carrier, origin, id = paste(month, day)
  )))
  terms <- ~ distance + hour + carrier + origin
  report("Real panels", list(
    panel("PetersenCL by firm", y ~ x, firms),
    panel("PetersenCL by firm", y > 0 ~ x, firms, "binomial"),
    panel("flights by day", update(terms, arr_delay ~ .), flights),
    panel(
      "flights by day", update(terms, arr_delay > 15 ~ .), flights, "binomial"
    )
  ))
}

#' Time and errors with a million clusters
#' @param family String.
million <- function(family) {
  set.seed(seeds[1])
  data <- draw(family, 1.1e6, n = 4e6, p = 20)
  cpu <- function(code) sum(system.time(noting(code))[1:2])
  control <- adiht_control(threads = 1)
  times <- matrix(0, 2, 3)
  for (k in 1:3) {
    times[, k] <- c(
      cpu(adiht_stream(y ~ . - id, data, family, control = control)),
      cpu(
        fit <- adiht_stream(
          y ~ ., data, family, control = control, cluster = id # nolint
        )
      )
    )
  }
  times <- apply(times, 1, median)
  x <- cbind(1, as.matrix(data[colnames(vcov(fit))[-1]]))
  link <- get(family)()
  mean <- link$linkinv(drop(x %*% coef(fit)[colnames(vcov(fit))]))
  scores <- rowsum(x * (data$y - mean), data$id)
  bread <- solve(crossprod(x, x * link$variance(mean)))
  gap <- sqrt(diag(vcov(fit)) / colSums((scores %*% bread)^2)) - 1
  list(
    family = family, clusters = nrow(scores),
    "largest gap, %" = 100 * max(abs(gap)), "seconds without" = times[1],
    with = times[2], ratio = times[2] / times[1]
  )
}

if (wanted("million")) {
  report("A million clusters", lapply(c("gaussian", "binomial"), million))
}

#' The share of streams without `cluster` that are warned of it
#' @param rows String, what they are.
#' @param by Function of the data, which gives the key to sort them by.
#' @param shared,count As for `draw()`.
warned <- function(rows, by, shared = 0, count = 60) {
  families <- stats::setNames(nm = names(effect))
  c(list(rows = rows), lapply(families, function(family) {
    averaged(100 * unlist(in_parallel(seeds, function(seed) {
      set.seed(seed)
      data <- draw(family, count, n = 6000, p = 8, shared = shared)
      data <- data[order(by(data)), names(data) != "id"]
      noting(adiht_stream(y ~ ., data, family, 2000))$warned
    })), 1)
  }))
}

if (wanted("warning")) {
  report(paste("The warning, % of", length(seeds)), list(
    warned("independent", \(data) data$id),
    warned("independent, sorted by a predictor", \(data) data$X5),
    warned("independent, sorted by the response", \(data) data$y),
    warned("60 clusters, sorted", \(data) data$id, 0.5),
    warned("1,200 clusters, sorted", \(data) data$id, 0.5, 1200)
  ))
}
