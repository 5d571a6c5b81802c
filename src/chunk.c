/* The ends of all fields are found first, 64 bytes at a time, from masks with a
 * bit for each byte. So a column that is not read costs next to nothing. */
#include "chunk.h"

#include <stdlib.h>
#include <string.h>

#include "iso8601.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { STEP = 64 };

bool buffer_reserve(Buffer *buffer, size_t bytes) {
  if (bytes > buffer->room) {
    void *const data = realloc(buffer->data, bytes + bytes / 8);
    if (data == NULL) {
      return false;
    }
    *buffer = (Buffer){data, bytes + bytes / 8};
  }
  return true;
}

#ifdef __SSE2__
static inline uint64_t sixteen(const unsigned char *at, unsigned char byte) {
  const __m128i bytes = _mm_loadu_si128((const __m128i *)(const void *)at);
  return (uint64_t)_mm_movemask_epi8(
      _mm_cmpeq_epi8(bytes, _mm_set1_epi8((char)byte)));
}
#else
/* The top bit of each byte that matches, gathered by a multiplication. */
static inline uint64_t eight(const unsigned char *at, unsigned char byte) {
  const uint64_t each = 0x0101010101010101;
  const uint64_t low = 0x7f * each;
  const uint64_t other = eight_bytes(at) ^ byte * each;
  return (~(((other & low) + low) | other | low) * 0x0002040810204081) >> 56;
}

static inline uint64_t sixteen(const unsigned char *at, unsigned char byte) {
  return eight(at, byte) | eight(at + 8, byte) << 8;
}
#endif

static inline uint64_t mask_of(const unsigned char *at, unsigned char byte) {
  return sixteen(at, byte) | sixteen(at + 16, byte) << 16 |
         sixteen(at + 32, byte) << 32 | sixteen(at + 48, byte) << 48;
}

size_t whole_lines_length(const unsigned char *text, size_t length) {
  uint64_t quotes = 0;
  size_t at = memchr(text, '"', length) ? 0 : length;
  for (; at + STEP <= length; at += STEP) {
    quotes ^= mask_of(text + at, '"');
  }
  bool inside = __builtin_parityll(quotes);
  for (; at < length; at++) {
    inside ^= text[at] == '"';
  }
  for (; length > 0 && (inside || text[length - 1] != '\n'); length--) {
    inside ^= text[length - 1] == '"';
  }
  return length;
}

/* Each bit becomes the parity of those up to it. */
static uint64_t running_parity(uint64_t bits) {
  for (int shift = 1; shift < STEP; shift *= 2) {
    bits ^= bits << shift;
  }
  return bits;
}

static inline uint32_t *list_bits(uint64_t bits, size_t base, uint32_t *list) {
  for (; bits != 0; bits &= bits - 1) {
    *list++ = (uint32_t)base + (uint32_t)__builtin_ctzll(bits);
  }
  return list;
}

/* The bytes of a character beyond ASCII, or 0 if it is not valid UTF-8. */
static size_t character_length(const unsigned char *at) {
  static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
  const size_t length = *at >= 0xf0 ? 4 : *at >= 0xe0 ? 3 : 2;
  uint32_t code = *at & (0xffU >> length);
  for (size_t k = 1; k < length; k++) {
    if ((at[k] & 0xc0) != 0x80) {
      return 0;
    }
    code = code << 6 | (at[k] & 0x3fU);
  }
  const bool surrogate = code >= 0xd800 && code <= 0xdfff;
  return *at < 0xc0 || code < least[length] || code > 0x10ffff || surrogate
             ? 0
             : length;
}

/* How many bytes at the start are valid text. */
static size_t valid_length(const unsigned char *text, size_t length,
                           bool ascii_only) {
  size_t at = 0;
  while (at < length) {
    const unsigned char *const next = text + at;
    size_t step = 1;
    if (((eight_bytes(next) | eight_bytes(next + 8) | eight_bytes(next + 16) |
          eight_bytes(next + 24)) &
         0x8080808080808080) == 0) {
      step = 32;
    } else if (*next >= 0x80) {
      step = ascii_only ? 0 : character_length(next);
    }
    if (step == 0) {
      return at;
    }
    at += step;
  }
  return length;
}

/* Lists where fields and lines end, up to the first byte that is out of place.
 * Returns the number of lines, and sets that of `fields`. */
