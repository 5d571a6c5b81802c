#include "iso8601.h"

enum { DATE_BYTES = 10, TIME_BYTES = 19 };

/* Above 9999 unless both bytes are digits. */
static int two_digits(const unsigned char *at) {
  return is_digit(at[0]) && is_digit(at[1]) ? 10 * (at[0] - '0') + at[1] - '0'
                                            : 10000;
}

/* Years are counted from March, so that a leap day is the last of its year. */
static int days_until(int year, int month) {
  enum { BEFORE_1970 = 719468 };
  const int years = year - (month < 3);
  const int months = (month + 9) % 12;
  return 365 * years + years / 4 - years / 100 + years / 400 +
         (153 * months + 2) / 5 - BEFORE_1970;
}

Content iso8601_date(const unsigned char *at, const unsigned char *end,
                     double *days) {
  if (end - at != DATE_BYTES || at[4] != '-' || at[7] != '-') {
    return IRREGULAR;
  }
  const int year = 100 * two_digits(at) + two_digits(at + 2);
  const int month = two_digits(at + 5);
  const int day = two_digits(at + 8);
  if (year < 1 || year > 9999 || month < 1 || month > 12 || day < 1) {
    return IRREGULAR;
  }
  const int date = days_until(year, month) + day - 1;
  *days = date;
  return day <= 28 || date < days_until(year + month / 12, month % 12 + 1)
             ? WHOLE
             : IRREGULAR;
}

Content iso8601_time(const unsigned char *at, const unsigned char *end,
                     Notation notation, double *seconds) {
  end -= end - at > TIME_BYTES && end[-1] == 'Z';
  if (end - at < TIME_BYTES || (at[10] != 'T' && at[10] != ' ') ||
      at[13] != ':' || at[16] != ':') {
    return IRREGULAR;
  }
  const int hour = two_digits(at + 11);
  const int minute = two_digits(at + 14);
  double days = 0;
  double second = 0;
  const unsigned found = iso8601_date(at, at + DATE_BYTES, &days) |
                         decimal_read(at + 17, end, notation, &second);
  *seconds = 86400 * days + 3600 * hour + 60 * minute + second;
  return (found & IRREGULAR) || hour > 23 || minute > 59 || second >= 60 ||
                 two_digits(at + 17) > 59
             ? IRREGULAR
             : REAL_NUMBER;
}
