/* Allocating and freeing. */
#include "alloc/buddy/fast_path.h"
#include "base/integer.h"

/* With one rule a size, the marks left by the split tell whether neighbours are its parts. */
static bool were_cut_together(const bf_buddy *buddy, uint32_t first, const bf_rule *rule)
{
    for (uint32_t i = 1; i < rule->part_count; i++) {
        first = buddy->blocks[first].right;
        if (buddy->blocks[first].cut_from != rule->parent) {
            return false;
        }
    }
    return true;
}

/* The first of the rule's parts, if they lie free around `block` and make a legal block. */
static uint32_t match_rule(bf_buddy *buddy, uint32_t block, const bf_rule *rule, uint32_t part)
{
    const bf_block *blocks = buddy->blocks;
    uint32_t first = block;
    for (uint32_t i = part; i-- > 0;) {
        first = blocks[first].left;
        if (blocks[first].free_size != rule->parts[i]) {
            return BF_NONE;
        }
    }
    for (uint32_t i = part + 1; i < rule->part_count; i++) {
        block = blocks[block].right;
        if (blocks[block].free_size != rule->parts[i]) {
            return BF_NONE;
        }
    }
    if (buddy->grammar.loses_words && !bf_lie_as_parts(buddy, first, block, rule)) {
        return BF_NONE;
    }
    const bool legal = buddy->grammar.scheme->several_rules
                           ? bf_is_legal(&buddy->legality, blocks[first].address, rule->parent)
                           : were_cut_together(buddy, first, rule);
    return legal ? first : BF_NONE;
}

/* How many free blocks lie in a row on one side, as far as a rule could reach. */
static uint32_t free_beside(const bf_buddy *buddy, uint32_t block, bool on_left)
{
    uint32_t count = 0;
    for (; count + 1 < buddy->grammar.max_parts; count++) {
        block = on_left ? buddy->blocks[block].left : buddy->blocks[block].right;
        if (buddy->blocks[block].free_size == BF_BUSY) {
            break;
        }
    }
    return count;
}

/* Merges a busy block with free neighbours by the first rule that fits. */
static bool merge_once(bf_buddy *buddy, uint32_t *block)
{
    const bf_grammar *grammar = &buddy->grammar;
    const uint32_t size = buddy->blocks[*block].size;
    const uint32_t left = free_beside(buddy, *block, true);
    const uint32_t right = free_beside(buddy, *block, false);
    for (uint32_t u = grammar->first_use[size];
         left + right > 0 && u < grammar->first_use[size + 1]; u++) {
        const bf_position use = grammar->uses[u];
        const bf_rule *rule = &grammar->scheme->rules[use.rule];
        if (use.part > left || rule->part_count - use.part - 1 > right) {
            continue;
        }
        const uint32_t first = match_rule(buddy, *block, rule, use.part);
        if (first != BF_NONE) {
            bf_join_blocks(buddy, first, rule->part_count, rule->parent);
            *block = first;
            return true;
        }
    }
    return false;
}

void bf_buddy_release(bf_buddy *buddy, uint32_t block)
{
    bool merging = !buddy->never_merge;
    while (merging) {
        merging = merge_once(buddy, &block);
    }
    bf_list_block(buddy, block);
}

bool bf_buddy_cut(bf_buddy *buddy, uint32_t block, const bf_rule *rule)
{
    const uint64_t *sizes = buddy->grammar.scheme->sizes;
    BF_ASSERT(buddy->blocks[block].size == rule->parent);
    BF_ASSERT(buddy->blocks[block].free_size == BF_BUSY);
    buddy->blocks[block].size = (uint16_t)rule->parts[0];
    for (uint32_t i = 1; i < rule->part_count; i++) {
        const uint32_t part = bf_new_entry(buddy);
        if (part == BF_NONE) {
            return false;
        }
        bf_block *blocks = buddy->blocks;
        blocks[part] = (bf_block){.address = blocks[block].address + sizes[rule->parts[i - 1]],
                                  .left = block,
                                  .right = blocks[block].right,
                                  .size = (uint16_t)rule->parts[i],
                                  .free_size = BF_BUSY,
                                  .cut_from = rule->parent};
        blocks[blocks[block].right].left = part;
        blocks[block].right = part;
        block = part;
    }
    buddy->splits++;
    return true;
}

/* Splits a busy block one step towards `target`, frees the leftovers and returns the part kept. */
static uint32_t split_towards(bf_buddy *buddy, uint32_t block, uint32_t target)
{
    const bf_grammar *grammar = &buddy->grammar;
    const uint32_t from = buddy->blocks[block].size;
    const bf_position step = grammar->steps != NULL ? grammar->steps[target * buddy->edge + from]
                                                    : bf_grammar_step(grammar, from, target);
    const bf_rule *rule = &grammar->scheme->rules[step.rule];
    if (!bf_buddy_cut(buddy, block, rule)) {
        return BF_NONE;
    }
    uint32_t kept = BF_NONE;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        const uint32_t after = buddy->blocks[block].right;
        if (i == step.part) {
            kept = block;
        } else if (grammar->scheme->several_rules) {
            bf_buddy_release(buddy, block);
        } else {
            bf_list_block(buddy, block);
        }
        block = after;
    }
    return kept;
}

