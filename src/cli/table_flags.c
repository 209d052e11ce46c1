#include "cli/table_flags.h"

#include "base/words.h"
#include "cli/idle.h"

void cli_warn_each(const cli_run *run, const char *const *flags, const char *why)
{
    for (; *flags != NULL; flags++) {
        cli_warn_idle(run, *flags, why);
    }
}

static bool has_observed(const bf_partial_case *partial)
{
    return bf_partial_case_has(partial, BF_FIELD_OBSERVED);
}

/* Lifetimes weigh the parts of a mixture, and so they change its bounds. */
static bool has_mixture(const bf_partial_case *partial)
{
    return partial->requests != NULL && partial->requests->count > 1;
}

/* A report replays a trace through allocators that split, whatever the scheme. */
static bool may_split(const bf_partial_case *partial)
{
    return partial->spec.kind != BF_SPEC_SIZES ||
           (partial->requests != NULL && partial->requests->trace != NULL);
}

static bool has_choice_of_parts(const bf_partial_case *partial)
{
    return cli_split_matters(&partial->spec);
}

static bool is_capped(const bf_partial_case *partial)
{
    return cli_max_block_matters(&partial->spec);
}

/* A report also shows the other families. */
static void warn_of_schemes(const cli_run *run, const bf_table *table)
{
    cli_warn_idle_max_block(run, bf_table_any(table, is_capped));
    if (!bf_table_any(table, may_split)) {
        cli_warn_each(run, BF_WORDS("--memory", "--free-list", "--split"),
                      "size classes have no memory to cut");
    } else if ((run->command->groups & FOR_REPORT) == 0) {
        cli_warn_idle_split(run, bf_table_any(table, has_choice_of_parts));
    }
}

static bool check_arena_flags(cli_run *run)
{
    const char *const *flags = BF_WORDS("--simulate", "--estimate", "--weighting", "--lifetime",
                                        "--warmup", "--runs", "--seed", "--observed-unit");
    for (; *flags != NULL; flags++) {
        if (cli_flag_value(run, *flags) != NULL) {
            return BF_REJECT(&run->error,
                             "%s has no effect when the trace itself is replayed to find each "
                             "arena; leave it out, or add --memory",
                             *flags);
        }
    }
    return true;
}

bool cli_check_table_flags(cli_run *run, const bf_table *table, bf_extras extras)
{
    warn_of_schemes(run, table);
    if (table->finds_arenas) {
        return check_arena_flags(run);
    }
    if (!bf_table_any(table, has_observed)) {
        cli_warn_each(run, BF_WORDS("--observed-unit"), "no case has observed figures");
    }
    if (extras.simulate || (run->command->groups & FOR_REPORT) != 0) {
        return true;
    }
    cli_warn_each(run, BF_WORDS("--runs"), "it is for --simulate");
    if (extras.estimate) {
        return true;
    }
    const char *why = "a long table has only the bounds, without --estimate or --simulate";
    cli_warn_each(run, BF_WORDS("--warmup", "--seed", "--free-list", "--split"), why);
    if (!bf_table_any(table, has_mixture)) {
        cli_warn_each(run, BF_WORDS("--lifetime"), why);
    }
    return true;
}
