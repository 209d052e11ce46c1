/* Snapshots as rows: plain text, CSV, Markdown and LaTeX. */
#include <stdlib.h>
#include <string.h>

#include "base/option_names.h"
#include "snapshot/figures.h"
#include "write/escape.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/snapshot.h"
#include "write/text.h"

enum {
    SNAPSHOT,
    WHEN,
    NODE,
    ZONE,
    ORDER,
    SIZE,
    FREE_BLOCKS,
    AVAILABLE,
    UNUSABLE,
    UNUSABLE_INDEX,
    EXTFRAG_INDEX,
    LISTS,
    COMPACTABLE
};

const char *const bf_snapshot_columns[BF_SNAPSHOT_COLUMNS + 1] = {
    "snapshot",      "when",        "node",        "zone",     "order",
    "size",          "free_blocks", "available",   "unusable", "unusable_index",
    "extfrag_index", "lists",       "compactable", NULL};

typedef struct {
    const bf_snapshot *snapshot;
    size_t number; /* of the snapshot, from 1 */
    const bf_zone *zone;
    unsigned order;
    size_t place; /* before sorting, which breaks ties */
    const bf_snapshot_layout *layout;
} table_row;

static bool is_words(int column)
{
    return column == WHEN || column == ZONE || column == LISTS;
}

static const char *words_of(const table_row *row, int column)
{
    if (column == WHEN) {
        return row->snapshot->time != NULL ? row->snapshot->time : row->snapshot->source;
    }
    if (column == ZONE) {
        return row->zone->name;
    }
    const char *letters = row->zone->letters != NULL ? row->zone->letters[row->order] : NULL;
    return letters != NULL ? letters : "";
}

static bf_certainty number_of(mpq_t value, const table_row *row, int column)
{
    const bf_snapshot *snapshot = row->snapshot;
    const bf_order_figures figures = bf_zone_figures(row->zone, row->order);
    if (column == UNUSABLE) {
        bf_figure share;
        bf_figure_init(&share);
        bf_zone_unusable(&share, row->zone, row->order);
        mpq_set(value, share.value);
        bf_figure_clear(&share);
        return figures.unusable_is;
    }
    if (column == UNUSABLE_INDEX) {
        mpq_set_si(value, figures.unusable_index, 1);
        return figures.unusable_is;
    }
    if (column == EXTFRAG_INDEX) {
        mpq_set_si(value, figures.extfrag_index, 1);
        return figures.extfrag_known ? BF_IS_EXACT : BF_IS_UNKNOWN;
    }
    if (column == COMPACTABLE) {
        const bool known = snapshot->pages != NULL;
        mpq_set_ui(value, known ? bf_compactable(snapshot->pages, row->order) : 0, 1);
        return known ? BF_IS_EXACT : BF_IS_UNKNOWN;
    }
    const uint64_t counts[BF_SNAPSHOT_COLUMNS] = {[SNAPSHOT] = row->number,
                                                  [NODE] = row->zone->node,
                                                  [ORDER] = row->order,
                                                  [SIZE] = snapshot->page_size << row->order,
                                                  [FREE_BLOCKS] =
                                                      row->zone->free_blocks[row->order],
                                                  [AVAILABLE] = figures.available};
    mpq_set_ui(value, counts[column], 1);
    const bool is_floor = (column == FREE_BLOCKS && (row->zone->floors >> row->order & 1) != 0) ||
                          (column == AVAILABLE && figures.available_is_floor);
    return is_floor ? BF_IS_AT_LEAST : BF_IS_EXACT;
}

static void put_share(bf_buffer *cell, mpq_t share, bf_certainty certainty,
                      const bf_snapshot_layout *layout)
{
    if (layout->exact) {
        bf_put_fraction(cell, share);
        return;
    }
    if (certainty != BF_IS_EXACT) { /* a bound is rounded outwards, so that it stays one */
        mpz_t unit;
        mpz_init(unit);
        mpz_ui_pow_ui(unit, 10, layout->digits + 2);
        mpz_mul(mpq_numref(share), mpq_numref(share), unit);
        if (certainty == BF_IS_AT_LEAST) {
            mpz_fdiv_q(mpq_numref(share), mpq_numref(share), mpq_denref(share));
        } else {
            mpz_cdiv_q(mpq_numref(share), mpq_numref(share), mpq_denref(share));
        }
        mpq_set_den(share, unit);
        mpq_canonicalize(share);
        mpz_clear(unit);
    }
    if (layout->format == BF_CSV) {
        bf_puts(cell, bf_decimal(share, 1, layout->digits + 2).text);
    } else {
        bf_printf(cell, "%s%%", bf_decimal(share, 100, layout->digits).text);
    }
}

