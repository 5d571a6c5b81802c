/* The rows in hand, from a list of blocks and perhaps a Kronecker. */
#include <limits.h>
#include <string.h>

#include "glue.h"
#include "time_scale.h"

static Block as_block(Context *ctx, SEXP block, int d, const double *centre) {
  const int n = Rf_length(element(block, "offset"));
  SEXP x = element(block, "x");
  if (TYPEOF(x) == VECSXP) {
    return coded_block(ctx, as_coded(ctx, x, n, d - 1), centre);
  }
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
static const double *stacked(Context *ctx, SEXP blocks, Stack stack,
                             const char *name, int times) {
  if (stack.blocks == 1 && times == 1) {
    return doubles(VECTOR_ELT(blocks, 0), name, stack.n);
  }
  double *const all = UNSET(ctx, double, column_at(times, stack.n));
  for (int k = 0, at = 0; k < times; k++) {
    for (int b = 0; b < stack.blocks; at += stack.block[b++].n) {
      const int n = stack.block[b].n;
      memcpy(all + at, doubles(VECTOR_ELT(blocks, b), name, n),
             sizeof(double) * (size_t)n);
    }
  }
  return all;
}

Kronecker as_kronecker(Context *ctx, SEXP args, int d) {
  SEXP list = element(args, "kronecker");
  if (list == R_NilValue) {
    return (Kronecker){.width = d};
  }
  const int width = (int)number(list, "width");
  const Columns source = as_columns(ctx, list, "source", width);
  const Kronecker kronecker = {
      Rf_length(element(list, "predictors")), width, source.index,
      INTEGER_RO(typed_element(list, "predictor", INTSXP, d)),
      flag(list, "softmax")};
  bool valid = source.count == d && kronecker.count > 0;
  for (int j = 0; j < d; j++) {
    valid &= kronecker.predictor[j] >= NO_PREDICTOR &&
             kronecker.predictor[j] <= kronecker.count;
  }
  if (!valid) {
    stop_damaged("kronecker");
  }
  return kronecker;
}

static TimeScale as_time_scale(SEXP list, int intervals) {
  const int knots = Rf_length(element(list, "time"));
  if (knots < 2) {
    stop_damaged("time_scale");
  }
  return (TimeScale){knots,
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
  const Kronecker kronecker = as_kronecker(ctx, args, d);
  const int times = max_int(kronecker.count, 1);
  const double *const centre = doubles(args, "centre", d);
  double *const own = NEW(ctx, double, kronecker.count ? kronecker.width : 0);
  for (int j = 0; kronecker.count && j < d; j++) {
    own[kronecker.source[j]] = centre[j];
  }
  const Stack stack =
      as_stack(ctx, blocks, kronecker.width, kronecker.count ? own : centre,
               INT_MAX / 2 / times);
  const double *y = stacked(ctx, blocks, stack, "y", times);
  const double *offset = stacked(ctx, blocks, stack, "offset", times);
  if (kronecker.softmax) {
    const double *const given =
        any_doubles(element(args, "kronecker"), "baseline", 1);
    const double baseline = given ? *given : 0;
    double *const chosen = UNSET(ctx, double, times *stack.n);
    for (int i = 0; i < times * stack.n; i++) {
      const int k = i / stack.n;
      chosen[i] = (int)y[i] == k + (k >= baseline);
    }
    y = chosen;
  } else if (kronecker.count) {
    const TimeScale time_scale = as_time_scale(
        element(element(args, "kronecker"), "time_scale"), kronecker.count);
    const Spells spells = {stack.n, stacked(ctx, blocks, stack, "entry", 1),
                           stacked(ctx, blocks, stack, "exit", 1), y};
    double *const events = UNSET(ctx, double, times *stack.n);
    double *const exposed = COPY(ctx, double, offset, times *stack.n);
    time_scale_counts(&time_scale, spells, events, exposed);
    y = events;
    offset = exposed;
  }
  const bool counted = stack.blocks > 0 &&
                       element(VECTOR_ELT(blocks, 0), "copies") != R_NilValue;
  return (Rows){.copies = counted ? stacked(ctx, blocks, stack, "copies", times)
                                  : NULL,
                .n = times * stack.n,
                .stack = stack,
                .kronecker = kronecker,
                .y = y,
                .weights = stacked(ctx, blocks, stack, "weights", times),
                .offset = offset};
}

double *add_by_row(SEXP list, int slot, const Rows *rows, const double *from) {
  double *const to =
      add_doubles(list, slot, rows->stack.n,
                  rows->kronecker.count ? rows->kronecker.count : ANY_LENGTH);
  for (int i = 0; from && i < rows->n; i++) {
    to[i] = from[i];
  }
  return to;
}
