/* Each function appends one whole SVG document. `id` is unique on the page. */
#ifndef BFRAG_REPORT_PLOTS_H
#define BFRAG_REPORT_PLOTS_H

#include "report/report_data.h"
#include "report/svg.h"
#include "write/layout.h"

enum { BF_PLOT_LEFT = 60, BF_PLOT_RIGHT = BF_PLOT_WIDTH - 18, BF_MAX_PLOTTED_ROWS = 40 };

void bf_plot_splits(bf_buffer *out, const char *id, const bf_scheme *scheme,
                    const bf_demand *demand);
void bf_plot_requests(bf_buffer *out, const char *id, const bf_case *subject,
                      const bf_demand *demand);
void bf_plot_runs(bf_buffer *out, const char *id, const bf_report_data *data);
void bf_plot_memory(bf_buffer *out, const char *id, const bf_report_data *data, uint64_t memory);
void bf_plot_map(bf_buffer *out, const char *id, const bf_map *map, uint64_t memory);
void bf_plot_schemes(bf_buffer *out, const char *id, const bf_layout *layout, bf_row *const *rows,
                     size_t count);

#endif
