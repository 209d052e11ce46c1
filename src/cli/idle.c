#include "cli/idle.h"

#include <stdio.h>
#include <string.h>

#include "base/words.h"
#include "read/formats.h"

void cli_warn_idle(const cli_run *run, const char *flag, const char *why)
{
    if (cli_flag_value(run, flag) != NULL) {
        char message[256];
        (void)snprintf(message, sizeof message, "%s has no effect: %s", flag, why);
        run->job.warn(&run->job, message);
    }
}

static void warn_each(const cli_run *run, const char *const *flags, const char *why)
{
    for (; *flags != NULL; flags++) {
        cli_warn_idle(run, *flags, why);
    }
}

void cli_note_source(cli_run *run, const char *format)
{
    const unsigned takes = bf_source_format_named(format)->takes;
    run->sources.any = true;
    run->sources.weighted |= (takes & BF_TAKES_WEIGHTING) != 0;
    run->sources.with_decimals |= (takes & BF_TAKES_DECIMAL_MARK) != 0;
}

static void warn_of_sources(const cli_run *run)
{
    if (!run->sources.any) {
        warn_each(run,
                  BF_WORDS("--weighting", "--column", "--histogram", "--pid", "--input-format",
                           "--decimal-mark", "--skip-damaged"),
                  "no histogram or trace is read");
        return;
    }
    if (!run->sources.weighted) {
        cli_warn_idle(run, "--weighting", "a histogram's weights are used as they stand");
    }
    if (!run->sources.with_decimals) {
        cli_warn_idle(run, "--decimal-mark", "this format writes its numbers in one way only");
    }
}

static void warn_of_layout(const cli_run *run)
{
    if (run->options.shard != NULL) {
        return; /* the shard keeps the layout, and `merge` may choose another format */
    }
    if (run->format != BF_LATEX) {
        cli_warn_idle(run, "--standalone", "the format is not latex");
    }
    if (run->format == BF_JSON) {
        warn_each(run, BF_WORDS("--digits", "--exact"),
                  "JSON gives every figure in full, with its fraction");
    }
}

/* The names in run->allocators end in a comma, or in a NUL once they have been read. */
static bool replays(const cli_run *run, const char *allocator)
{
    const bf_buffer *names = &run->allocators;
    for (size_t at = 0, length = 0; at < names->length; at += length + 1) {
        length = strcspn(names->data + at, ",");
        if (length == strlen(allocator) && strncmp(names->data + at, allocator, length) == 0) {
            return true;
        }
    }
    return names->length == 0;
}

static void warn_of_allocators(const cli_run *run)
{
    if (!replays(run, "multiple")) {
        cli_warn_idle(run, "--size-sets", "it is for the allocator multiple");
    }
    if (!replays(run, "multiple") && !replays(run, "modified")) {
        cli_warn_idle(run, "--shift", "it is for the allocators modified and multiple");
    }
    if (!replays(run, "slab")) {
        cli_warn_idle(run, "--classes", "it is for the allocator slab");
    }
    if (!replays(run, "slab") && !replays(run, "paging")) {
        cli_warn_idle(run, "--page", "it is for the allocators slab and paging");
    }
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

void cli_warn_idle_max_block(const cli_run *run, bool matters)
{
    if (!matters) {
        cli_warn_idle(run, "--max-block", "it is larger than the memory");
    }
}

void cli_warn_idle_split(const cli_run *run, bool matters)
{
    if (!matters) {
        cli_warn_idle(run, "--split", "no block splits into parts of different sizes");
    }
}

void cli_warn_idle_in_roots(const cli_run *run, const bf_scheme_spec *spec)
{
    cli_warn_idle_max_block(run, cli_max_block_matters(spec));
    if (spec->root_count > 0) {
        cli_warn_idle(run, "--metadata", "it lies beside listed roots; bounds counts it as lost");
    }
}

void cli_warn_idle_in_case(const cli_run *run, const bf_case *subject)
{
    const bf_requests *requests = subject->requests;
    size_t with_own = 0;
    for (size_t c = 0; c < requests->count; c++) {
        with_own += requests->components[c].lifetime.kind != BF_LIFETIME_DEFAULT;
    }
    if (with_own == requests->count) {
        cli_warn_idle(run, "--lifetime", "every part of the mixture has a lifetime of its own");
    } else if (with_own == 0 && subject->protocol.has_warmup && subject->protocol.warmup == 0) {
        cli_warn_idle(run, "--lifetime", "with no warm-up, nothing is freed");
    }
}

static void warn_of_reallocs(const cli_run *run, const bf_replay_set *set)
{
    if (set->hides_reallocs) {
        cli_warn_idle(run, "--realloc",
                      "this format shows a realloc as an ordinary free and an ordinary allocation");
    } else if (set->reallocs == 0) {
        cli_warn_idle(run, "--realloc", "the trace has no realloc of a live block");
    }
}

static void warn_of_unused_scheme(const cli_run *run)
{
    const char *why = "it is for the allocators buddy and slab";
    const char *scheme = cli_flag_value(run, "--scheme");
    /* A scheme in a file can still set the unit. */
    if (scheme != NULL && bf_word_index(scheme, bf_family_names) >= 0) {
        cli_warn_idle(run, "--scheme", why);
    }
    warn_each(
        run,
        BF_WORDS("--max-block", "--free-list", "--split", "--base", "--metadata", "--one-root"),
        why);
}

void cli_warn_idle_in_replay(const cli_run *run, const bf_replay_set *set, bool alone)
{
    warn_of_reallocs(run, set);
    if (!alone) {
        return;
    }
    bool uses_scheme = false;
    for (size_t i = 0; i < set->rules.kind_count; i++) {
        uses_scheme |= set->rules.kinds[i]->uses_scheme;
    }
    if (!uses_scheme) {
        warn_of_unused_scheme(run);
        if (set->config.spec.root_count > 0) {
            run->job.warn(&run->job, "the roots of --memory are only added up: they are for the "
                                     "allocators buddy and slab");
        }
        return;
    }
    cli_warn_idle_split(run, cli_split_matters(&set->config.spec));
    cli_warn_idle_max_block(run,
                            set->rules.find_memory || cli_max_block_matters(&set->config.spec));
    if (set->config.spec.memory == 0 && !set->rules.find_memory) {
        warn_each(run, BF_WORDS("--base", "--metadata", "--one-root"),
                  (run->command->groups & FOR_REPLAY) != 0
                      ? "the arena is unbounded; pass --memory or --find-memory"
                      : "the arena is unbounded; pass --memory");
    }
}

void cli_warn_idle_flags(const cli_run *run)
{
    warn_of_sources(run);
    warn_of_layout(run);
    if (!run->replayed_pages) {
        warn_of_allocators(run);
    }
}
