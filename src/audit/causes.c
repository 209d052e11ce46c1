#include "audit/causes.h"

enum {
    MAX_HEADER = 128,  /* two cache lines; real headers are a few words */
    MAX_DOUBLINGS = 12 /* from 1 byte to a page */
};

/* Leaves the heap as it is after the clean events. */
static bool run(size_t *clean, bf_audit_heap *heap, const bf_audit_setup *setup,
                const bf_log_start *start, bf_error *error)
{
    *clean = 0;
    if (!bf_audit_heap_init(heap, setup, error)) {
        return bf_can_skip(error);
    }
    for (; *clean < start->count; ++*clean) {
        bf_finding finding;
        if (!bf_audit_heap_step(&finding, heap, &start->events[*clean], error)) {
            return false;
        }
        if (finding.kind != BF_NO_VIOLATION) {
            break;
        }
    }
    return true;
}

bool bf_audit_count_clean(size_t *clean, const bf_audit_setup *setup, const bf_log_start *start,
                          bf_error *error)
{
    bf_audit_heap heap;
    const bool ok = run(clean, &heap, setup, start, error);
    bf_audit_heap_clear(&heap);
    return ok;
}

typedef struct {
    bf_audit_causes *causes;
    const bf_audit_setup *given;
    const bf_log_start *start;
    bf_error *error;
    bool failed;
} guesser;

static void try_setup(guesser *g, bf_log_cause cause, const bf_audit_setup *setup)
{
    if (g->failed || g->causes->holds[cause]) {
        return;
    }
    size_t clean;
    g->failed = !run(&clean, &g->causes->heaps[cause], setup, g->start, g->error);
    g->causes->holds[cause] = clean == g->start->count;
    if (!g->causes->holds[cause]) {
        bf_audit_heap_clear(&g->causes->heaps[cause]);
    }
}

static void try_headers(guesser *g)
{
    bf_audit_setup setup = *g->given;
    setup.after_header = true;
    for (setup.header = 1; setup.header <= MAX_HEADER; setup.header++) {
        try_setup(g, BF_CAUSE_HEADER, &setup);
    }
}

/* Blocks may be aligned in absolute addresses, or only in their offsets from the base. */
static void try_base(guesser *g, bf_audit_setup setup, uint64_t base)
{
    setup.spec.has_base = true;
    setup.spec.base = base;
    if (base <= BF_MAX_SIZE) {
        try_setup(g, BF_CAUSE_BASE, &setup);
    }
    setup.spec.has_base = false;
    setup.spec.base = 0;
    setup.origin = base;
    if (base <= UINT64_MAX - setup.spec.memory) {
        try_setup(g, BF_CAUSE_BASE, &setup);
    }
}

/* The arena may start at the lowest block, at a round address below it, or end with the highest. */
static void try_bases(guesser *g, const bf_audit_setup *setup)
{
    uint64_t lowest = UINT64_MAX;
    uint64_t end = 0;
    for (size_t i = 0; i < g->start->count; i++) {
        const bf_log_event *event = &g->start->events[i];
        if (event->action == BF_LOG_ALLOCATE && event->address != 0) {
            lowest = bf_min(lowest, event->address);
            end = bf_max(end, event->address + event->words);
        }
    }
    if (end == 0) {
        return;
    }
    lowest -= setup->after_header ? setup->header : 0;
    const uint64_t memory = setup->spec.memory;
    try_base(g, *setup, lowest);
    for (uint64_t unit = 2; unit / 2 < memory; unit *= 2) {
        if ((lowest & unit / 2) != 0) {
            try_base(g, *setup, lowest - lowest % unit);
        }
        try_base(g, *setup, (end + unit - 1) / unit * unit - memory);
    }
}

/* A heap at an address of its own often has a header too. */
static void try_bases_and_headers(guesser *g)
{
    try_bases(g, g->given);
    bf_audit_setup setup = *g->given;
    setup.after_header = true;
    for (setup.header = 4; g->given->header == 0 && setup.header <= MAX_HEADER; setup.header *= 2) {
        try_bases(g, &setup);
    }
    setup.header = g->given->header;
    setup.after_header = !g->given->after_header;
    if (setup.header > 0) {
        try_bases(g, &setup);
    }
}

static void try_min_blocks(guesser *g)
{
    bf_audit_setup setup = *g->given;
    const uint64_t given = setup.spec.min_block;
    if (setup.spec.kind != BF_SPEC_FAMILY || setup.spec.size_count > 0) {
        return;
    }
    for (unsigned shift = 1; shift <= MAX_DOUBLINGS; shift++) {
        if (given % (UINT64_C(1) << shift) == 0) {
            setup.spec.min_block = given >> shift;
            try_setup(g, BF_CAUSE_MIN_BLOCK, &setup);
        }
        if (given <= setup.spec.memory >> shift) {
            setup.spec.min_block = given << shift;
            try_setup(g, BF_CAUSE_MIN_BLOCK, &setup);
        }
    }
}

bool bf_audit_causes_find(bf_audit_causes *causes, const bf_audit_setup *setup,
                          const bf_log_start *start, bf_error *error)
{
    guesser g = {causes, setup, start, error, false};
    try_headers(&g);
    try_min_blocks(&g);
    if (!causes->holds[BF_CAUSE_HEADER]) { /* a base would only mimic the header */
        try_bases_and_headers(&g);
    }
    return !g.failed;
}

bool bf_audit_causes_step(bf_audit_causes *causes, const bf_log_event *event, bf_error *error)
{
    for (size_t i = 0; i < BF_OTHER_READINGS; i++) {
        if (!causes->holds[i]) {
            continue;
        }
        bf_finding finding;
        if (!bf_audit_heap_step(&finding, &causes->heaps[i], event, error)) {
            return false;
        }
        if (finding.kind != BF_NO_VIOLATION) {
            causes->holds[i] = false;
            bf_audit_heap_clear(&causes->heaps[i]);
        }
    }
    return true;
}

void bf_audit_causes_clear(bf_audit_causes *causes)
{
    for (size_t i = 0; i < BF_OTHER_READINGS; i++) {
        bf_audit_heap_clear(&causes->heaps[i]);
    }
}
