# What the studies share: checks of their settings, a progress bar, and the
# rules for a verdict. A check is a ratio that passes at 1 or below, and is NA
# if nothing was measured.

refuse <- function(...) adiht:::abort("argument", ...)

# Check the calling study's settings. `...` has the least values of any counts
# that must be above 1, and the strings allowed for a setting that is a choice.
check_study <- function(...) {
  frame <- parent.frame()
  limits <- modifyList(list(
    p = 1, s = 1, n = 1, batches = 1, replicates = 1, pilots = 1, arms = 2,
    rows = 60, doublings = 0, seed = 0, family = c("gaussian", "binomial")
  ), list(...))
  for (name in intersect(names(limits), names(frame))) {
    limit <- limits[[name]]
    frame[[name]] <- if (is.character(limit)) {
      adiht:::check_choice(frame[[name]], name, limit)
    } else {
      adiht:::check_number(
        frame[[name]], name, paste("a whole number of at least", limit),
        function(x) x >= limit && x < Inf && x == round(x)
      )
    }
  }
  if (!is.null(frame$seed)) adiht:::check_count(frame$seed, "seed")
}

check_vector <- function(x, name, wanted, valid) {
  adiht:::check_numbers(x, name, wanted, valid)
}

check_effects <- function(x, name) {
  check_vector(x, name, "numbers other than zero", function(x) x != 0)
}

check_scalar <- function(x, name, wanted, valid) {
  adiht:::check_number(x, name, wanted, \(x) is.finite(x) && valid(x))
}

check_subset <- function(x, name, choices, least = 0) {
  known <- is.null(x) || (is.character(x) && all(x %in% choices))
  if (!known || anyDuplicated(x) || length(x) < least) {
    wanted <- paste("some of", toString(dQuote(choices, FALSE)))
    adiht:::abort_argument(name, wanted, x)
  }
}

show_progress <- FALSE

# lapply(), with a progress bar if one is wanted.
each <- function(x, f) {
  if (!show_progress) {
    return(lapply(x, f))
  }
  bar <- txtProgressBar(0, length(x), style = 3)
  on.exit(close(bar))
  lapply(x, function(item) {
    on.exit(setTxtProgressBar(bar, getTxtProgressBar(bar) + 1))
    f(item)
  })
}

standard_error <- function(x) sd(x) / sqrt(length(x))

# The largest of some ratios. One that is missing comes from a method that
# diverged.
largest <- function(ratios) {
  if (length(ratios)) max(replace(ratios, is.na(ratios), Inf)) else NA_real_
}

# Passing means nothing if a trivial estimate, with the ratio `trivial`, passes.
unless_trivial <- function(ratios, trivial) {
  if (isTRUE(trivial > 1)) ratios else replace(ratios, which(ratios <= 1), NA)
}

# A claim that, with some `probability`, a bound holds at all the `counted` rows
# of an adiht_study() at once. For each method: the share of streams that meet
# it, and the least ratio that the claimed share of streams stay within.
by_streams <- function(study, ratios, probability, trivial, counted = TRUE) {
  counted <- rep_len(counted, nrow(study)) & probability > 0
  streams <- split(seq_len(nrow(study)), study[c("replicate", "method")])
  worst <- sapply(streams, \(rows) largest(ratios[rows[counted[rows]]]))
  worst <- matrix(worst, ncol = nlevels(study$method))
  needed <- max(1, ceiling(probability * nrow(worst)))
  ratio <- apply(worst, 2, function(x) sort(x, na.last = TRUE)[needed])
  ratio <- unless_trivial(setNames(ratio, levels(study$method)), trivial)
  list(ratio = ratio, share = ifelse(is.na(ratio), NA, colMeans(worst <= 1)))
}

# The matrices `checks` and `shares`, from a named list of such claims.
tabulate_claims <- function(claims) {
  part <- function(name) do.call(cbind, lapply(claims, `[[`, name))
  list(checks = part("ratio"), shares = part("share"))
}
