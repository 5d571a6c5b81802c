if (wanted("flights")) {
  flights <- shuffled_flights()
  report("Flights, from a data frame", Map(function(name, formula) {
    coded <- function() Matrix::sparse.model.matrix(formula, flights)[, -1]
    batches <- as_batches(list(x = coded(), y = flights$late), 10000)
    time <- in_turn(list(
      formula = function() adiht_stream(formula, flights, binomial),
      sparse = function() stream(batches, "binomial"),
      glmnet = function() glmnet::glmnet(coded(), flights$late, "binomial")
    ))
    peak <- apart(function(name) {
      nobs(adiht::adiht_stream(
        flights_formulas[[name]], shuffled_flights(), binomial
      ))
    }, name)$peak
    list(
      model = name, columns = ncol(batches[[1]]$x), seconds = time[[1]],
      "over the sparse matrices'" = time[[1]] / time[[2]],
      "glmnet's over it" = time[[3]] / time[[1]], "peak, MB" = peak
    )
  }, names(flights_formulas), flights_formulas))
}

if (wanted("growth")) {
  # A function has no pilot, so the levels arrive through the stream.
  timed <- function(rows, levels) {
    log <- click_log(rows, c(20, levels))
    batches <- split(log, ceiling(seq_len(rows) / 10000))
    function() {
      fit <- adiht(click ~ ., batches[[1]], binomial)
      coef(suppressMessages(Reduce(partial_fit, batches[-1], fit)))
    }
  }
  sizes <- data.frame(
    rows = c(2e5, 2e5, 2e5, 2e5, 2e6), levels = c(200, 2000, 2e4, 2e5, 2000)
  )
  time <- in_turn(Map(timed, sizes$rows, sizes$levels))
  report("Growth", list(cbind(sizes, seconds = time)))
}

if (wanted("clicks")) {
  path <- tempfile(fileext = ".csv")
  invisible(apart(function(rows, path) {
    data.table::fwrite(click_log(rows, click_levels), path)
  }, option("rows", 5e6), path))
  methods <- list(
    "`fread()` alone" = function(path, test) {
      list(seconds(data.table::fread(path, nThread = 2)), NA)
    },
    "`adiht_stream()`" = function(path, test) {
      time <- seconds(fit <- adiht::adiht_stream(click ~ ., path, binomial))
      list(time, suppressWarnings(predict(fit, test, "response")))
    },
    "`fread()`, hashing and FTRL" = function(path, test) {
      hashed <- function(table) {
        j <- Map(function(x, k) {
          digest::digest2int(x) %% 2^19 + 2^19 * k + 1
        }, table[-1], 0:19)
        methods::new(
          "dgRMatrix",
          j = as.integer(do.call(rbind, c(0, j))), x = rep(1, 21 * nrow(table)),
          p = 21L * 0:nrow(table), Dim = c(nrow(table), 20L * 524288L + 1L)
        )
      }
      model <- rsparse::FTRL$new(learning_rate = 0.1, lambda = 5)
      time <- seconds({
        table <- data.table::fread(path, nThread = 2, data.table = FALSE)
        for (first in seq(1, nrow(table), by = 5e5)) {
          rows <- lapply(table, `[`, first:min(first + 5e5 - 1, nrow(table)))
          model$partial_fit(hashed(list2DF(rows)), rows$click)
        }
      })
      list(time, model$predict(hashed(test)))
    }
  )
  test <- click_log(2e5, click_levels, seed = 2)
  loss <- function(chance) mean(binomial()$dev.resids(test$click, chance, 1))
  methods <- methods[c(TRUE, TRUE, length(provide("rsparse")) == 0)]
  found <- lapply(methods, apart, path, test)
  report("A click log", Map(function(name, own) {
    list(
      method = name, seconds = own$value[[1]],
      "over `fread()`" = own$value[[1]] / found[[1]]$value[[1]],
      "peak, MB" = own$peak,
      "held-out loss" = sprintf("%.4f", loss(own$value[[2]] + 0))
    )
  }, names(found), found))
  cat(sprintf(
    "\nThe truth has %.4f, and the intercept alone %.4f.\n",
    loss(attr(test, "chance")), loss(mean(test$click))
  ))
}

if (wanted("busy")) {
  design <- adiht_design("binomial", 300, 10, 0.5, rep(200, 200))
  batches <- as_batches(draw_all(design), 200)
  busy <- callr::r_bg(function() repeat NULL)
  time <- in_turn(lapply(list(NULL, 1), function(threads) {
    \() stream(batches, "binomial", control = adiht_control(threads = threads))
  }), 9)
  busy$kill()
  report("Batches of 200 x 300, beside a busy process", list(list(
    "default threads, s" = time[[1]], "over one thread" = time[[1]] / time[[2]]
  )))
}
