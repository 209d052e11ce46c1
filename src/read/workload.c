#include <inttypes.h>
#include <stdlib.h>

#include "base/integer.h"
#include "read/fields.h"
#include "read/foreign.h"
#include "read/format.h"

enum { LINES_TO_RECOGNISE = 2000, LINES_A_REPORT = 1 << 16 };

/* In the order that they are tried. The table reader weighs its own evidence, last. */
static const bf_source_format *const formats[] = {
    &bf_valgrind_format,  &bf_heaptrack_format, &bf_mtrace_format,   &bf_bcc_format,
    &bf_bpftrace_format,  &bf_memcached_format, &bf_rep_format,      &bf_minimalloc_format,
    &bf_ltrace_format,    &bf_slabinfo_format,  &bf_jemalloc_format, &bf_memusage_format,
    &bf_events_format,    &bf_csv_format,       &bf_uniq_format,     &bf_list_format,
    &bf_fleetbench_format};

/* So many lines of one format are no accident. */
enum { CLAIMS_TO_BE_SURE = 3 };

/* A format, and the evidence for it. */
typedef struct {
    const bf_source_format *format;
    uint64_t claims;           /* lines near the start that are plainly its own */
    bool recognised;           /* by more than single lines */
    const bf_foreign *foreign; /* what else the file looks like, or NULL */
} verdict;

static uint64_t count_claims(const bf_source_format *format, const char *preview)
{
    uint64_t claims = 0;
    const char *line = format->claims != NULL ? preview : NULL;
    for (int n = 0; n < LINES_TO_RECOGNISE && line != NULL; n++) {
        claims += format->claims(line);
        line = strchr(line, '\n');
        line = line != NULL ? line + 1 : NULL;
    }
    return claims;
}

/* A stray line or two, other than the first, choose a format only if nothing else does. */
static verdict recognise(const char *preview)
{
    verdict found = {.format = &bf_csv_format, .foreign = bf_foreign_find(preview)};
    for (size_t i = 0; formats[i] != &bf_csv_format; i++) {
        const bf_source_format *format = formats[i];
        const bool recognised = format->recognises != NULL && format->recognises(preview);
        const uint64_t claims = count_claims(format, preview);
        if (recognised || claims >= CLAIMS_TO_BE_SURE || (claims > 0 && format->claims(preview))) {
            return (verdict){format, recognised ? bf_max(claims, CLAIMS_TO_BE_SURE) : claims,
                             recognised, found.foreign};
        }
        if (claims > 0 && found.claims == 0 && found.foreign == NULL) {
            found = (verdict){.format = format, .claims = claims};
        }
    }
    return found;
}

static bool choose_format(verdict *chosen, bf_reading *reading)
{
    const bf_source_options *options = reading->options;
    const char *names[BF_COUNT(formats) + 1] = {0};
    for (size_t i = 0; i < BF_COUNT(formats); i++) {
        names[i] = formats[i]->name;
    }
    int named = -1;
    int weighting = BF_BY_LIFETIME;
    int mark = -1;
    if (!bf_read_flag_word(&named, "`input_format`", options->input_format, names,
                           reading->error) ||
        !bf_read_flag_word(&weighting, "`weighting`", options->weighting, bf_weighting_names,
                           reading->error) ||
        !bf_read_flag_word(&mark, "`decimal_mark`", options->decimal_mark,
                           BF_WORDS("point", "comma"), reading->error)) {
        return false;
    }
    if (named >= 0) {
        chosen->format = formats[named];
    } else {
        *chosen = recognise(bf_input_preview(reading->input));
    }
    const bf_source_format *format = chosen->format;
    if (format == &bf_csv_format && chosen->foreign != NULL) {
        return bf_foreign_refuse(chosen->foreign, reading->input->place.source, reading->error);
    }
    reading->decimal_mark = "\0.,"[mark + 1];
    reading->workload->format = format->name;
    reading->workload->is_trace = format->is_trace;
    reading->workload->weighting = (bf_weighting)weighting;
    const char *const given[] = {options->column, options->histogram, options->pid};
    const char *const flags[] = {"`column`", "`histogram`", "`pid`"};
    for (size_t i = 0; i < BF_COUNT(given); i++) {
        if (given[i] != NULL && (format->takes >> i & 1) == 0) {
            return BF_REJECT(reading->error,
                             "%s: this is read as %s, which has no use for %s; leave that out",
                             reading->input->place.source, format->name, flags[i]);
        }
    }
    return format->is_trace || reading->trace.listener == NULL ||
           BF_REJECT(
               reading->error,
               "%s: this is no trace that is known here, and a histogram has no order to replay; "
               "see `input_format`",
               reading->input->place.source);
}

/* How the first lines of a file fared. */
typedef struct {
    uint64_t lines; /* that are not empty */
    uint64_t damaged;
    bool failed;
    bf_error cause;   /* of the first damage */
    bf_error failure; /* the same, with advice */
} trial;