static uint64_t lowest_address(const bf_buddy *buddy, uint32_t size)
{
    const bf_block_heap *heap = &buddy->heaps[size];
    const uint64_t listed = heap->count > 0 ? buddy->blocks[heap->blocks[0]].address : UINT64_MAX;
    if ((buddy->in_reserve[size / 64] >> size % 64 & 1) == 0) {
        return listed;
    }
    const uint64_t index = buddy->roots_entered[size];
    if (index >= buddy->grammar.scheme->roots[size]) { /* it is in a later copy of the memory */
        return bf_min(listed, UINT64_MAX - 1);
    }
    return bf_min(listed, bf_root_address(&buddy->grammar, size, index));
}

/* The size to take a free block from, or BF_NONE. */
static uint32_t choose_source(const bf_buddy *buddy, uint32_t target)
{
    const bf_grammar *grammar = &buddy->grammar;
    uint32_t best = BF_NONE;
    for (uint32_t w = target / 64; w < grammar->words; w++) {
        uint64_t offered = (buddy->stocked[w] | buddy->in_reserve[w]) &
                           grammar->sources[(size_t)target * grammar->words + w];
        for (; offered != 0; offered &= offered - 1) {
            const uint32_t size = w * 64 + (uint32_t)__builtin_ctzll(offered);
            if (buddy->order != BF_LOWEST) {
                return size;
            }
            if (best == BF_NONE || lowest_address(buddy, size) < lowest_address(buddy, best)) {
                best = size;
            }
        }
    }
    return best;
}

/* The next free block of a size, made busy. */
static uint32_t pop(bf_buddy *buddy, uint32_t size)
{
    if ((buddy->stocked[size / 64] >> size % 64 & 1) != 0) {
        const uint32_t block =
            buddy->order == BF_LOWEST ? buddy->heaps[size].blocks[0] : buddy->blocks[size].next;
        if (buddy->order != BF_LOWEST ||
            buddy->blocks[block].address == lowest_address(buddy, size)) {
            bf_unlist_block(buddy, block);
            return block;
        }
    }
    if ((buddy->in_reserve[size / 64] >> size % 64 & 1) == 0) {
        return BF_NONE;
    }
    return bf_buddy_enter_root(buddy, size);
}

static uint32_t hand_out(bf_buddy *buddy, uint32_t block)
{
    if (block != BF_NONE) {
        buddy->used_words += buddy->grammar.scheme->sizes[buddy->blocks[block].size];
        buddy->used_blocks++;
    }
    return block;
}

uint32_t bf_buddy_obtain(bf_buddy *buddy, uint32_t block, uint32_t size)
{
    if (block == BF_NONE) {
        uint32_t source = choose_source(buddy, size);
        if (source == BF_NONE && buddy->grammar.scheme->several_rules) {
            if (bf_buddy_unstick(buddy)) {
                source = choose_source(buddy, size);
            }
        }
        if (source == BF_NONE) {
            return BF_NONE;
        }
        block = pop(buddy, source);
    }
    while (block != BF_NONE && buddy->blocks[block].size != size) {
        block = split_towards(buddy, block, size);
    }
    return block;
}

uint32_t bf_buddy_allocate(bf_buddy *buddy, uint32_t size)
{
    bf_fast_state fast = bf_fast_load(buddy);
    const uint32_t block = bf_fast_obtain(&fast, size, buddy->fast_path);
    bf_fast_store(&fast);
    return hand_out(buddy, block);
}

void bf_buddy_free(bf_buddy *buddy, uint32_t block)
{
    const uint32_t size = buddy->blocks[block].size;
    BF_ASSERT(size < buddy->edge && buddy->used_blocks > 0);
    buddy->used_words -= buddy->grammar.scheme->sizes[size];
    bf_fast_state fast = bf_fast_load(buddy);
    bf_fast_release(&fast, block, size, buddy->fast_path);
    if (--buddy->used_blocks == 0) {
        bf_fast_restore_roots(&fast, buddy->fast_path);
    }
    bf_fast_store(&fast);
}

uint32_t bf_buddy_take(bf_buddy *buddy, uint32_t size)
{
    BF_VERIFY_IF_DUE(&buddy->verify_countdown, buddy->block_count, bf_buddy_verify(buddy));
    return hand_out(buddy, pop(buddy, size));
}

bool bf_buddy_apply(bf_buddy *buddy, const bf_rule *rule)
{
    uint32_t block = pop(buddy, rule->parent);
    if (block == BF_NONE || !bf_buddy_cut(buddy, block, rule)) {
        return false;
    }
    for (uint32_t i = 0; i < rule->part_count; i++) {
        bf_list_block(buddy, block);
        block = buddy->blocks[block].right;
    }
    return true;
}
