/*
 * With several rules a size, free blocks can cover a legal block that yields them all, though no
 * rule's parts are among them. This finds such runs. It is called before a request is failed, and
 * when the last block is freed.
 */
#include <stdlib.h>

#include "alloc/buddy/blocks.h"
#include "base/integer.h"

typedef struct {
    uint64_t address;
    uint32_t block;
} run_start;

static bool yields_each(const bf_buddy *buddy, uint32_t size, uint32_t block, size_t count)
{
    for (; count > 0; count--, block = buddy->blocks[block].right) {
        if (!bf_grammar_yields(&buddy->grammar, size, buddy->blocks[block].size)) {
            return false;
        }
    }
    return true;
}

static bool is_free(const bf_buddy *buddy, uint32_t block)
{
    return buddy->blocks[block].free_size != BF_BUSY;
}

/* Joins `first` with as many of the free blocks and lost words after it as make a legal block. */
static bool join_longest(bf_buddy *buddy, uint32_t first)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    const bf_block *blocks = buddy->blocks;
    const uint64_t address = blocks[first].address;
    uint32_t size = blocks[first].size + 1U;
    uint32_t best_size = 0;
    size_t best_count = 0;
    size_t count = 1;
    for (uint32_t last = first; is_free(buddy, last); last = blocks[last].right, count++) {
        const uint64_t least = bf_block_end(buddy, last) - address;
        const uint64_t most =
            buddy->grammar.loses_words ? bf_next_start(buddy, last) - address : least;
        for (; size < scheme->size_count && scheme->sizes[size] <= most; size++) {
            if (scheme->sizes[size] >= least && bf_is_legal(&buddy->legality, address, size) &&
                yields_each(buddy, size, first, count)) {
                best_size = size;
                best_count = count;
            }
        }
    }
    if (best_count > 0) {
        bf_join_blocks(buddy, first, best_count, best_size);
        bf_list_block(buddy, first);
    }
    return best_count > 0;
}

bool bf_buddy_unstick(bf_buddy *buddy)
{
    run_start *starts = NULL;
    size_t count = 0;
    size_t capacity = 0;
    for (uint32_t b = buddy->edge + 1; !buddy->never_merge && b < buddy->block_count; b++) {
        const bf_block *block = &buddy->blocks[b];
        if (!is_free(buddy, b) || is_free(buddy, block->left)) {
            continue;
        }
        if (!is_free(buddy, block->right) && !buddy->grammar.loses_words) {
            continue;
        }
        if (!BF_RESERVE(starts, capacity, count + 1)) {
            buddy->status = BFRAG_NO_MEMORY;
            free(starts);
            return false;
        }
        starts[count++] = (run_start){block->address, b};
    }
    if (count > 1) {
        qsort(starts, count, sizeof *starts, bf_compare_sizes);
    }
    bool joined = false;
    for (size_t i = 0; i < count; i++) {
        for (uint32_t b = starts[i].block; is_free(buddy, b); b = buddy->blocks[b].right) {
            joined |= join_longest(buddy, b);
        }
    }
    free(starts);
    return joined;
}
