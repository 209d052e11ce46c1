#include "replay/heap_picture.h"

#include <string.h>

typedef struct {
    bf_heap_picture *picture;
    uint64_t event;
    uint64_t peak_live;
    size_t *block_of_slot;
    uint64_t rows[BF_PICTURE_ROWS]; /* as the heap is now */
    uint64_t held;
    uint64_t most_held; /* in the current column */
} painter;

static void track_block(painter *p, const bf_replay_step *seen)
{
    bf_heap_picture *picture = p->picture;
    size_t *block = &p->block_of_slot[seen->event.slot];
    if (seen->event.frees) {
        picture->blocks[*block].end = p->event;
        return;
    }
    const bf_placement placement = seen->block->placement;
    *block = picture->block_count++;
    picture->blocks[*block] = (bf_pictured_block){p->event, picture->events, placement.address,
                                                  placement.words, seen->event.words};
}

static void track_rows(painter *p, const bf_replay_step *seen)
{
    const bf_placement placement = seen->block->placement;
    const uint64_t row_words = p->picture->row_words;
    const uint64_t end = bf_min(placement.address + placement.words, p->picture->top);
    for (uint64_t at = placement.address; at < end;) {
        const uint64_t words = bf_min(end - at, row_words - at % row_words);
        uint64_t *row = &p->rows[at / row_words];
        *row = seen->event.frees ? *row - words : *row + words;
        at += words;
    }
    p->held = seen->event.frees ? p->held - placement.words : p->held + placement.words;
}

static void keep_column(painter *p, bool is_marked)
{
    bf_heap_picture *picture = p->picture;
    if (p->event % picture->column_events == 0 || p->held > p->most_held || is_marked) {
        memcpy(picture->cells[p->event / picture->column_events], p->rows, sizeof p->rows);
        p->most_held = is_marked ? UINT64_MAX : p->held;
    }
}

static bool see(void *context, const bf_replay_step *seen, bf_error *error)
{
    (void)error;
    painter *p = context;
    bf_heap_picture *picture = p->picture;
    const bool placed = seen->block->placement.address != BF_NOWHERE;
    const bool is_moment = picture->has_failure ? !placed : seen->live == p->peak_live;
    if (is_moment && picture->marked == UINT64_MAX) {
        picture->marked = p->event;
        picture->failed_request = seen->event.words;
    }
    if (placed && picture->blocks != NULL) {
        track_block(p, seen);
    } else if (placed) {
        track_rows(p, seen);
    }
    if (picture->cells != NULL) {
        keep_column(p, p->event == picture->marked);
    }
    p->event++;
    return true;
}

bool bf_heap_picture_make(bf_heap_picture *picture, const bf_replay *replay,
                          const bf_allocator_config *config, const bf_stored_trace *stored,
                          bf_pool *pool, bf_error *error)
{
    const bool failed = replay->failures > 0;
    const uint64_t top =
        failed && config->spec.memory > 0 ? replay->memory : replay->peak.watermark;
    const uint64_t events = stored->events.count;
    if (replay->kind->piece != NULL || top == 0 || events == 0) {
        return true;
    }
    *picture = (bf_heap_picture){.events = events,
                                 .top = top,
                                 .marked = UINT64_MAX,
                                 .has_failure = failed,
                                 .column_events =
                                     bf_round_to(events, BF_PICTURE_COLUMNS) / BF_PICTURE_COLUMNS,
                                 .row_words = bf_round_to(top, BF_PICTURE_ROWS) / BF_PICTURE_ROWS};
    painter p = {.picture = picture, .peak_live = replay->peak.live};
    if (events <= BF_MAX_PICTURED_EVENTS) {
        picture->blocks = BF_POOL_NEW(pool, bf_pictured_block, events);
        p.block_of_slot = BF_POOL_NEW(pool, size_t, stored->slots);
    } else {
        picture->cells = bf_pool_array(pool, BF_PICTURE_COLUMNS, sizeof *picture->cells);
    }
    if (pool->failed) {
        return BF_NO_MEMORY(error);
    }
    bf_replay again;
    return bf_replay_run(&again, NULL, replay->kind, config, stored,
                         &(bf_watch){.see = see, .context = &p}, error);
}
