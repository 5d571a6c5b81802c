/* Between R and the core: checked access to R objects, and a context whose
 * memory is released however the call ends. Only files named glue_*.c and
 * init.c know of SEXPs. Each calls only what is declared above its own part. */
#ifndef ADIHT_GLUE_H
#define ADIHT_GLUE_H

#define R_NO_REMAP
#define STRICT_R_HEADERS
#include <R_ext/Rdynload.h>
#include <Rinternals.h>

#include "coded.h"
#include "store.h"
#include "surrogate.h"

enum { ANY_LENGTH = -1 };

/* glue_args.c. These two raise the package's classed errors. */
void stop_damaged(const char *part);
void stop_allocation(size_t bytes);

/* The element `name` of a list, or NULL. */
SEXP element(SEXP list, const char *name);

/* The same, having checked its type and length. */
SEXP typed_element(SEXP list, const char *name, int type, R_xlen_t length);
const double *doubles(SEXP list, const char *name, R_xlen_t length);
const double *any_doubles(SEXP list, const char *name, R_xlen_t length);
double number(SEXP list, const char *name);
bool flag(SEXP list, const char *name);

/* A new vector, or a new matrix if `columns` is not ANY_LENGTH, filled with
 * zeros and stored in a list that is already protected. */
double *add_doubles(SEXP list, int slot, int rows, int columns);

/* The same, for a copy of `length` doubles. */
double *add_copy(SEXP list, int slot, const double *from, int length);

/* The same, for columns as positions from 1. */
void add_columns(SEXP list, int slot, Columns columns);

/* The slots of an n by p dgCMatrix. Its entries are checked once, as it enters
 * a fit or is restored with one. */
typedef struct {
  int n, p;
  const int *start, *row;
  const double *value;
} Compressed;

Compressed as_compressed(SEXP x, int n, int p);
void check_entries(SEXP block, int p);

/* The n by p design of a coded block: see R/base-coded.R. */
Pieces as_coded(Context *ctx, SEXP x, int n, int p);

/* The slots of a new one, as a list, with its entries still to be filled in. */
SEXP new_slots(int n, int p, const int *start);

/* Positions from 1 to d. */
Columns as_columns(Context *ctx, SEXP list, const char *name, int d);

/* glue_rows.c: any `args$kronecker`; and the blocks `args$rows`, with
 * `args$centre`.
 */
Kronecker as_kronecker(Context *ctx, SEXP args, int d);
Rows as_rows(Context *ctx, SEXP args);

/* As add_copy(), for a vector over the rows; a matrix if they have several
 * predictors. It has zeros if `from` is NULL. */
double *add_by_row(SEXP list, int slot, const Rows *rows, const double *from);

/* glue_context.c: calls `worker` with a context made from `args$engine`. */
typedef SEXP (*Worker)(Context *ctx, SEXP args);
SEXP run(Worker worker, SEXP args);

/* glue_files.c: a raw vector in a list; whether a string may need cleaning. */
void add_bytes(SEXP list, int slot, const void *bytes, size_t count);
bool is_odd_string(const char *text);

/* glue_loss.c: the list `args$loss`, which a Loss's core() makes in R. */
Loss as_loss(SEXP args);

/* glue_state.c: the parts of a state. */
enum { NOT_BEGUN = -1 };
SEXP state_sums(SEXP state);
int state_count(SEXP state);

/* Whether Hess has yet to be allocated; and one sum, which then is. */
bool state_is_blank(SEXP state);
SEXP state_sum(SEXP state, int which, int d);

SEXP state_journal(SEXP state);
int *state_done(SEXP state);
void state_set_journal(SEXP state, SEXP journal);
SEXP state_mark_checked(SEXP state, SEXP record);

/* glue_vector.c: a working set's column of length d. Its entries are checked
 * once, as it is restored. */
Vector as_vector(SEXP x, int d);
void check_vector(const Vector *v, int d);

/* Stores a copy in a protected list; a dense one if asked, or if it is crowded.
 */
void add_vector(const Context *ctx, SEXP list, int slot, const Vector *v, int d,
                bool dense);

/* glue_sums.c: Hess (0) or the meat (1), with any `args$members`. */
Store state_store(Context *ctx, SEXP state, int which, int d, SEXP args);

/* The same of `args$state`, for reading; only its matrix is set. */
Summary state_summary(Context *ctx, SEXP args, int which, int d);

/* glue_solve.c: the list that surrogate() makes in R. */
Surrogate as_surrogate(Context *ctx, SEXP problem);

/* The same, with the observed curvature that Newton's method needs. */
Surrogate as_objective(Context *ctx, SEXP problem);

SEXP adiht_state_new(SEXP d, SEXP contents, SEXP record);
SEXP adiht_state_peek(SEXP state);
SEXP adiht_state_trust(SEXP args);
SEXP adiht_state_copy(SEXP state);
SEXP adiht_state_commit(SEXP state, SEXP source, SEXP record, SEXP journal);
SEXP adiht_state_settle(SEXP args);
SEXP adiht_state_block(SEXP args);
SEXP adiht_state_add(SEXP args);
SEXP adiht_state_select(SEXP args);
SEXP adiht_state_columns(SEXP state);

SEXP adiht_engine(SEXP threads);
SEXP adiht_product(SEXP args);
SEXP adiht_code(SEXP args);
SEXP adiht_gather(SEXP args);
SEXP adiht_slice(SEXP args);
SEXP adiht_distinct(SEXP args);
SEXP adiht_moments(SEXP args);
SEXP adiht_admit(SEXP args);
SEXP adiht_shift(SEXP args);
SEXP adiht_score(SEXP args);
SEXP adiht_excesses(SEXP args);
SEXP adiht_residual_products(SEXP args);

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

SEXP adiht_posterior(SEXP args);
SEXP adiht_scales(SEXP args);
SEXP adiht_gram(SEXP args);
SEXP adiht_row_sums(SEXP args);
SEXP adiht_nonzeros(SEXP args);
SEXP adiht_lazy_names(SEXP recipe);
void names_init(DllInfo *dll);
SEXP adiht_risks(SEXP args);
SEXP adiht_priorities(SEXP args);

SEXP adiht_cluster_keys(SEXP x);
SEXP adiht_cluster_sums(SEXP args);
SEXP adiht_cluster_move(SEXP args);
SEXP adiht_hess_columns(SEXP args);

SEXP adiht_screen(SEXP args);
SEXP adiht_complete(SEXP args);

SEXP adiht_odd_strings(SEXP x);
SEXP adiht_split(SEXP args);
SEXP adiht_libsvm(SEXP args);
SEXP adiht_checksum(SEXP args);
SEXP adiht_sample_lines(SEXP args);
SEXP adiht_flush(SEXP path);

SEXP adiht_reader_open(SEXP args);
SEXP adiht_reader_feed(SEXP args);
SEXP adiht_reader_take(SEXP args);
SEXP adiht_reader_close(SEXP args);
SEXP adiht_level_index(void);
SEXP adiht_find_levels(SEXP labels, SEXP levels, SEXP index);

SEXP adiht_sgd(SEXP args);
SEXP adiht_radar(SEXP args);

#endif
