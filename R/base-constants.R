# Every tuning constant of a fit, with its reason. What the rules are worth is
# measured by bench/constants.R: see docs/constants.md.

tuning <- list(
  # The clock
  refresh = 0.2, # the share of new rows, or deviance, that brings a refresh
  rounds = 12, # the most turns of a loop in a refresh
  newton_steps = 100, # the most on one support
  gather = 64, # fewer new rows do not repay a pass over Hess
  joined = 16, # so many blocks that are smaller than that are made one
  joined_rows = 256, # wide pieces are joined up to this many rows

  # The batches of a stream grow to half of its rows so far, but not past
  batch_rows = 65536, # the rows, nor
  batch_cells = 1e6, # the cells, that stay in the processor's cache
  heap_room = 5e7, # bytes for their garbage; it halves the time to collect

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
  searched_rows = 10000, # a refresh first releases the safest of any more
  risk_rise = 2, # it comes early if rows would go with this many times the risk
  negligible = 5e-3, # a row with less risk goes, even if there is room
  negligible_meat = 1e-3, # the same with sandwich errors, for them to be to 2%

  # The posterior
  settled = 20, # a Newton step that gains fewer chi-squares is its last
  worth_joining = 0.25, # a column has a mean if that gains so many chi-squares
  spike_margin = 2, # the prior's extra zeros, in standard errors of a count
  lower_threshold = 0.5, # the share of the threshold that it starts from
  start_ridge = 1, # the ridge of that search, on standardised columns
  spare_columns = 256, # the most, beyond the support, that have a mean
  widest = 4, # the most variance that a row's loss is averaged over
  rare_share = 0.2, # a column is rare if less than this share of rows carry it
  rare_variance = 2, # the prior variance of such a column's effect
  rare_columns = 450, # among more of them, each is less likely to have one

  # The pilot
  pilot_factor = 50, # its rows, over the root of the source's
  pilot_rows = 1e5, # but no more rows than this,
  pilot_cells = 1e7, # nor cells
  disagreement = 0.999, # the level of the test that keeps it when outgrown

  # The noise
  plain_z = 2.5, # standard errors by which a variance must exceed the model's,
  plain_share = 0.1, # and the least share
  false_starts = 20, # false columns that the first, low variance may let in
  noise_fall = 0.7, # it is tried again while the variance falls to this share
  noise_agreement = 0.05, # a smaller change in its log needs no new search
  least_noise = 0.1, # the share that released rows keep as their deviance falls

  # Clusters
  cluster_cells = 2^23, # the most numbers in their Hessians, which are copied
  clusters = 2^16, # the most that are told apart
  buckets = 4096, # they are then hashed into so many, for errors to about 1%,
  least_buckets = 64, # or into fewer if the columns are many
  searched_buckets = 1024, # enough for the thresholds, which are often measured
  cluster_starts = 3, # false columns that the first search may let in,
  clusters_a_start = 20, # with this many clusters for each
  shared_excess = 2, # a column with more moves no expansion until selected
  few_clusters = 20, # fewer are warned of

  # The warning that neighbouring rows share their residuals
  serial_lags = 8, # a row's neighbours are so many before it
  serial_rows = c(2000, 20000), # the least that are judged, and a batch's most
  serial_distant = c(1 / 2, 1 / 5), # far over near; the second with forgetting
  serial_z = 5, # the standard errors of their correlation,
  serial_inflation = 1.2, # and the factor on the variance of a mean, to warn

  # The monitor
  window = 100, # rows that are tested together
  cusum_allowance = 1, # in standard errors; with the limit, it makes false
  cusum_limit = 6, # alarms rare in long streams
  memory = 0.8, # the weight of earlier windows in the usual loss
  small_shift = 0.05, # changes that are too small to matter: in the mean,
  small_overshoot = 0.15, # in the slope of the response on its prediction,
  small_rise = 1.1, # and in the loss
  one_class_share = 1 / 4, # a start with one class is long if it is this share,
  lost_cases = 25, # and did harm if it lacked this many of the other

  # A batch unlike the stream: bench/shift.R measures these
  shift_factor = 10, # other units change the typical size by more than this,
  shift_z = 5.5, # by so many standard errors of its logarithm,
  shift_spreads = 1.8, # and standard deviations; steady growth gives sqrt(3)
  shift_values = 5, # fewer non-zeros could be mostly wild ones
  shift_past = 10, # changes of value that a column must have had, to be judged
  smooth_series = 0.25, # values with less roughness may be a trend
  shift_distance = 6, # standard deviations that the median must have moved,
  shift_rows = 20, # in enough rows to tell that from a random walk
  skip_distance = 18, # for what may be a time; a long weekend gives 14
  changing_share = 0.25, # fewer rows change in a sorted column or a rare level
  shift_chance = 1e-7, # a batch that is more likely passes
  wild_distance = 12, # standard deviations to a value that is far out
  rough_series = 0.5, # with more roughness, each row is a draw of its own
  usual_gaps = 0.1, # a share of gaps below this may not jump above 1 less it
  filled_column = 0.1, # a sparse column is watched once it fills this share

  # Open columns
  padded_share = 0.25, # a dense batch with fewer of them is made sparse

  # A working set
  working_set = 200, # its size, unless the support needs more,
  largest_set = 2000, # up to this, since a search costs the cube
  spare_places = 20, # that it has beyond the support, however short of memory
  full_share = 0.95, # it is full if the support has this share of its places
  held_bytes = 4e8, # the most that its raw rows may take
  bulk = 16, # sparse rows wait until they have so many non-zeros a column
  sparse_refresh = 0.5, # `refresh`, until then
  eager_names = 4096, # more columns than this are named only when asked
  shortlist = 4096, # columns that are screened given the support
  stand_in_bonus = 10, # chi-squares, for a column that the support explains
  entry_margin = 3, # chi-squares by which a column must beat a member,
  entry_work = 3e7, # and the most arithmetic for those below the threshold
  clear_z = 3.3, # a late column's correlation is estimated if it is this clear,
  strongest_correlation = 0.95, # is at most this,
  imbalance = 2, # is shrunk if the rows in hand are more unlike its past,
  least_overlap = 0.1, # and is dropped if it comes to fewer rows in common

  # The linearisation error, in standard errors
  ignored_error = 0.02, # less is not corrected
  joint_errors = 200, # more columns are judged singly: this costs their cube
  warned_error = 0.3, # more is warned of, as it may well be 1
  rough_error = 1.5, # the same, if there is no subsample to measure it
  changed_meat = 0.2, # log of a refit's change in a variance; more
  # would move its standard errors by a tenth, and is warned of
  worse_error = 1.5, # a correction is refused if it multiplies its square so
  noisier = 3, # raw rows with this many times its noise are not solved alone
  corrections = 3, # rounds of solving and correcting, at most
  trust_region = 0.25, # chi-squares a row, by which an estimate may fit worse
  jump_cost = 100, # how fast unchecked rows lose weight as the point jumps
  # The share of their weight that they keep; less if raw rows steady the point.
  least_weight = c(0.7, 0.5),

  # The focus, and the marks of summary(): see docs/inference.md
  adjusted_share = 1 / 4, # with no more columns a row, it adjusts for them all,
  most_adjusted = 2000, # up to this many, since that costs their cube
  mark_level = 0.04, # the chance of a false mark in a fit
  material_gap = 0.5, # standard errors; a smaller bias leaves 92% coverage
  most_marked = 200, # coefficients; each costs the cube of their number

  # A self-tuned schedule: see docs/schedule.md
  # False columns at the floor, times b. At 0.1, effects are found too late.
  schedule_level = 0.5,
  # Of a batch, at most, while its noise is found. One has 3.5 times the error.
  schedule_runs = 6,
  # The change in the noise that brings another run. 0 takes twice as long.
  schedule_slack = 0.1,
  # Under the curvature, over a column's plain one. It keeps a scale above zero.
  least_variance = 0.01,
  # Beyond the support, for m and M. 0 doubles the error on correlated columns.
  least_candidates = 5,
  # M / m at most. 5 loses 3% of deviance, and 300 can take ten times as long.
  worst_condition = 30,
  # Below 1, kappa is in the theorems' range. 1 has up to 1.6 times the error.
  decay_power = 0.9,

  # Tuning for prediction. Saved fits depend on the lengths of the three grids.
  lassos = 8 * 0.8^(0:27), # z scores, from the null model to nearly no penalty
  thresholds = 0.7^(0:7), # shares of the default's, to let weaker effects in
  hard_ridge = 0.05, # a share of the curvature, to steady correlated columns
  elastic_nets = 3 * 0.65^(0:15), # z scores; lower, as the ridge shrinks too
  elastic_ridge = 19, # glmnet's alpha = 0.05: near ridge, for dense effects
  lookahead = 2, # rules fitted past the best; those beyond are slow to fit
  candidate_slack = 0.002, # chi-squares: a pass that gains less is its last
  folds = 4, # of the first batch, which no earlier fit can predict
  wild_row = 1000, # the most chi-squares that one row costs a candidate
  least_share = 0.08, # a smaller weight in an average is taken for noise
  strict_lasso = 0.65, # of the threshold's z score: passes few null columns
  lasso_mix = c(1, 2) / 3, # the tuned lasso is noisier than the strict one
  inflation_slack = 2, # the dispersion may move so many times with no refit

  # A variable that has values in a smaller share of the weight has no mean:
  # that share may be rounding.
  least_observed = 1e-9,

  # Compact models and SQL
  idle_levels = 20, # so many levels with no effect are listed: about 300 bytes
  large_term = 1000, # a larger one is centred: 15 digits could lose 5e-12

  # Heavy tails and separation
  weak_ridge = 0.1, # keeps coefficients finite, on robustly scaled columns
  level_fall = 1e-4, # Newton steps that gain fewer events than this,
  long_step = 0.1, # and yet move a coefficient this far, show separation
  ridge_cost = 0.25, # the deviance that it may cost the finite columns
  heavy = 3, # a tail is heavy if the spread is this many robust scales
  heavy_columns = 16, # the most such columns that a search starts by trying
  outlier_pull = 1.5 # standard errors by which one row sways a probit, to warn
)
