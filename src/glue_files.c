/* Entry points for reading and writing files. */
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#ifndef _WIN32
#include <fcntl.h>
#include <unistd.h>
#endif

#include "checksum.h"
#include "glue.h"
#include "libsvm.h"
#include "records.h"

/* A list of raw vectors, end to end, with room for one more byte. */
static unsigned char *joined_up(Context *ctx, SEXP pieces, size_t *length) {
  size_t room = 1;
  for (R_xlen_t k = 0; k < XLENGTH(pieces); k++) {
    room += (size_t)XLENGTH(VECTOR_ELT(pieces, k));
  }
  unsigned char *const all = scratch_raw(ctx, room, 1);
  *length = 0;
  for (R_xlen_t k = 0; k < XLENGTH(pieces); k++) {
    SEXP piece = VECTOR_ELT(pieces, k);
    if (XLENGTH(piece) > 0) {
      memcpy(all + *length, RAW(piece), (size_t)XLENGTH(piece));
      *length += (size_t)XLENGTH(piece);
    }
  }
  return all;
}

void add_bytes(SEXP list, int slot, const void *bytes, size_t count) {
  SEXP x = SET_VECTOR_ELT(list, slot, Rf_allocVector(RAWSXP, (R_xlen_t)count));
  if (count > 0) {
    memcpy(RAW(x), bytes, count);
  }
}

bool is_odd_string(const char *text) {
  const char *next = text;
  while (*next >= ' ' && *next <= '~' && *next != '"') {
    next++;
  }
  return *next != '\0' || *text == ' ' || (next > text && next[-1] == ' ');
}

/* The positions of strings that may need cleaning: with a space at an end, a
 * quote, or anything but printable ASCII. */
SEXP adiht_odd_strings(SEXP x) {
  const int n = Rf_isString(x) ? Rf_length(x) : 0;
  const SEXP *const strings = n > 0 ? STRING_PTR_RO(x) : NULL;
  int count = 0;
  for (int i = 0; i < n; i++) {
    count += is_odd_string(CHAR(strings[i]));
  }
  SEXP odd = Rf_allocVector(INTSXP, count);
  for (int i = 0, k = 0; k < count; i++) {
    if (is_odd_string(CHAR(strings[i]))) {
      SET_INTEGER_ELT(odd, k++, i + 1);
    }
  }
  return odd;
}

/* Whether a record repeats the header, as where files have been joined. */
static bool repeats(Record record, SEXP header) {
  const size_t length = (size_t)XLENGTH(header);
  const bool marked = record.length == length + 3 &&
                      memcmp(record.start, "\xef\xbb\xbf", 3) == 0;
  return length > 0 && (marked || record.length == length) &&
         memcmp(record.start + record.length - length, RAW(header), length) ==
             0;
}

/* `args$pieces` has a prefix and then the bytes of a file. The `text` is the
 * prefix and up to `args$most` records that are not blank or `args$header`,
 * each ended by LF; it is NULL if it has a NUL. A record loses the empty fields
 * at its end, beyond `args$width`. Its `start` in the file's bytes, its `line`,
 * its `fields` and its `bytes` in the text are listed. With `args$blanks`, a
 * blank record counts if it has all its fields. */
