#include "entering.h"

#include <math.h>
#include <string.h>

#include "cholesky.h"
#include "threads.h"

enum { STRETCH = 1024 }; /* entries that are filled at once, to stay in cache */

/* An entering column's regression on the columns that joined before it. */
typedef struct {
  const double *known, *slopes; /* one for each of them */
  double squares;               /* of its residual, over the released rows */
  double scale;                 /* from the rows in hand to the released ones */
} Regression;

/* The members, and then the entering that have joined so far. */
typedef struct {
  const Rows *rows;
  const Tuning *tuning;
  RowWeights curvature;
  const double *diagonal, *inter;
  double dispersion; /* the deviance of one chi-square, in the stored sum's
                        scale */
  double share;      /* the curvature in hand over that of the released rows */
  int members, joined, room;
  int *index;
  const Vector *column; /* of each member */
  int first;            /* of the stretch of entries that is being filled */
  Stretch *known;       /* that stretch of each member's column */
  double **filled;      /* and of each newcomer's */
  double *factor;       /* of their Hess, with `room` rows */
  double *scores;       /* their Inter, solved forward through the factor */
  Regression *regression;
  Weighting *residual; /* for its cross-products, and their noise */
  double *coefficients, *work;
  int *carried; /* room for a stretch of columns */
} Completion;

/* Column j's entries of Hess for the first `count` known columns. If that
 * takes in a new column, j must lie in the stretch. */
static double *gather(const Completion *p, int count, int j, double *to) {
  for (int b = 0; b < count; b++) {
    to[b] = b < p->members ? vector_at(&p->column[b], j)
                           : p->filled[b - p->members][j - p->first];
  }
  return to;
}

/* The squared z statistic that is clearly not chance. */
static double clear_square(const Completion *p) {
  return p->tuning->clear_z * p->tuning->clear_z;
}

/* Adds column number `at` to the factor, and returns its entries of Hess. */
static const double *extend_factor(Context *ctx, Completion *p, int at) {
  double *const entries = p->factor + column_at(at, p->room);
  gather(p, at, p->index[at], entries)[at] = p->diagonal[p->index[at]];
  const double *const known = COPY(ctx, double, entries, at + 1);
  cholesky_extend(ctx, p->room, p->factor, at);
  const double score =
      p->inter[p->index[at]] - ctx->kernel->dot(at, entries, p->scores);
  p->scores[at] = entries[at] > 0 ? score / entries[at] : 0;
  ctx->poll();
  return known;
}

/* The residual of column number `at`, in the rows in hand. Slopes that cannot
 * matter are set to zero, which spares most of the work on sparse data. */
static double *residual_in_hand(Context *ctx, Completion *p, int at,
                                double *slopes) {
  const double negligible = 1e-7 * p->diagonal[p->index[at]];
  int *const used = NEW(ctx, int, at + 1);
  int count = 0;
  for (int b = 0; b <= at; b++) {
    const int j = p->index[b];
    if (b < at && !(slopes[b] * p->diagonal[j] * slopes[b] > negligible)) {
      slopes[b] = 0;
      continue;
    }
    p->coefficients[j] = b < at ? -slopes[b] : 1;
    used[count++] = j;
  }
  return rows_times(ctx, p->rows, (Columns){count, used}, p->coefficients);
}

/* How far the rows in hand can stand for the released ones, judging by a sum of
 * squares over each: fully, if those are in proportion within a factor of two.
 * A rare column may be absent from a batch, or come in a burst. Scaled up, it
 * would then seem to resemble many others, and leave Hess nearly singular. */
static double overlap_share(const Completion *p, double sampled,
                            double released) {
  const double expected = p->share * released;
  return sampled > 0 && expected > 0
             ? fmin(1, p->tuning->imbalance *
                           fmin(sampled / expected, expected / sampled))
             : 0;
}

static void join(Context *ctx, Completion *p) {
  const int at = p->members + p->joined;
  const double *const known = extend_factor(ctx, p, at);
  double *const slopes = COPY(ctx, double, known, at);
  cholesky_solve(ctx, p->room, p->factor, at, slopes);
  const double root = p->factor[column_at(at, p->room) + at];

  const double *const residual = residual_in_hand(ctx, p, at, slopes);
  const double *const weighted =
      rows_weigh(ctx, p->rows, p->curvature, residual);
  double *const variance = NEW(ctx, double, p->rows->n);
  double sampled = 0;
  for (int i = 0; i < p->rows->n; i++) {
    sampled += weighted[i] * residual[i];
    variance[i] = weighted[i] * weighted[i];
  }
  const double scale = sampled > 0 ? root * root / sampled *
                                         overlap_share(p, sampled, root * root)
                                   : 0;
  p->regression[p->joined] = (Regression){known, slopes, root * root, scale};
  p->residual[p->joined++] =
      (Weighting){weighted, variance, NEW(ctx, double, STRETCH),
                  NEW(ctx, double, STRETCH), NULL};
}

