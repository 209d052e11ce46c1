/* From a case and its limits to the worst case: a proven arena, and one that fails. */
#ifndef BFRAG_GUARANTEE_GUARANTEE_H
#define BFRAG_GUARANTEE_GUARANTEE_H

#include "guarantee/adversary.h"
#include "guarantee/proof.h"
#include "replay/stored_trace.h"

/* In the proof's units: five seconds on one core, which only a wide range of sizes needs. */
enum { BF_PROOF_WORK = 1000000000 };

typedef enum { BF_PEAK_OF_REQUESTS, BF_PEAK_OF_BLOCKS } bf_peak_of;
extern const char *const bf_peak_of_names[];

/* A number is 0 if it is not given. With no limit at all, the largest safe peak is found. */
typedef struct {
    uint64_t peak;
    bf_peak_of peak_of;
    uint64_t each;                /* the most live blocks of each requested block size */
    bool counted;                 /* each weight of the requests is the most that are live */
    const bf_stored_trace *trace; /* gives the peak, unless that is given; may be NULL */
    uint64_t memory;              /* the arena to judge */
    uint64_t work;                /* of the proof, shared among the top blocks tried */
    bool attack;        /* look for a failing arena, unless `memory` has a clear verdict */
    bool wants_witness; /* look even if that is proven safe */
    uint64_t effort;    /* the adversary's */
} bf_guarantee_options;

typedef enum {
    BF_GATE_NONE,
    BF_GATE_SAFE,
    BF_GATE_UNPROVEN,
    BF_GATE_TRACE_FAILS, /* the adversary's trace failed in that very memory */
    BF_GATE_OUTGROWN,    /* the given trace, which breaks the limits, fails in it */
    BF_GATE_TOO_SMALL    /* blocks that may be live together are larger than the memory */
} bf_gate;

/* The most that a trace has live. */
typedef struct {
    uint64_t peak;
    uint64_t count; /* of blocks of one size */
    uint64_t size;  /* that size */
} bf_trace_limits;

/* Sizes are in words. */
typedef struct {
    uint64_t min_block;
    uint64_t max_block;
    uint64_t safe;  /* 0 only if the largest safe peak is sought, and there is none */
    uint64_t fails; /* where the attack's trace fails, or 0; the given memory if it fails there */
    uint64_t peak;  /* as given, measured or found; 0 if there is none */
    uint64_t basis; /* of ratios: the peak, or else the words in all the counted blocks */
    bool binary;    /* so a larger max_block, or none, is as good */
    bool chose_top;
    bool multiples_hold; /* every larger multiple of max_block is safe too */
    bool tight;          /* `fails` has one top block fewer than `safe` */
    bool found_peak;
    bool attacked;
    bf_gate gate;
    uint64_t memory_top; /* the largest block of the given memory, or 0 */
    size_t cuts;         /* the ways in which a replay may cut that memory, if it was judged */
    bf_error obstacle;   /* why the proof could not take it, if this has a message */
    uint64_t other_top;  /* a max_block under which it is safe, or has a larger peak; or 0 */
    uint64_t other_peak;
    uint64_t trace_needs; /* the smallest arena found for the trace itself, or 0 */
    bf_trace_limits own;  /* the trace's, or zeros */
    bf_proof proof;
    bf_attack attack;
    bf_pool pool; /* owns the proof's steps */
} bf_guarantee;

/* The case need not be built, and its memory is ignored. Clear the result even if this fails. */
bool bf_guarantee_init(bf_guarantee *result, const bf_case *subject,
                       const bf_guarantee_options *options, const bf_job *job, bf_error *error);
void bf_guarantee_clear(bf_guarantee *result);

static inline bool bf_guarantee_has_limit(const bf_guarantee_options *options)
{
    return options->peak > 0 || options->each > 0 || options->counted || options->trace != NULL;
}

/* Whether the trace has more live than a given limit allows. */
static inline bool bf_passes_limit(uint64_t own, uint64_t limit)
{
    return limit > 0 && own > limit;
}

/* Whether a peak is given, measured or sought. */
static inline bool bf_guarantee_has_peak(const bf_guarantee_options *options)
{
    return options->peak > 0 || options->trace != NULL || !bf_guarantee_has_limit(options);
}

#endif
