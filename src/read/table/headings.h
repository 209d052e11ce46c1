/* What the heading of a column says that it holds. Names are those of bf_heading_name. */
#ifndef BFRAG_READ_TABLE_HEADINGS_H
#define BFRAG_READ_TABLE_HEADINGS_H

#include <stdbool.h>
#include <stdint.h>

/* Each rank is 0 if the heading does not name that, and otherwise higher the more plainly it does.
 */
enum {
    BF_SIZE_CLASS = 1, /* size class: may number the classes */
    BF_SOME_BYTES,     /* payload bytes */
    BF_BARE_BYTES,     /* bytes: beside a size, this is a total */
    BF_SOME_SIZE,      /* object size */
    BF_BARE_LENGTH,
    BF_REQUEST_SIZE,
    BF_BARE_SIZE
};
int bf_rank_as_size(const char *name);

enum { BF_SOME_COUNT = 1, BF_BARE_NUMBER /* n: may number the rows */, BF_BARE_COUNT };
int bf_rank_as_weight(const char *name);

/* The two ends of a bin. */
int bf_rank_as_low(const char *name);
int bf_rank_as_high(const char *name);

/* Whether it is known to be neither a size nor a weight: an index, an order, a time. */
bool bf_names_other_quantity(const char *name);

/* Whether it is known to be no count of requests: the same, or bytes, or a running total. */
bool bf_names_no_weight(const char *name);

/* Whether it may number classes, and not give their sizes. */
bool bf_names_class(const char *name);

/* Whether it shows its row to be the header of a histogram. */
bool bf_is_histogram_heading(const char *name);

/* Whether a heading as it was typed can only mean the size of one block, as "Object size" does. */
bool bf_names_block_size(const char *heading);

/* The bytes in the unit of a heading as it was typed, such as "size (KB)". */
uint64_t bf_heading_unit(const char *heading);

/* Whether such a heading gives a unit whose bytes are not known, as "size (pages)" does. */
bool bf_has_other_unit(const char *heading);

/* Whether it gives bytes, words, KB, MB or GB. */
bool bf_has_known_unit(const char *heading);

/* Whether it says that its numbers are hexadecimal. */
bool bf_names_hex(const char *heading);

/* The blocks that 1 stands for under "count (thousands)". 0 if not known, as under "count (K)". */
uint64_t bf_heading_multiple(const char *heading);

/* Whether it gives any unit of memory, or a share, and so heads no count of blocks. */
bool bf_has_any_unit(const char *heading);

#endif
