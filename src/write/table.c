#include "write/table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "write/text.h"

struct bf_held_row {
    bf_row *row;
    const bf_layout *layout; /* qsort has no other way to see it */
};

static const bf_table_style *style_of(const bf_table_writer *writer)
{
    static const bf_table_style *const styles[] = {&bf_text_style,  &bf_json_style,
                                                   &bf_csv_style,   &bf_markdown_style,
                                                   &bf_latex_style, &bf_html_style};
    return styles[writer->layout->format];
}

const char *bf_table_cell(bf_table_writer *writer, const bf_row *row, size_t position,
                          const char *sign)
{
    bf_buffer_rewind(&writer->cell);
    bf_put_cell(&writer->cell, writer->layout, row, writer->layout->columns[position], sign);
    const bool is_last = position + 1 == writer->layout->column_count;
    if (is_last && bf_row_warns(row) && writer->layout->format != BF_TEXT) {
        bf_puts(&writer->cell, " " BF_WARNING_MARK);
    }
    writer->out->failed |= writer->cell.failed;
    return bf_buffer_text(&writer->cell);
}

size_t bf_table_cells_shown(const bf_layout *layout, const bf_row *row)
{
    size_t shown = row->status == BFRAG_OK ? layout->column_count : 0;
    while (shown + 1 < layout->column_count && layout->columns[shown] < BF_LABEL_COLUMNS) {
        shown++;
    }
    return shown;
}

size_t bf_table_span(const bf_layout *layout, size_t position)
{
    const char *group = bf_column_at(layout, position)->group;
    size_t span = 1;
    while (*group != '\0' && position + span < layout->column_count &&
           strcmp(bf_column_at(layout, position + span)->group, group) == 0) {
        span++;
    }
    return span;
}

static void write_now(bf_table_writer *writer, bf_row *row)
{
    if (writer->written == 0) {
        style_of(writer)->head(writer);
    }
    style_of(writer)->row(writer, row);
    writer->written++;
    bf_row_free(row);
}

/* A warning opens with its kind, up to a colon. The rest is about that row alone. */
static void add_footnote(bf_table_writer *writer, const char *warning)
{
    enum { MAX_KIND = 60, MAX_FOOTNOTES = 1000 }; /* in bytes; only a forged shard has more */
    char line[2 * MAX_KIND];
    (void)snprintf(line, sizeof line, BF_WARNING_MARK " %.*s; JSON and CSV give the details.\n",
                   (int)bf_min(strcspn(warning, ":\n"), MAX_KIND), warning);
    if (writer->footnotes.length < MAX_FOOTNOTES &&
        strstr(bf_buffer_text(&writer->footnotes), line) == NULL) {
        bf_puts(&writer->footnotes, line);
        writer->out->failed |= writer->footnotes.failed;
    }
}

void bf_table_write_row(bf_table_writer *writer, bf_row *row)
{
    const bf_layout *layout = writer->layout;
    writer->tally.rows++;
    writer->tally.failures += row->status != BFRAG_OK;
    if (bf_row_warns(row)) {
        add_footnote(writer, bf_row_text(row, BF_COLUMN_WARNING));
    }
    if (row->status > writer->tally.worst) {
        writer->tally.worst = row->status;
    }
    const bool measured = (layout->exact || layout->arenas) && layout->format == BF_TEXT;
    if (layout->sort == BF_UNSORTED && !measured) {
        write_now(writer, row);
        return;
    }
    for (size_t p = 0; measured && p < layout->column_count; p++) {
        const char *cell = bf_table_cell(writer, row, p, "%");
        writer->widths[p] = bf_max(writer->widths[p], bf_text_width(cell, strlen(cell)));
    }
    if (BF_RESERVE(writer->held, writer->held_capacity, writer->held_count + 1)) {
        writer->held[writer->held_count++] = (struct bf_held_row){row, layout};
    } else {
        writer->out->failed = true;
        bf_row_free(row);
    }
}

/* Rows without the figure come last, and ties keep their order. */
static int compare_rows(const void *a, const void *b)
{
    const bf_layout *layout = ((const struct bf_held_row *)a)->layout;
    const bf_row *left = ((const struct bf_held_row *)a)->row;
    const bf_row *right = ((const struct bf_held_row *)b)->row;
    const double x = left->numbers[layout->sort];
    const double y = right->numbers[layout->sort];
    if (!isnan(x) != !isnan(y)) {
        return isnan(x) ? 1 : -1;
    }
    int order = (x > y) - (x < y);
    if (bf_columns[layout->sort].kind == BF_WORDS_CELL) {
        order = strcmp(bf_row_text(left, layout->sort), bf_row_text(right, layout->sort));
    }
    order = layout->descending ? -order : order;
    return order != 0 ? order : bf_compare_sizes(&left->index, &right->index);
}

bool bf_table_drain(bf_table_writer *writer)
{
    if (writer->written >= writer->held_count) {
        style_of(writer)->foot(writer);
        return false;
    }
    if (writer->written == 0 && writer->layout->sort != BF_UNSORTED) {
        qsort(writer->held, writer->held_count, sizeof *writer->held, compare_rows);
    }
    write_now(writer, writer->held[writer->written].row);
    return true;
}

void bf_table_writer_clear(bf_table_writer *writer)
{
    for (size_t i = writer->written; i < writer->held_count; i++) {
        bf_row_free(writer->held[i].row);
    }
    free(writer->held);
    bf_buffer_clear(&writer->cell);
    bf_buffer_clear(&writer->footnotes);
}
