#include "lookup.h"

#include <stdlib.h>

bool lookup_reserve(Lookup *table) {
  /* A small table is kept sparser, since a second probe is a missed branch. */
  enum { LEAST = 64, SMALL = 1 << 13 };
  if ((table->size < SMALL ? 8 : 2) * table->count < table->size) {
    return true;
  }
  const size_t size = table->size > 0 ? 2 * table->size : LEAST;
  const Lookup larger = {calloc(size, sizeof(Slot)), size, table->count};
  if (larger.slots == NULL) {
    return false;
  }
  for (size_t k = 0; k < table->size; k++) {
    if (table->slots[k].key != 0) {
      *lookup_find(&larger, table->slots[k].key) = table->slots[k];
    }
  }
  free(table->slots);
  *table = larger;
  return true;
}

void lookup_clear(Lookup *table) {
  free(table->slots);
  *table = (Lookup){0};
}
