# The click log of bench/tables/data.R as a file, for fread(), adiht and Vowpal
# Wabbit. Each function runs in a process of its own.

#' Write the log, a validation set and a test set, as CSV and in Vowpal Wabbit's
#' text format
#' @param rows Number.
#' @param folder String.
write_clicks <- function(rows, folder) {
  sizes <- c(train = rows, valid = 1e5, test = 2e5)
  for (seed in 1:3) {
    log <- click_log(sizes[[seed]], click_levels, seed)
    path <- file.path(folder, names(sizes)[seed])
    data.table::fwrite(log, paste0(path, ".csv"))
    # One namespace, and a letter for each factor, is the least to parse.
    features <- Map(function(x, letter) {
      levels <- unique(x)
      paste0(letter, levels)[data.table::chmatch(x, levels)]
    }, log[-1], letters[seq_along(log[-1])])
    data.table::fwrite(
      c(list(label = 2L * log$click - 1L, bar = rep("|", nrow(log))), features),
      paste0(path, ".vw"), sep = " ", col.names = FALSE, quote = FALSE
    )
  }
}

#' The mean deviance of some chances of a click
#' @param chance Double vector.
#' @inheritParams write_clicks
#' @param set String, the rows that they are for.
click_loss <- function(chance, folder, set = "test") {
  y <- data.table::fread(file.path(folder, paste0(set, ".csv")), select = 1)
  mean(binomial()$dev.resids(y[[1]], chance, 1))
}

#' Read the log, and no more
#' @inheritParams write_clicks
read_clicks <- function(folder) {
  path <- file.path(folder, "train.csv")
  time <- seconds(data.table::fread(path, nThread = 2))
  list(seconds = time, loss = NA, peak = memory("VmHWM"))
}

#' Stream the log through adiht
#' @inheritParams write_clicks
#' @param threads Number.
stream_clicks <- function(folder, threads) {
  time <- seconds(fit <- adiht_stream(
    click ~ ., file.path(folder, "train.csv"), binomial,
    control = adiht_control(threads = threads)
  ))
  peak <- memory("VmHWM")
  test <- data.table::fread(file.path(folder, "test.csv"), data.table = FALSE)
  chance <- suppressWarnings(predict(fit, test, "response"))
  list(seconds = time, loss = click_loss(chance, folder), peak = peak)
}

#' Vowpal Wabbit's FTRL, with the settings that do best on the validation set
#'
#' Only the best run is timed, less the time that the program takes to start.
#' @inheritParams write_clicks
#' @param command String that starts it.
wabbit_clicks <- function(folder, command) {
  at <- function(name) shQuote(file.path(folder, name))
  run <- function(...) {
    seconds(stopifnot(system(paste(command, "--quiet", ...)) == 0))
  }
  train <- function(settings, data = "train.vw") {
    run(
      "--ftrl --loss_function logistic -b 22 --ftrl_beta 1 --ftrl_alpha",
      settings$alpha, "--l1", settings$l1, "-d", at(data), "-f", at("model")
    )
  }
  loss <- function(set) {
    run("-t -i", at("model"), "-d", at(paste0(set, ".vw")), "-p", at("eta"))
    eta <- scan(file.path(folder, "eta"), quiet = TRUE)
    click_loss(plogis(eta), folder, set)
  }
  grid <- expand.grid(alpha = c(0.05, 0.1, 0.2), l1 = c(2, 5, 10))
  best <- grid[which.min(vapply(seq_len(nrow(grid)), function(k) {
    train(grid[k, ])
    loss("valid")
  }, 0)), ]
  file.create(file.path(folder, "empty.vw"))
  start <- run("-d", at("empty.vw"))
  time <- train(best) - start
  message("FTRL has alpha = ", best$alpha, " and l1 = ", best$l1, ".")
  list(seconds = time, loss = loss("test"), peak = NA)
}