/* Whether a column's past score bears out an estimate of its `overlap` with
 * column number `at`. Given the earlier ones, it has that `score`, and a sum of
 * squares `left`. An estimate must not make it look significant: if the columns
 * have only lately become correlated, their contrast would. */
static bool is_credible(const Completion *p, int at, double score, double left,
                        double overlap) {
  const double given = score - overlap * p->scores[at];
  return given * (given / (left - overlap * overlap)) <=
         fmax(score * (score / left), clear_square(p) * p->dispersion);
}

/* The residual's part of newcomer t's entry for column j, from their `cross`
 * product in the rows in hand. */
static double from_sample(Context *ctx, const Completion *p, int t, int j,
                          double cross) {
  const double strongest = p->tuning->strongest_correlation;
  const Regression own = p->regression[t];
  const int at = p->members + t;
  cholesky_forward(ctx, p->room, p->factor, at, gather(p, at, j, p->work));
  const double left = p->diagonal[j] - ctx->kernel->dot(at, p->work, p->work);
  const double most = strongest * sqrt(own.squares) * sqrt(fmax(left, 0));
  Sums sums = {0};
  rows_sums(ctx, p->rows, (Columns){1, &j}, 1,
            &(Weighting){p->curvature.own, p->curvature.own, &sums.linear,
                         &sums.squares, NULL});
  const double scale =
      own.scale * overlap_share(p, sums.squares, p->diagonal[j]);
  const double entry = copysign(fmin(fabs(cross) * scale, most), cross);
  const double score = p->inter[j] - ctx->kernel->dot(at, p->work, p->scores);
  return is_credible(p, at, score, left, entry / sqrt(own.squares)) ? entry : 0;
}

/* Adds that part where it is clearly not zero. Two rare columns that never meet
 * would pass by their own noise, so the correlation must stand out too. */
static void add_residual(Context *ctx, const Completion *p, int t,
                         Columns columns) {
  const Weighting sums = p->residual[t];
  const Regression own = p->regression[t];
  const double chance = p->share * p->share * own.squares / p->rows->stack.n;
  for (int k = 0; own.scale > 0 && k < columns.count; k++) {
    const int j = columns.index[k];
    const double cross = sums.linear[k];
    if (cross * (cross / chance) > 4 * p->diagonal[j] &&
        cross * (cross / sums.squares[k]) > clear_square(p)) {
      p->filled[t][j - p->first] += from_sample(ctx, p, t, j, cross);
    }
  }
}

/* The columns that enough rows in hand carry to show anything clearly. */
static Columns well_carried(const Completion *p, Columns columns) {
  const Stack stack = p->rows->stack;
  int count = 0;
  for (int k = 0; k < columns.count; k++) {
    int entries = p->rows->kronecker.count ? p->rows->n : 0;
    for (int b = 0; b < stack.blocks && !p->rows->kronecker.count; b++) {
      entries += block_entries(&stack.block[b], columns.index[k]);
    }
    p->carried[count] = columns.index[k];
    count += entries > clear_square(p);
  }
  return (Columns){count, p->carried};
}

/* Fills the entering' entries for a stretch of consecutive columns. */
static void fill(Context *ctx, Completion *p, Columns stretch) {
  const Columns carried = well_carried(p, stretch);
  const size_t bytes = sizeof(double) * (size_t)carried.count;
  p->first = stretch.index[0];
  for (int b = 0; b < p->members; b++) {
    p->known[b] = vector_stretch(&p->column[b], p->first, stretch.count);
  }
  OMP(omp parallel for num_threads(
      threads_for(ctx, (double)stretch.count * p->members * p->joined)))
  for (int t = 0; t < p->joined; t++) {
    memset(p->residual[t].linear, 0, bytes);
    memset(p->residual[t].squares, 0, bytes);
    memset(p->filled[t], 0, sizeof(double) * (size_t)stretch.count);
    for (int b = 0; b < p->members; b++) {
      const double slope = p->regression[t].slopes[b];
      if (slope != 0 && p->known[b].from < p->known[b].to) {
        stretch_axpy(ctx->kernel, slope, p->known[b], p->filled[t]);
      }
    }
  }
  rows_sums(ctx, p->rows, carried, p->joined, p->residual);
  for (int t = 0; t < p->joined; t++) {
    for (int earlier = 0; earlier < t; earlier++) {
      const double slope = p->regression[t].slopes[p->members + earlier];
      if (slope != 0) {
        ctx->kernel->axpy(stretch.count, slope, p->filled[earlier], 0,
                          p->filled[t]);
      }
    }
    add_residual(ctx, p, t, carried);
  }
  ctx->poll();
}

