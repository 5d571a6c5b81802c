/* Entry points that make a design matrix. */
#include "coder.h"
#include "glue.h"
#include "threads.h"

/* Numbers of any storage, or NULL. */
static const double *as_values(Context *ctx, SEXP x, int n) {
  if (x == R_NilValue) {
    return NULL;
  }
  if (!(Rf_isReal(x) || Rf_isInteger(x) || Rf_isLogical(x)) ||
      XLENGTH(x) != n) {
    stop_damaged("design");
  }
  if (Rf_isReal(x)) {
    return REAL_RO(x);
  }
  const int *const whole = Rf_isLogical(x) ? LOGICAL_RO(x) : INTEGER_RO(x);
  double *const values = scratch_raw(ctx, (size_t)n, sizeof(double));
  const int na = NA_INTEGER;
  int missing = 0;
  OMP(omp simd reduction(| : missing))
  for (int i = 0; i < n; i++) {
    values[i] = whole[i];
    missing |= whole[i] == na;
  }
  for (int i = 0; missing && i < n; i++) {
    values[i] = whole[i] == na ? NA_REAL : values[i];
  }
  return values;
}

/* Positions below `room`, or NULL. R's NA is negative. */
static const int *as_positions(SEXP x, int n, int room) {
  if (x == R_NilValue) {
    return NULL;
  }
  if (TYPEOF(x) != INTSXP || XLENGTH(x) != n) {
    stop_damaged("design");
  }
  const int *const at = INTEGER_RO(x);
  int beyond = 0;
  OMP(omp simd reduction(| : beyond))
  for (int i = 0; i < n; i++) {
    beyond |= at[i] >= room;
  }
  if (beyond) {
    stop_damaged("design");
  }
  return at;
}

static Pieces as_pieces(Context *ctx, SEXP args) {
  const int n = (int)number(args, "n");
  const int p = (int)number(args, "p");
  const Columns first = as_columns(ctx, args, "first", p);
  SEXP at = typed_element(args, "at", VECSXP, first.count);
  SEXP value = typed_element(args, "value", VECSXP, first.count);
  const int *const least =
      INTEGER_RO(typed_element(args, "least", INTSXP, first.count));
  Piece *const piece = NEW(ctx, Piece, first.count);
  for (int k = 0; k < first.count; k++) {
    piece[k] = (Piece){
        first.index[k],
        as_positions(VECTOR_ELT(at, k), n, p - first.index[k] + least[k]),
        least[k], as_values(ctx, VECTOR_ELT(value, k), n)};
  }
  return (Pieces){n, p, first.count, piece};
}

Pieces as_coded(Context *ctx, SEXP x, int n, int p) {
  const Pieces pieces = as_pieces(ctx, x);
  if (pieces.n != n || pieces.p != p) {
    stop_damaged("x");
  }
  return pieces;
}

/* A matrix, or the slots of a dgCMatrix. */
static SEXP code(Context *ctx, SEXP args) {
  const Pieces pieces = as_pieces(ctx, args);
  if (!flag(args, "sparse")) {
    SEXP x = Rf_allocMatrix(REALSXP, pieces.n, pieces.p);
    if (XLENGTH(x) > 0) {
      coder_dense(pieces, REAL(x));
    }
    return x;
  }
  int *const start = NEW(ctx, int, pieces.p + 1);
  coder_count(pieces, start);
  SEXP slots = PROTECT(new_slots(pieces.n, pieces.p, start));
  coder_sparse(ctx, pieces, start, INTEGER(element(slots, "i")),
               REAL(element(slots, "x")));
  UNPROTECT(1);
  return slots;
}

SEXP adiht_code(SEXP args) { return run(code, args); }

/* A dense matrix with `n` rows, and `count` of those. */
typedef struct {
  const double *value;
  int n, count;
  const int *row;
} Chosen;

static Chosen as_chosen(Context *ctx, SEXP x, SEXP taken, int p) {
  const int n = Rf_length(taken);
  if (!Rf_isReal(x) || XLENGTH(x) != column_at(p, n)) {
    stop_damaged("x");
  }
  int *const row = UNSET(ctx, int, n);
  int count = 0;
  for (int i = 0; i < n; i++) {
    row[count] = i;
    count += LOGICAL_ELT(taken, i) != 0;
  }
  return (Chosen){REAL_RO(x), n, count, row};
}

