/* The columns are of two kinds. Those of the `numbers`, a dense block, have a
 * value in every row. The others belong to a factor, which gives each row one
 * entry at most; a level is then looked up in a table with a place for each
 * column. Column 0 is no factor's, so its place takes the rows with no entry.
 */
#include "coded.h"

#include <string.h>

#include "product.h"
#include "stack.h"

enum { STRETCH = 256 }; /* rows that are listed at once */

struct Coded {
  Block numbers;
  int d, factors;
  const Piece *factor;
  double *table; /* work space: three numbers for each column */
};

static inline bool is_number(const Coded *x, int j) {
  return x->numbers.column[j] != NULL;
}

static double *empty_table(const Coded *x, int width) {
  return memset(x->table, 0, sizeof(double) * (size_t)column_at(width, x->d));
}

static void coded_predict(const Context *ctx, const Block *z, Columns columns,
                          const double *beta, double *eta) {
  const Coded *const x = z->coded;
  double *const effect = empty_table(x, 1);
  bool any = false;
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    if (is_number(x, j)) {
      x->numbers.methods->predict(ctx, &x->numbers, columns_part(columns, k, 1),
                                  beta, eta);
    } else {
      effect[j] = beta[j];
      any = true;
    }
  }
  for (int f = 0; any && f < x->factors; f++) {
    const Piece factor = x->factor[f];
    for (int i = 0; factor.value == NULL && i < z->n; i++) {
      eta[i] += effect[piece_column(factor, i)];
    }
    for (int i = 0; factor.value && i < z->n; i++) {
      eta[i] += effect[piece_column(factor, i)] * piece_value(factor, i);
    }
  }
}

static void coded_sums(const Context *ctx, const Block *z, Columns columns,
                       Weighting by) {
  const Coded *const x = z->coded;
  Sums *const sums = (Sums *)empty_table(x, 3);
  /* Row by row: in a sorted factor, each addition must wait for the last. */
  const Piece *const end = x->factor + x->factors;
  for (int i = 0; i < z->n; i++) {
    const Sums unit = {by.r[i], by.w[i], by.w[i]};
    for (const Piece *factor = x->factor; factor < end; factor++) {
      Sums *const own = &sums[piece_column(*factor, i)];
      Sums add = unit;
      if (factor->value) {
        const double value = piece_value(*factor, i);
        const double square = unit.squares * value * value;
        add = (Sums){unit.linear * value, square, square * value};
      }
      *own = (Sums){own->linear + add.linear, own->squares + add.squares,
                    own->cubes + add.cubes};
    }
  }
  for (int k = 0; k < columns.count; k++) {
    const int j = columns.index[k];
    const Sums own = is_number(x, j)
                         ? ctx->kernel->sums(z->n, x->numbers.column[j],
                                             z->centre[j], by.r, by.w)
                         : sums[j];
    by.linear[k] += own.linear;
    by.squares[k] += own.squares;
    if (by.cubes) {
      by.cubes[k] += own.cubes;
    }
  }
}

/* The rows that lack a level are visited only if they could raise a maximum. */
static void reach_of_zeros(const Coded *x, int j, double zero, double *most) {
  for (int i = 0; i < x->numbers.n; i++) {
    bool present = false;
    for (int f = 0; f < x->factors; f++) {
      present |= piece_column(x->factor[f], i) == j;
    }
    most[i] = present || most[i] > zero ? most[i] : zero;
  }
}

static void coded_reach(const Context *ctx, const Block *z, int d,
                        const Reach *by, double least, double *sum,
                        double *most) {
  const Coded *const x = z->coded;
  Reach *const table = (Reach *)empty_table(x, 3);
  double shared = 0;
  for (int j = 0; j < d; j++) {
    const double zero = by[j].middle * by[j].middle;
    if (!is_number(x, j)) {
      table[j] = by[j];
      shared += by[j].summed * zero;
      if (by[j].largest * zero > least) {
        reach_of_zeros(x, j, by[j].largest * zero, most);
      }
    } else if (by[j].summed > 0 || by[j].largest > 0) {
      Reach own = by[j];
      own.middle += z->centre[j];
      ctx->kernel->reach(z->n, x->numbers.column[j], own, sum, most);
    }
  }
  for (int f = 0; f < x->factors; f++) {
    const Piece factor = x->factor[f];
    const double once = f == 0 ? shared : 0;
    for (int i = 0; i < z->n; i++) {
      const Reach own = table[piece_column(factor, i)];
      const double distance = piece_value(factor, i) - own.middle;
      const double square = distance * distance;
      const double largest = own.largest * square;
      sum[i] += once + own.summed * (square - own.middle * own.middle);
      most[i] = largest > most[i] ? largest : most[i];
    }
  }
}

