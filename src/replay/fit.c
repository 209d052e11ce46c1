#include "replay/fit.h"

#include "alloc/arena.h"
#include "base/integer.h"

/* How many of the events come before the first failure. */
static size_t play(bf_buddy *buddy, uint32_t *blocks, const bf_event *events, size_t count,
                   uint64_t header)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    for (size_t i = 0; i < count; i++) {
        uint32_t *block = &blocks[events[i].slot];
        if (events[i].frees) {
            bf_buddy_free(buddy, *block);
            continue;
        }
        const uint32_t size = bf_arena_size_for(scheme, events[i].words + header);
        if (size == scheme->size_count) {
            return i;
        }
        *block = bf_buddy_allocate(buddy, size);
        if (*block == BF_NONE) {
            return i;
        }
    }
    return count;
}

static bool play_all(bool *fits, uint64_t *events, bf_buddy *buddy, uint64_t header,
                     const bf_stored_trace *stored, bf_error *error)
{
    const bf_spool *spool = &stored->events;
    bf_pool pool = {0};
    uint32_t *blocks = BF_POOL_NEW(&pool, uint32_t, stored->slots);
    bf_event *chunk = BF_POOL_NEW(&pool, bf_event, bf_min(spool->count, BF_SPOOL_CHUNK));
    bool ok = !pool.failed || BF_NO_MEMORY(error);
    *fits = true;
    for (uint64_t first = 0; ok && *fits && first < spool->count; first += BF_SPOOL_CHUNK) {
        size_t count;
        ok = bf_spool_read(spool, first, chunk, &count, error);
        if (!ok) {
            break;
        }
        const size_t played = play(buddy, blocks, chunk, count, header);
        *events += played;
        *fits = played == count;
    }
    bf_pool_clear(&pool);
    return ok && bf_buddy_is_sound(buddy, error);
}

bool bf_buddy_fits(bool *fits, uint64_t *events, const bf_allocator_config *config,
                   const bf_stored_trace *stored, bf_error *error)
{
    bf_scheme scheme;
    bool ok = bf_scheme_init_up_to(&scheme, &config->spec, config->largest, error);
    if (ok) {
        bf_buddy buddy;
        ok = bf_buddy_init(&buddy, &scheme, config->free_list, config->split, error);
        if (ok) {
            ok = play_all(fits, events, &buddy, config->header, stored, error);
        }
        bf_buddy_clear(&buddy);
    }
    bf_scheme_clear(&scheme);
    return ok;
}