static SEXP split(Context *ctx, SEXP args) {
  SEXP pieces = typed_element(args, "pieces", VECSXP, ANY_LENGTH);
  size_t size = 0;
  unsigned char *const joined = joined_up(ctx, pieces, &size);
  size_t length = (size_t)XLENGTH(VECTOR_ELT(pieces, 0));
  const int most = (int)fmin(number(args, "most"), (double)size);
  Text text = {joined + length, joined + size, flag(args, "complete"),
               RAW(typed_element(args, "separator", RAWSXP, 1))[0],
               number(args, "lines")};
  const unsigned char *const first = text.next;
  SEXP header = typed_element(args, "header", RAWSXP, ANY_LENGTH);
  const int width = (int)number(args, "width");
  const bool blanks = flag(args, "blanks");
  double *const line = scratch_raw(ctx, (size_t)most, sizeof(double));
  double *const fields = scratch_raw(ctx, (size_t)most, sizeof(double));
  double *const start = scratch_raw(ctx, (size_t)most, sizeof(double));
  double *const bytes = scratch_raw(ctx, (size_t)most, sizeof(double));

  int count = 0;
  Record record = {0};
  bool open_quote = false;
  while (count < most && records_next(&text, &record)) {
    const bool counts = !record.blank || (blanks && record.fields >= width);
    if (counts && !repeats(record, header)) {
      records_trim(&record, text.separator, width);
      start[count] = (double)(record.start - first);
      bytes[count] = (double)record.length;
      /* In place, since a record never grows. */
      memmove(joined + length, record.start, record.length);
      length += record.length;
      joined[length++] = '\n';
      line[count] = record.line;
      fields[count++] = record.fields;
      open_quote = record.open_quote;
    }
  }

  const char *names[] = {"text",       "line",  "fields",
                         "open_quote", "rest",  "lines",
                         "start",      "bytes", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  if (length <= INT_MAX && memchr(joined, 0, length) == NULL) {
    SEXP string = SET_VECTOR_ELT(result, 0, Rf_allocVector(STRSXP, 1));
    SET_STRING_ELT(string, 0,
                   Rf_mkCharLenCE((const char *)joined, (int)length, CE_UTF8));
  }
  add_copy(result, 1, line, count);
  add_copy(result, 2, fields, count);
  SET_VECTOR_ELT(result, 3, Rf_ScalarLogical(open_quote));
  add_bytes(result, 4, text.next, (size_t)(text.end - text.next));
  SET_VECTOR_ELT(result, 5, Rf_ScalarReal(text.lines));
  add_copy(result, 6, start, count);
  add_copy(result, 7, bytes, count);
  UNPROTECT(1);
  return result;
}

SEXP adiht_split(SEXP args) { return run(split, args); }

static double *room_for_each(Context *ctx, const char *text, char byte) {
  size_t count = 1;
  for (; (text = strchr(text, byte)) != NULL; text++) {
    count++;
  }
  return scratch_raw(ctx, count, sizeof(double));
}

/* The Examples in `args$text`, up to any `fault`: the start of a bad word. */
static SEXP libsvm(Context *ctx, SEXP args) {
  enum { SHOWN = 40 };
  const char *const text =
      CHAR(STRING_ELT(typed_element(args, "text", STRSXP, 1), 0));
  Examples found = {.label = room_for_each(ctx, text, '\n'),
                    .line = room_for_each(ctx, text, '\n'),
                    .count = room_for_each(ctx, text, '\n'),
                    .index = room_for_each(ctx, text, ':'),
                    .value = room_for_each(ctx, text, ':')};
  const char *const fault = libsvm_read(text, &found);

  const char *names[] = {"label", "line",  "count", "index",
                         "value", "fault", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_copy(result, 0, found.label, found.rows);
  add_copy(result, 1, found.line, found.rows);
  add_copy(result, 2, found.count, found.rows);
  add_copy(result, 3, found.index, found.entries);
  add_copy(result, 4, found.value, found.entries);
  if (fault != NULL) {
    const size_t length =
        libsvm_word(fault) < SHOWN ? libsvm_word(fault) : SHOWN;
    add_bytes(result, 5, fault, length);
  }
  UNPROTECT(1);
  return result;
}

SEXP adiht_libsvm(SEXP args) { return run(libsvm, args); }

/* The checksum of `args$bytes`, going on from `args$sum`. */
SEXP adiht_checksum(SEXP args) {
  SEXP bytes = typed_element(args, "bytes", RAWSXP, ANY_LENGTH);
  return Rf_ScalarReal(checksum_add((uint32_t)number(args, "sum"), RAW(bytes),
                                    (size_t)XLENGTH(bytes)));
}

/* Finds the first line that starts `args$within` bytes of each of the ascending
 * `args$offsets` in a file. So the length of the line before does not matter.
 * None is taken twice, or if it passes `args$room` or has an odd quote. Gives
 * the `lengths` of all, and the `bytes` of those with `args$width` fields, but
 * for the last of them if `args$last`. */
static SEXP sample_lines(Context *ctx, SEXP args) {
  const int count = Rf_length(element(args, "offsets"));
  const double *const offsets = doubles(args, "offsets", count);
  const size_t room = (size_t)number(args, "room");
  const double within = number(args, "within");
  const int width = (int)number(args, "width");
  const bool last = flag(args, "last");
  const unsigned char separator =
      RAW(typed_element(args, "separator", RAWSXP, 1))[0];
  unsigned char *const all = scratch_raw(ctx, (size_t)count + 1, room);
  double *const lengths = scratch_raw(ctx, (size_t)count, sizeof(double));
  FILE *const file = open_unbuffered(
      Rf_translateChar(STRING_ELT(typed_element(args, "path", STRSXP, 1), 0)));
  size_t length = 0;
  size_t before_latest = 0;
  int found = 0;
  double latest = -1;
  for (int k = 0; file && k < count; k++) {
    unsigned char *const window = all + length;
    Record line = records_whole_line(
        window, read_at(file, offsets[k], window, room), separator);
    const double skipped = line.length > 0 ? (double)(line.start - window) : 0;
    if (skipped == 0 || skipped > within || offsets[k] + skipped <= latest) {
      continue;
    }
    latest = offsets[k] + skipped;
    lengths[found++] = (double)line.length + 1;
    records_trim(&line, separator, width);
    if (line.fields == width && !line.blank) {
      before_latest = length;
      memmove(window, line.start, line.length);
      length += line.length;
      all[length++] = '\n';
    }
  }
  if (file) {
    (void)fclose(file);
  }
  const char *names[] = {"bytes", "lengths", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  add_bytes(result, 0, all, last ? before_latest : length);
  add_copy(result, 1, lengths, found);
  UNPROTECT(1);
  return result;
}

SEXP adiht_sample_lines(SEXP args) { return run(sample_lines, args); }

#ifndef _WIN32
/* On macOS, fsync() leaves the data in the drive's cache. Not every file system
 * there offers the full flush. */
static bool reaches_disk(int file) {
#ifdef F_FULLFSYNC
  if (fcntl(file, F_FULLFSYNC) == 0) {
    return true;
  }
#endif
  return fsync(file) == 0;
}
#endif

/* Waits for a file to reach the disk, so that a power cut after it is renamed
 * cannot leave it empty. Returns whether that went well. */
SEXP adiht_flush(SEXP path) {
  bool flushed = true;
#ifndef _WIN32
  const int file = open(Rf_translateChar(STRING_ELT(path, 0)), O_RDWR);
  flushed = file >= 0 && reaches_disk(file);
  flushed = file >= 0 && close(file) == 0 && flushed;
#else
  (void)path;
#endif
  return Rf_ScalarLogical(flushed);
}
