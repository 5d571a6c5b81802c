/* The entry point of shift.h. */
#include "glue.h"
#include "shift.h"
#include "threads.h"

enum { FIELDS = sizeof(Profile) / sizeof(double) };

/* The values of some columns of an n by p design. Those of coded rows that are
 * not plain numbers have none. */
static Values *values_of(Context *ctx, SEXP block, int n, int p,
                         Columns columns) {
  Values *const values = NEW(ctx, Values, columns.count + 1);
  SEXP x = element(block, "x");
  if (TYPEOF(x) == VECSXP) {
    const Pieces pieces = as_coded(ctx, x, n, p);
    /* They are nearly in order, so each search starts where the last ended. */
    int at = 0;
    for (int k = 0; k < columns.count; k++) {
      for (int tried = 0; tried < pieces.count; tried++) {
        const Piece piece = pieces.piece[at];
        at = (at + 1) % pieces.count;
        if (piece.first == columns.index[k] && !piece.at && piece.value) {
          values[k] = (Values){n, n, piece.value};
          break;
        }
      }
    }
  } else if (Rf_isS4(x)) {
    const Compressed sparse = as_compressed(x, n, p);
    for (int k = 0; k < columns.count; k++) {
      const int *const start = sparse.start + columns.index[k];
      values[k] = (Values){n, start[1] - start[0], sparse.value + start[0]};
    }
  } else {
    const double *const dense = doubles(block, "x", column_at(p, n));
    for (int k = 0; k < columns.count; k++) {
      values[k] = (Values){n, n, dense + column_at(columns.index[k], n)};
    }
  }
  return values;
}

/* The same without those that are missing. */
static Values observed(Context *ctx, Values x) {
  double *const value = UNSET(ctx, double, x.stored);
  int count = 0;
  for (int i = 0; i < x.stored; i++) {
    if (!ISNAN(x.value[i])) {
      value[count++] = x.value[i];
    }
  }
  return (Values){x.n - (x.stored - count), count, value};
}

/* The `profiles` of some `columns` of a block and of its response `y`, with the
 * block added; and the positions among them of the `suspects`. The earlier
 * moments of each are `at` some place in `moments`, and the new in `after`. */
static SEXP shift(Context *ctx, SEXP args) {
  SEXP block = element(args, "block");
  SEXP moments = element(args, "moments");
  const int n = Rf_length(element(block, "y"));
  const int p = (int)number(args, "p");
  const int d = Rf_length(element(moments, "mean"));
  const Columns columns = as_columns(ctx, args, "columns", p);
  const Columns at = as_columns(ctx, args, "at", d);
  const int count = columns.count + 1;
  if (at.count != count) {
    stop_damaged("profiles");
  }
  Values *const values = values_of(ctx, block, n, p, columns);
  values[count - 1] = (Values){n, n, doubles(args, "y", n)};
  const double *const mean = doubles(moments, "mean", d);
  const double *const squares = doubles(moments, "squares", d);
  const double weight = number(moments, "weight");
  const double discount = number(args, "discount");
  SEXP after = element(args, "after");
  const double *const later = doubles(after, "squares", d);
  const double row_weight = (number(after, "weight") - discount * weight) / n;
  const double *const given = doubles(args, "limits", 7);
  const ShiftLimits limits = {given[0], given[1], given[2], given[3],
                              given[4], given[5], given[6]};
  const Profile *const past =
      (const Profile *)doubles(args, "profiles", column_at(count, FIELDS));

  const char *names[] = {"profiles", "suspects", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  Profile *const profile = (Profile *)add_doubles(result, 0, FIELDS, count);
  bool *const odd = NEW(ctx, bool, count);
  for (int k = 0, end = flag(args, "gaps") ? count : 0; k < end; k++) {
    const Values x = observed(ctx, values[k]);
    odd[k] = x.n < limits.seen * values[k].n;
    values[k] = x;
  }
  OMP(omp parallel for num_threads(threads_for(ctx, 8.0 * min_int(n, 64) * count)))
  for (int k = 0; k < count; k++) {
    const int j = at.index[k];
    profile[k] = past[k];
    const Spread spread = {mean[j], squares[j] / weight,
                           (later[j] - discount * squares[j]) / row_weight};
    odd[k] |= shift_screen(profile + k, discount, values[k], spread,
                           k == count - 1, limits);
  }
  int *const suspect = NEW(ctx, int, count);
  int suspects = 0;
  for (int k = 0; k < count; k++) {
    suspect[suspects] = k;
    suspects += odd[k];
  }
  add_columns(result, 1, (Columns){suspects, suspect});
  UNPROTECT(1);
  return result;
}

SEXP adiht_shift(SEXP args) { return run(shift, args); }
