/* One batch's design matrix Z, dense, sparse or coded, behind one interface.
 *
 * Column 0 of Z is all ones. Column j > 0 is the user's column j less its
 * centre. Every operation adds to its output. */
#ifndef ADIHT_BLOCK_H
#define ADIHT_BLOCK_H

#include "vector.h"

/* A list of columns of Z. */
typedef struct {
  int count;
  const int *index;
} Columns;

/* At most `most` of them, from position `first`. */
static inline Columns columns_part(Columns columns, int first, int most) {
  return (Columns){min_int(most, columns.count - first), columns.index + first};
}

/* Two weights for each row, and sums for each column; `cubes` may be NULL. */
typedef struct {
  const double *r, *w;
  double *linear, *squares, *cubes;
} Weighting;

typedef struct Block Block;
typedef struct Coded Coded;

typedef struct {
  /* eta += Z[, columns] beta[columns] */
  void (*predict)(const Context *ctx, const Block *z, Columns columns,
                  const double *beta, double *eta);

  /* linear += Z[, columns]' r;  squares += (Z[, columns]^2)' w; and so on */
  void (*sums)(const Context *ctx, const Block *z, Columns columns,
               Weighting by);

  /* Takes the Reach of each of the `d` columns into each row's `sum` and
   * `most`. All of `most` is at least `least`. */
  void (*reach)(const Context *ctx, const Block *z, int d, const Reach *by,
                double least, double *sum, double *most);

  /* out += the squared length of each row of Z[, columns] P, where P has a row
   * of PROBES numbers for each column, and only the first `used` are not zero.
   */
  void (*squares)(Context *ctx, const Block *z, Columns columns,
                  const double *p, int used, double *out);

  /* out[t] += Z[, columns]' diag(w) Z[, targets[t]] */
  void (*cross)(Context *ctx, const Block *z, Columns columns, Columns targets,
                const double *w, double *const *out);

  /* The lower triangle of out += Z[, columns]' diag(w) Z[, columns], over the
   * rows from <= i < to. NULL for dense blocks, whose rows are pooled into
   * one product: see product.h. */
  void (*gram)(Context *ctx, const Block *z, int from, int to, Columns columns,
               const double *w, double *out);
} BlockMethods;

struct Block {
  const BlockMethods *methods;
  int n;
  double depth; /* the mean number of entries in a column */
  const double *value;
  const double *centre, *ones; /* dense: centred as it is read */
  const double *const *column; /* dense: each of Z's, if they lie apart */
  const Coded *coded;
  const int *start, *row; /* sparse: the user's compressed columns */
  const int *every_row;
  const double *const *filled; /* each that has a centre, or NULL if none has */
};

/* `x` is n by p, column-major. `centre` has p + 1 elements, the first zero. */
Block dense_block(Context *ctx, int n, const double *x, const double *centre);

/* `start`, `row` and `value` are the slots of an n by p dgCMatrix. */
Block sparse_block(Context *ctx, int n, int p, const int *start, const int *row,
                   const double *value, const double *centre);

/* out[t] = Z' diag(w) Z[, targets[t]] of a sparse block with `d` columns, as
 * sparse vectors in scratch space. */
Vector *sparse_products(Context *ctx, const Block *z, int d, Columns targets,
                        const double *w);

/* The entries of one column of a sparse block, by ascending row. */
typedef struct {
  int count;
  const int *row;
  const double *value;
} Entries;

static inline Entries entries_of(const Block *z, int j) {
  if (j == 0 || (z->filled && z->filled[j])) {
    return (Entries){z->n, z->every_row, j == 0 ? z->ones : z->filled[j]};
  }
  const int first = z->start[j - 1];
  return (Entries){z->start[j] - first, z->row + first, z->value + first};
}

/* The most non-zeros that column j can have. */
static inline int block_entries(const Block *z, int j) {
  const bool full = z->start == NULL || j == 0 || z->centre[j] != 0;
  return full ? z->n : z->start[j] - z->start[j - 1];
}

/* Column j of a dense block, before centring. */
static inline const double *dense_column(const Block *z, int j) {
  return z->column ? z->column[j]
         : j == 0  ? z->ones
                   : z->value + column_at(j - 1, z->n);
}

#endif
