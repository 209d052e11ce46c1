#include "replay/fit.h"

#include "alloc/arena.h"
#include "base/spool_reader.h"

/* False if the event is a request that fails. */
static bool play(bf_buddy *buddy, uint32_t *block, const bf_event *event, uint64_t header)
{
    if (event->frees) {
        bf_buddy_free(buddy, *block);
        return true;
    }
    const bf_scheme *scheme = buddy->grammar.scheme;
    const uint32_t size = bf_arena_size_for(scheme, event->words + header);
    *block = size < scheme->size_count ? bf_buddy_allocate(buddy, size) : BF_NONE;
    return *block != BF_NONE;
}

bool bf_buddy_fits(bool *fits, uint64_t *events, const bf_allocator_config *config,
                   const bf_stored_trace *stored, bf_error *error)
{
    bf_scheme scheme;
    bf_buddy buddy = {0};
    bool ok = bf_scheme_init_up_to(&scheme, &config->spec, config->largest, error) &&
              bf_buddy_init(&buddy, &scheme, config->free_list, config->split, error);
    uint32_t *blocks = BF_POOL_NEW(&scheme.pool, uint32_t, stored->slots);
    if (ok && blocks == NULL) {
        ok = BF_NO_MEMORY(error);
    }
    bf_spool_reader reader = {.spool = &stored->events, .error = error};
    *fits = true;
    for (const bf_event *event; ok && *fits && (event = bf_spool_next(&reader)) != NULL;) {
        *fits = play(&buddy, &blocks[event->slot], event, config->header);
        *events += *fits;
    }
    ok = bf_spool_reader_finish(&reader) && ok && bf_buddy_is_sound(&buddy, error);
    bf_buddy_clear(&buddy);
    bf_scheme_clear(&scheme);
    return ok;
}
