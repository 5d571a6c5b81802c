/* The context of a call: its kernel, its threads, and its ways out. */
#include <R_ext/Utils.h>
#include <string.h>

#include "glue.h"
#include "threads.h"

/* A fit may have been saved on a processor with other instructions: then the
 * fastest kernel here stands in. */
static const Kernel *kernel_named(const char *name) {
  for (int rank = 0; kernel_available(rank); rank++) {
    if (strcmp(kernel_available(rank)->name, name) == 0) {
      return kernel_available(rank);
    }
  }
  return kernel_available(0);
}

typedef struct {
  Worker worker;
  SEXP args;
  Context ctx;
} Call;

static SEXP call_worker(void *data) {
  Call *const call = data;
  return call->worker(&call->ctx, call->args);
}

static void release_scratch(void *data) { scratch_release(data, NULL); }

SEXP run(Worker worker, SEXP args) {
  SEXP engine = element(args, "engine");
  const char *const kernel =
      CHAR(STRING_ELT(typed_element(engine, "kernel", STRSXP, 1), 0));
  const double threads = number(engine, "threads");
  Call call = {worker,
               args,
               {.kernel = kernel_named(kernel),
                .blas = strcmp(kernel, "blas") == 0,
                .threads = threads_now(threads >= 1 ? (int)threads : 0),
                .poll = R_CheckUserInterrupt,
                .fail = stop_allocation}};
  return R_ExecWithCleanup(call_worker, &call, release_scratch, &call.ctx);
}

SEXP adiht_engine(SEXP threads) {
  int count = 0;
  while (kernel_available(count)) {
    count++;
  }
  const char *names[] = {"kernels", "threads", ""};
  SEXP out = PROTECT(Rf_mkNamed(VECSXP, names));
  SEXP kernels = SET_VECTOR_ELT(out, 0, Rf_allocVector(STRSXP, count));
  for (int rank = 0; rank < count; rank++) {
    SET_STRING_ELT(kernels, rank, Rf_mkChar(kernel_available(rank)->name));
  }
  SET_VECTOR_ELT(out, 1,
                 Rf_ScalarInteger(threads_allowed(Rf_asInteger(threads))));
  UNPROTECT(1);
  return out;
}
