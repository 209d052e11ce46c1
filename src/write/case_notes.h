/* What a reader must know before trusting a case's figures. Every format shows these. */
#ifndef BFRAG_WRITE_CASE_NOTES_H
#define BFRAG_WRITE_CASE_NOTES_H

#include "estimate/estimate.h"

/*
 * Appends, on one line with no ending, why the bounds may not describe the memory; or nothing.
 * Here and below, `bounds` and `estimate` are each NULL for an output that does not show them.
 */
void bf_case_warning(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                     const bf_estimate *estimate);

/* Appends a line for each note on the requests, for a misaligned base, and for any warning. */
void bf_case_notes(bf_buffer *out, const bf_case *subject, const bf_bounds *bounds,
                   const bf_estimate *estimate);

#endif
