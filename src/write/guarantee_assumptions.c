/* A guarantee is false of an allocator that differs in any of these ways, so each one lists them.
 */
#include "write/guarantee.h"
#include "write/numbers.h"

static void put_top_block(bf_buffer *out, const bf_case *subject, const bf_guarantee *result)
{
    if (result == NULL) {
        bf_puts(out, "Its largest block is the max_block named for its family. For binary it may "
                     "be larger.\n");
    } else if (subject->spec.one_root) {
        bf_puts(out, "It manages one block, the largest that fits in its arena.\n");
    } else if (result->binary) {
        bf_printf(out, "Its largest block is %s or more, or has no limit.\n",
                  bf_grouped(result->max_block).text);
    } else if (result->cuts > 1) {
        bf_puts(out, "It cuts its arena as replay does, which for this scheme depends on the "
                     "largest request that the program makes.\n");
    } else {
        bf_printf(out, "Its largest block is exactly %s, and it cuts its arena as replay does.\n",
                  bf_grouped(result->max_block).text);
    }
}

void bf_put_broken_limits(bf_buffer *out, const bf_guarantee_options *options,
                          const bf_guarantee *result)
{
    const char *consequence = "so the guarantee does not cover this trace";
    if (bf_passes_limit(result->own.peak, options->peak)) {
        bf_printf(out, "The trace's own peak is %s, which is over `peak`, %s.\n",
                  bf_grouped(result->own.peak).text, consequence);
    }
    if (bf_passes_limit(result->own.count, options->each)) {
        bf_printf(out, "The trace has %s live blocks of %s, which is over `each`, %s.\n",
                  bf_grouped(result->own.count).text, bf_grouped(result->own.size).text,
                  consequence);
    }
}

void bf_put_assumptions(bf_buffer *out, const bf_case *subject, const bf_guarantee *result)
{
    bf_puts(out, subject->protocol.free_list == BF_LOWEST
                     ? "It serves a request from the free block with the lowest address that is "
                       "large enough, and keeps the lower half of each split.\n"
                     : "It serves a request from a free block of the smallest size that will do, "
                       "and keeps the smallest part of each split that will do.\n");
    bf_puts(out, "It merges free buddies at every free. Deferred merging and caches of freed "
                 "blocks are not covered.\n");
    bf_printf(out, "Its block sizes are the scheme's, from %s up.%s\n",
              bf_grouped(result != NULL ? result->min_block : subject->spec.min_block).text,
              subject->spec.one_root
                  ? ""
                  : " It uses the whole arena; if it manages a single block, pass `one_root`.");
    put_top_block(out, subject, result);
    bf_puts(out, "Its bookkeeping, but for the header and metadata given, is outside the arena.\n"
                 "A realloc counts as both blocks while it runs. One that shrinks either moves, or "
                 "keeps its whole block and goes on counting at the old size.\n");
    if (result != NULL && result->safe > 0 && !result->multiples_hold) {
        bf_puts(out, "Its arena has exactly a size that was proven. A larger one is cut "
                     "differently, and needs a proof of its own.\n");
    }
}
