/* The families by their safe arenas, each beside its average waste. */
#ifndef BFRAG_GUARANTEE_RANKING_H
#define BFRAG_GUARANTEE_RANKING_H

#include "guarantee/guarantee.h"

typedef struct {
    bf_family family;
    bf_guarantee worst;
    /* The bounds on total fragmentation under the same max_block, or NaN. */
    double total_lower;
    double total_improved_upper;
} bf_ranked_family;

typedef struct {
    bf_ranked_family rows[BF_FAMILY_COUNT]; /* the least safe arena first */
    size_t count;
    bf_buffer notes; /* a line for each family that is left out */
} bf_ranking;

/* Of the case's scheme it takes only min_block and max_block. Clear it even if this fails. */
bool bf_ranking_init(bf_ranking *ranking, const bf_case *subject,
                     const bf_guarantee_options *options, const bf_job *job, bf_error *error);
void bf_ranking_clear(bf_ranking *ranking);

#endif
