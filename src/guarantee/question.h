/* What a guarantee is asked: the allocator, and the limits with a trace's own peak filled in. */
#ifndef BFRAG_GUARANTEE_QUESTION_H
#define BFRAG_GUARANTEE_QUESTION_H

#include "guarantee/guarantee.h"

typedef struct {
    const bf_case *subject;
    const bf_guarantee_options *options;
    bool binary;         /* every block of the scheme, however large, splits into two halves */
    uint64_t peak;       /* or BF_UNLIMITED */
    bf_trace_limits own; /* the trace's, once it is measured */
} bf_question;

/* Fails for an allocator that no proof covers. A trace's peak is not yet measured. */
bool bf_question_init(bf_question *question, const bf_case *subject,
                      const bf_guarantee_options *options, bf_error *error);

/* Measures any trace, and takes its peak unless one is given. The scheme serves every request. */
bool bf_question_measure(bf_question *question, const bf_scheme *scheme, bf_error *error);

/* What a live request adds to the peak. */
uint64_t bf_question_cost(const bf_question *question, const bf_scheme *scheme, uint64_t request);

/* The case's scheme, base and metadata, in this memory and under this `max_block`. */
static inline bf_scheme_spec bf_question_spec(const bf_question *question, uint64_t memory,
                                              uint64_t max_block)
{
    bf_scheme_spec spec = question->subject->spec;
    spec.memory = memory;
    spec.root_count = 0;
    spec.max_block = max_block;
    return spec;
}

/* The memory to judge, as a replay under the same flags has it. */
static inline bf_scheme_spec bf_question_given(const bf_question *question)
{
    return bf_question_spec(question, question->options->memory, question->subject->spec.max_block);
}

#endif
