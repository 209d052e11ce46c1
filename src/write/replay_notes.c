#include "write/replay_notes.h"

#include "write/numbers.h"

static void note_other_arenas(bf_buffer *out, const bf_replay_set *set)
{
    const size_t start = out->length;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        const bf_replay_result *c = &set->results[i];
        const bf_arena_need *other = &c->other_need;
        if (!bf_realloc_changes_arena(set, c)) {
            continue;
        }
        if (out->length == start) {
            bf_printf(out, "The arena depends on how a realloc works. With `realloc` %s, ",
                      bf_realloc_order_names[bf_other_realloc_order(set)]);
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

void bf_replay_notes(bf_buffer *out, const bf_replay_set *set)
{
    if (!set->rules.find_memory) {
        return;
    }
    note_other_arenas(out, set);
    if (set->hides_reallocs) {
        bf_puts(out, "This format does not mark reallocs, so each frees its old block first. A "
                     "realloc that copies may need a larger arena.\n");
    }
}
