/*
 * Leftover roots take the first requests of a trace, and so spoil its steering. This one first
 * fills them with blocks that are never freed, and then attacks the top roots with what is left.
 */
#include <stdlib.h>

#include "alloc/buddy/buddy.h"
#include "guarantee/adversary.h"

typedef struct {
    bf_load load; /* less what the plugs take */
    bf_size_load *sizes;
    bf_attack trace;
    size_t capacity;
} plugging;

static bool append(plugging *p, bf_event event)
{
    if (!BF_RESERVE(p->trace.events, p->capacity, p->trace.event_count + 1)) {
        return false;
    }
    p->trace.events[p->trace.event_count++] = event;
    return true;
}

/* It leaves room for one more block of the size, so that the rest is still a load. */
static bool can_spare(const plugging *p, const bf_size_load *size)
{
    return size->requested && size->count > 1 && p->load.peak > 2 * size->cost;
}

static bool plug(plugging *p, bf_free_list free_list, bf_error *error)
{
    const bf_scheme *scheme = p->load.scheme;
    const uint32_t top = scheme->size_count - 1;
    bf_buddy buddy;
    bool ok = bf_buddy_init(&buddy, scheme, free_list, BF_SPLIT_SMALLER, error);
    if (ok) {
        bf_buddy_reset(&buddy, 1);
    }
    for (uint64_t root = 0; ok && root < scheme->roots[top]; root++) {
        (void)bf_buddy_take(&buddy, top);
    }
    for (uint32_t s = top; ok && s-- > 0;) {
        bf_size_load *size = &p->sizes[s];
        while (ok && can_spare(p, size) && bf_buddy_allocate(&buddy, s) != BF_NONE) {
            ok = append(p, (bf_event){.words = size->request,
                                      .slot = (uint32_t)p->trace.event_count}) ||
                 BF_NO_MEMORY(error);
            size->count -= size->count != BF_UNLIMITED;
            p->load.peak -= p->load.peak != BF_UNLIMITED ? size->cost : 0;
        }
    }
    ok = ok && bf_buddy_is_sound(&buddy, error);
    bf_buddy_clear(&buddy);
    return ok;
}

bool bf_attack_with_leftovers(bool *failed, const bf_load *load,
                              const bf_adversary_options *options, const bf_job *job,
                              bf_error *error)
{
    plugging p = {.load = *load, .sizes = calloc(load->scheme->size_count, sizeof *p.sizes)};
    if (p.sizes == NULL) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        p.sizes[s] = load->sizes[s];
    }
    p.load.sizes = p.sizes;
    bf_attack rest = {0};
    bool ok = plug(&p, options->free_list, error);
    ok = ok && bf_attack_find(&rest, &p.load, options, job, error);
    const uint32_t plugs = (uint32_t)p.trace.event_count;
    for (size_t i = 0; ok && i < rest.event_count; i++) {
        bf_event event = rest.events[i];
        event.slot += plugs;
        ok = append(&p, event) || BF_NO_MEMORY(error);
    }
    size_t failed_at = SIZE_MAX;
    ok = ok && bf_attack_replay(&failed_at, &p.trace, load, options->free_list, error);
    *failed = failed_at != SIZE_MAX;
    bf_attack_clear(&rest);
    free(p.trace.events);
    free(p.sizes);
    return ok;
}
