/* The rows of one table of free blocks, gathered and then made a snapshot. */
#ifndef BFRAG_READ_KERNEL_BLOCK_ROWS_H
#define BFRAG_READ_KERNEL_BLOCK_ROWS_H

#include "read/kernel/free_lists.h"

typedef struct {
    uint64_t size; /* in bytes, or 0 if the table has only orders. It is first, to sort by */
    uint64_t order;
    uint64_t amount; /* of blocks, or of their bytes */
    uint64_t line;
    size_t zone;
} bf_block_row;

/* A zeroed list is empty. Its owner frees `items`. */
typedef struct {
    bf_block_row *items;
    size_t count;
    size_t capacity;
    bool has_orders;
    bool of_holes; /* a row is one block, so a size may come again, and need be no order */
} bf_block_rows;

/* Whether the amounts are whole multiples of their sizes, more often than chance would have it. */
bool bf_block_rows_look_like_bytes(const bf_block_rows *rows);

/* Sets the sizes of the current snapshot and the counts of its zones, and empties the list. */
bool bf_block_rows_settle(bf_block_rows *rows, bf_lists_reader *reader, bool in_bytes);

#endif
