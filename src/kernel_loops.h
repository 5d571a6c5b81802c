/* The body of a kernel. kernel.c includes it once for each instruction set,
 * having defined:
 *
 *   LABEL         the set's name
 *   NAME(x)       x with the set's suffix
 *   TARGET        the attribute that enables the set
 *   LANES         doubles in a vector register
 *   TILE_COLUMNS  so that 3 * TILE_COLUMNS sums stay in registers
 *   DOT_COLUMNS   so that DOTS * DOT_COLUMNS sums stay in registers */

typedef double NAME(Vector)
    __attribute__((vector_size(8 * LANES), aligned(8), may_alias));

#define Vector NAME(Vector)
#define LOAD(from) (*(const Vector *)(from))
#define AT(to) (*(Vector *)(to))
#define UNROLL _Pragma("GCC unroll 8")
#define PANEL (3 * LANES)

TARGET static inline double NAME(total)(const Vector *v) {
  double sum = 0;
  UNROLL for (int lane = 0; lane < LANES; lane++) { sum += (*v)[lane]; }
  return sum;
}

TARGET static void NAME(tile)(int depth, const double *a, const double *b,
                              double *c, ptrdiff_t ldc) {
  Vector sum[TILE_COLUMNS][3];
  UNROLL for (int j = 0; j < TILE_COLUMNS; j++) {
    UNROLL for (int i = 0; i < 3; i++) {
      sum[j][i] = (Vector){0};
      __builtin_prefetch(c + j * ldc + i * LANES, 1);
    }
    __builtin_prefetch(c + j * ldc + PANEL - 1, 1);
  }
  for (int row = 0; row < depth; row++, a += PANEL, b += PANEL) {
    UNROLL for (int j = 0; j < TILE_COLUMNS; j++) {
      UNROLL for (int i = 0; i < 3; i++) {
        sum[j][i] += LOAD(a + i * LANES) * b[j];
      }
    }
  }
  UNROLL for (int j = 0; j < TILE_COLUMNS; j++) {
    UNROLL for (int i = 0; i < 3; i++) {
      AT(c + j * ldc + i * LANES) += sum[j][i];
    }
  }
}

TARGET static void NAME(dots)(int n, const double *const *x,
                              const double *centre, const double *const *v,
                              double *out) {
  const int whole = n - n % LANES;
  for (int first = 0; first < DOTS; first += DOT_COLUMNS) {
    Vector sum[DOT_COLUMNS][DOTS];
    UNROLL for (int i = 0; i < DOT_COLUMNS; i++) {
      UNROLL for (int j = 0; j < DOTS; j++) { sum[i][j] = (Vector){0}; }
    }
    for (int row = 0; row < whole; row += LANES) {
      UNROLL for (int i = 0; i < DOT_COLUMNS; i++) {
        const Vector z = LOAD(x[first + i] + row) - centre[first + i];
        UNROLL for (int j = 0; j < DOTS; j++) {
          sum[i][j] += z * LOAD(v[j] + row);
        }
      }
    }
    UNROLL for (int i = 0; i < DOT_COLUMNS; i++) {
      UNROLL for (int j = 0; j < DOTS; j++) {
        const Vector lanes = sum[i][j];
        out[first + i + DOTS * j] = NAME(total)(&lanes);
      }
    }
  }
  for (int row = whole; row < n; row++) {
    UNROLL for (int j = 0; j < DOTS; j++) {
      UNROLL for (int i = 0; i < DOTS; i++) {
        out[i + DOTS * j] += (x[i][row] - centre[i]) * v[j][row];
      }
    }
  }
}

TARGET static Sums NAME(sums)(int n, const double *x, double centre,
                              const double *r, const double *w) {
  enum { CHAINS = 4 }; /* independent sums, so that none waits for the last */
  Vector linear[CHAINS] = {0};
  Vector squares[CHAINS] = {0};
  int row = 0;
  while (row + LANES <= n) {
    UNROLL for (int k = 0; k < CHAINS; k++) {
      if (row + LANES <= n) {
        const Vector z = LOAD(x + row) - centre;
        linear[k] += LOAD(r + row) * z;
        squares[k] += LOAD(w + row) * z * z;
        row += LANES;
      }
    }
  }
  const Vector both[] = {linear[0] + linear[1] + (linear[2] + linear[3]),
                         squares[0] + squares[1] + (squares[2] + squares[3])};
  Sums sums = {NAME(total)(both), NAME(total)(both + 1)};
  for (; row < n; row++) {
    const double z = x[row] - centre;
    sums.linear += r[row] * z;
    sums.squares += w[row] * z * z;
  }
  return sums;
}

TARGET static void NAME(axpy)(int n, double a, const double *x, double centre,
                              double *y) {
  int i = 0;
  for (; i + LANES <= n; i += LANES) {
    AT(y + i) += a * (LOAD(x + i) - centre);
  }
  for (; i < n; i++) {
    y[i] += a * (x[i] - centre);
  }
}

TARGET static double NAME(dot)(int n, const double *x, const double *y) {
  Vector lanes = {0};
  int i = 0;
  for (; i + LANES <= n; i += LANES) {
    lanes += LOAD(x + i) * LOAD(y + i);
  }
  double sum = NAME(total)(&lanes);
  for (; i < n; i++) {
    sum += x[i] * y[i];
  }
  return sum;
}

static const Kernel NAME(kernel) = {
    .name = LABEL,
    .panel = PANEL,
    .tile_columns = TILE_COLUMNS,
    .tile = NAME(tile),
    .dots = NAME(dots),
    .sums = NAME(sums),
    .axpy = NAME(axpy),
    .dot = NAME(dot),
};

#undef Vector
#undef LOAD
#undef AT
#undef UNROLL
#undef PANEL
#undef NAME
#undef LABEL
#undef TARGET
#undef LANES
#undef TILE_COLUMNS
#undef DOT_COLUMNS
