/* Each function draws one whole SVG document. */
#ifndef BFRAG_REPORT_PLOTS_H
#define BFRAG_REPORT_PLOTS_H

#include "model/page_summary.h"
#include "model/snapshot.h"
#include "replay/replay_set.h"
#include "report/report_data.h"
#include "report/svg.h"
#include "write/layout.h"

enum {
    BF_PLOT_LEFT = 74,                  /* room for an axis's title, and a label as wide as 1536M */
    BF_PLOT_RIGHT = BF_PLOT_WIDTH - 18, /* room for half of the last label */
    BF_MAX_PLOTTED_ROWS = 40            /* about two screens */
};

void bf_plot_splits(bf_plot *plot, const bf_scheme *scheme, const bf_demand *demand);
void bf_plot_requests(bf_plot *plot, const bf_case *subject, const bf_demand *demand);
void bf_plot_runs(bf_plot *plot, const bf_report_data *data);
void bf_plot_memory(bf_plot *plot, const bf_report_data *data, uint64_t memory);
void bf_plot_map(bf_plot *plot, const bf_map *map, uint64_t memory);
void bf_plot_schemes(bf_plot *plot, const bf_layout *layout, bf_row *const *rows, size_t count);

/* `high` is the top of the scale. A bar that passes it is drawn broken. */
void bf_plot_allocators(bf_plot *plot, const bf_replay_set *set, double high);
void bf_plot_timeline(bf_plot *plot, const bf_replay *replay, double high);

void bf_plot_heap(bf_plot *plot, const bf_heap_picture *picture);

/* The orders below `wanted` are drawn as waste. */
void bf_plot_free_orders(bf_plot *plot, const bf_snapshot *snapshot, const bf_zone *zone,
                         unsigned wanted);

void bf_plot_pageblocks(bf_plot *plot, const bf_page_summary *summary);

#endif
