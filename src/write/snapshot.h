/* Snapshots of free lists, as text, JSON and tables. */
#ifndef BFRAG_WRITE_SNAPSHOT_H
#define BFRAG_WRITE_SNAPSHOT_H

#include "snapshot/cause.h"
#include "table/layout.h"
#include "write/json.h"

enum { BF_SNAPSHOT_COLUMNS = 13 };

/* Ends with NULL. */
extern const char *const bf_snapshot_columns[];

/* A table with a row for each snapshot, zone and order. Columns are places in the list above. */
typedef struct {
    bf_format format;
    int order; /* to judge; negative for the one that failed */
    int columns[BF_SNAPSHOT_COLUMNS];
    size_t column_count; /* 0 for the usual ones */
    bool sorted;
    int sort;
    bool descending;
    unsigned digits;
    bool exact;
    bool standalone;
} bf_snapshot_layout;

/* Each of these is text with no line break. The last may be empty. */
void bf_describe_snapshot(bf_buffer *out, const bf_snapshot *snapshot);
void bf_describe_cause(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis);
void bf_describe_assumptions(bf_buffer *out, const bf_snapshot *snapshot);

/* A line for each snapshot that has a request to judge, with its number in a series. */
void bf_describe_causes(bf_buffer *out, const bf_snapshot_series *series, int order);

void bf_text_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout);
void bf_json_snapshots(bf_json_writer *writer, const bf_snapshot_series *series, int order);
void bf_table_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout);

/* The rows of one zone, as plain text. */
void bf_table_zone(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone,
                   const bf_snapshot_layout *layout);

#endif
