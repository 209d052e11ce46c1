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
    return row->zone->letters != NULL ? row->zone->letters[row->order].text : "";
}

static bf_certainty number_of(mpq_t value, const table_row *row, int column)
{
    const bf_snapshot *snapshot = row->snapshot;
    const bool needs_figures = column >= AVAILABLE;
    const bf_order_figures figures =
        needs_figures ? bf_zone_figures(snapshot, row->zone, row->order) : (bf_order_figures){0};
    if (column == UNUSABLE) {
        bf_figure share;
        bf_figure_init(&share);
        bf_unusable_share(&share, &figures);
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
    const uint64_t counts[BF_SNAPSHOT_COLUMNS] = {
        [SNAPSHOT] = row->number,
        [NODE] = row->zone->node,
        [ORDER] = row->order,
        [SIZE] = snapshot->page_size * bf_block_pages(snapshot, row->order),
        [FREE_BLOCKS] = row->zone->free_blocks[row->order],
        [AVAILABLE] = figures.available};
    mpq_set_ui(value, counts[column], 1);
    const bool is_floor = (column == FREE_BLOCKS && bf_is_floor(row->zone->floors, row->order)) ||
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

static bf_renderer begin_table(bf_buffer *out, const bf_snapshot_layout *layout,
                               const char *caption)
{
    bf_renderer table = {.out = out,
                         .format = layout->format,
                         .fitted = true,
                         .standalone = layout->standalone,
                         .paged = true,
                         .caption = caption};
    const char *const *names = layout->format == BF_CSV ? bf_snapshot_columns : titles;
    for (size_t c = 0; c < layout->column_count; c++) {
        const int column = layout->columns[c];
        bf_render_column(&table,
                         (bf_rendered_column){.title = names[column], .words = is_words(column)});
    }
    bf_render_head(&table);
    return table;
}

static void put_row(bf_renderer *table, const table_row *row)
{
    bf_buffer number = {0};
    for (size_t c = 0; c < row->layout->column_count; c++) {
        const int column = row->layout->columns[c];
        if (is_words(column)) {
            bf_render_cell(table, words_of(row, column));
        } else {
            bf_buffer_rewind(&number);
            put_number(&number, row, column);
            bf_render_cell(table, bf_buffer_text(&number));
        }
    }
    bf_render_end_row(table);
    bf_draft_clear(table->out, &number);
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
    const int last = zone->letters != NULL ? LISTS : EXTFRAG_INDEX;
    add_columns(&own, ORDER, snapshot->sizes != NULL ? UNUSABLE : last);
    bf_renderer table = begin_table(out, &own, "");
    for (unsigned k = 0; k < snapshot->orders; k++) {
        put_row(&table, &(table_row){snapshot, 1, zone, k, k, &own});
    }
    bf_render_foot(&table, "");
}

/* Rows that are to be sorted are gathered first. The others go out as they come. */
static bool put_series(bf_renderer *table, const bf_snapshot_series *series,
                       const bf_snapshot_layout *layout)
{
    table_row *rows = NULL;
    size_t count = 0;
    size_t capacity = 0;
    bool ok = true;
    bf_series_walk walk = bf_series_begin(series, layout->error);
    walk.keeps = layout->sorted;
    for (const bf_snapshot *snapshot; ok && (snapshot = bf_series_next(&walk)) != NULL;) {
        for (size_t i = 0; ok && i < snapshot->zone_count * snapshot->orders; i++) {
            const table_row row = {snapshot,
                                   walk.number,
                                   &snapshot->zones[i / snapshot->orders],
                                   (unsigned)(i % snapshot->orders),
                                   count,
                                   layout};
            if (!layout->sorted) {
                put_row(table, &row);
            } else if (BF_RESERVE(rows, capacity, count + 1)) {
                rows[count++] = row;
            } else {
                ok = BF_NO_MEMORY(layout->error);
            }
        }
        ok = ok && layout->flush(layout->context, layout->error);
    }
    if (ok && count > 0) {
        qsort(rows, count, sizeof *rows, compare_rows);
    }
    for (size_t i = 0; ok && !walk.reader.broken && i < count; i++) {
        put_row(table, &rows[i]);
        ok = layout->flush(layout->context, layout->error);
    }
    free(rows);
    return bf_series_end(&walk) && ok;
}

bool bf_table_snapshots(bf_buffer *out, const bf_snapshot_series *series,
                        const bf_snapshot_layout *layout)
{
    bf_snapshot_layout own = *layout;
    if (own.column_count == 0) {
        add_columns(&own, series->count > 1 ? SNAPSHOT : NODE,
                    series->has_letters ? LISTS : EXTFRAG_INDEX);
        if (series->has_pages) {
            add_columns(&own, COMPACTABLE, COMPACTABLE);
        }
    }
    bf_buffer caption = {0};
    const bool has_caption = layout->format != BF_CSV && layout->format != BF_TEXT;
    bool ok = !has_caption || bf_describe_causes(&caption, series, layout);
    bf_describe_assumptions(&caption, &series->last);
    bf_spell_as_flags_from(&caption, 0);
    out->failed |= caption.failed;
    bf_renderer table = begin_table(out, &own, bf_buffer_text(&caption));
    ok = ok && put_series(&table, series, &own);
    bf_render_foot(&table, "");
    bf_buffer_clear(&caption);
    return ok;
}
