#include <stdio.h>
#include <string.h>

#include "base/parallel_map.h"
#include "cli/rows.h"
#include "config.h"
#include "write/shard.h"

typedef struct {
    const bf_table *table;
    const bf_stored_trace *stored; /* of a table of arenas */
    cli_rows rows;
    bool sharded;
    bf_shard shard; /* 1/1, unless it is sharded */
    uint32_t checksum;
} sweep;

static void *make_row(void *context, uint64_t offset, const bf_job *job)
{
    const sweep *s = context;
    const bf_layout *layout = s->rows.writer.layout;
    const uint64_t index = bf_shard_end(&s->shard, s->shard.number - 1) + offset;
    return cli_make_row(s->table, layout, s->stored, index, s->sharded || layout->format == BF_JSON,
                        job);
}

static void deliver_row(void *context, void *row)
{
    sweep *s = context;

    if (s->sharded) {
        bf_shard_put_row(&s->rows.run->out, &s->checksum, &s->shard, row);
        bf_row_free(row);
    } else {
        bf_table_write_row(&s->rows.writer, row);
    }
}

static bool flush(void *context, bf_error *error)
{
    return cli_flush(((sweep *)context)->rows.run, error);
}

static bool read_shard(bf_shard *shard, const char *text, bf_error *error)
{
    char number[32];
    const size_t length = strcspn(text, "/");
    if (text[length] != '/') {
        return BF_REJECT(error, "--shard: write I/N, such as 1/8 for the first of eight shards");
    }
    (void)snprintf(number, sizeof number, "%.*s", (int)bf_min(length, sizeof number - 1), text);
    return bf_read_flag_count(&shard->count, "--shard", text + length + 1, 1, BF_MAX_SHARDS,
                              error) &&
           bf_read_flag_count(&shard->number, "--shard", number, 1, shard->count, error);
}

static bool tabulate(cli_run *run, const bf_table *table, const bf_layout *layout,
                     const bf_stored_trace *stored)
{
    sweep s = {.table = table,
               .stored = stored,
               .rows = cli_rows_begin(run, layout),
               .sharded = run->options.shard != NULL,
               .shard = {1, 1, table->rows, 0}};
    if (s.sharded) {
        if (!read_shard(&s.shard, run->options.shard, &run->error)) {
            return false;
        }
        char salt[64];
        (void)snprintf(salt, sizeof salt, "%s %d %d", PACKAGE_VERSION, layout->estimated,
                       layout->simulated);
        s.shard.fingerprint = bf_table_fingerprint(table, salt);
        bf_shard_put_head(&run->out, &s.checksum, &s.shard, layout);
    }
    const bf_parallel_map work = {.count = bf_shard_end(&s.shard, s.shard.number) -
                                           bf_shard_end(&s.shard, s.shard.number - 1),
                                  .task = "computing",
                                  .divisible = layout->simulated,
                                  .make = make_row,
                                  .deliver = deliver_row,
                                  .flush = flush,
                                  .discard = bf_row_free,
                                  .context = &s};
    const bool ok = bf_parallel_map_run(&work, &run->job, &run->error);
    if (!s.sharded) {
        return cli_rows_end(&s.rows, ok);
    }
    bf_shard_put_end(&run->out, s.checksum); /* a row that failed is for merge to report */
    return ok;
}

static bool run_table(cli_run *run)
{
    bf_table table;
    bf_layout layout = {0};
    bf_stored_trace stored = {0};
    const bool ok = cli_load_table(run, &table) &&
                    bf_layout_init(&layout, &table, cli_extras(run, &table), &run->error) &&
                    cli_adjust_layout(run, &layout) &&
                    (!layout.arenas || cli_record_trace(run, &stored, &table, &layout)) &&
                    tabulate(run, &table, &layout, &stored);
    bf_stored_trace_clear(&stored);
    bf_layout_clear(&layout);
    bf_table_clear(&table);
    return ok;
}

const cli_command cli_table = {
    .name = "table",
    .operands = "[TABLE]",
    .summary = "Many cases; with no scheme given, a ranking of the families",
    .example = "buddyfrag table --memory 16M --requests inverse:16..4K --format markdown",
    .groups = FOR_CASE | FOR_SIMULATION | FOR_TABLE | FOR_LAYOUT,
    .run = run_table};
