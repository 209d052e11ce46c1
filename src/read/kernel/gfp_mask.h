/* What a request's gfp mask, which a log calls its mode, allows it. */
#ifndef BFRAG_READ_KERNEL_GFP_MASK_H
#define BFRAG_READ_KERNEL_GFP_MASK_H

#include "model/page_request.h"

/* For a mask with no names beside it: the latest version that could have written it so. */
unsigned bf_gfp_unnamed_kernel(uint64_t mask);

/* Fills in the request's mode, from its `mask` and `flags`. `kernel` may be 0. */
void bf_gfp_decode(bf_page_request *request, unsigned kernel);

#endif
