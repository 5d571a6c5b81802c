/* Entry points for reading regular lines. A handle is an external pointer to a
 * Session. It protects the strings in the dictionaries, as a pairlist of
 * blocks; its tag has the spellings of missing values. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "glue.h"
#include "lookup.h"
#include "reader.h"
#include "threads.h"

/* A dictionary leads from a label's key to its string. It has only plain ones,
 * which need no cleaning and are not missing; `odd` has the others. */
typedef struct {
  Lookup plain, odd;
} Dictionary;

typedef struct {
  Reader *reader;
  int columns;
  Dictionary *dictionaries;
  size_t strings, bytes; /* in all of them */
} Session;

/* Dictionaries only save time. They are emptied when their strings take so many
 * bytes, or a column of identifiers would fill the memory. */
enum { BLOCK = 4096, MOST_BYTES = 1 << 27, BYTES_OF_STRING = 96 };

static void forget_strings(SEXP handle, Session *session) {
  for (int k = 0; k < session->columns; k++) {
    lookup_clear(&session->dictionaries[k].plain);
    lookup_clear(&session->dictionaries[k].odd);
  }
  session->strings = session->bytes = 0;
  R_SetExternalPtrProtected(handle, R_NilValue);
}

static void close_handle(SEXP handle) {
  Session *const session = R_ExternalPtrAddr(handle);
  R_ClearExternalPtr(handle);
  if (session) {
    if (session->reader && reader_is_ours(session->reader)) {
      reader_close(session->reader);
    }
    forget_strings(handle, session);
    free(session->dictionaries);
    free(session);
  }
}

/* NULL if it is closed, or is another process's. */
static Session *session_of(SEXP args) {
  Session *const session =
      R_ExternalPtrAddr(typed_element(args, "handle", EXTPTRSXP, ANY_LENGTH));
  return session && reader_is_ours(session->reader) ? session : NULL;
}

static unsigned char byte_of(SEXP args, const char *name) {
  return RAW(typed_element(args, name, RAWSXP, 1))[0];
}

static Layout as_layout(Context *ctx, SEXP args) {
  const int width = (int)number(args, "width");
  const Columns fields = as_columns(ctx, args, "fields", width);
  const int *const kinds =
      INTEGER(typed_element(args, "kinds", INTSXP, fields.count));
  SEXP header = typed_element(args, "header", RAWSXP, ANY_LENGTH);
  const Layout layout = {
      .width = width,
      .columns = fields.count,
      .field = NEW(ctx, int, fields.count),
      .kind = NEW(ctx, Kind, fields.count),
      .header = RAW(header),
      .header_length = (size_t)XLENGTH(header),
      .separator = byte_of(args, "separator"),
      .notation = {byte_of(args, "dec"), flag(args, "divides")},
      .whole_only = flag(args, "whole_only"),
      .ascii_only = flag(args, "ascii_only"),
      .has_missing = flag(args, "has_missing")};
  for (int k = 0; k < fields.count; k++) {
    layout.field[k] = fields.index[k];
    layout.kind[k] = (Kind)(kinds[k] - 1);
  }
  return layout;
}

/* A handle, or NULL. Without `args$path`, the bytes must be fed. */
static SEXP open_reader(Context *ctx, SEXP args) {
  const Layout layout = as_layout(ctx, args);
  SEXP path = element(args, "path");
  const char *const name =
      Rf_isString(path) ? Rf_translateChar(STRING_ELT(path, 0)) : NULL;
  const double offset = number(args, "offset");
  const size_t chunk_bytes = (size_t)number(args, "chunk_bytes");
  const int threads = threads_allowed((int)number(args, "threads"));
  SEXP handle = PROTECT(R_MakeExternalPtr(
      NULL, typed_element(args, "na", STRSXP, ANY_LENGTH), R_NilValue));
  R_RegisterCFinalizerEx(handle, close_handle, TRUE);
  Session *const session = calloc(1, sizeof(Session));
  R_SetExternalPtrAddr(handle, session);
  if (session && (session->dictionaries = calloc((size_t)layout.columns,
                                                 sizeof(Dictionary))) != NULL) {
    session->columns = layout.columns;
    session->reader = reader_open(&layout, name, offset, chunk_bytes, threads);
  }
  UNPROTECT(1);
  return session && session->reader ? handle : R_NilValue;
}

SEXP adiht_reader_open(SEXP args) { return run(open_reader, args); }

SEXP adiht_reader_feed(SEXP args) {
  const Session *const session = session_of(args);
  SEXP bytes = typed_element(args, "bytes", RAWSXP, ANY_LENGTH);
  const size_t length = (size_t)XLENGTH(bytes);
  if (session && !reader_feed(session->reader, RAW(bytes), length,
                              flag(args, "complete"))) {
    stop_allocation(length);
  }
  return R_NilValue;
}

