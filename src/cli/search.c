#include "write/search.h"

#include <signal.h>

#include "cli/cli.h"
#include "cli/output.h"

enum { MOST_EFFORT = 1000000 };

static atomic_bool interrupted;

/* The first interrupt ends the search and keeps its best. A second ends the program. */
static void on_interrupt(int number)
{
    if (atomic_exchange(&interrupted, true)) {
        cli_end_on_signal(number);
    }
}

static bool read_limits(bf_search_limits *limits, const cli_options *options, bf_error *error)
{
    *limits = (bf_search_limits){BF_DEFAULT_MAX_SIZES, BF_DESIGN_RULES, 1, 100,
                                 options->classes_only != NULL};
    return bf_read_flag_count(&limits->max_sizes, "--max-sizes", options->max_sizes, 1,
                              limits->classes_only ? BF_MAX_CLASSES : BF_DESIGN_SIZES, error) &&
           bf_read_flag_count(&limits->max_rules, "--max-rules", options->max_rules, 1,
                              BF_MAX_RULES, error) &&
           bf_read_flag_count(&limits->alignment, "--alignment", options->alignment, 1, BF_MAX_SIZE,
                              error) &&
           bf_read_flag_count(&limits->effort, "--effort", options->effort, 1, MOST_EFFORT, error);
}

/* The case needs no scheme, and for classes alone no memory. */
static bool read_wanted(bf_case *wanted, cli_run *run, bool classes_only)
{
    bf_draft draft;
    if (!bf_draft_load(&draft, cli_operand(run),
                       &(bf_reader){&wanted->pool, &run->options.flags, &run->error})) {
        return false;
    }
    draft.places[BF_FIELD_SCHEME].source = "search";
    draft.places[BF_FIELD_MIN_BLOCK].source = NULL;
    draft.recipe.kind = classes_only ? BF_RECIPE_SIZES : BF_RECIPE_FAMILY;
    return bf_case_unbuilt(wanted, &draft, &run->error);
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
    bf_case wanted = {0};
    bool ok = read_limits(&limits, &run->options, &run->error) &&
              read_wanted(&wanted, run, limits.classes_only);
    if (ok) {
        bf_search search;
        run->job.stop = &interrupted;
        if (!limits.classes_only) {
            cli_on_signal(SIGINT, on_interrupt);
        }
        ok =
            bf_search_init(&search, &wanted, &limits, &run->job, &run->error) && show(run, &search);
        bf_search_clear(&search);
    }
    bf_case_clear(&wanted);
    return ok;
}

const cli_command cli_search = {
    .name = "search",
    .operands = "[CASE]",
    .summary = "Design the scheme that wastes least; -o writes it as a case",
    .example = "buddyfrag search --memory 64K --requests uniform:1..900 --effort 1 -o best.json",
    .groups = FOR_CASE | FOR_SIMULATION | FOR_SEARCH,
    .run = run_search};
