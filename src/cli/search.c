#include "write/search.h"

#include <signal.h>

#include "cli/cli.h"
#include "cli/idle.h"
#include "cli/output.h"
#include "replay/setup.h"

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
                                 .max_rules = cli_number(run, OPT_MAX_RULES, BF_DESIGN_RULES),
                                 .alignment = cli_number(run, OPT_ALIGNMENT, 1),
                                 .robust = cli_given(run, OPT_ROBUST),
                                 .classes_only = cli_given(run, OPT_CLASSES_ONLY)};
    const uint64_t max_sizes = limits->classes_only ? BF_MAX_CLASSES : BF_DESIGN_SIZES;
    if (limits->classes_only && !cli_enter(run, MODE_CLASSES_ONLY)) {
        return false;
    }
    *effort = cli_number(run, OPT_EFFORT, 100);
    if (*effort == 0) {
        return BF_REJECT(&run->error, "--effort: a search needs at least 1");
    }
    return cli_read_count(&limits->max_sizes, run, OPT_MAX_SIZES, cli_text(run, OPT_MAX_SIZES), 1,
                          max_sizes);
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
    input->trial.stored = &input->stored;
    if (!bf_stored_trace_load(&input->stored, &workload, &source, &input->wanted.pool,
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
    if (cli_given(run, OPT_ALIGNMENT)) {
        return;
    }
    if (limits->classes_only) {
        cli_warn(run, "the classes may have any size, but a real allocator aligns its "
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
    if (!bf_partial_case_load(&partial, cli_operand(run),
                              &(bf_reader){&input->wanted.pool, &run->flags, &run->error})) {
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
    if (limits->robust && !bf_partial_case_has(&partial, BF_FIELD_MEMORY)) {
        return BF_REJECT(&run->error,
                         "--robust judges schemes in a given memory, so it needs --memory");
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

static void enter_modes(cli_run *run, const bf_search_limits *limits, const bf_search_trial *trial)
{
    const bool simulates = !limits->classes_only && trial->stored == NULL;
    cli_enter_if(run, trial->stored != NULL, MODE_BY_REPLAY);
    cli_enter_if(run, !simulates && trial->wanted->requests->count == 1, MODE_NO_LIFETIMES);
    cli_enter_if(run, limits->given == NULL, MODE_NO_RIVAL);
    if (simulates) {
        const bool capped = limits->max_block <= trial->wanted->spec.memory ||
                            (limits->given != NULL && cli_max_block_matters(limits->given));
        cli_enter_modes_of_case(run, trial->wanted);
        cli_enter_if(run, !capped, MODE_UNCAPPED);
    }
}

/* -o names the case file here, and the account of the search goes to standard output. */
static bool show(cli_run *run, const bf_search *search)
{
    if (cli_given(run, OPT_OUTPUT)) {
        const bool elsewhere = run->file != NULL;
        bf_json_found_case(&run->writer, NULL, search);
        const bool saved = cli_flush(run, &run->error);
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
    const bool whole = !run->out.failed || BF_NO_MEMORY(&run->error);
    const bool ok = cli_file_close(run->file, whole, &run->error);
    run->file = NULL;
    return ok;
}

static bool run_search(cli_run *run)
{
    bf_search_limits limits;
    search_input input = {.trial = {.wanted = &input.wanted, .job = &run->job}};
    if (!read_limits(&limits, &input.trial.effort, run)) {
        return false;
    }
    bool ok = read_input(&input, &limits, run);
    if (ok) {
        bf_search search;
        enter_modes(run, &limits, &input.trial);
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

const cli_command cli_search = {.id = SEARCH,
                                .name = "search",
                                .operands = "[CASE]",
                                .summary =
                                    "Design the scheme that wastes least; -o writes it as a case",
                                .example = "buddyfrag search --memory 64K --requests "
                                           "uniform:1..900 --effort 1 --runs 100 -o best.json",
                                .run = run_search};
