/* Both routes first copy sqrt(w) * Z into scratch space, centring and
 * weighting on the way. A tuned BLAS takes it from there. Otherwise the copy
 * is laid out in strips, and the kernel multiplies them a tile at a time: a
 * band of panels stays in the second-level cache while each strip passes
 * through the first. */
#define USE_FC_LEN_T
#include "product.h"

#include <R_ext/BLAS.h>
#include <math.h>

#include "threads.h"

enum {
  BLAS_DEPTH = 512,
  BAND = 192,        /* columns; a multiple of every kernel's panel */
  BLAS_COLUMNS = 256 /* below this, a call to BLAS is not worth its threads */
};

static bool use_blas(const Context *ctx, int columns) {
  return ctx->blas && columns >= BLAS_COLUMNS;
}

int product_depth(const Context *ctx, int columns) {
  return use_blas(ctx, columns) ? BLAS_DEPTH : KERNEL_DEPTH;
}

/* The rows of a span that lie in its first block. */
static int head_rows(Span span) {
  return min_int(span.block->n - span.from, span.n);
}

/* The rest of it. */
static Span tail(Span span) {
  return (Span){span.block + 1, 0, span.n - head_rows(span)};
}

/* Copies root * Z[span, columns] to a matrix. */
static void pack_matrix(Span span, Columns columns, const double *root,
                        double *to) {
  const int depth = span.n;
  for (; span.n > 0; span = tail(span)) {
    const int n = head_rows(span);
    for (int k = 0; k < columns.count; k++) {
      const double *const x =
          dense_column(span.block, columns.index[k]) + span.from;
      const double centre = span.block->centre[columns.index[k]];
      double *const column = to + column_at(k, depth);
      OMP(omp simd)
      for (int i = 0; i < n; i++) {
        column[i] = root[i] * (x[i] - centre);
      }
    }
    root += n;
    to += n;
  }
}

static void blas_product(Context *ctx, Span span, Columns columns,
                         const double *root, double *out) {
  const int m = columns.count;
  const double one = 1;
  double *const packed =
      scratch_raw(ctx, (size_t)column_at(m, span.n), sizeof(double));
  pack_matrix(span, columns, root, packed);
  F77_CALL(dsyrk)
  ("L", "T", &m, &span.n, &one, packed, &span.n, &one, out, &m FCONE FCONE);
}

/* Packs `count` columns from `first` in strips. The last of all the columns is
 * repeated to fill them. */
static void pack_strips(const Kernel *kernel, Span span, Columns columns,
                        int first, int count, const double *root, double *to) {
  for (int k = first; k < first + count; k += kernel->strip) {
    for (Span rest = span; rest.n > 0; rest = tail(rest)) {
      const double *x[MAX_STRIP];
      double centre[MAX_STRIP];
      for (int i = 0; i < kernel->strip; i++) {
        const int j = columns.index[min_int(k + i, columns.count - 1)];
        x[i] = dense_column(rest.block, j) + rest.from;
        centre[i] = rest.block->centre[j];
      }
      kernel->pack(head_rows(rest), x, centre, root + (span.n - rest.n), to);
      to += column_at(kernel->strip, head_rows(rest));
    }
  }
}

/* Where a tile goes: `width` columns, and `height` rows from `top`. The first
 * `skip + j` rows of its column j lie above the diagonal. */
typedef struct {
  double *const *column;
  int top, width, height, skip;
} Patch;

/* A tile that crosses the diagonal or an edge goes by way of a buffer. */
static inline void add_tile(const Kernel *kernel, Tile tile, Patch to) {
  if (to.width == kernel->strip && to.height == kernel->panel &&
      to.skip + to.width <= 1) {
    kernel->tile(tile, to.column, to.top);
    return;
  }
  double buffer[MAX_STRIP][MAX_PANEL] = {0};
  double *columns[MAX_STRIP];
  for (int j = 0; j < MAX_STRIP; j++) {
    columns[j] = buffer[j];
  }
  kernel->tile(tile, columns, 0);
  for (int j = 0; j < to.width; j++) {
    for (int i = max_int(0, to.skip + j); i < to.height; i++) {
      to.column[j][to.top + i] += buffer[j][i];
    }
  }
}

