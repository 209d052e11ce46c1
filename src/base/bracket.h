/*
 * The search for the least memory that passes a test: climb until one passes, and then bisect.
 * It finds a memory that passes next to one that fails. That is the least only if every memory
 * above one that passes also passes; otherwise the steps decide which such pair is found.
 */
#ifndef BFRAG_BASE_BRACKET_H
#define BFRAG_BASE_BRACKET_H

#include "base/error.h"

/* Sets `passes`, which starts as false. It returns false if the test could not be made. */
typedef bool (*bf_memory_test)(bool *passes, void *context, uint64_t words, bf_error *error);

/* A test, and whether it has broken down. Callers look at `broken` once, when they have done. */
typedef struct {
    bf_memory_test test;
    void *context;
    bf_error *error;
    bool strict; /* a memory that is refused (base/skip.h) breaks the probe, and does not just fail
                  */
    bool broken; /* `error` says why, and no memory passes from then on */
} bf_probe;

bool bf_probe_passes(bf_probe *probe, uint64_t words);

/* Memories counted in grains. `low` fails, or is just below the least that may be tried. */
typedef struct {
    uint64_t grain;
    uint64_t low;
    uint64_t high;
} bf_bracket;

/* How a climb steps up. The first step is one part in `parts` of the memory, and a grain. */
typedef struct {
    uint64_t parts;
    /* `parts` is halved at each step, down to this. If it is 0, each step is twice the last. */
    uint64_t fewest_parts;
} bf_stride;

/* Raises the bracket until `high` passes. False if none does up to BF_MAX_SIZE, which is tried. */
bool bf_bracket_climb(bf_bracket *bracket, bf_probe *probe, bf_stride stride);

/* `high` passes. Narrows the bracket to one grain, plus one part in `precision` unless that is 0.
 */
void bf_bracket_bisect(bf_bracket *bracket, bf_probe *probe, uint64_t precision);

/* Climbs, and bisects to one grain. Returns the memory in words, or 0 if none passes. */
uint64_t bf_least_passing(bf_probe *probe, bf_bracket start, bf_stride stride);

#endif