/* A stretch of rows of Z[, columns], each as `width` entries: the numbers, and
 * then one for each factor. An entry that is missing has the value zero. */
typedef struct {
  Columns numbers;
  const int *place; /* of each column of Z in `columns`, or -1 */
  int width;
  int *position;
  double *value;
} Listing;

static Listing new_listing(Context *ctx, const Coded *x, Columns columns) {
  int *const place = UNSET(ctx, int, x->d);
  int *const numbers = UNSET(ctx, int, columns.count);
  int count = 0;
  for (int j = 0; j < x->d; j++) {
    place[j] = -1;
  }
  for (int k = 0; k < columns.count; k++) {
    place[columns.index[k]] = k;
    if (is_number(x, columns.index[k])) {
      numbers[count++] = columns.index[k];
    }
  }
  const int width = count + x->factors;
  return (Listing){{count, numbers},
                   place,
                   width,
                   UNSET(ctx, int, column_at(STRETCH, width)),
                   UNSET(ctx, double, column_at(STRETCH, width))};
}

static void list_rows(const Coded *x, int from, int n, Listing out) {
  for (int e = 0; e < out.numbers.count; e++) {
    const int j = out.numbers.index[e];
    const double *const column = x->numbers.column[j] + from;
    for (ptrdiff_t i = 0; i < n; i++) {
      out.position[i * out.width + e] = out.place[j];
      out.value[i * out.width + e] = column[i] - x->numbers.centre[j];
    }
  }
  double *const counts = x->table;
  for (int f = 0, e = out.numbers.count; f < x->factors; f++, e++) {
    const Piece factor = x->factor[f];
    for (int i = 0; i < n; i++) {
      const int j = piece_column(factor, from + i);
      const ptrdiff_t at = column_at(i, out.width) + e;
      out.position[at] = max_int(out.place[j], 0);
      out.value[at] = counts[j] * piece_value(factor, from + i);
    }
  }
}

/* Notes in the table which columns count as a factor's entries. */
static void mark_levels(const Coded *x, Listing listing) {
  for (int j = 0; j < x->d; j++) {
    x->table[j] = !is_number(x, j) && listing.place[j] >= 0;
  }
}

static void coded_squares(Context *ctx, const Block *z, Columns columns,
                          const double *p, int used, double *out) {
  (void)used;
  const Scratch *const mark = ctx->top;
  const Listing rows = new_listing(ctx, z->coded, columns);
  mark_levels(z->coded, rows);
  for (int from = 0; columns.count > 0 && from < z->n; from += STRETCH) {
    const int n = min_int(STRETCH, z->n - from);
    list_rows(z->coded, from, n, rows);
    ctx->kernel->listed(n, rows.width, rows.position, rows.value, p,
                        out + from);
  }
  scratch_release(ctx, mark);
}

/* Adds the products of each factor's entry with those before it in its row. */
static void add_pairs(Listing rows, int n, const double *w, int count,
                      double *out) {
  const int *position = rows.position;
  const double *value = rows.value;
  for (int i = 0; i < n; i++, position += rows.width, value += rows.width) {
    for (int a = rows.numbers.count; a < rows.width; a++) {
      const double weighted = w[i] * value[a];
      for (int b = 0; b <= a; b++) {
        out[column_at(min_int(position[a], position[b]), count) +
            max_int(position[a], position[b])] += weighted * value[b];
      }
    }
  }
}

