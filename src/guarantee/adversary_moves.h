/* The adversary's moves, played on the reference allocator (docs/adversary.md). */
#ifndef BFRAG_GUARANTEE_ADVERSARY_MOVES_H
#define BFRAG_GUARANTEE_ADVERSARY_MOVES_H

#include "guarantee/adversary_board.h"

enum {
    BF_MAX_MOVES = 192, /* three for each doubling of size */
    BF_WHOLE_SHARE = 64 /* finer shares gave the search nothing but more to try */
};

typedef enum { BF_GROW, BF_THIN, BF_REPIN, BF_DROP, BF_SQUEEZE } bf_move_kind;

/* Sizes are the scheme's indices. Each kind reads only the fields that name it. */
typedef struct {
    bf_move_kind kind;
    uint32_t size; /* grow, repin: the requested size to allocate; drop: the least to free */
    uint32_t hole; /* grow, repin: smaller holes are plugged first */
    uint32_t
        target; /* all but grow: no free block that yields this is made; it may be past the top */
    uint32_t order; /* all but grow */
    uint32_t share; /* grow: of the room that is left; squeeze: of that, for plugs; thin, drop: of
                       the blocks considered */
} bf_move;

typedef struct {
    uint32_t count;
    bf_move moves[BF_MAX_MOVES];
} bf_script;

/*
 * Plays the script from an empty heap, and then allocates whatever the load still allows. Moves
 * that did nothing leave the script. The events go to `record`, which may be NULL.
 */
bool bf_script_play(bf_board *board, bf_script *script, const bf_load *load, bf_attack *record,
                    bf_error *error);

#endif
