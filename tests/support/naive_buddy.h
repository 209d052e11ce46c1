/* The reference allocator as docs/allocator.md words it, by brute force, for small memories. */
#ifndef BFRAG_TESTS_SUPPORT_NAIVE_BUDDY_H
#define BFRAG_TESTS_SUPPORT_NAIVE_BUDDY_H

#include "model/case.h"

enum { NAIVE_WORDS = 1024, NAIVE_SIZES = 64 };

typedef struct {
    const bf_scheme *scheme;
    bf_free_list order;
    bf_split_choice split;
    bool legal[NAIVE_WORDS][NAIVE_SIZES];
    bool yields[NAIVE_SIZES][NAIVE_SIZES];
    int free_at[NAIVE_WORDS + 1]; /* the size of the free block that starts here, or -1 */
    long listed[NAIVE_WORDS];     /* when it was listed */
    bool lost[NAIVE_WORDS + 1];   /* a split gave this word to no part */
    long end;                     /* of the last root */
    long clock;
    long live;
    long unstuck; /* merges that no rule would have made */
} naive_buddy;

void naive_buddy_init(naive_buddy *naive, const bf_scheme *scheme, bf_free_list order,
                      bf_split_choice split);

/* The address, or -1. */
long naive_buddy_allocate(naive_buddy *naive, uint32_t size);
void naive_buddy_free(naive_buddy *naive, long address, uint32_t size);

#endif
