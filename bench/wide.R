# The working set. The results stand in docs/working-set.md. Run it alone, on
# Linux:
#
#   Rscript bench/wide.R [--replicates=10] [--streams=2]
#     [--only=error,late,unruly,real,update,dense,thin,sparse,clicks]
#     [--batches=50] [--rows=2e6] [--vw=COMMAND] [--without=rsparse]
#
# COMMAND starts Vowpal Wabbit. With conda-forge's package `vowpalwabbit`,
# which needs `setuptools<80`, it is "PREFIX/bin/python -m vowpalwabbit".
source("bench/common.R")
source("bench/data.R")
install_once()
library(adiht)
invisible(provide("callr"))
replicates <- seq_len(option("replicates", 10))
working <- function(size) adiht_control(working_set = size)

if (wanted("error")) {
  signal <- rep(c(1, -1), 10) * seq(0.8, 0.08, length.out = 20)
  families <- c("gaussian", "binomial", "poisson")
  report("Error at k = 200 over all of Hess", lapply(c(0.5, 0.9), \(rho) {
    design <- adiht_design(
      "gaussian", 2000, 20, signal, rep(200, 75), "autoregressive", rho, "unif"
    )
    # The signals lie 5 columns apart, so each has correlated stand-ins.
    design$beta <- replace(numeric(2000), 5 * 1:20, signal)
    errors <- simplify2array(in_parallel(replicates, function(seed) {
      set.seed(seed)
      data <- draw_all(design)
      eta <- drop(data$x %*% design$beta)
      responses <- list(
        gaussian = eta + rnorm(15000), binomial = rbinom(15000, 1, plogis(eta)),
        poisson = rpois(15000, exp(eta - 1))
      )
      sapply(families, function(family) {
        batches <- as_batches(list(x = data$x, y = responses[[family]]), 200)
        sapply(c(200, Inf), function(size) {
          fit <- stream(batches, family, control = working(size))
          l2_error(coef(fit)[-1], design)
        })
      })
    }))
    c(list(correlation = rho), sapply(families, simplify = FALSE, \(family) {
      ratio_of_means(errors[1, family, ], errors[2, family, ])
    }))
  }))
}

if (wanted("late")) {
  design <- adiht_design(
    "gaussian", 2000, 5, 0.5, rep(500, 60), "autoregressive", 0.5, "uniform"
  )
  found <- simplify2array(in_parallel(replicates, function(seed) {
    set.seed(seed)
    data <- draw_all(design)
    data$x[1:15000, 1500] <- 0
    data$y <- data$y + 0.04 * data$x[, 1000] + 0.2 * data$x[, 1500]
    fit <- stream(as_batches(data, 500), "gaussian", control = working(50))
    c(coef(fit)[1 + c(1000, 1500)] != 0, sum(coef(fit)[-1] != 0))
  }))
  report("Late columns, k = 50", list(list(
    "weak column found, %" = 100 * mean(found[1, ]),
    "column zero at first found, %" = 100 * mean(found[2, ]),
    "size (7 are true)" = mean(found[3, ])
  )))
}

if (wanted("unruly")) {
  source("bench/wide/unruly.R")
  families <- stats::setNames(nm = c("gaussian", "binomial"))
  report("Error at k = 60 over all of Hess", Map(function(columns, name) {
    ratios <- lapply(families, function(family) {
      errors <- simplify2array(in_parallel(replicates, function(seed) {
        unruly_errors(columns, family, seed)
      }))
      ratio_of_means(errors[1, ], errors[2, ])
    })
    c(list(columns = name), ratios)
  }, unruly_columns, names(unruly_columns)))
}

if (wanted("real")) {
  stopifnot(length(provide(data_packages)) == 0)
  cases <- expand.grid(
    tune = c("selection", "prediction"), data = c("hockey", "grants"),
    stringsAsFactors = FALSE
  )
  report("Held-out loss at k = 500 over all of Hess", Map(\(tune, name) {
    data <- real_data(name)
    losses <- simplify2array(in_parallel(1:2, function(seed) {
      rows <- holdout(data, seed)
      batches <- as_batches(data, 200, rows$train)
      sapply(c(500, Inf), function(size) {
        fit <- suppressWarnings(
          stream(batches, data$family, tune = tune, control = working(size))
        )
        held_out_loss(coef(fit), data, rows$test)
      })
    }))
    list(
      data = name, tune = tune, loss = ratio_of_means(losses[1, ], losses[2, ])
    )
  }, cases$tune, cases$data))
}

#' Call a function of bench/wide/measure.R in a new process
#' @param fun String, its name.
#' @param ... Its arguments.
alone <- function(fun, ...) {
  callr::r(function(fun, arguments) {
    source("bench/wide/measure.R")
    do.call(fun, arguments)
  }, list(fun, list(...)), show = TRUE)
}

#' A result, once it has been shown as progress
#' @param result Named list.
shown <- function(result) {
  message(paste(names(result), sapply(result, format), collapse = "; "))
  result
}

if (wanted("update")) {
  report("An update of 500 x 10,000", list(alone("wide_update")))
}

if (wanted("dense")) {
  report("100,000 dense columns, 100 batches of 200", lapply(
    c("gaussian", "binomial"), function(family) {
      seeds <- seq_len(option("streams", 2))
      runs <- simplify2array(in_parallel(seeds, \(seed) {
        alone("dense_stream", family, seed)
      }))
      list(
        family = family, seconds = mean(runs["seconds", ]),
        "peak, MB" = max(runs["peak", ]), size = mean(runs["size", ]),
        "error over the oracle's" = ratio_of_means(
          runs["error", ], runs["best", ]
        )
      )
    }
  ))
}

if (wanted("thin")) {
  report("Batches of 500 rows with 20 non-zeros each", lapply(
    c(1e5, 1e6), function(p) shown(alone("thin_stream", p))
  ))
}

if (wanted("sparse")) {
  invisible(provide(setdiff(c("glmnet", "rsparse"), left_out())))
  report("A million sparse columns and rows", lapply(
    c("adiht", if (!"rsparse" %in% left_out()) "FTRL", "glmnet"),
    \(method) shown(alone("sparse_stream", method, option("batches", 50)))
  ))
}

if (wanted("clicks")) {
  dir.create(folder <- tempfile())
  alone("write_clicks", option("rows", 2e6), folder)
  methods <- list(
    "`fread()` alone" = list("read_clicks", folder),
    "adiht" = list("stream_clicks", folder, 2),
    "adiht, one thread" = list("stream_clicks", folder, 1),
    "Vowpal Wabbit's FTRL" = list("wabbit_clicks", folder, option("vw", ""))
  )[c(TRUE, TRUE, TRUE, nzchar(option("vw", "")))]
  found <- lapply(methods, function(call) shown(do.call(alone, call)))
  report("A click log", Map(function(name, own) {
    list(
      method = name, seconds = own$seconds,
      "adiht's over it" = found$adiht$seconds / own$seconds,
      "peak, MB" = own$peak, "held-out loss" = sprintf("%.5f", own$loss + 0)
    )
  }, names(found), found))
}
