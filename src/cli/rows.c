#include "cli/rows.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/idle.h"
#include "cli/output.h"
#include "cli/progress.h"
#include "estimate/top_block.h"
#include "replay/setup.h"

/* An estimate costs a hundred times what the bounds do, so this many cost as 10,000 plain rows. */
enum { MAX_ROWS_ESTIMATED = 100 };

bf_extras cli_extras(const cli_run *run, const bf_table *table)
{
    if (table->finds_arenas) {
        return (bf_extras){0};
    }
    return (bf_extras){cli_given(run, OPT_ESTIMATE) || table->rows <= MAX_ROWS_ESTIMATED,
                       cli_given(run, OPT_SIMULATE)};
}

bool cli_load_table(cli_run *run, bf_table *table, bf_input *opened)
{
    const bool loaded = opened != NULL
                            ? bf_table_read(table, opened, &run->flags, &run->error)
                            : bf_table_load(table, cli_operand(run), &run->flags, &run->error);
    if (!loaded) {
        return false;
    }
    if (!cli_enter_modes_of_table(run, table, cli_extras(run, table))) {
        return false;
    }
    if (table->omits_families && (run->format == BF_JSON || run->format == BF_CSV)) {
        cli_warn(
            run,
            "families whose blocks are not aligned to their size take no base, and are left out");
    }
    if (!table->ranks_families || table->finds_arenas) {
        return true;
    }
    return bf_choose_top_blocks(table, 0, &run->job, &run->error);
}

bool cli_store_trace(cli_run *run, bf_stored_trace *stored, const bf_table *table)
{
    bf_workload workload;
    if (!bf_stored_trace_load(stored, &workload, bf_table_shared_requests(table)->trace, &run->pool,
                              &run->error)) {
        return false;
    }
    if (cli_number(run, OPT_REALLOC, BF_REALLOC_FREE_FIRST) == BF_REALLOC_FREE_FIRST) {
        return true;
    }
    bf_stored_trace free_first = *stored;
    const bool ok = bf_copying_trace_init(stored, &free_first, &run->error);
    bf_stored_trace_clear(&free_first);
    return ok;
}

static bool choose_columns_and_order(cli_run *run, bf_layout *layout)
{
    const char *columns = cli_text(run, OPT_COLUMNS);
    if (columns != NULL && !bf_layout_choose_columns(layout, columns, &run->error)) {
        return BF_LOCATE(&run->error, ((bf_place){cli_options[OPT_COLUMNS].flag, 0, 0}));
    }
    const char *sort = cli_text(run, OPT_SORT);
    if (sort != NULL && !bf_layout_choose_order(layout, sort, &run->error)) {
        return BF_LOCATE(&run->error, ((bf_place){cli_options[OPT_SORT].flag, 0, 0}));
    }
    return true;
}

bool cli_adjust_layout(cli_run *run, bf_layout *layout)
{
    if (cli_given(run, OPT_FORMAT)) {
        layout->format = run->format;
    }
    layout->exact |= cli_given(run, OPT_EXACT);
    layout->standalone |= cli_given(run, OPT_STANDALONE);
    /* A shard keeps these for merge, which may choose another format. */
    const bool sharded = cli_given(run, OPT_SHARD);
    cli_enter_if(run, !sharded && layout->format == BF_JSON, MODE_AS_JSON);
    cli_enter_if(run, !sharded && layout->format == BF_CSV, MODE_EVERY_DIGIT);
    layout->digits = (unsigned)cli_number(run, OPT_DIGITS, layout->digits);
    return choose_columns_and_order(run, layout);
}

cli_rows cli_rows_begin(cli_run *run, const bf_layout *layout)
{
    return (cli_rows){run, {.layout = layout, .out = &run->out}};
}

void cli_report_failures(cli_run *run, const bf_row_tally *tally)
{
    if (tally->failures > 0) {
        cli_progress_hide(&run->job);
        (void)fprintf(stderr,
                      "buddyfrag: %" PRIu64 " of %" PRIu64 " cases could not be computed; each "
                      "one's row says why\n",
                      tally->failures, tally->rows);
        run->status = tally->worst == BFRAG_BAD_INPUT ? EXIT_BAD_INPUT : EXIT_FAILED;
    }
}

/* CSV has no marks, so chosen columns would hide a row's warning. */
static void mention_hidden_warnings(const cli_rows *rows)
{
    const bf_layout *layout = rows->writer.layout;
    if (rows->writer.footnotes.length > 0 && layout->format == BF_CSV && layout->chosen &&
        !layout->warns) {
        cli_warn(rows->run, "some rows have a warning; add warning to --columns to see it");
    }
}

bool cli_rows_end(cli_rows *rows, bool ok)
{
    for (bool more = true; ok && more;) {
        more = bf_table_drain(&rows->writer);
        ok = cli_flush(rows->run, &rows->run->error);
    }
    if (ok) {
        mention_hidden_warnings(rows);
        cli_report_failures(rows->run, &rows->writer.tally);
    }
    bf_table_writer_clear(&rows->writer);
    return ok;
}
