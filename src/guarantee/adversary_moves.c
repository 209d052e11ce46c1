/*
 * A hole is a free block, and a pin is a live block that alone keeps the holes around it from
 * merging into one that could serve the next size. The moves hold much memory with cheap pins, and
 * spend the rest of the peak on blocks that fit in no hole.
 */
#include "guarantee/adversary_moves.h"

#include "base/integer.h"

enum {
    SQUEEZE_ROUNDS = 8, /* each makes room for the plugs of the next */
    LEAST_GAIN = 200,   /* a repin that saves less than 1 part in so many is not worth its events */
};

static void thin(bf_board *board, const bf_move *move, uint32_t least)
{
    const size_t listed = bf_board_list_live(board, move->order, least);
    const size_t count = (listed * move->share + BF_WHOLE_SHARE - 1) / BF_WHOLE_SHARE;
    const bool keeps_pins = move->target < board->scheme.size_count;
    /*
     * A hole beside a dear pin is useful, as a cheap one can be put there. A queue can be turned
     * past the other holes, but a stack cannot, so there the useful ones must be freed last.
     */
    if (keeps_pins && board->buddy.order == BF_STACK) {
        bf_board_sort_by_root(board, count);
    }
    for (size_t i = 0; i < count && !board->halted; i++) {
        if (!keeps_pins || !bf_board_is_pin(board, board->listed[i], move->target, BF_NONE)) {
            bf_board_free(board, board->listed[i]);
        }
        bf_board_check_limits(board);
    }
}

/* The largest block that may be put in a hole, and at least one of `size`. */
static uint32_t plug_for(bf_board *board, uint32_t hole, uint32_t size)
{
    for (uint32_t plug = hole; plug > size; plug--, board->work++) {
        if (bf_board_allows(board, plug) && bf_board_source(board, plug) == hole) {
            return plug;
        }
    }
    return size;
}

static void grow(bf_board *board, const bf_move *move)
{
    const bf_size_load *own = bf_board_load(board, move->size);
    const bf_uint128 room =
        bf_min(board->load->peak - board->cost,
               (uint64_t)bf_min(own->count - board->live[move->size], BF_UNLIMITED / own->cost) *
                   own->cost);
    const uint64_t enough = move->share == BF_WHOLE_SHARE
                                ? BF_UNLIMITED
                                : board->cost + (uint64_t)(room * move->share / BF_WHOLE_SHARE);
    while (bf_board_allows(board, move->size) && board->cost <= enough) {
        const uint32_t source = bf_board_source(board, move->size);
        (void)bf_board_allocate(board, source < move->hole ? plug_for(board, source, move->size)
                                                           : move->size);
    }
}

/* A dearer pin, older than `first_id`, that a block in this hole would relieve; or BF_NONE. */
static uint32_t pin_beside(bf_board *board, uint32_t hole, const bf_move *move, uint32_t first_id)
{
    const bf_block *blocks = board->buddy.blocks;
    for (int side = 0; side < 2; side++) {
        uint32_t b = hole;
        for (; bf_board_is_free(board, b); board->work++) {
            b = side == 0 ? blocks[b].left : blocks[b].right;
        }
        if (b != board->buddy.edge && blocks[b].next < first_id &&
            bf_board_load(board, blocks[b].size)->cost > bf_board_load(board, move->size)->cost &&
            !bf_board_is_pin(board, b, move->target, hole) &&
            bf_board_is_pin(board, b, move->target, BF_NONE)) {
            return b;
        }
    }
    return BF_NONE;
}

/* Under `lowest`, plugging the smaller holes does not send a block into a larger one. */
static bool can_steer(const bf_board *board)
{
    return board->buddy.order != BF_LOWEST;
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
    while (can_steer(board) && bf_board_allows(board, move->size)) {
        const uint32_t source = bf_board_source(board, move->size);
        if (source == BF_NONE || source > last_size ||
            bf_board_yields(board, source, move->target)) {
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
            bf_board_allocate(board, plugs ? plug_for(board, source, move->size) : move->size);
        if (plugs || block == BF_NONE) {
            continue;
        }
        if (pin == BF_NONE) {
            bf_board_free(board, block); /* which sends the hole to the back of its queue */
        } else if (board->buddy.order == BF_QUEUE &&
                   !bf_board_is_pin(board, pin, move->target, BF_NONE)) {
            bf_board_free(board, pin); /* on a stack its hole would hide the rest, so it waits */
        }
    }
    if (board->next_id != first_id) {
        thin(board, move, 0);
    }
}

/* The least requested size that can be steered into such holes at an affordable cost in plugs. */
static uint32_t least_pin(bf_board *board, uint32_t hole, uint32_t share)
{
    const bf_uint128 room = (bf_uint128)(board->load->peak - board->cost) * share / BF_WHOLE_SHARE;
    bf_uint128 plugs = 0;
    uint32_t least = BF_NONE;
    for (uint32_t s = hole + 1; s-- > 0; board->work++) {
        if (!bf_board_allows(board, s) || !bf_board_yields(board, hole, s)) {
            continue;
        }
        if (s < hole) {
            plugs += (bf_uint128)free_count(board, s) * bf_board_load(board, s)->cost;
        }
        if (plugs > room) {
            break;
        }
        least = s;
    }
    return least;
}

static bool is_worth_playing(bf_board *board, const bf_move *repinning)
{
    const bf_block *blocks = board->buddy.blocks;
    uint64_t gain = 0;
    for (uint32_t b = blocks[repinning->hole].next; b != repinning->hole; b = blocks[b].next) {
        const uint32_t pin = pin_beside(board, b, repinning, board->next_id);
        if (pin != BF_NONE) {
            gain += bf_board_load(board, blocks[pin].size)->cost -
                    bf_board_load(board, repinning->size)->cost;
        }
        if (gain > board->cost / LEAST_GAIN) {
            return true;
        }
    }
    return false;
}

/* Thins, and then plays each repin that pays, from the smallest holes up. */
static void squeeze(bf_board *board, const bf_move *move)
{
    bf_move step = *move;
    step.share = BF_WHOLE_SHARE;
    thin(board, &step, 0);
    uint64_t before = can_steer(board) ? BF_UNLIMITED : 0;
    for (int round = 0; round < SQUEEZE_ROUNDS && board->cost < before; round++) {
        before = board->cost;
        board->work += (uint64_t)board->scheme.size_count * (board->buddy.grammar.words - 1);
        for (step.hole = 0; step.hole < board->scheme.size_count; step.hole++) {
            if (bf_board_source(board, step.hole) != step.hole ||
                bf_board_yields(board, step.hole, step.target)) {
                continue;
            }
            step.size = least_pin(board, step.hole, move->share);
            if (step.size != BF_NONE && is_worth_playing(board, &step)) {
                repin(board, &step);
            }
            bf_board_check_limits(board);
        }
    }
}

static void play_move(bf_board *board, const bf_move *move)
{
    switch (move->kind) {
    case BF_GROW:
        grow(board, move);
        break;
    case BF_THIN:
        thin(board, move, 0);
        break;
    case BF_SQUEEZE:
        squeeze(board, move);
        break;
    case BF_DROP:
        thin(board, move, move->size);
        break;
    case BF_REPIN:
        repin(board, move);
        break;
    }
}

bool bf_script_play(bf_board *board, bf_script *script, const bf_load *load, bf_attack *record,
                    bf_error *error)
{
    const uint32_t size_count = board->scheme.size_count;
    bf_board_start(board, load, record);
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
        while (bf_board_allows(board, s)) {
            (void)bf_board_allocate(board, s);
        }
    }
    return bf_board_finish(board, error);
}
