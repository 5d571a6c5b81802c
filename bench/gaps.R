# Prediction from real tables with missing values, against cv.glmnet after the
# same filling. The results stand in docs/accuracy.md.
#
#   Rscript bench/gaps.R [--splits=10] [--cores=2]
source("bench/common.R")
install_once()
invisible(provide(c("glmnet", "mlbench", "modeldata", "nycflights13")))
library(adiht)

#' A package's table, with its response as `y`
#' @param name,package,response Strings.
#' @param without Character vector, the columns to leave out.
table_of <- function(name, package, response, without = NULL) {
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  rows <- as.data.frame(found[[name]])
  y <- rows[[response]]
  rows <- rows[setdiff(names(rows), c(response, without))]
  rows$y <- if (is.factor(y)) as.integer(y) - 1 else y
  rows[!is.na(y), ]
}

#' The design matrix after filling by hand, from the training rows' means
#' @param rows Data frame.
#' @param train Integer vector.
filled_by_hand <- function(rows, train) {
  rows$y <- NULL
  for (name in names(Filter(anyNA, rows))) {
    x <- rows[[name]]
    if (is.numeric(x)) {
      rows[[paste0(name, "_missing")]] <- as.double(is.na(x))
      rows[[name]][is.na(x)] <- mean(x[train], na.rm = TRUE)
    } else {
      rows[[name]] <- addNA(x)
    }
  }
  stats::model.matrix(~., rows)[, -1]
}

#' The mean held-out deviance of each method, on one split
#' @param seed Number.
#' @param rows Data frame.
#' @param family Family object.
losses_on <- function(seed, rows, family) {
  set.seed(seed)
  train <- sample(nrow(rows), round(0.75 * nrow(rows)))
  loss <- function(eta) {
    mean(family$dev.resids(rows$y[-train], family$linkinv(c(eta)), 1))
  }
  batches <- split(rows[train, ], ceiling(seq_along(train) / 200))
  streamed <- function(tune) {
    fit <- noting_warnings({
      fit <- adiht(y ~ ., batches[[1]], family, tune = tune, impute = TRUE)
      for (batch in batches[-1]) partial_fit(fit, batch)
      fit
    })
    eta <- suppressWarnings(predict(fit, rows[-train, ]), "adiht_warning_level")
    c(loss(eta), attr(fit, "warned"))
  }
  x <- filled_by_hand(rows, train)
  peer <- glmnet::cv.glmnet(x[train, ], rows$y[train], family = family$family)
  tuned <- streamed("prediction")
  c(
    glmnet = loss(predict(peer, x[-train, ], s = "lambda.min")),
    prediction = tuned[1], warned = tuned[2], default = streamed("selection")[1]
  )
}

tables <- list(
  credit_data = table_of("credit_data", "modeldata", "Status"),
  PimaIndiansDiabetes2 = table_of(
    "PimaIndiansDiabetes2", "mlbench", "diabetes"
  ),
  weather = table_of("weather", "nycflights13", "visib", c("year", "time_hour"))
)
report("Tables with gaps", Map(function(rows, name) {
  family <- if (all(rows$y %in% 0:1)) binomial() else gaussian()
  found <- data.frame(do.call(rbind, in_parallel(
    seq_len(option("splits", 10)), \(seed) losses_on(seed, rows, family)
  )))
  list(
    data = name, rows = format(nrow(rows), big.mark = ","),
    incomplete = sprintf("%.0f%%", 100 * mean(!complete.cases(rows))),
    cv.glmnet = mean(found$glmnet),
    "prediction / cv.glmnet" = ratio_of_means(found$prediction, found$glmnet),
    "default / cv.glmnet" = ratio_of_means(found$default, found$glmnet),
    warnings = sum(found$warned)
  )
}, tables, names(tables)))
