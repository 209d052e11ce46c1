#include "write/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "write/numbers.h"
#include "write/text.h"

/* Ends a row that has a warning, in the formats for people. A footnote then follows the table. */
#define WARNING_MARK "(!)"

struct bf_held_row {
    bf_row *row;
    const bf_layout *layout; /* qsort has no other way to see it */
};

/* Rows stream, so a column of text is as wide as its cells can usually be. */
static size_t usual_width(const bf_layout *layout, int column)
{
    const size_t share = 3 + layout->digits;
    switch (bf_columns[column].kind) {
    case BF_MEAN_CELL:
        return 2 * share + 3;
    case BF_SHARE_CELL:
    case BF_SD_CELL:
        return share + 1;
    default:
        return column == BF_COLUMN_VERDICT ? strlen("inconsistent") : layout->widths[column];
    }
}

static void add_column(bf_table_writer *writer, int index)
{
    const bf_layout *layout = writer->layout;
    const bf_column *column = &bf_columns[index];
    const bool shares = *column->group != '\0' ? !layout->arenas : column->kind == BF_SHARE_CELL;
    writer->columns[writer->table.column_count] = index;
    bf_render_column(
        &writer->table,
        (bf_rendered_column){.title = layout->format == BF_CSV ? column->key : column->title,
                             .group = column->group,
                             .words = column->kind == BF_WORDS_CELL,
                             .percent = shares && !layout->exact,
                             .width = usual_width(layout, index)});
}

static bool applies(const bf_layout *layout, int column)
{
    if (!bf_layout_computes(layout, column)) {
        return false;
    }
    if (column == BF_COLUMN_BASE || column == BF_COLUMN_METADATA || column == BF_COLUMN_OVERALL) {
        return layout->reserves;
    }
    return layout->observed || layout->arenas || column < BF_COLUMN_OBSERVED;
}

/* CSV has every column that applies, unless the user chose some; then the error and warning. */
static void set_up(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    const bool csv = layout->format == BF_CSV;
    writer->table = (bf_renderer){.out = writer->out,
                                  .format = layout->format,
                                  .grouped = true,
                                  .standalone = layout->standalone,
                                  .caption = bf_buffer_text(&layout->caption)};
    if (csv && !layout->chosen) {
        for (int c = 0; c < BF_COLUMN_ERROR; c++) {
            if (applies(layout, c)) {
                add_column(writer, c);
            }
        }
    } else {
        for (size_t p = 0; p < layout->column_count; p++) {
            add_column(writer, layout->columns[p]);
        }
    }
    if (csv) {
        add_column(writer, BF_COLUMN_ERROR);
    }
    if (csv && (layout->warns || !layout->chosen)) {
        add_column(writer, BF_COLUMN_WARNING);
    }
}

/* CSV is for programs, so it has every digit, and shares in place of percentages. */
static void put_csv_cell(bf_buffer *cell, const bf_layout *layout, const bf_row *row, int column)
{
    const bf_cell_kind kind = bf_columns[column].kind;
    const char *text = bf_row_text(row, column);
    if (kind == BF_WORDS_CELL || kind == BF_COUNT_CELL || (layout->exact && *text != '\0')) {
        bf_puts(cell, text);
    } else if (!isnan(row->numbers[column])) {
        bf_puts(cell, bf_shortest(row->numbers[column]).text);
    }
}

/* It is valid until the next call. */
static const char *cell_at(bf_table_writer *writer, const bf_row *row, size_t position)
{
    const bf_layout *layout = writer->layout;
    bf_buffer_rewind(&writer->cell);
    if (layout->format == BF_CSV) {
        put_csv_cell(&writer->cell, layout, row, writer->columns[position]);
    } else {
        bf_put_cell(&writer->cell, layout, row, writer->columns[position],
                    layout->format == BF_LATEX && !layout->exact ? "" : "%");
        if (position + 1 == layout->column_count && bf_row_warns(row) &&
            layout->format != BF_TEXT) {
            bf_puts(&writer->cell, " " WARNING_MARK);
        }
    }
    writer->out->failed |= writer->cell.failed;
    return bf_buffer_text(&writer->cell);
}

static void render_head(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    if (layout->format == BF_TEXT) {
        bf_puts(writer->out, bf_buffer_text(&layout->caption));
        if (layout->sort != BF_UNSORTED) {
            bf_printf(writer->out, "sorted by %s, %s first\n", bf_columns[layout->sort].key,
                      layout->descending ? "greatest" : "least");
        }
        bf_puts(writer->out, writer->out->length > 0 ? "\n" : "");
    }
    bf_render_head(&writer->table);
}

/* A row that failed has its leading labels, and then the error over at least one column. */
static void render_row(bf_table_writer *writer, const bf_row *row)
{
    bf_renderer *table = &writer->table;
    const bool cut_short = row->status != BFRAG_OK && table->format != BF_CSV;
    for (size_t p = 0; p < table->column_count; p++) {
        if (cut_short && (p + 1 == table->column_count || writer->columns[p] >= BF_LABEL_COLUMNS)) {
            bf_render_error(table, bf_row_text(row, BF_COLUMN_ERROR));
            break;
        }
        bf_render_cell(table, cell_at(writer, row, p));
    }
    if (table->format == BF_TEXT && bf_row_warns(row)) {
        bf_puts(writer->out, "  " WARNING_MARK); /* outside the column, whose digits stay aligned */
    }
    bf_render_end_row(table);
}

static void write_now(bf_table_writer *writer, bf_row *row)
{
    if (writer->layout->format == BF_JSON) {
        bf_puts(writer->out, writer->written == 0 ? "{\n  \"format\": 1,\n  \"rows\": [" : ",");
        bf_puts(writer->out, "\n    ");
        bf_buffer_append(writer->out, bf_buffer_text(&row->json), row->json.length);
    } else {
        if (writer->written == 0) {
            render_head(writer);
        }
        render_row(writer, row);
    }
    writer->written++;
    bf_row_free(row);
}

static void add_footnote(bf_table_writer *writer, bf_warning_kind kind)
{
    if (!writer->has_footnote[kind]) {
        writer->has_footnote[kind] = true;
        bf_printf(&writer->footnotes, WARNING_MARK " %s; JSON and CSV give the details.\n",
                  bf_warning_headline(kind));
        writer->out->failed |= writer->footnotes.failed;
    }
}

void bf_table_write_row(bf_table_writer *writer, bf_row *row)
{
    const bf_layout *layout = writer->layout;
    if (writer->tally.rows++ == 0) {
        set_up(writer);
    }
    writer->tally.failures += row->status != BFRAG_OK;
    if (bf_row_warns(row)) {
        add_footnote(writer, bf_warning_kind_of(bf_row_text(row, BF_COLUMN_WARNING)));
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
        bf_rendered_column *column = &writer->table.columns[p];
        column->width = bf_max(column->width, bf_text_width(cell_at(writer, row, p)));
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
        if (writer->layout->format == BF_JSON) {
            bf_puts(writer->out, "\n  ]\n}\n");
        } else if (writer->written > 0) {
            bf_render_foot(&writer->table, bf_buffer_text(&writer->footnotes));
        }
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
    bf_buffer_clear(&writer->table.held);
    bf_buffer_clear(&writer->cell);
    bf_buffer_clear(&writer->footnotes);
}
