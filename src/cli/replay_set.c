#include "cli/replay_set.h"

#include <stdio.h>
#include <string.h>

#include "alloc/arena.h"
#include "base/words.h"
#include "cli/idle.h"
#include "cli/output.h"
#include "cli/replay_pages.h"
#include "replay/setup.h"
#include "write/numbers.h"

enum { BYTES_A_WRITE = 1 << 16 }; /* few system calls, and little memory for a long trace */

typedef struct {
    cli_file *file;
    bf_buffer text;
} address_list;

static bool add_address(void *context, uint64_t address, bf_error *error)
{
    address_list *list = context;
    bf_puts(&list->text, address == BF_NOWHERE ? "-1" : bf_plain(address).text);
    bf_puts(&list->text, "\n");
    if (list->text.length < BYTES_A_WRITE) {
        return true;
    }
    return cli_file_send(list->file, &list->text, error);
}

/* What a trace with mobility needs. The name buddy is a page allocator's, and an ordinary one's. */
typedef struct {
    bf_page_options options;
    bf_page_trace trace;
    const char *page_only; /* an allocator that was named, and is only of that sort; or NULL */
    const char *ordinary_only;
} page_choice;

static void note_allocator(page_choice *pages, const char *name)
{
    const int index = bf_word_index(name, bf_page_allocator_names);
    if (index < 0) {
        pages->ordinary_only = name;
        return;
    }
    if (index != BF_UNGROUPED) {
        pages->page_only = name;
    }
    bf_page_options *options = &pages->options;
    for (size_t i = 0; i < options->allocator_count; i++) {
        if (options->allocators[i] == (bf_page_allocator)index) {
            return;
        }
    }
    options->allocators[options->allocator_count++] = (bf_page_allocator)index;
}

static bool choose_kinds(bf_replay_plan *plan, page_choice *pages, cli_run *run, bf_pool *pool)
{
    const size_t known = bf_allocator_kind_count();
    const char **names = BF_POOL_NEW(pool, const char *, known + BF_PAGE_ALLOCATORS);
    const bf_allocator_kind **kinds = /* each name takes at least its comma */
        BF_POOL_NEW(pool, const bf_allocator_kind *, run->allocators.length);
    if (pool->failed) {
        return BF_NO_MEMORY(&run->error);
    }
    for (size_t k = 0; k < known; k++) {
        names[k] = bf_allocator_kinds[k]->name;
    }
    names[known] = bf_page_allocator_names[BF_RECORDED];
    names[known + 1] = bf_page_allocator_names[BF_GROUPED];
    size_t count = 0;
    for (size_t at = 0; at < run->allocators.length;) {
        char *name = run->allocators.data + at;
        const size_t length = strcspn(name, ",");
        name[length] = '\0';
        at += length + 1;
        int index;
        if (!bf_word_choose(&index, name, names, "allocator", &run->error)) {
            return false;
        }
        note_allocator(pages, names[index]);
        if ((size_t)index < known) {
            kinds[count++] = bf_allocator_kinds[index];
        }
    }
    if (pages->page_only != NULL && pages->ordinary_only != NULL) {
        return BF_REJECT(&run->error, "%s places pages and %s places words; replay them apart",
                         pages->page_only, pages->ordinary_only);
    }
    if (!bf_replay_plan_choose(plan, kinds, count, pool, &run->error)) {
        return false;
    }
    return plan->address == NULL || plan->kind_count == 1 ||
           BF_REJECT(&run->error, "--addresses is for one allocator; name it with --allocator");
}

static bool read_size_sets(bf_allocator_options *options, const char *list, bf_error *error)
{
    while (list != NULL) {
        if (options->size_set_count == BF_MAX_SIZE_SETS) {
            return BF_REJECT(error, "--size-sets: list at most %d, such as 1,3,5",
                             BF_MAX_SIZE_SETS);
        }
        const size_t length = strcspn(list, ",");
        char item[32];
        (void)snprintf(item, sizeof item, "%.*s", (int)bf_min(length, sizeof item - 1), list);
        uint64_t *set = &options->size_sets[options->size_set_count++];
        if (!bf_read_flag_count(set, "--size-sets", item, 1, UINT32_MAX, error)) {
            return false;
        }
        list = list[length] == ',' ? list + length + 1 : NULL;
    }
    return true;
}

static bool read_count(uint64_t *count, cli_run *run, const char *flag, uint64_t min, uint64_t max)
{
    return bf_read_flag_count(count, flag, cli_flag_value(run, flag), min, max, &run->error);
}

static bool read_allocator_options(bf_allocator_options *options, cli_run *run)
{
    *options = (bf_allocator_options){0};
    const char *shift = cli_flag_value(run, "--shift");
    if (shift != NULL && strcmp(shift, "all") == 0) {
        options->shift = BF_MAX_SIZE;
    } else if (!read_count(&options->shift, run, "--shift", 0, BF_MAX_SIZE)) {
        return false;
    }
    if (!read_size_sets(options, cli_flag_value(run, "--size-sets"), &run->error)) {
        return false;
    }
    if (!read_count(&options->classes_per_doubling, run, "--classes", 1,
                    BF_MAX_CLASSES_PER_DOUBLING)) {
        return false;
    }
    return read_count(&options->page, run, "--page", 1, BF_MAX_SIZE);
}

