/* A hash table from keys that are not 0 to values, by linear probing. It is
 * at most half full. */
#ifndef ADIHT_LOOKUP_H
#define ADIHT_LOOKUP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
  uint64_t key;
  union {
    void *object;
    int position;
  } value;
} Slot;

/* All zeros is an empty one, which needs room before any search. */
typedef struct {
  Slot *slots;
  size_t size, count; /* the size is a power of two */
} Lookup;

/* Makes room for one more key. Returns false if there is no memory. */
bool lookup_reserve(Lookup *table);

void lookup_clear(Lookup *table);

static inline Slot *lookup_home(const Lookup *table, uint64_t key) {
  const uint64_t mixed = (key ^ key >> 29) * 0x9e3779b97f4a7c15;
  return table->slots + ((mixed >> 32) & (table->size - 1));
}

/* The slot with a key, or the empty one where it belongs. */
static inline Slot *lookup_find(const Lookup *table, uint64_t key) {
  Slot *slot = lookup_home(table, key);
  while (slot->key != key && slot->key != 0) {
    slot = slot + 1 == table->slots + table->size ? table->slots : slot + 1;
  }
  return slot;
}

/* How many keys ahead to fetch a slot into the cache. */
enum { LOOK_AHEAD = 16 };

#endif
