/* What the reader of one format provides, and what it is given. */
#ifndef BFRAG_READ_FORMAT_H
#define BFRAG_READ_FORMAT_H

#include "read/event_stream.h"
#include "read/scan.h"
#include "read/workload.h"

typedef struct {
    bf_input *input;
    const bf_source_options *options;
    bf_workload *workload;
    bf_trace trace;
    bf_component *component;
    bf_hash bin_of_size;
    char decimal_mark;
    void *state; /* the reader's own, zeroed at first */
    uint64_t skipped;
    bf_error first_skipped;
    bf_pool pool;
    bf_error *error;
} bf_reading;

/* The options that only some formats take. */
enum { BF_TAKES_COLUMN = 1, BF_TAKES_HISTOGRAM = 2, BF_TAKES_PID = 4 };

typedef struct {
    const char *name;
    bool is_trace;
    unsigned takes;
    size_t state_size;
    /* Whether a line near the start shows the file to be of this format. NULL for never. */
    bool (*claims)(const char *line);
    /* Reads one line. A damaged one is BFRAG_BAD_INPUT, with no place. NULL if `finish` reads all.
     */
    bool (*line)(bf_reading *reading, const char *line);
    bool (*finish)(bf_reading *reading);
    /* For evidence that takes more than a line: whether the file's start shows it. Or NULL. */
    bool (*recognises)(const char *preview);
} bf_source_format;

extern const bf_source_format bf_heaptrack_format, bf_valgrind_format, bf_mtrace_format,
    bf_bcc_format, bf_bpftrace_format, bf_memcached_format, bf_rep_format, bf_minimalloc_format,
    bf_ltrace_format, bf_events_format, bf_slabinfo_format, bf_jemalloc_format, bf_memusage_format,
    bf_csv_format, bf_uniq_format, bf_list_format, bf_fleetbench_format;

#define BF_NOTE(reading, ...)                                                                      \
    (bf_printf(&(reading)->workload->requests->notes, __VA_ARGS__),                                \
     bf_puts(&(reading)->workload->requests->notes, "\n"))

/* Notes it in the result, and says it aloud too. */
void bf_reading_warn(const bf_reading *reading, const char *format, ...) BF_PRINTF(2, 3);

/* Fails with "this is not a line of FORMAT", and what one looks like. */
bool bf_reading_damaged(const bf_reading *reading, const char *line, const char *example);

/* After a line has failed: true if it may be skipped, and otherwise the error gets its place. */
bool bf_reading_forgive(bf_reading *reading, bf_place place, bool is_cut);

/* Adds weight to a histogram. Bins come in any order, and a size may be repeated. */
bool bf_reading_add(bf_reading *reading, uint64_t min, uint64_t max, const mpq_t weight);
bool bf_reading_add_count(bf_reading *reading, uint64_t min, uint64_t max, uint64_t count);

/* For files that may hold several histograms. */
typedef struct {
    uint64_t count;
    bool reading; /* the current one is the one chosen */
    bool found;
} bf_histogram_list;

/* Starts the next histogram. `histogram` picks one by number or by name; by default, the first. */
void bf_histogram_begin(bf_histogram_list *list, bf_reading *reading, const char *name,
                        size_t length);
bool bf_histogram_finish(const bf_histogram_list *list, bf_reading *reading);

#endif
