#include <stdio.h>

#include "base/option_names.h"
#include "cli/rows.h"
#include "read/case/shard.h"
#include "table/shard_set.h"

static bool inspect(bf_shard *shard, const char *path, bf_error *error)
{
    if (!bf_is_regular_file(path)) {
        return BF_REJECT(error, "%s is missing, or is no plain file", path);
    }
    return bf_shard_read(shard, NULL, path, NULL, NULL, error);
}

static void complain(bf_error *problem)
{
    bf_spell_as_flags(problem->message);
    (void)fprintf(stderr, "buddyfrag: %s\n", problem->message);
}

static bool take_row(void *context, bf_row *row, bf_error *error)
{
    cli_rows *rows = context;
    bf_table_write_row(&rows->writer, row);
    return cli_flush(rows->run, error);
}

static bool join(cli_run *run, const bf_shard_set *set, bf_layout *layout)
{
    bf_shard shard;
    if (!bf_shard_read(&shard, layout, set->ordered[1], NULL, NULL, &run->error)) {
        return false;
    }
    if (!cli_adjust_layout(run, layout)) {
        return false;
    }
    run->format = layout->format; /* the shards' own, unless a flag gives another */
    cli_rows rows = cli_rows_begin(run, layout);
    bool ok = true;
    for (uint64_t number = 1; ok && number <= set->table.count; number++) {
        ok = bf_shard_read(&shard, NULL, set->ordered[number], take_row, &rows, &run->error);
    }
    return cli_rows_end(&rows, ok);
}

static bool run_merge(cli_run *run)
{
    bf_shard_set set = {.paths = run->operands,
                        .path_count = run->operand_count,
                        .read = inspect,
                        .complain = complain};
    bf_layout layout = {0};
    bool ok = bf_shard_set_check(&set, &run->error);
    if (ok) {
        ok = join(run, &set, &layout);
    }
    bf_layout_clear(&layout);
    bf_shard_set_clear(&set);
    return ok;
}

const cli_command cli_merge = {
    .id = MERGE,
    .name = "merge",
    .operands = "SHARD...",
    .summary = "Join the shards of table --shard into the whole table",
    .example = "for i in 1 2; do buddyfrag table --memory 1M --requests uniform:1..4K --shard $i/2 "
               "-o part$i; done; buddyfrag merge part1 part2",
    .run = run_merge};
