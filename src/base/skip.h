/* Telling a candidate that does not apply from a failure that must be reported. */
#ifndef BFRAG_BASE_SKIP_H
#define BFRAG_BASE_SKIP_H

#include "base/error.h"

/*
 * A search makes up candidates of its own: memories, top blocks, schemes. One that is refused, as
 * when no block fits in it, is passed over. Any other failure, such as running out of memory, must
 * end the search, since passing over it would change the answer.
 */
static inline bool bf_can_skip(const bf_error *error)
{
    return error->status == BFRAG_BAD_INPUT;
}

#endif
