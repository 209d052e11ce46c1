#include "model/one_root.h"

#include "base/integer.h"
#include "model/top_blocks.h"

/* The root is 0 if the scheme cannot be built in this memory. */
static bool find_root(uint64_t *root, bf_scheme_spec spec, uint64_t memory, uint64_t largest,
                      bf_error *error)
{
    *root = 0;
    spec.memory = memory;
    return memory == 0 || bf_top_block_of(root, &spec, largest, error) || bf_can_skip(error);
}

bool bf_one_root_trim(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error)
{
    bf_roots_wanted same = {.spec = *spec, .largest = largest, .count = 1};
    if (!find_root(&same.top, *spec, *memory, largest, error)) {
        return false;
    }
    return same.top == 0 || bf_least_memory_with(memory, same, same.top - 1, *memory, error);
}

bool bf_one_root_next(uint64_t *memory, const bf_scheme_spec *spec, uint64_t largest,
                      bf_error *error)
{
    bf_roots_wanted larger = {.spec = *spec, .largest = largest, .count = 1};
    if (!find_root(&larger.top, *spec, *memory, largest, error)) {
        return false;
    }
    larger.top++;
    return bf_least_memory_with(memory, larger, *memory, bf_min(2 * *memory + 1, BF_MAX_SIZE),
                                error);
}

uint64_t bf_one_root_least_passing(bf_probe *probe, const bf_scheme_spec *spec, uint64_t largest,
                                   uint64_t floor, uint64_t ceiling)
{
    uint64_t memory = bf_max(floor, 1) - 1;
    do {
        probe->broken = probe->broken || !bf_one_root_next(&memory, spec, largest, probe->error);
        if (probe->broken || memory == 0 || (ceiling > 0 && memory >= ceiling)) {
            return 0;
        }
    } while (!bf_probe_passes(probe, memory));
    return memory;
}
