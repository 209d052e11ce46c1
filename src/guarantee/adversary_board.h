/* The reference allocator as the adversary sees it: with unlimited roots, and under a load. */
#ifndef BFRAG_GUARANTEE_ADVERSARY_BOARD_H
#define BFRAG_GUARANTEE_ADVERSARY_BOARD_H

#include "alloc/buddy/buddy.h"
#include "guarantee/adversary.h"

enum {
    BF_MAX_ATTACK_EVENTS = 4000000, /* 64 MB in memory, and about as much as a file */
};

/* The order in which blocks are considered for freeing: any sum of these. */
enum { BF_FROM_RIGHT = 1, BF_IGNORE_COST = 2, BF_ORDERS = 4 };

/* It is all zeros if the play passed a limit. */
typedef struct {
    uint64_t roots; /* the most top roots in use at once */
    uint64_t reach; /* all the roots' words, less those free at the end for the largest request */
    uint64_t cost;  /* what was live when they first were: the less, the nearer the next root */
} bf_score;

/* An allocator with unlimited roots, and what is live in it. It must not be moved. */
typedef struct {
    bf_scheme scheme;
    bf_buddy buddy;
    const bf_load *load;
    uint32_t *by_cost; /* the requested sizes, dearest first */
    uint32_t requested;
    uint32_t largest; /* of those */
    uint64_t *live;   /* by size */
    size_t *place;    /* by size, for sorting */
    uint32_t *listed;
    size_t listed_capacity;
    uint64_t cost;
    uint32_t next_id;
    size_t event_count;
    bf_attack *record;
    size_t record_capacity;
    bf_score score;
    uint64_t work;   /* of this play */
    uint64_t scale;  /* the limits on a play are divided by this */
    uint64_t enough; /* top roots, past which a play ends with its score intact */
    bool halted;     /* it has passed one of them */
    bool no_memory;
    bf_pool pool;
} bf_board;

/* A view of the scheme with `count` top roots, and perhaps its leftovers. False means no memory. */
bool bf_scheme_with_top_roots(bf_scheme *view, const bf_scheme *scheme, uint64_t count,
                              bool leftovers, bf_pool *pool);

/* Clear the board even if this fails. */
bool bf_board_init(bf_board *board, const bf_load *load, bf_free_list free_list, bf_error *error);
void bf_board_clear(bf_board *board);

/* Empties the heap. The load may have other limits than the first, and no leftover roots. `record`
 * may be NULL. */
void bf_board_start(bf_board *board, const bf_load *load, bf_attack *record);

/* Settles the score and the work. */
bool bf_board_finish(bf_board *board, bf_error *error);
void bf_board_check_limits(bf_board *board);

/* The load must allow it. BF_NONE halts the board. A live block's `next` is its id. */
uint32_t bf_board_allocate(bf_board *board, uint32_t size);
void bf_board_free(bf_board *board, uint32_t block);

/* Whether freeing a block would make room for `target`, were the free block `kept` in use. */
bool bf_board_is_pin(bf_board *board, uint32_t block, uint32_t target, uint32_t kept);

/* Puts the live blocks from size `least` up in `listed`, and returns how many there are. */
size_t bf_board_list_live(bf_board *board, uint32_t order, uint32_t least);

/* Reorders the first `count` listed: those whose root has the smallest live block come first. */
void bf_board_sort_by_root(bf_board *board, size_t count);

static inline const bf_size_load *bf_board_load(const bf_board *board, uint32_t size)
{
    return &board->load->sizes[size];
}

static inline bool bf_board_yields(const bf_board *board, uint32_t from, uint32_t size)
{
    return bf_grammar_yields(&board->buddy.grammar, from, size);
}

static inline bool bf_board_is_free(const bf_board *board, uint32_t block)
{
    return board->buddy.blocks[block].free_size != BF_BUSY;
}

static inline bool bf_board_allows(const bf_board *board, uint32_t size)
{
    const bf_size_load *own = bf_board_load(board, size);
    return !board->halted && own->requested && board->live[size] < own->count &&
           own->cost <= board->load->peak - board->cost;
}

/* The size of the free block that a request would be cut from, or BF_NONE for a new root. */
static inline uint32_t bf_board_source(const bf_board *board, uint32_t size)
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

#endif
