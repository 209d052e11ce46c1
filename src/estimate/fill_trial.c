/*
 * Trials whose time does not grow with the number of blocks. The requested sizes fall in three
 * ranges.
 *
 *     Placed:  large blocks, which may fail for want of a free block. The allocator places each.
 *     Drawn:   the rare ones among the small. Each is drawn, but only adds to the words owed.
 *     Summed:  the common small ones. Their total is drawn at once, as nearly normal.
 *
 * Before a block is placed, the words owed so far are paid, by taking the free blocks that small
 * requests would have used. The trial fits if every placed block is served and there is room for
 * what is still owed.
 */
#include "estimate/fill_trial.h"

#include <math.h>

#include "alloc/buddy/blocks.h"
#include "base/verify.h"

/* The largest sizes are drawn one by one up to this expected number of blocks. A sum with more
 * of its largest terms has a skewness under 1/4, which one Cornish-Fisher term corrects. */
enum { DRAWN_BLOCKS = 16 };

/* A block's cost is its price in the best packing, which is what it takes of the scarcest size. */
static void find_costs(bf_fill_plan *plan, const bf_scheme *scheme, const bf_bounds *bounds,
                       const double *share, double stranded)
{
    mpq_t ratio;
    mpq_init(ratio);
    double price = 0;
    double words = 0;
    for (uint32_t s = 0; s < plan->first_placed; s++) {
        bf_set_ratio(ratio, bounds->packing.price[s], bounds->packing.price[bounds->limiting]);
        plan->cost[s] = bounds->limiting < plan->first_placed ? bf_nearest_double(ratio)
                                                              : (double)scheme->sizes[s];
        price += share[s] * plan->cost[s];
        words += share[s] * (double)scheme->sizes[s];
    }
    mpq_clear(ratio);
    for (uint32_t s = 0; price > 0 && s < plan->first_placed; s++) {
        plan->cost[s] *= words / price / (1 - stranded);
    }
}

static void find_moments(bf_fill_plan *plan, const double *share)
{
    double all = 0;
    double sum = 0;
    for (uint32_t s = 0; s < plan->first_drawn; s++) {
        all += share[s];
        sum += share[s] * plan->cost[s];
    }
    if (all == 0) {
        plan->drawn_share = 1;
        return;
    }
    plan->summed_mean = sum / all;
    double second = 0;
    double third = 0;
    for (uint32_t s = 0; s < plan->first_drawn; s++) {
        second += share[s] / all * pow(plan->cost[s] - plan->summed_mean, 2);
        third += share[s] / all * pow(plan->cost[s] - plan->summed_mean, 3);
    }
    plan->summed_sd = sqrt(second);
    plan->summed_skew = second > 0 ? third / pow(second, 1.5) : 0;
}

