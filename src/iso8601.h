/* Dates and times in their commonest ISO 8601 forms, as R counts them from the
 * start of 1970. Any other form is IRREGULAR. */
#ifndef ADIHT_ISO8601_H
#define ADIHT_ISO8601_H

#include "decimal.h"

/* 2024-01-31, in days. */
Content iso8601_date(const unsigned char *at, const unsigned char *end,
                     double *days);

/* 2024-01-31T23:59:59.5Z, in seconds of UTC. The T may be a space, and the
 * fraction and the Z may be left out. The text is as for decimal_read(). */
Content iso8601_time(const unsigned char *at, const unsigned char *end,
                     Notation notation, double *seconds);

#endif
