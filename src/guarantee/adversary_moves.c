#include "guarantee/adversary_moves.h"

#include <stdlib.h>
#include <string.h>

#include "alloc/buddy/blocks.h"
#include "base/integer.h"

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

static const bf_size_load *load_of(const bf_board *board, uint32_t size)
{
    return &board->load->sizes[size];
}

static bool yields(const bf_board *board, uint32_t from, uint32_t size)
{
    return bf_grammar_yields(&board->buddy.grammar, from, size);
}

static bool is_free(const bf_board *board, uint32_t block)
{
    return board->buddy.blocks[block].free_size != BF_BUSY;
}

static bool may_allocate(const bf_board *board, uint32_t size)
{
    const bf_size_load *own = load_of(board, size);
    return !board->halted && own->requested && board->live[size] < own->count &&
           own->cost <= board->load->peak - board->cost;
}

/* The size of the free block that a request would be cut from, or BF_NONE for a new root. */
static uint32_t source_of(const bf_board *board, uint32_t size)
{
    const bf_grammar *grammar = &board->buddy.grammar;
    for (uint32_t w = size / 64; w < grammar->words; w++) {
        const uint64_t offered =
            board->buddy.stocked[w] & grammar->sources[(size_t)size * grammar->words + w];
        if (offered != 0) {
            return w * 64 + (uint32_t)__builtin_ctzll(offered);
        }
    }
    return BF_NONE;
}

static uint64_t work_so_far(const bf_board *board)
{
    const bf_buddy *buddy = &board->buddy;
    return board->work + (buddy->splits + buddy->merges) * buddy->grammar.max_parts / 2;
}

static void note_event(bf_board *board, uint32_t block, bool frees)
{
    const bf_block *own = &board->buddy.blocks[block];
    bf_attack *record = board->record;
    board->event_count++;
    board->work += EVENT_WORK + board->buddy.grammar.max_parts / 2;
    if (board->event_count > BF_MAX_ATTACK_EVENTS || work_so_far(board) > MAX_PLAY_WORK ||
        board->buddy.block_count > MAX_PLAY_BLOCKS) {
        board->halted = true;
    }
    if (record == NULL) {
        return;
    }
    if (!BF_RESERVE(record->events, board->record_capacity, board->event_count)) {
        board->halted = board->no_memory = true;
        return;
    }
    record->events[record->event_count++] =
        (bf_event){load_of(board, own->size)->request, own->next, frees};
}

/* A root is entered only when none is free, so those entered are the most ever in use. */
static uint32_t allocate(bf_board *board, uint32_t size)
{
    bf_buddy *buddy = &board->buddy;
    uint32_t block = BF_NONE;
    board->cost += load_of(board, size)->cost;
    board->live[size]++;
    if (source_of(board, size) == BF_NONE) {
        block = bf_buddy_enter_root(buddy, buddy->edge - 1);
        if (block != BF_NONE) {
            bf_list_block(buddy, block);
        }
        board->score = (bf_score){board->score.roots + 1, board->cost};
    }
    block = bf_buddy_allocate(buddy, size);
    if (block == BF_NONE) {
        board->halted = true;
        return BF_NONE;
    }
    buddy->blocks[block].next = board->next_id++;
    note_event(board, block, false);
    return block;
}

static void release(bf_board *board, uint32_t block)
{
    const uint32_t size = board->buddy.blocks[block].size;
    board->cost -= load_of(board, size)->cost;
    board->live[size]--;
    note_event(board, block, true);
    bf_buddy_free(&board->buddy, block);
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
    const bool legal =
        board->scheme.several_rules
            ? bf_is_legal(&board->buddy.legality, blocks[wider.first].address, rule->parent)
            : cut_together;
    if (legal) {
        *merged = wider;
    }
    return legal;
}

