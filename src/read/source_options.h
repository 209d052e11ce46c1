/* How to read a histogram or a trace. */
#ifndef BFRAG_READ_SOURCE_OPTIONS_H
#define BFRAG_READ_SOURCE_OPTIONS_H

#include "base/integer.h"
#include "base/job.h"
#include "model/page_event.h"
#include "model/workload.h"
#include "read/json.h"

/* Zeroed options are the defaults. */
typedef struct {
    const struct bf_source_format *input_format; /* NULL to tell it by content */
    bool has_weighting;
    bool weighting_is_preset; /* by the command, so the user is not told when it is idle */
    bf_weighting weighting;
    /* These three are matched against the file's own headings, titles and ids, so they are text. */
    const char *column;
    const char *histogram;
    const char *pid;
    char decimal_mark; /* '.' or ','; 0 to tell it by content */
    bool skip_damaged;
    bool has_max_request;
    uint64_t max_request;
    const bf_job *job;
    bf_input *opened; /* a pipe that has been looked at, which the reader takes over; or NULL */
    const bf_page_listener *pages; /* hears a trace that has mobility; may be NULL */
} bf_source_options;

/* "point" and "comma", then NULL. */
extern const char *const bf_decimal_mark_names[];

/* Sets the options that the object has keys for, and leaves the rest. Other keys are ignored. */
bool bf_read_source_options(bf_source_options *options, const bf_json *object, bf_error *error);

/* Replaces the options that `top` gives. */
void bf_source_options_overlay(bf_source_options *options, const bf_source_options *top);

/* The largest request to keep. */
static inline uint64_t bf_source_max_request(const bf_source_options *options)
{
    return options->has_max_request ? options->max_request : BF_MAX_SIZE;
}

#endif
