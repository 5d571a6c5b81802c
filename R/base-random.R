#' Evaluate code, and put R's random state back
#' @param code Expression.
#' @noRd
keeping_random_state <- function(code) {
  kind <- RNGkind()
  saved <- globalenv()$.Random.seed
  on.exit({
    suppressWarnings(RNGkind(kind[1], kind[2], kind[3]))
    set_random_state(saved)
  })
  code
}

#' Set or remove R's random state
#' @param state Integer vector or `NULL`.
#' @noRd
set_random_state <- function(state) {
  global <- globalenv()
  global$.Random.seed <- state # nolint: object_name_linter.
  if (is.null(state)) {
    rm(".Random.seed", envir = global)
  }
}

#' Independent streams of random numbers
#' @param seed Number.
#' @param count Number of streams.
#' @returns List of values for `.Random.seed`.
#' @noRd
random_streams <- function(seed, count) {
  first <- keeping_random_state({
    set.seed(seed, "L'Ecuyer-CMRG", "Inversion", "Rejection")
    globalenv()$.Random.seed
  })
  advance <- function(stream, k) parallel::nextRNGStream(stream)
  Reduce(advance, seq_len(count), first, accumulate = TRUE)[-1]
}
