/*
 * The adversary does not know in which arena it will succeed, so it plays in one that grows: the
 * leftover roots are there from the start, and a top root is added whenever a request would fail.
 * A trace that comes to use k top roots should then fail in k - 1.
 */
#include "guarantee/adversary_board.h"

#include <stdlib.h>
#include <string.h>

#include "alloc/buddy/blocks.h"

enum {
    MAX_PLAY_WORK = 200000000, /* about a second */
    MAX_PLAY_BLOCKS = 1 << 24, /* free or live: 512 MB */
    EVENT_WORK = 4             /* an event takes about as long as looking at so many blocks */
};

/* Neighbours that would be one free block. */
typedef struct {
    uint32_t first;
    uint32_t last;
    uint32_t size;
} span;

static uint64_t work_so_far(const bf_board *board)
{
    const bf_buddy *buddy = &board->buddy;
    return board->work + (buddy->splits + buddy->merges) * buddy->grammar.max_parts / 2;
}

void bf_board_check_limits(bf_board *board)
{
    if (board->event_count * board->scale > BF_MAX_ATTACK_EVENTS ||
        work_so_far(board) * board->scale > MAX_PLAY_WORK ||
        board->buddy.block_count > MAX_PLAY_BLOCKS) {
        board->halted = true;
    }
}

static void note_event(bf_board *board, uint32_t size, uint32_t id, bool frees)
{
    bf_attack *record = board->record;
    board->event_count++;
    board->work += EVENT_WORK + board->buddy.grammar.max_parts / 2;
    bf_board_check_limits(board);
    if (record == NULL) {
        return;
    }
    if (!BF_RESERVE(record->events, board->record_capacity, board->event_count)) {
        board->halted = board->no_memory = true;
        return;
    }
    record->events[record->event_count++] =
        (bf_event){bf_board_load(board, size)->request, id, frees, false};
}

/* A root is entered only when none is free, so those entered are the most ever in use. */
uint32_t bf_board_allocate(bf_board *board, uint32_t size)
{
    bf_buddy *buddy = &board->buddy;
    uint32_t block = BF_NONE;
    board->cost += bf_board_load(board, size)->cost;
    board->live[size]++;
    if (bf_board_source(board, size) == BF_NONE) {
        block = bf_buddy_enter_root(buddy, buddy->edge - 1);
        if (block != BF_NONE) {
            bf_list_block(buddy, block);
        }
        board->score = (bf_score){.roots = board->score.roots + 1, .cost = board->cost};
        board->halted |= board->score.roots > board->enough;
    }
    block = bf_buddy_allocate(buddy, size);
    note_event(board, size, board->next_id, false);
    if (block != BF_NONE) {
        buddy->blocks[block].next = board->next_id++;
        return block;
    }
    /* Only a leftover root has this size, so no number of top roots would do. */
    if (board->enough != BF_UNLIMITED && !bf_board_yields(board, buddy->edge - 1, size)) {
        board->score.roots = board->enough + 1;
    }
    board->halted = true;
    return BF_NONE;
}

void bf_board_free(bf_board *board, uint32_t block)
{
    const uint32_t size = board->buddy.blocks[block].size;
    board->cost -= bf_board_load(board, size)->cost;
    board->live[size]--;
    note_event(board, size, board->buddy.blocks[block].next, true);
    bf_buddy_free(&board->buddy, block);
}

/* Whether the span lies inside the rule's block, and no other block does. */
static bool has_room_for(const bf_board *board, const span *parts, const bf_rule *rule)
{
    const bf_buddy *buddy = &board->buddy;
    const uint64_t end = buddy->blocks[parts->first].address + board->scheme.sizes[rule->parent];
    return bf_block_end(buddy, parts->last) + rule->lost <= end &&
           bf_next_start(buddy, parts->last) >= end;
}

/* Widens the span, as one part of the rule, if the others lie free around it and none is `kept`. */
static bool widen(bf_board *board, span *merged, bf_position use, uint32_t kept)
{
    const bf_block *blocks = board->buddy.blocks;
    const bf_rule *rule = &board->scheme.rules[use.rule];
    span wider = {merged->first, merged->last, rule->parent};
    bool cut_together = true;
    board->work++;
    for (uint32_t i = use.part; i-- > 0; board->work++) {
        cut_together = cut_together && blocks[wider.first].cut_from == rule->parent;
        wider.first = blocks[wider.first].left;
        if (blocks[wider.first].free_size != rule->parts[i] || wider.first == kept) {
            return false;
        }
    }
    for (uint32_t i = use.part + 1U; i < rule->part_count; i++, board->work++) {
        wider.last = blocks[wider.last].right;
        if (blocks[wider.last].free_size != rule->parts[i] || wider.last == kept) {
            return false;
        }
        cut_together = cut_together && blocks[wider.last].cut_from == rule->parent;
    }
    if (board->buddy.grammar.loses_words && !has_room_for(board, &wider, rule)) {
        return false;
    }
    const bool legal =
        board->scheme.several_rules
            ? bf_is_legal(&board->buddy.legality, blocks[wider.first].address, rule->parent)
            : cut_together;
    if (legal) {
        *merged = wider;
    }
    return legal;
}

