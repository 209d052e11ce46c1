#include "model/top_blocks.h"

#include "base/integer.h"
#include "base/verify.h"

bool bf_top_block_of(uint64_t *top, const bf_scheme_spec *spec, uint64_t largest, bf_error *error)
{
    bf_scheme scheme;
    const bool ok = bf_scheme_init_up_to(&scheme, spec, largest, error);
    *top = ok ? bf_scheme_largest(&scheme) : 0;
    bf_scheme_clear(&scheme);
    return ok;
}

static bool has_roots(bool *has, void *context, uint64_t memory, bf_error *error)
{
    bf_roots_wanted *wanted = context;
    wanted->spec.memory = memory;
    if (wanted->capped) {
        wanted->spec.max_block = memory;
    }
    bf_scheme scheme;
    const bool ok = bf_scheme_init_up_to(&scheme, &wanted->spec, wanted->largest, error);
    const uint64_t top = ok ? bf_scheme_largest(&scheme) : 0;
    *has = ok && top >= wanted->top &&
           scheme.roots[scheme.size_count - 1] * top >= wanted->count * wanted->top;
    bf_scheme_clear(&scheme);
    return ok;
}

/* It climbs, since a huge memory may have more sizes than a scheme is allowed. */
bool bf_least_memory_with(uint64_t *memory, bf_roots_wanted wanted, uint64_t low, uint64_t high,
                          bf_error *error)
{
    bf_probe probe = {.test = has_roots, .context = &wanted, .error = error};
    /* The first step is about one root. */
    *memory = bf_least_passing(&probe, (bf_bracket){1, low, high}, (bf_stride){wanted.count, 0});
    return !probe.broken;
}

bool bf_top_blocks_next(bf_top_blocks *list)
{
    BF_ASSERT(!bf_scheme_spec_reserves(&list->spec));
    const uint64_t least = bf_max(list->top + 1, list->largest);
    bf_roots_wanted wanted = {list->spec, list->largest, least, 1, true};
    wanted.spec.root_count = 0;
    list->broken = !bf_least_memory_with(&list->top, wanted, least - 1, least, list->error);
    return list->top > 0;
}
