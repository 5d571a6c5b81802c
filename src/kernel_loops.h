/* The body of a kernel. kernel.c includes it once for each instruction set,
 * having defined:
 *
 *   LABEL         the set's name
 *   NAME(x)       x with the set's suffix
 *   TARGET        the attribute that enables the set
 *   LANES         doubles in a vector register
 *   ZIP(a, b, i)  so many of the lanes of a and b in turn, from lane i
 *   STRIP         columns in a strip; a multiple of LANES
 *   VECTORS       in a row of a panel; STRIP * VECTORS sums stay in registers
 *   DOT_COLUMNS   so that DOTS * DOT_COLUMNS sums stay in registers */

typedef double NAME(Vector)
    __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef unsigned long long NAME(Bits) __attribute__((vector_size(8 * LANES)));

#define Vector NAME(Vector)
#define Bits NAME(Bits)
#define LOAD(from) (*(const Vector *)(from))
#define AT(to) (*(Vector *)(to))
#define UNROLL _Pragma("GCC unroll 16")
#define PANEL (VECTORS * LANES)

TARGET static inline double NAME(total)(const Vector *v) {
  double sum = 0;
  UNROLL for (int lane = 0; lane < LANES; lane++) { sum += (*v)[lane]; }
  return sum;
}

/* A square of numbers is transposed by log2(LANES) perfect shuffles. */
TARGET static inline void NAME(transpose)(Vector *v) {
  UNROLL for (int done = 1; done < LANES; done *= 2) {
    Vector old[LANES];
    UNROLL for (int i = 0; i < LANES; i++) { old[i] = v[i]; }
    UNROLL for (int i = 0; i < LANES; i++) {
      v[i] = (Vector){ZIP(old[i / 2], old[(i + LANES) / 2], i % 2 * LANES / 2)};
    }
  }
}

TARGET static void NAME(pack)(int n, const double *const *x,
                              const double *centre, const double *w,
                              double *to) {
  for (int j = 0; j < STRIP; j += LANES) {
    ptrdiff_t row = 0;
    for (; row + LANES <= n; row += LANES) {
      Vector z[LANES];
      UNROLL for (int k = 0; k < LANES; k++) {
        z[k] = LOAD(w + row) * (LOAD(x[j + k] + row) - centre[j + k]);
      }
      NAME(transpose)(z);
      UNROLL for (int i = 0; i < LANES; i++) {
        AT(to + (row + i) * STRIP + j) = z[i];
      }
    }
    for (; row < n; row++) {
      for (int k = j; k < j + LANES; k++) {
        to[row * STRIP + k] = w[row] * (x[k][row] - centre[k]);
      }
    }
  }
}