/* Whether freeing a block would make room for `target`, were the free block `kept` in use. */
static bool is_pin(bf_board *board, uint32_t block, uint32_t target, uint32_t kept)
{
    const bf_grammar *grammar = &board->buddy.grammar;
    span merged = {block, block, board->buddy.blocks[block].size};
    while (!yields(board, merged.size, target)) {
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

/* Puts the live blocks in `listed`, in the order asked for. */
static bool list_live(bf_board *board, uint32_t order)
{
    const bf_buddy *buddy = &board->buddy;
    if (!BF_RESERVE(board->listed, board->listed_capacity, buddy->used_blocks + 1)) {
        board->halted = board->no_memory = true;
        return false;
    }
    size_t placed = 0;
    for (uint32_t i = 0; i < board->requested; i++) {
        board->place[board->by_cost[i]] = placed;
        placed += board->live[board->by_cost[i]];
    }
    const bool from_right = (order & BF_FROM_RIGHT) != 0;
    const bf_block *blocks = buddy->blocks;
    placed = 0;
    for (uint32_t end = buddy->edge + 1; end < buddy->block_count; end++) {
        const uint32_t outside = from_right ? blocks[end].right : blocks[end].left;
        if (outside != buddy->edge || blocks[end].size == BF_BUSY) {
            continue;
        }
        for (uint32_t b = end; b != buddy->edge;
             b = from_right ? blocks[b].left : blocks[b].right) {
            if (is_free(board, b)) {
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
    return true;
}

static void thin(bf_board *board, uint32_t target, uint32_t order, uint32_t share)
{
    const size_t count = (board->buddy.used_blocks * share + BF_WHOLE_SHARE - 1) / BF_WHOLE_SHARE;
    if (!list_live(board, order)) {
        return;
    }
    for (size_t i = 0; i < count && !board->halted; i++) {
        if (!is_pin(board, board->listed[i], target, BF_NONE)) {
            release(board, board->listed[i]);
        }
        board->halted = board->halted || board->work > MAX_PLAY_WORK;
    }
}

/* The largest block that may be put in a hole, and at least one of `size`. */
static uint32_t plug_for(bf_board *board, uint32_t hole, uint32_t size)
{
    for (uint32_t plug = hole; plug > size; plug--, board->work++) {
        if (may_allocate(board, plug) && source_of(board, plug) == hole) {
            return plug;
        }
    }
    return size;
}

static void grow(bf_board *board, const bf_move *move)
{
    const bf_size_load *own = load_of(board, move->size);
    const bf_uint128 room =
        bf_min(board->load->peak - board->cost,
               (uint64_t)bf_min(own->count - board->live[move->size], BF_UNLIMITED / own->cost) *
                   own->cost);
    const uint64_t enough = move->share == BF_WHOLE_SHARE
                                ? BF_UNLIMITED
                                : board->cost + (uint64_t)(room * move->share / BF_WHOLE_SHARE);
    while (may_allocate(board, move->size) && board->cost <= enough) {
        const uint32_t source = source_of(board, move->size);
        (void)allocate(board,
                       source < move->hole ? plug_for(board, source, move->size) : move->size);
    }
}

/* A dearer pin, older than `first_id`, that a block in this hole would relieve; or BF_NONE. */
static uint32_t pin_beside(bf_board *board, uint32_t hole, const bf_move *move, uint32_t first_id)
{
    const bf_block *blocks = board->buddy.blocks;
    for (int side = 0; side < 2; side++) {
        uint32_t b = hole;
        for (; is_free(board, b); board->work++) {
            b = side == 0 ? blocks[b].left : blocks[b].right;
        }
        if (b != board->buddy.edge && blocks[b].next < first_id &&
            load_of(board, blocks[b].size)->cost > load_of(board, move->size)->cost &&
            !is_pin(board, b, move->target, hole) && is_pin(board, b, move->target, BF_NONE)) {
            return b;
        }
    }
    return BF_NONE;
}

static uint64_t free_count(bf_board *board, uint32_t size)
{
    const bf_block *blocks = board->buddy.blocks;
    uint64_t count = 0;
    for (uint32_t b = blocks[size].next; b != size; b = blocks[b].next) {
        count++;
    }
    board->work += count;
    return count;
}

/* Visits the smaller holes, and then once each those of the first size that is not smaller. */
static void repin(bf_board *board, const bf_move *move)
{
    const uint32_t first_id = board->next_id;
    uint32_t last_size = BF_NONE;
    uint64_t unvisited = 0;
    while (may_allocate(board, move->size)) {
        const uint32_t source = source_of(board, move->size);
        if (source == BF_NONE || source > last_size || yields(board, source, move->target)) {
            break;
        }
        if (source >= move->hole && last_size == BF_NONE) {
            last_size = source;
            unvisited = free_count(board, source);
        }
        if (source == last_size) {
            if (unvisited == 0) {
                break;
            }
            unvisited--;
        }
        const uint32_t pin = pin_beside(board, board->buddy.blocks[source].next, move, first_id);
        const bool turns = source == last_size && board->buddy.order == BF_QUEUE;
        const bool plugs = pin == BF_NONE && !turns;
        const uint32_t block =
            allocate(board, plugs ? plug_for(board, source, move->size) : move->size);
        if (plugs || block == BF_NONE) {
            continue;
        }
        if (pin == BF_NONE) {
            release(board, block); /* which sends the hole to the back of its queue */
        } else if (board->buddy.order == BF_QUEUE && !is_pin(board, pin, move->target, BF_NONE)) {
            release(board, pin); /* on a stack its hole would hide the rest, so it waits */
        }
    }
    if (board->next_id != first_id) {
        thin(board, move->target, move->order, BF_WHOLE_SHARE);
    }
}

static void play_move(bf_board *board, const bf_move *move)
{
    switch (move->kind) {
    case BF_GROW:
        grow(board, move);
        break;
    case BF_THIN:
        thin(board, move->target, move->order, move->share);
        break;
    case BF_REPIN:
        repin(board, move);
        break;
    }
}

bool bf_board_play(bf_board *board, bf_script *script, const bf_load *load, bf_attack *record,
                   bf_error *error)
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
    uint32_t useful = 0;
    for (uint32_t i = 0; i < script->count && !board->halted; i++) {
        const size_t before = board->event_count;
        play_move(board, &script->moves[i]);
        if (board->event_count > before) {
            script->moves[useful++] = script->moves[i];
        }
    }
    script->count = useful;
    for (uint32_t s = size_count; s-- > 0;) {
        while (may_allocate(board, s)) {
            (void)allocate(board, s);
        }
    }
    board->work = work_so_far(board);
    if (board->halted) {
        board->score = (bf_score){0};
    }
    if (board->no_memory) {
        return BF_NO_MEMORY(error);
    }
    return bf_buddy_is_sound(&board->buddy, error);
}

bool bf_scheme_with_top_roots(bf_scheme *view, const bf_scheme *scheme, uint64_t count,
                              bf_pool *pool)
{
    *view = *scheme;
    view->pool = (bf_pool){0};
    view->memory = count * bf_scheme_largest(scheme);
    view->unusable = 0;
    view->roots = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    if (view->roots == NULL) {
        return false;
    }
    view->roots[scheme->size_count - 1] = count;
    return true;
}

/* By insertion, since costs nearly always rise with size. */
static void sort_by_cost(bf_board *board)
{
    for (uint32_t s = board->scheme.size_count; s-- > 0;) {
        if (!load_of(board, s)->requested) {
            continue;
        }
        uint32_t i = board->requested++;
        for (; i > 0 && load_of(board, board->by_cost[i - 1])->cost < load_of(board, s)->cost;
             i--) {
            board->by_cost[i] = board->by_cost[i - 1];
        }
        board->by_cost[i] = s;
    }
}

bool bf_board_init(bf_board *board, const bf_load *load, bf_free_list free_list, bf_error *error)
{
    const uint32_t size_count = load->scheme->size_count;
    *board = (bf_board){.load = load};
    board->by_cost = BF_POOL_NEW(&board->pool, uint32_t, size_count);
    board->live = BF_POOL_NEW(&board->pool, uint64_t, size_count);
    board->place = BF_POOL_NEW(&board->pool, size_t, size_count);
    if (!bf_scheme_with_top_roots(&board->scheme, load->scheme, 1, &board->pool) ||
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
