# Refits and analysis of deviance from the summaries, against lm() and glm() on
# the rows; the time of a refit; and that of small updates, against release
# 0.2.0. The figures are in docs/refit.md.
#
#   Rscript bench/refit.R [--only=lm,glm,time,updates] [--seed=1] [--hold=5000]
#     [--rounds=3] [--release=LIBRARY]
#
# The release is built from its commit, unless a library already has it.
source("bench/common.R")
install_once()
library(adiht)

#' A table from a package, as a data frame
#' @param name,package Strings.
table_of <- function(name, package) {
  found <- new.env()
  data(list = name, package = package, envir = found)
  as.data.frame(found[[name]])
}

#' Some complete rows of a table, shuffled, with unordered factors
#' @param data Data frame.
#' @param formula Formula.
shuffled <- function(data, formula) {
  set.seed(option("seed", 1))
  data <- na.omit(data[all.vars(formula)])
  data <- data[sample(nrow(data), min(nrow(data), 50000)), ]
  data[] <- lapply(data, \(x) if (is.numeric(x)) x else factor(as.character(x)))
  data
}

#' The fit of all terms, from batches of 2,000 rows
#' @inheritParams shuffled
#' @param family Family object.
streamed <- function(data, formula, family) {
  parts <- split(data, ceiling(seq_len(nrow(data)) / 2000))
  control <- adiht_control(hold = option("hold", 5000), threads = 1)
  fit <- adiht(formula, parts[[1]], family, keep = TRUE, control = control)
  for (part in parts[-1]) partial_fit(fit, part)
  fit
}

#' The `value` of some code, and whether it `warned` of the expansions
#' @param code Expression.
watched <- function(code) {
  warned <- FALSE
  value <- withCallingHandlers(code, warning = function(w) {
    warned <<- warned || inherits(w, "adiht_warning_damage")
    invokeRestart("muffleWarning")
  })
  list(value = value, warned = warned)
}

flights <- table_of("flights", "nycflights13")
diamonds <- table_of("diamonds", "ggplot2")

if (wanted("lm")) {
  formula <- log(price) ~ log(carat) * cut + color + clarity + depth + table
  data <- shuffled(diamonds, formula)
  fit <- streamed(data, formula, gaussian())
  peer <- lm(formula, data)
  gap <- function(a, b) max(abs(as.matrix(a) / as.matrix(b) - 1), na.rm = TRUE)
  changes <- c(~ . - depth, ~ . - clarity, ~ . - log(carat), ~ . - cut, ~ . - 1)
  gaps <- vapply(changes, function(change) {
    own <- update(fit, change)
    other <- update(peer, change)
    c(
      coef = gap(coef(own), coef(other)),
      errors = gap(sqrt(diag(vcov(own))), sqrt(diag(vcov(other)))),
      rss = gap(anova(own, fit)$RSS, anova(other, peer)$RSS)
    )
  }, numeric(3))
  print(signif(c(
    apply(gaps, 1, max),
    drop1 = gap(drop1(fit, test = "F")[1:5], drop1(peer, test = "F")[1:5])
  ), 2))
}

