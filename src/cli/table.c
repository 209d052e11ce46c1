#include <stdio.h>
#include <string.h>

#include "base/parallel_map.h"
#include "cli/rows.h"
#include "config.h"
#include "write/shard.h"

typedef struct {
    const bf_table *table;
    const bf_recording *recording; /* of a table of arenas */
    cli_rows rows;
    bool sliced;
    bf_slice slice; /* 1/1, unless it is sliced */
    uint32_t checksum;
} sweep;

static void *make_row(void *context, uint64_t offset, const bf_job *job)
{
    const sweep *s = context;
    const bf_layout *layout = s->rows.writer.layout;
    const uint64_t index = bf_slice_end(&s->slice, s->slice.number - 1) + offset;
    return cli_make_row(s->table, layout, s->recording, index,
                        s->sliced || layout->format == BF_JSON, job);
}

static void deliver_row(void *context, void *row)
{
    sweep *s = context;

    if (s->sliced) {
        bf_slice_put_row(&s->rows.run->out, &s->checksum, &s->slice, row);
        bf_row_free(row);
    } else {
        bf_table_write_row(&s->rows.writer, row);
    }
}

static bool flush(void *context, bf_error *error)
{
    return cli_flush(((sweep *)context)->rows.run, error);
}

static bool read_shard(bf_slice *slice, const char *text, bf_error *error)
{
    char number[32];
    const size_t length = strcspn(text, "/");
    if (text[length] != '/') {
        return BF_REJECT(error, "--shard: write I/N, such as 1/8 for the first of eight slices");
    }
    (void)snprintf(number, sizeof number, "%.*s", (int)bf_min(length, sizeof number - 1), text);
    return bf_read_flag_count(&slice->count, "--shard", text + length + 1, 1, BF_MAX_SLICES,
                              error) &&
           bf_read_flag_count(&slice->number, "--shard", number, 1, slice->count, error);
}

static bool tabulate(cli_run *run, const bf_table *table, const bf_layout *layout,
                     const bf_recording *recording)
{
    sweep s = {.table = table,
               .recording = recording,
               .rows = cli_rows_begin(run, layout),
               .sliced = run->options.shard != NULL,
               .slice = {1, 1, table->rows, 0}};
    if (s.sliced) {
        if (!read_shard(&s.slice, run->options.shard, &run->error)) {
            return false;
        }
        char salt[64];
        (void)snprintf(salt, sizeof salt, "%s %d %d", PACKAGE_VERSION, layout->estimated,
                       layout->simulated);
        s.slice.fingerprint = bf_table_fingerprint(table, salt);
        bf_slice_put_head(&run->out, &s.checksum, &s.slice, layout);
    }
    const bf_ordered_work work = {.count = bf_slice_end(&s.slice, s.slice.number) -
                                           bf_slice_end(&s.slice, s.slice.number - 1),
                                  .task = "computing",
                                  .divisible = layout->simulated,
                                  .make = make_row,
                                  .deliver = deliver_row,
                                  .flush = flush,
                                  .discard = bf_row_free,
                                  .context = &s};
    const bool ok = bf_run_ordered(&work, &run->job, &run->error);
    if (!s.sliced) {
        return cli_rows_end(&s.rows, ok);
    }
    bf_slice_put_end(&run->out, s.checksum); /* a row that failed is for merge to report */
    return ok;
}

static bool run_table(cli_run *run)
{
    bf_table table;
    bf_layout layout = {0};
    bf_recording recording = {0};
    const bool ok = cli_load_table(run, &table) &&
                    bf_layout_init(&layout, &table, cli_extras(run, &table), &run->error) &&
                    cli_adjust_layout(run, &layout) &&
                    (!layout.arenas || cli_record_trace(run, &recording, &table, &layout)) &&
                    tabulate(run, &table, &layout, &recording);
    bf_recording_clear(&recording);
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