/* With `args$rest`, gives back the bytes that have not been used. */
SEXP adiht_reader_close(SEXP args) {
  const Session *const session = session_of(args);
  SEXP rest = R_NilValue;
  if (session && flag(args, "rest")) {
    rest =
        Rf_allocVector(RAWSXP, (R_xlen_t)reader_unused(session->reader, NULL));
    reader_unused(session->reader, RAW(rest));
  }
  close_handle(element(args, "handle"));
  return rest;
}

/* The part of a batch that is in one chunk, and the rows `done` before it. */
typedef struct {
  const Chunk *chunk;
  int row, count, done;
} Part;

static Part part_from(const Chunk *chunk, int row, int done, Batch batch) {
  return (Part){chunk, row, min_int(chunk->rows - row, batch.rows - done),
                done};
}

static Part first_part(Batch batch) {
  return part_from(batch.chunk, batch.row, 0, batch);
}

/* The link from a batch's last chunk is not read: it may be changing. */
static Part next_part(Part part, Batch batch) {
  const int done = part.done + part.count;
  return done < batch.rows ? part_from(part.chunk->next, 0, done, batch)
                           : (Part){0};
}

static ptrdiff_t start_of(Part part, int column) {
  return (ptrdiff_t)column * part.chunk->stride + part.row;
}

static const Cell *cells_of(Part part, int column) {
  return (const Cell *)part.chunk->cells.data + start_of(part, column);
}

static const unsigned char *contents_of(Part part, int column) {
  return (const unsigned char *)part.chunk->contents.data +
         start_of(part, column);
}

static unsigned joined_contents(Batch batch, int column) {
  unsigned char all = 0;
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    const unsigned char *const contents = contents_of(part, column);
    OMP(omp simd reduction(| : all))
    for (int i = 0; i < part.count; i++) {
      all |= contents[i];
    }
  }
  return all;
}

static bool has_value(Batch batch, int column) {
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    for (int i = 0; i < part.count; i++) {
      if (contents_of(part, column)[i] != ABSENT) {
        return true;
      }
    }
  }
  return false;
}

/* Whole numbers are integers, as from fread(). `all` joins their Contents. */
static SEXP number_column(Batch batch, int column, Kind kind, unsigned all) {
  const SEXPTYPE whole = kind == LOGICALS ? LGLSXP : INTSXP;
  SEXP x = Rf_allocVector(all & REAL_NUMBER ? REALSXP : whole, batch.rows);
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    const Cell *const cells = cells_of(part, column);
    const unsigned char *const contents = contents_of(part, column);
    if (all & REAL_NUMBER) {
      double *const to = REAL(x) + part.done;
      memcpy(to, cells, (size_t)part.count * sizeof(double));
      for (int i = 0; (all & ABSENT) && i < part.count; i++) {
        to[i] = contents[i] == ABSENT ? NA_REAL : to[i];
      }
    } else {
      int *const to = (kind == LOGICALS ? LOGICAL(x) : INTEGER(x)) + part.done;
      OMP(omp simd)
      for (int i = 0; i < part.count; i++) {
        to[i] = (int)cells[i].number;
      }
      for (int i = 0; (all & ABSENT) && i < part.count; i++) {
        to[i] = contents[i] == ABSENT ? NA_INTEGER : to[i];
      }
    }
  }
  return x;
}

static bool is_plain(SEXP string, SEXP na) {
  for (int k = 0; k < Rf_length(na); k++) {
    if (STRING_ELT(na, k) == string) {
      return false;
    }
  }
  return !is_odd_string(CHAR(string));
}

/* Makes a label's string, and enters it. It replaces one with the same hash. */
static SEXP new_string(SEXP handle, Dictionary *dictionary, uint64_t key,
                       const char *label, uint32_t length) {
  Session *const session = R_ExternalPtrAddr(handle);
  if (session->strings % BLOCK == 0) {
    SEXP block = PROTECT(Rf_allocVector(STRSXP, BLOCK));
    R_SetExternalPtrProtected(handle,
                              Rf_cons(block, R_ExternalPtrProtected(handle)));
    UNPROTECT(1);
  }
  SEXP string = Rf_mkCharLenCE(label, (int)length, CE_UTF8);
  SET_STRING_ELT(CAR(R_ExternalPtrProtected(handle)),
                 (R_xlen_t)(session->strings++ % BLOCK), string);
  session->bytes += BYTES_OF_STRING + length;
  Lookup *const table = is_plain(string, R_ExternalPtrTag(handle))
                            ? &dictionary->plain
                            : &dictionary->odd;
  if (lookup_reserve(table)) {
    *lookup_find(table, key) = (Slot){key, {.object = string}};
    table->count++;
  }
  return string;
}

/* A label's string, or NULL. */
static inline SEXP string_in(const Lookup *table, uint64_t key,
                             const char *text, const Span *span) {
  SEXP string = lookup_find(table, key)->value.object;
  const bool other =
      string && (key & HASHED) &&
      ((uint32_t)LENGTH(string) != span->length ||
       memcmp(CHAR(string), text + span->start, span->length) != 0);
  return other ? NULL : string;
}

