/* Where the blocks of one replay lay, and when: few enough shapes to draw, for any trace. */
#ifndef BFRAG_REPLAY_HEAP_PICTURE_H
#define BFRAG_REPLAY_HEAP_PICTURE_H

#include "replay/replay.h"

/* Up to a few pixels a block, each can be told apart. A cell is two or three pixels wide. */
enum { BF_MAX_PICTURED_EVENTS = 200, BF_PICTURE_COLUMNS = 130, BF_PICTURE_ROWS = 100 };

/* Events are numbered from 0. It is live after each from `first` up to, but not with, `end`. */
typedef struct {
    uint64_t first;
    uint64_t end;
    uint64_t address;
    uint64_t words;
    uint64_t requested;
} bf_pictured_block;

/* A short trace has `blocks`, and a long one `cells`. Zeroed, it is no picture. */
typedef struct {
    uint64_t events;
    uint64_t top;    /* the addresses shown */
    uint64_t marked; /* the event of the first failure, or else of the peak */
    uint64_t failed_request;
    bool has_failure;
    bf_pictured_block *blocks;
    size_t block_count;

    /* The words in blocks, by column and row. A column is the fullest moment of its events, or the
     * marked one. The last column and the last row may be short. */
    uint64_t (*cells)[BF_PICTURE_ROWS];
    uint64_t column_events;
    uint64_t row_words;
} bf_heap_picture;

/*
 * Plays the trace again as `replay` did, which gives the scale. There is no picture of an allocator
 * whose blocks come in pieces.
 */
bool bf_heap_picture_make(bf_heap_picture *picture, const bf_replay *replay,
                          const bf_allocator_config *config, const bf_stored_trace *stored,
                          bf_pool *pool, bf_error *error);

#endif
