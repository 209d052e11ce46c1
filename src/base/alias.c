#include "base/alias.h"

bool bf_alias_init(bf_alias *alias, const double *weights, size_t count, bf_pool *pool)
{
    bf_pool scratch = {0};
    double *share = BF_POOL_NEW(&scratch, double, count);
    uint32_t *work = BF_POOL_NEW(&scratch, uint32_t, count); /* light from 0, heavy from the end */
    *alias = (bf_alias){BF_POOL_NEW(pool, bf_alias_slot, count), count};
    if (scratch.failed || alias->slots == NULL) {
        bf_pool_clear(&scratch);
        return false;
    }
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        total += weights[i];
    }
    size_t light = 0;
    size_t heavy = count;
    for (uint32_t i = 0; i < count; i++) {
        share[i] = weights[i] / total * (double)count;
        if (share[i] < 1) {
            work[light++] = i;
        } else {
            work[--heavy] = i;
        }
        alias->slots[i] = (bf_alias_slot){0, {i, i}};
    }
    while (light > 0 && heavy < count) {
        const uint32_t small = work[--light];
        const uint32_t large = work[heavy];
        alias->slots[small] = (bf_alias_slot){(uint64_t)(share[small] * 0x1p64), {small, large}};
        share[large] = (share[large] - 1) + share[small];
        if (share[large] < 1) {
            heavy++;
            work[light++] = large;
        }
    }
    bf_pool_clear(&scratch);
    return true;
}
