/* A table of events (docs/events.md): which column is which, and what one row says. */
#ifndef BFRAG_READ_TRACE_EVENT_ROW_H
#define BFRAG_READ_TRACE_EVENT_ROW_H

#include "read/format.h"
#include "read/table/headings.h"
#include "read/table/operation_names.h"
#include "read/table/sheet.h"

enum { BF_SAMPLED_EVENTS = 2000 }; /* the first rows show what each column holds */

/* The columns that name a block. They are all one, unless realloc has two. */
typedef struct {
    size_t allocated;
    size_t freed;
    size_t before; /* a realloc */
    size_t after;
} bf_block_columns;

/* A column that the table lacks is BF_NO_COLUMN. */
typedef struct {
    bf_sheet sheet;
    size_t operation; /* if this is lacking, a negative size frees */
    size_t size;      /* if this is lacking, the table is one of events but cannot be read */
    size_t new_size;
    size_t old_size;
    size_t elements; /* calloc's other factor */
    size_t status;
    size_t process;
    size_t mobility;
    bf_block_columns address;
    bf_block_columns key; /* what pairs a free with its allocation: the address, or an id */
    bool bare_hex;        /* addresses are hexadecimal without 0x */
    bool padded;          /* addresses have leading zeros, and nothing shows their base */
    bool has_plain_alloc; /* so segment_alloc is PyTorch's, and no request */
    bool defers_frees;    /* a block outlives its free_requested, as in PyTorch */
    uint64_t unit;
    uint64_t new_unit;
    uint64_t old_unit;
    uint64_t address_unit;
    size_t odd_address; /* a column of addresses whose unit is not known, or is not the others' */
} bf_event_layout;

typedef struct {
    bf_row_operation operation;
    bf_operation_name name;
    uint64_t line;
    bool failed;
    bool has_id; /* of the block that is allocated or freed */
    uint64_t id;
    bool has_old_id; /* of the block that a realloc is given */
    uint64_t old_id;
    bool has_address;
    uint64_t address;
    uint64_t size;     /* read for a free only if it is signed, or the table names no blocks */
    uint64_t old_size; /* read for a realloc only if the table names no blocks */
    bool rounded;      /* the size was a fraction, such as 2.6K */
} bf_event_row;

/* Whether the file's start shows a table of events. Close the sheet in either case. */
bool bf_event_layout_find(bf_event_layout *layout, const char *preview);

/* What the row's operation is called, or else what the sign of its size says. */
bf_operation_name bf_row_name(const bf_event_layout *layout, const bf_cells *row);

uint64_t bf_hash_of_name(const char *name);

/* Whether the cell names no block: it is empty, NULL, -1 or the like. */
bool bf_row_is_null(const char *cell);

/* Reads the sheet's current row. Errors do not name the place. */
bool bf_event_row_read(bf_event_row *event, bf_event_layout *layout, uint64_t line,
                       bf_error *error);

#endif
