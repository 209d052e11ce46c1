#include "write/search.h"

#include <signal.h>

#include "cli/cli.h"
#include "cli/idle.h"
#include "cli/output.h"

/* In percent: 10,000 usual searches, which is more than anyone waits for. */
enum { MAX_EFFORT = 1000000 };

/* For requests from a real program: what a pointer or a double needs on a 64-bit machine. */
enum { REAL_ALIGNMENT = 8 };

static atomic_bool interrupted;

/* The first interrupt ends the search and keeps its best. A second ends the program. */
static void on_interrupt(int number)
{
    if (atomic_exchange(&interrupted, true)) {
        cli_end_on_signal(number);
    }
}

static bool read_limits(bf_search_limits *limits, uint64_t *effort, cli_run *run)
{
    *limits = (bf_search_limits){.max_sizes = BF_DEFAULT_MAX_SIZES,
                                 .max_rules = BF_DESIGN_RULES,
                                 .alignment = 1,
                                 .robust = cli_flag_given(run, "--robust"),
                                 .classes_only = cli_flag_given(run, "--classes-only")};
    const uint64_t max_sizes = limits->classes_only ? BF_MAX_CLASSES : BF_DESIGN_SIZES;
    if (!cli_flag_count(&limits->max_sizes, run, "--max-sizes", 1, max_sizes)) {
        return false;
    }
    if (!cli_flag_count(&limits->max_rules, run, "--max-rules", 1, BF_MAX_RULES)) {
        return false;
    }
    if (!cli_flag_count(&limits->alignment, run, "--alignment", 1, BF_MAX_SIZE)) {
        return false;
    }
    return cli_flag_count(effort, run, "--effort", 1, MAX_EFFORT);
}

/* What a search reads. The limits and the trial point into it. */
typedef struct {
    bf_case wanted;
    bf_scheme_spec given;
    bf_stored_trace stored;
    bf_search_trial trial;
} search_input;

/* The scheme of a case is one to beat. Only the flag limits the largest block of the others. */
static void take_scheme(bf_search_limits *limits, search_input *input,
                        const bf_partial_case *partial)
{
    const bf_scheme_spec *spec = &partial->spec;
    limits->min_block = spec->min_block > 0 ? spec->min_block : BF_DEFAULT_MIN_BLOCK;
    limits->max_block =
        bf_partial_case_has(partial, BF_FIELD_MAX_BLOCK) ? spec->max_block : BF_MAX_SIZE;
    if (bf_partial_case_has(partial, BF_FIELD_SCHEME) && spec->kind != BF_SPEC_SIZES) {
        input->given = *spec;
        limits->given = &input->given;
    }
}

/* Reads the trace again, to keep its events and, by default, the requests live at its peak. */
static bool record_trace(search_input *input, bf_partial_case *partial, cli_run *run)
{
    bf_trace_source source = *partial->requests->trace;
    if (!source.options.has_weighting) {
        source.options.has_weighting = true;
        source.options.weighting = BF_AT_PEAK;
    }
    bf_workload workload;
    const bf_listener listener = bf_stored_trace_init(&input->stored);
    input->trial.stored = &input->stored;
    if (!bf_workload_load(&workload, source.path, &source.options, &listener, &input->wanted.pool,
                          &run->error)) {
        return false;
    }
    input->trial.allocations = workload.allocations;
    partial->requests = workload.requests;
    partial->places[BF_FIELD_MEMORY].source = "search";
    return true;
}

/* The best classes are an exact result, which no release changes, so they get only a warning. */
static void align_for_real_requests(bf_search_limits *limits, const cli_run *run)
{
    if (cli_flag_given(run, "--alignment")) {
        return;
    }
    if (limits->classes_only) {
        run->job.warn(&run->job, "the classes may have any size, but a real allocator aligns its "
                                 "blocks; give --alignment 8 or 16, or 1 to silence this");
        return;
    }
    limits->alignment = REAL_ALIGNMENT;
    limits->alignment_assumed = true;
}

/* The case needs no scheme, and for a trace or for classes alone no memory. */
static bool read_input(search_input *input, bf_search_limits *limits, cli_run *run)
{
    bf_partial_case partial;
    if (!bf_partial_case_load(
            &partial, cli_operand(run),
            &(bf_reader){&input->wanted.pool, &run->options.flags, &run->error})) {
        return false;
    }
    if (partial.spec.has_base && !limits->classes_only) {
        return BF_REJECT_AT(&run->error, partial.places[BF_FIELD_BASE],
                            "search designs blocks that are not aligned to their size, so it takes "
                            "no base; leave it out");
    }
    take_scheme(limits, input, &partial);
    if (partial.requests != NULL && partial.requests->measured) {
        align_for_real_requests(limits, run);
    }
    if (limits->robust &&
        (limits->classes_only || !bf_partial_case_has(&partial, BF_FIELD_MEMORY))) {
        return BF_REJECT(&run->error, "--robust judges schemes in a given memory, so it needs "
                                      "--memory, and cannot go with --classes-only");
    }
    const bool one_trace =
        partial.requests != NULL && partial.requests->trace != NULL && partial.requests->count == 1;
    if (one_trace && !limits->classes_only && !bf_partial_case_has(&partial, BF_FIELD_MEMORY) &&
        !record_trace(input, &partial, run)) {
        return false;
    }
    partial.places[BF_FIELD_SCHEME].source = "search";
    partial.places[BF_FIELD_MIN_BLOCK].source = NULL;
    partial.places[BF_FIELD_MAX_BLOCK].source = NULL;
    partial.spec.kind = limits->classes_only ? BF_SPEC_SIZES : BF_SPEC_FAMILY;
    return bf_case_unbuilt(&input->wanted, &partial, &run->error);
}