static void coded_gram(Context *ctx, const Block *z, int from, int to,
                       Columns columns, const double *w, double *out) {
  const Scratch *const mark = ctx->top;
  const Coded *const x = z->coded;
  const Listing rows = new_listing(ctx, x, columns);
  const Columns numbers = rows.numbers;
  double *const own = NEW(ctx, double, column_at(numbers.count, numbers.count));
  const int depth = product_depth(ctx, numbers.count);
  for (int i = from; numbers.count > 0 && i < to; i += depth) {
    const Span span = {&x->numbers, i, min_int(depth, to - i)};
    product_add(ctx, span, numbers, w + i, own);
  }
  /* Nothing can fail from here on, so the rows are added whole. */
  for (int b = 0; b < numbers.count; b++) {
    for (int a = b; a < numbers.count; a++) {
      out[column_at(rows.place[numbers.index[b]], columns.count) +
          rows.place[numbers.index[a]]] += own[column_at(b, numbers.count) + a];
    }
  }
  mark_levels(x, rows);
  for (int i = from; i < to; i += STRETCH) {
    list_rows(x, i, min_int(STRETCH, to - i), rows);
    add_pairs(rows, min_int(STRETCH, to - i), w + i, columns.count, out);
  }
  scratch_release(ctx, mark);
}

/* Column j of Z, before centring, from whichever factor has it. */
static const double *filled(Context *ctx, const Coded *x, int j) {
  double *const column = NEW(ctx, double, x->numbers.n);
  for (int f = 0; f < x->factors; f++) {
    const Piece factor = x->factor[f];
    for (int i = 0; i < x->numbers.n; i++) {
      column[i] += piece_column(factor, i) == j ? piece_value(factor, i) : 0;
    }
  }
  return column;
}

/* A level that has a centre is in nearly every row, and counts as a number. */
Block coded_block(Context *ctx, Pieces pieces, const double *centre) {
  static const BlockMethods methods = {coded_predict, coded_sums, coded_reach,
                                       coded_squares, NULL,       coded_gram};
  const int d = pieces.p + 1;
  const double **const column = NEW(ctx, const double *, d);
  Piece *const factor = NEW(ctx, Piece, pieces.count);
  Coded *const x = NEW(ctx, Coded, 1);
  *x = (Coded){dense_block(ctx, pieces.n, NULL, centre), d, 0, factor,
               UNSET(ctx, double, column_at(3, d))};
  x->numbers.column = column;
  column[0] = x->numbers.ones;
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    if (piece.at) {
      factor[x->factors++] = piece;
    } else {
      column[piece.first + 1] = piece.value ? piece.value : x->numbers.ones;
    }
  }
  for (int j = 1; j < d; j++) {
    if (column[j] == NULL && (centre[j] != 0 || x->factors == 0)) {
      column[j] = filled(ctx, x, j);
    }
  }
  return x->factors == 0 ? x->numbers
                         : (Block){.methods = &methods,
                                   .n = pieces.n,
                                   .centre = centre,
                                   .coded = x};
}

void coded_moments(Context *ctx, Pieces pieces, const double *w, Moments out) {
  const Scratch *const mark = ctx->top;
  /* The sums are taken about the first row, so a constant gets exact zeros. */
  double *const first = NEW(ctx, double, pieces.p + 1);
  for (int k = 0; k < pieces.count; k++) {
    const Piece piece = pieces.piece[k];
    if (piece.at == NULL) {
      first[piece.first + 1] = piece.value ? piece.value[0] : 1;
    } else if (piece.value) {
      first[piece_column(piece, 0)] = piece_value(piece, 0);
    }
  }
  const Block z = coded_block(ctx, pieces, first);
  const Weighting by = {w, w, NEW(ctx, double, pieces.p + 1),
                        NEW(ctx, double, pieces.p + 1), NULL};
  stack_sums(ctx, (Stack){z.n, 1, &z}, columns_all(ctx, pieces.p + 1), 1, &by);
  for (int j = 1; j <= pieces.p; j++) {
    moments_record(out, j - 1, first[j],
                   (Sums){by.linear[j], by.squares[j], 0});
  }
  scratch_release(ctx, mark);
}
