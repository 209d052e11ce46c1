#include "write/layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/option_names.h"
#include "write/numbers.h"
#include "write/text.h"

enum { LONGEST_LATEX_FRACTION = 80 }; /* TeX cannot set a line of any length */

static void put_share(bf_buffer *out, const bf_layout *layout, const bf_row *row, int column,
                      const char *sign)
{
    const char *fraction = bf_row_text(row, column);
    const bool fits = layout->format != BF_LATEX || strlen(fraction) <= LONGEST_LATEX_FRACTION;
    if (layout->exact && *fraction != '\0' && fits) {
        bf_puts(out, fraction);
        return;
    }
    mpq_t share;
    mpq_init(share);
    if (*fraction == '\0') {
        mpq_set_d(share, row->numbers[column]);
    } else {
        (void)mpq_set_str(share, fraction, 10);
    }
    bf_puts(out, bf_decimal(share, 100, layout->digits).text);
    bf_puts(out, sign);
    mpq_clear(share);
}

void bf_put_cell(bf_buffer *out, const bf_layout *layout, const bf_row *row, int column,
                 const char *sign)
{
    const bf_cell_kind kind = bf_columns[column].kind;
    if (kind == BF_WORDS_CELL) {
        bf_put_printable(out, bf_row_text(row, column));
    } else if (isnan(row->numbers[column])) {
        bf_puts(out, "-");
    } else if (kind == BF_COUNT_CELL) {
        bf_puts(out, bf_grouped(strtoull(bf_row_text(row, column), NULL, 10)).text);
    } else if (kind == BF_RATIO_CELL) {
        bf_puts(out, bf_fixed(row->numbers[column], 2).text);
    } else if (kind == BF_MEAN_CELL && !isnan(row->numbers[column + 1])) {
        put_share(out, layout, row, column, " ± ");
        put_share(out, layout, row, column + 1, sign);
    } else {
        put_share(out, layout, row, column, sign);
    }
}

typedef struct {
    bf_row *first;
    bool varies[BF_LABEL_COLUMNS];
    bool all_named;
    bf_buffer cell;
} survey;

static bool survey_row(bf_layout *layout, survey *seen, const bf_table *table, uint64_t index)
{
    bf_row *row = bf_row_new(index);
    if (row == NULL) {
        return false;
    }
    bf_partial_case partial;
    (void)bf_table_partial_case(&partial, table, index);
    bf_row_set_labels(row, &partial);
    if (seen->first == NULL) {
        seen->first = row;
    }
    layout->reserves |= bf_scheme_spec_reserves(&partial.spec);
    seen->all_named &= partial.name != NULL;
    layout->observed |= partial.observed != NULL && !layout->arenas;
    layout->warns |= partial.spec.kind == BF_SPEC_SPLITS && !layout->arenas;
    for (int c = 0; c < BF_LABEL_COLUMNS; c++) {
        seen->varies[c] |= strcmp(bf_row_text(row, c), bf_row_text(seen->first, c)) != 0;
        bf_buffer_rewind(&seen->cell);
        bf_put_cell(&seen->cell, layout, row, c, "");
        layout->widths[c] = bf_max(layout->widths[c], bf_text_width(bf_buffer_text(&seen->cell)));
    }
    const bool ok = !row->texts.failed && !seen->cell.failed;
    if (row != seen->first) {
        bf_row_free(row);
    }
    return ok;
}

static void add_columns(bf_layout *layout, int first, int end, int step)
{
    for (int c = first; c < end; c += step) {
        layout->columns[layout->column_count++] = c;
    }
}

static void add_labels(bf_layout *layout, const survey *seen, const bf_table *table)
{
    const bool names_suffice =
        seen->all_named && seen->varies[BF_COLUMN_NAME] && table->axis_count == 1;
    const char *separator = "";
    bf_put_title(&layout->caption, table->name);
    for (int c = 0; c < BF_LABEL_COLUMNS; c++) {
        const bool given = *bf_row_text(seen->first, c) != '\0';
        if (seen->varies[c] || (table->rows == 1 && c == BF_COLUMN_SCHEME)) {
            if (c == BF_COLUMN_NAME || !names_suffice) {
                add_columns(layout, c, c + 1, 1);
            }
        } else if (given && !(c == BF_COLUMN_NAME && table->is_case)) {
            bf_printf(&layout->caption, "%s%s ", separator, bf_columns[c].title);
            bf_put_cell(&layout->caption, layout, seen->first, c, "");
            separator = "; ";
        }
    }
    bf_puts(&layout->caption, *separator != '\0' ? "\n" : "");
    if (table->rows == 1 || !seen->varies[BF_COLUMN_REQUESTS]) {
        bf_partial_case partial;
        (void)bf_table_partial_case(&partial, table, 0);
        const size_t start = layout->caption.length;
        bf_puts(&layout->caption,
                partial.requests != NULL ? bf_buffer_text(&partial.requests->notes) : "");
        bf_spell_as_flags_from(&layout->caption, start);
    }
}

