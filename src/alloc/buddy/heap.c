/* The free lists of the `lowest` setting: a binary heap for each size, by address. */
#include "alloc/buddy/blocks.h"

static uint64_t address_at(const bf_buddy *buddy, const bf_block_heap *heap, size_t place)
{
    return buddy->blocks[heap->blocks[place]].address;
}

static void put(bf_buddy *buddy, bf_block_heap *heap, size_t place, uint32_t block)
{
    heap->blocks[place] = block;
    buddy->blocks[block].previous = (uint32_t)place;
}

/* Fills the gap at `place` with the block, moved up or down as far as its address needs. */
static void settle(bf_buddy *buddy, bf_block_heap *heap, size_t place, uint32_t block)
{
    const uint64_t address = buddy->blocks[block].address;
    while (place > 0 && address_at(buddy, heap, (place - 1) / 2) > address) {
        put(buddy, heap, place, heap->blocks[(place - 1) / 2]);
        place = (place - 1) / 2;
    }
    for (size_t child; (child = 2 * place + 1) < heap->count; place = child) {
        child += child + 1 < heap->count &&
                 address_at(buddy, heap, child + 1) < address_at(buddy, heap, child);
        if (address_at(buddy, heap, child) >= address) {
            break;
        }
        put(buddy, heap, place, heap->blocks[child]);
    }
    put(buddy, heap, place, block);
}

void bf_heap_insert(bf_buddy *buddy, uint32_t block)
{
    const uint32_t size = buddy->blocks[block].size;
    bf_block_heap *heap = &buddy->heaps[size];
    if (!BF_RESERVE(heap->blocks, heap->capacity, heap->count + 1)) {
        /* The block is lost, which keeps the lists consistent until the status is read. */
        buddy->status = BFRAG_NO_MEMORY;
        buddy->blocks[block].free_size = BF_BUSY;
        buddy->stocked[size / 64] &= ~((uint64_t)(heap->count == 0) << size % 64);
        return;
    }
    settle(buddy, heap, heap->count++, block);
}

void bf_heap_remove(bf_buddy *buddy, uint32_t block)
{
    bf_block_heap *heap = &buddy->heaps[buddy->blocks[block].size];
    BF_ASSERT(buddy->blocks[block].previous < heap->count);
    BF_ASSERT(heap->blocks[buddy->blocks[block].previous] == block);
    const uint32_t last = heap->blocks[--heap->count];
    if (last != block) {
        settle(buddy, heap, buddy->blocks[block].previous, last);
    }
}