bool bf_board_is_pin(bf_board *board, uint32_t block, uint32_t target, uint32_t kept)
{
    const bf_grammar *grammar = &board->buddy.grammar;
    span merged = {block, block, board->buddy.blocks[block].size};
    while (!bf_board_yields(board, merged.size, target)) {
        uint32_t u = grammar->first_use[merged.size];
        const uint32_t end = grammar->first_use[merged.size + 1];
        while (u < end && !widen(board, &merged, grammar->uses[u], kept)) {
            u++;
        }
        if (u == end) {
            return false;
        }
    }
    return true;
}

size_t bf_board_list_live(bf_board *board, uint32_t order, uint32_t least)
{
    const bf_buddy *buddy = &board->buddy;
    if (!BF_RESERVE(board->listed, board->listed_capacity, buddy->used_blocks + 1)) {
        board->halted = board->no_memory = true;
        return 0;
    }
    size_t count = 0;
    for (uint32_t i = 0; i < board->requested; i++) {
        board->place[board->by_cost[i]] = count;
        count += board->by_cost[i] >= least ? board->live[board->by_cost[i]] : 0;
    }
    const bool from_right = (order & BF_FROM_RIGHT) != 0;
    const bf_block *blocks = buddy->blocks;
    size_t placed = 0;
    for (uint32_t end = buddy->edge + 1; end < buddy->block_count; end++) {
        const uint32_t outside = from_right ? blocks[end].right : blocks[end].left;
        if (outside != buddy->edge || blocks[end].size == BF_BUSY) {
            continue;
        }
        for (uint32_t b = end; b != buddy->edge;
             b = from_right ? blocks[b].left : blocks[b].right) {
            if (bf_board_is_free(board, b) || blocks[b].size < least) {
                continue;
            }
            if ((order & BF_IGNORE_COST) != 0) {
                board->listed[placed++] = b;
            } else {
                board->listed[board->place[blocks[b].size]++] = b;
            }
        }
    }
    board->work += buddy->block_count + board->requested;
    return count;
}

/* Gives each live block's `previous`, which it has no other use for, its root's smallest size. */
static void mark_roots(bf_board *board)
{
    const bf_buddy *buddy = &board->buddy;
    bf_block *blocks = buddy->blocks;
    for (uint32_t first = buddy->edge + 1; first < buddy->block_count; first++) {
        if (blocks[first].left != buddy->edge || blocks[first].size == BF_BUSY) {
            continue;
        }
        uint32_t least = BF_NONE;
        for (uint32_t b = first; b != buddy->edge; b = blocks[b].right) {
            least = !bf_board_is_free(board, b) && blocks[b].size < least ? blocks[b].size : least;
        }
        for (uint32_t b = first; b != buddy->edge; b = blocks[b].right) {
            blocks[b].previous = bf_board_is_free(board, b) ? blocks[b].previous : least;
        }
    }
    board->work += buddy->block_count;
}

void bf_board_sort_by_root(bf_board *board, size_t count)
{
    if (!BF_RESERVE(board->listed, board->listed_capacity, 2 * count + 1)) {
        board->halted = board->no_memory = true;
        return;
    }
    mark_roots(board);
    const bf_block *blocks = board->buddy.blocks;
    uint32_t *unsorted = memcpy(board->listed + count, board->listed, count * sizeof *unsorted);
    size_t *place = memset(board->place, 0, board->scheme.size_count * sizeof *place);
    for (size_t i = 0; i < count; i++) {
        place[blocks[unsorted[i]].previous]++;
    }
    for (size_t s = board->scheme.size_count, end = count; s-- > 0;) {
        end -= place[s];
        place[s] = end;
    }
    for (size_t i = 0; i < count; i++) {
        board->listed[place[blocks[unsorted[i]].previous]++] = unsorted[i];
    }
}

/* Under `lowest`, those past the top roots serve only once the top roots have run out. */
static void enter_leftovers(bf_board *board)
{
    const bf_scheme *scheme = board->load->scheme;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const bool is_top = run->size + 1 == scheme->size_count;
        if (is_top && board->buddy.order == BF_LOWEST) {
            return;
        }
        for (uint64_t i = 0; !is_top && i < run->count && !board->halted; i++) {
            const uint32_t root = bf_buddy_enter_root(&board->buddy, run->size);
            if (root != BF_NONE) {
                bf_list_block(&board->buddy, root);
            }
            board->halted = root == BF_NONE;
            board->work++;
            bf_board_check_limits(board);
        }
    }
}

