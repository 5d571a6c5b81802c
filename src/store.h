/* Changes to a stored sum, Hess or the meat, in place. A sum is stored whole,
 * or as a working set: its diagonal and its members' columns. */
#ifndef ADIHT_STORE_H
#define ADIHT_STORE_H

#include "rows.h"

typedef struct {
  int d;
  double *whole;   /* d by d, of which the lower triangle is used; or NULL */
  Columns members; /* the first is column 0 */
  const Vector *column; /* the diagonal, then a column for each member */
} Store;

void store_discount(const Context *ctx, Store store, double factor);

/* Rewrites the sum for centres that have moved by `shift`. Each column loses
 * that multiple of its `anchor`, a constant; of column 0, if that is NULL.
 * The members among these must be dense, and the others have a value for each
 * column that moves. */
void store_recentre(Store store, const double *shift, const int *anchor);

/* whole[places, places] += other[from, from], where `other` is the lower
 * triangle of `width` columns, and `from` ascends. */
void store_add(Store store, Columns places, const double *other, int width,
               Columns from);

/* Whether a working set's columns can stay sparse, and gain by it, as it takes
 * these rows. If not, they must all be dense. */
bool store_suits_sparse(int d, const Rows *rows);

/* What the next chunk is to add to each column that is sparse, in scratch
 * space; nothing for the others. */
const Vector *store_sparse_terms(Context *ctx, Store store, const Rows *rows,
                                 int from, RowWeights w);

/* Adds a chunk of weighted rows, starting at row `from`, to all that is dense,
 * and returns the next row. A chunk is added whole or not at all. */
int store_add_rows(Context *ctx, Store store, const Rows *rows, int from,
                   RowWeights w);

#endif
