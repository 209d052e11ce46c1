/*
 * The bits that choose the zone, and __GFP_HIGH, have kept their places. The others move between
 * versions, but from 4.6 the kernel prints their names. That leaves two layouts to read in hex.
 */
#include "read/kernel/gfp_mask.h"

#include <string.h>

#include "read/table/cells.h"

enum { DMA = 1, HIGHMEM = 2, DMA32 = 4, MOVABLE = 8, HIGH = 0x20 };

/* Up to 4.5. */
enum { MEMALLOC = 0x2000, NOMEMALLOC = 0x10000, HARDWALL = 0x20000, THISNODE = 0x40000 };

/* Before 4.4, and then in 4.4 and 4.5. */
enum { WAIT = 0x10, ATOMIC = 0x80000, DIRECT_RECLAIM = 0x400000, KSWAPD_RECLAIM = 0x2000000 };

/* The flags that stand for several, and include __GFP_HARDWALL. */
#define FOR_PROGRAMS "user highuser highuser_movable transhuge "

unsigned bf_gfp_unnamed_kernel(uint64_t mask)
{
    const bool new_bits =
        (mask & KSWAPD_RECLAIM) != 0 || (mask & (DIRECT_RECLAIM | WAIT)) == DIRECT_RECLAIM;
    return new_bits ? BF_KERNEL(4, 5) : BF_KERNEL(4, 3);
}

/* `names` are in lower case and without GFP_, whose underscores Markdown may have eaten. */
static bool has_flag(const char *flags, const char *names)
{
    for (const char *name = strstr(flags, "GFP"); name != NULL; name = strstr(name, "GFP")) {
        name += strlen("GFP");
        name += *name == '_';
        if (bf_find_word(name, strcspn(name, "| "), names) != NULL) {
            return true;
        }
    }
    return false;
}

static void decode_names(bf_page_request *request, unsigned kernel)
{
    const char *flags = request->flags;
    request->cannot_wait = !has_flag(
        flags, FOR_PROGRAMS "kernel kernel_account nofs noio temporary reclaim direct_reclaim");
    request->no_reserves = has_flag(flags, "nomemalloc transhuge transhuge_light");
    request->ignores_mark = has_flag(flags, "memalloc");
    request->this_node = has_flag(flags, "thisnode");
    request->hardwall = has_flag(flags, FOR_PROGRAMS "transhuge_light hardwall");
    /* From 6.3, and in late 5.15 and 6.1, __GFP_HIGH alone says as much as __GFP_ATOMIC did. */
    const bool gone = kernel == 0 || kernel == BF_KERNEL(5, 15) || kernel >= BF_KERNEL(6, 1);
    request->atomic = has_flag(flags, "atomic") || (request->high && gone);
}

static void decode_bits(bf_page_request *request, uint64_t mask, unsigned kernel)
{
    const bool old = kernel < BF_KERNEL(4, 4);
    request->cannot_wait = (mask & (old ? WAIT : DIRECT_RECLAIM)) == 0;
    request->atomic = old || (mask & ATOMIC) != 0;
    request->no_reserves = (mask & NOMEMALLOC) != 0;
    request->ignores_mark = (mask & MEMALLOC) != 0;
    request->this_node = (mask & THISNODE) != 0;
    request->hardwall = (mask & HARDWALL) != 0;
}

static bf_zone_rank top_zone_of(uint64_t mask)
{
    if ((mask & (DMA | DMA32)) != 0) {
        return (mask & DMA) != 0 ? BF_ZONE_DMA : BF_ZONE_DMA32;
    }
    if ((mask & HIGHMEM) == 0) {
        return BF_ZONE_NORMAL;
    }
    return (mask & MOVABLE) != 0 ? BF_ZONE_MOVABLE : BF_ZONE_HIGHMEM;
}

void bf_gfp_decode(bf_page_request *request, unsigned kernel)
{
    const uint64_t mask = request->mask;
    request->top_zone = top_zone_of(mask);
    request->movable = (mask & MOVABLE) != 0;
    request->high = (mask & HIGH) != 0;
    if (request->flags != NULL) {
        decode_names(request, kernel);
    } else if (kernel != 0 && kernel < BF_KERNEL(4, 6)) {
        decode_bits(request, mask, kernel);
    } else { /* the names were cut out, and few but atomic requests are __GFP_HIGH */
        request->cannot_wait = request->atomic = request->high;
    }
    request->atomic = request->atomic && request->cannot_wait && !request->no_reserves;
    request->ignores_mark = request->ignores_mark && !request->no_reserves;
}
