/*
 * A snapshot is stored as the words of its structures and arrays. Nearly all are small numbers, so
 * each takes only as many bytes as it needs, at seven bits a byte. One function, `carry_snapshot`,
 * visits the parts both to store them and to bring them back, so the two cannot disagree.
 */
#include "snapshot/series.h"

#include <string.h>

#include "base/integer.h"

enum { DIGIT_BITS = 7, MORE = 1 << DIGIT_BITS, WORD = sizeof(uint64_t) };

/* It stores if it has a spool, and otherwise reads back. */
typedef struct {
    bf_spool *spool;
    bf_series_walk *walk;
    bf_error *error;
    bool failed;
} carrier;

static uint64_t carry_word(carrier *via, uint64_t word)
{
    if (via->spool != NULL) {
        uint64_t rest = word;
        do {
            const uint8_t digit = (uint8_t)(rest % MORE + (rest >= MORE ? MORE : 0));
            via->failed = via->failed || !bf_spool_append(via->spool, &digit, via->error);
            rest /= MORE;
        } while (rest != 0);
        return word;
    }
    word = 0;
    for (unsigned shift = 0; !via->failed && shift < 64; shift += DIGIT_BITS) {
        const uint8_t *digit = bf_spool_next(&via->walk->reader);
        via->failed = digit == NULL;
        word |= digit != NULL ? (uint64_t)(*digit % MORE) << shift : 0;
        if (digit != NULL && *digit < MORE) {
            break;
        }
    }
    return word;
}

/* Gives the array, or its copy. A pointer that was read back says only whether it was NULL. */
static void *carry(carrier *via, void *array, size_t bytes)
{
    if (array == NULL || via->failed) {
        return via->spool != NULL ? array : NULL;
    }
    char *data = via->spool != NULL ? array : bf_pool_array(&via->walk->pool, bytes, 1);
    if (data == NULL) {
        via->failed = true;
        (void)BF_NO_MEMORY(via->error);
        return NULL;
    }
    for (size_t at = 0; at < bytes; at += WORD) {
        uint64_t word = 0;
        memcpy(&word, data + at, bf_min(WORD, bytes - at));
        word = carry_word(via, word);
        memcpy(data + at, &word, bf_min(WORD, bytes - at));
    }
    return data;
}

static void carry_text(carrier *via, const char **text)
{
    if (*text != NULL) {
        char *own; /* it lies in a pool, and is constant only to those who read the snapshot */
        memcpy(&own, text, sizeof own);
        *text = carry(via, own, carry_word(via, via->spool != NULL ? strlen(own) + 1 : 0));
    }
}

#define CARRY(via, array, count) ((array) = carry(via, array, (count) * sizeof *(array)))

static void carry_zone(carrier *via, bf_zone *zone, unsigned orders)
{
    carry_text(via, &zone->name);
    CARRY(via, zone->free_blocks, orders);
    CARRY(via, zone->letters, orders);
    CARRY(via, zone->types, zone->type_count);
    for (size_t t = 0; zone->types != NULL && t < zone->type_count; t++) {
        carry_text(via, &zone->types[t].name);
        CARRY(via, zone->types[t].free_blocks, orders);
    }
}

static bf_snapshot *carry_snapshot(carrier *via, bf_snapshot *snapshot)
{
    if (CARRY(via, snapshot, 1) == NULL || via->failed) {
        return NULL;
    }
    const char **texts[] = {&snapshot->time,
                            &snapshot->notes,
                            &snapshot->failed.flags,
                            &snapshot->failed.nodemask,
                            &snapshot->failed.cpuset_nodes,
                            &snapshot->failed.counter};
    for (size_t i = 0; i < BF_COUNT(texts); i++) {
        carry_text(via, texts[i]);
    }
    CARRY(via, snapshot->sizes, snapshot->orders);
    CARRY(via, snapshot->marks, snapshot->mark_count);
    CARRY(via, snapshot->zones, snapshot->zone_count);
    for (size_t z = 0; snapshot->zones != NULL && !via->failed && z < snapshot->zone_count; z++) {
        carry_zone(via, &snapshot->zones[z], snapshot->orders);
    }
    return via->failed ? NULL : snapshot;
}

bool bf_series_add(bf_snapshot_series *series, const bf_snapshot *snapshot, bf_pool *pool,
                   bf_error *error)
{
    series->earlier.record_size = 1;
    carrier via = {.spool = &series->earlier, .error = error};
    if (series->count > 0 && carry_snapshot(&via, &series->last) == NULL) {
        return false;
    }
    bf_pool_clear(&series->pool);
    series->pool = *pool;
    *pool = (bf_pool){0};
    series->last = *snapshot;
    series->count++;
    series->has_pages |= snapshot->pages != NULL;
    series->has_letters |= snapshot->zone_count > 0 && snapshot->zones[0].letters != NULL;
    return true;
}

void bf_series_clear(bf_snapshot_series *series)
{
    bf_pool_clear(&series->pool);
    bf_spool_clear(&series->earlier);
}

bf_series_walk bf_series_begin(const bf_snapshot_series *series, bf_error *error)
{
    return (bf_series_walk){.series = series,
                            .reader = {.spool = &series->earlier, .error = error}};
}

const bf_snapshot *bf_series_next(bf_series_walk *walk)
{
    if (walk->number == walk->series->count || walk->reader.broken) {
        return NULL;
    }
    if (++walk->number == walk->series->count) {
        return &walk->series->last;
    }
    if (!walk->keeps) {
        bf_pool_clear(&walk->pool);
    }
    carrier via = {.walk = walk, .error = walk->reader.error};
    bf_snapshot any;
    const bf_snapshot *snapshot = carry_snapshot(&via, &any);
    walk->reader.broken |= via.failed;
    return snapshot;
}

bool bf_series_end(bf_series_walk *walk)
{
    bf_pool_clear(&walk->pool);
    return bf_spool_reader_finish(&walk->reader);
}
