/* Advice to the operating system on a large matrix, where it takes any. */
#ifndef ADIHT_PAGES_H
#define ADIHT_PAGES_H

#include <stddef.h>

/* Asks for huge pages, which spare the address cache when Hess is read across
 * its rows. */
void pages_enlarge(void *start, size_t bytes);

/* Fills it with zeros that take neither time nor memory until written. */
void pages_clear(void *start, size_t bytes);

#endif
