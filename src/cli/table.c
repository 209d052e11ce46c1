#include <stdio.h>
#include <string.h>

#include "cli/rows.h"
#include "config.h"
#include "write/shard.h"

typedef struct {
    cli_run *run;
    bf_shard shard;
    uint32_t checksum;
} shard_output;

static void put_table_row(void *context, bf_row *row)
{
    cli_rows *rows = context;
    bf_table_write_row(&rows->writer, row);
}

static bool flush_table(void *context, bf_error *error)
{
    const cli_rows *rows = context;
    return cli_flush(rows->run, error);
}

static bool write_table(cli_run *run, bf_sweep sweep, const bf_layout *layout)
{
    cli_rows rows = cli_rows_begin(run, layout);
    sweep.with_json = layout->format == BF_JSON;
    sweep.deliver = put_table_row;
    sweep.flush = flush_table;
    sweep.context = &rows;
    const bool ok = bf_sweep_run(&sweep, &run->job, &run->error);
    return cli_rows_end(&rows, ok);
}

static void put_shard_row(void *context, bf_row *row)
{
    shard_output *output = context;
    bf_shard_put_row(&output->run->out, &output->checksum, &output->shard, row);
    bf_row_free(row);
}

static bool flush_shard(void *context, bf_error *error)
{
    const shard_output *output = context;
    return cli_flush(output->run, error);
}

static bool read_shard(bf_shard *shard, cli_run *run)
{
    const char *text = cli_text(run, OPT_SHARD);
    char number[32];
    const size_t length = strcspn(text, "/");
    if (text[length] != '/') {
        return BF_REJECT(&run->error,
                         "--shard: write I/N, such as 1/8 for the first of eight shards");
    }
    (void)snprintf(number, sizeof number, "%.*s", (int)bf_min(length, sizeof number - 1), text);
    return cli_read_count(&shard->count, run, OPT_SHARD, text + length + 1, 1, BF_MAX_SHARDS) &&
           cli_read_count(&shard->number, run, OPT_SHARD, number, 1, shard->count);
}

static bool write_shard(cli_run *run, bf_sweep sweep, const bf_layout *layout)
{
    shard_output output = {.run = run, .shard.rows = sweep.table->rows};
    bf_shard *shard = &output.shard;
    if (!read_shard(shard, run)) {
        return false;
    }
    char salt[64];
    (void)snprintf(salt, sizeof salt, "%s %d %d", PACKAGE_VERSION, layout->estimated,
                   layout->simulated);
    shard->fingerprint = bf_table_fingerprint(sweep.table, salt);
    sweep.first = bf_shard_end(shard, shard->number - 1);
    sweep.end = bf_shard_end(shard, shard->number);
    sweep.with_json = true;
    sweep.deliver = put_shard_row;
    sweep.flush = flush_shard;
    sweep.context = &output;
    bf_shard_put_head(&run->out, &output.checksum, shard, layout);
    const bool ok = bf_sweep_run(&sweep, &run->job, &run->error);
    bf_shard_put_end(&run->out, output.checksum); /* a row that failed is for merge to report */
    return ok;
}

static bool tabulate(cli_run *run, bf_table *table, bf_layout *layout, bf_stored_trace *stored)
{
    if (!cli_load_table(run, table, NULL)) {
        return false;
    }
    const bf_extras extras = cli_extras(run, table);
    if (!bf_layout_init(layout, table, extras, &run->error)) {
        return false;
    }
    if (!cli_adjust_layout(run, layout)) {
        return false;
    }
    if (table->finds_arenas) {
        if (!cli_store_trace(run, stored, table)) {
            return false;
        }
        if (!bf_layout_describe_arenas(layout, stored->peak_live, &run->error)) {
            return false;
        }
    }
    const bf_sweep sweep = bf_sweep_of_rows(table, extras, stored);
    if (cli_given(run, OPT_SHARD)) {
        return write_shard(run, sweep, layout);
    }
    return write_table(run, sweep, layout);
}

static bool run_table(cli_run *run)
{
    bf_table table;
    bf_layout layout = {0};
    bf_stored_trace stored = {0};
    const bool ok = tabulate(run, &table, &layout, &stored);
    bf_stored_trace_clear(&stored);
    bf_layout_clear(&layout);
    bf_table_clear(&table);
    return ok;
}

const cli_command cli_table = {
    .id = TABLE,
    .name = "table",
    .operands = "[TABLE]",
    .summary = "Many cases; with no scheme given, a ranking of the families",
    .example = "buddyfrag table --memory 16M --requests inverse:16..4K --format markdown",
    .run = run_table};
