/* A report: one HTML page that needs no other file and no network. */
#ifndef BFRAG_REPORT_PAGE_H
#define BFRAG_REPORT_PAGE_H

#include "report/plots.h"
#include "snapshot/cause.h"
#include "snapshot/series.h"

/* It starts zeroed. It keeps each plot too, so that they can be saved as files. */
typedef struct {
    bf_buffer html;
    bf_plot *plots;
    size_t plot_count;
    size_t plot_capacity;
    bf_plot spare; /* written to if there is no memory for another */
    bf_buffer draft;
    bf_buffer given_notes; /* those that are given only once, each ending with a NUL */
} bf_page;

void bf_page_begin(bf_page *page, const char *title);
void bf_page_end(bf_page *page);
void bf_page_clear(bf_page *page);

/* An empty buffer in which to compose some text. The page owns it, and the next call empties it. */
bf_buffer *bf_page_draft(bf_page *page);

/* A plot to draw into. `number` tells the cases of a table apart; 0 is none. */
bf_plot *bf_page_new_plot(bf_page *page, const char *name, uint64_t number);

/* Figures go between these two. */
void bf_page_open_figures(bf_page *page);
void bf_page_close_figures(bf_page *page);

/* Puts the plot on the page, under its own title or another. The caption is plain text. */
void bf_page_add_figure(bf_page *page, const bf_plot *plot, const char *caption);
void bf_page_add_titled_figure(bf_page *page, const bf_plot *plot, const char *title,
                               const char *caption);

/* `tag` is an element's name. */
void bf_page_add_text(bf_page *page, const char *tag, const char *text);

/* A note for each line. */
void bf_page_add_notes(bf_page *page, const char *notes);

/* Likewise, but it leaves out each note that has been given this way before. */
void bf_page_add_new_notes(bf_page *page, const char *notes);

/* Counts the notes as given, where a table's caption has them. */
void bf_page_mark_notes(bf_page *page, const char *notes);

/* Opens the figures, and adds those of one case. `data` is NULL if it could not be simulated. */
void bf_page_add_case(bf_page *page, const bf_row_result *result, const bf_report_data *data,
                      uint64_t number);

/* Adds the figure of the families' worst case, unless no guarantee covers the case. */
bool bf_page_add_worst_case(bf_page *page, const bf_case *subject, const bf_job *job,
                            bf_error *error);

/* A heading, the table of allocators, their plots, and any arenas of the families. */
void bf_page_add_replays(bf_page *page, const bf_workload *workload, const bf_replay_set *set);

/*
 * For each snapshot a heading, the free memory of each zone, and its pageblocks if known. It judges
 * a request of `order`, or if that is negative, the one that failed.
 */
bool bf_page_add_snapshots(bf_page *page, const bf_snapshot_series *series,
                           const bf_snapshot_question *question, bf_error *error);

#endif
