/* Undoes what terminals, mail and Markdown do to text that was pasted from a kernel. */
#ifndef BFRAG_READ_PASTE_H
#define BFRAG_READ_PASTE_H

#include "read/input.h"

/* Cleans one line where it lies. It never grows, and may now hold line breaks. */
void bf_paste_clean(char *line);

/* A table's labels are the user's own text, so it loses only colours, no-break spaces and quoting.
 * Only a log has its wrapped lines joined, since only its totals can prove that right. */
typedef enum { BF_PASTED_TABLE, BF_PASTED_ROWS, BF_PASTED_LOG } bf_paste_kind;

/* Set the first five members, and zero the rest. */
typedef struct {
    bf_input *input;
    bf_paste_kind kind;
    bf_place *place; /* follows the lines, as they are given */
    bool (*take)(void *context, char *line);
    void *context;

    bool quoted_printable;
    bf_buffer encoded; /* up to a soft line break */
    uint64_t encoded_line;
    bf_buffer held; /* a clean line that may yet go on */
    uint64_t held_line;
    size_t widest;      /* of the lines so far that have a figure such as min:4 */
    size_t last_length; /* of the last piece of that */
} bf_paste;

/* Gives each clean line to `take`, which may change it. Stops at the first failure. */
bool bf_paste_read(bf_paste *paste, bf_error *error);

#endif
