/* The tuning constants that the core reads. R/base-constants.R has their values
 * and their reasons. */
#ifndef ADIHT_TUNING_H
#define ADIHT_TUNING_H

/* clang-format off */
#define TUNING_CONSTANTS(X) \
  X(decay) X(extra_columns) X(joint_share) \
  X(covered_share) X(narrow_miss) X(single_moves) \
  X(level_fall) X(long_step) X(settled) \
  X(worth_joining) X(spike_margin) \
  X(rare_share) X(rare_variance) \
  X(rare_columns) X(shortlist) X(clear_z) \
  X(strongest_correlation) X(imbalance) X(least_overlap) \
  X(newton_steps)
/* clang-format on */

typedef struct {
#define FIELD(name) double name;
  TUNING_CONSTANTS(FIELD)
#undef FIELD
} Tuning;

#endif
