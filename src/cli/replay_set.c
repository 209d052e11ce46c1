#include "cli/replay_set.h"

#include <stdio.h>
#include <string.h>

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

static bool read_size_sets(bf_allocator_options *options, cli_run *run)
{
    for (const char *list = cli_text(run, OPT_SIZE_SETS); list != NULL;) {
        if (options->size_set_count == BF_MAX_SIZE_SETS) {
            return BF_REJECT(&run->error, "--size-sets: list at most %d, such as 1,3,5",
                             BF_MAX_SIZE_SETS);
        }
        const size_t length = strcspn(list, ",");
        char item[32];
        (void)snprintf(item, sizeof item, "%.*s", (int)bf_min(length, sizeof item - 1), list);
        uint64_t *set = &options->size_sets[options->size_set_count++];
        if (!cli_read_count(set, run, OPT_SIZE_SETS, item, 1, UINT32_MAX)) {
            return false;
        }
        list = list[length] == ',' ? list + length + 1 : NULL;
    }
    return true;
}

static bool read_allocator_config(bf_allocator_config *config, cli_run *run,
                                  const bf_partial_case *given)
{
    bf_partial_case partial = given != NULL ? *given : (bf_partial_case){0};
    bf_partial_case flags = {0};
    if (given == NULL &&
        !bf_read_flags(&flags, &(bf_reader){&run->pool, &run->flags, &run->error})) {
        return false;
    }
    bf_partial_case_overlay(&partial, &flags);
    const char *shift = cli_text(run, OPT_SHIFT);
    const bool any_shift = shift != NULL && strcmp(shift, "all") == 0;
    bf_allocator_options options = {.shift = any_shift ? BF_MAX_SIZE : 0,
                                    .classes_per_doubling = cli_number(run, OPT_CLASSES, 0),
                                    .page = cli_number(run, OPT_PAGE, 0)};
    if (cli_given(run, OPT_POINTER_SIZE)) {
        options.pointer_size = strcmp(cli_text(run, OPT_POINTER_SIZE), "4") == 0 ? 4 : 8;
    }
    if (!any_shift && !cli_read_count(&options.shift, run, OPT_SHIFT, shift, 0, BF_MAX_SIZE)) {
        return false;
    }
    return read_size_sets(&options, run) &&
           bf_allocator_config_init(config, &partial, &options, &run->error);
}

/* All that a replay holds. It starts zeroed. */
typedef struct {
    bf_replay_plan plan;
    bf_allocator_choice choice;
    bf_allocator_config config;
    address_list addresses;
    bf_workload workload;
    bf_stored_trace stored;
    bf_page_trace pages;
    bf_replay_set set;
} replaying;

static bool read_trace(replaying *r, cli_run *run, bf_trace_source source,
                       const bf_partial_case *partial)
{
    const char *address_path = cli_text(run, OPT_ADDRESSES);
    r->plan = (bf_replay_plan){
        .with_layouts = run->command->id == REPORT,
        .find_memory = cli_given(run, OPT_FIND_MEMORY),
        .steps = cli_given(run, OPT_STEPS),
        .picture = run->command->id == REPORT,
        .families = run->command->id == REPORT && partial == NULL,
        .realloc_order = (bf_realloc_order)cli_number(run, OPT_REALLOC, BF_REALLOC_FREE_FIRST),
        .address = address_path != NULL ? add_address : NULL,
        .context = &r->addresses};
    if (!bf_choose_allocators(&r->plan, &r->choice, cli_text(run, OPT_ALLOCATOR), &run->pool,
                              &run->error) ||
        !read_allocator_config(&r->config, run, partial)) {
        return false;
    }
    if (address_path != NULL && !cli_file_open(&r->addresses.file, address_path, &run->error)) {
        return false;
    }
    const bf_page_listener listener = bf_page_trace_init(&r->pages, r->config.page);
    source.options.pages = &listener;
    return bf_stored_trace_load(&r->stored, &r->workload, &source, &run->pool, &run->error);
}

/* Through the ordinary allocators. It fails if anything was asked of the page allocators. */
static bool replay_sizes(replaying *r, cli_run *run)
{
    const bool has_mobility = r->workload.has_mobility;
    if (r->choice.page_only != NULL) {
        return BF_REJECT(&run->error, "%s is a page allocator, but %s", r->choice.page_only,
                         has_mobility
                             ? "only replay runs those"
                             : "this is no kmem trace, and no table with a mobility column");
    }
    if (run->command->id == REPLAY &&
        !cli_enter(run, has_mobility ? MODE_SIZES_ALONE : MODE_NO_MOBILITY)) {
        return false;
    }
    if (has_mobility) {
        bf_puts(&r->workload.requests->notes,
                "These allocators see only the sizes, and not which blocks can move. The page "
                "allocators of replay (recorded and grouped) show what grouping does.\n");
    }
    return bf_replay_set_init(&r->set, &r->plan, &r->config, &r->workload, &r->stored, &run->job,
                              &run->error) &&
           cli_file_send(r->addresses.file, &r->addresses.text, &run->error);
}

bool cli_with_replay_set(cli_run *run, const bf_trace_source *source,
                         const bf_partial_case *partial, cli_replay_set_user use, void *context)
{
    replaying r = {0};
    bool ok = read_trace(&r, run, *source, partial);
    const bool of_pages = ok && r.workload.has_mobility && run->command->id == REPLAY &&
                          r.choice.ordinary_only == NULL;
    if (ok) {
        ok = of_pages
                 ? cli_replay_pages(run, &r.choice.pages, &r.config.spec, &r.workload, &r.pages)
                 : replay_sizes(&r, run);
    }
    ok = cli_file_close(r.addresses.file, ok, &run->error);
    if (ok && !of_pages) {
        cli_enter_modes_of_replay(run, &r.set, partial == NULL);
        use(run, &r.workload, &r.set, context);
    }
    bf_replay_set_clear(&r.set);
    bf_stored_trace_clear(&r.stored);
    bf_page_trace_clear(&r.pages);
    bf_buffer_clear(&r.addresses.text);
    return ok;
}
