/* The size classes of least internal fragmentation, by dynamic programming (docs/search-method.md).
 */
#ifndef BFRAG_SEARCH_CLASSES_H
#define BFRAG_SEARCH_CLASSES_H

#include "search/candidate_sizes.h"

enum { BF_MAX_CLASSES = 1024 };

typedef struct {
    uint64_t sizes[BF_MAX_CLASSES];
    size_t count;
    bf_figure internal; /* of these classes */
    bf_figure floor;    /* that no classes beat; the same, unless the candidate sizes are thinned */
} bf_classes;

/* How many candidate sizes there may be, for this many classes. */
size_t bf_candidate_sizes_limit(size_t classes);

/* Clear the classes even if this fails. */
bool bf_classes_init(bf_classes *classes, const bf_candidate_sizes *candidates, size_t max_classes,
                     bf_error *error);
void bf_classes_clear(bf_classes *classes);

#endif
