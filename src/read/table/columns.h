/* Which columns of a table hold its sizes and its weights. */
#ifndef BFRAG_READ_TABLE_COLUMNS_H
#define BFRAG_READ_TABLE_COLUMNS_H

#include "read/format.h"
#include "read/table/headings.h"
#include "read/table/shape.h"

#define BF_HEAD_THEM "head the columns size,count (min,max,count for bins)"

typedef struct {
    size_t size;       /* or a bin's low end */
    size_t high;       /* a bin's high end, or BF_NO_COLUMN */
    size_t weight;     /* BF_NO_COLUMN for a bare list of sizes */
    uint64_t unit;     /* of the sizes */
    uint64_t multiple; /* of the weights, as bf_heading_multiple gives it */
    bool half_open;    /* a bin ends just before its high end */
    bool named;        /* a heading names the sizes or the weights */
} bf_column_plan;

/* Also settles the workload's format, columns and choice. Fails if the evidence is too thin. */
bool bf_plan_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading);

/* Its last resort, when the headings have settled nothing. */
bool bf_plan_by_shape(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading,
                      const bf_sheet_shape *s);

/* The formats that the shape of a table with no headings may show it to be. */
extern const bf_source_format bf_uniq_format, bf_list_format, bf_fleetbench_format;

#endif
