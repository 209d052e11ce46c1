/*
 * Each witness first rehearses with whole-number counts, to learn how many copies it needs and how
 * many blocks will fit. Then the allocator makes every one of those splits and takes every block.
 */
#include "check/witness.h"

#include <math.h>

#include "check/trailing.h"

/* Round budgets of memory and time. Past them, blocks are only counted, and the result says so. */
#define MAX_ENTRIES 3e6    /* blocks in the allocator at once */
#define MAX_IN_ALL 12e6    /* and over all of the upper witness's sizes */
#define MANY_COPIES 0x1p40 /* so many that rounding to whole blocks is lost in the noise */
#define CLOSE 1e-4         /* a fifth of what `check` allows */
#define CLOSE_ENOUGH 4e-4  /* still within it, where closer would take too many blocks */

/* The search for the most blocks that fit: long strides, and then 40 bits of the answer. */
enum { STRIDE = 256, BISECTIONS = 48 };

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
    if (p->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    return bf_buddy_init(&p->buddy, scheme, BF_STACK, BF_SPLIT_SMALLER, error);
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
            if (shortfall > 0) {
                needed = fmax(needed, ceil(shortfall / alike));
            }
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
        too_many *= STRIDE;
    }
    for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (fits + too_many) / 2;
        if (rehearse_mix(p, share, middle)) {
            fits = middle;
        } else {
            too_many = middle;
        }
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
        if (prune(p) > MAX_ENTRIES || (double)copies > MAX_ENTRIES) {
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
        if (witness->placed && prune(&p) != 0) {
            ok = place(&p, error);
        }
        witness->external = free_share(&p);
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            witness->blocks += p.wanted[s];
        }
    }
    plan_clear(&p);
    return ok;
}

/* Sets `uses` to the rules that cut each size into most blocks of `target`: on a tie, the first. */
static void choose_rules(double *uses, uint64_t *yield, const bf_scheme *scheme, uint32_t target)
{
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        uint32_t best = BF_NONE;
        yield[s] = s == target;
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            uint64_t blocks = 0;
            for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
                blocks += yield[scheme->rules[r].parts[i]];
            }
            uses[r] = 0;
            if (blocks > yield[s]) {
                yield[s] = blocks;
                best = r;
            }
        }
        if (best != BF_NONE) {
            uses[best] = 1;
        }
    }
}

/* Takes all that is still free in the allocator, and leaves the counts in `spare`. */
static void collect_fragments(plan *p)
{
    for (uint32_t s = 0; s < p->scheme->size_count; s++) {
        p->spare[s] = 0;
        while (bf_buddy_take(&p->buddy, s) != BF_NONE) {
            p->spare[s]++;
        }
    }
}

/* Fills one copy with one size. The count is left in wanted[size], and the fragments in `spare`. */
static bool fill_copy(bf_witness *witness, plan *p, uint32_t size, double *budget, bf_error *error)
{
    (void)rehearse(p);
    p->wanted[size] = p->spare[size];
    p->spare[size] = 0;
    (void)prune(p);
    double entries = p->wanted[size];
    for (uint32_t s = 0; s < p->scheme->size_count; s++) {
        entries += p->spare[s];
    }
    if (entries > fmin(MAX_ENTRIES, *budget)) {
        witness->placed = false;
        return true;
    }
    *budget -= entries;
    if (!place(p, error)) {
        return false;
    }
    collect_fragments(p);
    return bf_buddy_is_sound(&p->buddy, error);
}

/* The requests that fill one memory in the best packing. */
typedef struct {
    const double *share;
    double blocks;
    uint32_t *user; /* 1 + the largest requested size that each size can be cut to; 0 for none */
    double *words;  /* scratch: the words of fragments, by `user` */
    bf_random random;
} mix;

static void find_users(mix *m, const bf_scheme *scheme)
{
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        m->user[s] = m->share[s] > 0 ? s + 1 : 0;
    }
    for (const bf_rule *rule = scheme->rules; rule < scheme->rules + scheme->rule_count; rule++) {
        for (uint32_t i = 0; i < rule->part_count; i++) {
            m->user[rule->parent] =
                (uint32_t)bf_max(m->user[rule->parent], m->user[rule->parts[i]]);
        }
    }
}

/* The share of the memory that trailing requests for `size` strand, given its filled copy. */
static double stranded_share(mix *m, const plan *p, uint32_t size)
{
    const bf_scheme *scheme = p->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        m->words[m->user[s]] += p->spare[s] * (double)scheme->sizes[s];
    }
    const double makers = m->blocks * m->share[size];
    double stranded = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        const double stake = makers / p->wanted[size] * m->words[s + 1] / (double)scheme->memory;
        if (stake > 0) {
            const double users = m->blocks * m->share[s];
            stranded += stake * bf_trailing_share(makers, users, fmin(stake, 1), &m->random);
        }
        m->words[s + 1] = 0;
    }
    return stranded;
}

bool bf_witness_upper(bf_witness *upper, bf_witness *improved, const bf_witness *lower,
                      const bf_scheme *scheme, const double *share, bf_error *error)
{
    plan p;
    if (!plan_init(&p, scheme, error)) {
        plan_clear(&p);
        return false;
    }
    double *uses = BF_POOL_NEW(&p.pool, double, scheme->rule_count);
    uint64_t *yield = BF_POOL_NEW(&p.pool, uint64_t, scheme->size_count);
    mix m = {.share = share,
             .user = BF_POOL_NEW(&p.pool, uint32_t, scheme->size_count),
             .words = BF_POOL_NEW(&p.pool, double, scheme->size_count + 1)};
    if (p.pool.failed) {
        plan_clear(&p);
        return BF_NO_MEMORY(error);
    }
    p.uses = uses;
    double mean_block = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mean_block += share[s] * (double)scheme->sizes[s];
    }
    m.blocks = (1 - lower->external) * (double)scheme->memory / mean_block;
    find_users(&m, scheme);

    *upper = (bf_witness){.placed = true};
    bool ok = true;
    double budget = MAX_IN_ALL;
    double copies_per_block = 0; /* the copies of a size are all alike, so one stands for them */
    double stranded = 0;
    for (uint32_t s = scheme->size_count; ok && s-- > 0;) {
        if (share[s] > 0) {
            choose_rules(uses, yield, scheme, s);
            ok = fill_copy(upper, &p, s, &budget, error);
            copies_per_block += share[s] / p.wanted[s];
            stranded += stranded_share(&m, &p, s);
            upper->copies++;
            upper->blocks += p.wanted[s];
            p.wanted[s] = 0;
        }
    }
    upper->external = 1 - mean_block / (copies_per_block * (double)scheme->memory);
    *improved = *upper;
    improved->external = fmin(lower->external + stranded, upper->external);
    plan_clear(&p);
    return ok;
}
