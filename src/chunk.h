/* From whole lines of delimited text to the values of their cells, as far as
 * the lines are regular. A regular line is valid UTF-8, ends in LF or CRLF, has
 * the header's number of fields, and is neither blank nor the header again. Its
 * quotes enclose whole fields, which may have line breaks of their own. The
 * cells that are read are plain values of their columns' kinds. Any thread may
 * run this. */
#ifndef ADIHT_CHUNK_H
#define ADIHT_CHUNK_H

#include <stddef.h>

#include "decimal.h"

/* In the order of `regular_kinds` in R. */
typedef enum { NUMBERS, LOGICALS, DATES, TIMES, LABELS } Kind;

typedef struct {
  int width, columns; /* the fields of a line, and those that are read */
  int *field;         /* of each column, from 0 */
  Kind *kind;
  unsigned char *header;
  size_t header_length;
  unsigned char separator;
  Notation notation;
  bool whole_only;  /* the decimal mark is not yet known */
  bool ascii_only;  /* other bytes would not be UTF-8 */
  bool has_missing; /* an empty cell and NA are missing */
} Layout;

/* Memory that grows, and is used again. */
typedef struct {
  void *data;
  size_t room;
} Buffer;

/* Keeps the contents. Returns false if there is no memory. */
bool buffer_reserve(Buffer *buffer, size_t bytes);

/* A label has a key, which is never 0. One of up to 7 bytes is its own key;
 * that of a longer one is a hash, with the bit HASHED. */
typedef union {
  double number;
  uint64_t key;
} Cell;

#define HASHED ((uint64_t)1 << 63)

typedef struct {
  uint32_t start, length;
} Span;

/* The bytes that must follow a chunk's text, for chunk_parse() to overwrite. */
enum { CHUNK_PADDING = 128 };

typedef struct Chunk {
  Buffer text;
  size_t length;
  int rows;               /* the regular lines at its start */
  bool regular;           /* they are all of it */
  bool folded;            /* some may have line breaks within quotes */
  int stride;             /* between the columns of the arrays below */
  Buffer cells, contents; /* a Cell, and a Content in a byte */
  Buffer spans;           /* a Span, for the columns of labels only */
  Buffer breaks;          /* a uint32_t for each line: where its LF is */
  bool parsed;
  struct Chunk *next;
} Chunk;

/* How many bytes of some text are whole lines, if those are regular. */
size_t whole_lines_length(const unsigned char *text, size_t length);

/* `scratch` is the calling thread's own. Without memory, no line is regular. */
void chunk_parse(Chunk *chunk, const Layout *layout, Buffer *scratch);

/* Where a row starts in the text; `row` may be one past the last. */
size_t chunk_offset(const Chunk *chunk, int row);

/* A row's line breaks, with the one at its end. */
int chunk_height(const Chunk *chunk, int row);

void chunk_free(Chunk *chunk);

#endif
