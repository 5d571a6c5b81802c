/* The minimum of a quadratic model on a support, kept up to date as columns
 * enter and leave, with the exact gain of every next move.
 *
 * This is the sweep operator, storing only the members' columns. With G the
 * Hessian and S the support:
 *
 *                    for a member j       for any other column j
 *   solution[j]      its coefficient      minus the gradient
 *   pivot[j]         -inverse(G_SS)[j,j]  G_jj, less what S explains of it
 *   swept[c][j]      -inverse(G_SS)[c,j]  coefficient of c in regressing j on S
 *
 * Either way, toggling j lowers the deviance by solution[j]^2 / pivot[j]: the
 * score statistic of a column outside, minus the Wald statistic of a member.
 * The same holds for a group, with its `block` of the swept matrix as pivot.
 *
 * A coefficient that starts at a bound stays there, outside the sweep. Others
 * enter only with a sign that their bounds allow. */
#ifndef ADIHT_TABLEAU_H
#define ADIHT_TABLEAU_H

#include "model.h"

enum { NO_COLUMN = -1 };

typedef struct {
  Context *ctx;
  Model *model;
  double ridge;
  double deviance; /* twice the penalised model, at the minimum */
  int kept, selected;
  double excess; /* summed over the members */
  /* Moves are ranked by their gain, less this times their excess, and times any
   * columns past the first. */
  double penalty;
  int *member; /* kept + selected positions */
  bool *inside;
  bool *frozen; /* columns that the best moves leave as they are */
  bool *pinned; /* at a bound */
  double *solution, *pivot;
  double **swept;
  double **block; /* for each group; its lower triangle is kept up */
  double *work;   /* room to solve with the largest */
} Tableau;

/* A column enters, or leaves, or one of each. It takes its group along. */
typedef struct {
  int in, out;
  double gain; /* the fall in deviance; -INFINITY if there is no such move */
} Move;

/* Whether a column is in the support, if only by its group or at a bound. */
bool tableau_has(const Tableau *t, int j);

/* What a move adds to the number of members, and to their excess. */
int tableau_growth(const Tableau *t, Move move);
double tableau_excess(const Tableau *t, Move move);

/* Starts from the support of the model's point. */
Tableau tableau_new(Context *ctx, Model *model, double ridge);

/* The fall in deviance, were one column to enter or leave. */
static inline double tableau_gain(const Tableau *t, int j) {
  return t->solution[j] * (t->solution[j] / t->pivot[j]);
}

/* The same for a group; -INFINITY if none of it can enter. */
double tableau_group_gain(const Tableau *t, int g);

/* Whether a column is free, and neither frozen nor at a bound. */
static inline bool tableau_movable(const Tableau *t, int j) {
  return model_role(t->model, j) == ROLE_PENALISED && !t->frozen[j] &&
         !t->pinned[j];
}

/* A column cannot enter if the support leaves next to nothing of it. */
static inline bool tableau_independent(const Tableau *t, int j) {
  const double ridge = model_ridge(t->model, j, t->ridge);
  return t->pivot[j] - ridge > 1e-9 * t->model->diagonal[j];
}

static inline bool tableau_may_enter(const Tableau *t, int j) {
  return !t->inside[j] && tableau_movable(t, j) && tableau_independent(t, j);
}

void tableau_apply(Tableau *t, Move move);

/* Turns to another problem on the same Hessian: the regression of column j,
 * which is not a member, on the others. */
void tableau_aim(Tableau *t, int j);

/* Makes the support equal to `inside`, which was this tableau's once. */
void tableau_restore(Tableau *t, const bool *inside);

/* Writes the minimum into `beta`, in the surrogate's units. */
void tableau_coefficients(const Tableau *t, double *beta);

#endif