/* `rank` counts the columns of labels before this one. Clears `plain` if any
 * label is odd. */
static SEXP label_column(SEXP handle, Batch batch, int column, int rank,
                         int *plain) {
  const Session *const session = R_ExternalPtrAddr(handle);
  Dictionary *const own = &session->dictionaries[column];
  if (!lookup_reserve(&own->plain) || !lookup_reserve(&own->odd)) {
    stop_allocation((own->plain.size + own->odd.size) * sizeof(Slot));
  }
  SEXP x = PROTECT(Rf_allocVector(STRSXP, batch.rows));
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    const char *const text = part.chunk->text.data;
    const Cell *const cells = cells_of(part, column);
    const Span *const spans =
        (const Span *)part.chunk->spans.data + start_of(part, rank);
    for (int i = 0; i < part.count; i++) {
      if (i + LOOK_AHEAD < part.count) {
        __builtin_prefetch(lookup_home(&own->plain, cells[i + LOOK_AHEAD].key));
        __builtin_prefetch(
            lookup_home(&own->plain, cells[i + LOOK_AHEAD / 2].key)
                ->value.object);
      }
      const uint64_t key = cells[i].key;
      SEXP string =
          key ? string_in(&own->plain, key, text, &spans[i]) : NA_STRING;
      if (string == NULL) {
        string = string_in(&own->odd, key, text, &spans[i]);
        string = string ? string
                        : new_string(handle, own, key, text + spans[i].start,
                                     spans[i].length);
        *plain &= string_in(&own->plain, key, text, &spans[i]) != NULL;
      }
      SET_STRING_ELT(x, part.done + i, string);
    }
  }
  UNPROTECT(1);
  return x;
}

/* The lines that each row takes, or NULL if none can have more than one. */
static SEXP row_heights(Batch batch) {
  bool folded = false;
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    folded |= part.chunk->folded;
  }
  if (!folded) {
    return R_NilValue;
  }
  SEXP heights = Rf_allocVector(INTSXP, batch.rows);
  for (Part part = first_part(batch); part.chunk;
       part = next_part(part, batch)) {
    for (int i = 0; i < part.count; i++) {
      INTEGER(heights)[part.done + i] = chunk_height(part.chunk, part.row + i);
    }
  }
  return heights;
}

static void add_columns_of(SEXP result, SEXP handle, Batch batch) {
  Session *const session = R_ExternalPtrAddr(handle);
  const Layout *const layout = reader_layout(session->reader);
  if (session->bytes > MOST_BYTES) {
    forget_strings(handle, session);
  }
  SEXP columns =
      SET_VECTOR_ELT(result, 1, Rf_allocVector(VECSXP, layout->columns));
  int *const plain = LOGICAL(
      SET_VECTOR_ELT(result, 2, Rf_allocVector(LGLSXP, layout->columns)));
  int *const gaps = LOGICAL(
      SET_VECTOR_ELT(result, 6, Rf_allocVector(LGLSXP, layout->columns)));
  for (int k = 0, rank = 0; k < layout->columns; k++) {
    const unsigned all = joined_contents(batch, k);
    gaps[k] = (all & ABSENT) != 0;
    plain[k] = !gaps[k] || has_value(batch, k);
    SET_VECTOR_ELT(columns, k,
                   layout->kind[k] == LABELS
                       ? label_column(handle, batch, k, rank++, &plain[k])
                       : number_column(batch, k, layout->kind[k], all));
  }
  SET_VECTOR_ELT(result, 3, Rf_ScalarReal((double)batch.bytes));
  SET_VECTOR_ELT(result, 4, row_heights(batch));
}

/* The `progress` towards `args$rows` rows, as in reader_gather(). If they are
 * ready: their `columns`; which of those are `plain`, with some values and none
 * to clean; which have `gaps`; the `bytes` that they took; and any `heights`.
 * Near the end: the `last` line. */
SEXP adiht_reader_take(SEXP args) {
  static const char *const words[] = {"ready", "working", "hungry", "near end",
                                      "refused"};
  const Session *const session = session_of(args);
  const int rows = (int)fmin(number(args, "rows"), INT_MAX);
  const size_t margin = (size_t)number(args, "margin");
  Batch batch = {0};
  Progress progress = session ? WORKING : REFUSED;
  while (progress == WORKING) {
    R_CheckUserInterrupt();
    progress = reader_gather(session->reader, rows, margin, &batch);
  }
  const char *names[] = {"progress", "columns", "plain", "bytes",
                         "heights",  "last",    "gaps",  ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, names));
  SET_VECTOR_ELT(result, 0, Rf_mkString(words[progress]));
  if (progress == READY) {
    add_columns_of(result, element(args, "handle"), batch);
    reader_advance(session->reader, batch);
  } else if (progress == NEAR_END) {
    size_t length = 0;
    const unsigned char *const line =
        reader_last_line(session->reader, &length);
    add_bytes(result, 5, line, length);
  }
  UNPROTECT(1);
  return result;
}
