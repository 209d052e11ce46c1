#include "read/kernel/kpageflags.h"

#include <string.h>

#include "read/kernel/page_stream.h"
#include "snapshot/page_tally.h"

static bool add_run(void *tally, bf_page_run run, bf_error *error)
{
    (void)error;
    bf_page_tally_add(tally, run);
    return true;
}

bool bf_kpageflags_read(bf_snapshot *snapshot, const char *path, unsigned orders,
                        unsigned pageblock_order, bf_pool *pool, bf_error *error)
{
    bf_page_summary *summary = BF_POOL_NEW(pool, bf_page_summary, 1);
    bf_zone *zone = BF_POOL_NEW(pool, bf_zone, 1);
    if (summary == NULL || zone == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_page_tally tally;
    bool ok = bf_page_tally_init(&tally, summary, orders, pageblock_order, error);
    if (ok) {
        ok = bf_page_stream_read(path, add_run, &tally, error);
    }
    if (ok) {
        bf_page_tally_finish(&tally);
    }
    bf_page_tally_clear(&tally);
    if (!ok) {
        return false;
    }
    zone->name = "all";
    memcpy(zone->free_blocks, summary->free_blocks, sizeof summary->free_blocks);
    snapshot->source_format = "kpageflags";
    snapshot->orders = orders;
    snapshot->has_pageblock_order = true;
    snapshot->pageblock_order = pageblock_order;
    snapshot->zones = zone;
    snapshot->zone_count = 1;
    snapshot->pages = summary;
    return true;
}
