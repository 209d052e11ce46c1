#include "read/trial.h"

#include <inttypes.h>

#include "read/plain_text.h"

/* How the first lines of a file fared. */
typedef struct {
    uint64_t lines; /* that are not empty */
    uint64_t damaged;
    bool failed;
    bf_error cause;   /* of the first damage */
    bf_error failure; /* the same, with advice */
} trial;

/* A file with more damage than evidence, in a large share of its lines, is of another kind. */
static bool end_trial(const trial *t, const bf_recognition *chosen, bf_reading *reading)
{
    const char *name = chosen->format->name;
    if (t->damaged > chosen->claims && t->damaged > t->lines / (chosen->recognised ? 2 : 4)) {
        return BF_REJECT(reading->error,
                         "%s: " BF_UNKNOWN_FILE ". Part of it looks like %s, but %" PRIu64
                         " of its first %" PRIu64 " lines do not; `input_format` names its format",
                         reading->input->place.source, name, t->damaged, t->lines);
    }
    const bool empty = reading->workload->allocations == 0 && reading->component->bin_count == 0;
    if (t->failed && empty && chosen->claims < BF_CLAIMS_TO_BE_SURE) {
        return BF_REJECT(reading->error,
                         "%.800s. No other line holds a request, so " BF_UNKNOWN_FILE,
                         t->cause.message);
    }
    if (t->failed) {
        *reading->error = t->failure;
    }
    return !t->failed;
}

/* While a format is on trial, a damaged line does not stop the reading: the rest is evidence. */
static bool pass_damage(trial *t, bool on_trial, bf_reading *reading)
{
    const bf_input *input = reading->input;
    const bf_error cause = *reading->error;
    t->damaged += !input->cut;
    if (bf_reading_forgive(reading, input->place, input->cut)) {
        return true;
    }
    if (!on_trial || cause.status != BFRAG_BAD_INPUT) {
        return false;
    }
    if (!t->failed) {
        t->failed = true;
        t->failure = *reading->error;
        t->cause = cause;
        bf_error_locate(&t->cause, input->place);
    }
    return true;
}

bool bf_read_lines_on_trial(bf_reading *reading, const bf_recognition *chosen)
{
    bf_input *input = reading->input;
    trial t = {0};
    bool on_trial = reading->options->input_format == NULL;
    for (char *line; bf_reading_line(reading, &line);) {
        if (on_trial && (line == NULL || input->place.line > BF_LINES_TO_RECOGNISE)) {
            on_trial = false;
            if (!end_trial(&t, chosen, reading)) {
                return false;
            }
        }
        if (line == NULL) {
            return true;
        }
        t.lines += *line != '\0';
        char plain[BF_PLAIN_BYTES];
        const char *text = chosen->format->is_pasted ? bf_plain_line(plain, line) : line;
        if (!chosen->format->line(reading, text) && !pass_damage(&t, on_trial, reading)) {
            return false;
        }
    }
    return false;
}

/* A trace that reads its own rows is on trial too: it goes on past damage, and is then judged. */
bool bf_finish_on_trial(bf_reading *reading, const bf_source_format *format)
{
    const bf_source_options *options = reading->options;
    if (format->line != NULL || !format->is_trace || options->input_format != NULL) {
        return format->finish(reading);
    }
    bf_source_options lenient = *options;
    lenient.skip_damaged = true;
    reading->options = &lenient;
    const bool ok = format->finish(reading);
    reading->options = options;
    if (reading->skipped == 0 || (!ok && reading->error->status != BFRAG_BAD_INPUT)) {
        return ok;
    }
    const bf_workload *workload = reading->workload;
    const char *first = reading->first_skipped.message;
    if (workload->allocations == 0 ||
        reading->skipped > bf_max(workload->allocations + workload->frees, BF_CLAIMS_TO_BE_SURE)) {
        return BF_REJECT(reading->error, "%.800s. Most rows do not fit %s, so " BF_UNKNOWN_FILE,
                         first, format->name);
    }
    if (!options->skip_damaged) {
        return BF_REJECT(reading->error, "%.900s. Mend the line, or pass `skip_damaged`", first);
    }
    return ok;
}
