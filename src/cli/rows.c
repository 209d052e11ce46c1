#include "cli/rows.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "cli/table_flags.h"
#include "estimate/top_block.h"
#include "write/numbers.h"

enum { MAX_ROWS_ESTIMATED = 100 };

bf_extras cli_extras(const cli_run *run, const bf_table *table)
{
    if (table->finds_arenas) {
        return (bf_extras){0};
    }
    return (bf_extras){run->options.estimate != NULL || table->rows <= MAX_ROWS_ESTIMATED,
                       run->options.simulate != NULL};
}

bool cli_load_table(cli_run *run, bf_table *table)
{
    if (!bf_table_load(table, cli_operand(run), &run->options.flags, &run->error)) {
        return false;
    }
    if (!cli_check_table_flags(run, table, cli_extras(run, table))) {
        return false;
    }
    if (!table->ranks_families || table->finds_arenas) {
        return true;
    }
    return bf_choose_top_blocks(table, 0, &run->job, &run->error);
}

bool cli_record_trace(cli_run *run, bf_stored_trace *stored, const bf_table *table,
                      bf_layout *layout)
{
    const bf_trace_source *trace = bf_table_shared_requests(table)->trace;
    const bf_listener listener = bf_stored_trace_init(stored);
    bf_pool pool = {0};
    bf_workload workload = {0};
    const bool ok =
        bf_workload_load(&workload, trace->path, &trace->options, &listener, &pool, &run->error);
    bf_pool_clear(&pool);
    bf_printf(&layout->caption,
              "The smallest arena found for the trace, and the share of it wasted at the peak of "
              "%s live.\n",
              bf_grouped(stored->peak_live).text);
    return ok && (!layout->caption.failed || BF_NO_MEMORY(&run->error));
}

bf_row *cli_make_row(const bf_table *table, const bf_layout *layout, const bf_stored_trace *stored,
                     uint64_t index, bool with_json, const bf_job *job)
{
    if (layout->arenas) {
        bf_arena_result arena;
        bf_arena_result_init(&arena, table, index, stored);
        return bf_row_of_arena(&arena, index, with_json);
    }
    bf_row_result result;
    bf_row_result_init(&result, table, index, (bf_extras){layout->estimated, layout->simulated},
                       job);
    bf_row *row = bf_row_of_result(&result, index, with_json);
    bf_row_result_clear(&result);
    return row;
}

bool cli_adjust_layout(cli_run *run, bf_layout *layout)
{
    const cli_options *options = &run->options;
    bf_error *error = &run->error;
    uint64_t digits = layout->digits;
    layout->format = options->format != NULL ? run->format : layout->format;
    layout->exact |= options->exact != NULL;
    layout->standalone |= options->standalone != NULL;
    /* A shard keeps these for merge, which may choose another format. */
    if (options->shard == NULL && layout->format == BF_JSON) {
        cli_warn_each(run, BF_WORDS("--columns"), "JSON gives every figure");
    }
    if (options->shard == NULL && layout->format == BF_CSV) {
        cli_warn_each(run, BF_WORDS("--digits"), "CSV gives every digit");
    }
    const bool ok =
        bf_read_flag_count(&digits, "--digits", options->digits, 0, BF_MAX_DIGITS, error) &&
        (options->columns == NULL || bf_layout_choose_columns(layout, options->columns, error) ||
         BF_LOCATE(error, ((bf_place){"--columns", 0, 0}))) &&
        (options->sort == NULL || bf_layout_choose_order(layout, options->sort, error) ||
         BF_LOCATE(error, ((bf_place){"--sort", 0, 0})));
    layout->digits = (unsigned)digits;
    return ok;
}

cli_rows cli_rows_begin(cli_run *run, const bf_layout *layout)
{
    return (cli_rows){run, {.layout = layout, .out = &run->out}};
}

void cli_report_failures(cli_run *run, const bf_table_writer *writer)
{
    if (writer->failures > 0) {
        cli_progress_hide(&run->job);
        (void)fprintf(stderr,
                      "buddyfrag: %" PRIu64 " of %" PRIu64 " cases could not be computed; each "
                      "one's row says why\n",
                      writer->failures, writer->written);
        run->status = writer->worst == BFRAG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
}

bool cli_rows_end(cli_rows *rows, bool ok)
{
    for (bool more = true; ok && more;) {
        more = bf_table_drain(&rows->writer);
        ok = cli_flush(rows->run, &rows->run->error);
    }
    if (ok) {
        cli_report_failures(rows->run, &rows->writer);
    }
    bf_table_writer_clear(&rows->writer);
    return ok;
}
