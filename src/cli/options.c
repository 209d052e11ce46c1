#include <string.h>

#include "base/words.h"
#include "cli/cli.h"

enum { MAX_OPTIONS = 64 };

#define AT(member) offsetof(cli_options, member)

const cli_option cli_option_table[] = {
    {"--explain", NULL, AT(explain), FOR_BOUNDS, "show the worksheets behind the figures"},
    {"--blocks", "N", AT(blocks), FOR_ESTIMATE, "also find the memory that holds this many blocks"},
    {"--observed", "FILE", AT(observed), FOR_CHECK, "your own results to test, as CSV or JSON"},
    {"--observed-unit", "UNIT", AT(flags.observed_unit), FOR_CHECK | FOR_TABLE,
     "percent or fraction, for figures with no % sign"},
    {"--simulate", NULL, AT(simulate), FOR_TABLE | FOR_REPORT, "add simulated columns"},
    {"--estimate", NULL, AT(estimate), FOR_TABLE | FOR_REPORT,
     "add estimated columns, even past 100 rows"},
    {"--max-sizes", "N", AT(max_sizes), FOR_SEARCH, "block sizes, roots included (16)"},
    {"--max-rules", "N", AT(max_rules), FOR_SEARCH,
     "rules a size; 1 is a true buddy system (no limit)"},
    {"--alignment", "SIZE", AT(alignment), FOR_SEARCH, "of which every size is a multiple (1)"},
    {"--effort", "PERCENT", AT(effort), FOR_SEARCH, "of the usual amount of searching (100)"},
    {"--classes-only", NULL, AT(classes_only), FOR_SEARCH,
     "only find the size classes of least waste"},
    {"--shard", "I/N", AT(shard), FOR_TABLE, "compute shard I of N, for merge; I counts from 1"},
    {"--sort", "COLUMN", AT(sort), FOR_LAYOUT,
     "such as total_lower, or -internal for greatest first"},
    {"--columns", "LIST", AT(columns), FOR_LAYOUT, "such as name,internal,external_lower"},
    {"--digits", "N", AT(digits), FOR_LAYOUT, "decimals of a percentage (2)"},
    {"--exact", NULL, AT(exact), FOR_LAYOUT, "show exact fractions"},
    {"--standalone", NULL, AT(standalone), FOR_LAYOUT, "make LaTeX a whole document"},
    {"--svg", "FOLDER", AT(svg), FOR_REPORT, "also write each plot there as a file"},
    {"--allocator", "NAME", AT(allocator), FOR_ALLOCATORS,
     "buddy, modified, multiple, complete, first-fit, best-fit,\n"
     "\tworst-fit, slab or paging; may be repeated (all)"},
    {"--addresses", "FILE", AT(addresses), FOR_REPLAY,
     "write each allocation's address there, or -1"},
    {"--find-memory", NULL, AT(find_memory), FOR_REPLAY,
     "find the smallest arena in which the trace fits"},
    {"--steps", NULL, AT(steps), FOR_REPLAY, "draw the memory after each operation"},
    {"--shift", "N|all", AT(config.shift), FOR_ALLOCATORS,
     "units by which modified and multiple may shift a boundary"},
    {"--size-sets", "LIST", AT(config.size_sets), FOR_ALLOCATORS,
     "of multiple, each times 2^k (1,3)"},
    {"--classes", "N", AT(config.classes), FOR_ALLOCATORS, "slab's size classes per doubling (4)"},
    {"--page", "SIZE", AT(config.page), FOR_ALLOCATORS, "a page, and the smallest slab (4K)"},
    {"--scheme", "NAME|FILE", AT(flags.scheme), FOR_SCHEME,
     "binary, fibonacci, weighted, variant, double, or a file"},
    {"--min-block", "SIZE", AT(flags.min_block), FOR_SCHEME, "a family's smallest block (16)"},
    {"--max-block", "SIZE", AT(flags.max_block), FOR_SCHEME, "the largest block"},
    {"--memory", "SIZE", AT(flags.memory), FOR_SCHEME, "such as 131072, 16M or 2^40"},
    {"--header", "SIZE", AT(flags.header), FOR_SCHEME, "words added to every request (0)"},
    {"--requests", "SPEC|FILE", AT(flags.requests), FOR_REQUESTS,
     "such as uniform:100..2000 or inverse:1..4K, or a file"},
    {"--max-request", "SIZE", AT(flags.source.max_request), FOR_SOURCE,
     "leave larger requests out"},
    {"--weighting", "KIND", AT(flags.source.weighting), FOR_WEIGHTS,
     "of a trace: lifetime (default), count or peak"},
    {"--column", "NAME|N", AT(flags.source.column), FOR_WEIGHTS, "a table's column of weights"},
    {"--histogram", "NAME|N", AT(flags.source.histogram), FOR_WEIGHTS,
     "one of several in a file (the first)"},
    {"--pid", "N", AT(flags.source.pid), FOR_SOURCE, "one process of a valgrind log (the first)"},
    {"--input-format", "NAME", AT(flags.source.input_format), FOR_SOURCE,
     "such as csv, uniq or rep (told by content)"},
    {"--decimal-mark", "MARK", AT(flags.source.decimal_mark), FOR_SOURCE,
     "point or comma, where 1,024 could be either"},
    {"--skip-damaged", NULL, AT(flags.source.skip_damaged), FOR_SOURCE,
     "pass over lines that cannot be read"},
    {"--free-list", "ORDER", AT(flags.free_list), FOR_FREE_LISTS,
     "queue (default), stack or lowest"},
    {"--split", "PART", AT(flags.split), FOR_FREE_LISTS,
     "go on with the smaller (default) or larger"},
    {"--lifetime", "SPEC", AT(flags.lifetime), FOR_SIMULATION,
     "in ticks: 50, 1..100 or exponential:50"},
    {"--warmup", "TICKS", AT(flags.warmup), FOR_SIMULATION, "ticks before the memory is filled"},
    {"--runs", "N", AT(flags.runs), FOR_SIMULATION, "runs (1,000, or fewer if they are long)"},
    {"--seed", "N", AT(flags.seed), FOR_SIMULATION, "the random seed (1)"},
    {"--threads", "N", AT(threads), FOR_ALL, "threads (all cores); results do not depend on it"},
    {"--format", "FORMAT", AT(format), FOR_ALL,
     "text (default) or json; for tables, csv, markdown, latex"},
    {"--output", "FILE", AT(output), FOR_ALL, "or -o: write there, whole or not at all"},
    {"--help", NULL, AT(help), FOR_ALL, "or -h: show this"},
    {0}};

