#include "write/guarantee.h"

#include <string.h>

#include "cli/cli.h"
#include "cli/idle.h"
#include "cli/output.h"

/* In percent of the adversary's usual work. The quick one keeps the command near a second. */
enum { QUICK_EFFORT = 2, FULL_EFFORT = 100, MAX_EFFORT = 1000000 };

typedef struct {
    bf_case subject;
    bool has_scheme;
    bf_guarantee_options options;
    bf_stored_trace trace;
    bf_buffer notes;
} question;

static bool read_limits(bf_guarantee_options *options, cli_run *run)
{
    const char *peak = cli_flag_value(run, "--peak");
    if (peak != NULL) {
        const bf_json value = bf_json_of_flag("`peak`", peak);
        if (!bf_read_size(&options->peak, &value, 1, "the peak", &run->error)) {
            return false;
        }
    }
    int peak_of = BF_PEAK_OF_REQUESTS;
    if (!cli_flag_word(&peak_of, run, "--peak-of", bf_peak_of_names)) {
        return false;
    }
    options->peak_of = (bf_peak_of)peak_of;
    options->counted = cli_flag_given(run, "--counts");
    if (options->counted && (cli_flag_given(run, "--each") || cli_flag_given(run, "--requests"))) {
        return BF_REJECT(&run->error, "--counts gives both the sizes and their counts; leave out "
                                      "--each and --requests");
    }
    if (cli_flag_given(run, "--memory")) {
        if (run->options.flags.fields.spec.root_count > 0) {
            return BF_REJECT(&run->error,
                             "--memory: a guarantee judges one size, and no list of "
                             "roots; if their sum is cut into the same blocks, pass that");
        }
        options->memory = run->options.flags.fields.spec.memory;
    }
    options->work = BF_PROOF_WORK;
    options->attack = true;
    options->wants_witness = cli_flag_given(run, "--witness");
    options->effort = options->wants_witness ? FULL_EFFORT : QUICK_EFFORT;
    return cli_flag_count(&options->each, run, "--each", 1, BF_MAX_SIZE) &&
           cli_flag_count(&options->effort, run, "--effort", 0, MAX_EFFORT);
}

