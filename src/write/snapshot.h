/* Snapshots of free lists, as text, JSON and tables. */
#ifndef BFRAG_WRITE_SNAPSHOT_H
#define BFRAG_WRITE_SNAPSHOT_H

#include "snapshot/series.h"
#include "write/verdict.h"

enum { BF_SNAPSHOT_COLUMNS = 13 };

/* Ends with NULL. */
extern const char *const bf_snapshot_columns[];

/* A table with a row for each snapshot, zone and order. Columns are places in the list above. */
typedef struct {
    bf_format format;
    bf_snapshot_question question;
    int columns[BF_SNAPSHOT_COLUMNS];
    size_t column_count; /* 0 for the usual ones */
    bool sorted;
    int sort;
    bool descending;
    unsigned digits;
    bool exact;
    bool standalone;
    bool (*flush)(void *context, bf_error *error); /* sends the output on, between snapshots */
    void *context;
    bf_error *error;
} bf_snapshot_layout;

/* Text with no line break. */
void bf_describe_snapshot(bf_buffer *out, const bf_snapshot *snapshot);

/* A line for each note, if there are any. */
void bf_describe_assumptions(bf_buffer *out, const bf_snapshot *snapshot);

/* As bf_snapshot_diagnose, but if memory runs out, it is `out` that has failed. */
bool bf_diagnose_for(bf_buffer *out, bf_diagnosis *diagnosis, const bf_snapshot *snapshot,
                     const bf_snapshot_question *question);

/* The cause of each snapshot that has a request, and the last one's whole verdict. A line each. */
bool bf_describe_causes(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout);

/* These fail if the series cannot be read back, or the output cannot be sent. */
bool bf_text_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout);
bool bf_json_snapshots(bf_json_writer *writer, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout);
bool bf_table_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout);

/* The rows of one zone, as plain text. */
void bf_table_zone(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone,
                   const bf_snapshot_layout *layout);

#endif