/* Clears newcomer t's entries whose squared correlation is below `least`. */
static void thin(const Completion *p, int t, int count, double least) {
  const double inverse = 1 / (least * p->diagonal[p->index[p->members + t]]);
  double *const x = p->filled[t];
  const double *const diagonal = p->diagonal + p->first;
  OMP(omp simd)
  for (int k = 0; k < count; k++) {
    x[k] = x[k] * (x[k] * inverse) > diagonal[k] ? x[k] : 0;
  }
}

/* Entries among them were settled as each one joined. */
static void settle(const Completion *p, int count) {
  for (int b = 0; b < p->room; b++) {
    const int k = p->index[b] - p->first;
    for (int t = 0; k >= 0 && k < count && t < p->joined; t++) {
      const int at = p->members + t;
      p->filled[t][k] =
          p->regression[max_int(at, b) - p->members].known[min_int(at, b)];
    }
  }
}

static double total(int n, const double *x) {
  double sum = 0;
  for (int i = 0; i < n; i++) {
    sum += x[i];
  }
  return sum;
}

static Completion completion_new(Context *ctx, const Surrogate *f,
                                 const double *beta, double dispersion,
                                 Columns entering) {
  const Columns members = f->past.members;
  const int room = members.count + entering.count;
  const Expansion at =
      surrogate_expand(ctx, f, beta, columns_all(ctx, 0), NULL);
  double *const diagonal = NEW(ctx, double, f->d);
  stretch_axpy(ctx->kernel, 1, vector_stretch(f->past.column, 0, f->d),
               diagonal);
  Completion p = {.rows = &f->rows,
                  .tuning = &f->tuning,
                  .curvature = at.curvature,
                  .diagonal = diagonal,
                  .inter = f->past.inter,
                  .dispersion = dispersion * f->past.discount,
                  .share = total(f->rows.n, at.curvature.own) / diagonal[0],
                  .members = members.count,
                  .room = room,
                  .index = NEW(ctx, int, room),
                  .column = f->past.column + 1,
                  .known = NEW(ctx, Stretch, members.count),
                  .filled = NEW(ctx, double *, entering.count),
                  .factor = NEW(ctx, double, column_at(room, room)),
                  .scores = NEW(ctx, double, room),
                  .regression = NEW(ctx, Regression, entering.count),
                  .residual = NEW(ctx, Weighting, entering.count),
                  .coefficients = NEW(ctx, double, f->d),
                  .work = NEW(ctx, double, room),
                  .carried = NEW(ctx, int, STRETCH)};
  for (int b = 0; b < room; b++) {
    const int t = b - members.count;
    p.index[b] = t < 0 ? members.index[b] : entering.index[t];
  }
  for (int t = 0; t < entering.count; t++) {
    p.filled[t] = NEW(ctx, double, STRETCH);
  }
  for (int b = 0; b < members.count; b++) {
    extend_factor(ctx, &p, b);
  }
  return p;
}

void entering_complete(Context *ctx, const Surrogate *f, const double *beta,
                       double dispersion, Columns entering, Vector *out) {
  const double least = f->tuning.least_overlap / f->n;
  Completion p = completion_new(ctx, f, beta, dispersion, entering);
  for (int t = 0; t < entering.count; t++) {
    fill(ctx, &p, columns_part(entering, t, 1));
    join(ctx, &p);
  }
  const Columns all = columns_all(ctx, f->d);
  for (int first = 0; first < f->d; first += STRETCH) {
    const Columns stretch = columns_part(all, first, STRETCH);
    fill(ctx, &p, stretch);
    for (int t = 0; t < entering.count && !out[t].dense; t++) {
      thin(&p, t, stretch.count, least);
    }
    settle(&p, stretch.count);
    for (int t = 0; t < entering.count; t++) {
      for (int k = 0; k < stretch.count; k++) {
        if (p.filled[t][k] != 0) {
          vector_push(ctx, &out[t], first + k, p.filled[t][k]);
        }
      }
    }
  }
}
