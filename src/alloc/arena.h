/* The reference allocator in the arena that a config states, which it grows if that is unbounded.
 */
#ifndef BFRAG_ALLOC_ARENA_H
#define BFRAG_ALLOC_ARENA_H

#include "alloc/allocator.h"

/* It starts zeroed. */
typedef struct {
    bf_scheme scheme;
    /* The sizes without a base, one root or listed roots. Empty if every request has a block. */
    bf_scheme unhindered;
    bf_buddy buddy;
    bool grows;
    uint32_t locked; /* the first block that has not been opened to requests yet, or `edge` */
} bf_arena;

/* Also opens the allocator's holes. */
bool bf_arena_init(bf_arena *arena, bf_allocator *allocator, bf_error *error);
void bf_arena_clear(bf_arena *arena);
bf_placement bf_arena_allocate(bf_arena *arena, bf_allocator *allocator, uint64_t words);
void bf_arena_release(bf_arena *arena, bf_allocator *allocator, bf_placement placement);

/* Checks that the buddy system and the holes agree on what is in use (base/verify.h). */
const char *bf_arena_verify(const bf_arena *arena, const bf_allocator *allocator);

/* The config's scheme spec. If it has no memory, it is made plain and as large as can be. */
bf_scheme_spec bf_arena_scheme_spec(const bf_allocator_config *config);

/* Every size of the scheme is a multiple of this. */
uint64_t bf_arena_grain(const bf_scheme *scheme);

/* Whether a smaller arena's sizes are always among a larger one's. Custom rules' need not be. */
static inline bool bf_arena_keeps_sizes(const bf_scheme_spec *spec)
{
    return spec->kind == BF_SPEC_FAMILY && spec->size_count == 0;
}

/* As bf_scheme_size_for, with no branch on `words`: a trace's sizes cannot be predicted. */
static inline uint32_t bf_arena_size_for(const bf_scheme *scheme, uint64_t words)
{
    uint32_t low = 0;
    for (uint32_t left = scheme->size_count; left > 1; left -= left / 2) {
        low += (left / 2) & (0U - (scheme->sizes[low + left / 2 - 1] < words));
    }
    return low + (scheme->sizes[low] < words);
}

#endif
