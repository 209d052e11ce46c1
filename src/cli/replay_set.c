#include "cli/replay_set.h"

#include <stdio.h>
#include <string.h>

#include "base/words.h"
#include "cli/output.h"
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

static bool choose_kinds(bf_replay_plan *plan, cli_run *run, bf_pool *pool)
{
    const size_t known = bf_allocator_kind_count();
    const char **names = BF_POOL_NEW(pool, const char *, known + 1);
    const bf_allocator_kind **kinds = /* each name takes at least its comma */
        BF_POOL_NEW(pool, const bf_allocator_kind *, run->allocators.length);
    if (pool->failed) {
        return BF_NO_MEMORY(&run->error);
    }
    for (size_t k = 0; k < known; k++) {
        names[k] = bf_allocator_kinds[k]->name;
    }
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
        kinds[count++] = bf_allocator_kinds[index];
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

static bool replay(bf_replayed_trace *trace, address_list *addresses, cli_run *run,
                   const bf_trace_source *source, const bf_partial_case *partial, bf_pool *pool)
{
    const char *address_path = cli_flag_value(run, "--addresses");
    bf_replay_plan plan = {.find_memory = cli_flag_value(run, "--find-memory") != NULL,
                           .steps = cli_flag_value(run, "--steps") != NULL,
                           .address = address_path != NULL ? add_address : NULL,
                           .context = addresses};
    if (!choose_kinds(&plan, run, pool)) {
        return false;
    }
    bf_allocator_config config;
    if (!read_allocator_config(&config, run, partial, pool)) {
        return false;
    }
    if (address_path != NULL && !cli_file_open(&addresses->file, address_path, &run->error)) {
        return false;
    }
    if (!bf_replayed_trace_init(trace, source, &plan, &config, &run->job, &run->error)) {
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
    bool ok = replay(&trace, &addresses, run, source, partial, &pool);
    ok = cli_file_close(addresses.file, ok, &run->error);
    if (ok) {
        ok = use(run, &trace.workload, &trace.set, context);
    }
    bf_replayed_trace_clear(&trace);
    bf_buffer_clear(&addresses.text);
    bf_pool_clear(&pool);
    return ok;
}