static void add_figures(bf_layout *layout)
{
    if (layout->arenas) {
        add_columns(layout, BF_COLUMN_MAX_BLOCK, BF_COLUMN_MAX_BLOCK + 1, 1);
        add_columns(layout, BF_COLUMN_PREDICTED_MEMORY, BF_COLUMN_WASTE + 1, 1);
        return;
    }
    const bool crowded = layout->estimated || layout->simulated || layout->observed;
    add_columns(layout, BF_COLUMN_INTERNAL,
                crowded ? BF_COLUMN_TOTAL : BF_COLUMN_ESTIMATED_EXTERNAL, 1);
    if (layout->estimated) {
        add_columns(layout, BF_COLUMN_ESTIMATED_EXTERNAL, BF_COLUMN_SIMULATED, 1);
    }
    if (layout->simulated) {
        add_columns(layout, BF_COLUMN_SIMULATED, BF_COLUMN_OBSERVED - layout->observed, 2);
    }
    if (layout->observed) {
        add_columns(layout, BF_COLUMN_OBSERVED, BF_COLUMN_VERDICT + layout->simulated, 2);
    }
}

void bf_layout_note_heaps(bf_layout *layout, const bf_table *table)
{
    if (layout->reserves && !layout->arenas) {
        bf_puts(&layout->caption,
                "Overall is the total with metadata and unusable memory counted as lost.\n");
    }
    if (table->omits_families) {
        bf_puts(&layout->caption, "Families whose blocks are not aligned to their size take no "
                                  "base, and are left out.\n");
    }
}

bool bf_layout_init(bf_layout *layout, const bf_table *table, bf_extras extras, bf_error *error)
{
    *layout = (bf_layout){.estimated = extras.estimate,
                          .simulated = extras.simulate,
                          .arenas = table->finds_arenas,
                          .digits = BF_DEFAULT_DIGITS,
                          .sort = BF_UNSORTED};
    survey seen = {.all_named = true};
    /* A sweep replaces a whole field, so it is enough to try each choice once. */
    bool ok = survey_row(layout, &seen, table, 0);
    for (size_t a = 0; a < table->axis_count; a++) {
        for (size_t i = 1; ok && i < table->axes[a].count; i++) {
            ok = survey_row(layout, &seen, table, bf_table_first_row(table, a, i));
        }
    }
    if (ok) {
        add_labels(layout, &seen, table);
        add_figures(layout);
    }
    const bool overall = layout->reserves && !layout->arenas;
    if (overall) {
        add_columns(layout, BF_COLUMN_OVERALL, BF_COLUMN_OVERALL + 1, 1);
    }
    bf_layout_note_heaps(layout, table);
    if (table->ranks_families && layout->arenas) {
        layout->sort = BF_COLUMN_SMALLEST_MEMORY;
    } else if (table->ranks_families && overall) {
        layout->sort = BF_COLUMN_OVERALL;
    } else if (table->ranks_families) {
        layout->sort = extras.simulate   ? BF_COLUMN_SIMULATED + 2 * BF_TOTAL
                       : extras.estimate ? BF_COLUMN_ESTIMATED_TOTAL
                                         : BF_COLUMN_TOTAL;
    }
    bf_row_free(seen.first);
    bf_buffer_clear(&seen.cell);
    return (ok && !layout->caption.failed) || BF_NO_MEMORY(error);
}

bool bf_layout_describe_arenas(bf_layout *layout, uint64_t peak_live, bf_error *error)
{
    bf_printf(&layout->caption,
              "The smallest arena found for the trace, and the share of it wasted at the peak of "
              "%s live.\n",
              bf_grouped(peak_live).text);
    return !layout->caption.failed || BF_NO_MEMORY(error);
}