static bool read_counts(question *q, bf_partial_case *partial, cli_run *run)
{
    const char *path = cli_flag_value(run, "--counts");
    bf_workload counts;
    if (!bf_workload_load(&counts, path, &run->options.flags.source, NULL, &q->subject.pool,
                          &run->error)) {
        return false;
    }
    if (counts.is_trace || !counts.counted || counts.requests->components[0].binned ||
        counts.allocations > BF_MAX_SIZE) {
        return BF_REJECT(&run->error,
                         "%s: --counts needs rows of one size and a whole count, such as 24,100, "
                         "with at most 2^62 in all; pass a trace or bins as --requests",
                         path);
    }
    if (partial->requests != NULL) {
        bf_puts(&q->notes, "The counts replace the case's own requests.\n");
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
static bool store_trace(question *q, cli_run *run)
{
    const bf_trace_source *source = q->subject.requests->trace;
    bf_job job = run->job;
    job.warn = stay_silent;
    bf_source_options options = source->options;
    options.job = &job;
    const bf_listener listener = bf_stored_trace_init(&q->trace);
    bf_workload workload;
    if (!bf_workload_load(&workload, source->path, &options, &listener, &q->subject.pool,
                          &run->error)) {
        return false;
    }
    q->options.trace = &q->trace;
    bf_printf(&q->notes, "%s from the trace, which may not show all that its program can do.\n",
              q->options.peak > 0 ? "The sizes come" : "The sizes and the peak come");
    if (q->options.peak == 0 && q->trace.reallocs > 0) {
        bf_puts(&q->notes,
                "The peak counts both blocks of each realloc, and a block that a realloc "
                "shrinks at its old size.\n");
    } else if (q->options.peak == 0 && workload.hides_reallocs) {
        bf_puts(&q->notes, "This format shows a realloc as a free and then an allocation, so the "
                           "peak is too low for a program that uses realloc. Record it with "
                           "valgrind or mtrace, or pass --peak.\n");
    }
    return true;
}

static bool has_peak(const bf_guarantee_options *options)
{
    return options->peak > 0 || options->trace != NULL || !bf_guarantee_has_limit(options);
}

static void note_requests(question *q)
{
    const bf_requests *requests = q->subject.requests;
    /* The reader's word on weighting is left out, since the user chose none. */
    static const char unasked[] = "A histogram has no lifetimes";
    for (const char *line = bf_buffer_text(&requests->notes); *line != '\0';) {
        size_t length = strcspn(line, "\n");
        length += line[length] == '\n';
        if (strncmp(line, unasked, sizeof unasked - 1) != 0) {
            bf_buffer_append(&q->notes, line, length);
        }
        line += length;
    }
    bool has_zero = false;
    for (size_t c = 0; c < requests->count; c++) {
        has_zero |= requests->components[c].min == 0;
    }
    if (has_zero && has_peak(&q->options) && q->options.peak_of == BF_PEAK_OF_REQUESTS) {
        bf_puts(&q->notes, "A request of 0 counts as 1 word towards the peak.\n");
    }
}

static bool read_question(question *q, cli_run *run)
{
    if (!read_limits(&q->options, run)) {
        return false;
    }
    /* By count, every size that a trace ever requests has some weight. */
    bf_flags flags = run->options.flags;
    flags.source.has_weighting = true;
    flags.source.weighting = BF_BY_COUNT;
    bf_partial_case partial;
    if (!bf_partial_case_load(&partial, cli_operand(run),
                              &(bf_reader){&q->subject.pool, &flags, &run->error})) {
        return false;
    }
    if (q->options.counted && !read_counts(q, &partial, run)) {
        return false;
    }
    if (q->options.memory == 0 && bf_partial_case_has(&partial, BF_FIELD_MEMORY)) {
        bf_puts(&q->notes, "The case's own memory is not judged; pass --memory for that.\n");
    }
    q->has_scheme = bf_partial_case_has(&partial, BF_FIELD_SCHEME);
    if (!q->has_scheme) {
        partial.places[BF_FIELD_SCHEME].source = "the families";
        if (!bf_partial_case_has(&partial, BF_FIELD_MIN_BLOCK)) {
            partial.spec.min_block = BF_DEFAULT_MIN_BLOCK;
        }
    }
    partial.places[BF_FIELD_MEMORY].source = "the guarantee"; /* which finds one */
    if (!bf_case_unbuilt(&q->subject, &partial, &run->error)) {
        return false;
    }
    if (partial.requests->trace != NULL && partial.requests->count == 1 && !store_trace(q, run)) {
        return false;
    }
    note_requests(q);
    if (!has_peak(&q->options)) {
        cli_warn_idle(run, "--peak-of", "there is no peak");
    }
    return !q->notes.failed || BF_NO_MEMORY(&run->error);
}

static bf_guarantee_view view_of(const question *q, const cli_run *run)
{
    return (bf_guarantee_view){&q->subject, &q->options, bf_buffer_text(&q->notes),
                               cli_flag_given(run, "--explain")};
}

static bool rank(question *q, cli_run *run)
{
    for (const char *const *flag = BF_WORDS("--memory", "--witness", "--explain"); *flag != NULL;
         flag++) {
        if (cli_flag_given(run, *flag)) {
            return BF_REJECT(&run->error, "%s is for one scheme; pass --scheme, such as binary",
                             *flag);
        }
    }
    bf_ranking ranking;
    const bool ok = bf_ranking_init(&ranking, &q->subject, &q->options, &run->job, &run->error);
    bf_puts(&q->notes, bf_buffer_text(&ranking.notes));
    const bf_guarantee_view view = view_of(q, run);
    if (ok && run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_ranking(&run->writer, &view, &ranking);
        bf_json_close(&run->writer, "}");
    } else if (ok) {
        bf_text_ranking(&run->out, &view, &ranking);
    }
    bf_ranking_clear(&ranking);
    return ok;
}

static void warn_of_adversary(const cli_run *run, const bf_guarantee *result)
{
    if (result->fails == 0) {
        cli_warn_idle(run, "--witness", "there is no failing trace, so no file is written");
    }
    const char *why = "with this memory, a failure is sought only for --witness";
    if (result->gate == BF_GATE_TOO_SMALL || result->safe == 0) {
        why = "this memory is too small for any search to be needed";
    } else if (result->attack.too_long) {
        why = "a failing trace would be too long";
    } else if (result->attacked) {
        return;
    }
    cli_warn_idle(run, "--effort", why);
    cli_warn_idle(run, "--seed", why);
}

static bool answer(question *q, cli_run *run, cli_file *witness, bool *written)
{
    bf_guarantee result;
    bool ok = bf_guarantee_init(&result, &q->subject, &q->options, &run->job, &run->error);
    *written = ok && q->options.wants_witness && result.fails > 0;
    if (*written) {
        bf_buffer text = {0};
        bf_put_witness(&text, &result);
        ok = cli_file_send(witness, &text, &run->error);
        bf_buffer_clear(&text);
    }
    if (ok) {
        warn_of_adversary(run, &result);
        bf_scheme_spec given = q->subject.spec;
        given.memory = result.memory_top >= result.max_block ? q->options.memory : 0;
        cli_warn_idle_max_block(run, cli_max_block_matters(&given));
        const bf_guarantee_view view = view_of(q, run);
        if (run->format == BF_JSON) {
            bf_json_open_document(&run->writer, NULL);
            bf_json_guarantee(&run->writer, &view, &result);
            bf_json_close(&run->writer, "}");
        } else {
            bf_text_guarantee(&run->out, &view, &result);
        }
        const bool passes = result.gate == BF_GATE_NONE || result.gate == BF_GATE_SAFE;
        run->status = passes ? EXIT_DONE : EXIT_DISAGREEMENT;
    }
    bf_guarantee_clear(&result);
    return ok;
}

/* The witness's file is opened first, so that a bad path is refused before a long search. */
static bool answer_with_witness(question *q, cli_run *run)
{
    const char *path = cli_flag_value(run, "--witness");
    cli_file *witness = NULL;
    if (path != NULL && !cli_file_open(&witness, path, &run->error)) {
        return false;
    }
    bool written = false;
    const bool ok = answer(q, run, witness, &written);
    const bool kept = cli_file_close(witness, ok && written, &run->error);
    return written ? kept : ok;
}

static bool run_guarantee(cli_run *run)
{
    question q = {0};
    bool ok = read_question(&q, run);
    if (ok) {
        ok = q.has_scheme ? answer_with_witness(&q, run) : rank(&q, run);
    }
    bf_buffer_clear(&q.notes);
    bf_stored_trace_clear(&q.trace);
    bf_case_clear(&q.subject);
    return ok;
}

static const cli_option options[] = {
    {.name = "--peak", .value = "SIZE", .help = "the most words that are live at once"},
    {.name = "--peak-of",
     .value = "WHAT",
     .help = "what the peak counts (requests)",
     .words = bf_peak_of_names},
    {.name = "--each", .value = "N", .help = "the most live blocks of each block size"},
    {.name = "--counts", .value = "FILE", .help = "rows of a size and the most that are live"},
    {.name = "--witness", .value = "FILE", .help = "write the failing trace there", .writes = true},
    {.name = "--effort",
     .value = "PERCENT",
     .help = "of the search for a failure (2; 100 for a witness)"},
    {.name = "--seed", .value = "N", .help = "the random seed (1)"},
    {.name = "--explain", .help = "show the steps of the proof"},
    {.name = "--column", .value = "NAME|N", .help = "a table's column of weights"},
    {.name = "--histogram", .value = "NAME|N", .help = "one of several in a file (the first)"},
    {0}};

const cli_command cli_guarantee = {
    .name = "guarantee",
    .operands = "[CASE]",
    .summary = "An arena that provably never fails, and a trace that fails in less",
    .example = "buddyfrag guarantee --scheme binary --requests uniform:16..1024 --peak 64K",
    .options = options,
    .groups = FOR_SCHEME | FOR_REQUESTS | FOR_SOURCE | FOR_FREE_LISTS,
    .run = run_guarantee};
