#include "model/one_root.h"

#include "base/integer.h"

typedef struct {
    bf_scheme_spec spec;
    uint64_t largest;
    bool broken;
    bf_error *error;
} cutter;

/* 0 if the scheme cannot be built in this memory. */
static uint64_t root_in(cutter *c, uint64_t memory)
{
    if (memory == 0 || c->broken) {
        return 0;
    }
    c->spec.memory = memory;
    bf_scheme scheme;
    const bool built = bf_scheme_init_up_to(&scheme, &c->spec, c->largest, c->error);
    c->broken = !built && c->error->status != BFRAG_BAD_INPUT;
    const uint64_t root = built ? scheme.memory : 0;
    bf_scheme_clear(&scheme);
    return root;
}

/* The least memory with a root of `root` or more. `high` has one, and `low` has not. */
static uint64_t least_with(cutter *c, uint64_t root, uint64_t low, uint64_t high)
{
    while (high - low > 1) {
        const uint64_t middle = low + (high - low) / 2;
        if (root_in(c, middle) >= root) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return high;
}

bool bf_one_root_trim(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error)
{
    cutter c = {.spec = *spec, .largest = largest, .error = error};
    const uint64_t root = root_in(&c, *memory);
    if (root > 0) {
        *memory = least_with(&c, root, root - 1, *memory);
    }
    return !c.broken;
}

bool bf_one_root_next(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error)
{
    cutter c = {.spec = *spec, .largest = largest, .error = error};
    const uint64_t root = root_in(&c, *memory);
    /* It doubles, since a vast memory may have more sizes than a scheme is allowed. */
    for (uint64_t low = *memory; low < BF_MAX_SIZE;) {
        const uint64_t high = bf_min(2 * low + 1, BF_MAX_SIZE);
        if (root_in(&c, high) > root) {
            *memory = least_with(&c, root + 1, low, high);
            return !c.broken;
        }
        low = high;
    }
    *memory = 0;
    return !c.broken;
}
