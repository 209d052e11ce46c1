/* The one step that tells what a file is, for every command. */
#ifndef BFRAG_READ_RECOGNISE_H
#define BFRAG_READ_RECOGNISE_H

#include "read/foreign.h"
#include "read/format.h"

/* Enough to pass a tool's banner and a program's own output, and few enough to cost nothing. */
enum { BF_LINES_TO_RECOGNISE = 2000 };

/* One or two lines may match a format by accident; three do not. */
enum { BF_CLAIMS_TO_BE_SURE = 3 };

typedef enum {
    BF_FILE_UNSEEN,    /* a pipe, which a look would use up, or a file that does not open as text */
    BF_FILE_NO_MEMORY, /* memory ran out before the kind was known */
    BF_FILE_JSON,
    BF_FILE_HISTOGRAM, /* also any text that shows no other kind; its reader has the last word */
    BF_FILE_TRACE,
    BF_FILE_SNAPSHOT, /* free lists in text */
    BF_FILE_PAGE_FLAGS,
    BF_FILE_FOREIGN /* known, and of no use here; the reader of requests says what it is */
} bf_file_kind;

/*
 * `input_format` may be NULL. A format of snapshots decides the kind, even of a pipe. One of
 * requests decides it for any text but JSON, since a case passes it on to the file that it names.
 * A table of size and count is a histogram, although `snapshot` can read it too.
 */
bf_file_kind bf_recognise_file(const char *path, const char *input_format);

/* A kind, the reader that suits each use of the file, and the evidence. */
typedef struct {
    const bf_source_format *format; /* to read it as requests; with no claims, the fallback */
    uint64_t claims;                /* lines near the start that are plainly of that format */
    bool recognised;                /* by more than single lines */
    const bf_foreign *foreign;      /* what else the file looks like, or NULL */
    const char *lists_format;       /* to read it as free lists */
    bf_file_kind kind;
} bf_recognition;

/* The same step, for a reader that has opened the file and taken no line. It sees the preview. */
bf_recognition bf_recognise_input(const bf_input *input);

/* As bf_recognise_file, for a pipe that has been opened. Only its preview is looked at. */
bf_file_kind bf_recognise_opened(const bf_input *input, const char *input_format);

/* The part of it that needs no text, and leaves a pipe unread. Any text is BF_FILE_UNSEEN. */
bf_file_kind bf_recognise_binary(const char *path, const char *input_format);

#endif
