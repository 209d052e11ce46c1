/* One interface to every allocator that a trace can be replayed through. */
#ifndef BFRAG_ALLOC_ALLOCATOR_H
#define BFRAG_ALLOC_ALLOCATOR_H

#include "alloc/buddy/buddy.h"
#include "alloc/holes.h"
#include "model/allocator_config.h"

typedef struct {
    uint64_t address; /* BF_NOWHERE after a failure */
    uint64_t words;   /* handed out; after a failure, the run that it would have needed */
    uint32_t handle;
} bf_placement;

/* The sizes that an allocator fixes for itself, for one size of pointer. */
typedef struct {
    uint64_t header;
    uint64_t grain;
    uint64_t smallest;     /* block, with its header */
    uint64_t control;      /* at the start of the arena */
    uint64_t end_mark;     /* at its end */
    uint64_t largest_heap; /* that the original can manage; the model has no such limit */
} bf_heap_layout;

typedef struct bf_allocator bf_allocator;

typedef struct {
    const char *name;
    const char *summary; /* one line, for the help */
    bool monotonic;    /* unless shifted: a trace that fits in some arena fits in any larger one */
    bool shifts;       /* it obeys the config's shift */
    bool uses_scheme;  /* it cuts its memory by the config's scheme, free list and split */
    bool plain_buddy;  /* it is that buddy system and no more, so the scheme's bounds apply */
    bool baseline;     /* overhead is measured against it; only first fit has this */
    bool as_first_fit; /* it is first fit by another name, so one run serves both */
    size_t state_size; /* the bytes at `state`, which start zeroed */
    /* Both are NULL unless it has sizes of its own, in place of the config's unit. */
    bf_heap_layout (*layout)(uint64_t pointer_size);
    uint64_t (*least_block)(const bf_heap_layout *layout, uint64_t words);
    bool (*init)(bf_allocator *allocator, bf_error *error);
    bf_placement (*allocate)(bf_allocator *allocator, uint64_t words);
    void (*release)(bf_allocator *allocator, bf_placement placement);
    bool (*resize)(bf_allocator *allocator, bf_placement *placement, uint64_t words); /* or NULL */
    /* NULL if a block is one span. Gives the span at *handle and moves on; BF_NONE ends them. */
    bf_span (*piece)(const bf_allocator *allocator, uint32_t *handle);
    void (*clear)(bf_allocator *allocator);               /* or NULL */
    const char *(*verify)(const bf_allocator *allocator); /* its own invariants, or NULL */
} bf_allocator_kind;

struct bf_allocator {
    const bf_allocator_kind *kind;
    const bf_allocator_config *config;
    uint64_t memory; /* the usable arena */
    uint64_t origin; /* where it starts; placements, holes and the watermark count from there */
    uint64_t grain;  /* every request is rounded up to a multiple of this, if to nothing more */
    bf_holes holes;  /* the words that are in no block, slab or page */
    uint64_t watermark;
    uint64_t held_words; /* handed out, and not yet released */
    uint64_t verify_countdown;
    const bf_buddy *buddy; /* the buddy system inside, if there is one */
    void *state;
    bf_pool pool;
};

/* Ends with NULL. */
extern const bf_allocator_kind *const bf_allocator_kinds[];
size_t bf_allocator_kind_count(void);

/* The two that other code runs by name. The rest are reached through the list. */
extern const bf_allocator_kind bf_buddy_kind, bf_first_fit_kind;

/* It borrows the config, and must not be moved. Clear it even if this fails. */
bool bf_allocator_init(bf_allocator *allocator, const bf_allocator_kind *kind,
                       const bf_allocator_config *config, bf_error *error);
void bf_allocator_clear(bf_allocator *allocator);
bool bf_allocator_is_sound(const bf_allocator *allocator, bf_error *error);

/* `words` is at least 1. Only a placement that has an address is released. */
bf_placement bf_allocator_allocate(bf_allocator *allocator, uint64_t words);
void bf_allocator_release(bf_allocator *allocator, bf_placement placement);

/* Gives a live block a new size at the same address. If it cannot, nothing changes. */
bool bf_allocator_resize(bf_allocator *allocator, bf_placement *placement, uint64_t words);

/* Checks the holes, the watermark, any buddy system and the kind's own state (base/verify.h). */
const char *bf_allocator_verify(const bf_allocator *allocator);

/* For the kinds: the verifier of one in which every word is either held or in a hole. */
const char *bf_allocator_verify_words(const bf_allocator *allocator);

/* For the kinds: makes the arena one hole of whole grains. */
void bf_allocator_open(bf_allocator *allocator, uint64_t grain);

/* For the kinds: takes the span out of the holes, and raises the watermark. */
void bf_allocator_occupy(bf_allocator *allocator, bf_span span);

/* For the kinds: a block that is one span, or a failure if `address` is BF_NOWHERE. */
bf_placement bf_allocator_place(bf_allocator *allocator, uint64_t address, uint64_t words);
void bf_allocator_vacate(bf_allocator *allocator, bf_placement placement);

#endif
