/* Finds where the records of a delimited file end, so that it can be handed to
 * a parser in pieces. A quote counts only at the start of a field. */
#ifndef ADIHT_RECORDS_H
#define ADIHT_RECORDS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

typedef struct {
  const unsigned char *next, *end;
  bool complete; /* no more text follows `end` */
  unsigned char separator;
  double lines; /* line breaks before `next` */
} Text;

typedef struct {
  const unsigned char *start;
  size_t length; /* without its line break */
  double line;   /* where it starts, from 1 */
  int fields;    /* a run of spaces is one separator, and none at either end */
  bool blank;    /* nothing but separators, spaces and quotes */
  bool open_quote; /* the text ended inside quotes */
} Record;

/* Reads one record. Returns false, and reads nothing, if no whole one is left.
 * A line ends with LF, CR or both. */
bool records_next(Text *text, Record *record);

/* The first line that starts and ends within some bytes. Its length is zero if
 * there is none, or if it may lie within quotes. */
Record records_whole_line(const unsigned char *at, size_t length,
                          unsigned char separator);

/* Cuts off empty fields at the end, while it has more than `fields`. */
void records_trim(Record *record, unsigned char separator, int fields);

/* For reading only the bytes that are asked for. Returns NULL on failure. */
FILE *open_unbuffered(const char *path);

/* As fread() from an offset, in one call of the system where it can. */
size_t read_at(FILE *file, double offset, unsigned char *to, size_t bytes);

/* As fseek() from the start, in a file of any size. */
bool seek_to(FILE *file, double offset);

#endif
