/* Plots of a running system. Each function draws one whole SVG document. */
#ifndef BFRAG_REPORT_PLOT_SNAPSHOT_H
#define BFRAG_REPORT_PLOT_SNAPSHOT_H

#include "model/page_summary.h"
#include "report/plots.h"

/* The orders below `wanted` are drawn as waste. */
void bf_plot_free_orders(bf_plot *plot, const bf_snapshot *snapshot, const bf_zone *zone,
                         unsigned wanted);

void bf_plot_pageblocks(bf_plot *plot, const bf_page_summary *summary);

#endif