static void add_band(const Kernel *kernel, int depth, const double *packed,
                     int top, int m, double *out) {
  const int bottom = min_int(top + BAND, m);
  for (int j = 0; j < bottom; j += kernel->strip) {
    const int width = min_int(kernel->strip, m - j);
    double *c[MAX_STRIP];
    for (int k = 0; k < width; k++) {
      c[k] = out + column_at(j + k, m);
    }
    /* Its tiles send for the next panel, each for a part of it. */
    for (int i = max_int(top, j - j % kernel->panel), k = 0; i < bottom;
         i += kernel->panel, k++) {
      const int next = min_int(j + kernel->panel + k % kernel->strip, m - 1);
      const Tile tile = {depth, packed + column_at(i, depth),
                         packed + column_at(j, depth),
                         packed + column_at(next, depth)};
      add_tile(kernel, tile,
               (Patch){c, i, width, min_int(kernel->panel, m - i), j - i});
    }
  }
}

static void kernel_product(Context *ctx, Span span, Columns columns,
                           const double *root, double *out) {
  const int m = columns.count;
  const int width = ctx->kernel->panel;
  double *const packed =
      scratch_raw(ctx, (size_t)column_at(m + width, span.n), sizeof(double));
  OMP(omp parallel num_threads(
      threads_for(ctx, 0.125 * span.n * m * m / IN_CACHE))) {
    OMP(omp for)
    for (int first = 0; first < m; first += width) {
      pack_strips(ctx->kernel, span, columns, first, width, root,
                  packed + column_at(first, span.n));
    }
    /* The longest bands go first, so that the threads finish together. */
    OMP(omp for schedule(dynamic))
    for (int band = (m - 1) / BAND; band >= 0; band--) {
      add_band(ctx->kernel, span.n, packed, band * BAND, m, out);
    }
  }
}

void product_add(Context *ctx, Span span, Columns columns, const double *w,
                 double *out) {
  const Scratch *const mark = ctx->top;
  double *const root = NEW(ctx, double, span.n);
  for (int i = 0; i < span.n; i++) {
    root[i] = sqrt(w[i]);
  }
  if (use_blas(ctx, columns.count)) {
    blas_product(ctx, span, columns, root, out);
  } else {
    kernel_product(ctx, span, columns, root, out);
  }
  scratch_release(ctx, mark);
}

size_t product_cross_space(const Context *ctx, int targets) {
  return (size_t)column_at(targets + ctx->kernel->panel, KERNEL_DEPTH);
}

/* Multiplies the panel that begins at `first` by all the packed targets. Each
 * tile sends for one column of the next panel. */
static void cross_panel(const Kernel *kernel, Span span, Columns columns,
                        int first, const double *w, int targets,
                        const double *packed, double *const *out) {
  const int height = kernel->panel;
  const int present = min_int(height, columns.count - first);
  _Alignas(64) double panel[MAX_PANEL * KERNEL_DEPTH];
  pack_strips(kernel, span, columns, first, height, w, panel);
  for (int t = 0, k = 0; t < targets; t += kernel->strip, k++) {
    const int next = min_int(first + height + k % height, columns.count - 1);
    const Tile tile = {span.n, panel, packed + column_at(t, span.n),
                       dense_column(span.block, columns.index[next]) +
                           span.from};
    add_tile(kernel, tile,
             (Patch){out + t, first, min_int(kernel->strip, targets - t),
                     present, -MAX_STRIP});
  }
}

void product_cross(const Context *ctx, Span span, Columns columns, Span other,
                   Columns targets, const double *w, double *space,
                   double *const *out) {
  const int width = ctx->kernel->panel;
  pack_strips(ctx->kernel, other, targets, 0, targets.count, other.block->ones,
              space);
  OMP(omp parallel for schedule(guided, 2)
          num_threads(threads_for(ctx, (double)span.n * columns.count * (1 + (double)targets.count / IN_CACHE))))
  for (int first = 0; first < columns.count; first += width) {
    cross_panel(ctx->kernel, span, columns, first, w, targets.count, space,
                out);
  }
}
