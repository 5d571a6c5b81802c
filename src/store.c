#include "store.h"

#include "summary.h"
#include "threads.h"

static void multiply(int count, double *x, double factor) {
  OMP(omp simd)
  for (int i = 0; i < count; i++) {
    x[i] *= factor;
  }
}

void store_discount(const Context *ctx, Store store, double factor) {
  (void)ctx; /* unused without OpenMP */
  if (factor == 1) {
    return;
  }
  const int d = store.d;
  const int count = store.whole ? d : store.members.count + 1;
  OMP(omp parallel for schedule(static, 16)
          num_threads(threads_for(ctx, 0.5 * d * count)))
  for (int j = 0; j < count; j++) {
    if (store.whole) {
      multiply(d - j, store.whole + triangle_at(d, j, j), factor);
    } else {
      multiply(store.column[j].count, store.column[j].value, factor);
    }
  }
}

/* Column j of Z loses `shift` times column a. */
static void recentre_whole(int d, double *sum, int j, int a, double shift) {
  const double before = sum[triangle_at(d, a, j)];
  for (int i = 0; i < d; i++) {
    const double own = sum[triangle_at(d, i, a)];
    sum[triangle_at(d, i, j)] -= shift * (i == j ? before + own : own);
  }
}

/* The stored column of j, or NULL. */
static double *member_column(Store store, int j) {
  for (int k = 0; k < store.members.count; k++) {
    if (store.members.index[k] == j) {
      return store.column[k + 1].value;
    }
  }
  return NULL;
}

static void recentre_working(Store store, int j, int a, double shift) {
  const double *const constant = member_column(store, a);
  if (constant == NULL) {
    return; /* no row has been added since the anchor came */
  }
  const double before = constant[j];
  for (int k = 0; k < store.members.count; k++) {
    const Vector *const column = &store.column[k + 1];
    double *const entry = vector_find(column, j);
    if (entry) {
      *entry -= shift * vector_at(column, a);
    }
  }
  store.column[0].value[j] -= shift * (before + constant[j]);
  double *const own = member_column(store, j);
  for (int i = 0; own && i < store.d; i++) {
    own[i] -= shift * constant[i];
  }
}

void store_recentre(Store store, const double *shift, const int *anchor) {
  for (int j = 1; j < store.d; j++) {
    const int a = anchor ? anchor[j] : 0;
    if (shift[j] != 0 && store.whole) {
      recentre_whole(store.d, store.whole, j, a, shift[j]);
    } else if (shift[j] != 0) {
      recentre_working(store, j, a, shift[j]);
    }
  }
}

void store_add(Store store, Columns places, const double *other, int width,
               Columns from) {
  for (int j = 0; j < places.count; j++) {
    for (int i = j; i < places.count; i++) {
      const double term =
          other[column_at(from.index[j], width) + from.index[i]];
      if (term != 0) { /* see pages_clear() */
        store.whole[triangle_at(store.d, places.index[i], places.index[j])] +=
            term;
      }
    }
  }
}

bool store_suits_sparse(int d, const Rows *rows) {
  enum { LONG = 1 << 15 };
  bool suits = d >= LONG && rows->kronecker.count == 0;
  for (int b = 0; b < rows->stack.blocks; b++) {
    suits &= rows->stack.block[b].start != NULL;
  }
  return suits;
}

/* The members whose columns are dense, or those whose columns are not. */
typedef struct {
  Columns members;
  const int *slot;
} Kind;

static Kind of_kind(Context *ctx, Store store, bool dense) {
  int *const index = NEW(ctx, int, store.members.count);
  int *const slot = NEW(ctx, int, store.members.count);
  int count = 0;
  for (int k = 0; k < store.members.count; k++) {
    if (store.column[k + 1].dense == dense) {
      index[count] = store.members.index[k];
      slot[count++] = k + 1;
    }
  }
  return (Kind){{count, index}, slot};
}

/* The block that starts at row `from`. */
static const Block *block_at(const Rows *rows, int from) {
  const Block *z = rows->stack.block;
  for (; from >= z->n; z++) {
    from -= z->n;
  }
  return z;
}

const Vector *store_sparse_terms(Context *ctx, Store store, const Rows *rows,
                                 int from, RowWeights w) {
  Vector *const terms = NEW(ctx, Vector, store.members.count + 1);
  const Kind sparse = of_kind(ctx, store, false);
  if (sparse.members.count > 0) {
    const Vector *const products = sparse_products(
        ctx, block_at(rows, from), store.d, sparse.members, w.own + from);
    for (int t = 0; t < sparse.members.count; t++) {
      terms[sparse.slot[t]] = products[t];
    }
  }
  return terms;
}

/* Takes dense columns a stretch at a time, so that each is still in the cache
 * for its diagonal. */
static void add_to_members(Context *ctx, Store store, const Rows *rows,
                           Columns all, RowWeights w) {
  enum { LEAST = 1024, CACHED_ENTRIES = 1000000 };
  const bool at_once =
      rows->kronecker.count || rows->stack.block->start != NULL;
  const int stretch = at_once ? all.count : LEAST + CACHED_ENTRIES / rows->n;
  const Kind dense = of_kind(ctx, store, true);
  double *const diagonal = store.column[0].value;
  double **const out = NEW(ctx, double *, dense.members.count);
  double *const unused = NEW(ctx, double, min_int(stretch, all.count));
  for (int first = 0; first < all.count; first += stretch) {
    const Columns own = columns_part(all, first, stretch);
    for (int t = 0; t < dense.members.count; t++) {
      out[t] = store.column[dense.slot[t]].value + first;
    }
    rows_cross(ctx, rows, own, dense.members, w, out);
    rows_sums(ctx, rows, own, 1,
              &(Weighting){w.own, w.own, unused, diagonal + first, NULL});
  }
  /* A column that enters several predictors has their links in its square. */
  for (int t = 0; w.link && t < store.members.count; t++) {
    const int j = store.members.index[t];
    diagonal[j] = vector_at(&store.column[t + 1], j);
  }
}

static void carry_on(void) {}

/* A working set takes a block at a time, or all Kronecker rows at once. */
int store_add_rows(Context *ctx, Store store, const Rows *rows, int from,
                   RowWeights w) {
  const Scratch *const mark = ctx->top;
  const Columns all = columns_all(ctx, store.d);
  void (*const poll)(void) = ctx->poll;
  ctx->poll = carry_on;
  int next = 0;
  if (store.whole) {
    next = rows_gram_chunk(ctx, rows, from, all, w, store.whole);
  } else if (rows->kronecker.count) {
    add_to_members(ctx, store, rows, all, w);
    next = rows->n;
  } else {
    const Block *const z = block_at(rows, from);
    add_to_members(ctx, store, &(Rows){.n = z->n, .stack = {z->n, 1, z}}, all,
                   (RowWeights){.own = w.own + from});
    next = from + z->n;
  }
  ctx->poll = poll;
  scratch_release(ctx, mark);
  return next;
}
