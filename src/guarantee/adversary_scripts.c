/*
 * The first scripts go up through the sizes, freeing for each and then growing it. The changes are
 * mostly small and local, since a good script is a chain in which each move prepares the next.
 */
#include "guarantee/adversary_scripts.h"

#include <string.h>

enum { MAX_LEVELS = BF_MAX_MOVES / 3 };

static void insert(bf_script *script, uint32_t at, bf_move move)
{
    if (script->count == BF_MAX_MOVES) {
        return;
    }
    memmove(&script->moves[at + 1], &script->moves[at], (script->count - at) * sizeof move);
    script->moves[at] = move;
    script->count++;
}

static void erase(bf_script *script, uint32_t at)
{
    if (at < script->count) {
        script->count--;
        memmove(&script->moves[at], &script->moves[at + 1], (script->count - at) * sizeof(bf_move));
    }
}

/* The nearest requested size at or below this one, or else the least. */
static uint32_t requested_near(const bf_load *load, uint32_t size)
{
    while (size > 0 && !load->sizes[size].requested) {
        size--;
    }
    while (!load->sizes[size].requested) {
        size++;
    }
    return size;
}

static bf_move move_for(bf_move_kind kind, uint32_t size, uint32_t order)
{
    return (bf_move){kind, size, 0, size, order, BF_WHOLE_SHARE};
}

void bf_script_ascending(bf_script *script, const bf_load *load, uint32_t stride,
                         bf_move_kind freeing, uint32_t order)
{
    uint32_t above = 0;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        above += load->sizes[s].requested;
    }
    stride = (uint32_t)bf_max(stride, (above + MAX_LEVELS - 2) / (MAX_LEVELS - 1));
    script->count = 0;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        if (!load->sizes[s].requested) {
            continue;
        }
        above--;
        if (above % stride != 0 && script->count > 0) {
            continue;
        }
        insert(script, script->count, move_for(freeing, s, order));
        insert(script, script->count, move_for(BF_GROW, s, order));
    }
}

void bf_script_add_round(bf_script *script, const bf_script *ascent)
{
    for (uint32_t i = 0; i + 1 < ascent->count; i++) {
        insert(script, i, ascent->moves[i]);
    }
}

static uint32_t below(bf_random *random, uint32_t count)
{
    return (uint32_t)bf_random_below(random, count);
}

/* Steps are mostly short, since neighbouring moves deal in neighbouring sizes. */
static uint32_t short_step(bf_random *random, const bf_load *load)
{
    return below(random, below(random, 4) == 0 ? load->scheme->size_count : 3);
}

static uint32_t smaller_size(bf_random *random, const bf_load *load, uint32_t size)
{
    return size - (uint32_t)bf_min(size, short_step(random, load));
}

static uint32_t nearby_size(bf_random *random, const bf_load *load, uint32_t size)
{
    if (below(random, 2) == 0) {
        return smaller_size(random, load, size);
    }
    return (uint32_t)bf_min(size + short_step(random, load), load->scheme->size_count - 1);
}

static uint32_t any_order(bf_random *random)
{
    return below(random, below(random, 4) == 0 ? BF_ORDERS : BF_IGNORE_COST);
}

static bf_move_kind any_freeing(bf_random *random)
{
    static const bf_move_kind kinds[] = {BF_SQUEEZE, BF_SQUEEZE, BF_SQUEEZE, BF_THIN, BF_DROP};
    return kinds[below(random, BF_COUNT(kinds))];
}

/* Changes one thing that the move reads. */
static void adjust(bf_move *move, const bf_load *load, bf_random *random)
{
    const uint32_t choice = below(random, 4);
    if (choice == 0 && move->kind != BF_REPIN) {
        const uint32_t share = 1 + below(random, BF_WHOLE_SHARE);
        const uint32_t nudged = (3 * move->share + share + 2) / 4;
        const uint32_t shares[] = {share, nudged, BF_WHOLE_SHARE};
        move->share = shares[below(random, BF_COUNT(shares))];
    } else if (choice == 1 && move->kind != BF_GROW) {
        move->order = any_order(random);
    } else if (move->kind == BF_THIN || move->kind == BF_SQUEEZE ||
               (choice == 0 && move->kind == BF_REPIN) || (choice == 2 && move->kind == BF_DROP)) {
        move->target = nearby_size(random, load, move->target);
    } else if (choice == 2) {
        move->hole = nearby_size(random, load, (uint32_t)bf_max(move->hole, move->size));
    } else {
        move->size = requested_near(load, nearby_size(random, load, move->size));
    }
}

