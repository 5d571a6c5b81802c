/* Decimal numbers, to the bits that data.table::fread() gives: the first 18
 * significant digits as an integer, scaled by a power of ten in long double.
 * About one in two thousand is then one unit in the last place from the nearest
 * double. But a value must not depend on which of the two has read it. */
#ifndef ADIHT_DECIMAL_H
#define ADIHT_DECIMAL_H

#include <stdbool.h>
#include <stdint.h>

enum { LARGEST_POWER = 300 };

typedef struct {
  unsigned char mark; /* of decimals */
  bool divides;       /* by 10^k, where some versions multiply by 10^-k */
} Notation;

/* What a cell has. These are bits, so that those of a column can be joined. */
typedef enum { WHOLE = 0, REAL_NUMBER = 1, ABSENT = 2, IRREGULAR = 4 } Content;

/* Call once, when the library is loaded. */
void decimal_init(void);

/* WHOLE is for digits alone, that fit an int. Eight bytes past `end` must be
 * readable, and the one at `end` must not be part of a number. */
Content decimal_read(const unsigned char *at, const unsigned char *end,
                     Notation notation, double *value);

static inline bool is_digit(unsigned char byte) {
  return byte >= '0' && byte <= '9';
}

/* The first is the lowest. Compilers make one load of this. */
static inline uint64_t eight_bytes(const unsigned char *at) {
  return (uint64_t)at[0] | (uint64_t)at[1] << 8 | (uint64_t)at[2] << 16 |
         (uint64_t)at[3] << 24 | (uint64_t)at[4] << 32 | (uint64_t)at[5] << 40 |
         (uint64_t)at[6] << 48 | (uint64_t)at[7] << 56;
}

#endif
