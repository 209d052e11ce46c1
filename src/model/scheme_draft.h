/* A scheme while it is being built. */
#ifndef BFRAG_MODEL_SCHEME_DRAFT_H
#define BFRAG_MODEL_SCHEME_DRAFT_H

#include "model/scheme.h"

/* All the sizes that the spec mentions, before the unreachable ones are dropped. */
typedef struct {
    bf_rule_list list;
    uint64_t *sizes;
    uint32_t count;
    uint64_t *roots;
    uint32_t *index; /* in the finished scheme, or BF_NONE */
    bool *from_top;  /* the largest size yields it */
    bf_pool pool;
} bf_scheme_draft;

static inline uint32_t bf_first_at_least(const uint64_t *sizes, uint32_t count, uint64_t words)
{
    uint32_t low = 0;
    while (low < count) {
        const uint32_t middle = low + (count - low) / 2;
        if (sizes[middle] < words) {
            low = middle + 1;
        } else {
            count = middle;
        }
    }
    return low;
}

/* Sets the draft's roots and the scheme's runs, which name their sizes by their place in `all`. */
bool bf_place_roots(bf_scheme *scheme, bf_scheme_draft *all, const bf_scheme_spec *spec,
                    bool from_top_only, bf_error *error);

#endif