static bool read_allocator_config(bf_allocator_config *config, cli_run *run,
                                  const bf_partial_case *given, bf_pool *pool)
{
    bf_partial_case partial = given != NULL ? *given : (bf_partial_case){0};
    bf_partial_case flags = {0};
    if (given == NULL &&
        !bf_read_flags(&flags, &(bf_reader){pool, &run->options.flags, &run->error})) {
        return false;
    }
    bf_partial_case_overlay(&partial, &flags);
    bf_allocator_options options;
    if (!read_allocator_options(&options, run)) {
        return false;
    }
    return bf_allocator_config_init(config, &partial, &options, &run->error);
}

bool cli_read_realloc_order(bf_realloc_order *order, cli_run *run)
{
    int index = BF_REALLOC_FREE_FIRST;
    const bool ok = cli_flag_word(&index, run, "--realloc", bf_realloc_order_names);
    *order = (bf_realloc_order)index;
    return ok;
}

static bool takes_pages(const cli_run *run)
{
    return (run->command->groups & FOR_REPLAY) != 0;
}

/* Before the ordinary allocators run: fails if anything was asked of the page allocators. */
static bool forgo_pages(cli_run *run, const page_choice *pages, const bf_workload *workload)
{
    const char *why = "this is no kmem trace, and no table with a mobility column";
    if (workload->has_mobility) {
        why = takes_pages(run) ? "another allocator is named" : "only replay runs those";
    }
    if (pages->page_only != NULL) {
        return BF_REJECT(&run->error, "%s is a page allocator, but %s", pages->page_only, why);
    }
    if (takes_pages(run) && !cli_refuse_page_options(run, why)) {
        return false;
    }
    if (workload->has_mobility) {
        bf_puts(&workload->requests->notes,
                "These allocators see only the sizes, and not which blocks can move. The page "
                "allocators of replay (recorded and grouped) show what grouping does.\n");
    }
    return true;
}

static bool replay(bf_replayed_trace *trace, page_choice *pages, address_list *addresses,
                   cli_run *run, const bf_trace_source *source, const bf_partial_case *partial,
                   bf_pool *pool)
{
    const char *address_path = cli_flag_value(run, "--addresses");
    bf_replay_plan plan = {.find_memory = cli_flag_value(run, "--find-memory") != NULL,
                           .steps = cli_flag_value(run, "--steps") != NULL,
                           .address = address_path != NULL ? add_address : NULL,
                           .context = addresses};
    if (!cli_read_realloc_order(&plan.realloc_order, run) ||
        !choose_kinds(&plan, pages, run, pool)) {
        return false;
    }
    bf_allocator_config config;
    if (!read_allocator_config(&config, run, partial, pool)) {
        return false;
    }
    if (address_path != NULL && !cli_file_open(&addresses->file, address_path, &run->error)) {
        return false;
    }
    const bf_page_listener listener = bf_page_trace_init(&pages->trace, config.page);
    bf_trace_source heard = *source;
    heard.options.pages = &listener;
    if (!bf_replayed_trace_load(trace, &heard, &run->error)) {
        return false;
    }
    if (trace->workload.has_mobility && takes_pages(run) && pages->ordinary_only == NULL) {
        if (!bf_spec_is_plain(&config.spec) || config.spec.root_count > 0) {
            return BF_REJECT(&run->error, "the page allocators take no --base, --metadata, "
                                          "--one-root or list of roots; leave those out");
        }
        pages->options.memory = config.spec.memory;
        return cli_replay_pages(run, &pages->options, &trace->workload, &pages->trace);
    }
    if (!forgo_pages(run, pages, &trace->workload) ||
        !bf_replay_set_init(&trace->set, &plan, &config, &trace->workload, &trace->stored,
                            &run->job, &run->error)) {
        return false;
    }
    return cli_file_send(addresses->file, &addresses->text, &run->error);
}

bool cli_with_replay_set(cli_run *run, const bf_trace_source *source,
                         const bf_partial_case *partial, cli_replay_set_user use, void *context)
{
    bf_pool pool = {0};
    address_list addresses = {0};
    bf_replayed_trace trace = {0};
    page_choice pages = {0};
    bool ok = replay(&trace, &pages, &addresses, run, source, partial, &pool);
    ok = cli_file_close(addresses.file, ok, &run->error);
    if (ok && !run->replayed_pages) {
        cli_warn_idle_in_replay(run, &trace.set, partial == NULL);
        ok = use(run, &trace.workload, &trace.set, context);
    }
    bf_replayed_trace_clear(&trace);
    bf_page_trace_clear(&pages.trace);
    bf_buffer_clear(&addresses.text);
    bf_pool_clear(&pool);
    return ok;
}
