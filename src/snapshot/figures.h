/* What a zone's free lists mean for a request of one order. docs/snapshot.md has the formulas. */
#ifndef BFRAG_SNAPSHOT_FIGURES_H
#define BFRAG_SNAPSHOT_FIGURES_H

#include "base/figure.h"
#include "model/snapshot.h"

/* How a figure stands to the truth, where the kernel stopped counting. */
typedef enum { BF_IS_EXACT, BF_IS_AT_LEAST, BF_IS_AT_MOST, BF_IS_UNKNOWN } bf_certainty;

typedef struct {
    uint64_t free_pages;
    uint64_t usable_pages; /* in blocks of this order or more */
    uint64_t available;    /* requests of this order that the free blocks could serve */
    bool available_is_floor;
    int unusable_index; /* in thousandths */
    bf_certainty unusable_is;
    int extfrag_index;
    bool extfrag_known;
} bf_order_figures;

/* The pages in those of the blocks that have this order or more. */
uint64_t bf_pages_from(const bf_snapshot *snapshot, const uint64_t *free_blocks, unsigned order);

static inline uint64_t bf_zone_free_pages(const bf_snapshot *snapshot, const bf_zone *zone)
{
    return bf_pages_from(snapshot, zone->free_blocks, 0);
}

/* `order` is one of the snapshot's. */
bf_order_figures bf_zone_figures(const bf_snapshot *snapshot, const bf_zone *zone, unsigned order);

/* The share of the free pages that lie in smaller blocks; 1 if no page is free. */
void bf_unusable_share(bf_figure *share, const bf_order_figures *figures);

#endif
