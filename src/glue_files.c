/* Entry points for reading and writing files. */
#include <limits.h>
#include <string.h>

#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

#include "glue.h"
#include "records.h"

/* Up to `args$most` records of `args$bytes` that are not blank. Their `text`
 * follows `args$prefix`, each ended by LF; it is NULL if it has a NUL. */
static SEXP split(Context *ctx, SEXP args) {
  SEXP bytes = typed_element(args, "bytes", RAWSXP, ANY_LENGTH);
  SEXP prefix = typed_element(args, "prefix", RAWSXP, ANY_LENGTH);
  const size_t room = (size_t)(XLENGTH(prefix) + XLENGTH(bytes) + 1);
  const double wanted = number(args, "most");
  const int most = (int)(wanted < (double)room ? wanted : (double)room);
  Text text = {RAW(bytes), RAW(bytes) + XLENGTH(bytes), flag(args, "complete"),
               RAW(typed_element(args, "separator", RAWSXP, 1))[0],
               number(args, "lines")};
  char *const joined = scratch_raw(ctx, room, 1);
  double *const line = scratch_raw(ctx, (size_t)most, sizeof(double));
  double *const fields = scratch_raw(ctx, (size_t)most, sizeof(double));
  size_t length = (size_t)XLENGTH(prefix);
  if (length > 0) {
    memcpy(joined, RAW(prefix), length);
  }

  int count = 0;
  Record record = {0};
  bool open_quote = false;
  while (count < most && records_next(&text, &record)) {
    if (!record.blank) {
      memcpy(joined + length, record.start, record.length);
      length += record.length;
      joined[length++] = '\n';
      line[count] = record.line;
      fields[count++] = record.fields;
      open_quote = record.open_quote;
    }
  }

  const char *names[] = {"text", "line",  "fields", "open_quote",
                         "rest", "lines", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  if (length <= INT_MAX && memchr(joined, 0, length) == NULL) {
    SEXP string = SET_VECTOR_ELT(result, 0, Rf_allocVector(STRSXP, 1));
    SET_STRING_ELT(string, 0, Rf_mkCharLenCE(joined, (int)length, CE_UTF8));
  }
  add_copy(result, 1, line, count);
  add_copy(result, 2, fields, count);
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(open_quote));
  SEXP rest =
      SET_VECTOR_ELT(result, 4, Rf_allocVector(RAWSXP, text.end - text.next));
  if (XLENGTH(rest) > 0) {
    memcpy(RAW(rest), text.next, (size_t)XLENGTH(rest));
  }
  SET_VECTOR_ELT(result, 5, Rf_ScalarReal(text.lines));
  UNPROTECT(1);
  return result;
}

SEXP adiht_split(SEXP args) { return run(split, args); }

/* Waits for a file to reach the disk, so that a power cut after it is renamed
 * cannot leave it empty. Returns whether that went well. */
SEXP adiht_flush(SEXP path) {
  bool flushed = true;
#ifndef _WIN32
  const int file = open(Rf_translateChar(STRING_ELT(path, 0)), O_RDWR);
  flushed = file >= 0 && fsync(file) == 0;
  flushed = file >= 0 && close(file) == 0 && flushed;
#else
  (void)path;
#endif
  return Rf_ScalarLogical(flushed);
}
