/* Telling a file's format by its content. */
#ifndef BFRAG_READ_RECOGNISE_H
#define BFRAG_READ_RECOGNISE_H

#include "read/foreign.h"
#include "read/format.h"

/* Enough to pass a tool's banner and a program's own output, and few enough to cost nothing. */
enum { BF_LINES_TO_RECOGNISE = 2000 };

/* One or two lines may match a format by accident; three do not. */
enum { BF_CLAIMS_TO_BE_SURE = 3 };

/* A format, and the evidence for it. */
typedef struct {
    const bf_source_format *format;
    uint64_t claims;           /* lines near the start that are plainly its own */
    bool recognised;           /* by more than single lines */
    const bf_foreign *foreign; /* what else the file looks like, or NULL */
} bf_recognition;

/* With no claims, the format is the fallback. */
bf_recognition bf_recognise(const char *preview);

#endif
