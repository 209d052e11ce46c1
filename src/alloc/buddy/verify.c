/* The reference allocator's invariants, checked over all of its entries. */
#include "alloc/buddy/buddy.h"

static bool is_block(const bf_buddy *buddy, uint32_t entry)
{
    return entry > buddy->edge && entry < buddy->block_count &&
           buddy->blocks[entry].size < buddy->edge;
}

static uint64_t end_of(const bf_buddy *buddy, const bf_block *block)
{
    return block->address + buddy->grammar.scheme->sizes[block->size];
}

/* Whether a block ends at `next`, or before it where lost words may lie between. */
static bool meets(const bf_buddy *buddy, const bf_block *block, uint64_t next)
{
    return buddy->grammar.loses_words ? end_of(buddy, block) <= next : end_of(buddy, block) == next;
}

static const char *verify_block(const bf_buddy *buddy, uint32_t entry)
{
    const bf_block *blocks = buddy->blocks;
    const bf_block *block = &blocks[entry];
    if (!is_block(buddy, entry)) {
        return "a block has no size of the scheme";
    }
    if (block->free_size != BF_BUSY && block->free_size != block->size) {
        return "a free block has two sizes";
    }
    if (block->left != buddy->edge &&
        (!is_block(buddy, block->left) || blocks[block->left].right != entry)) {
        return "a block's left neighbour does not lead back to it";
    }
    if (block->right == buddy->edge) {
        return NULL;
    }
    if (!is_block(buddy, block->right) || blocks[block->right].left != entry) {
        return "a block's right neighbour does not lead back to it";
    }
    if (!meets(buddy, block, blocks[block->right].address)) {
        return "neighbours overlap or leave a gap";
    }
    return NULL;
}

/* Whether the row of blocks from `first` on covers exactly one root. */
static bool covers_root(const bf_buddy *buddy, const bf_block *first)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    const bf_block *last = first;
    while (last->right != buddy->edge) {
        last = &buddy->blocks[last->right];
    }
    uint32_t size;
    uint64_t start;
    if (!bf_root_at(&size, &start, &buddy->grammar, first->address) || start != first->address) {
        return false;
    }
    return meets(buddy, last, start + scheme->sizes[size]);
}

static const char *verify_places(const bf_buddy *buddy)
{
    const uint64_t *stride = buddy->legality.stride; /* NULL with one rule a size */
    for (uint32_t entry = buddy->edge + 1; entry < buddy->block_count; entry++) {
        const bf_block *block = &buddy->blocks[entry];
        if (block->size == BF_BUSY) {
            continue;
        }
        if (block->left == buddy->edge && !covers_root(buddy, block)) {
            return "a row of blocks does not cover a root";
        }
        if (stride != NULL && stride[block->size] != 0 &&
            block->address % stride[block->size] != 0) {
            return "a block starts where no rule could put it";
        }
    }
    return NULL;
}

static bool is_free_block(const bf_buddy *buddy, uint32_t entry, uint32_t size)
{
    return is_block(buddy, entry) && buddy->blocks[entry].free_size == size;
}

static const char *verify_list(size_t *count, const bf_buddy *buddy, uint32_t size)
{
    uint32_t entry = size;
    for (*count = 0;; ++*count) {
        const uint32_t next = buddy->blocks[entry].next;
        if (next != size && !is_free_block(buddy, next, size)) {
            return "a free list holds what is no free block of its size";
        }
        if (buddy->blocks[next].previous != entry) {
            return "a free list's links disagree";
        }
        if (next == size) {
            return NULL;
        }
        entry = next;
    }
}

static const char *verify_heap(size_t *count, const bf_buddy *buddy, uint32_t size)
{
    const bf_block_heap *heap = &buddy->heaps[size];
    *count = heap->count;
    for (size_t place = 0; place < heap->count; place++) {
        if (!is_free_block(buddy, heap->blocks[place], size)) {
            return "a heap holds what is no free block of its size";
        }
        const bf_block *block = &buddy->blocks[heap->blocks[place]];
        if (block->previous != place) {
            return "a block is wrong about its place in a heap";
        }
        if (place > 0 && buddy->blocks[heap->blocks[(place - 1) / 2]].address > block->address) {
            return "a heap is out of order";
        }
    }
    return NULL;
}

static const char *verify_free_lists(const bf_buddy *buddy, size_t free_blocks)
{
    size_t listed = 0;
    for (uint32_t size = 0; size < buddy->edge; size++) {
        size_t count;
        const char *fault = buddy->order == BF_LOWEST ? verify_heap(&count, buddy, size)
                                                      : verify_list(&count, buddy, size);
        if (fault != NULL) {
            return fault;
        }
        if ((count > 0) != (buddy->stocked[size / 64] >> size % 64 & 1)) {
            return "the set of stocked sizes disagrees with a free list";
        }
        listed += count;
    }
    return listed == free_blocks ? NULL : "a free block is on no list";
}

static const char *verify_spares(const bf_buddy *buddy, size_t unused)
{
    for (uint32_t entry = buddy->spare; entry != buddy->edge; entry = buddy->blocks[entry].next) {
        if (unused == 0 || entry < buddy->edge || entry >= buddy->block_count ||
            buddy->blocks[entry].size != BF_BUSY) {
            return "a spare entry is in use";
        }
        unused--;
    }
    return unused == 0 ? NULL : "an entry is neither a block nor spare";
}

const char *bf_buddy_verify(const bf_buddy *buddy)
{
    if (buddy->status != BFRAG_OK) {
        return NULL;
    }
    size_t unused = 0;
    size_t free_blocks = 0;
    for (uint32_t entry = buddy->edge + 1; entry < buddy->block_count; entry++) {
        if (buddy->blocks[entry].size == BF_BUSY) {
            unused++;
            continue;
        }
        const char *fault = verify_block(buddy, entry);
        if (fault != NULL) {
            return fault;
        }
        free_blocks += buddy->blocks[entry].free_size != BF_BUSY;
    }
    const char *fault = verify_places(buddy);
    if (fault == NULL) {
        fault = verify_free_lists(buddy, free_blocks);
    }
    return fault != NULL ? fault : verify_spares(buddy, unused);
}
