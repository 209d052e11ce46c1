/*
 * Warnings that a figure may mislead. Each opens with the headline of its kind, and goes on with
 * the details of its case. A table has one footnote for each kind.
 */
#ifndef BFRAG_WRITE_WARNING_H
#define BFRAG_WRITE_WARNING_H

#include "base/buffer.h"

typedef enum {
    BF_WARNING_LEFTOVER_ROOT,
    BF_WARNING_FEW_ROOTS,
    BF_WARNING_ESTIMATE_OUTSIDE,
    BF_WARNING_LOW_PREDICTION,
    BF_WARNING_OTHER /* in a shard that another release wrote */
} bf_warning_kind;

const char *bf_warning_headline(bf_warning_kind kind);

/* Appends the headline. The caller appends the details. */
void bf_warning_begin(bf_buffer *out, bf_warning_kind kind);

/* A shard keeps only a warning's text, so the headlines are part of its format. */
bf_warning_kind bf_warning_kind_of(const char *warning);

#endif