/* A new move, for a place where the script is concerned with blocks of `size`. */
static bf_move invent(bf_move_kind kind, uint32_t size, const bf_load *load, bf_random *random)
{
    bf_move move = move_for(kind, requested_near(load, size), any_order(random));
    move.target = size;
    if (kind == BF_REPIN || (kind == BF_GROW && below(random, 3) == 0)) {
        move.hole = smaller_size(random, load, size - (kind == BF_REPIN && size > 0));
        move.size = requested_near(load, smaller_size(random, load, move.hole));
    }
    if (kind == BF_DROP) {
        move.size = smaller_size(random, load, smaller_size(random, load, size));
        move.target = below(random, 2) == 0 ? load->scheme->size_count : size;
    }
    if (kind == BF_GROW && below(random, 3) == 0) {
        move.share = 1 + below(random, BF_WHOLE_SHARE);
    }
    return move;
}

static uint32_t concern_at(const bf_script *script, const bf_load *load, uint32_t at)
{
    if (at == script->count) {
        return load->scheme->size_count - 1;
    }
    const bf_move *move = &script->moves[at];
    if (move->kind == BF_GROW || move->kind == BF_DROP) {
        return (uint32_t)bf_max(move->size, move->hole);
    }
    return move->target;
}

/* Inserts rounds of thinning and growing, for sizes that rise by steps of one or two. */
static void add_ascent(bf_script *script, uint32_t at, const bf_load *load, bf_random *random)
{
    const uint32_t size_count = load->scheme->size_count;
    const uint32_t lowest = below(random, 1 + below(random, size_count));
    const uint32_t stride = 1 + below(random, 2);
    const uint32_t order = any_order(random);
    uint32_t size = size_count - 1 - below(random, 1 + below(random, size_count));
    insert(script, at, move_for(BF_SQUEEZE, size_count - 1, order));
    for (; size >= lowest && size < size_count; size -= stride) {
        insert(script, at, move_for(BF_GROW, requested_near(load, size), order));
        insert(script, at, move_for(BF_SQUEEZE, size, order));
    }
}

typedef enum {
    ADJUST,
    ERASE,
    ERASE_TWO,
    ADD_REPIN,
    ADD_ANY,
    ADD_ROUND,
    ADD_ASCENT,
    REPEAT,
    SWAP
} change;

static void change_once(bf_script *script, const bf_load *load, bf_random *random)
{
    static const change changes[] = {ADJUST,    ADJUST,    ADJUST,     ADJUST,    ERASE,
                                     ERASE,     SWAP,      ERASE_TWO,  ADD_REPIN, ADD_ANY,
                                     ADD_ROUND, ADD_ROUND, ADD_ASCENT, REPEAT};
    const uint32_t at = below(random, script->count + 1);
    const uint32_t concern = concern_at(script, load, at);
    const uint32_t size = below(random, 2) == 0 ? concern : nearby_size(random, load, concern);
    switch (at == script->count ? ADD_ROUND : changes[below(random, BF_COUNT(changes))]) {
    case ADJUST:
        adjust(&script->moves[at], load, random);
        break;
    case ERASE_TWO:
        erase(script, at + 1);
        erase(script, at);
        break;
    case ERASE:
        erase(script, at);
        break;
    case ADD_REPIN:
        insert(script, at, invent(BF_REPIN, size, load, random));
        break;
    case ADD_ANY:
        insert(script, at,
               invent(below(random, 2) == 0 ? BF_GROW : any_freeing(random), size, load, random));
        break;
    case ADD_ROUND:
        insert(script, at, invent(BF_GROW, size, load, random));
        insert(script, at + below(random, 2), invent(any_freeing(random), size, load, random));
        break;
    case ADD_ASCENT:
        add_ascent(script, below(random, 2) == 0 ? at : 0, load, random);
        break;
    case REPEAT:
        insert(script, (uint32_t)bf_min(at + 1 + below(random, 4), script->count),
               script->moves[at]);
        break;
    case SWAP: {
        const bf_move move = script->moves[at];
        erase(script, at);
        insert(script, (uint32_t)bf_min(at + 1, script->count), move);
        break;
    }
    }
}

void bf_script_mutate(bf_script *script, const bf_load *load, bf_random *random)
{
    do {
        change_once(script, load, random);
    } while (below(random, 3) == 0); /* some gains need two changes at once */
}
