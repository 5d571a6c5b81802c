#include "records.h"

#include <string.h>
#include <unistd.h>

#include "threads.h"

static bool is_break(unsigned char byte) {
  return byte == '\n' || byte == '\r';
}

/* From just inside an opening quote to just past the closing one, or NULL. */
static const unsigned char *
past_quotes(const unsigned char *at, const unsigned char *end, double *lines) {
  for (; at < end; at++) {
    *lines += *at == '\n' ? at[-1] != '\r' : *at == '\r';
    if (*at == '"') {
      if (at + 1 == end || at[1] != '"') {
        return at + 1;
      }
      at++; /* a doubled quote */
    }
  }
  return NULL;
}

static bool is_blank(const unsigned char *at, const unsigned char *end,
                     unsigned char separator) {
  const unsigned char end_of_file_mark = 0x1a;
  while (at < end && (*at == separator || *at == ' ' || *at == '\t' ||
                      *at == '"' || *at == end_of_file_mark)) {
    at++;
  }
  return at == end;
}

/* The common case, at the speed of the C library: a line that ends in LF and
 * has no quotes. Returns its end, or NULL. */
static const unsigned char *plain_line(const Text *text, int *fields) {
  enum { LONGEST = 1 << 16 }; /* a file of CRs must not be searched whole */
  const unsigned char *const start = text->next;
  const size_t left = (size_t)(text->end - start);
  const unsigned char *stop =
      memchr(start, '\n', left < LONGEST ? left : LONGEST);
  if (stop == NULL || text->separator == ' ') {
    return NULL;
  }
  stop -= stop > start && stop[-1] == '\r';
  const size_t length = (size_t)(stop - start);
  if (memchr(start, '\r', length) || memchr(start, '"', length)) {
    return NULL;
  }
  int separators = 0;
  OMP(omp simd reduction(+ : separators))
  for (size_t k = 0; k < length; k++) {
    separators += start[k] == text->separator;
  }
  *fields = separators + 1;
  return stop;
}

static const unsigned char *any_line(const Text *text, Record *record,
                                     double *lines) {
  const unsigned char *at = text->next;
  for (record->fields = 1;; record->fields++, at++) {
    while (at < text->end && *at == ' ') {
      at++;
    }
    record->fields -=
        text->separator == ' ' && (at == text->end || is_break(*at));
    if (at < text->end && *at == '"') {
      at = past_quotes(at + 1, text->end, lines);
      if (at == NULL) {
        record->open_quote = true;
        return text->end;
      }
    }
    while (at < text->end && *at != text->separator && !is_break(*at)) {
      at++;
    }
    if (at == text->end || is_break(*at)) {
      return at;
    }
  }
}

bool records_next(Text *text, Record *record) {
  if (text->next == text->end) {
    return false;
  }
  double lines = text->lines;
  *record = (Record){.start = text->next, .line = lines + 1};
  const unsigned char *stop = plain_line(text, &record->fields);
  if (stop == NULL) {
    stop = any_line(text, record, &lines);
  }
  /* What follows may go on with the record, or be the LF after its CR. */
  if (text->end - stop < 2 && !text->complete) {
    return false;
  }
  record->length = (size_t)(stop - record->start);
  record->blank = is_blank(record->start, stop, text->separator);
  const bool both = text->end - stop >= 2 && stop[0] == '\r' && stop[1] == '\n';
  text->next = stop + (stop < text->end) + both;
  text->lines = lines + 1;
  return true;
}

void records_trim(Record *record, unsigned char separator, int fields) {
  while (record->fields > fields && separator != ' ' && !record->open_quote) {
    size_t length = record->length;
    int quotes = 0;
    for (; length > 0 && strchr(" \"", record->start[length - 1]); length--) {
      quotes += record->start[length - 1] == '"';
    }
    if (quotes % 2 || length == 0 || record->start[length - 1] != separator) {
      return;
    }
    record->length = length - 1;
    record->fields--;
  }
}

static const unsigned char *next_break(const unsigned char *at,
                                       const unsigned char *end) {
  const unsigned char *const feed = memchr(at, '\n', (size_t)(end - at));
  end = feed ? feed : end;
  const unsigned char *const cr = memchr(at, '\r', (size_t)(end - at));
  return cr ? cr : end;
}

static bool has_odd_quote(const unsigned char *at, const unsigned char *end) {
  bool odd = false;
  for (; (at = memchr(at, '"', (size_t)(end - at))) != NULL; at++) {
    odd = !odd;
  }
  return odd;
}

Record records_whole_line(const unsigned char *at, size_t length,
                          unsigned char separator) {
  const unsigned char *const end = at + length;
  at = next_break(at, end);
  while (at < end && is_break(*at)) {
    at++;
  }
  const unsigned char *const stop = next_break(at, end);
  Record line = {0};
  if (stop < end && !has_odd_quote(at, stop)) {
    records_next(&(Text){at, stop + 1, true, separator, 0}, &line);
  }
  return line.open_quote ? (Record){0} : line;
}

FILE *open_unbuffered(const char *path) {
  FILE *const file = fopen(path, "rb");
  if (file) {
    (void)setvbuf(file, NULL, _IONBF, 0);
  }
  return file;
}

bool seek_to(FILE *file, double offset) {
#ifdef _WIN32
  return _fseeki64(file, (long long)offset, SEEK_SET) == 0;
#else
  return fseeko(file, (off_t)offset, SEEK_SET) == 0;
#endif
}

size_t read_at(FILE *file, double offset, unsigned char *to, size_t bytes) {
#ifdef _WIN32
  return seek_to(file, offset) ? fread(to, 1, bytes, file) : 0;
#else
  const ssize_t found = pread(fileno(file), to, bytes, (off_t)offset);
  return found > 0 ? (size_t)found : 0;
#endif
}
