/* Tables as aligned text, JSON and CSV. */
#include <math.h>
#include <string.h>

#include "write/escape.h"
#include "write/numbers.h"
#include "write/table.h"
#include "write/text.h"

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

static void put_aligned(bf_table_writer *writer, size_t position, const char *text)
{
    const size_t width = bf_text_width(text, strlen(text));
    const size_t padding = writer->widths[position] - bf_min(width, writer->widths[position]);
    const bool left = bf_column_at(writer->layout, position)->kind == BF_WORDS_CELL;
    bf_buffer_repeat(writer->out, ' ', (position > 0 ? 2 : 0) + (left ? 0 : padding));
    bf_puts(writer->out, text);
    bf_buffer_repeat(writer->out, ' ', left ? padding : 0);
}

static void end_line(bf_buffer *out)
{
    while (out->length > 0 && out->data[out->length - 1] == ' ') {
        out->length--;
    }
    bf_puts(out, "\n");
}

static void put_groups(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    for (size_t p = 0, span; p < layout->column_count; p += span) {
        const char *group = bf_column_at(layout, p)->group;
        span = bf_table_span(layout, p);
        size_t width = 2 * (span - 1);
        for (size_t i = p; i < p + span; i++) {
            width += writer->widths[i];
        }
        const size_t spare = width - bf_min(width, strlen(group));
        writer->widths[p] += strlen(group) - bf_min(width, strlen(group));
        const char rule = *group == '\0' ? ' ' : '-';
        bf_buffer_repeat(writer->out, ' ', p > 0 ? 2 : 0);
        bf_buffer_repeat(writer->out, rule, spare / 2 - (spare > 1));
        bf_printf(writer->out, "%s%s%s", spare > 1 ? " " : "", group, spare > 0 ? " " : "");
        bf_buffer_repeat(writer->out, rule, spare - spare / 2 - (spare > 0));
    }
    end_line(writer->out);
}

static void text_head(bf_table_writer *writer)
{
    const bf_layout *layout = writer->layout;
    bf_puts(writer->out, bf_buffer_text(&layout->caption));
    if (layout->sort != BF_UNSORTED) {
        bf_printf(writer->out, "sorted by %s, %s first\n", bf_columns[layout->sort].key,
                  layout->descending ? "greatest" : "least");
    }
    bf_puts(writer->out, writer->out->length > 0 ? "\n" : "");
    for (size_t p = 0; p < layout->column_count; p++) {
        writer->widths[p] =
            bf_max(bf_max(writer->widths[p], strlen(bf_column_at(layout, p)->title)),
                   usual_width(layout, layout->columns[p]));
    }
    put_groups(writer);
    for (size_t p = 0; p < layout->column_count; p++) {
        put_aligned(writer, p, bf_column_at(layout, p)->title);
    }
    end_line(writer->out);
}

static void text_row(bf_table_writer *writer, const bf_row *row)
{
    const bf_layout *layout = writer->layout;
    for (size_t p = 0; p < bf_table_cells_shown(layout, row); p++) {
        put_aligned(writer, p, bf_table_cell(writer, row, p, "%"));
    }
    if (row->status != BFRAG_OK) {
        bf_puts(writer->out, "  error: ");
        bf_put_printable(writer->out, bf_row_text(row, BF_COLUMN_ERROR));
    }
    if (bf_row_warns(row)) {
        bf_puts(writer->out, "  " BF_WARNING_MARK);
    }
    end_line(writer->out);
}

static void text_foot(bf_table_writer *writer)
{
    bf_puts(writer->out, writer->footnotes.length > 0 ? "\n" : "");
    bf_put_lines(writer->out, bf_buffer_text(&writer->footnotes), "", bf_put_printable, "\n");
}

const bf_table_style bf_text_style = {text_head, text_row, text_foot};

static void json_head(bf_table_writer *writer)
{
    bf_puts(writer->out, "{\n  \"format\": 1,\n  \"rows\": [");
}

static void json_row(bf_table_writer *writer, const bf_row *row)
{
    bf_puts(writer->out, writer->written > 0 ? ",\n    " : "\n    ");
    bf_buffer_append(writer->out, bf_buffer_text(&row->json), row->json.length);
}

static void json_foot(bf_table_writer *writer)
{
    bf_puts(writer->out, "\n  ]\n}\n");
}

const bf_table_style bf_json_style = {json_head, json_row, json_foot};

/* CSV has every column that applies, unless the user chose some; then the error and warning. */
static size_t csv_columns(int *columns, const bf_layout *layout)
{
    size_t count = 0;
    for (size_t p = 0; layout->chosen && p < layout->column_count; p++) {
        columns[count++] = layout->columns[p];
    }
    for (int c = 0; !layout->chosen && c < BF_COLUMN_ERROR; c++) {
        bool wanted = layout->observed || layout->arenas || c < BF_COLUMN_OBSERVED;
        if (c == BF_COLUMN_BASE || c == BF_COLUMN_METADATA || c == BF_COLUMN_OVERALL) {
            wanted = layout->reserves;
        }
        if (wanted && bf_layout_computes(layout, c)) {
            columns[count++] = c;
        }
    }
    columns[count++] = BF_COLUMN_ERROR;
    if (layout->warns || !layout->chosen) {
        columns[count++] = BF_COLUMN_WARNING;
    }
    return count;
}

static void csv_head(bf_table_writer *writer)
{
    int columns[BF_COLUMN_COUNT + 2];
    const size_t count = csv_columns(columns, writer->layout);
    for (size_t i = 0; i < count; i++) {
        bf_printf(writer->out, "%s%c", bf_columns[columns[i]].key, i + 1 < count ? ',' : '\n');
    }
}

static void csv_row(bf_table_writer *writer, const bf_row *row)
{
    int columns[BF_COLUMN_COUNT + 2];
    const size_t count = csv_columns(columns, writer->layout);
    for (size_t i = 0; i < count; i++) {
        const bf_cell_kind kind = bf_columns[columns[i]].kind;
        const char *text = bf_row_text(row, columns[i]);
        if (kind == BF_WORDS_CELL) {
            bf_put_csv(writer->out, text);
        } else if (kind == BF_COUNT_CELL || (writer->layout->exact && *text != '\0')) {
            bf_puts(writer->out, text);
        } else if (!isnan(row->numbers[columns[i]])) {
            bf_puts(writer->out, bf_shortest(row->numbers[columns[i]]).text);
        }
        bf_puts(writer->out, i + 1 < count ? "," : "\n");
    }
}

static void no_foot(bf_table_writer *writer)
{
    (void)writer;
}

const bf_table_style bf_csv_style = {csv_head, csv_row, no_foot};
