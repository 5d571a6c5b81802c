/* Both routes first copy sqrt(w) * Z into scratch space, centring and
 * weighting on the way. A tuned BLAS takes it from there. Otherwise the copy
 * is laid out in panels, and the kernel multiplies them a tile at a time: a
 * band of panels stays in the second-level cache while each narrow strip of
 * columns passes through the first. */
#define USE_FC_LEN_T
#include "product.h"

#include <R_ext/BLAS.h>
#include <math.h>
#include <string.h>

#include "threads.h"

enum {
  BLAS_DEPTH = 512,
  PIECE = 128,
  BAND = 192,        /* columns; a multiple of every kernel's panel */
  BLAS_COLUMNS = 256 /* below this, a call to BLAS is not worth its threads */
};

static bool use_blas(const Context *ctx, int columns) {
  return ctx->blas && columns >= BLAS_COLUMNS;
}

int product_depth(const Context *ctx, int columns) {
  return use_blas(ctx, columns) ? BLAS_DEPTH : KERNEL_DEPTH;
}

/* Copies root * Z[span, columns] to `to`, whose rows and columns lie `down` and
 * `across` elements apart. It takes `piece` rows at a time, so that a
 * transposing copy stays in the first-level cache. */
static inline void pack(Span span, Columns columns, const double *root,
                        int piece, double *to, ptrdiff_t down,
                        ptrdiff_t across) {
  for (int done = 0; done < span.n;) {
    const Block *const z = span.block;
    const int n = min_int(piece, min_int(z->n - span.from, span.n - done));
    for (int k = 0; k < columns.count; k++) {
      const double *const x = dense_column(z, columns.index[k]) + span.from;
      const double centre = z->centre[columns.index[k]];
      double *const column = to + k * across + done * down;
      OMP(omp simd)
      for (int i = 0; i < n; i++) {
        column[i * down] = root[done + i] * (x[i] - centre);
      }
    }
    done += n;
    span.from += n;
    if (span.from == z->n) {
      span = (Span){z + 1, 0, span.n};
    }
  }
}

static void blas_product(Context *ctx, Span span, Columns columns,
                         const double *root, double *out) {
  const int m = columns.count;
  const double one = 1;
  double *const packed =
      scratch_raw(ctx, (size_t)column_at(m, span.n), sizeof(double));
  pack(span, columns, root, span.n, packed, 1, span.n);
  F77_CALL(dsyrk)
  ("L", "T", &m, &span.n, &one, packed, &span.n, &one, out, &m FCONE FCONE);
}

/* Packs the panel that begins at `first`, padding it with zeros. */
static void pack_panel(Span span, Columns columns, int first, int width,
                       const double *root, double *panel) {
  const int present = min_int(width, columns.count - first);
  if (present < width) {
    memset(panel, 0, sizeof(double) * (size_t)column_at(width, span.n));
  }
  const Columns own = {present, columns.index + first};
  pack(span, own, root, PIECE, panel, width, 1);
}

/* Where column j begins among packed panels. */
static const double *strip_at(const double *packed, int depth, int panel,
                              int j) {
  return packed + column_at(j - j % panel, depth) + j % panel;
}

/* Adds the tile whose corner is out[i, j]. A tile that crosses the diagonal
 * or the edge goes by way of a buffer. */
static void add_tile(const Kernel *kernel, int depth, const double *packed,
                     int i, int j, int m, double *out) {
  const int height = kernel->panel;
  const int width = kernel->tile_columns;
  const double *const a = packed + column_at(i, depth);
  const double *const b = strip_at(packed, depth, height, j);
  if (i >= j + width && i + height <= m) {
    kernel->tile(depth, a, b, out + column_at(j, m) + i, m);
    return;
  }
  double buffer[MAX_TILE] = {0};
  kernel->tile(depth, a, b, buffer, height);
  for (int column = j; column < min_int(j + width, m); column++) {
    for (int row = max_int(i, column); row < min_int(i + height, m); row++) {
      out[column_at(column, m) + row] +=
          buffer[(column - j) * height + row - i];
    }
  }
}

static void add_band(const Kernel *kernel, int depth, const double *packed,
                     int top, int m, double *out) {
  const int bottom = min_int(top + BAND, m);
  for (int j = 0; j < bottom; j += kernel->tile_columns) {
    const int diagonal = j - j % kernel->panel;
    for (int i = max_int(top, diagonal); i < bottom; i += kernel->panel) {
      add_tile(kernel, depth, packed, i, j, m, out);
    }
  }
}

static void kernel_product(Context *ctx, Span span, Columns columns,
                           const double *root, double *out) {
  const int m = columns.count;
  const int width = ctx->kernel->panel;
  double *const packed =
      scratch_raw(ctx, (size_t)column_at(m + width, span.n), sizeof(double));
  OMP(omp parallel num_threads(threads_for(ctx, 0.1 * span.n * m * m))) {
    OMP(omp for)
    for (int first = 0; first < m; first += width) {
      pack_panel(span, columns, first, width, root,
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

/* Multiplies the panel that begins at `first` by all the packed targets. */
static void cross_panel(const Kernel *kernel, Span span, Columns columns,
                        int first, const double *w, int targets,
                        const double *packed, double *const *out) {
  const int height = kernel->panel;
  const int present = min_int(height, columns.count - first);
  _Alignas(64) double panel[MAX_PANEL * KERNEL_DEPTH];
  pack_panel(span, columns, first, height, w, panel);
  for (int t = 0; t < targets; t += kernel->tile_columns) {
    double tile[MAX_TILE] = {0};
    kernel->tile(span.n, panel, strip_at(packed, span.n, height, t), tile,
                 height);
    for (int j = 0; j < min_int(kernel->tile_columns, targets - t); j++) {
      kernel->axpy(present, 1, tile + j * height, 0, out[t + j] + first);
    }
  }
}

void product_cross(const Context *ctx, Span span, Columns columns,
                   Columns targets, const double *w, double *space,
                   double *const *out) {
  const int width = ctx->kernel->panel;
  for (int first = 0; first < targets.count; first += width) {
    pack_panel(span, targets, first, width, span.block->ones,
               space + column_at(first, span.n));
  }
  OMP(omp parallel for schedule(dynamic, 16) num_threads(ctx->threads))
  for (int first = 0; first < columns.count; first += width) {
    cross_panel(ctx->kernel, span, columns, first, w, targets.count, space,
                out);
  }
}
