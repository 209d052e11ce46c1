#include "audit/heap.h"

#include <stdlib.h>

const char *const bf_violation_names[] = {"overlap",  "outside",          "illegal_block",
                                          "bad_free", "needless_failure", NULL};

/* The last block that starts at or before the address, and the next one or 0. */
static void neighbours(uint32_t around[2], const bf_audit_heap *heap, uint64_t address)
{
    bf_tree_around(around, &heap->tree, (bf_span){address + 2, 0});
}

static void unlist(bf_audit_heap *heap, uint32_t node)
{
    bf_live_block *blocks = heap->blocks;
    blocks[blocks[node].newer].older = blocks[node].older;
    blocks[blocks[node].older].newer = blocks[node].newer;
}

static void list_as_newest(bf_audit_heap *heap, uint32_t node)
{
    bf_live_block *blocks = heap->blocks;
    blocks[node].changed = ++heap->clock;
    blocks[node].newer = 0;
    blocks[node].older = blocks[0].older;
    blocks[blocks[0].older].newer = node;
    blocks[0].older = node;
}

static void touch(bf_audit_heap *heap, uint32_t node)
{
    unlist(heap, node);
    list_as_newest(heap, node);
}

/* 0 means no memory. */
static uint32_t add_block(bf_audit_heap *heap, uint64_t key, bf_live_block block)
{
    const uint32_t node = bf_tree_insert(&heap->tree, (bf_span){key, 1}, (bf_marks){{0}});
    if (node == 0 || !BF_RESERVE(heap->blocks, heap->capacity, (size_t)node + 1)) {
        return 0;
    }
    heap->blocks[node] = block;
    list_as_newest(heap, node);
    heap->block_words += block.extent.end - block.extent.start;
    heap->data_words += block.words;
    return node;
}

static void remove_block(bf_audit_heap *heap, uint32_t node)
{
    const bf_live_block *block = &heap->blocks[node];
    const uint64_t words = block->extent.end - block->extent.start;
    uint32_t around[2];
    bf_tree_around(around, &heap->tree, (bf_span){block->extent.start + 1, 0});
    bf_live_block *before = &heap->blocks[around[0]];
    before->freed_sizes |=
        block->freed_sizes | UINT64_C(1) << bf_scheme_size_for(&heap->scheme, words) % 64;
    touch(heap, around[0]);
    unlist(heap, node);
    heap->last_freed = (bf_extent){block->extent.start, block->held_end};
    heap->block_words -= words;
    heap->data_words -= block->words;
    bf_tree_remove(&heap->tree, node);
}

bool bf_audit_heap_init(bf_audit_heap *heap, const bf_audit_setup *setup, bf_error *error)
{
    *heap = (bf_audit_heap){.setup = *setup};
    const bool built =
        setup->requests != NULL
            ? bf_scheme_init_for(&heap->scheme, &setup->spec, setup->requests, setup->header, error)
            : bf_scheme_init_up_to(&heap->scheme, &setup->spec, setup->largest + setup->header,
                                   error);
    if (!built || !bf_legal_blocks_init(&heap->legal, &heap->scheme, error)) {
        return false;
    }
    heap->base = setup->origin + heap->scheme.runs[0].address;
    heap->searched = calloc(2 * (size_t)heap->scheme.size_count, sizeof *heap->searched);
    if (heap->searched == NULL || !BF_RESERVE(heap->blocks, heap->capacity, 1)) {
        return BF_NO_MEMORY(error);
    }
    heap->blocks[0] = (bf_live_block){0};
    return add_block(heap, 0, (bf_live_block){0}) != 0 || BF_NO_MEMORY(error);
}

void bf_audit_heap_clear(bf_audit_heap *heap)
{
    bf_legal_blocks_clear(&heap->legal);
    bf_scheme_clear(&heap->scheme);
    bf_tree_clear(&heap->tree);
    bf_hash_clear(&heap->strays);
    free(heap->blocks);
    free(heap->searched);
    *heap = (bf_audit_heap){0};
}

/* A live block with a word in the extent, or 0. `around` is for the extent's start. */
static uint32_t block_in(const bf_audit_heap *heap, const uint32_t around[2], bf_extent extent)
{
    if (heap->blocks[around[0]].extent.end > extent.start) {
        return around[0];
    }
    return around[1] != 0 && heap->blocks[around[1]].extent.start < extent.end ? around[1] : 0;
}

