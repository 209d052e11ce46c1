#include "cli/rows.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/output.h"
#include "cli/progress.h"

enum { MOST_ROWS_ESTIMATED = 100 };

bf_extras cli_extras(const cli_run *run, const bf_table *table)
{
    return (bf_extras){run->options.estimate != NULL || table->rows <= MOST_ROWS_ESTIMATED,
                       run->options.simulate != NULL};
}

bool cli_adjust_layout(cli_run *run, bf_layout *layout)
{
    const cli_options *options = &run->options;
    bf_error *error = &run->error;
    uint64_t digits = layout->digits;
    layout->format = options->format != NULL ? run->format : layout->format;
    layout->exact |= options->exact != NULL;
    layout->standalone |= options->standalone != NULL;
    const bool ok =
        bf_read_flag_count(&digits, "--digits", options->digits, 0, BF_MOST_DIGITS, error) &&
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