void bf_board_start(bf_board *board, const bf_load *load, bf_attack *record)
{
    const uint32_t size_count = board->scheme.size_count;
    bf_buddy_withhold_roots(&board->buddy);
    memset(board->live, 0, size_count * sizeof *board->live);
    board->load = load;
    board->record = record;
    board->cost = board->event_count = board->record_capacity = board->next_id = 0;
    board->score = (bf_score){0};
    board->work = size_count;
    board->halted = false;
    enter_leftovers(board);
}

/* Where a root is far larger than any request, this shows progress that the roots do not. */
static uint64_t find_reach(const bf_board *board)
{
    const bf_buddy *buddy = &board->buddy;
    const bf_scheme *scheme = &board->scheme;
    const uint32_t top = scheme->size_count - 1;
    bf_uint128 words = 0;
    for (uint32_t s = 0; s <= top; s++) {
        words += (bf_uint128)buddy->roots_entered[s] * scheme->sizes[s];
    }
    for (size_t b = buddy->edge + 1; board->largest < top && b < buddy->block_count; b++) {
        const uint32_t size = buddy->blocks[b].free_size;
        if (size < top && bf_board_yields(board, size, board->largest)) {
            words -= scheme->sizes[size];
        }
    }
    return words < UINT64_MAX ? (uint64_t)words : UINT64_MAX;
}

bool bf_board_finish(bf_board *board, bf_error *error)
{
    board->work = work_so_far(board);
    board->score.reach = find_reach(board);
    if (board->halted && board->score.roots <= board->enough) {
        board->score = (bf_score){0};
    }
    if (board->no_memory) {
        return BF_NO_MEMORY(error);
    }
    return bf_buddy_is_sound(&board->buddy, error);
}

bool bf_scheme_with_top_roots(bf_scheme *view, const bf_scheme *scheme, uint64_t count,
                              bool leftovers, bf_pool *pool)
{
    const uint32_t top = scheme->size_count - 1;
    *view = *scheme;
    view->pool = (bf_pool){0};
    view->memory = view->unusable = view->run_count = 0;
    view->roots = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    view->runs = BF_POOL_NEW(pool, bf_root_run, scheme->run_count);
    if (view->roots == NULL || view->runs == NULL) {
        return false;
    }
    const uint64_t origin = leftovers ? scheme->runs[0].address : 0;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const bf_root_run kept = {origin + view->memory, run->size,
                                  run->size == top ? count : run->count};
        if (run->size == top || leftovers) {
            view->runs[view->run_count++] = kept;
            view->roots[kept.size] += kept.count;
            view->memory += kept.count * scheme->sizes[kept.size];
        }
    }
    BF_ASSERT(view->roots[top] == count);
    return true;
}

/* By insertion, since costs nearly always rise with size. */
static void sort_by_cost(bf_board *board)
{
    for (uint32_t s = board->scheme.size_count; s-- > 0;) {
        if (!bf_board_load(board, s)->requested) {
            continue;
        }
        board->largest = board->requested == 0 ? s : board->largest;
        uint32_t i = board->requested++;
        for (; i > 0 &&
               bf_board_load(board, board->by_cost[i - 1])->cost < bf_board_load(board, s)->cost;
             i--) {
            board->by_cost[i] = board->by_cost[i - 1];
        }
        board->by_cost[i] = s;
    }
}

bool bf_board_init(bf_board *board, const bf_load *load, bf_free_list free_list, bf_error *error)
{
    const uint32_t size_count = load->scheme->size_count;
    *board = (bf_board){.load = load, .scale = 1, .enough = BF_UNLIMITED};
    /* Only `lowest` looks at addresses. Otherwise the top roots are copies of one. */
    const uint64_t roots =
        free_list == BF_LOWEST ? BF_MAX_SIZE / bf_scheme_largest(load->scheme) : 1;
    board->by_cost = BF_POOL_NEW(&board->pool, uint32_t, size_count);
    board->live = BF_POOL_NEW(&board->pool, uint64_t, size_count);
    board->place = BF_POOL_NEW(&board->pool, size_t, size_count);
    if (!bf_scheme_with_top_roots(&board->scheme, load->scheme, roots, true, &board->pool) ||
        board->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    sort_by_cost(board);
    return bf_buddy_init(&board->buddy, &board->scheme, free_list, BF_SPLIT_SMALLER, error);
}

void bf_board_clear(bf_board *board)
{
    bf_buddy_clear(&board->buddy);
    free(board->listed);
    bf_pool_clear(&board->pool);
}
