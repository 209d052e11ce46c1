/* The parts of a table's layout that depend on how its cells read as text. */
#ifndef BFRAG_WRITE_LAYOUT_H
#define BFRAG_WRITE_LAYOUT_H

#include "table/layout.h"
#include "write/row.h"

/* The default columns: the labels that tell the rows apart, then the figures. */
bool bf_layout_init(bf_layout *layout, const bf_table *table, bf_extras extras, bf_error *error);

/* Says in the caption of a table of arenas what its figures are. */
bool bf_layout_describe_arenas(bf_layout *layout, uint64_t peak_live, bf_error *error);

/* A cell as a person reads it, before any escaping. `sign` is "%" or "". */
void bf_put_cell(bf_buffer *out, const bf_layout *layout, const bf_row *row, int column,
                 const char *sign);

/* Adds to the caption what `overall` is, and which families a base rules out, where they apply. */
void bf_layout_note_heaps(bf_layout *layout, const bf_table *table);

#endif