const char *cli_flag_value(const cli_run *run, const char *name)
{
    const char *value = NULL;
    for (const cli_option *option = cli_option_table; option->name != NULL; option++) {
        if (strcmp(option->name, name) == 0) {
            memcpy(&value, (const char *)&run->options + option->offset, sizeof value);
        }
    }
    return value;
}

static bool find_option(const cli_option **found, cli_run *run, const char *name)
{
    name = strcmp(name, "-o") == 0 ? "--output" : name;
    name = strcmp(name, "-h") == 0 ? "--help" : name;
    const char *known[MAX_OPTIONS] = {0};
    size_t count = 0;
    bool elsewhere = false;
    for (const cli_option *option = cli_option_table; option->name != NULL; option++) {
        const bool named = strcmp(option->name, name) == 0;
        if ((option->group & (run->command->groups | FOR_ALL)) == 0) {
            elsewhere |= named;
        } else if (named) {
            *found = option;
            return true;
        } else {
            known[count++] = option->name;
        }
    }
    const char *nearest = bf_word_nearest(name, known);
    if (nearest != NULL && !elsewhere) {
        return BF_REJECT(&run->error, "unknown option %.60s; did you mean %s?", name, nearest);
    }
    return BF_REJECT(&run->error, "%s has no option %.60s; see buddyfrag %s --help",
                     run->command->name, name, run->command->name);
}

/* Takes the option at words[*next - 1], and its value if that is the next word. */
static bool take_option(cli_run *run, char **words, size_t count, size_t *next)
{
    char *name = words[*next - 1];
    char *equals = strchr(name, '=');
    const char *value = equals != NULL ? equals + 1 : NULL;
    if (equals != NULL) {
        *equals = '\0';
    }
    const cli_option *option;
    if (!find_option(&option, run, name)) {
        return false;
    }
    if (option->value == NULL && value != NULL) {
        return BF_REJECT(&run->error, "%s takes no value; write it alone", name);
    }
    if (option->value != NULL && value == NULL) {
        if (*next == count || strncmp(words[*next], "--", 2) == 0) {
            return BF_REJECT(&run->error, "%s needs a value; write %s %s", name, name,
                             option->value);
        }
        value = words[(*next)++];
    }
    value = value != NULL ? value : "";
    memcpy((char *)&run->options + option->offset, &value, sizeof value);
    if (option->offset == AT(allocator)) {
        bf_printf(&run->allocators, "%s,", value);
    }
    return !run->allocators.failed || BF_NO_MEMORY(&run->error);
}

static bool read_common(cli_run *run)
{
    uint64_t threads = 0;
    int format = BF_TEXT;
    const char *const *formats =
        (run->command->groups & FOR_LAYOUT) != 0 ? bf_format_names : BF_WORDS("text", "json");
    const bool ok =
        bf_read_flag_count(&threads, "--threads", run->options.threads, 1, BF_MAX_THREADS,
                           &run->error) &&
        bf_read_flag_word(&format, "--format", run->options.format, formats, &run->error);
    run->job.threads = (int)threads;
    run->format = (bf_format)format;
    return ok;
}

bool cli_parse(cli_run *run, char **words, size_t count)
{
    bool only_operands = false;
    run->operands = words;
    for (size_t next = 0; next < count;) {
        char *word = words[next++];
        if (only_operands || word[0] != '-' || word[1] == '\0') {
            words[run->operand_count++] = word;
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (!take_option(run, words, count, &next)) {
            return false;
        }
    }
    if (run->operand_count > 1 && strstr(run->command->operands, "...") == NULL) {
        return BF_REJECT(&run->error, "%s takes one file, and \"%.200s\" is a second",
                         run->command->name, words[1]);
    }
    if (run->operand_count == 0 && *run->command->operands != '[' && run->options.help == NULL) {
        return BF_REJECT(&run->error, "%s needs a file, as in: %s", run->command->name,
                         run->command->example);
    }
    return read_common(run);
}
