/* The flags of a replay. */
#ifndef BFRAG_READ_CASE_ALLOCATOR_CONFIG_H
#define BFRAG_READ_CASE_ALLOCATOR_CONFIG_H

#include "model/allocator_config.h"
#include "read/case/reader.h"

typedef struct {
    const char *shift;
    const char *size_sets;
    const char *classes;
    const char *page;
} bf_allocator_config_flags;

/* The config borrows from the partial case, whose scheme and memory may be absent. */
bool bf_read_allocator_config(bf_allocator_config *config, const bf_partial_case *partial,
                              const bf_allocator_config_flags *flags, bf_error *error);

#endif
