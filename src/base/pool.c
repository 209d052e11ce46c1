#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct bf_pool_entry {
    struct bf_pool_entry *previous;
    size_t integers; /* elements to clear, if they are GMP's */
    size_t rationals;
    void (*release)(void *);
    void *adopted;
    max_align_t data[];
};

void *bf_pool_array(bf_pool *pool, size_t count, size_t size)
{
    struct bf_pool_entry *entry = NULL;
    if (count < SIZE_MAX / 2 / size) {
        entry = calloc(1, sizeof *entry + count * size);
    }
    if (entry == NULL) {
        pool->failed = true;
        return NULL;
    }
    entry->previous = pool->last;
    pool->last = entry;
    return entry->data;
}

mpz_t *bf_pool_integers(bf_pool *pool, size_t count)
{
    mpz_t *integers = BF_POOL_NEW(pool, mpz_t, count);
    for (size_t i = 0; integers != NULL && i < count; i++) {
        mpz_init(integers[i]);
        pool->last->integers++;
    }
    return integers;
}

mpq_t *bf_pool_rationals(bf_pool *pool, size_t count)
{
    mpq_t *rationals = BF_POOL_NEW(pool, mpq_t, count);
    for (size_t i = 0; rationals != NULL && i < count; i++) {
        mpq_init(rationals[i]);
        pool->last->rationals++;
    }
    return rationals;
}

char *bf_pool_text(bf_pool *pool, const char *text)
{
    const size_t size = strlen(text) + 1;
    char *copy = BF_POOL_NEW(pool, char, size);
    return copy == NULL ? NULL : memcpy(copy, text, size);
}

bool bf_pool_adopt(bf_pool *pool, void *object, void (*release)(void *))
{
    if (bf_pool_array(pool, 0, 1) == NULL) {
        release(object);
        return false;
    }
    pool->last->release = release;
    pool->last->adopted = object;
    return true;
}

void bf_pool_clear(bf_pool *pool)
{
    while (pool->last != NULL) {
        struct bf_pool_entry *entry = pool->last;
        void *data = entry->data;
        for (size_t i = 0; i < entry->integers; i++) {
            mpz_clear(((mpz_t *)data)[i]);
        }
        for (size_t i = 0; i < entry->rationals; i++) {
            mpq_clear(((mpq_t *)data)[i]);
        }
        if (entry->release != NULL) {
            entry->release(entry->adopted);
        }
        pool->last = entry->previous;
        free(entry);
    }
    pool->failed = false;
}

bool bf_grow(void *array_address, size_t *capacity, size_t needed, size_t size)
{
    if (needed > SIZE_MAX / 4 / size) {
        return false;
    }
    size_t larger = *capacity < 16 ? 16 : *capacity * 2;
    larger = larger < needed ? needed : larger;
    void *array;
    memcpy(&array, array_address, sizeof array);
    void *grown = realloc(array, larger * size);
    if (grown == NULL) {
        return false;
    }
    memcpy(array_address, &grown, sizeof grown);
    *capacity = larger;
    // cppcheck-suppress memleak ; the caller has it, through memcpy
    return true;
}
