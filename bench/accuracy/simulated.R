# Simulated streams. adiht and the oracle both fit an intercept.

#' A design with ten signals and autoregressive columns, unless told otherwise
#' @param family String.
#' @param signal,batch_sizes Numeric vectors.
#' @param p Number.
#' @param covariance String.
#' @param ... Passed to `adiht_design()`.
case <- function(family, signal, batch_sizes, p = 500,
                 covariance = "autoregressive", ...) {
  adiht_design(family, p, 10, signal, batch_sizes, covariance, ...)
}
growing <- Reduce(\(n, b) round(n * sqrt(2)), 2:12, 100, accumulate = TRUE)
mixed <- c(-0.5, 0.5)
cases <- list(
  "growing, logistic" = case("binomial", 0.5, growing, 1000),
  "growing, Poisson" = case("poisson", mixed, growing, 1000),
  "fixed, logistic" = case("binomial", 0.5, rep(100, 30), 1000),
  "fixed, Poisson" = case("poisson", mixed, rep(100, 30), 1000),
  "gaussian, correlation 0.9" = case("gaussian", 0.5, rep(200, 50), rho = 0.9),
  "logistic, size 1" = case("binomial", 1, rep(200, 50)),
  "equicorrelated" = case("binomial", 0.5, rep(200, 50), 500, "equicorrelated"),
  "heavy tails" = case("binomial", mixed, rep(200, 50), columns = "t"),
  "2% cases" = case("binomial", mixed, rep(200, 100), intercept = -4.4),
  "batches of 10" = case("binomial", 0.5, rep(10, 600)),
  "batches of 1" = case("binomial", 0.5, rep(1, 4000))
)

#' The error, size and exactness of some slopes
#' @param slopes Numeric vector.
#' @param design An `adiht_design`.
judge <- function(slopes, design) {
  c(
    error = l2_error(slopes, design), size = sum(slopes != 0),
    exact = all((slopes != 0) == (design$beta != 0))
  )
}

#' Every method on one replicate
#' @param seed Number.
#' @param design An `adiht_design`.
replicate_case <- function(seed, design) {
  set.seed(seed)
  data <- draw_all(design)
  batches <- as_batches(data, design$batch_sizes)
  fit <- stream(batches, design$family)
  eager <- stream(batches, design$family, control = adiht_control(hold = 0))
  slopes <- c(
    list(oracle = oracle(data, design), default = coef(fit)[-1]),
    list(eager = coef(eager)[-1]),
    if (seed <= option("peers", 3)) {
      lapply(peers, function(peer) peer(data, design$family)[-1])
    }
  )
  c(
    lapply(Filter(length, slopes), judge, design),
    list(warned = attr(fit, "warned") || attr(eager, "warned"))
  )
}

#' One figure of one method, over the replicates that ran it
#' @param results List from `replicate_case()`.
#' @param method,figure Strings.
figures <- function(results, method, figure) {
  unlist(lapply(results, function(result) result[[method]][[figure]]))
}

if (wanted("simulated")) {
  results <- lapply(cases, function(design) {
    in_parallel(replicates, function(seed) replicate_case(seed, design))
  })
  report("Error over the oracle's", Map(function(name, own) {
    best <- figures(own, "oracle", "error")
    list(
      case = name, rows = sum(cases[[name]]$batch_sizes) |> format(),
      default = ratio_of_means(figures(own, "default", "error"), best),
      "exact support, %" = 100 * mean(figures(own, "default", "exact")),
      size = mean(figures(own, "default", "size")),
      "`hold = 0`" = ratio_of_means(figures(own, "eager", "error"), best),
      warnings = sum(figures(own, "warned", 1))
    )
  }, names(cases), results))
}

if (wanted("simulated") && option("peers", 3) > 0) {
  report("Peers: error over the oracle's [size]", Map(function(name, own) {
    own <- head(own, option("peers", 3))
    methods <- c(adiht = "default", stats::setNames(nm = names(peers)))
    c(list(case = name), lapply(methods, function(method) {
      error <- figures(own, method, "error")
      if (is.null(error)) {
        return("")
      }
      sprintf(
        "%s [%.0f]", ratio_of_means(error, figures(own, "oracle", "error")),
        mean(figures(own, method, "size"))
      )
    }))
  }, names(cases), results))
}

if (wanted("long")) {
  design <- case("binomial", 0.5, rep(50, 5000), p = 50)
  stops <- c(50, 500, 1500, 5000)
  errors <- simplify2array(in_parallel(replicates, function(seed) {
    set.seed(seed)
    data <- draw_all(design)
    batches <- as_batches(data, 50)
    fit <- stream(batches[1], "binomial")
    vapply(stops, function(stop) {
      for (batch in batches[(nobs(fit) / 50 + 1):stop]) {
        partial_fit(fit, batch$x, batch$y)
      }
      so_far <- as_batches(data, nobs(fit), seq_len(nobs(fit)))[[1]]
      c(
        l2_error(coef(fit)[-1], design),
        l2_error(oracle(so_far, design), design)
      )
    }, numeric(2))
  }))
  report("A long stream", lapply(seq_along(stops), function(k) {
    list(
      batch = stops[k], error = ratio_of_means(errors[1, k, ], errors[2, k, ])
    )
  }))
}

#' A share of successes, with its standard error
#' @param successes List of flags.
share <- function(successes) {
  rate <- mean(unlist(successes))
  sprintf(
    "%.1f (%.1f)", 100 * rate, 100 * sqrt(rate * (1 - rate) / length(successes))
  )
}
families <- c("gaussian", "binomial", "poisson")

if (wanted("noise")) {
  report("Pure noise", lapply(families, function(family) {
    design <- adiht_design(family, 500, 0, batch_sizes = rep(200, 10))
    empty <- in_parallel(seq_len(4 * length(replicates)), function(seed) {
      set.seed(seed)
      all(coef(stream(as_batches(draw_all(design), 200), family))[-1] == 0)
    })
    list(family = family, "nothing selected, %" = share(empty))
  }))
}

if (wanted("change")) {
  report("A change halfway", lapply(families, function(family) {
    design <- case(family, mixed, rep(400, 50), p = 200)
    outcomes <- in_parallel(replicates, function(seed) {
      set.seed(seed)
      before <- draw_all(design)
      after <- draw_all(design)
      after$x <- after$x[, 200:1]
      batches <- c(as_batches(before, 400), as_batches(after, 400))
      fit <- stream(batches, family, control = adiht_control(forget = 0.9))
      list(
        found = identical(unname(which(coef(fit)[-1] != 0)), 191:200),
        warned = attr(stream(batches, family), "warned")
      )
    })
    list(
      family = family,
      "new support, `forget = 0.9`, %" = share(lapply(outcomes, `[[`, "found")),
      "warning, `forget = 1`, %" = share(lapply(outcomes, `[[`, "warned"))
    )
  }))
}
