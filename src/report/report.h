/* What a report shows of a case or a table, and in which order. */
#ifndef BFRAG_REPORT_REPORT_H
#define BFRAG_REPORT_REPORT_H

#include "report/page.h"

enum { BF_MAX_REPORT_ROWS = 10000 }; /* a page of about 2 MB, which a browser still opens quickly */

typedef struct {
    bf_page *page;
    const bf_table *table;
    bf_extras extras;
    const bf_stored_trace *stored; /* read only for a table of arenas */
    const bf_job *job;
    bf_error *error;
    bf_row_tally tally; /* set to that of the table's own rows */
} bf_report;

/* Computes the table, or the one case beside the families, and adds it to the page. */
bool bf_report_assemble(bf_report *report);

/* The trace to replay after the table, or NULL. The `first` case gives its scheme and memory. */
const struct bf_trace_source *bf_report_trace(bf_partial_case *first, const bf_table *table);

#endif
