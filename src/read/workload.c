#include <inttypes.h>
#include <stdlib.h>

#include "base/integer.h"
#include "read/trial.h"

static bool check_options(const bf_reading *reading)
{
    const bf_source_options *options = reading->options;
    const struct {
        const char *given;
        unsigned bit;
        const char *name;
    } choices[] = {{options->column, BF_TAKES_COLUMN, "`column`"},
                   {options->histogram, BF_TAKES_HISTOGRAM, "`histogram`"},
                   {options->pid, BF_TAKES_PID, "`pid`"}};
    for (size_t i = 0; i < BF_COUNT(choices); i++) {
        if (choices[i].given != NULL && (reading->format->takes & choices[i].bit) == 0) {
            return BF_REJECT(reading->error,
                             "%s: this is read as %s, which has no use for %s; leave that out",
                             reading->input->place.source, reading->format->name, choices[i].name);
        }
    }
    return true;
}

static bool choose_format(bf_recognition *chosen, bf_reading *reading)
{
    *chosen = (bf_recognition){.format = reading->options->input_format};
    if (chosen->format == NULL) {
        *chosen = bf_recognise_input(reading->input);
    }
    if (chosen->kind == BF_FILE_NO_MEMORY) {
        return BF_NO_MEMORY(reading->error);
    }
    const bf_source_format *format = chosen->format;
    bf_reading_set_format(reading, format);
    if (chosen->claims == 0 && chosen->foreign != NULL) {
        return bf_foreign_refuse(chosen->foreign, reading->input->place.source, reading->error);
    }
    if (!check_options(reading)) {
        return false;
    }
    if (reading->log != NULL && !format->has_addresses) {
        return BF_REJECT(reading->error,
                         "%s: read as %s, it has no addresses to audit; a log is a table with the "
                         "columns op,address,size, or a trace such as valgrind's or mtrace's",
                         reading->input->place.source, format->name);
    }
    return format->is_trace || reading->trace.listener == NULL ||
           BF_REJECT(
               reading->error,
               "%s: this is no trace that is known here, and a histogram has no order to replay; "
               "see `input_format`",
               reading->input->place.source);
}

