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
 * score statistic of a column outside, minus the Wald statistic of a member. */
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
  double
      toll; /* moves are ranked by their gain, less this times their excess */
  int *member; /* kept + selected positions */
  bool *inside;
  bool *frozen; /* columns that the best moves leave as they are */
  double *solution, *pivot;
  double **swept;
} Tableau;

/* A column enters, or leaves, or one of each. */
typedef struct {
  int in, out;
  double gain; /* the fall in deviance; -INFINITY if there is no such move */
} Move;

/* What a move adds to the members' excess. */
double tableau_excess(const Tableau *t, Move move);

/* Starts from the support of the model's point. */
Tableau tableau_new(Context *ctx, Model *model, double ridge);

Move tableau_best_add(const Tableau *t);
Move tableau_best_drop(const Tableau *t);
Move tableau_best_swap(const Tableau *t);

/* The sum of the few largest shares of member c, given the other members, that
 * single columns outside could take over. */
double tableau_cover(const Tableau *t, int c);

void tableau_apply(Tableau *t, Move move);

/* Turns to another problem on the same Hessian: the regression of column j,
 * which is not a member, on the others. */
void tableau_aim(Tableau *t, int j);

/* Makes the support equal to `inside`, which was this tableau's once. */
void tableau_restore(Tableau *t, const bool *inside);

/* Writes the minimum into `beta`, in the surrogate's units. */
void tableau_coefficients(const Tableau *t, double *beta);

#endif
