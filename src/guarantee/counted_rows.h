/* Makes a trace keep to each row of a table of counts, and not only to their sums by block size. */
#ifndef BFRAG_GUARANTEE_COUNTED_ROWS_H
#define BFRAG_GUARANTEE_COUNTED_ROWS_H

#include "guarantee/adversary.h"
#include "guarantee/question.h"

/*
 * The trace must be one that the load allows. Each request may be replaced by another that takes
 * the same block. Nothing changes if there are no counts, or if the peak would then be passed.
 */
bool bf_attack_keep_to_rows(bf_attack *attack, const bf_load *load, const bf_question *question,
                            bf_error *error);

#endif
