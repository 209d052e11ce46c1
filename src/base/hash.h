/* A hash table from 64-bit keys to 64-bit values, by linear probing. A zeroed table is empty. */
#ifndef BFRAG_BASE_HASH_H
#define BFRAG_BASE_HASH_H

#include <stdbool.h>
#include <stddef.h>

#include "base/integer.h"

#define BF_ABSENT UINT64_MAX

typedef struct {
    uint64_t key;
    uint64_t value; /* BF_ABSENT in an empty entry */
} bf_hash_entry;

typedef struct {
    bf_hash_entry *entries;
    size_t mask;
    size_t count;
} bf_hash;

bool bf_hash_grow(bf_hash *table);
void bf_hash_clear(bf_hash *table);

static inline size_t bf_hash_home(const bf_hash *table, uint64_t key)
{
    const bf_uint128 product = (bf_uint128)key * UINT64_C(0x9E3779B97F4A7C15);
    return ((uint64_t)(product >> 64) ^ (uint64_t)product >> 29) & table->mask;
}

/* The key's entry, or the empty one where it would go. NULL means no memory. */
static inline bf_hash_entry *bf_hash_find(bf_hash *table, uint64_t key)
{
    if (table->count >= table->mask / 4 && !bf_hash_grow(table)) {
        return NULL;
    }
    size_t i = bf_hash_home(table, key);
    while (table->entries[i].key != key && table->entries[i].value != BF_ABSENT) {
        i = (i + 1) & table->mask;
    }
    return &table->entries[i];
}

/* `entry` is what bf_hash_find last gave for the key. */
static inline void bf_hash_set(bf_hash *table, bf_hash_entry *entry, uint64_t key, uint64_t value)
{
    table->count += entry->value == BF_ABSENT;
    *entry = (bf_hash_entry){key, value};
}

static inline void bf_hash_remove(bf_hash *table, bf_hash_entry *entry)
{
    size_t gap = (size_t)(entry - table->entries);
    for (size_t i = (gap + 1) & table->mask; table->entries[i].value != BF_ABSENT;
         i = (i + 1) & table->mask) {
        const size_t home = bf_hash_home(table, table->entries[i].key);
        if (((i - home) & table->mask) >= ((i - gap) & table->mask)) {
            table->entries[gap] = table->entries[i];
            gap = i;
        }
    }
    table->entries[gap].value = BF_ABSENT;
    table->count--;
}

#endif
