/*
 * Finds the size classes that waste least. Classes do not split, so unlike a scheme they can be
 * solved exactly, by dynamic programming. With W(j) the weight of the first j candidate sizes and
 * c(j) the j-th, k classes ending at j allocate
 *
 *     f(k, j) = the least over i < j of  f(k - 1, i) + c(j) (W(j) - W(i))
 *
 * The best i never falls as j rises, so each j need only look between its neighbours' choices. The
 * j are taken on ever finer grids, so that those neighbours are solved first.
 */
#include "search/classes.h"

#include "base/integer.h"
#include "base/verify.h"
#include "bounds/internal.h"

/* Round budgets of time and memory. Past them the candidates are thinned, and the answer comes
 * with a floor instead of being the proven best. */
enum { MAX_CANDIDATES = 1 << 16, MAX_CELLS = 1 << 21 };

typedef struct {
    size_t count;
    uint64_t *price; /* c, from 1 */
    mpz_t *below;    /* W */
    mpz_t *cost[2];  /* f, for even and odd k */
    mpz_t *scratch;
    uint32_t *choice; /* by k, and then j */
} program;

size_t bf_candidate_sizes_limit(size_t classes)
{
    return bf_min(MAX_CANDIDATES, MAX_CELLS / classes);
}

static void solve_cell(const program *p, size_t k, size_t j, size_t first, size_t last)
{
    BF_ASSERT(first <= last && last < j);
    mpz_ptr best = p->cost[k % 2][j];
    for (size_t i = first; i <= last; i++) {
        mpz_set(*p->scratch, p->cost[(k + 1) % 2][i]);
        mpz_submul_ui(*p->scratch, p->below[i], p->price[j]);
        if (i == first || mpz_cmp(*p->scratch, best) < 0) {
            mpz_swap(best, *p->scratch);
            p->choice[k * (p->count + 1) + j] = (uint32_t)i;
        }
    }
    mpz_addmul_ui(best, p->below[j], p->price[j]);
}

static void solve(bf_figure *internal, const program *p, size_t classes, const bf_demand *demand)
{
    for (size_t k = 0; k < classes; k++) {
        const uint32_t *choice = p->choice + k * (p->count + 1);
        for (size_t stride = (size_t)1 << (63 - __builtin_clzll(p->count)); stride > 0;
             stride /= 2) {
            for (size_t j = stride; j <= p->count; j += 2 * stride) {
                const size_t last =
                    j + stride <= p->count ? bf_min(choice[j + stride], j - 1) : j - 1;
                solve_cell(p, k, j, choice[j - stride], k == 0 ? 0 : last);
            }
        }
    }
    bf_internal_of(internal, demand, p->cost[(classes - 1) % 2][p->count]);
}

bool bf_classes_init(bf_classes *classes, const bf_candidate_sizes *candidates, size_t max_classes,
                     bf_error *error)
{
    const bf_demand *demand = &candidates->demand;
    const size_t count = candidates->fine.scheme.size_count;
    bf_figure_init(&classes->internal);
    bf_figure_init(&classes->floor);
    max_classes = bf_min(max_classes, count);
    bf_pool pool = {0};
    const program p = {count,
                       BF_POOL_NEW(&pool, uint64_t, count + 1),
                       bf_pool_integers(&pool, count + 1),
                       {bf_pool_integers(&pool, count + 1), bf_pool_integers(&pool, count + 1)},
                       bf_pool_integers(&pool, 1),
                       BF_POOL_NEW(&pool, uint32_t, max_classes * (count + 1))};
    if (pool.failed) {
        bf_pool_clear(&pool);
        return BF_NO_MEMORY(error);
    }
    for (size_t j = 1; j <= count; j++) {
        mpz_add(p.below[j], p.below[j - 1], demand->weight[j - 1]);
        p.price[j] =
            bf_round_to(demand->smallest[j - 1] + candidates->fine.header, candidates->alignment);
    }
    /* For the floor, the requests between two kept sizes are all shrunk to the least of them. */
    if (candidates->thinned) {
        solve(&classes->floor, &p, max_classes, demand);
    }
    for (size_t j = 1; j <= count; j++) {
        p.price[j] = candidates->fine.scheme.sizes[j - 1];
    }
    solve(&classes->internal, &p, max_classes, demand);
    if (!candidates->thinned) {
        bf_figure_set(&classes->floor, &classes->internal);
    } else if (mpq_sgn(classes->floor.value) < 0) {
        mpq_set_ui(classes->floor.value, 0, 1);
    }
    classes->count = max_classes;
    for (size_t k = max_classes, j = count; k-- > 0; j = p.choice[k * (count + 1) + j]) {
        classes->sizes[k] = p.price[j];
    }
    bf_pool_clear(&pool);
    return true;
}

void bf_classes_clear(bf_classes *classes)
{
    bf_figure_clear(&classes->internal);
    bf_figure_clear(&classes->floor);
}
