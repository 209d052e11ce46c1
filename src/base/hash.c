#include "base/hash.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_SIZE = 256 }; /* a power of two; 4 KB, so small tables seldom grow */

bool bf_hash_grow(bf_hash *table)
{
    const size_t size = table->entries == NULL ? FIRST_SIZE : 2 * (table->mask + 1);
    bf_hash larger = {malloc(size * sizeof(bf_hash_entry)), size - 1, table->count};
    if (larger.entries == NULL) {
        return false;
    }
    memset(larger.entries, 0xFF, size * sizeof(bf_hash_entry));
    for (size_t old = 0; table->entries != NULL && old <= table->mask; old++) {
        if (table->entries[old].value != BF_ABSENT) {
            size_t i = bf_hash_home(&larger, table->entries[old].key);
            while (larger.entries[i].value != BF_ABSENT) {
                i = (i + 1) & larger.mask;
            }
            larger.entries[i] = table->entries[old];
        }
    }
    free(table->entries);
    *table = larger;
    return true;
}

void bf_hash_clear(bf_hash *table)
{
    free(table->entries);
    *table = (bf_hash){0};
}
