#include "criterion.h"

#include <math.h>

double criterion_dispersion(const Criterion *c, double deviance) {
  return c->inflation *
         (c->estimated ? fmax(c->dispersion, deviance / c->n) : c->dispersion);
}

/* The integral of 1 / criterion_dispersion(): n log(deviance), as for a
 * profiled dispersion, down to where the dispersion reaches its least value. */
double criterion_misfit(const Criterion *c, double deviance) {
  if (!c->estimated || deviance <= c->n * c->dispersion) {
    return deviance / c->dispersion / c->inflation;
  }
  return c->n * (1 + log(deviance) - log(c->n * c->dispersion)) / c->inflation;
}

double criterion_deviance(const Criterion *c, double misfit) {
  const double units = misfit * c->inflation;
  return c->dispersion * (!c->estimated || units <= c->n
                              ? units
                              : c->n * exp(units / c->n - 1));
}

/* Each column costs threshold * n / (residual degrees of freedom). That is the
 * small-sample correction of a t test, and it rules out interpolation. */
double criterion_price(const Criterion *c, int kept, int selected,
                       double excess) {
  const double prohibitive = 1e100;
  const double room = c->n - kept - 1;
  if (selected == 0 || selected >= room) {
    return prohibitive * selected;
  }
  const double columns = -c->n * log1p(-selected / room);
  /* Columns in groups pay less than in full, and so for the correction too. */
  return c->threshold *
         (columns + excess * (excess < 0 ? columns / selected : 1));
}