bool bf_audit_heap_is_busy(const bf_audit_heap *heap, bf_extent extent)
{
    uint32_t around[2];
    neighbours(around, heap, extent.start);
    return block_in(heap, around, extent) != 0;
}

static uint32_t size_for(const bf_audit_heap *heap, uint64_t words)
{
    const uint64_t largest = bf_scheme_largest(&heap->scheme);
    if (words > largest || heap->setup.header > largest - words) {
        return BF_NONE;
    }
    return bf_scheme_size_for(&heap->scheme, words + heap->setup.header);
}

/* Where the address's block starts in the arena. An address below the arena wraps far past it. */
static uint64_t start_of(const bf_audit_heap *heap, uint64_t address)
{
    return address - heap->base - (heap->setup.after_header ? heap->setup.header : 0);
}

static void blame(bf_finding *finding, const bf_audit_heap *heap, uint32_t other)
{
    finding->other = heap->blocks[other].extent;
    finding->other_line = heap->blocks[other].line;
}

/* So that the free of a wrong block is not a second violation. */
static bool add_stray(bf_audit_heap *heap, uint64_t address, bf_error *error)
{
    bf_hash_entry *entry = bf_hash_find(&heap->strays, address);
    if (entry == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_hash_set(&heap->strays, entry, address, entry->value == BF_ABSENT ? 1 : entry->value + 1);
    return true;
}

static bool take_stray(bf_audit_heap *heap, uint64_t address)
{
    bf_hash_entry *entry = heap->strays.count > 0 ? bf_hash_find(&heap->strays, address) : NULL;
    if (entry == NULL || entry->value == BF_ABSENT) {
        return false;
    }
    if (--entry->value == 0) {
        bf_hash_remove(&heap->strays, entry);
    }
    return true;
}

static bool allocate(bf_finding *finding, bf_audit_heap *heap, const bf_log_event *event,
                     bf_error *error)
{
    const uint64_t start = start_of(heap, event->address);
    const uint32_t size = finding->size;
    const uint64_t words =
        size != BF_NONE ? heap->scheme.sizes[size] : event->words + heap->setup.header;
    const uint64_t end = heap->legal.end;
    heap->tested[BF_OUTSIDE]++;
    if (start < end) {
        finding->own = (bf_extent){start, start + bf_min(words, end - start)};
    }
    if (start >= end || words > end - start) {
        finding->kind = BF_OUTSIDE;
        return add_stray(heap, event->address, error);
    }
    uint32_t around[2];
    neighbours(around, heap, start);
    heap->tested[BF_OVERLAP] += heap->block_words > 0;
    const uint32_t other = block_in(heap, around, finding->own);
    if (other != 0) {
        finding->kind = BF_OVERLAP;
        blame(finding, heap, other);
        return add_stray(heap, event->address, error);
    }
    const bf_extent old = heap->last_freed;
    const bool kept = event->resizes && old.start == start && old.end >= finding->own.end;
    heap->tested[BF_ILLEGAL_BLOCK] += !kept;
    if (!kept &&
        (size == BF_NONE || !bf_legal_blocks_has(&heap->legal, (bf_placed_block){start, size}))) {
        finding->kind = BF_ILLEGAL_BLOCK;
    }
    bf_live_block *before = &heap->blocks[around[0]];
    before->held_end = bf_min(before->held_end, start);
    touch(heap, around[0]);
    finding->node = add_block(heap, start + 1,
                              (bf_live_block){.extent = finding->own,
                                              .held_end = kept ? old.end : finding->own.end,
                                              .words = event->words,
                                              .line = event->line,
                                              .freed_sizes = before->freed_sizes});
    return finding->node != 0 || BF_NO_MEMORY(error);
}

static void release(bf_finding *finding, bf_audit_heap *heap, uint64_t address)
{
    heap->tested[BF_BAD_FREE]++;
    heap->last_freed = (bf_extent){0, 0};
    if (take_stray(heap, address)) {
        return;
    }
    const uint64_t start = start_of(heap, address);
    if (address == BF_NO_ADDRESS || start >= heap->legal.end) {
        finding->kind = BF_BAD_FREE;
        return;
    }
    uint32_t around[2];
    neighbours(around, heap, start);
    const bf_extent extent = heap->blocks[around[0]].extent;
    if (extent.start == start && extent.end > start) {
        finding->node = around[0];
        remove_block(heap, around[0]);
        return;
    }
    finding->kind = BF_BAD_FREE;
    finding->own = (bf_extent){start, start + 1};
    if (extent.end > start) {
        blame(finding, heap, around[0]);
    }
}

static void release_range(bf_audit_heap *heap, const bf_log_event *event)
{
    (void)take_stray(heap, event->address);
    const uint64_t start = start_of(heap, event->address);
    while (start < heap->legal.end) {
        uint32_t around[2];
        neighbours(around, heap, start);
        const uint32_t node = block_in(heap, around, (bf_extent){start, start + event->words});
        if (node == 0) {
            return;
        }
        remove_block(heap, node);
    }
}

/* Whether a piece of the free block may have come back that cannot itself serve the size. */
static bool needs_merging(const bf_audit_heap *heap, uint64_t freed_sizes, uint32_t found,
                          uint32_t size)
{
    if (heap->scheme.several_rules && heap->tested[BF_ILLEGAL_BLOCK] > 0) {
        return true; /* the leftovers of splits may need merging too */
    }
    for (uint32_t s = 0; s < found; s++) {
        if ((freed_sizes >> s % 64 & 1) != 0 && !bf_legal_blocks_yield(&heap->legal, s, size)) {
            return true;
        }
    }
    return false;
}

/* Looks only at the gaps that have changed since a search for this size last found nothing. */
static bool find_free(bf_finding *finding, bf_audit_heap *heap, bool certain)
{
    const uint64_t words = heap->scheme.sizes[finding->size];
    uint64_t *searched = &heap->searched[2 * (size_t)finding->size + certain];
    for (uint32_t n = heap->blocks[0].older; heap->blocks[n].changed > *searched;
         n = heap->blocks[n].older) {
        const bf_live_block *block = &heap->blocks[n];
        uint32_t around[2];
        bf_tree_around(around, &heap->tree, (bf_span){heap->tree.nodes[n].span.start + 1, 0});
        const bf_extent gap = {block->held_end, around[1] != 0
                                                    ? heap->blocks[around[1]].extent.start
                                                    : heap->legal.end};
        bf_placed_block found;
        if (gap.end >= gap.start + words &&
            bf_legal_blocks_find(&found, &heap->legal, gap, finding->size, certain)) {
            finding->own = (bf_extent){found.start, found.start + heap->scheme.sizes[found.size]};
            finding->unmerged = needs_merging(heap, block->freed_sizes, found.size, finding->size);
            touch(heap, n); /* the next search will start with it */
            return true;
        }
    }
    *searched = heap->clock;
    return false;
}

static void fail(bf_finding *finding, bf_audit_heap *heap, uint64_t words)
{
    finding->failed = words > 0 && finding->size != BF_NONE; /* malloc(0) may return NULL */
    if (!finding->failed || heap->unplaced > 0 || heap->strays.count > 0) {
        return;
    }
    if (find_free(finding, heap, false)) {
        if (heap->scheme.several_rules && !find_free(finding, heap, true)) {
            heap->excused++;
            return;
        }
        finding->kind = BF_NEEDLESS_FAILURE;
    }
    heap->tested[BF_NEEDLESS_FAILURE]++;
}

bool bf_audit_heap_step(bf_finding *finding, bf_audit_heap *heap, const bf_log_event *event,
                        bf_error *error)
{
    *finding = (bf_finding){.kind = BF_NO_VIOLATION, .size = size_for(heap, event->words)};
    /* 0 is NULL, unless a block may be there. */
    const bool is_null = event->address == 0 && start_of(heap, 0) != 0;
    if (event->action == BF_LOG_FAIL || (event->action == BF_LOG_ALLOCATE && is_null)) {
        fail(finding, heap, event->words);
    } else if (event->action == BF_LOG_ALLOCATE) {
        if (!allocate(finding, heap, event, error)) {
            return false;
        }
    } else if (event->action == BF_LOG_FREE && !is_null) {
        release(finding, heap, event->address);
    } else if (event->action == BF_LOG_FREE_RANGE) {
        release_range(heap, event);
    }
    heap->unplaced += event->action == BF_LOG_UNPLACED;
    return bf_legal_blocks_are_sound(&heap->legal, error);
}
