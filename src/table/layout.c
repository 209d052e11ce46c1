#include "table/layout.h"

#include <string.h>

const char *const bf_format_names[] = {"text", "json", "csv", "markdown", "latex", NULL};

void bf_layout_clear(bf_layout *layout)
{
    bf_buffer_clear(&layout->caption);
}

static bool is_of_arenas(int column)
{
    return column >= BF_COLUMN_MAX_BLOCK && column <= BF_COLUMN_WASTE;
}

bool bf_layout_computes(const bf_layout *layout, int column)
{
    if (is_of_arenas(column)) {
        return layout->arenas;
    }
    if (layout->arenas) {
        return (column < BF_LABEL_COLUMNS && column != BF_COLUMN_MEMORY) ||
               column == BF_COLUMN_ERROR;
    }
    if (column >= BF_COLUMN_ESTIMATED_EXTERNAL && column < BF_COLUMN_SIMULATED) {
        return layout->estimated;
    }
    return layout->simulated || column < BF_COLUMN_SIMULATED ||
           (column >= BF_COLUMN_OBSERVED && column != BF_COLUMN_VERDICT);
}

static bool check_computed(const bf_layout *layout, bf_column_index column, bf_error *error)
{
    const char *key = bf_columns[column].key;
    if (bf_layout_computes(layout, (int)column)) {
        return true;
    }
    if (layout->arenas) {
        return BF_REJECT(error,
                         "%s needs a memory; add `memory`, or name a column such as "
                         "smallest_memory or predicted_memory",
                         key);
    }
    if (is_of_arenas((int)column)) {
        return BF_REJECT(error, "%s is computed only for a trace with no memory given", key);
    }
    return BF_REJECT(error, "%s is not computed; add %s", key,
                     column < BF_COLUMN_SIMULATED ? "`estimate`" : "`simulate`");
}

bool bf_layout_choose_columns(bf_layout *layout, const char *list, bf_error *error)
{
    layout->chosen = true;
    layout->column_count = 0;
    do {
        const size_t length = strcspn(list, ",");
        bf_column_index column;
        if (!bf_column_named(&column, list, length, error)) {
            return false;
        }
        if (!check_computed(layout, column, error)) {
            return false;
        }
        if (layout->column_count == BF_COLUMN_COUNT) {
            return BF_REJECT(error, "there are too many columns; name each once");
        }
        if (column < BF_COLUMN_ERROR) {
            layout->columns[layout->column_count++] = (int)column;
        }
        layout->warns |= column == BF_COLUMN_WARNING;
        list += length;
    } while (*list++ != '\0');
    return layout->column_count > 0 || BF_REJECT(error, "name a column besides error");
}

bool bf_layout_choose_order(bf_layout *layout, const char *key, bf_error *error)
{
    layout->descending = *key == '-';
    key += layout->descending;
    bf_column_index column;
    if (!bf_column_named(&column, key, strlen(key), error)) {
        return false;
    }
    layout->sort = (int)column;
    return check_computed(layout, column, error);
}
