/* Entry points of the comparison methods. */
#include "glue.h"
#include "online.h"

static Examples as_examples(SEXP args) {
  const int n = Rf_length(element(args, "y"));
  const int p = Rf_length(element(args, "theta"));
  return (Examples){n, p, doubles(args, "x", column_at(n, p)),
                    doubles(args, "y", n), as_loss(args)};
}

static SEXP sgd(Context *ctx, SEXP args) {
  const Examples data = as_examples(args);
  const Sgd settings = {number(args, "rate"), number(args, "decay"),
                        number(args, "seen")};
  const char *names[] = {"theta", "mean", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  double *const theta =
      add_copy(result, 0, doubles(args, "theta", data.p), data.p);
  double *const mean =
      add_copy(result, 1, doubles(args, "mean", data.p), data.p);
  sgd_batch(ctx, data, settings, theta, mean);
  UNPROTECT(1);
  return result;
}

static SEXP radar(Context *ctx, SEXP args) {
  const Examples data = as_examples(args);
  const Radar settings = {number(args, "radius"), number(args, "rate"),
                          number(args, "lambda")};
  const char *names[] = {"theta", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  radar_epoch(ctx, data, settings,
              add_copy(result, 0, doubles(args, "theta", data.p), data.p));
  UNPROTECT(1);
  return result;
}

SEXP adiht_sgd(SEXP args) { return run(sgd, args); }
SEXP adiht_radar(SEXP args) { return run(radar, args); }
