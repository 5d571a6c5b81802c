/* The rows in hand, from a list of blocks and perhaps a Lift. */
#include <limits.h>
#include <string.h>

#include "clock.h"
#include "glue.h"

static Block as_block(Context *ctx, SEXP block, int d, const double *centre) {
  const int n = Rf_length(element(block, "offset"));
  SEXP x = element(block, "x");
  if (!Rf_isS4(x)) {
    return dense_block(ctx, n, doubles(block, "x", column_at(d - 1, n)),
                       centre);
  }
  const Compressed view = as_compressed(x, n, d - 1);
  return sparse_block(ctx, n, view.p, view.start, view.row, view.value, centre);
}

static Stack as_stack(Context *ctx, SEXP blocks, int d, const double *centre,
                      int most) {
  Block *const block = NEW(ctx, Block, Rf_length(blocks));
  Stack stack = {.blocks = Rf_length(blocks), .block = block};
  for (int b = 0; b < stack.blocks; b++) {
    block[b] = as_block(ctx, VECTOR_ELT(blocks, b), d, centre);
    if (block[b].n == 0 || block[b].n > most - stack.n) {
      stop_damaged("rows");
    }
    stack.n += block[b].n;
  }
  return stack;
}

/* One element of every block, end to end, some `times` over. */
static double *stacked(Context *ctx, SEXP blocks, Stack stack, const char *name,
                       int times) {
  double *const all =
      scratch_raw(ctx, (size_t)column_at(times, stack.n), sizeof(double));
  for (int k = 0, at = 0; k < times; k++) {
    for (int b = 0; b < stack.blocks; at += stack.block[b++].n) {
      const int n = stack.block[b].n;
      memcpy(all + at, doubles(VECTOR_ELT(blocks, b), name, n),
             sizeof(double) * (size_t)n);
    }
  }
  return all;
}

Lift as_lift(Context *ctx, SEXP args, int d) {
  SEXP list = element(args, "lift");
  if (list == R_NilValue) {
    return (Lift){.width = d};
  }
  const int width = (int)number(list, "width");
  const Columns source = as_columns(ctx, list, "source", width);
  const Lift lift = {Rf_length(element(list, "predictors")), width,
                     source.index,
                     INTEGER_RO(typed_element(list, "predictor", INTSXP, d)),
                     flag(list, "rivals")};
  bool valid = source.count == d && lift.count > 0;
  for (int j = 0; j < d; j++) {
    valid &=
        lift.predictor[j] >= NO_PREDICTOR && lift.predictor[j] <= lift.count;
  }
  if (!valid) {
    stop_damaged("lift");
  }
  return lift;
}

static Clock as_clock(SEXP list, int intervals) {
  const int knots = Rf_length(element(list, "time"));
  if (knots < 2) {
    stop_damaged("clock");
  }
  return (Clock){knots,
                 intervals,
                 doubles(list, "time", knots),
                 doubles(list, "reading", knots),
                 doubles(list, "tie", knots),
                 doubles(list, "cut", intervals - 1),
                 element(list, "jumps") != R_NilValue};
}

Rows as_rows(Context *ctx, SEXP args) {
  SEXP blocks = typed_element(args, "rows", VECSXP, ANY_LENGTH);
  const int d = Rf_length(element(args, "centre"));
  const Lift lift = as_lift(ctx, args, d);
  const int times = max_int(lift.count, 1);
  const double *const centre = doubles(args, "centre", d);
  double *const own = NEW(ctx, double, lift.count ? lift.width : 0);
  for (int j = 0; lift.count && j < d; j++) {
    own[lift.source[j]] = centre[j];
  }
  const Stack stack = as_stack(ctx, blocks, lift.width,
                               lift.count ? own : centre, INT_MAX / 2 / times);
  double *const y = stacked(ctx, blocks, stack, "y", times);
  double *const offset = stacked(ctx, blocks, stack, "offset", times);
  if (lift.rivals) {
    const double *const given =
        any_doubles(element(args, "lift"), "baseline", 1);
    const double baseline = given ? *given : 0;
    for (int i = 0; i < times * stack.n; i++) {
      const int k = i / stack.n;
      y[i] = (int)y[i] == k + (k >= baseline);
    }
  } else if (lift.count) {
    const Clock clock =
        as_clock(element(element(args, "lift"), "clock"), lift.count);
    const Spells spells = {stack.n, stacked(ctx, blocks, stack, "entry", 1),
                           stacked(ctx, blocks, stack, "exit", 1),
                           stacked(ctx, blocks, stack, "y", 1)};
    clock_counts(&clock, spells, y, offset);
  }
  return (Rows){.n = times * stack.n,
                .stack = stack,
                .lift = lift,
                .y = y,
                .weights = stacked(ctx, blocks, stack, "weights", times),
                .offset = offset};
}

double *add_by_row(SEXP list, int slot, const Rows *rows, const double *from) {
  double *const to =
      add_doubles(list, slot, rows->stack.n,
                  rows->lift.count ? rows->lift.count : ANY_LENGTH);
  for (int i = 0; from && i < rows->n; i++) {
    to[i] = from[i];
  }
  return to;
}
