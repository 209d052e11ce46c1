/* The adversary's moves, played on the reference allocator (docs/adversary.md). */
#ifndef BFRAG_GUARANTEE_ADVERSARY_MOVES_H
#define BFRAG_GUARANTEE_ADVERSARY_MOVES_H

#include "alloc/buddy/buddy.h"
#include "guarantee/adversary.h"

enum {
    BF_MAX_ATTACK_EVENTS = 4000000, /* 64 MB in memory, and about as much as a file */
    BF_MAX_MOVES = 192,             /* three for each doubling of size */
    BF_WHOLE_SHARE = 64             /* finer shares gave the search nothing but more to try */
};

typedef enum { BF_GROW, BF_THIN, BF_REPIN } bf_move_kind;

/* The order in which blocks are considered for freeing: any sum of these. */
enum { BF_FROM_RIGHT = 1, BF_IGNORE_COST = 2, BF_ORDERS = 4 };

/* Sizes are the scheme's indices. Each kind reads only the fields that name it. */
typedef struct {
    bf_move_kind kind;
    uint32_t size;   /* grow, repin: the requested size to allocate */
    uint32_t hole;   /* grow, repin: smaller holes are plugged first */
    uint32_t target; /* thin, repin: no free block that yields this is made */
    uint32_t order;  /* thin, repin */
    uint32_t share;  /* grow: of the room that is left; thin: of the live blocks */
} bf_move;

typedef struct {
    uint32_t count;
    bf_move moves[BF_MAX_MOVES];
} bf_script;

typedef struct {
    uint64_t roots; /* the most in use at once; 0 if the play passed a limit */
    uint64_t cost;  /* what was live when they first were: the less, the nearer the next root */
} bf_score;

/* An allocator with unlimited roots, and what is live in it. It must not be moved. */
typedef struct {
    bf_scheme scheme; /* with one root, of which there are many copies */
    bf_buddy buddy;
    const bf_load *load;
    uint32_t *by_cost; /* the requested sizes, dearest first */
    uint32_t requested;
    uint64_t *live; /* by size */
    size_t *place;  /* by size, for sorting */
    uint32_t *listed;
    size_t listed_capacity;
    uint64_t cost;
    uint32_t next_id;
    size_t event_count;
    bf_attack *record;
    size_t record_capacity;
    bf_score score;
    uint64_t work; /* of this play */
    bool halted;
    bool no_memory;
    bf_pool pool;
} bf_board;

/* A view of the scheme with only `count` top roots. False means no memory. */
bool bf_scheme_with_top_roots(bf_scheme *view, const bf_scheme *scheme, uint64_t count,
                              bf_pool *pool);

/* Clear the board even if this fails. */
bool bf_board_init(bf_board *board, const bf_load *load, bf_free_list free_list, bf_error *error);
void bf_board_clear(bf_board *board);

/*
 * Plays the script from an empty heap, and then allocates whatever the load still allows. The load
 * may differ from the board's first in its limits alone. Moves that did nothing leave the script.
 * The events go to `record`, which may be NULL.
 */
bool bf_board_play(bf_board *board, bf_script *script, const bf_load *load, bf_attack *record,
                   bf_error *error);

#endif
