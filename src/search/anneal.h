/* Simulated annealing over designs. The result depends on the seed, and not on the threads. */
#ifndef BFRAG_SEARCH_ANNEAL_H
#define BFRAG_SEARCH_ANNEAL_H

#include "base/job.h"
#include "search/design.h"

enum {
    BF_ANNEALERS = 16,  /* separate searches; fixed, so that the threads do not change the result */
    BF_SPLIT_BANDS = 10 /* each adds a finalist to simulate, and a choice with fewer splits */
};

typedef struct {
    bf_design design;
    double loss; /* the share of the stated memory that holds no data; 1 if there is no design */
    double splits;
} bf_rated;

typedef struct {
    bf_rated best[BF_ANNEALERS];
    bf_rated best_in_band[BF_SPLIT_BANDS]; /* the best in each band of splits a request */
    uint64_t tried;
    bool interrupted;
} bf_anneal_result;

/* A quick estimate of a design's loss. Rules that play no part are taken out of it. */
void bf_rate(bf_rated *rated, const bf_search_constraints *constraints, uint64_t seed);

/* `effort` is in percent. The first annealers may start from `starts`. */
bool bf_anneal(bf_anneal_result *result, const bf_search_constraints *constraints,
               const bf_rated *starts, size_t start_count, uint64_t effort, const bf_job *job,
               bf_error *error);

#endif
