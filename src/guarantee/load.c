/* How much of a memory the live blocks alone can fill, with no fragmentation at all. */
#include "guarantee/load.h"

/* Takes as many blocks as are allowed of each size in turn, from `first` up. */
static bf_uint128 fill_from(uint64_t *counts, const bf_load *load, uint32_t first)
{
    bf_uint128 words = 0;
    uint64_t room = load->peak;
    for (uint32_t s = first; s < load->scheme->size_count && words <= BF_MAX_SIZE; s++) {
        const bf_size_load *size = &load->sizes[s];
        if (!size->requested) {
            continue;
        }
        uint64_t count = size->count;
        if (load->peak != BF_UNLIMITED) {
            count = bf_min(count, room / size->cost);
            room -= count * size->cost;
        }
        words += (bf_uint128)count * load->scheme->sizes[s];
        if (counts != NULL) {
            counts[s] = count;
        }
    }
    return words;
}

bf_uint128 bf_load_fill(uint64_t *counts, const bf_load *load)
{
    uint32_t best = 0;
    bf_uint128 most = 0;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        const bf_uint128 words = fill_from(NULL, load, s);
        if (words > most) {
            most = words;
            best = s;
        }
    }
    return fill_from(counts, load, best);
}
