/*
 * Each witness first rehearses with whole-number counts, to learn how many copies it needs and how
 * many blocks will fit. Then the allocator makes every one of those splits and takes every block.
 */
#include "sim/witness.h"

#include <math.h>

#define MOST_ENTRIES 3e6   /* blocks in the allocator at once */
#define MOST_IN_ALL 12e6   /* and over all of the upper witness's sizes */
#define MANY_COPIES 0x1p40 /* so many that rounding to whole blocks is lost in the noise */
#define CLOSE 1e-4         /* a fifth of what `check` allows */
#define CLOSE_ENOUGH 4e-4

/* Counts are doubles, since they can pass 2^64 where they are only rehearsed. */
typedef struct {
    const bf_scheme *scheme;
    const double *uses;
    double copies;
    double *wanted; /* blocks of each size */
    double *spare;  /* those neither taken nor split */
    double *splits; /* by each rule */
    bf_buddy buddy;
    bf_pool pool;
} plan;

static bool plan_init(plan *p, const bf_scheme *scheme, bf_error *error)
{
    *p = (plan){.scheme = scheme, .copies = 1};
    p->wanted = BF_POOL_NEW(&p->pool, double, scheme->size_count);
    p->spare = BF_POOL_NEW(&p->pool, double, scheme->size_count);
    p->splits = BF_POOL_NEW(&p->pool, double, scheme->rule_count);
    return (!p->pool.failed || BF_NO_MEMORY(error)) &&
           bf_buddy_init(&p->buddy, scheme, BF_STACK, BF_SPLIT_SMALLER, error);
}

static void plan_clear(plan *p)
{
    bf_buddy_clear(&p->buddy);
    bf_pool_clear(&p->pool);
}

/* Changes the number of splits by a rule. */
static void add_splits(plan *p, uint32_t r, double count)
{
    const bf_rule *rule = &p->scheme->rules[r];
    p->splits[r] += count;
    p->spare[rule->parent] -= count;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        p->spare[rule->parts[i]] += count;
    }
}

static void share_out(plan *p, uint32_t size)
{
    const uint32_t first = p->scheme->first_rule[size];
    double later = 0;
    for (uint32_t r = p->scheme->first_rule[size + 1]; r-- > first;) {
        later += p->uses[r];
        p->splits[r] = later; /* for now, the uses of this rule and those after it */
    }
    for (uint32_t r = first; r < p->scheme->first_rule[size + 1]; r++) {
        const double part = p->uses[r] > 0 ? p->uses[r] / p->splits[r] : 0;
        p->splits[r] = 0;
        add_splits(p, r, round(p->spare[size] * part));
    }
}

/* Whether every wanted block can be had. */
static bool rehearse(plan *p)
{
    const bf_scheme *scheme = p->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        p->spare[s] = p->copies * (double)scheme->roots[s] - p->wanted[s];
    }
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        if (p->spare[s] < 0) {
            return false;
        }
        share_out(p, s);
    }
    return true;
}

/* Undoes the splits whose parts nobody needs, and returns the blocks that the rest will make. */
static double prune(plan *p)
{
    double entries = 0;
    for (uint32_t r = 0; r < p->scheme->rule_count; r++) {
        const bf_rule *rule = &p->scheme->rules[r];
        const double planned = p->splits[r];
        add_splits(p, r, -planned);
        double needed = 0;
        for (uint32_t i = 0; i < rule->part_count; i++) {
            const double shortfall = -p->spare[rule->parts[i]];
            double alike = 0;
            for (uint32_t j = 0; shortfall > 0 && j < rule->part_count; j++) {
                alike += rule->parts[j] == rule->parts[i];
            }
            needed = shortfall > 0 ? fmax(needed, ceil(shortfall / alike)) : needed;
        }
        add_splits(p, r, fmin(needed, planned));
        entries += p->splits[r] * (rule->part_count - 1);
    }
    for (uint32_t s = 0; s < p->scheme->size_count; s++) {
        entries += fmax(0, p->copies * (double)p->scheme->roots[s] - p->spare[s]);
    }
    return entries;
}

/* Carries the plan out, and leaves in `wanted` the blocks that the allocator really gave. */
static bool place(plan *p, bf_error *error)
{
    const bf_scheme *scheme = p->scheme;
    bf_buddy_reset(&p->buddy, (uint64_t)p->copies);
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        uint64_t taken = 0;
        while ((double)taken < p->wanted[s] && bf_buddy_take(&p->buddy, s) != BF_NONE) {
            taken++;
        }
        p->wanted[s] = (double)taken;
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            uint64_t left = (uint64_t)p->splits[r];
            while (left > 0 && bf_buddy_apply(&p->buddy, &scheme->rules[r])) {
                left--;
            }
        }
    }
    return bf_buddy_is_sound(&p->buddy, error);
}

