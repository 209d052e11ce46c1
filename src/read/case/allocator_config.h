/* The flags of a replay. */
#ifndef BFRAG_READ_CASE_ALLOCATOR_CONFIG_H
#define BFRAG_READ_CASE_ALLOCATOR_CONFIG_H

#include "read/case/reader.h"

typedef struct {
    const char *shift;
    const char *size_sets;
    const char *classes;
    const char *page;
} bf_allocator_config_flags;

#endif
