/* The settings of the allocators that a trace is replayed through (docs/replay.md). */
#ifndef BFRAG_MODEL_ALLOCATOR_CONFIG_H
#define BFRAG_MODEL_ALLOCATOR_CONFIG_H

#include "model/case.h"

enum {
    BF_MAX_SIZE_SETS = 8,   /* each takes two of a span tree's 16 marks */
    BF_DEFAULT_PAGE = 4096, /* as on most machines */
    BF_DEFAULT_POINTER_SIZE = 8,
    BF_DEFAULT_CLASSES = 4 /* for each doubling of size, as in jemalloc */
};

typedef struct {
    bf_scheme_spec spec; /* the buddy system; its memory is the arena, or 0 for an unbounded one */
    bf_free_list free_list;
    bf_split_choice split;
    uint64_t header;
    uint64_t unit;  /* what the allocators with no scheme round a request up to */
    uint64_t shift; /* in units */
    uint64_t size_sets[BF_MAX_SIZE_SETS]; /* each stands for its multiples by 2^k, in units */
    size_t size_set_count;
    const uint64_t *classes; /* ascending, or NULL to make them */
    size_t class_count;
    uint64_t classes_per_doubling;
    uint64_t page;
    uint64_t pointer_size; /* 4 or 8, for the allocators that have a layout */
    uint64_t largest;      /* the largest request, header included, if it is known */
} bf_allocator_config;

#endif