static double free_share(const plan *p)
{
    double words = 0;
    for (uint32_t s = 0; s < p->scheme->size_count; s++) {
        words += p->wanted[s] * (double)p->scheme->sizes[s];
    }
    return 1 - words / (p->copies * (double)p->scheme->memory);
}

static bool rehearse_mix(plan *p, const double *share, double blocks)
{
    for (uint32_t s = 0; s < p->scheme->size_count; s++) {
        p->wanted[s] = floor(blocks * share[s]);
    }
    return rehearse(p);
}

/* Plans the most of the mix that the copies will hold, and returns the free share. */
static double plan_mix(plan *p, const double *share, double copies)
{
    p->copies = copies;
    double fits = 0;
    double too_many = 1;
    while (rehearse_mix(p, share, too_many)) {
        fits = too_many;
        too_many *= 256;
    }
    for (int i = 0; i < 48; i++) {
        const double middle = (fits + too_many) / 2;
        *(rehearse_mix(p, share, middle) ? &fits : &too_many) = middle;
    }
    (void)rehearse_mix(p, share, fits);
    return free_share(p);
}

/* The fewest copies that come close to the figure for very many; MANY_COPIES if none will fit. */
static double choose_copies(plan *p, const double *share)
{
    const double limit = plan_mix(p, share, MANY_COPIES);
    double best = MANY_COPIES;
    double best_gap = CLOSE_ENOUGH;
    for (uint64_t copies = 1; best_gap > CLOSE; copies += copies / 4 + 1) {
        const double gap = fabs(plan_mix(p, share, (double)copies) - limit);
        if (prune(p) > MOST_ENTRIES || (double)copies > MOST_ENTRIES) {
            break;
        }
        if (gap < best_gap) {
            best = (double)copies;
            best_gap = gap;
        }
    }
    return best;
}

bool bf_witness_lower(bf_witness *witness, const bf_scheme *scheme, const double *share,
                      const double *uses, bf_error *error)
{
    plan p;
    bool ok = plan_init(&p, scheme, error);
    if (ok) {
        p.uses = uses;
        const double copies = choose_copies(&p, share);
        (void)plan_mix(&p, share, copies);
        *witness = (bf_witness){.copies = copies, .placed = copies < MANY_COPIES};
        ok = !witness->placed || prune(&p) == 0 || place(&p, error);
        witness->external = free_share(&p);
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            witness->blocks += p.wanted[s];
        }
    }
    plan_clear(&p);
    return ok;
}

/* Fills one copy with one size, and leaves the count in wanted[size]. */
static bool fill_copy(bf_witness *witness, plan *p, uint32_t size, double *budget, bf_error *error)
{
    (void)rehearse(p);
    p->wanted[size] = p->spare[size];
    p->spare[size] = 0;
    const double entries = prune(p);
    if (entries > fmin(MOST_ENTRIES, *budget)) {
        witness->placed = false;
        return true;
    }
    *budget -= entries;
    return place(p, error);
}

bool bf_witness_upper(bf_witness *witness, const bf_scheme *scheme, const double *share,
                      void (*choose)(double *uses, uint32_t size, void *context), void *context,
                      bf_error *error)
{
    plan p;
    bool ok = plan_init(&p, scheme, error);
    double *uses = BF_POOL_NEW(&p.pool, double, scheme->rule_count);
    ok = ok && (uses != NULL || BF_NO_MEMORY(error));
    p.uses = uses;
    *witness = (bf_witness){.placed = true};
    double budget = MOST_IN_ALL;
    double copies_per_block = 0; /* the copies of a size are all alike, so one stands for them */
    double words_per_block = 0;
    for (uint32_t s = scheme->size_count; ok && s-- > 0;) {
        if (share[s] > 0) {
            for (uint32_t r = 0; r < scheme->rule_count; r++) {
                uses[r] = 0;
            }
            choose(uses, s, context);
            ok = fill_copy(witness, &p, s, &budget, error);
            copies_per_block += share[s] / p.wanted[s];
            words_per_block += share[s] * (double)scheme->sizes[s];
            witness->copies++;
            witness->blocks += p.wanted[s];
            p.wanted[s] = 0;
        }
    }
    witness->external = 1 - words_per_block / (copies_per_block * (double)scheme->memory);
    plan_clear(&p);
    return ok;
}