TARGET static void NAME(tile)(Tile tile, double *const *c, int top) {
  const double *a = tile.a;
  const double *b = tile.b;
  const ptrdiff_t next_strip = (ptrdiff_t)STRIP * tile.depth;
  Vector sum[STRIP][VECTORS];
  UNROLL for (int j = 0; j < STRIP; j++) {
    UNROLL for (int i = 0; i < VECTORS; i++) {
      sum[j][i] = (Vector){0};
      __builtin_prefetch(c[j] + top + i * LANES, 1);
    }
    __builtin_prefetch(c[j] + top + PANEL - 1, 1);
  }
  for (int row = 0; row < tile.depth; row++, a += STRIP, b += STRIP) {
    __builtin_prefetch(tile.ahead + row, 0, 2);
    UNROLL for (int j = 0; j < STRIP; j++) {
      UNROLL for (int i = 0; i < VECTORS; i++) {
        sum[j][i] +=
            LOAD(a + i * LANES / STRIP * next_strip + i * LANES % STRIP) * b[j];
      }
    }
  }
  UNROLL for (int j = 0; j < STRIP; j++) {
    UNROLL for (int i = 0; i < VECTORS; i++) {
      AT(c[j] + top + i * LANES) += sum[j][i];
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
      Vector z[DOT_COLUMNS];
      UNROLL for (int i = 0; i < DOT_COLUMNS; i++) {
        z[i] = LOAD(x[first + i] + row) - centre[first + i];
      }
      UNROLL for (int j = 0; j < DOTS; j++) {
        const Vector other = LOAD(v[j] + row);
        UNROLL for (int i = 0; i < DOT_COLUMNS; i++) {
          sum[i][j] += z[i] * other;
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
  /* Two of each sum, so that an addition need not wait for the last. */
  Vector linear = {0};
  Vector squares = {0};
  Vector cubes = {0};
  Vector other_linear = {0};
  Vector other_squares = {0};
  Vector other_cubes = {0};
  int row = 0;
  for (; row + 2 * LANES <= n; row += 2 * LANES) {
    const Vector z = LOAD(x + row) - centre;
    const Vector other = LOAD(x + row + LANES) - centre;
    const Vector wz = LOAD(w + row) * z;
    const Vector other_wz = LOAD(w + row + LANES) * other;
    linear += LOAD(r + row) * z;
    const Vector square = wz * z;
    const Vector other_square = other_wz * other;
    squares += square;
    other_linear += LOAD(r + row + LANES) * other;
    other_squares += other_square;
    cubes += square * z;
    other_cubes += other_square * other;
  }
  cubes += other_cubes;
  linear += other_linear;
  squares += other_squares;
  Sums sums = {NAME(total)(&linear), NAME(total)(&squares),
               NAME(total)(&cubes)};
  for (; row < n; row++) {
    const double z = x[row] - centre;
    sums.linear += r[row] * z;
    sums.squares += w[row] * z * z;
    sums.cubes += w[row] * z * z * z;
  }
  return sums;
}

TARGET static void NAME(reach)(int n, const double *x, Reach by, double *sum,
                               double *most) {
  int i = 0;
  for (; i + LANES <= n; i += LANES) {
    const Vector z = LOAD(x + i) - by.middle;
    const Vector own = by.largest * z * z;
    const Bits above = (Bits)(own > LOAD(most + i));
    AT(sum + i) += by.summed * z * z;
    AT(most + i) =
        (Vector)(((Bits)own & above) | ((Bits)LOAD(most + i) & ~above));
  }
  for (; i < n; i++) {
    const double square = (x[i] - by.middle) * (x[i] - by.middle);
    sum[i] += by.summed * square;
    most[i] = by.largest * square > most[i] ? by.largest * square : most[i];
  }
}

TARGET static void NAME(squares)(int n, int count, const double *const *x,
                                 const double *centre, const double *p,
                                 int used, double *out) {
  enum { AT_ONCE = 8 };
  int i = 0;
  for (; i + LANES <= n; i += LANES) {
    for (int first = 0; first < used; first += AT_ONCE) {
      Vector sum[AT_ONCE] = {{0}};
      for (ptrdiff_t k = 0; k < count; k++) {
        const Vector z = LOAD(x[k] + i) - centre[k];
        UNROLL for (int t = 0; t < AT_ONCE; t++) {
          sum[t] += z * p[k * PROBES + first + t];
        }
      }
      UNROLL for (int t = 0; t < AT_ONCE; t++) {
        AT(out + i) += sum[t] * sum[t];
      }
    }
  }
  for (; i < n; i++) {
    double sum[PROBES] = {0};
    for (ptrdiff_t k = 0; k < count; k++) {
      for (int t = 0; t < PROBES; t += LANES) {
        AT(sum + t) += (x[k][i] - centre[k]) * LOAD(p + k * PROBES + t);
      }
    }
    for (int t = 0; t < used; t++) {
      out[i] += sum[t] * sum[t];
    }
  }
}

TARGET static void NAME(spread)(int count, const int *row, int first,
                                const double *value, const double *p,
                                double *to) {
  Vector own[PROBES / LANES];
  UNROLL for (ptrdiff_t t = 0; t < PROBES / LANES; t++) {
    own[t] = LOAD(p + t * LANES);
  }
  for (int e = 0; e < count; e++) {
    double *const sums = to + (ptrdiff_t)(row[e] - first) * PROBES;
    UNROLL for (ptrdiff_t t = 0; t < PROBES / LANES; t++) {
      AT(sums + t * LANES) += value[e] * own[t];
    }
  }
}

TARGET static void NAME(collect)(int n, double *from, double *out) {
  for (int i = 0; i < n; i++, from += PROBES) {
    Vector sum = {0};
    UNROLL for (int t = 0; t < PROBES; t += LANES) {
      sum += LOAD(from + t) * LOAD(from + t);
      AT(from + t) = (Vector){0};
    }
    out[i] += NAME(total)(&sum);
  }
}

TARGET static void NAME(listed)(int n, int width, const int *position,
                                const double *value, const double *p,
                                double *out) {
  for (int i = 0; i < n; i++, position += width, value += width) {
    Vector product[PROBES / LANES] = {{0}};
    for (int e = 0; e < width; e++) {
      const double *const own = p + (ptrdiff_t)position[e] * PROBES;
      UNROLL for (ptrdiff_t t = 0; t < PROBES / LANES; t++) {
        product[t] += value[e] * LOAD(own + t * LANES);
      }
    }
    Vector sum = {0};
    UNROLL for (int t = 0; t < PROBES / LANES; t++) {
      sum += product[t] * product[t];
    }
    out[i] += NAME(total)(&sum);
  }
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
  /* Two sums, so that an addition need not wait for the last. */
  Vector even = {0};
  Vector odd = {0};
  int i = 0;
  for (; i + 2 * LANES <= n; i += 2 * LANES) {
    even += LOAD(x + i) * LOAD(y + i);
    odd += LOAD(x + i + LANES) * LOAD(y + i + LANES);
  }
  even += odd;
  double sum = NAME(total)(&even);
  for (; i < n; i++) {
    sum += x[i] * y[i];
  }
  return sum;
}

/* exp(-|x|), in place; 0 where that is not a normal number. */
TARGET static inline void NAME(decay)(Vector *x) {
  const double rounder = 0x1.8p52; /* adding it leaves only the whole part */
  const Vector size = (Vector)((Bits)*x << 1 >> 1);
  const Vector rounded = size * 0x1.71547652b82fep0 + rounder;
  const Vector halvings = rounded - rounder;
  /* Log 2 is in two parts, so that the first product is exact. */
  const Vector rest =
      (halvings * 0x1.62e42feep-1 - size) + halvings * 0x1.a39ef35793c76p-33;
  Vector series = {0};
  double term = 1.0 / 6227020800; /* 13! */
  UNROLL for (int power = 13; power >= 0; power--) {
    series = series * rest + term;
    term *= power;
  }
  const Bits one = (Bits)((Vector){0} + 1);
  series *= (Vector)(one - ((Bits)rounded << 52));
  *x = (Vector)((Bits)series & ~(Bits)(size > 708));
}

TARGET static void NAME(decays)(int n, const double *x, double *out) {
  const int whole = n - n % LANES;
  for (int i = 0; i < whole; i += LANES) {
    Vector own = LOAD(x + i);
    NAME(decay)(&own);
    AT(out + i) = own;
  }
  Vector last = {0};
  memcpy(&last, x + whole, sizeof(double) * (size_t)(n - whole));
  NAME(decay)(&last);
  memcpy(out + whole, &last, sizeof(double) * (size_t)(n - whole));
}

/* log(1 + odds) is twice the inverse tanh of odds / (2 + odds). */
TARGET static inline void NAME(chances)(const double *eta, double *rarer,
                                        double *log_loss) {
  Vector odds = LOAD(eta);
  NAME(decay)(&odds);
  const Vector ratio = odds / (2 + odds);
  Vector series = {0};
  UNROLL for (int power = 31; power > 0; power -= 2) {
    series = series * (ratio * ratio) + 2.0 / power;
  }
  AT(rarer) = odds / (1 + odds);
  AT(log_loss) = series * ratio;
}

TARGET static void NAME(logistic)(int n, const double *eta, double *rarer,
                                  double *log_loss) {
  const int whole = n - n % LANES;
  for (int i = 0; i < whole; i += LANES) {
    NAME(chances)(eta + i, rarer + i, log_loss + i);
  }
  double last[3][LANES] = {{0}};
  const size_t bytes = sizeof(double) * (size_t)(n - whole);
  memcpy(last[0], eta + whole, bytes);
  NAME(chances)(last[0], last[1], last[2]);
  memcpy(rarer + whole, last[1], bytes);
  memcpy(log_loss + whole, last[2], bytes);
}

static const Kernel NAME(kernel) = {
    .name = LABEL,
    .panel = PANEL,
    .strip = STRIP,
    .pack = NAME(pack),
    .tile = NAME(tile),
    .dots = NAME(dots),
    .sums = NAME(sums),
    .reach = NAME(reach),
    .squares = NAME(squares),
    .spread = NAME(spread),
    .collect = NAME(collect),
    .listed = NAME(listed),
    .axpy = NAME(axpy),
    .dot = NAME(dot),
    .decays = NAME(decays),
    .logistic = NAME(logistic),
};

#undef Vector
#undef Bits
#undef LOAD
#undef AT
#undef UNROLL
#undef PANEL
#undef NAME
#undef LABEL
#undef TARGET
#undef LANES
#undef ZIP
#undef STRIP
#undef VECTORS
#undef DOT_COLUMNS
