/* The yardstick: OpenBLAS's bare dsyrk, whichever BLAS R itself runs on. */
#define _GNU_SOURCE /* NOLINT */
#define R_NO_REMAP
#include <Rinternals.h>
#include <dlfcn.h>

typedef void Dsyrk(const char *, const char *, const int *, const int *,
                   const double *, const double *, const int *, const double *,
                   double *, const int *);

static void *symbol(SEXP library, const char *name) {
  void *const handle = dlopen(CHAR(STRING_ELT(library, 0)),
                              RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  if (handle == NULL) {
    Rf_error("%s", dlerror());
  }
  return dlsym(handle, name);
}

/* hess += x'x, in place. */
SEXP bare_dsyrk(SEXP library, SEXP x, SEXP hess) {
  Dsyrk *const dsyrk = (Dsyrk *)symbol(library, "dsyrk_");
  const int n = Rf_nrows(x);
  const int p = Rf_ncols(x);
  const double one = 1;
  dsyrk("L", "T", &p, &n, &one, REAL_RO(x), &n, &one, REAL(hess), &p);
  return R_NilValue;
}

SEXP openblas_core(SEXP library) {
  typedef const char *Name(void);
  return Rf_mkString(((Name *)symbol(library, "openblas_get_corename"))());
}

/* One read and write of every element, in place. */
SEXP read_and_write(SEXP hess) {
  double *const value = REAL(hess);
  const R_xlen_t length = XLENGTH(hess);
#pragma omp simd
  for (R_xlen_t k = 0; k < length; k++) {
    value[k] += 1;
  }
  return R_NilValue;
}
