/*
 * Cut the memory into aligned slots of size t. A request for t takes the lowest slot that is wholly
 * free, so each slot below it holds part of a live block. The limits pay for only so many occupied
 * slots, which gives an address that no block of t ever passes: its reach. Smaller blocks occupy a
 * slot most cheaply, but only below their own reach, so the sizes are settled from the smallest up.
 */
#include "guarantee/lowest.h"

#include <inttypes.h>
#include <stdio.h>

#include "base/verify.h"

enum { MAX_LEVELS = 63 }; /* the sizes double, from at least 1 to at most 2^62 */

/* Past every memory. A base and so many words still fit in 64 bits. */
#define TOO_FAR (BF_MAX_SIZE + 1)

/* The slots that the live blocks of one size can occupy. */
typedef struct {
    bf_uint128 price; /* of a slot, times the slots in a top block, which makes it whole */
    uint64_t most;    /* that the count allows */
    uint64_t within;  /* they lie among so many first slots */
    uint64_t taken;
    bool settled;
} supply;

typedef struct {
    const bf_load *load;
    uint64_t origin;            /* where the first root starts */
    uint64_t reach[MAX_LEVELS]; /* in words from there; 0 for a size that never occurs */
} survey;

static bool can_occur(const bf_load *load, uint32_t size)
{
    return load->sizes[size].requested && load->sizes[size].cost <= load->peak;
}

/* The words from the origin to the first slot of that size. */
static uint64_t lead_of(const survey *own, uint64_t words)
{
    return (words - own->origin % words) % words;
}

/* `limit` is more slots than any memory has. */
static supply supply_of(const survey *own, uint32_t size, uint32_t wanted, uint64_t limit)
{
    const bf_scheme *scheme = own->load->scheme;
    const bf_size_load *load = &own->load->sizes[size];
    const uint64_t slot = scheme->sizes[wanted];
    const uint64_t span = bf_max(scheme->sizes[size], slot);
    const bf_uint128 slots = (bf_uint128)(load->count - (size == wanted)) * (span / slot);
    supply made = {.price = (bf_uint128)load->cost * (bf_scheme_largest(scheme) / span),
                   .most = slots < limit ? (uint64_t)slots : limit,
                   .within = limit};
    if (size < wanted) {
        const uint64_t past_lead = own->reach[size] - bf_min(own->reach[size], lead_of(own, slot));
        made.within = bf_min(limit, (past_lead + slot - 1) / slot);
    }
    return made;
}

/* How many more slots it can take, if for every n at most n must lie among the first n. */
static uint64_t room_for(const supply *next, const supply *all, size_t count, uint64_t limit)
{
    uint64_t room = next->most;
    for (size_t i = 0; i <= count; i++) {
        const uint64_t first = i < count ? all[i].within : limit;
        uint64_t taken = 0;
        for (size_t j = 0; j < count; j++) {
            taken += all[j].within <= first ? all[j].taken : 0;
        }
        BF_ASSERT(taken <= first);
        room = first >= next->within ? bf_min(room, first - taken) : room;
    }
    return room;
}

static supply *cheapest_left(supply *all, size_t count)
{
    supply *cheapest = NULL;
    for (supply *own = all; own < all + count; own++) {
        if (!own->settled && (cheapest == NULL || own->price < cheapest->price)) {
            cheapest = own;
        }
    }
    return cheapest;
}

/*
 * The most slots that can be occupied just before a request. This is the scheduling of unit jobs
 * with deadlines, in which taking the cheapest that still fits is best for every number of jobs.
 */
static uint64_t most_occupied(const survey *own, uint32_t wanted, uint64_t limit)
{
    const bf_load *load = own->load;
    supply all[MAX_LEVELS];
    size_t count = 0;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        if (can_occur(load, s)) {
            all[count++] = supply_of(own, s, wanted, limit);
        }
    }
    bf_uint128 budget = (bf_uint128)(load->peak - load->sizes[wanted].cost) *
                        (bf_scheme_largest(load->scheme) / load->scheme->sizes[wanted]);
    uint64_t occupied = 0;
    for (supply *next; (next = cheapest_left(all, count)) != NULL; next->settled = true) {
        next->taken = room_for(next, all, count, limit);
        if (load->peak != BF_UNLIMITED) {
            const bf_uint128 affordable = budget / next->price;
            next->taken = affordable < next->taken ? (uint64_t)affordable : next->taken;
            budget -= next->taken * next->price;
        }
        occupied += next->taken;
    }
    return occupied;
}

static uint64_t find_reach(const survey *own, uint32_t wanted)
{
    const uint64_t slot = own->load->scheme->sizes[wanted];
    const uint64_t limit = BF_MAX_SIZE / slot;
    const uint64_t occupied = most_occupied(own, wanted, limit);
    return occupied == limit ? TOO_FAR
                             : bf_min(lead_of(own, slot) + (occupied + 1) * slot, TOO_FAR);
}

bool bf_prove_lowest(bf_proof *proof, const bf_load *load, bf_pool *pool, bf_error *error)
{
    const bf_scheme *scheme = load->scheme;
    BF_ASSERT(scheme->size_count <= MAX_LEVELS && scheme->rule_count + 1 == scheme->size_count);
    bf_proof_step *steps = BF_POOL_NEW(pool, bf_proof_step, scheme->size_count + 1);
    if (steps == NULL) {
        return BF_NO_MEMORY(error);
    }
    survey own = {.load = load, .origin = scheme->runs[0].address};
    *proof = (bf_proof){.trivial_roots = BF_UNLIMITED, .settled = true, .steps = steps};
    uint64_t needed = 0;
    for (uint32_t t = 0; t < scheme->size_count; t++) {
        if (can_occur(load, t)) {
            own.reach[t] = find_reach(&own, t);
            needed = bf_max(needed, own.reach[t]);
            bf_proof_step *step = &steps[proof->step_count++];
            (void)snprintf(step->what, sizeof step->what,
                           "words up to the end of a block of %" PRIu64, scheme->sizes[t]);
            (void)snprintf(step->bound, sizeof step->bound, "%" PRIu64, own.reach[t]);
        }
    }
    const uint64_t top = bf_scheme_largest(scheme);
    const uint64_t leftovers = scheme->memory - scheme->roots[scheme->size_count - 1] * top;
    proof->roots =
        needed == TOO_FAR ? BF_UNLIMITED : (needed - bf_min(needed, leftovers) + top - 1) / top;
    bf_proof_step *last = &steps[proof->step_count++];
    (void)snprintf(last->what, sizeof last->what, "roots in use");
    (void)snprintf(last->bound, sizeof last->bound, "%" PRIu64, proof->roots);
    return true;
}
