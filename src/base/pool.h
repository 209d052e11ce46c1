/* Memory. A pool owns many arrays and frees them together; a zeroed pool is empty. */
#ifndef BFRAG_BASE_POOL_H
#define BFRAG_BASE_POOL_H

#include <gmp.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct bf_pool_entry *last;
    bool failed; /* some request returned NULL, so one test covers several requests */
} bf_pool;

/* Each returns zeroed elements, or NULL. */
void *bf_pool_array(bf_pool *pool, size_t count, size_t size);
mpz_t *bf_pool_integers(bf_pool *pool, size_t count);
mpq_t *bf_pool_rationals(bf_pool *pool, size_t count);
char *bf_pool_text(bf_pool *pool, const char *text);

/* Has `release` called on the object when the pool is cleared, or at once if this fails. */
bool bf_pool_adopt(bf_pool *pool, void *object, void (*release)(void *));

void bf_pool_clear(bf_pool *pool);

#define BF_POOL_NEW(pool, type, count) ((type *)bf_pool_array(pool, count, sizeof(type)))

/* Makes room for `needed` elements in the malloc'ed array whose pointer is at `array_address`. */
bool bf_grow(void *array_address, size_t *capacity, size_t needed, size_t size);

#define BF_RESERVE(array, capacity, needed)                                                        \
    (((array) != NULL && (needed) <= (capacity)) ||                                                \
     (bf_grow(&(array), &(capacity), needed, sizeof *(array)) && (array) != NULL))

#endif