static int find_ends(Chunk *chunk, const Layout *layout, uint32_t *ends,
                     size_t *fields) {
  const unsigned char *const text = chunk->text.data;
  const size_t length = valid_length(text, chunk->length, layout->ascii_only);
  uint32_t *const breaks = chunk->breaks.data;
  uint32_t *next_end = ends;
  uint32_t *next_break = breaks;
  /* Of the step before; only the top bit of each matters. */
  uint64_t inside = 0;
  uint64_t edges = ~(uint64_t)0;
  uint64_t closing = 0;
  uint64_t returns = 0;
  uint64_t faults = 0;
  uint64_t folds = 0;
  for (size_t base = 0; base < length && faults == 0; base += STEP) {
    const unsigned char *const at = text + base;
    const uint64_t feeds = mask_of(at, '\n');
    const uint64_t stops = mask_of(at, layout->separator) | feeds;
    const uint64_t quotes = mask_of(at, '"');
    const uint64_t cr = mask_of(at, '\r');
    inside = (quotes ? running_parity(quotes) : 0) ^ (0 - (inside >> 63));
    const uint64_t may_open = (stops | quotes) << 1 | edges >> 63;
    const uint64_t after_closing = (quotes & ~inside) << 1 | closing >> 63;
    faults = mask_of(at, 0) | (quotes & inside & ~may_open) |
             (after_closing & ~(stops | quotes | cr)) |
             ((cr << 1 | returns >> 63) & ~feeds) |
             (length - base < STEP ? ~(uint64_t)0 << (length - base) : 0);
    const uint64_t sound = (faults - 1) & ~faults;
    next_end = list_bits(stops & ~inside & sound, base, next_end);
    next_break = list_bits(feeds & ~inside & sound, base, next_break);
    folds |= feeds & inside;
    edges = stops | quotes;
    closing = quotes & ~inside;
    returns = cr;
  }
  chunk->folded = folds != 0;
  *fields = (size_t)(next_end - ends);
  return (int)(next_break - breaks);
}

size_t chunk_offset(const Chunk *chunk, int row) {
  return row == 0 ? 0 : ((const uint32_t *)chunk->breaks.data)[row - 1] + 1;
}

int chunk_height(const Chunk *chunk, int row) {
  const unsigned char *const text = chunk->text.data;
  const unsigned char *const end = text + chunk_offset(chunk, row + 1);
  const unsigned char *at = text + chunk_offset(chunk, row);
  int height = 0;
  for (; at < end; height++) {
    at = (const unsigned char *)memchr(at, '\n', (size_t)(end - at)) + 1;
  }
  return height;
}

/* Whether a line is blank, or ends as the header does. */
static bool is_passed_over(const unsigned char *at, const unsigned char *end,
                           const Layout *layout) {
  end -= end > at && end[-1] == '\r';
  const size_t length = layout->header_length;
  if (length > 0 && (size_t)(end - at) >= length &&
      *(end - length) == *layout->header &&
      memcmp(end - length, layout->header, length) == 0) {
    return true;
  }
  while (at < end && (*at == layout->separator || *at <= ' ' || *at == '"')) {
    at++;
  }
  return at == end;
}

/* The lines at the start that are rows with all their fields. */
static int whole_rows(Chunk *chunk, const Layout *layout, uint32_t *ends) {
  const unsigned char *const text = chunk->text.data;
  const uint32_t *const breaks = chunk->breaks.data;
  size_t fields = 0;
  const int lines = find_ends(chunk, layout, ends, &fields);
  for (int row = 0; row < lines; row++) {
    const size_t last = (size_t)(row + 1) * (size_t)layout->width - 1;
    if (last >= fields || ends[last] != breaks[row] ||
        is_passed_over(text + chunk_offset(chunk, row), text + breaks[row],
                       layout)) {
      return row;
    }
  }
  return lines;
}

static uint64_t first_bytes(const unsigned char *at, size_t count) {
  return eight_bytes(at) & (((uint64_t)1 << 8 * count) - 1);
}

static uint64_t key_of(const unsigned char *at, size_t length) {
  if (length < 8) {
    return first_bytes(at, length) | (uint64_t)(length + 1) << 56;
  }
  uint64_t hash = length;
  for (size_t k = 0; k < length; k += 8) {
    hash ^= eight_bytes(at + (k + 8 < length ? k : length - 8));
    hash *= 0x9e3779b97f4a7c15;
    hash ^= hash >> 32;
  }
  return hash | HASHED;
}