bool bf_fill_plan_init(bf_fill_plan *plan, const bf_scheme *scheme, const bf_bounds *bounds,
                       uint64_t blocks, uint64_t small_below, bf_stranded stranded, bf_error *error)
{
    BF_ASSERT(stranded.mean < 1);
    const uint32_t end = bounds->demand.largest + 1;
    *plan = (bf_fill_plan){.blocks = blocks,
                           .first_placed =
                               (uint32_t)bf_min(bf_scheme_size_for(scheme, small_below), end),
                           .first_drawn = end,
                           .stranded_sd = stranded.sd / (1 - stranded.mean)};
    double *share = BF_POOL_NEW(&plan->pool, double, end);
    plan->cost = BF_POOL_NEW(&plan->pool, double, end);
    if (plan->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    for (uint32_t s = 0; s < end; s++) {
        share[s] = bf_demand_share(&bounds->demand, s);
    }
    while (plan->first_drawn > plan->first_placed ||
           (plan->first_drawn > 0 &&
            (plan->drawn_share + share[plan->first_drawn - 1]) * (double)blocks <= DRAWN_BLOCKS)) {
        plan->first_drawn--;
        plan->drawn_share += share[plan->first_drawn];
    }
    BF_ASSERT(plan->first_drawn <= plan->first_placed); /* a placed block is never summed */
    plan->share = share;
    find_costs(plan, scheme, bounds, share, stranded.mean);
    find_moments(plan, share);
    if (plan->drawn_share == 0) {
        return true;
    }
    if (!bf_alias_init(&plan->drawn, share + plan->first_drawn, end - plan->first_drawn,
                       &plan->pool)) {
        return BF_NO_MEMORY(error);
    }
    return true;
}

static double draw_normal(bf_random *random)
{
    const double radius = sqrt(-2 * log(bf_random_unit(random)));
    return radius * cos(2 * M_PI * bf_random_unit(random));
}

/* The mean cost of the summed blocks in one trial. */
static double draw_summed_cost(const bf_fill_plan *plan, bf_random *random)
{
    if (plan->drawn_share >= 1) {
        return 0;
    }
    const double root = sqrt(fmax((double)plan->blocks * (1 - plan->drawn_share), 1));
    const double z = draw_normal(random);
    const double skewed = z + (z * z - 1) * plan->summed_skew / root / 6;
    const double mean = plan->summed_mean + skewed * plan->summed_sd / root;
    return fmax(mean * (1 + draw_normal(random) * plan->stranded_sd), 0);
}

/* How many summed blocks come before the next drawn one. */
static double draw_gap(const bf_fill_plan *plan, bf_random *random)
{
    if (plan->drawn_share >= 1) {
        return 0;
    }
    if (plan->drawn_share == 0) {
        return INFINITY;
    }
    return floor(log(bf_random_unit(random)) / log1p(-plan->drawn_share));
}

/* The size of the free block that a very small request would be served from, or BF_NONE. */
static uint32_t next_to_be_used(const bf_buddy *buddy)
{
    uint32_t found = BF_NONE;
    uint64_t lowest = UINT64_MAX;
    for (uint32_t s = 0; s < buddy->edge; s++) {
        if ((buddy->stocked[s / 64] >> s % 64 & 1) == 0) {
            if ((buddy->in_reserve[s / 64] >> s % 64 & 1) != 0 && found == BF_NONE) {
                return s;
            }
            continue;
        }
        if (buddy->order != BF_LOWEST) {
            return s;
        }
        const uint64_t address = buddy->blocks[buddy->heaps[s].blocks[0]].address;
        if (address < lowest) {
            lowest = address;
            found = s;
        }
    }
    return found;
}

/* Takes blocks as small requests would, until the words owed are paid or the memory is full. */
static double pay(bf_buddy *buddy, double owed, double grain)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    while (owed > 0) {
        const uint32_t s = next_to_be_used(buddy);
        if (s == BF_NONE) {
            break;
        }
        const double words = (double)scheme->sizes[s];
        if (words > owed + grain && bf_scheme_splits(scheme, s)) {
            if (!bf_buddy_apply(buddy, &scheme->rules[scheme->first_rule[s]])) {
                break;
            }
        } else if (bf_buddy_take(buddy, s) != BF_NONE) {
            owed -= words;
        } else {
            break;
        }
    }
    return owed;
}

/*
 * Where a size has several rules, each small size may hold a large block of its own open, as the
 * two series of `double` do. One real request of each shows that. Returns the words still owed.
 */
static double open_blocks(const bf_fill_plan *plan, bf_buddy *buddy, double owed)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    for (uint32_t s = plan->first_drawn; scheme->several_rules && s-- > 0;) {
        if (plan->share[s] > 0 && bf_buddy_allocate(buddy, s) != BF_NONE) {
            owed -= (double)scheme->sizes[s];
        }
    }
    return owed;
}

bool bf_fill_fits(const bf_fill_plan *plan, bf_buddy *buddy, bf_random random)
{
    const bf_scheme *scheme = buddy->grammar.scheme;
    const double each = draw_summed_cost(plan, &random);
    bool emptied = false; /* most trials of a heavy tail place nothing */
    double owed = 0;
    for (double left = (double)plan->blocks; left > 0;) {
        const double gap = fmin(draw_gap(plan, &random), left);
        owed += gap * each;
        left -= gap + 1;
        if (left < 0) {
            break;
        }
        const uint32_t size = plan->first_drawn + bf_alias_draw(&plan->drawn, &random);
        if (size < plan->first_placed) {
            owed += plan->cost[size];
            continue;
        }
        if (!emptied) {
            bf_buddy_reset(buddy, 1);
            emptied = true;
        }
        owed = pay(buddy, owed, (double)scheme->sizes[plan->first_placed] / 2);
        owed = open_blocks(plan, buddy, owed);
        if (bf_buddy_allocate(buddy, size) == BF_NONE) {
            return false;
        }
    }
    return owed <= (double)(scheme->memory - (emptied ? buddy->used_words : 0));
}
