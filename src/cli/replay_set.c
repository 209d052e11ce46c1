#include "cli/replay_set.h"

#include <string.h>

#include "base/words.h"
#include "cli/output.h"
#include "write/numbers.h"

enum { BYTES_A_WRITE = 1 << 16 };

typedef struct {
    cli_file *file;
    bf_buffer text;
} address_list;

static bool add_address(void *context, uint64_t address, bf_error *error)
{
    address_list *list = context;
    bf_puts(&list->text, address == BF_NOWHERE ? "-1" : bf_plain(address).text);
    bf_puts(&list->text, "\n");
    return list->text.length < BYTES_A_WRITE || cli_file_send(list->file, &list->text, error);
}

static void enter(bf_replay_plan *rules, const bf_allocator_kind *kind)
{
    for (size_t i = 0; i < rules->kind_count; i++) {
        if (rules->kinds[i] == kind) {
            return;
        }
    }
    rules->kinds[rules->kind_count++] = kind;
}

static bool choose_kinds(bf_replay_plan *rules, cli_run *run, bf_pool *pool)
{
    const size_t count = bf_allocator_kind_count();
    const char **names = BF_POOL_NEW(pool, const char *, count + 1);
    rules->kinds = BF_POOL_NEW(pool, const bf_allocator_kind *, count);
    if (pool->failed) {
        return BF_NO_MEMORY(&run->error);
    }
    for (size_t k = 0; k < count; k++) {
        names[k] = bf_allocator_kinds[k]->name;
        if (run->allocators.length == 0) {
            enter(rules, bf_allocator_kinds[k]);
        }
    }
    for (char *name = run->allocators.data, *end; name != NULL && (end = strchr(name, ',')) != NULL;
         name = end + 1) {
        int index;
        *end = '\0';
        if (!bf_word_choose(&index, name, names, "allocator", &run->error)) {
            return false;
        }
        enter(rules, bf_allocator_kinds[index]);
    }
    return rules->address == NULL || rules->kind_count == 1 ||
           BF_REJECT(&run->error, "--addresses is for one allocator; name it with --allocator");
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
    return bf_read_allocator_config(config, &partial, &run->options.config, &run->error);
}

bool cli_with_replay_set(cli_run *run, const bf_trace_source *source,
                         const bf_partial_case *partial, cli_replay_set_user use, void *context)
{
    const cli_options *options = &run->options;
    bf_error *error = &run->error;
    address_list addresses = {0};
    bf_replay_plan rules = {.find_memory = options->find_memory != NULL,
                            .steps = options->steps != NULL,
                            .address = options->addresses != NULL ? add_address : NULL,
                            .context = &addresses};
    bf_pool pool = {0};
    bf_allocator_config config;
    bf_workload workload;
    bf_stored_trace stored;
    bf_replay_set set = {0};
    const bf_listener listener = bf_stored_trace_init(&stored);
    bool ok =
        choose_kinds(&rules, run, &pool) && read_allocator_config(&config, run, partial, &pool) &&
        (options->addresses == NULL || cli_file_open(&addresses.file, options->addresses, error)) &&
        bf_workload_load(&workload, source->path, &source->options, &listener, &pool, error) &&
        bf_replay_set_init(&set, &rules, &config, &workload, &stored, &run->job, error) &&
        cli_file_send(addresses.file, &addresses.text, error);
    ok = cli_file_close(addresses.file, ok, error) && use(run, &workload, &set, context);
    bf_replay_set_clear(&set);
    bf_stored_trace_clear(&stored);
    bf_buffer_clear(&addresses.text);
    bf_pool_clear(&pool);
    return ok;
}
