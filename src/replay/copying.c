#include "replay/copying.h"

#include <string.h>

#include "base/spool_reader.h"

const char *const bf_realloc_order_names[] = {"free-first", "copy", "in-place", NULL};

/* A realloc's two blocks share a slot in the stored trace, so every block gets a slot anew. */
typedef struct {
    bf_listener listener;
    uint32_t *slot_of; /* by the block's slot in the stored trace */
    uint32_t *spare;
    uint32_t spare_count;
    uint32_t slots;
    bf_event last_free; /* held back until the next event shows whether it is a realloc's */
    bool holds_free;
    bool keeps_marks;
    bf_error *error;
} copier;

static bool allocate(copier *c, bf_event event)
{
    const uint32_t slot = c->spare_count > 0 ? c->spare[--c->spare_count] : c->slots++;
    c->slot_of[event.slot] = slot;
    const bf_event moved = {
        .words = event.words, .slot = slot, .resizes = event.resizes && c->keeps_marks};
    return c->listener.hear(c->listener.context, moved, c->error);
}

static bool flush_free(copier *c)
{
    if (!c->holds_free) {
        return true;
    }
    c->holds_free = false;
    c->spare[c->spare_count++] = c->last_free.slot;
    return c->listener.hear(c->listener.context, c->last_free, c->error);
}

static bool take(copier *c, bf_event event)
{
    if (event.resizes) {
        return allocate(c, event) && flush_free(c);
    }
    if (!flush_free(c)) {
        return false;
    }
    if (!event.frees) {
        return allocate(c, event);
    }
    c->last_free = (bf_event){.words = event.words, .slot = c->slot_of[event.slot], .frees = true};
    c->holds_free = true;
    return true;
}

static bool reorder(bf_stored_trace *copying, const bf_stored_trace *stored, bool in_place,
                    bf_error *error)
{
    bf_pool pool = {0};
    /* Only one realloc is under way at a time, so one more slot is enough. */
    copier c = {.listener = bf_stored_trace_init(copying),
                .slot_of = BF_POOL_NEW(&pool, uint32_t, stored->slots),
                .spare = BF_POOL_NEW(&pool, uint32_t, stored->slots + 1U),
                .keeps_marks = in_place,
                .error = error};
    copying->in_place = in_place;
    memcpy(copying->names, stored->names, sizeof copying->names); /* allocations keep their order */
    bool ok = !pool.failed || BF_NO_MEMORY(error);
    bf_spool_reader reader = {.spool = &stored->events, .error = error};
    for (const bf_event *event; ok && (event = bf_spool_next(&reader)) != NULL;) {
        ok = take(&c, *event);
    }
    ok = bf_spool_reader_finish(&reader) && ok && flush_free(&c);
    bf_pool_clear(&pool);
    return ok;
}

bool bf_copying_trace_init(bf_stored_trace *copying, const bf_stored_trace *stored, bf_error *error)
{
    return reorder(copying, stored, false, error);
}

bool bf_in_place_trace_init(bf_stored_trace *in_place, const bf_stored_trace *stored,
                            bf_error *error)
{
    return reorder(in_place, stored, true, error);
}
