/* The innermost loops, compiled once for each instruction set and picked at
 * run time. No pointer needs to be aligned. */
#ifndef ADIHT_KERNEL_H
#define ADIHT_KERNEL_H

#include <stddef.h>

enum {
  MAX_PANEL = 24, /* the most columns in any kernel's panel */
  MAX_STRIP = 8,
  PROBES = 32, /* the columns of a row of probes, some of which may be zero */
  DOTS = 4     /* `dots` multiplies DOTS columns by DOTS columns */
};

typedef struct {
  double linear, squares, cubes;
} Sums;

/* What a column adds to two measures of each row, for each unit of its squared
 * distance from `middle`: to a sum, and to a maximum. */
typedef struct {
  double middle, summed, largest;
} Reach;

/* `depth` rows of a panel `a` and a strip `b`. As many doubles from `ahead` are
 * fetched into the cache while they are multiplied. */
typedef struct {
  int depth;
  const double *a, *b, *ahead;
} Tile;

typedef struct {
  const char *name;

  /* A strip holds `strip` columns of a batch, one row after another. A panel is
   * a few strips, with `panel` columns in all. */
  int panel, strip;

  /* Makes n rows of a strip: to[row, j] = w[row] * (x[j][row] - centre[j]) */
  void (*pack)(int n, const double *const *x, const double *centre,
               const double *w, double *to);

  /* c[j][top + i] += the sum over the rows of a[row, i] * b[row, j] */
  void (*tile)(Tile tile, double *const *c, int top);

  /* out[i + DOTS * j] = (x[i] - centre[i])' v[j] */
  void (*dots)(int n, const double *const *x, const double *centre,
               const double *const *v, double *out);

  /* r'z, w'z^2 and w'z^3, where z = x - centre. */
  Sums (*sums)(int n, const double *x, double centre, const double *r,
               const double *w);

  void (*reach)(int n, const double *x, Reach by, double *sum, double *most);

  /* out[i] += the sum of squares of Z[i, ] P. Z has the `count` columns
   * x[k] - centre[k], and P a row of PROBES for each, of which `used` count. */
  void (*squares)(int n, int count, const double *const *x,
                  const double *centre, const double *p, int used, double *out);

  /* The PROBES numbers of `to` for each row[e] gain value[e] * p. */
  void (*spread)(int count, const int *row, int first, const double *value,
                 const double *p, double *to);

  /* out[i] += the sum of squares of row i of such numbers, which become zero.
   */
  void (*collect)(int n, double *from, double *out);

  /* The same as `squares`, for rows that are each listed as `width` values,
   * with their positions among the rows of P. */
  void (*listed)(int n, int width, const int *position, const double *value,
                 const double *p, double *out);

  /* y += a * (x - centre) */
  void (*axpy)(int n, double a, const double *x, double centre, double *y);

  double (*dot)(int n, const double *x, const double *y);

  /* out[i] = exp(-|x[i]|) */
  void (*decays)(int n, const double *x, double *out);

  /* For each log odds, the chance of the rarer outcome, and minus the log of
   * the other's. Both keep their precision in the tails. */
  void (*logistic)(int n, const double *eta, double *rarer, double *log_loss);
} Kernel;

/* The kernels this processor can run, fastest first; NULL past the last. */
const Kernel *kernel_available(int rank);

#endif
