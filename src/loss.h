/* Losses. Most are a sum over rows of a function of the linear predictor: for
 * a GLM, the paper's g(eta) - y eta less its least value, which is half the
 * row's deviance. */
#ifndef ADIHT_LOSS_H
#define ADIHT_LOSS_H

#include "context.h"

typedef struct {
  double value, slope, curvature; /* curvature >= 0 */
} RowLoss;

typedef struct Loss Loss;

struct Loss {
  bool quadratic; /* its expansion is exact anywhere */
  bool observed;  /* its curvature is the second derivative, not Fisher's */
  /* As in glm(), no chance is taken to be below the machine's epsilon, and the
   * loss of an outcome past that point has slope 1. It is then not convex. */
  bool capped;
  double width; /* of Huber's quadratic part, or of the smoothing; or theta */
  double tau;   /* the quantile */

  /* Exactly one of these four is set. The last two are the caller's, and may
   * leave as a context's `poll` does. */
  RowLoss (*row)(const Loss *loss, double y, double eta);
  void (*stretch)(const Kernel *kernel, int n, const double *y,
                  const double *eta, RowLoss *out);
  void (*rows)(void *data, int n, const double *y, const double *eta,
               RowLoss *out);
  /* The loss of all rows in hand, as the paper's f_b(beta). If `gradient` is
   * not NULL, it is filled, and so is the d by d `hessian`. */
  double (*whole)(void *data, int d, const double *beta, double *gradient,
                  double *hessian);
  void *data;
};

/* A loss that is written in C; it has no function if the name is unknown. */
Loss loss_named(const char *name);

static inline bool loss_is_native(const Loss *loss) {
  return loss->row || loss->stretch;
}

void loss_rows(const Context *ctx, const Loss *loss, int n, const double *y,
               const double *eta, RowLoss *out);

/* The same, averaged over normal noise in each `eta`. A row whose loss is not
 * finite all over that range is not averaged. Any `plain` gets the slopes that
 * are not averaged. */
void loss_averaged(Context *ctx, const Loss *loss, int n, const double *y,
                   const double *eta, const double *variance, RowLoss *out,
                   double *plain);

#endif
