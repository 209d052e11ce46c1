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
} bf_rig_flags;

/* The rig borrows from the draft, whose scheme and memory may be absent. */
bool bf_read_rig(bf_rig *rig, const bf_draft *draft, const bf_rig_flags *flags, bf_error *error);

#endif
