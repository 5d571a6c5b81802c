#include "decimal.h"

#include <float.h>
#include <limits.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { EXACT_DIGITS = 15, MOST_DIGITS = 18 };

/* A power of ten. It is about `top` * 2^`exponent`, with the top bit set. */
typedef struct {
  long double value;
  uint64_t top;
  int exponent;
} Power;

static Power powers[2 * LARGEST_POWER + 1];

void decimal_init(void) {
  for (int k = -LARGEST_POWER; k <= LARGEST_POWER; k++) {
    char written[16];
    (void)snprintf(written, sizeof written, "1e%d", k);
    Power *const power = &powers[k + LARGEST_POWER];
    power->value = strtold(written, NULL);
    power->top = (uint64_t)ldexpl(frexpl(power->value, &power->exponent), 64);
    power->exponent -= 64;
  }
}

/* Long doubles are slow. As in the Eisel-Lemire method, the top 64 bits of a
 * product of integers are within a few units of theirs. Both round to the same
 * 53 unless the other 11 are near a half: then this returns false. */
static inline bool scale_quickly(uint64_t digits, const Power *power,
                                 double *value) {
#if defined(__SIZEOF_INT128__) && LDBL_MANT_DIG >= 64
  enum { SPARE = 11, HALF = 1 << (SPARE - 1), DOUBT = 8, BIAS = 1023 + 52 };
  __extension__ typedef unsigned __int128 Product;
  const int zeros = __builtin_clzll(digits | 1);
  uint64_t top = (uint64_t)((Product)(digits << zeros) * power->top >> 64);
  const int shift = top >> 63 == 0;
  top <<= shift;
  const int exponent = power->exponent + 64 - zeros - shift + SPARE + BIAS;
  /* The leading bit adds one to the exponent. */
  const uint64_t bits =
      ((uint64_t)(exponent - 1) << 52) + ((top / HALF + 1) >> 1);
  memcpy(value, &bits, sizeof bits);
  return digits != 0 && (top - HALF + DOUBT) % (1U << SPARE) > DOUBT + DOUBT;
#else
  (void)digits, (void)power, (void)value;
  return false;
#endif
}

static inline double scaled(uint64_t digits, ptrdiff_t power,
                            Notation notation) {
  double value = 0;
  if (scale_quickly(digits, &powers[LARGEST_POWER + power], &value)) {
    return value;
  }
  const long double whole = (long double)(int64_t)digits;
  return (double)(notation.divides && power < 0
                      ? whole / powers[LARGEST_POWER - power].value
                      : whole * powers[LARGEST_POWER + power].value);
}

/* Appends from 1 to 8 digits at once, by adding neighbours in pairs, fours and
 * eights. Returns false if any byte is not a digit. */
static inline bool append(const unsigned char *at, ptrdiff_t count,
                          uint64_t *digits) {
  static const uint64_t tens[] = {1,      10,      100,      1000,     10000,
                                  100000, 1000000, 10000000, 100000000};
  const uint64_t each = 0x0101010101010101;
  const uint64_t ones = (eight_bytes(at) ^ '0' * each) << (64 - 8 * count);
  const uint64_t pairs = (ones * 10 + (ones >> 8)) & 0x00ff00ff00ff00ff;
  const uint64_t fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  *digits = *digits * tens[count] + (uint32_t)(fours * 10000 + (fours >> 32));
  return ((ones | (ones + 6 * each)) & 0xf0 * each) == 0;
}

static bool append_all(const unsigned char *at, const unsigned char *end,
                       uint64_t *digits) {
  bool valid = true;
  for (; end - at > 8; at += 8) {
    valid &= append(at, 8, digits);
  }
  return append(at, end - at, digits) && valid;
}

/* Adds an exponent, such as e-07, to `power`. */
static bool read_exponent(const unsigned char *at, const unsigned char *end,
                          ptrdiff_t *power) {
  if (*at != 'e' && *at != 'E') {
    return false;
  }
  const bool negative = at[1] == '-';
  at += 1 + (negative || at[1] == '+');
  uint64_t size = 0;
  if (end - at < 1 || end - at > 3 || !append(at, end - at, &size)) {
    return false;
  }
  *power += negative ? -(ptrdiff_t)size : (ptrdiff_t)size;
  return true;
}

/* What follows the whole `digits` of a number with an exponent, or with more
 * decimals than count. */
static Content read_long(const unsigned char *at, const unsigned char *end,
                         uint64_t digits, Notation notation, double *value) {
  const uint64_t full = 100000000000000000; /* the least with MOST_DIGITS */
  ptrdiff_t power = 0;
  if (*at == notation.mark && is_digit(at[1])) {
    for (at++; is_digit(*at); at++) {
      if (digits < full) {
        digits = 10 * digits + (uint64_t)(*at - '0');
        power--;
      }
    }
  }
  if ((at < end && !read_exponent(at, end, &power)) || power < -LARGEST_POWER ||
      power > LARGEST_POWER - MOST_DIGITS) {
    return IRREGULAR;
  }
  *value = scaled(digits, power, notation);
  return REAL_NUMBER;
}

Content decimal_read(const unsigned char *at, const unsigned char *end,
                     Notation notation, double *value) {
  static const double signs[] = {1, -1};
  const double sign = signs[*at == '-'];
  at += (*at == '-') | (*at == '+');
  const unsigned char *const first = at;
  uint64_t digits = 0;
  for (; is_digit(*at); at++) {
    digits = 10 * digits + (uint64_t)(*at - '0');
  }
  const bool marked = *at == notation.mark && is_digit(at[1]);
  if (at - first > MOST_DIGITS || (at == first && !marked)) {
    return IRREGULAR;
  }
  if (at == end) {
    if (at - first > EXACT_DIGITS) {
      return IRREGULAR; /* it may be an identifier */
    }
    *value = sign * (double)(int64_t)digits;
    return digits <= INT_MAX ? WHOLE : REAL_NUMBER;
  }
  uint64_t all = digits;
  if (marked && end - first <= MOST_DIGITS + 1 + (digits == 0 && at > first) &&
      append_all(at + 1, end, &all)) {
    *value = sign * scaled(all, at + 1 - end, notation);
    return REAL_NUMBER;
  }
  const Content content = read_long(at, end, digits, notation, value);
  *value *= sign;
  return content;
}
