#include <R_ext/Rdynload.h>
#include <R_ext/Visibility.h>

#include "decimal.h"
#include "glue.h"
#include "threads.h"

/* The cast by way of void (*)(void) tells the compiler that it is meant. */
#define ROUTINE(name, arguments)                                               \
  { #name, (DL_FUNC)(void (*)(void))adiht_##name, arguments }

static const R_CallMethodDef routines[] = {ROUTINE(shift, 1),
                                           ROUTINE(state_new, 3),
                                           ROUTINE(state_peek, 1),
                                           ROUTINE(state_trust, 1),
                                           ROUTINE(state_copy, 1),
                                           ROUTINE(state_commit, 4),
                                           ROUTINE(state_add, 1),
                                           ROUTINE(state_select, 1),
                                           ROUTINE(product, 1),
                                           ROUTINE(odd_strings, 1),
                                           ROUTINE(state_columns, 1),
                                           ROUTINE(state_settle, 1),
                                           ROUTINE(state_block, 1),
                                           ROUTINE(slice, 1),
                                           ROUTINE(distinct, 1),
                                           ROUTINE(neighbours, 1),
                                           ROUTINE(engine, 1),
                                           ROUTINE(moments, 1),
                                           ROUTINE(score, 1),
                                           ROUTINE(expand, 1),
                                           ROUTINE(retreat, 1),
                                           ROUTINE(algorithm1, 1),
                                           ROUTINE(refine, 1),
                                           ROUTINE(search, 1),
                                           ROUTINE(lasso, 1),
                                           ROUTINE(excesses, 1),
                                           ROUTINE(residual_products, 1),
                                           ROUTINE(lasso_path, 1),
                                           ROUTINE(threshold_path, 1),
                                           ROUTINE(size_path, 1),
                                           ROUTINE(screen, 1),
                                           ROUTINE(complete, 1),
                                           ROUTINE(split, 1),
                                           ROUTINE(flush, 1),
                                           ROUTINE(sgd, 1),
                                           ROUTINE(radar, 1),
                                           ROUTINE(code, 1),
                                           ROUTINE(gather, 1),
                                           ROUTINE(posterior, 1),
                                           ROUTINE(scales, 1),
                                           ROUTINE(gram, 1),
                                           ROUTINE(risks, 1),
                                           ROUTINE(sample_lines, 1),
                                           ROUTINE(reader_open, 1),
                                           ROUTINE(reader_feed, 1),
                                           ROUTINE(reader_take, 1),
                                           ROUTINE(reader_close, 1),
                                           ROUTINE(level_index, 0),
                                           ROUTINE(find_levels, 3),
                                           ROUTINE(libsvm, 1),
                                           ROUTINE(checksum, 1),
                                           ROUTINE(admit, 1),
                                           ROUTINE(priorities, 1),
                                           ROUTINE(cluster_keys, 1),
                                           ROUTINE(cluster_sums, 1),
                                           ROUTINE(hess_columns, 1),
                                           ROUTINE(cluster_move, 1),
                                           ROUTINE(nonzeros, 1),
                                           ROUTINE(lazy_names, 1),
                                           ROUTINE(row_sums, 1),
                                           {NULL, NULL, 0}};

attribute_visible void R_init_adiht(DllInfo *dll);

void R_init_adiht(DllInfo *dll) {
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
  R_forceSymbols(dll, TRUE);
  names_init(dll);
  threads_init();
  decimal_init();
}
