/* Applies a state's journal: see glue_state.c. */
#include "glue.h"

/* What is still to be done to one sum: a `discount`, the RowWeights in
 * `weight`, `link` and `sign`, and perhaps a `whole` matrix from a whole-batch
 * loss. */
typedef struct {
  double discount;
  RowWeights weights;
  const double *whole;
} Pending;

static Pending as_pending(SEXP state, SEXP journal, int which, int d, int n) {
  SEXP update = VECTOR_ELT(
      typed_element(journal, "pending", VECSXP, state_count(state)), which);
  const double *const link = any_doubles(update, "link", n);
  return (Pending){
      number(update, "discount"),
      {doubles(update, "weight", n), link, link ? number(update, "sign") : 0},
      any_doubles(update, "whole", column_at(d, d))};
}

/* Gives a working set's columns places for what the journal will change in
 * them. No value changes, so this can be left and done again. */
static void make_places(Context *ctx, SEXP sum, Store store, const Rows *rows,
                        const double *shift) {
  Vector moving = {0};
  for (int j = 0; j < store.d; j++) {
    if (shift[j] != 0) {
      vector_push(ctx, &moving, j, 0);
    }
  }
  const bool sparse = store_suits_sparse(store.d, rows);
  const Scratch *const mark = ctx->top;
  for (int k = 0; k <= store.members.count; k++) {
    const bool dense =
        !sparse || k <= 1 || shift[store.members.index[k - 1]] != 0;
    if (!store.column[k].dense && (dense || moving.count > 0)) {
      const Vector placed = vector_sum(ctx, &store.column[k], &moving);
      add_vector(ctx, sum, k, &placed, store.d, dense);
      scratch_release(ctx, mark);
    }
  }
}

/* A sum with new copies of the sparse columns that gain these terms. */
static SEXP with_terms(Context *ctx, SEXP sum, Store store,
                       const Vector *terms) {
  SEXP next = PROTECT(Rf_shallow_duplicate(sum));
  const Scratch *const mark = ctx->top;
  for (int k = 0; k <= store.members.count; k++) {
    if (terms[k].count > 0) {
      const Vector total = vector_sum(ctx, &store.column[k], &terms[k]);
      add_vector(ctx, next, k, &total, store.d, false);
      scratch_release(ctx, mark);
    }
  }
  UNPROTECT(1);
  return next;
}

/* Adds a chunk of rows to one sum, whole or not at all. Returns the next row.
 */
static int add_chunk(Context *ctx, SEXP sums, int which, Store store,
                     const Rows *rows, int from, RowWeights w) {
  SEXP sum = VECTOR_ELT(sums, which);
  PROTECT(sum = store.whole ? sum
                            : with_terms(ctx, sum, store,
                                         store_sparse_terms(ctx, store, rows,
                                                            from, w)));
  const int next = store_add_rows(ctx, store, rows, from, w);
  SET_VECTOR_ELT(sums, which, sum);
  UNPROTECT(1);
  return next;
}

static const int *as_anchors(Context *ctx, SEXP kronecker, int d) {
  typed_element(kronecker, "anchor", INTSXP, d);
  return as_columns(ctx, kronecker, "anchor", d).index;
}

static SEXP settle(Context *ctx, SEXP args) {
  SEXP state = element(args, "state");
  SEXP journal = state_journal(state);
  const int d = Rf_length(element(journal, "centre"));
  int *const done = state_done(state);
  const Rows rows = as_rows(ctx, journal);
  const int *const anchor =
      rows.kronecker.count ? as_anchors(ctx, element(journal, "kronecker"), d)
                           : NULL;
  const double *const shift = doubles(journal, "shift", d);
  const bool interruptible = flag(journal, "interruptible");
  const Columns all = columns_all(ctx, d);
  const int count = state_count(state);
  SEXP sums = state_sums(state);
  Pending *const pending = NEW(ctx, Pending, count);
  Store *const stores = NEW(ctx, Store, count);
  for (int which = 0; which < count; which++) {
    pending[which] = as_pending(state, journal, which, d, rows.n);
    const Store store = state_store(ctx, state, which, d, journal);
    if (!store.whole) {
      make_places(ctx, VECTOR_ELT(sums, which), store, &rows, shift);
    }
    stores[which] = state_store(ctx, state, which, d, journal);
  }

  for (int which = 0; *done == NOT_BEGUN && which < count; which++) {
    store_discount(ctx, stores[which], pending[which].discount);
    store_recentre(stores[which], shift, anchor);
    if (pending[which].whole && stores[which].whole) {
      store_add(stores[which], all, pending[which].whole, d, all);
    }
  }
  /* `done` counts through the rows once for each sum. */
  const Scratch *const mark = ctx->top;
  for (*done = max_int(*done, 0); *done < count * rows.n;) {
    if (interruptible) {
      ctx->poll();
    }
    const int which = *done / rows.n;
    const int from = *done % rows.n;
    const Store store = state_store(ctx, state, which, d, journal);
    *done += add_chunk(ctx, sums, which, store, &rows, from,
                       pending[which].weights) -
             from;
    scratch_release(ctx, mark);
  }
  state_set_journal(state, R_NilValue);
  return R_NilValue;
}

SEXP adiht_state_settle(SEXP args) { return run(settle, args); }
