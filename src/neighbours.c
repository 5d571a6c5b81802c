#include "neighbours.h"

#include "stepwise.h"

struct Neighbourhood {
  Surrogate least_squares;
  Model model;
  Tableau tableau;
  const bool *support;
};

Neighbourhood *neighbours_new(Context *ctx, const Surrogate *f,
                              const double *beta) {
  Neighbourhood *const search = NEW(ctx, Neighbourhood, 1);
  search->model = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  /* Regressing one column on others is least squares, whatever the loss. */
  search->least_squares = *f;
  search->least_squares.loss.quadratic = true;
  search->least_squares.excess = NEW(ctx, double, f->d);
  search->model.f = &search->least_squares;

  const int m = search->model.columns.count;
  Tableau *const t = &search->tableau;
  *t = tableau_new(ctx, &search->model, 0);
  search->support = COPY(ctx, bool, t->inside, m);
  t->frozen = COPY(ctx, bool, t->inside, m);
  return search;
}

Columns neighbours_of(Neighbourhood *search, const Criterion *c, int target) {
  Tableau *const t = &search->tableau;
  const Columns all = search->model.columns;
  int own = 0;
  while (own < all.count && all.index[own] != target) {
    own++;
  }
  if (own == all.count) {
    return (Columns){0, NULL};
  }
  if (t->inside[own]) {
    tableau_apply(t, (Move){NO_COLUMN, own, 0});
  }
  t->frozen[own] = true;
  tableau_aim(t, own);
  Criterion criterion = *c;
  criterion.dispersion =
      1e-10 * search->model.diagonal[own] / c->n; /* rounding */
  stepwise_descend(t, &criterion);

  int *const index = NEW(t->ctx, int, t->selected);
  int count = 0;
  for (int k = 0; k < all.count; k++) {
    if (t->inside[k] && !search->support[k]) {
      index[count++] = all.index[k];
    }
  }
  tableau_restore(t, search->support);
  t->frozen[own] = search->support[own];
  return (Columns){count, index};
}
