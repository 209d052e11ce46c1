/* From a case's file, a trace or a file of counts to the question that a guarantee answers. */
#ifndef BFRAG_GUARANTEE_SETUP_H
#define BFRAG_GUARANTEE_SETUP_H

#include "guarantee/guarantee.h"
#include "read/case/reader.h"

/* It starts zeroed but for its options, and must not be moved. */
typedef struct {
    bf_guarantee_options options;
    bf_case subject;
    bool has_scheme; /* otherwise the families are to be ranked */
    bf_stored_trace trace;
    bf_buffer notes; /* a line each */
} bf_guarantee_setup;

/* Either path may be NULL. A trace becomes the options' own. Clear the setup even if this fails. */
bool bf_guarantee_setup_load(bf_guarantee_setup *setup, const char *case_path,
                             const char *counts_path, const bf_flags *flags, bf_error *error);
void bf_guarantee_setup_clear(bf_guarantee_setup *setup);

#endif
