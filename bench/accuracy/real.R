# Real data: shuffled, in batches of 200, with a quarter held out.

splits <- seq_len(option("splits", 5))

#' The held-out loss and size of every method on one split
#' @param seed Number.
#' @param data List from `real_data()`.
split_losses <- function(seed, data) {
  rows <- holdout(data, seed)
  batches <- as_batches(data, 200, rows$train)
  whole <- as_batches(data, length(rows$train), rows$train)[[1]]
  sparse <- Matrix::Matrix(whole$x, sparse = TRUE)
  # On the wide data, the smallest lambdas are slow, and far past the best.
  tuned_net <- function(alpha) {
    fit <- glmnet::cv.glmnet(
      if (Matrix::mean(sparse != 0) < 0.2) sparse else whole$x, whole$y,
      family = data$family, offset = whole$offset, alpha = alpha, nlambda = 50,
      lambda.min.ratio = if (ncol(sparse) > 500) 0.005 * sqrt(alpha) else 1e-4
    )
    as.numeric(coef(fit, s = "lambda.min"))
  }
  default <- stream(batches, data$family)
  fits <- list(
    glmnet = tuned_net(1), ridge = if (option("peers", 3) > 0) tuned_net(0.05),
    prediction = coef(stream(batches, data$family, tune = "prediction")),
    default = coef(default), once = coef(stream(list(whole), data$family))
  )
  # The peers take too long on the two wide data sets.
  if (seed == 1 && option("peers", 3) > 0 && ncol(sparse) < 1000) {
    varying <- apply(whole$x, 2, function(column) any(column != column[1]))
    whole$x <- whole$x[, varying]
    fits <- c(fits, lapply(peers, function(peer) {
      beta <- peer(whole, data$family, most = 50)
      if (length(beta)) replace(0 * fits$glmnet, c(TRUE, varying), beta)
    }))
  }
  c(
    lapply(Filter(length, fits), function(beta) {
      c(loss = held_out_loss(beta, data, rows$test), size = sum(beta[-1] != 0))
    }),
    list(warned = attr(default, "warned"))
  )
}

if (wanted("real")) {
  stopifnot(length(provide(c(data_packages, "glmnet"))) == 0)
  sets <- c(
    "spam", "ticdata", "DNA", "ames", "Chicago", "grants", "hockey", "dataCar"
  )
  sets <- strsplit(option("data", paste(sets, collapse = ",")), ",")[[1]]
  results <- lapply(sets, function(name) {
    data <- real_data(name)
    own <- in_parallel(splits, function(seed) split_losses(seed, data))
    losses <- signif(figures(own, "default", "loss"), 4)
    message(name, ", the default's losses: ", toString(losses))
    own
  })
  report("Held-out loss on real data [size]", Map(function(name, own) {
    versus <- function(method, base) {
      if (is.null(own[[1]][[method]])) {
        return("")
      }
      sprintf(
        "%s [%.0f]",
        ratio_of_means(
          figures(own, method, "loss"), figures(own, base, "loss")
        ),
        mean(figures(own, method, "size"))
      )
    }
    list(
      data = name,
      cv.glmnet = sprintf(
        "%.4g [%.0f]", mean(figures(own, "glmnet", "loss")),
        mean(figures(own, "glmnet", "size"))
      ),
      "`alpha = 0.05` / cv.glmnet" = versus("ridge", "glmnet"),
      "prediction / cv.glmnet" = versus("prediction", "glmnet"),
      "default / cv.glmnet" = versus("default", "glmnet"),
      "default / all at once" = versus("default", "once"),
      warnings = sum(figures(own, "warned", 1))
    )
  }, sets, results))
  ratios <- vapply(results, function(own) {
    mean(figures(own, "prediction", "loss")) / mean(
      figures(own, "glmnet", "loss")
    )
  }, 0)
  cat("\nGeometric mean, prediction / cv.glmnet:", exp(mean(log(ratios))), "\n")
  report("Peers: loss over cv.glmnet's, first split [size]", Map(
    function(name, own) {
      methods <- stats::setNames(nm = c("prediction", "default", names(peers)))
      c(list(data = name), lapply(methods, function(method) {
        figure <- own[[1]][[method]]
        ratio <- figure[["loss"]] / own[[1]]$glmnet[["loss"]]
        paste0("", sprintf("%.3f [%.0f]", ratio, figure[["size"]]))
      }))
    }, sets, results
  ))
}

if (wanted("order")) {
  stopifnot(length(provide(data_packages)) == 0)
  report("Rows out of order", lapply(c("spam", "hockey"), function(name) {
    data <- real_data(name)
    outcomes <- simplify2array(in_parallel(splits, function(seed) {
      rows <- holdout(data, seed)
      stored <- sort(rows$train)
      sizes <- 200
      if (name == "hockey") {
        stored <- stored[order(data$season[stored])]
        sizes <- as.numeric(table(data$season[stored]))
      }
      ordered <- stream(as_batches(data, sizes, stored), data$family)
      shuffled <- stream(as_batches(data, 200, rows$train), data$family)
      c(
        held_out_loss(coef(ordered), data, rows$test),
        held_out_loss(coef(shuffled), data, rows$test), attr(ordered, "warned")
      )
    }))
    list(
      data = paste(name, if (name == "spam") "as stored" else "by season"),
      "loss over shuffled" = ratio_of_means(outcomes[1, ], outcomes[2, ]),
      "splits with a warning" = sum(outcomes[3, ])
    )
  }))
}
