/* Where the roots of a scheme lie, and what its metadata takes (docs/cases.md). */
#ifndef BFRAG_MODEL_ROOTS_H
#define BFRAG_MODEL_ROOTS_H

#include "model/rule_list.h"

/* `count` roots of one size, end to end. */
typedef struct {
    uint64_t address; /* absolute: it includes the base */
    uint32_t size;    /* an index into the sizes */
    uint64_t count;
} bf_root_run;

/* The words that `bits` for each `smallest` of `words` take, at 8 bits a word; at most 2^63. */
uint64_t bf_metadata_words(uint64_t words, uint64_t smallest, uint64_t bits);

/* The most words of `memory` that leave room for their own metadata. */
uint64_t bf_room_beside_metadata(uint64_t memory, uint64_t smallest, uint64_t bits);

/* Fails unless each size divides the next, and an aligned block splits into aligned parts. */
bool bf_check_alignment(const bf_rule_list *list, const uint64_t *sizes, uint32_t size_count,
                        bf_error *error);

/*
 * The largest aligned blocks of a range, for ascending sizes of which each divides the next.
 * `runs` needs room for two for each size. Returns how many there are.
 */
uint32_t bf_aligned_runs(bf_root_run *runs, const uint64_t *sizes, uint32_t size_count,
                         uint64_t base, uint64_t words);

#endif
