#include "cli/idle.h"

#include <string.h>

#include "base/words.h"
#include "read/formats.h"

void cli_note_source(cli_run *run, const char *format)
{
    const unsigned takes = bf_source_format_named(format)->takes;
    run->sources.any = true;
    run->sources.weighted |= (takes & BF_TAKES_WEIGHTING) != 0;
    run->sources.with_decimals |= (takes & BF_TAKES_DECIMAL_MARK) != 0;
}

bool cli_max_block_matters(const bf_scheme_spec *spec)
{
    bf_scheme_spec unstated = *spec;
    unstated.max_block = 0;
    return spec->memory == 0 || spec->max_block <= spec->memory ||
           bf_scheme_spec_has_default_top(&unstated);
}

bool cli_split_matters(const bf_scheme_spec *spec)
{
    if (spec->kind == BF_SPEC_FAMILY) {
        return spec->family != BF_BINARY;
    }
    for (size_t i = 0; i < spec->split_count; i++) {
        const bf_split *rule = &spec->splits[i];
        for (size_t j = 0; j < rule->part_count; j++) {
            if (rule->parts[j] != rule->parts[0]) {
                return true;
            }
        }
        /* Two rules for one size are a choice too, and a rule that repeats may meet another. */
        for (size_t j = 0; j < spec->split_count; j++) {
            if (j != i && (spec->splits[j].size == rule->size || rule->repeat != 0)) {
                return true;
            }
        }
    }
    return false;
}

void cli_enter_modes_of_roots(cli_run *run, const bf_scheme_spec *spec)
{
    cli_enter_if(run, !cli_max_block_matters(spec), MODE_UNCAPPED);
    cli_enter_if(run, spec->root_count > 0, MODE_LISTED_ROOTS);
}

void cli_enter_modes_of_case(cli_run *run, const bf_case *subject)
{
    const bf_requests *requests = subject->requests;
    const bf_protocol *protocol = &subject->protocol;
    size_t with_own = 0;
    for (size_t c = 0; c < requests->count; c++) {
        with_own += requests->components[c].lifetime.kind != BF_LIFETIME_DEFAULT;
    }
    cli_enter_if(run, with_own == requests->count, MODE_OWN_LIFETIMES);
    cli_enter_if(run, with_own == 0 && protocol->has_warmup && protocol->warmup == 0,
                 MODE_NO_WARMUP);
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

bool cli_enter_modes_of_table(cli_run *run, const bf_table *table, bf_extras extras)
{
    const bool is_report = run->command->id == REPORT; /* which simulates, and shows each family */
    cli_enter_if(run, !bf_table_any(table, is_capped), MODE_UNCAPPED);
    cli_enter_if(run, !bf_table_any(table, may_split), MODE_CLASSES);
    cli_enter_if(run, !is_report && !bf_table_any(table, has_choice_of_parts), MODE_EVEN_SPLITS);
    if (table->finds_arenas) {
        return cli_enter(run, MODE_ARENA_TABLE);
    }
    const bool simulates = extras.simulate || is_report;
    const bool has_only_bounds = !simulates && !extras.estimate;
    cli_enter_if(run, !bf_table_any(table, has_observed), MODE_NO_OBSERVED);
    cli_enter_if(run, !simulates, MODE_UNSIMULATED);
    cli_enter_if(run, has_only_bounds, MODE_LONG_TABLE);
    cli_enter_if(run, has_only_bounds && !bf_table_any(table, has_mixture), MODE_NO_LIFETIMES);
    return true;
}

static bool replays(const bf_replay_plan *plan, const char *allocator)
{
    bool found = false;
    for (size_t i = 0; i < plan->kind_count; i++) {
        found |= strcmp(plan->kinds[i]->name, allocator) == 0;
    }
    return found;
}

static void enter_modes_of_heap(cli_run *run, const bf_replay_plan *plan,
                                const bf_scheme_spec *spec)
{
    bool uses_scheme = false;
    for (size_t i = 0; i < plan->kind_count; i++) {
        uses_scheme |= plan->kinds[i]->uses_scheme;
    }
    /* A scheme in a file can still set the unit. */
    const char *scheme = cli_text(run, OPT_SCHEME);
    cli_enter_if(run, !uses_scheme && scheme != NULL && bf_word_index(scheme, bf_family_names) >= 0,
                 MODE_NO_FAMILY);
    cli_enter_if(run, !uses_scheme, MODE_NO_BUDDY);
    if (!uses_scheme && spec->root_count > 0) {
        cli_warn(run, "the roots of --memory are only added up: they are for the "
                      "allocators buddy and slab");
    }
    const bool finds_arenas = plan->find_memory || plan->families;
    cli_enter_if(run, !plan->families && !cli_split_matters(spec), MODE_EVEN_SPLITS);
    cli_enter_if(run, !finds_arenas && !cli_max_block_matters(spec), MODE_UNCAPPED);
    cli_enter_if(run, !finds_arenas && spec->memory == 0, MODE_UNBOUNDED);
}

void cli_enter_modes_of_replay(cli_run *run, const bf_replay_set *set, bool alone)
{
    const bf_replay_plan *plan = &set->rules;
    cli_enter_if(run, set->hides_reallocs, MODE_HIDDEN_REALLOCS);
    cli_enter_if(run, set->reallocs == 0, MODE_NO_REALLOCS);
    cli_enter_if(run, !replays(plan, "multiple"), MODE_NO_MULTIPLE);
    cli_enter_if(run, !replays(plan, "multiple") && !replays(plan, "modified"), MODE_NO_SHIFTING);
    cli_enter_if(run, !replays(plan, "slab"), MODE_NO_SLAB);
    cli_enter_if(run, !replays(plan, "slab") && !replays(plan, "paging"), MODE_NO_PAGING);
    cli_enter_if(run, !bf_plan_has_layout(plan), MODE_NO_LAYOUT);
    if (alone) {
        enter_modes_of_heap(run, plan, &set->config.spec);
    }
}

void cli_enter_last_modes(cli_run *run)
{
    cli_enter_if(run, !run->sources.any, MODE_NO_SOURCE);
    cli_enter_if(run, !run->sources.weighted, MODE_UNWEIGHTED);
    cli_enter_if(run, !run->sources.with_decimals, MODE_NO_DECIMALS);
    /* A shard keeps the layout, and `merge` may choose another format. */
    const bool is_final = !cli_given(run, OPT_SHARD);
    cli_enter_if(run, is_final && run->format != BF_LATEX, MODE_NOT_LATEX);
    cli_enter_if(run, is_final && run->format == BF_JSON, MODE_AS_JSON);
}