/* A file with more damage than evidence, in a large share of its lines, is of another kind. */
static bool end_trial(const trial *t, const verdict *chosen, bf_reading *reading)
{
    const char *name = chosen->format->name;
    if (t->damaged > chosen->claims && t->damaged > t->lines / (chosen->recognised ? 2 : 4)) {
        return BF_REJECT(reading->error,
                         "%s: " BF_UNKNOWN_FILE ". Part of it looks like %s, but %" PRIu64
                         " of its first %" PRIu64 " lines do not; `input_format` names its format",
                         reading->input->place.source, name, t->damaged, t->lines);
    }
    const bool empty = reading->workload->allocations == 0 && reading->component->bin_count == 0;
    if (t->failed && empty && chosen->claims < CLAIMS_TO_BE_SURE) {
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

static bool read_lines(bf_reading *reading, const verdict *chosen)
{
    bf_input *input = reading->input;
    trial t = {0};
    bool on_trial = reading->options->input_format == NULL;
    for (char *line; bf_input_line(input, &line, reading->error);) {
        if (on_trial && (line == NULL || input->place.line > LINES_TO_RECOGNISE)) {
            on_trial = false;
            if (!end_trial(&t, chosen, reading)) {
                return false;
            }
        }
        if (line == NULL) {
            return true;
        }
        t.lines += *line != '\0';
        /* A last line with no end may still be whole, unless the compressed data stopped there. */
        const bool lost = input->cut && bf_stream_was_cut(input->stream);
        if (!lost && !chosen->format->line(reading, line) && !pass_damage(&t, on_trial, reading)) {
            return false;
        }
        if (input->place.line % LINES_A_REPORT == 0 && reading->options->job != NULL) {
            bf_job_report(reading->options->job, "reading", bf_stream_progress(input->stream));
        }
    }
    return false;
}

/* A trace that reads its own rows is on trial too: it goes on past damage, and is then judged. */
static bool finish(bf_reading *reading, const bf_source_format *format)
{
    const bf_source_options *options = reading->options;
    if (format->line != NULL || !format->is_trace || options->input_format != NULL) {
        return format->finish(reading);
    }
    bf_source_options lenient = *options;
    lenient.skip_damaged = "true";
    reading->options = &lenient;
    const bool ok = format->finish(reading);
    reading->options = options;
    if (reading->skipped == 0 || (!ok && reading->error->status != BFRAG_BAD_INPUT)) {
        return ok;
    }
    const bf_workload *workload = reading->workload;
    const char *first = reading->first_skipped.message;
    if (workload->allocations == 0 ||
        reading->skipped > bf_max(workload->allocations + workload->frees, CLAIMS_TO_BE_SURE)) {
        return BF_REJECT(reading->error, "%.800s. Most rows do not fit %s, so " BF_UNKNOWN_FILE,
                         first, format->name);
    }
    if (options->skip_damaged == NULL) {
        return BF_REJECT(reading->error, "%.900s. Mend the line, or pass `skip_damaged`", first);
    }
    return ok;
}

static void note_oddities(const bf_reading *reading)
{
    bf_error warning;
    if (reading->input->cut) {
        (void)BF_REJECT_AT(&warning, reading->input->place,
                           "the file ends in mid-line, so it may be cut off. The figures are for "
                           "what could be read.");
        bf_reading_warn(reading, "%s", warning.message);
    }
    if (reading->skipped > 0) {
        (void)BF_REJECT(&warning, "Damaged lines skipped: %" PRIu64 ". The first: %.800s",
                        reading->skipped, reading->first_skipped.message);
        bf_reading_warn(reading, "%s", warning.message);
    }
    if (reading->workload->unmatched_frees > 0) {
        BF_NOTE(reading, "Frees that match no live block: %" PRIu64 ". They are ignored.",
                reading->workload->unmatched_frees);
    }
    if (reading->trace.reused > 0) {
        BF_NOTE(reading,
                "Allocations that name a block which is still live: %" PRIu64
                ". The old block is taken as %s.",
                reading->trace.reused, reading->trace.ids_leak ? "leaked" : "freed just before");
    }
}

static bool put_in_order(bf_reading *reading)
{
    bf_component *component = reading->component;
    bf_workload *workload = reading->workload;
    const char *source = reading->input->place.source;
    if (component->bin_count == 0) {
        return BF_REJECT(
            reading->error,
            "%s: read as %s, it has no weight at all: no allocation, and no count above 0", source,
            workload->format);
    }
    qsort(component->bins, component->bin_count, sizeof *component->bins, bf_compare_sizes);
    for (size_t i = 0; i < component->bin_count; i++) {
        const bf_bin *bin = &component->bins[i];
        if (i > 0 && bin->min <= bin[-1].max) {
            return BF_REJECT(reading->error, "%s: two bins overlap at %" PRIu64 "; make them apart",
                             source, bin->min);
        }
        component->binned |= bin->min < bin->max;
        if (!workload->is_trace) {
            workload->counted &=
                mpz_cmp_ui(mpq_denref(bin->weight), 1) == 0 &&
                mpz_fits_ulong_p(mpq_numref(bin->weight)) &&
                !__builtin_add_overflow(workload->allocations, mpz_get_ui(mpq_numref(bin->weight)),
                                        &workload->allocations);
        }
    }
    return true;
}

static void describe_columns(bf_buffer *label, const bf_workload *workload)
{
    bf_printf(label, "; sizes from %s", workload->size_column.name);
    if (workload->high_column.number > 0) {
        bf_printf(label, " to %s", workload->high_column.name);
    }
    if (workload->weight_column.number > 0) {
        bf_printf(label, "; weights from %s", workload->weight_column.name);
    }
}

static void describe(const bf_reading *reading)
{
    static const char *const weightings[] = {"weighted by lifetime", "weighted by count",
                                             "live at the peak"};
    const bf_workload *workload = reading->workload;
    bf_buffer *label = &workload->requests->label;
    bf_printf(label, "%s (%s", reading->input->place.source, workload->format);
    if (workload->is_trace) {
        bf_printf(label, ", %s", weightings[workload->weighting]);
    } else if (reading->options->weighting != NULL && strcmp(workload->format, "fleetbench") != 0) {
        BF_NOTE(reading, "A histogram has no lifetimes, so its weights are used as they stand.");
    }
    if (workload->size_column.number > 0) {
        describe_columns(label, workload);
    } else if (*workload->choice != '\0') {
        bf_printf(label, ", %s", workload->choice);
    }
    bf_puts(label, ")");
    if (reading->component->binned) {
        BF_NOTE(reading,
                "The file has bins, which hide the very rounding that is being measured. Sizes are "
                "taken as uniform within each bin.");
    }
}

bool bf_read_max_request(uint64_t *most, const bf_source_options *options, bf_error *error)
{

    *most = BF_MAX_SIZE;
    return bf_read_flag_count(most, "`max_request`", options->max_request, 0, BF_MAX_SIZE, error);
}

bool bf_workload_read(bf_workload *workload, bf_input *input, const bf_source_options *options,
                      const bf_listener *listener, bf_error *error)
{
    bf_requests *requests = workload->requests;
    *workload = (bf_workload){.requests = requests, .counted = true};
    bf_reading reading = {.input = input,
                          .options = options,
                          .workload = workload,
                          .trace = {.workload = workload, .listener = listener},
                          .component = &requests->components[requests->count - 1],
                          .error = error};
    verdict chosen = {0};
    bool ok = bf_read_max_request(&reading.trace.most_heard, options, error) &&
              choose_format(&chosen, &reading);
    const bf_source_format *format = chosen.format;
    if (ok) {
        reading.state = bf_pool_array(&reading.pool, format->state_size, 1);
        ok = (reading.state != NULL || BF_NO_MEMORY(error)) &&
             (format->line == NULL || read_lines(&reading, &chosen)) &&
             (format->finish == NULL || finish(&reading, format)) &&
             bf_trace_finish(&reading.trace, reading.component, error) && put_in_order(&reading);
        /* Such as massif's log, which starts as any of valgrind's does. */
        if (!ok && chosen.foreign != NULL && workload->allocations == 0 &&
            error->status == BFRAG_BAD_INPUT) {
            (void)bf_foreign_refuse(chosen.foreign, input->place.source, error);
        }
    }
    if (ok) {
        note_oddities(&reading);
        describe(&reading);
        const bf_job *job = options->job;
        if (job != NULL && job->on_source != NULL) {
            job->on_source(job->owner, input->place.source, format->name, format->is_trace);
        }
    }
    bf_trace_clear(&reading.trace);
    bf_hash_clear(&reading.bin_of_size);
    bf_pool_clear(&reading.pool);
    return ok && ((!requests->label.failed && !requests->notes.failed) || BF_NO_MEMORY(error));
}

static bool refuse_json(bf_input *input, bf_pool *pool, bf_error *error)
{
    const bf_json *document;
    return bf_read_requests_json(&document, input, pool, error) &&
           BF_REJECT(error, "%s: this is JSON, not a histogram or a trace; pass it as `requests`",
                     input->place.source);
}

bool bf_workload_load(bf_workload *workload, const char *path, const bf_source_options *options,
                      const bf_listener *listener, bf_pool *pool, bf_error *error)
{
    bf_component *component;
    workload->requests = bf_requests_new(pool);
    if (workload->requests == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_input input;
    uint64_t most;
    const bool ok = bf_input_open(&input, path, error) &&
                    (!bf_input_is_json(&input) || refuse_json(&input, pool, error)) &&
                    bf_requests_add(&component, workload->requests, error) &&
                    bf_workload_read(workload, &input, options, listener, error) &&
                    bf_read_max_request(&most, options, error) &&
                    (component->min <= most ||
                     BF_REJECT(error, "`max_request` leaves no request at all; raise it")) &&
                    bf_component_limit(component, workload->requests, most, true, error);
    bf_input_close(&input);
    return ok;
}
