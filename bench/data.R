# The real data sets, from CRAN packages. Factors are coded as dummies.

data_packages <- c("gamlr", "insuranceData", "kernlab", "mlbench", "modeldata")

#' Load a data set
#' @param name String.
#' @returns List of `x`, `y` and `family`, and perhaps `offset` and `season`.
real_data <- function(name) {
  found <- new.env()
  problem <- function(data, response, y, family) {
    x <- model.matrix(~., data[setdiff(names(data), response)])[, -1]
    list(x = x, y = as.numeric(y(data[[response[1]]])), family = family)
  }
  is <- function(label) function(y) y == label
  source <- list(
    spam = "kernlab", ticdata = "kernlab", DNA = "mlbench", ames = "modeldata",
    Chicago = "modeldata", grants = "modeldata", hockey = "gamlr",
    dataCar = "insuranceData"
  )
  if (name %in% c("reviews", "ratings")) {
    return(restaurant_reviews(name == "reviews"))
  }
  data(list = name, package = source[[name]], envir = found)
  switch(name,
    spam = problem(found$spam, "type", is("spam"), "binomial"),
    ticdata = problem(found$ticdata, "CARAVAN", is("insurance"), "binomial"),
    DNA = problem(found$DNA, "Class", is("n"), "binomial"),
    ames = problem(found$ames, "Sale_Price", log, "gaussian"),
    Chicago = problem(found$Chicago, "ridership", identity, "gaussian"),
    grants = problem(found$grants_other, "class", is("successful"), "binomial"),
    hockey = list(
      x = cbind(found$config, found$team, found$player),
      y = found$goal$homegoal, family = "binomial", season = found$goal$season
    ),
    dataCar = {
      cars <- found$dataCar
      cars[c("veh_age", "agecat")] <- lapply(
        cars[c("veh_age", "agecat")], factor
      )
      leaks <- c("numclaims", "clm", "claimcst0", "exposure", "X_OBSTAT_")
      c(
        problem(cars, leaks, identity, "poisson"),
        list(offset = log(cars$exposure))
      )
    }
  )
}

#' Counts of 2,640 word pairs in 6,166 reviews, with the stars that they gave
#' @param binary Flag: whether the response is only if they gave more than 3.
restaurant_reviews <- function(binary) {
  found <- new.env()
  data("we8there", package = "textir", envir = found)
  stars <- found$we8thereRatings$Overall
  list(
    x = found$we8thereCounts, y = as.numeric(if (binary) stars > 3 else stars),
    family = if (binary) "binomial" else "gaussian"
  )
}

#' Shuffle the rows, and hold a quarter out
#' @param data List from `real_data()`.
#' @param seed Number.
#' @returns List of the `test` and `train` rows.
holdout <- function(data, seed) {
  set.seed(seed)
  rows <- sample(length(data$y))
  test <- seq_len(length(rows) %/% 4)
  list(test = rows[test], train = rows[-test])
}

#' The mean deviance of some coefficients on some rows
#' @param beta Numeric vector, intercept first.
#' @param data List from `real_data()`.
#' @param rows Integer vector.
held_out_loss <- function(beta, data, rows) {
  family <- get(data$family)()
  eta <- beta[1] + as.numeric(data$x[rows, ] %*% beta[-1])
  if (!is.null(data$offset)) {
    eta <- eta + data$offset[rows]
  }
  mean(family$dev.resids(data$y[rows], family$linkinv(eta), 1))
}

#' The flights out of New York in 2013 that arrived, in their stored order
flights_table <- function() {
  flights <- as.data.frame(nycflights13::flights)
  flights <- flights[!is.na(flights$arr_delay), ]
  flights$late <- as.integer(flights$arr_delay > 15)
  flights$day <- as.POSIXlt(ISOdate(2013, flights$month, flights$day))$yday + 1
  flights[c(
    "late", "month", "day", "hour", "carrier", "origin", "dest", "tailnum",
    "distance", "arr_delay"
  )]
}
