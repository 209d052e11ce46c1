/*
 * Only which sizes may occur matters to a guarantee, so a trace is read by count, under which every
 * size that it ever requests has some weight. It is then read again for its events, which give the
 * peak. The notes say what was taken from where.
 */
#include "guarantee/setup.h"

#include "replay/setup.h"

static bool read_counts(bf_guarantee_setup *setup, bf_partial_case *partial, const char *path,
                        const bf_flags *flags, bf_error *error)
{
    bf_workload counts;
    if (!bf_workload_load(&counts, path, &flags->source, NULL, &setup->subject.pool, error)) {
        return false;
    }
    if (counts.has_scaled_weights) {
        return BF_REJECT(error,
                         "%s: the heading of %s, gives a share or a unit that is not known; "
                         "`counts` needs each count in full",
                         path, counts.weight_column.name);
    }
    if (counts.is_trace || !counts.counted || counts.requests->components[0].binned ||
        counts.allocations > BF_MAX_SIZE) {
        return BF_REJECT(error,
                         "%s: `counts` needs rows of one size and a whole count, such as 24,100, "
                         "with at most 2^62 in all; pass a trace or bins as `requests`",
                         path);
    }
    if (partial->requests != NULL) {
        bf_puts(&setup->notes, "The counts replace the case's own requests.\n");
    }
    partial->requests = counts.requests;
    partial->places[BF_FIELD_REQUESTS].source = path;
    return true;
}

static void stay_silent(const bf_job *job, const char *message)
{
    (void)job;
    (void)message;
}

/* Its warnings were given when it was first read. */
static bool store_trace(bf_guarantee_setup *setup, bf_error *error)
{
    bf_trace_source source = *setup->subject.requests->trace;
    bf_job job = source.options.job != NULL ? *source.options.job : (bf_job){0};
    job.warn = stay_silent;
    source.options.job = &job;
    bf_workload workload;
    if (!bf_stored_trace_load(&setup->trace, &workload, &source, &setup->subject.pool, error)) {
        return false;
    }
    setup->options.trace = &setup->trace;
    bf_printf(&setup->notes, "%s from the trace, which may not show all that its program can do.\n",
              setup->options.peak > 0 ? "The sizes come" : "The sizes and the peak come");
    if (setup->options.peak == 0 && setup->trace.reallocs > 0) {
        bf_puts(&setup->notes,
                "The peak counts both blocks of each realloc, and a block that a realloc "
                "shrinks at its old size. What the trace needs is for a realloc that always moves; "
                "one that keeps its block may need more.\n");
    } else if (setup->options.peak == 0 && workload.hides_reallocs) {
        bf_puts(&setup->notes,
                "This format shows a realloc as a free and then an allocation, so the "
                "peak is too low for a program that uses realloc. Record it with "
                "valgrind or mtrace, or pass `peak`.\n");
    }
    return true;
}

/* Without its events the trace gives no peak, and a gate must not turn into a search for one. */
static bool take_trace(bf_guarantee_setup *setup, bf_error *error)
{
    const bf_requests *requests = setup->subject.requests;
    if (requests->trace != NULL && requests->count == 1) {
        return store_trace(setup, error);
    }
    if (!bf_guarantee_has_limit(&setup->options)) {
        return BF_REJECT(error, "a trace on a pipe or in a mixture gives only its sizes, and no "
                                "peak; pass it alone in a file, or pass `peak`");
    }
    bf_puts(&setup->notes,
            "Only the sizes come from the trace. It is on a pipe or in a mixture, so "
            "it was not held to the limits.\n");
    return true;
}

static void note_requests(bf_guarantee_setup *setup)
{
    const bf_requests *requests = setup->subject.requests;
    bf_puts(&setup->notes, bf_buffer_text(&requests->notes));
    if (requests->measured && !bf_guarantee_has_limit(&setup->options)) {
        bf_puts(&setup->notes, "No limit is given, so the table's counts played no part. To take "
                               "them as limits, pass it as `counts`.\n");
    }
    bool has_zero = false;
    for (size_t c = 0; c < requests->count; c++) {
        has_zero |= requests->components[c].min == 0;
    }
    if (has_zero && bf_guarantee_has_peak(&setup->options) &&
        setup->options.peak_of == BF_PEAK_OF_REQUESTS) {
        bf_puts(&setup->notes, "A request of 0 counts as 1 word towards the peak.\n");
    }
}

bool bf_guarantee_setup_load(bf_guarantee_setup *setup, const char *case_path,
                             const char *counts_path, const bf_flags *flags, bf_error *error)
{
    bf_flags by_count = *flags;
    by_count.source.has_weighting = true;
    by_count.source.weighting_is_preset = true;
    by_count.source.weighting = BF_BY_COUNT;
    bf_partial_case partial;
    if (!bf_partial_case_load(&partial, case_path,
                              &(bf_reader){&setup->subject.pool, &by_count, error})) {
        return false;
    }
    if (setup->options.counted && !read_counts(setup, &partial, counts_path, flags, error)) {
        return false;
    }
    if (setup->options.memory == 0 && bf_partial_case_has(&partial, BF_FIELD_MEMORY)) {
        bf_puts(&setup->notes, "The case's own memory is not judged; pass `memory` for that.\n");
    }
    setup->has_scheme = bf_partial_case_has(&partial, BF_FIELD_SCHEME);
    if (!setup->has_scheme) {
        partial.places[BF_FIELD_SCHEME].source = "the families";
        if (!bf_partial_case_has(&partial, BF_FIELD_MIN_BLOCK)) {
            partial.spec.min_block = BF_DEFAULT_MIN_BLOCK;
        }
    }
    partial.places[BF_FIELD_MEMORY].source = "the guarantee"; /* which finds one */
    if (!bf_case_unbuilt(&setup->subject, &partial, error)) {
        return false;
    }
    if (partial.requests->traced && !take_trace(setup, error)) {
        return false;
    }
    note_requests(setup);
    return !setup->notes.failed || BF_NO_MEMORY(error);
}

void bf_guarantee_setup_clear(bf_guarantee_setup *setup)
{
    bf_buffer_clear(&setup->notes);
    bf_stored_trace_clear(&setup->trace);
    bf_case_clear(&setup->subject);
}