static void warn_of_idle_flags(const cli_run *run, const bf_search_limits *limits,
                               const bf_search_trial *trial)
{
    const char *why = limits->classes_only
                          ? "--classes-only finds sizes, and no rules"
                          : "the trace is replayed, not simulated; to simulate, give --memory";
    if (limits->classes_only || trial->stored != NULL) {
        cli_warn_idle(run, "--warmup", why);
        cli_warn_idle(run, "--runs", why);
        if (trial->wanted->requests->count == 1) { /* lifetimes weigh the parts of a mixture */
            cli_warn_idle(run, "--lifetime", why);
        }
    } else {
        cli_warn_idle_in_case(run, trial->wanted);
        cli_warn_idle_max_block(
            run, limits->max_block <= trial->wanted->spec.memory ||
                     (limits->given != NULL && cli_max_block_matters(limits->given)));
    }
    if (limits->classes_only) {
        static const char *const flags[] = {"--scheme", "--min-block", "--memory",    "--free-list",
                                            "--split",  "--seed",      "--max-rules", "--effort",
                                            "--base",   "--metadata",  "--one-root"};
        for (size_t i = 0; i < BF_COUNT(flags); i++) {
            cli_warn_idle(run, flags[i], why);
        }
    } else if (limits->given == NULL) {
        cli_warn_idle(run, "--scheme", "size classes do not split, so they are no rival");
    }
}

/* -o names the case file here, and the account of the search goes to standard output. */
static bool show(cli_run *run, const bf_search *search)
{
    if (run->options.output != NULL) {
        const bool elsewhere = run->file != NULL;
        bf_json_found_case(&run->writer, NULL, search);
        const bool saved = cli_file_close(run->file, cli_flush(run, &run->error), &run->error);
        run->file = NULL;
        if (!saved || !elsewhere) {
            return saved;
        }
    }
    if (run->format == BF_JSON) {
        bf_json_open_document(&run->writer, NULL);
        bf_json_search(&run->writer, search);
        bf_json_close(&run->writer, "}");
    } else {
        bf_text_search(&run->out, search);
    }
    return true;
}

static bool run_search(cli_run *run)
{
    bf_search_limits limits;
    search_input input = {.trial = {.wanted = &input.wanted, .effort = 100, .job = &run->job}};
    if (!read_limits(&limits, &input.trial.effort, run)) {
        return false;
    }
    bool ok = read_input(&input, &limits, run);
    if (ok) {
        bf_search search;
        warn_of_idle_flags(run, &limits, &input.trial);
        run->job.stop = &interrupted;
        if (!limits.classes_only) {
            cli_on_signal(SIGINT, on_interrupt);
        }
        ok = bf_search_init(&search, &input.trial, &limits, &run->error);
        if (ok) {
            ok = show(run, &search);
        }
        bf_search_clear(&search);
    }
    if (input.trial.stored != NULL) {
        bf_stored_trace_clear(&input.stored);
    }
    bf_case_clear(&input.wanted);
    return ok;
}

static const cli_option options[] = {
    {.name = "--max-sizes", .value = "N", .help = "block sizes, roots included (16)"},
    {.name = "--max-rules",
     .value = "N",
     .help = "rules a size; 1 is a true buddy system (no limit)"},
    {.name = "--alignment",
     .value = "SIZE",
     .help = "every size is a multiple (1; 8 in a scheme for a file)"},
    {.name = "--robust", .help = "judge also with memory 10% off and sizes 10% larger"},
    {.name = "--effort", .value = "PERCENT", .help = "of the usual amount of searching (100)"},
    {.name = "--classes-only", .help = "only find the size classes of least waste"},
    {0}};

const cli_command cli_search = {.name = "search",
                                .operands = "[CASE]",
                                .summary =
                                    "Design the scheme that wastes least; -o writes it as a case",
                                .example = "buddyfrag search --memory 64K --requests "
                                           "uniform:1..900 --effort 1 --runs 100 -o best.json",
                                .options = options,
                                .groups = FOR_CASE | FOR_SIMULATION,
                                .run = run_search};