static void put_number(bf_buffer *cell, const table_row *row, int column)
{
    static const char *const signs[] = {"", ">=", "<="};
    const bool csv = row->layout->format == BF_CSV;
    mpq_t value;
    mpq_init(value);
    const bf_certainty certainty = number_of(value, row, column);
    if (certainty == BF_IS_UNKNOWN) {
        bf_puts(cell, csv ? "" : "-");
        mpq_clear(value);
        return;
    }
    bf_puts(cell, signs[certainty]);
    const uint64_t count = mpz_get_ui(mpq_numref(value));
    if (column == UNUSABLE) {
        put_share(cell, value, certainty, row->layout);
    } else if (csv) {
        bf_put_fraction(cell, value);
    } else if (column == UNUSABLE_INDEX || column == EXTFRAG_INDEX) {
        mpz_set_ui(mpq_denref(value), 1000);
        bf_puts(cell, bf_decimal(value, 1, 3).text);
    } else {
        bf_puts(cell, column == SIZE ? bf_abbreviated(count).text : bf_grouped(count).text);
    }
    mpq_clear(value);
}

static int compare_rows(const void *a, const void *b)
{
    const table_row *left = a;
    const table_row *right = b;
    const int column = left->layout->sort;
    int sign;
    if (is_words(column)) {
        sign = strcmp(words_of(left, column), words_of(right, column));
    } else {
        mpq_t first;
        mpq_t second;
        mpq_inits(first, second, NULL);
        (void)number_of(first, left, column);
        (void)number_of(second, right, column);
        sign = mpq_cmp(first, second);
        mpq_clears(first, second, NULL);
    }
    if (sign == 0) {
        return (left->place > right->place) - (left->place < right->place);
    }
    return (sign > 0) != left->layout->descending ? 1 : -1;
}

static const struct {
    const char *before;
    const char *between;
    const char *after;
    void (*escape)(bf_buffer *, const char *);
} styles[] = {[BF_TEXT] = {"", "\t", "\n", bf_put_printable},
              [BF_CSV] = {"", ",", "\n", bf_put_csv},
              [BF_MARKDOWN] = {"| ", " | ", " |\n", bf_put_markdown},
              [BF_LATEX] = {"", " & ", " \\\\\n", bf_put_latex}};

/* With no row, the titles. */
static void put_line(bf_buffer *out, const bf_snapshot_layout *layout, const table_row *row)
{
    const bool csv = layout->format == BF_CSV;
    bf_buffer cell = {0};
    for (size_t c = 0; c < layout->column_count; c++) {
        const int column = layout->columns[c];
        bf_buffer_rewind(&cell);
        if (row == NULL) {
            for (const char *letter = bf_snapshot_columns[column]; *letter != '\0'; letter++) {
                bf_buffer_append(&cell, *letter == '_' && !csv ? " " : letter, 1);
            }
        } else if (is_words(column)) {
            bf_puts(&cell, words_of(row, column));
        } else {
            put_number(&cell, row, column);
        }
        bf_puts(out, c == 0 ? styles[layout->format].before : styles[layout->format].between);
        if (csv && !is_words(column)) {
            bf_puts(out, bf_buffer_text(&cell)); /* a minus sign here is no formula */
        } else {
            styles[layout->format].escape(out, bf_buffer_text(&cell));
        }
    }
    bf_puts(out, styles[layout->format].after);
    out->failed |= cell.failed;
    bf_buffer_clear(&cell);
}

