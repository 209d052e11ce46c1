/* Linux's /proc/kpageflags, streamed: 8 little-endian bytes of flags for each pfn from 0. */
#ifndef BFRAG_READ_KERNEL_PAGE_STREAM_H
#define BFRAG_READ_KERNEL_PAGE_STREAM_H

#include "base/error.h"
#include "model/page_class.h"

/* Returns false, with the error set, to stop the reading. */
typedef bool bf_page_visitor(void *context, bf_page_run run, bf_error *error);

/*
 * Visits every page once, in order of pfn, in runs that are as long as they can be. The tail of a
 * compound page has the class of its head. The file may be compressed, and "-" is standard input.
 * Errors name the file. It may be refused after some runs have been visited, or after all of them
 * if it proves to come from a kernel before 4.6.
 */
bool bf_page_stream_read(const char *path, bf_page_visitor *visit, void *context, bf_error *error);

#endif