if (wanted("glm")) {
  cars <- table_of("dataCar", "insuranceData")
  cases <- list(
    flights = list(
      flights, binomial(),
      I(arr_delay > 15) ~ hour + origin + carrier + distance + day + month
    ),
    cars = list(
      cars, poisson(),
      numclaims ~ veh_value + veh_age + gender + area + agecat +
        offset(log(exposure))
    ),
    diamonds = list(
      diamonds, Gamma("log"), price ~ log(carat) + cut + color + depth + table
    ),
    letters = list(
      table_of("LetterRecognition", "mlbench"), binomial(),
      I(lettr %in% c("A", "E", "I", "O", "U")) ~ x.box + width + high + onpix +
        x.bar + y.bar + x2bar + y2bar
    ),
    loans = list(
      table_of("lending_club", "modeldata"), binomial(),
      Class ~ int_rate + term + log(funded_amnt) + revol_util + inq_last_6mths
    )
  )
  results <- do.call(rbind, Map(function(case, name) {
    formula <- case[[3]]
    data <- shuffled(case[[1]], formula)
    fit <- watched(streamed(data, formula, case[[2]]))$value
    full <- glm(formula, case[[2]], data)
    root <- \(gain) sqrt(max(gain, 0) / summary(full)$dispersion)
    do.call(rbind, lapply(labels(fit), function(term) {
      change <- paste("~ . -", term)
      peer <- glm(update(formula, change), case[[2]], data)
      refit <- watched(update(fit, change))
      table <- watched(drop1(fit, term))
      z <- root(deviance(peer) - deviance(full))
      errors <- sqrt(diag(vcov(peer)))
      # A separated level has no standard error to compare.
      ratios <- sqrt(diag(vcov(refit$value))) / errors
      data.frame(
        table = name, term = strtrim(term, 12), z = z,
        gap = max(abs(coef(refit$value) - coef(peer)) / errors),
        warned = refit$warned,
        errors = max(abs(ratios - 1)[abs(coef(peer)) < 8]),
        z_gap = abs(root(diff(table$value$Deviance)) - z),
        z_warned = table$warned
      )
    }))
  }, cases, names(cases)))
  print(format(results, digits = 2, scientific = FALSE), row.names = FALSE)
}

if (wanted("time")) {
  cpu <- function(code) sum(system.time(code, gcFirst = FALSE)[1:2])
  set.seed(option("seed", 1))
  x <- matrix(rnorm(2000 * 1000), 2000)
  for (family in c("gaussian", "binomial")) {
    stream <- 0
    for (b in 1:50) {
      x <- x[, sample.int(1000)]
      eta <- rowSums(x[, 1:10]) / 3
      y <- if (family == "gaussian") eta + rnorm(2000) else
        rbinom(2000, 1, plogis(eta))
      stream <- stream + cpu(if (b == 1) {
        fit <- adiht(x, y, family, control = adiht_control(threads = 1))
      } else {
        partial_fit(fit, x, y)
      })
    }
    stream <- stream + cpu(coef(fit))
    times <- suppressWarnings(c(
      weak = cpu(update(fit, . ~ . - V500)),
      strong = cpu(update(fit, . ~ . - V1)),
      lasso = cpu(update(fit, penalty = "lasso")),
      prediction = cpu(update(fit, tune = "prediction")),
      drop1 = cpu(drop1(fit))
    ))
    cat(family, "stream:", stream, "s; as shares of that:\n")
    print(round(times / stream, 3))
  }
}

#' CPU milliseconds for an update of a logistic stream, with one `coef()` in all
#' @param library String, where adiht is installed.
#' @param size,batches,seed Numbers.
update_time <- function(library, size, batches, seed) {
  library("adiht", lib.loc = library)
  set.seed(seed)
  data <- replicate(batches + 1, simplify = FALSE, {
    x <- matrix(rnorm(size * 20), size)
    list(x = x, y = rbinom(size, 1, plogis(x[, 1] - x[, 2] + x[, 3] / 2)))
  })
  control <- adiht_control(threads = 1)
  fit <- adiht(data[[1]]$x, data[[1]]$y, "binomial", control = control)
  time <- system.time({
    for (batch in data[-1]) partial_fit(fit, batch$x, batch$y)
    coef(fit)
  })
  1000 * sum(time[1:2]) / batches
}

if (wanted("updates")) {
  provide("callr")
  release <- option("release", "")
  libraries <- c(
    if (nzchar(release)) release else install_version("12455d4"),
    dirname(getNamespaceInfo("adiht", "path"))
  )
  report("Logistic updates of 20 columns", Map(function(size, batches) {
    times <- replicate(option("rounds", 3), vapply(libraries, function(own) {
      callr::r(update_time, list(own, size, batches, option("seed", 1)))
    }, 0))
    least <- unname(apply(times, 1, min))
    list(
      Rows = size, Updates = batches, "0.2.0, ms" = least[1],
      "Now, ms" = least[2], "Times faster" = least[1] / least[2]
    )
  }, c(100, 1), c(1000, 8000)))
}
