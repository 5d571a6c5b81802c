/* Between R and the core: checked access to R objects, and a context whose
 * memory is released however the call ends. Only files named glue_*.c and
 * init.c know of SEXPs. */
#ifndef ADIHT_GLUE_H
#define ADIHT_GLUE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <Rinternals.h>

#include "surrogate.h"

enum { ANY_LENGTH = -1 };

/* Raises the package's error for a state that is not as it should be. */
void stop_damaged(const char *part);

/* The element `name` of a list, or NULL. */
SEXP element(SEXP list, const char *name);

/* The same, having checked its type and length. */
SEXP typed_element(SEXP list, const char *name, int type, R_xlen_t length);
const double *doubles(SEXP list, const char *name, R_xlen_t length);
double number(SEXP list, const char *name);
bool flag(SEXP list, const char *name);

/* A new vector, or a new matrix if `columns` is not ANY_LENGTH, filled with
 * zeros and stored in a list that is already protected. */
double *add_doubles(SEXP list, int slot, int rows, int columns);

/* The same, for a copy of `length` doubles. */
double *add_copy(SEXP list, int slot, const double *from, int length);

/* Calls `worker` with a context made from `args$engine`. */
typedef SEXP (*Worker)(Context *ctx, SEXP args);
SEXP run(Worker worker, SEXP args);

/* The slots of an n by p dgCMatrix, checked. */
typedef struct {
  int n, p;
  const int *start, *row;
  const double *value;
} Compressed;

Compressed as_compressed(SEXP x, int n, int p);

/* A list of blocks, each list(x, y, weights, offset). */
Rows as_rows(Context *ctx, SEXP blocks, int d, const double *centre);

/* Positions from 1 to d. */
Columns as_columns(Context *ctx, SEXP list, const char *name, int d);

/* The list `args$loss`, which loss_arguments() makes in R. */
Loss as_loss(SEXP args);

/* The list that surrogate() makes in R. */
Surrogate as_surrogate(Context *ctx, SEXP problem);

/* Hess (0) or the meat (1) of a state whose journal is empty. */
const double *state_matrix(SEXP state, int which, int d);

SEXP adiht_state_new(SEXP d, SEXP contents, SEXP record);
SEXP adiht_state_peek(SEXP state);
SEXP adiht_state_trust(SEXP state, SEXP d);
SEXP adiht_state_copy(SEXP state);
SEXP adiht_state_commit(SEXP state, SEXP record, SEXP journal);
SEXP adiht_state_settle(SEXP args);
SEXP adiht_state_block(SEXP args);

SEXP adiht_engine(SEXP threads);
SEXP adiht_moments(SEXP args);
SEXP adiht_score(SEXP args);

SEXP adiht_neighbours(SEXP args);
SEXP adiht_expand(SEXP args);
SEXP adiht_retreat(SEXP args);
SEXP adiht_algorithm1(SEXP args);
SEXP adiht_refine(SEXP args);
SEXP adiht_search(SEXP args);
SEXP adiht_lasso(SEXP args);
SEXP adiht_lasso_path(SEXP args);
SEXP adiht_threshold_path(SEXP args);
SEXP adiht_size_path(SEXP args);

SEXP adiht_sgd(SEXP args);
SEXP adiht_radar(SEXP args);

#endif
