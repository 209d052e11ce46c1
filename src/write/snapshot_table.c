/* Snapshots as a table, with a row for each zone and order. */
#include <stdlib.h>
#include <string.h>

#include "base/option_names.h"
#include "snapshot/figures.h"
#include "write/numbers.h"
#include "write/page_summary.h"
#include "write/render.h"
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

/* For people. CSV has the names above. */
static const char *const titles[BF_SNAPSHOT_COLUMNS] = {
    "snapshot",      "when",        "node",       "zone",     "order",
    "size",          "free blocks", "available",  "unusable", "unusable index",
    "extfrag index", "lists",       "compactable"};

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

static void put_rows(bf_buffer *out, const bf_snapshot_layout *layout, const table_row *rows,
                     size_t count, const char *caption)
{
    bf_renderer table = {.out = out,
                         .format = layout->format,
                         .fitted = true,
                         .standalone = layout->standalone,
                         .paged = true,
                         .caption = caption};
    const char *const *names = layout->format == BF_CSV ? bf_snapshot_columns : titles;
    const int *end = layout->columns + layout->column_count;
    for (const int *column = layout->columns; column < end; column++) {
        bf_render_column(&table,
                         (bf_rendered_column){.title = names[*column], .words = is_words(*column)});
    }
    bf_render_head(&table);
    bf_buffer number = {0};
    for (const table_row *row = rows; row < rows + count; row++) {
        for (const int *column = layout->columns; column < end; column++) {
            if (is_words(*column)) {
                bf_render_cell(&table, words_of(row, *column));
            } else {
                bf_buffer_rewind(&number);
                put_number(&number, row, *column);
                bf_render_cell(&table, bf_buffer_text(&number));
            }
        }
        bf_render_end_row(&table);
    }
    bf_render_foot(&table, "");
    bf_draft_clear(out, &number);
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
    put_rows(out, &own, rows, snapshot->orders, "");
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
    bf_buffer caption = {0};
    bf_describe_causes(&caption, series, layout->order);
    bf_describe_assumptions(&caption, &series->items[series->count - 1]);
    bf_spell_as_flags_from(&caption, 0);
    put_rows(out, &own, rows, count, bf_buffer_text(&caption));
    bf_draft_clear(out, &caption);
    free(rows);
}
