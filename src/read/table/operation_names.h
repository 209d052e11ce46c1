/* What the name of an operation in a log says (docs/events.md, "The names of operations"). */
#ifndef BFRAG_READ_TABLE_OPERATION_NAMES_H
#define BFRAG_READ_TABLE_OPERATION_NAMES_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { BF_ROW_ALLOCATE, BF_ROW_FREE, BF_ROW_RESIZE, BF_ROW_UNKNOWN } bf_row_operation;

typedef struct {
    bf_row_operation operation;
    /* A hash of the words beside the verb. pool_alloc and pool_free share one, and malloc has 0. */
    uint64_t qualifier;
    bool may_be_backing; /* as chunk_alloc: memory that the allocator gets, to cut blocks from */
    bool may_be_stage;   /* as free_pending: a part of a call, or a remark on one */
} bf_operation_name;

bf_operation_name bf_operation_name_read(const char *cell);

static inline bf_row_operation bf_row_operation_of(const char *cell)
{
    return bf_operation_name_read(cell).operation;
}

/* Whether it is one of PyTorch's actions that never allocate or free a block. */
bool bf_is_remark(const char *cell);

#endif
