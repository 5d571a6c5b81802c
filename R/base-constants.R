# Every tuning constant of the default fit, with its reason. What each is worth is
# measured by bench/constants.R: see docs/constants.md.

tuning <- list(
  # The clock
  refresh = 0.1, # the growth in rows, or in deviance, that brings a refresh
  gather = 64, # fewer new rows do not repay a pass over Hess

  # The search. A share is of the threshold on a squared z statistic.
  decay = 0.6, # of that threshold, in each iteration
  extra_columns = 8, # may enter at once, however small the support
  joint_share = 1 / 3, # as many are tried together, if each has this share
  covered_share = 0.85, # a column is dropped on trial if others explain this
  narrow_miss = 0.2, # a move that misses by less than this share is refitted
  single_moves = 2, # but only so many

  # Raw rows
  hold = 5000, # the most that are kept
  sampled = 0.4, # the share of those places that the subsample has
  refill = 7 / 8, # a full store is cut to this share, so that it is cut seldom
  range = 4, # standard deviations within which a linear predictor may yet end
  negligible = 1e-3, # a row with less risk goes, even if there is room

  # The posterior
  rounds = 12, # Newton steps towards its mean, at most
  settled = 20, # the fall in deviance, in chi-squares, that ends them
  lower_threshold = 0.5, # the share of the threshold at which it looks for a start
  start_ridge = 1, # the ridge of that search, on standardised columns
  spare_columns = 256, # the most, beyond the support, that have a mean
  widest = 4, # the most variance that a row's loss is averaged over
  rare_share = 0.2, # a column is rare if less than this share of rows carry it
  rare_variance = 2, # the prior variance of such a column's effect
  rare_columns = 200, # among more of them, each is less likely to have one
  disagreement = 0.999, # the level of the test that prefers a pilot

  # The linearisation error, in standard errors
  ignored_error = 0.02, # less is not corrected
  warned_error = 0.3, # more is warned of, as it may well be 1
  rough_error = 1.5, # the same, if there is no subsample to measure it
  corrections = 3, # rounds of solving and correcting, at most
  jump_cost = 100, # how fast unchecked expansions lose weight as the point jumps
  least_weight = 0.5, # the share of their weight that they keep

  # A self-tuned schedule: see docs/schedule.md
  schedule_runs = 6, # of one batch, at most, while the noise is being found
  schedule_slack = 0.1, # the change in its logarithm that brings another run
  least_variance = 0.01, # of a column under the curvature, as a share of its own
  least_candidates = 5, # columns beyond the support in the restricted curvature
  worst_condition = 30, # M / m at most, which bounds the number of steps
  step = 1, floor = 1,

  # Heavy tails and separation
  weak_ridge = 0.1, # keeps coefficients finite, on robustly scaled columns
  ridge_cost = 0.25, # the deviance that it may cost, if other columns are finite
  heavy = 3, # a tail is heavy if the spread is this many robust scales
  heavy_columns = 16, # the most such columns that a search starts by trying
  impossible = 1e-8 # the chance below which an outlier is warned of
)