static void note_oddities(const bf_reading *reading)
{
    if (reading->input->cut) {
        bf_error warning;
        (void)BF_REJECT_AT(&warning, reading->input->place,
                           "the file ends in mid-line, so it may be cut off. The figures are for "
                           "what could be read.");
        bf_reading_warn(reading, "%s", warning.message);
    }
    if (reading->skipped > 0) {
        bf_reading_warn(reading, "Damaged lines skipped: %" PRIu64 ". The first: %.800s",
                        reading->skipped, reading->first_skipped.message);
    }
    if (reading->log != NULL) {
        return; /* the rest is for the audit to judge */
    }
    if (reading->workload->unmatched_frees > 0 && reading->workload->names_pfns) {
        BF_NOTE(reading, "Frees of pages that the trace did not allocate: %" PRIu64 ".",
                reading->workload->unmatched_frees);
    } else if (reading->workload->unmatched_frees > 0) {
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
    } else if (reading->options->has_weighting && !reading->options->weighting_is_preset &&
               (reading->format->takes & BF_TAKES_WEIGHTING) == 0) {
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

static bool read_bins(bf_reading *reading, const bf_recognition *chosen)
{
    const bf_source_format *format = chosen->format;
    reading->state = bf_pool_array(&reading->pool, format->state_size, 1);
    if (reading->state == NULL ||
        (format->clear != NULL && !bf_pool_adopt(&reading->pool, reading->state, format->clear))) {
        return BF_NO_MEMORY(reading->error);
    }
    if (format->line != NULL && !bf_read_lines_on_trial(reading, chosen)) {
        return false;
    }
    if (format->finish != NULL && !bf_finish_on_trial(reading, format)) {
        return false;
    }
    if (!bf_trace_finish(&reading->trace, reading->component, reading->error)) {
        return false;
    }
    if (reading->no_log.status != BFRAG_OK) {
        *reading->error = reading->no_log;
        return false;
    }
    if (reading->log != NULL && reading->component->bin_count == 0) {
        return true; /* failures and frees alone can be wrong */
    }
    return put_in_order(reading);
}

static bool read_source(bf_reading *reading)
{
    const char *source = reading->input->place.source;
    bf_recognition chosen;
    if (!choose_format(&chosen, reading)) {
        return false;
    }
    if (!read_bins(reading, &chosen)) {
        const bool showed_none =
            reading->workload->allocations == 0 && reading->error->status == BFRAG_BAD_INPUT;
        /* Such as massif's log, which starts as any of valgrind's does. */
        if (showed_none && chosen.foreign != NULL) {
            return bf_foreign_refuse(chosen.foreign, source, reading->error);
        }
        /* A table by order may have sizes too, so its reader's own complaint is the more useful. */
        if (showed_none && chosen.kind == BF_FILE_SNAPSHOT &&
            strcmp(chosen.lists_format, "table") != 0) {
            return BF_REJECT(reading->error,
                             "%s: this is %s, which counts free blocks. It holds no requests; "
                             "buddyfrag snapshot reads it",
                             source, chosen.lists_format);
        }
        return false;
    }
    note_oddities(reading);
    describe(reading);
    const bf_job *job = reading->options->job;
    if (job != NULL && job->on_source != NULL) {
        job->on_source(job->owner, source, reading->format->name);
    }
    const bf_requests *requests = reading->workload->requests;
    return (!requests->label.failed && !requests->notes.failed) || BF_NO_MEMORY(reading->error);
}

static bool read_heard(bf_workload *workload, bf_input *input, const bf_source_options *options,
                       const bf_listener *listener, const bf_log_listener *log, bf_error *error)
{
    bf_requests *requests = workload->requests;
    *workload =
        (bf_workload){.requests = requests, .counted = true, .weighting = options->weighting};
    bf_reading reading = {.input = input,
                          .options = options,
                          .workload = workload,
                          .trace = {.workload = workload,
                                    .listener = listener,
                                    .max_heard = bf_source_max_request(options)},
                          .log = log,
                          .component = &requests->components[requests->count - 1],
                          .decimal_mark = options->decimal_mark,
                          .error = error};
    const bool ok = read_source(&reading);
    bf_trace_clear(&reading.trace);
    bf_hash_clear(&reading.bin_of_size);
    bf_pool_clear(&reading.pool);
    return ok;
}

bool bf_workload_read(bf_workload *workload, bf_input *input, const bf_source_options *options,
                      const bf_listener *listener, bf_error *error)
{
    return read_heard(workload, input, options, listener, NULL, error);
}

static bool refuse_json(bf_input *input, bf_pool *pool, bf_error *error)
{
    const bf_json *document;
    if (!bf_read_requests_json(&document, input, pool, error)) {
        return false;
    }
    return BF_REJECT(error, "%s: this is JSON, not a histogram or a trace; pass it as `requests`",
                     input->place.source);
}

/* Gives the workload requests of its own, and opens the file. Close it even if this fails. */
static bool begin_loading(bf_workload *workload, bf_input *input, const char *path,
                          bf_input *opened, bf_pool *pool, bf_error *error)
{
    if (opened != NULL) {
        *input = *opened;
        *opened = (bf_input){0};
    } else if (!bf_input_open(input, path, error)) {
        return false;
    }
    workload->requests = bf_requests_new(pool);
    if (workload->requests == NULL) {
        return BF_NO_MEMORY(error);
    }
    bf_component *component;
    return bf_requests_add(&component, workload->requests, error);
}

bool bf_workload_load(bf_workload *workload, const char *path, const bf_source_options *options,
                      const bf_listener *listener, bf_pool *pool, bf_error *error)
{
    bf_input input;
    bool ok = begin_loading(workload, &input, path, options->opened, pool, error);
    if (ok && bf_input_is_json(&input)) {
        ok = refuse_json(&input, pool, error);
    } else if (ok) {
        ok = bf_workload_read(workload, &input, options, listener, error);
    }
    bf_input_close(&input);
    if (!ok) {
        return false;
    }
    bf_component *component = &workload->requests->components[0];
    const uint64_t max_request = bf_source_max_request(options);
    if (component->min > max_request) {
        return BF_REJECT(error, "`max_request` leaves no request at all; raise it");
    }
    return bf_component_limit(component, workload->requests, max_request, true, error);
}

bool bf_workload_load_log(bf_workload *workload, const char *path, const bf_source_options *options,
                          const bf_log_listener *log, bf_pool *pool, bf_error *error)
{
    bf_input input;
    bool ok = begin_loading(workload, &input, path, options->opened, pool, error);
    if (ok && bf_input_is_json(&input)) {
        ok = BF_REJECT(error, "%s: this is JSON; a log is a table with the columns op,address,size",
                       input.place.source);
    } else if (ok && *bf_input_preview(&input) == '\0') {
        ok = BF_REJECT(error, "%s: the log is empty, so there is nothing to audit",
                       input.place.source);
    } else if (ok) {
        ok = read_heard(workload, &input, options, NULL, log, error);
    }
    bf_input_close(&input);
    return ok;
}
