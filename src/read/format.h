/* What the reader of one format provides, and what it is given. */
#ifndef BFRAG_READ_FORMAT_H
#define BFRAG_READ_FORMAT_H

#include "model/log_event.h"
#include "read/event_stream.h"
#include "read/scan.h"
#include "read/workload.h"

/* Between reports of progress: a fraction of a second's reading, so that they cost nothing. */
enum { BF_LINES_A_REPORT = 1 << 16 };

typedef struct bf_source_format bf_source_format;

typedef struct {
    const bf_source_format *format;
    bf_input *input;
    const bf_source_options *options;
    bf_workload *workload;
    bf_trace trace;
    const bf_log_listener *log; /* or NULL */
    bf_error no_log; /* why the file will not do as a log, unless its status is BFRAG_OK */
    bf_component *component;
    bf_hash bin_of_size;
    char decimal_mark;
    void *state; /* the reader's own, zeroed at first */
    uint64_t skipped;
    bf_error first_skipped;
    bf_pool pool;
    bf_error *error;
} bf_reading;

/* The options that only some formats have a use for. */
enum {
    BF_TAKES_COLUMN = 1 << 0,
    BF_TAKES_HISTOGRAM = 1 << 1,
    BF_TAKES_PID = 1 << 2,
    BF_TAKES_WEIGHTING = 1 << 3,
    BF_TAKES_DECIMAL_MARK = 1 << 4
};

/* What the columns of a plain table hold, where no heading says. */
typedef enum {
    BF_SIZE_THEN_WEIGHT,
    BF_WEIGHT_THEN_SIZE,
    BF_SIZE_ALONE,
    BF_SIZE_RATE_LIVE
} bf_column_order;

/* A format's file defines one of these, and formats.c gives it a row. */
struct bf_source_format {
    const char *name;
    const char *summary; /* one line, for the help */
    bool is_trace;       /* otherwise it is a histogram */
    bool has_addresses;  /* or may have, and then its reader calls bf_reading_log */
    bool is_pasted;      /* often, so `claims` and `line` get what bf_plain_line leaves */
    unsigned takes;
    bf_column_order columns; /* only for the formats of table/csv.c */
    size_t state_size;
    /* Whether a line near the start shows the file to be of this format. NULL for never. */
    bool (*claims)(const char *line);
    /* Reads a line; damage is BFRAG_BAD_INPUT, with no place. NULL if `finish` reads them all. */
    bool (*line)(bf_reading *reading, const char *line);
    bool (*finish)(bf_reading *reading);
    /* Frees what `state` holds, however the reading ended. Or NULL. */
    void (*clear)(void *state);
    /* For evidence that takes more than a line: whether the file's start shows it. Or NULL. */
    bool (*recognises)(const char *preview, bool *out_of_memory);
};

#define BF_NOTE(reading, ...)                                                                      \
    (bf_printf(&(reading)->workload->requests->notes, __VA_ARGS__),                                \
     bf_puts(&(reading)->workload->requests->notes, "\n"))

/* Settles the format, or narrows it to one with the same reader. */
void bf_reading_set_format(bf_reading *reading, const bf_source_format *format);

/* Notes it in the result, and says it aloud too. */
void bf_reading_warn(const bf_reading *reading, const char *format, ...) BF_PRINTF(2, 3);

/* Passes the event on, if anyone listens for pages. */
bool bf_reading_tell_pages(const bf_reading *reading, bf_page_event event);

bool bf_reading_tell_log(const bf_reading *reading, bf_log_event event);

/* Passes the event on with its line, if the file is read as a log. */
static inline bool bf_reading_log(const bf_reading *reading, bf_log_action action, uint64_t address,
                                  uint64_t words)
{
    return reading->log == NULL ||
           bf_reading_tell_log(
               reading, (bf_log_event){.action = action, .address = address, .words = words});
}

/* For a trace that names its blocks by their addresses: these feed both the trace and any log. */
bool bf_reading_allocate_at(bf_reading *reading, uint64_t address, uint64_t words, bool resizes);
bool bf_reading_free_at(bf_reading *reading, uint64_t address);

/* If the file is read as a log, it will be refused for this reason, at this line. */
void bf_reading_refuse_log(bf_reading *reading, const char *reason);

/* Sets a key in one of the reader's own tables. */
bool bf_reading_put(const bf_reading *reading, bf_hash *table, uint64_t key, uint64_t value);

/* Removes a key, and gives the value that it had, or BF_ABSENT. */
bool bf_reading_take(uint64_t *value, const bf_reading *reading, bf_hash *table, uint64_t key);

/* Fails with "this is not a line of FORMAT", and what one looks like. */
bool bf_reading_damaged(const bf_reading *reading, const char *line, const char *example);

/* After a line has failed: true if it may be skipped, and otherwise the error gets its place. */
bool bf_reading_forgive(bf_reading *reading, bf_place place, bool is_cut);

/* As bf_input_line, with reports of progress. */
static inline bool bf_reading_line(const bf_reading *reading, char **line)
{
    bf_input *input = reading->input;
    if (!bf_input_line(input, line, reading->error)) {
        return false;
    }
    /* A last line with no end may still be whole, unless the compressed data stopped there. */
    if (input->cut && bf_stream_was_cut(input->stream)) {
        *line = NULL;
    }
    if (input->place.line % BF_LINES_A_REPORT == 0 && *line != NULL &&
        reading->options->job != NULL) {
        bf_job_report(reading->options->job, "reading", bf_stream_progress(input->stream));
    }
    return true;
}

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
