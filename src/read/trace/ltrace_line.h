/* One line of ltrace's output, taken apart. */
#ifndef BFRAG_READ_TRACE_LTRACE_LINE_H
#define BFRAG_READ_TRACE_LTRACE_LINE_H

#include "read/trace/calls.h"

typedef struct {
    enum {
        BF_LTRACE_TEXT,  /* not ltrace's, or damaged */
        BF_LTRACE_EVENT, /* a signal, an exec or an exit; `name` is the rest of the line */
        BF_LTRACE_WHOLE,
        BF_LTRACE_UNFINISHED,
        BF_LTRACE_RESUMED
    } kind;
    uint64_t thread; /* 0 without -f */
    const char *name;
    size_t length;
    bf_traced_call
        call; /* its function is NULL unless it is the allocator's, even in damaged text */
    uint64_t result;
    bool has_result; /* a number, and not <void> or a string */
} bf_ltrace_line;

/* The line ends at \n or NUL. */
bf_ltrace_line bf_ltrace_parse(const char *text);

#endif
