#include "path.h"

#include "stepwise.h"

void path_by_threshold(Context *ctx, const Surrogate *f, const double *beta,
                       Criterion criterion, int count, const double *threshold,
                       const double *ridge, double *path) {
  const Scratch *const mark = ctx->top;
  Model model = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  for (int k = 0; k < count;) {
    Tableau t = tableau_new(ctx, &model, ridge[k]);
    for (; k < count && ridge[k] == t.ridge; k++) {
      criterion.threshold = threshold[k];
      stepwise_descend(&t, &criterion);
      tableau_coefficients(&t, path + column_at(k, f->d));
    }
  }
  scratch_release(ctx, mark);
}

int path_by_size(Context *ctx, const Surrogate *f, const double *beta,
                 double ridge, bool grow, int count, double *path) {
  const Scratch *const mark = ctx->top;
  Model model = model_new(ctx, f, beta, surrogate_columns(ctx, f));
  Tableau t = tableau_new(ctx, &model, ridge);
  int done = 0;
  for (; done < count && stepwise_resize(&t, grow); done++) {
    tableau_coefficients(&t, path + column_at(done, f->d));
  }
  scratch_release(ctx, mark);
  return done;
}
