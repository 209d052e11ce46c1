#include "write/replay_notes.h"

#include "write/numbers.h"
#include "write/warning.h"

static void note_other_arenas(bf_buffer *out, const bf_replay_set *set, bf_realloc_order order)
{
    const size_t start = out->length;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay_result *c = &set->results[i];
        const bf_arena_need *other = &c->other_need;
        if (!bf_realloc_changes_arena(set, c) ||
            bf_other_realloc_order(&set->rules, c->replay.kind) != order) {
            continue;
        }
        if (out->length == start) {
            bf_printf(out, "The arena depends on how a realloc works. With `realloc` %s, ",
                      bf_realloc_order_names[order]);
        } else {
            bf_puts(out, "; ");
        }
        bf_printf(out, "%s fits in %s", c->replay.kind->name,
                  other->smallest.fits > 0 ? bf_grouped(other->smallest.fits).text : "none");
        if (other->smallest.fits > 0 && other->top_block != c->need.top_block) {
            bf_printf(out, " with `max_block` %s", bf_plain(other->top_block).text);
        }
    }
    bf_puts(out, out->length > start ? ".\n" : "");
}

/* `replay` is one with a buddy system inside. All such have the same roots. */
static void note_roots(bf_buffer *out, const bf_allocator_config *config, const bf_replay *replay)
{
    if (config->largest > replay->top_block) {
        bf_printf(out,
                  "A request of %s%s is larger than the buddy system's largest block, %s, so it "
                  "fails however much is free. `max_request` leaves such requests out.\n",
                  bf_grouped(config->largest).text, config->header > 0 ? ", with its header," : "",
                  bf_grouped(replay->top_block).text);
    }
    if (config->spec.root_count > 0 && replay->metadata_words > 0) {
        bf_printf(out,
                  "Listed roots are not cut down, so their metadata takes %s more, for %s in "
                  "all.\n",
                  bf_grouped(replay->metadata_words).text,
                  bf_grouped(replay->memory + replay->metadata_words).text);
    }
}

static void note_no_arena(bf_buffer *out, const bf_replay_set *set, const bf_replay_result *c)
{
    const bf_scheme_spec *spec = &set->config.spec;
    if (c->need.smallest.fits == 0 && c->replay.top_block >= set->config.largest &&
        spec->one_root) {
        bf_printf(out,
                  "With `one_root` the arena is a single block, and none%s holds the trace for "
                  "%s.\n",
                  spec->max_block > 0 ? " up to `max_block`" : "", c->replay.kind->name);
    }
}

/* A kind with a layout stands for a real allocator, so say where this run departs from that. */
static void note_unlike_original(bf_buffer *out, const bf_replay_set *set,
                                 const bf_replay_result *c)
{
    const bf_allocator_kind *kind = c->replay.kind;
    const bf_realloc_order order = set->rules.realloc_order;
    if (set->reallocs > 0 && kind->resize != NULL && order != BF_REALLOC_IN_PLACE) {
        bf_printf(
            out, "A real %s resizes a block in place if it can. `realloc` in-place replays that.\n",
            kind->name);
    }
    if (set->reallocs > 0 && kind->resize == NULL && order == BF_REALLOC_FREE_FIRST) {
        bf_printf(out,
                  "With %s, a program must copy a block to resize it. `realloc` copy or in-place "
                  "replays that.\n",
                  kind->name);
    }
    const bf_heap_layout layout = kind->layout(set->config.pointer_size);
    const uint64_t arena =
        bf_max(bf_max(set->config.spec.memory, c->need.smallest.fits), c->replay.peak.watermark);
    if (arena > layout.control + layout.largest_heap) {
        bf_printf(out,
                  "With pointers of %s bytes, a real %s manages at most %s in one piece. These "
                  "figures ignore that limit.\n",
                  bf_plain(set->config.pointer_size).text, kind->name,
                  bf_abbreviated(layout.largest_heap).text);
    }
}

void bf_note_low_prediction(bf_buffer *out, const bf_arena_need *need)
{
    const bf_smallest_arena *found = &need->smallest;
    if (!bf_prediction_is_too_low(need->predicted, found->fits)) {
        return;
    }
    bf_warning_begin(out, BF_WARNING_LOW_PREDICTION);
    bf_puts(out, "the trace fails in ");
    if (need->predicted >= found->none_below && need->predicted < found->fails) {
        bf_printf(out, "%s, which is more than ", bf_grouped(found->fails).text);
    }
    bf_printf(out, "the %s predicted. A prediction is no safe size.",
              bf_grouped(need->predicted).text);
}

void bf_replay_notes(bf_buffer *out, const bf_replay_set *set)
{
    const bf_replay_result *end = set->results + set->rules.kind_count;
    for (const bf_replay_result *c = set->results; c < end; c++) {
        if (c->replay.top_block > 0) {
            note_roots(out, &set->config, &c->replay);
            break;
        }
    }
    for (const bf_replay_result *c = set->results; c < end; c++) {
        if (c->replay.kind->layout != NULL) {
            note_unlike_original(out, set, c);
        }
    }
    if (!set->rules.find_memory) {
        return;
    }
    for (const bf_replay_result *c = set->results; c < end; c++) {
        note_no_arena(out, set, c);
        const size_t start = out->length;
        bf_note_low_prediction(out, &c->need);
        bf_puts(out, out->length > start ? "\n" : "");
    }
    for (bf_realloc_order order = 0; order < BF_REALLOC_ORDERS; order++) {
        note_other_arenas(out, set, order);
    }
    if (set->hides_reallocs) {
        bf_puts(out, "This format does not mark reallocs, so each frees its old block first. A "
                     "realloc that copies may need a larger arena.\n");
    }
}
