/* The loss of one row as a function of its linear predictor: the paper's
 * g(eta) - y eta, less its least value. That is half the row's deviance. */
#ifndef ADIHT_LOSS_H
#define ADIHT_LOSS_H

#include <stdbool.h>

typedef struct {
  double value, slope, curvature;
} RowLoss;

typedef struct {
  const char *name;
  RowLoss (*at)(double y, double eta);
  bool quadratic; /* its expansion is exact anywhere */
} Loss;

/* NULL for an unknown name. */
const Loss *loss_named(const char *name);

#endif