/* The rows of some dense matrices that are `taken`, as one. */
static SEXP gather_dense(Context *ctx, SEXP args) {
  SEXP matrices = typed_element(args, "x", VECSXP, ANY_LENGTH);
  const int p = (int)number(args, "p");
  const int n = (int)number(args, "n");
  SEXP flags = typed_element(args, "taken", VECSXP, XLENGTH(matrices));
  const int count = Rf_length(matrices);
  Chosen *const chosen = NEW(ctx, Chosen, count);
  int total = 0;
  for (int b = 0; b < count; b++) {
    chosen[b] =
        as_chosen(ctx, VECTOR_ELT(matrices, b), VECTOR_ELT(flags, b), p);
    total += chosen[b].count;
  }
  if (total != n) {
    stop_damaged("x");
  }
  SEXP all = Rf_allocMatrix(REALSXP, n, p);
  double *const target = REAL(all);
  OMP(omp parallel for num_threads(threads_for(ctx, 2.0 * n * p)))
  for (int j = 0; j < p; j++) {
    double *to = target + column_at(j, n);
    for (const Chosen *x = chosen; x < chosen + count; to += x++->count) {
      const double *const from = x->value + column_at(j, x->n);
      for (int k = 0; k < x->count; k++) {
        to[k] = from[x->row[k]];
      }
    }
  }
  return all;
}

/* A sparse matrix, and the `place` of each row among those taken, or -1. */
typedef struct {
  Compressed x;
  const int *place;
  bool whole;
} Taken;

enum { STRETCH = 2048 }; /* columns, whose entries stay in the cache */

/* The column of an entry, which is `j` or a later one. */
static inline int column_of(Compressed x, int j, int entry) {
  enum { STRIDE = 16 };
  while (j + STRIDE <= x.p && x.start[j + STRIDE] <= entry) {
    j += STRIDE;
  }
  while (x.start[j + 1] <= entry) {
    j++;
  }
  return j;
}

/* counts[j] += the entries taken from column j, for from <= j < to */
static void count_taken(Taken t, int from, int to, int *counts) {
  const int *const start = t.x.start;
  if (t.whole) {
    OMP(omp simd)
    for (int j = from; j < to; j++) {
      counts[j] += start[j + 1] - start[j];
    }
    return;
  }
  for (int e = start[from], j = from; e < start[to]; e++) {
    if (t.place[t.x.row[e]] >= 0) {
      j = column_of(t.x, j, e);
      counts[j]++;
    }
  }
}

/* Copies those entries, each to the `next` place of its column. */
static void copy_taken(Taken t, int from, int to, int *next, int *row,
                       double *value) {
  for (int e = t.x.start[from], j = from; e < t.x.start[to]; e++) {
    const int place = t.place[t.x.row[e]];
    if (place >= 0) {
      j = column_of(t.x, j, e);
      row[next[j]] = place;
      value[next[j]++] = t.x.value[e];
    }
  }
}

/* The same for sparse ones, as the slots of one. */
static SEXP gather_sparse(Context *ctx, SEXP args) {
  SEXP matrices = typed_element(args, "x", VECSXP, ANY_LENGTH);
  const int count = Rf_length(matrices);
  const int p = (int)number(args, "p");
  SEXP flags = typed_element(args, "taken", VECSXP, count);
  Taken *const all = NEW(ctx, Taken, count);
  int n = 0;
  double entries = 0;
  for (int b = 0; b < count; b++) {
    SEXP taken = VECTOR_ELT(flags, b);
    const Compressed x =
        as_compressed(VECTOR_ELT(matrices, b), Rf_length(taken), p);
    int *const place = UNSET(ctx, int, x.n);
    const int before = n;
    for (int i = 0; i < x.n; i++) {
      place[i] = LOGICAL_ELT(taken, i) ? n++ : -1;
    }
    all[b] = (Taken){x, place, n - before == x.n};
    entries += x.start[p];
  }
  (void)entries; /* unused without OpenMP */
  int *const start = NEW(ctx, int, p + 1);
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, entries)))
  for (int from = 0; from < p; from += STRETCH) {
    for (int b = 0; b < count; b++) {
      count_taken(all[b], from, min_int(from + STRETCH, p), start + 1);
    }
  }
  for (int j = 0; j < p; j++) {
    start[j + 1] += start[j];
  }
  SEXP slots = new_slots(n, p, start);
  int *const row = INTEGER(element(slots, "i"));
  double *const value = REAL(element(slots, "x"));
  OMP(omp parallel for schedule(dynamic) num_threads(threads_for(ctx, entries)))
  for (int from = 0; from < p; from += STRETCH) {
    for (int b = 0; b < count; b++) {
      copy_taken(all[b], from, min_int(from + STRETCH, p), start, row, value);
    }
  }
  return slots;
}

SEXP adiht_gather(SEXP args) {
  return run(flag(args, "sparse") ? gather_sparse : gather_dense, args);
}
