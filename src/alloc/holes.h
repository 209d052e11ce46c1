/* The free runs of a memory. Each operation takes logarithmic time. */
#ifndef BFRAG_ALLOC_HOLES_H
#define BFRAG_ALLOC_HOLES_H

#include "alloc/span_tree.h"

#define BF_NOWHERE UINT64_MAX

/* Runs of base * 2^k words that start at a multiple of their length, or up to `shift` before. */
typedef struct {
    uint64_t base;
    uint64_t shift;
} bf_alignment;

/* Two lengths are of one class if, less `offset`, they agree in their top 1 + `bits` bits. */
typedef struct {
    unsigned bits;
    uint64_t offset;
} bf_length_classes;

/* The least length of a class: of this length's own, or of the first that has none shorter. */
uint64_t bf_class_floor(bf_length_classes classes, uint64_t length);
uint64_t bf_class_ceiling(bf_length_classes classes, uint64_t length);

/* It starts zeroed and with no hole. The first five members may be set before it is used. */
typedef struct {
    bool ranked;     /* also keep the holes in order of length */
    bool segregated; /* that order is by class, and within a class the last to change is first */
    bf_length_classes classes;
    const bf_alignment *alignments;
    size_t alignment_count; /* at most BF_MARKS */
    bf_span_tree by_address;
    bf_span_tree by_length;
    uint64_t free_words;
    uint64_t splits; /* of a hole, by taking part of it */
    uint64_t merges;
    uint64_t rankings; /* so far, if segregated: the clock that tells which hole is newest */
    uint32_t found;    /* the node of the hole that was last found, or 0 */
    bool paused;       /* may be set at any time: only `free_words` is then kept true */
    bool failed;       /* for want of memory */
    uint64_t verify_countdown;
} bf_holes;

/* The span must be all taken, or all free. */
void bf_holes_give(bf_holes *holes, bf_span span);
void bf_holes_take(bf_holes *holes, bf_span span);

/* Ends a pause with one hole. The caller then takes from it all that is in use. */
void bf_holes_resume(bf_holes *holes, bf_span all);

/*
 * The lowest or the shortest hole of at least `length`. It starts at BF_NOWHERE if none is. The
 * best of segregated holes is the first of those whose whole class is long enough.
 */
bf_span bf_holes_first(bf_holes *holes, uint64_t length);
bf_span bf_holes_best(bf_holes *holes, uint64_t length);

/* The first hole that starts at or after `address`. */
bf_span bf_holes_from(const bf_holes *holes, uint64_t address);

/* The lowest free run of base * 2^k words under one of the alignments, or BF_NOWHERE. */
uint64_t bf_holes_aligned(bf_holes *holes, size_t alignment, unsigned k);

/* Checks both trees, and that the holes are apart, marked and counted (base/verify.h). */
const char *bf_holes_verify(const bf_holes *holes);

void bf_holes_clear(bf_holes *holes);

#endif
