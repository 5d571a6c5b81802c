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
