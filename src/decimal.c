#include "decimal.h"

#include <limits.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 15, MOST_DIGITS = 18 };

static long double powers[2 * LARGEST_POWER + 1];

void decimal_init(void) {
  for (int k = -LARGEST_POWER; k <= LARGEST_POWER; k++) {
    char written[16];
    (void)snprintf(written, sizeof written, "1e%d", k);
    powers[k + LARGEST_POWER] = strtold(written, NULL);
  }
}

static double scaled(uint64_t digits, ptrdiff_t power, Notation notation) {
  const long double whole = (long double)(int64_t)digits;
  return (double)(notation.divides && power < 0
                      ? whole / powers[LARGEST_POWER - power]
                      : whole * powers[LARGEST_POWER + power]);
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