static void put_rows(bf_buffer *out, const bf_snapshot_layout *layout, const table_row *rows,
                     size_t count)
{
    char alignment[BF_SNAPSHOT_COLUMNS + 1] = "";
    for (size_t c = 0; c < layout->column_count; c++) {
        alignment[c] = is_words(layout->columns[c]) ? 'l' : 'r';
    }
    bf_grid grid = {0};
    bf_buffer *lines = layout->format == BF_TEXT ? &grid.cells : out;
    if (layout->format == BF_LATEX) {
        bf_puts(out, layout->standalone
                         ? "\\documentclass{article}\n\\usepackage{booktabs,longtable}\n"
                           "\\usepackage[landscape,margin=1cm]{geometry}\n"
                           "\\begin{document}\n\\begin{longtable}"
                         : "% Needs \\usepackage{booktabs}\n\\begin{tabular}");
        bf_printf(out, "{%s}\n\\toprule\n", alignment);
    }
    put_line(lines, layout, NULL);
    if (layout->format == BF_MARKDOWN) {
        for (size_t c = 0; c < layout->column_count; c++) {
            bf_puts(out, alignment[c] == 'l' ? "|---" : "|--:");
        }
        bf_puts(out, "|\n");
    }
    bf_puts(out, layout->format == BF_LATEX ? "\\midrule\n" : "");
    for (size_t r = 0; r < count; r++) {
        put_line(lines, layout, &rows[r]);
    }
    if (layout->format == BF_LATEX) {
        bf_printf(out, "\\bottomrule\n%s\n",
                  layout->standalone ? "\\end{longtable}\n\\end{document}" : "\\end{tabular}");
    } else if (layout->format == BF_TEXT) {
        bf_grid_flush(out, &grid, alignment);
    }
}

static void add_columns(bf_snapshot_layout *layout, int first, int last)
{
    for (int column = first; column <= last; column++) {
        layout->columns[layout->column_count++] = column;
    }
}

void bf_table_zone(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone,
                   const bf_snapshot_layout *layout)
{
    bf_snapshot_layout own = {.format = BF_TEXT, .digits = layout->digits, .exact = layout->exact};
    add_columns(&own, ORDER, zone->letters != NULL ? LISTS : EXTFRAG_INDEX);
    table_row rows[BF_SNAPSHOT_MAX_ORDERS];
    for (unsigned k = 0; k < snapshot->orders; k++) {
        rows[k] = (table_row){snapshot, 1, zone, k, k, &own};
    }
    put_rows(out, &own, rows, snapshot->orders);
}

/* The verdicts, and what was assumed. */
static void put_caption(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout)
{
    bf_buffer text = {0};
    for (size_t i = 0; i < series->count; i++) {
        if (bf_describe_cause_at(&text, series, i, layout->order)) {
            bf_puts(&text, "\n");
        }
    }
    bf_describe_assumptions(&text, &series->items[series->count - 1]);
    bf_spell_as_flags_from(&text, 0);
    if (layout->format == BF_MARKDOWN) {
        bf_put_lines(out, bf_buffer_text(&text), "\n*", bf_put_markdown, "*\n");
    } else if (layout->format == BF_LATEX) {
        bf_put_lines(out, bf_buffer_text(&text), "% ", bf_put_latex, "\n");
    }
    out->failed |= text.failed;
    bf_buffer_clear(&text);
}

void bf_table_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout)
{
    bf_snapshot_layout own = *layout;
    size_t count = 0;
    bool has_pages = false;
    bool has_letters = false;
    for (size_t i = 0; i < series->count; i++) {
        count += series->items[i].zone_count * series->items[i].orders;
        has_pages |= series->items[i].pages != NULL;
        has_letters |= series->items[i].zones[0].letters != NULL;
    }
    if (own.column_count == 0) {
        add_columns(&own, series->count > 1 ? SNAPSHOT : NODE, has_letters ? LISTS : EXTFRAG_INDEX);
        if (has_pages) {
            add_columns(&own, COMPACTABLE, COMPACTABLE);
        }
    }
    table_row *rows = calloc(count + 1, sizeof *rows);
    if (rows == NULL) {
        out->failed = true;
        return;
    }
    size_t place = 0;
    for (size_t i = 0; i < series->count; i++) {
        const bf_snapshot *snapshot = &series->items[i];
        for (size_t z = 0; z < snapshot->zone_count; z++) {
            for (unsigned k = 0; k < snapshot->orders; k++, place++) {
                rows[place] = (table_row){snapshot, i + 1, &snapshot->zones[z], k, place, &own};
            }
        }
    }
    if (own.sorted) {
        qsort(rows, count, sizeof *rows, compare_rows);
    }
    put_rows(out, &own, rows, count);
    put_caption(out, series, &own);
    free(rows);
}
