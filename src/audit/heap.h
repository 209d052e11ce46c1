/* One reading of a log: the live blocks under a scheme, and what each event does wrong. */
#ifndef BFRAG_AUDIT_AUDIT_HEAP_H
#define BFRAG_AUDIT_AUDIT_HEAP_H

#include "alloc/span_tree.h"
#include "audit/legal.h"
#include "base/hash.h"
#include "model/log_event.h"

typedef enum {
    BF_OVERLAP,
    BF_OUTSIDE,
    BF_ILLEGAL_BLOCK,
    BF_BAD_FREE,
    BF_NEEDLESS_FAILURE,
    BF_NO_VIOLATION
} bf_violation_kind;
enum { BF_VIOLATION_KINDS = BF_NO_VIOLATION };
extern const char *const bf_violation_names[];

/* What the log is taken to describe. */
typedef struct {
    bf_scheme_spec spec;
    const bf_requests *requests; /* to fit the scheme to; if NULL, `largest` serves */
    uint64_t largest;
    uint64_t origin; /* is taken from every address, for a heap that aligns offsets from there */
    uint64_t header;
    bool after_header; /* a logged address is the pointer, not the start of its block */
} bf_audit_setup;

/* A live block, and the gap after it. Extents count from the start of the arena. */
typedef struct {
    bf_extent extent;
    uint64_t held_end; /* a realloc that shrinks in place may keep its old block, up to here */
    uint64_t words;
    uint64_t line;
    uint64_t changed;     /* when the gap last did */
    uint64_t freed_sizes; /* the set of those that may have been freed into it, modulo 64 */
    uint32_t newer;       /* gaps are listed in the order that they changed */
    uint32_t older;
} bf_live_block;

/* What one event came to. */
typedef struct {
    bf_violation_kind kind;
    uint32_t size;   /* of the block wanted, or BF_NONE if there is none so large */
    uint32_t node;   /* the block that was added or removed, or 0 */
    bool failed;     /* a request that some block could serve was refused */
    bool unmerged;   /* and blocks that cannot serve it have been freed where its block lies */
    bf_extent own;   /* the event's block, if it is in the arena; for a failure, the free one */
    bf_extent other; /* the live block that it runs into, if `other_line` is not 0 */
    uint64_t other_line;
} bf_finding;

typedef struct {
    bf_audit_setup setup;
    bf_scheme scheme;
    bf_legal_blocks legal;
    uint64_t base;         /* the address of the first root, where the arena starts */
    bf_span_tree tree;     /* a block's key is its start plus 1; an empty one has the key 0 */
    bf_live_block *blocks; /* by node; blocks[0] heads the list of gaps */
    size_t capacity;
    uint64_t clock;
    uint64_t *searched; /* for each size, twice: no gap unchanged since then can serve it */
    bf_hash strays;     /* address -> how many live blocks there were too wrong to be placed */
    bf_extent last_freed;
    uint64_t unplaced;
    uint64_t block_words;
    uint64_t data_words;
    uint64_t tested[BF_VIOLATION_KINDS]; /* the events that could have shown each */
    uint64_t excused; /* failures beside a free legal block that merging may be unable to make */
} bf_audit_heap;

/* It must not be moved. Clear it even if this fails. */
bool bf_audit_heap_init(bf_audit_heap *heap, const bf_audit_setup *setup, bf_error *error);
void bf_audit_heap_clear(bf_audit_heap *heap);

bool bf_audit_heap_step(bf_finding *finding, bf_audit_heap *heap, const bf_log_event *event,
                        bf_error *error);

/* Whether some live block has a word in the extent. */
bool bf_audit_heap_is_busy(const bf_audit_heap *heap, bf_extent extent);

#endif
