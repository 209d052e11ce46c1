/* A line of a tool's report, without what a terminal or a web page has added to it. */
#ifndef BFRAG_READ_PLAIN_TEXT_H
#define BFRAG_READ_PLAIN_TEXT_H

#include <stddef.h>

enum { BF_PLAIN_BYTES = 1024 }; /* jemalloc's rows, the longest, have about 450 */

/*
 * Copies as much of the line as fits, and returns `plain`. Colour codes and trailing blanks are
 * dropped, and a no-break space becomes a space.
 */
const char *bf_plain_line(char plain[BF_PLAIN_BYTES], const char *line);

/* The same, but with its trailing blanks. `plain` has room for `bytes`, and may be the line. */
void bf_plain_copy(char *plain, size_t bytes, const char *line);

#endif