static Content read_logical(const unsigned char *at, size_t length,
                            double *value) {
  static const char *const words[] = {"FALSE", "TRUE",  "False",
                                      "True",  "false", "true"};
  for (int k = length == 4; k < 6 && (length == 4 || length == 5); k += 2) {
    if (memcmp(at, words[k], length) == 0) {
      *value = k % 2;
      return WHOLE;
    }
  }
  return IRREGULAR;
}

static inline bool is_missing(const unsigned char *at, size_t length) {
  return length == 0 || (at[0] == 'N' && at[1] == 'A' && length == 2);
}

/* Reads one column, and returns the number of its cells that are regular.
 * `ends[-1]` is just before the text, modulo 2^32. */
static int read_column(const Chunk *chunk, const Layout *layout, int column,
                       const uint32_t *ends, Span *spans) {
  const unsigned char *const text = chunk->text.data;
  const ptrdiff_t first = (ptrdiff_t)column * chunk->stride;
  Cell *const cells = (Cell *)chunk->cells.data + first;
  unsigned char *const contents = (unsigned char *)chunk->contents.data + first;
  const Kind kind = layout->kind[column];
  const Notation notation = layout->notation;
  const unsigned refused =
      IRREGULAR | (layout->whole_only && kind == NUMBERS ? REAL_NUMBER : 0) |
      (layout->has_missing ? 0 : ABSENT);
  const bool last = layout->field[column] == layout->width - 1;
  const ptrdiff_t width = layout->width;
  const int rows = chunk->rows;
  for (int row = 0; row < rows; row++) {
    const uint32_t *const own = ends + row * width + layout->field[column];
    const unsigned char *at = text + (uint32_t)(own[-1] + 1);
    const unsigned char *end = text + own[0];
    end -= last && end[-1] == '\r';
    const bool quoted = *at == '"';
    at += quoted;
    end -= quoted;
    const size_t length = (size_t)(end - at);
    Content content = WHOLE;
    cells[row].key = 0;
    if (!quoted && is_missing(at, length)) {
      content = ABSENT;
    } else if (kind == NUMBERS) {
      content = decimal_read(at, end, notation, &cells[row].number);
    } else if (kind == LABELS) {
      cells[row].key = key_of(at, length);
      spans[row] = (Span){(uint32_t)(at - text), (uint32_t)length};
    } else if (kind == LOGICALS) {
      content = read_logical(at, length, &cells[row].number);
    } else if (kind == DATES) {
      content = iso8601_date(at, end, &cells[row].number);
    } else {
      content = iso8601_time(at, end, notation, &cells[row].number);
    }
    if (content & refused) {
      return row;
    }
    contents[row] = (unsigned char)content;
  }
  return rows;
}

static bool reserve_cells(Chunk *chunk, const Layout *layout) {
  size_t labels = 0;
  for (int column = 0; column < layout->columns; column++) {
    labels += layout->kind[column] == LABELS;
  }
  const size_t rows = (size_t)chunk->stride;
  const size_t cells = rows * (size_t)layout->columns;
  return buffer_reserve(&chunk->cells, cells * sizeof(Cell)) &&
         buffer_reserve(&chunk->contents, cells) &&
         buffer_reserve(&chunk->spans, (rows * labels + 1) * sizeof(Span));
}

void chunk_parse(Chunk *chunk, const Layout *layout, Buffer *scratch) {
  /* Any byte may end a line. Pages that are never touched cost nothing. */
  const size_t most = (chunk->length + 1) * sizeof(uint32_t);
  chunk->rows = 0;
  chunk->regular = false;
  if (!buffer_reserve(scratch, most) || !buffer_reserve(&chunk->breaks, most)) {
    return;
  }
  memset((unsigned char *)chunk->text.data + chunk->length, 0, CHUNK_PADDING);
  uint32_t *const ends = (uint32_t *)scratch->data + 1;
  ends[-1] = UINT32_MAX;
  chunk->stride = whole_rows(chunk, layout, ends);
  if (chunk->stride == 0 || !reserve_cells(chunk, layout)) {
    return;
  }
  chunk->rows = chunk->stride;
  Span *spans = chunk->spans.data;
  for (int column = 0; column < layout->columns; column++) {
    chunk->rows = read_column(chunk, layout, column, ends, spans);
    spans += layout->kind[column] == LABELS ? chunk->stride : 0;
  }
  chunk->regular = chunk_offset(chunk, chunk->rows) == chunk->length;
}

void chunk_free(Chunk *chunk) {
  free(chunk->text.data);
  free(chunk->cells.data);
  free(chunk->contents.data);
  free(chunk->spans.data);
  free(chunk->breaks.data);
  free(chunk);
}
