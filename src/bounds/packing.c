/*
 * Finds the best packing (docs/method.md, "The lower bound"). Each size has a main rule, which
 * splits whatever blocks are not used otherwise. One pass from the largest size down then gives
 * each size's remainder, the blocks left after serving the mix, as a linear function of x and of
 * the other rules' uses. No remainder may be negative. With one rule a size, the first to reach
 * zero fixes x. With more, it is a linear program, which the simplex method solves in integers.
 */
#include "bounds/packing.h"

#include "base/integer.h"
#include "base/simplex.h"

typedef struct {
    const bf_scheme *scheme;
    mpz_t *weight;
    const uint32_t *main_rule;
    mpz_t *supply; /* each remainder at x = 0 */
    mpz_t *loss;   /* what each unit of x takes from it */
    mpz_t *column;
} problem;

static uint32_t smallest_part(const bf_rule *rule)
{
    uint32_t smallest = BF_NONE;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        smallest = (uint32_t)bf_min(smallest, rule->parts[i]);
    }
    return smallest;
}

/*
 * For each size, the rule that the pass follows, or BF_NONE. NULL means no memory. Any choice gives
 * the same optimum, and the most even cut tends to start nearest to it.
 */
static uint32_t *pass_rules(const bf_scheme *scheme, bf_pool *pool)
{
    uint32_t *chosen = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    for (uint32_t s = 0; !pool->failed && s < scheme->size_count; s++) {
        chosen[s] = BF_NONE;
        for (uint32_t r = scheme->first_rule[s]; r < scheme->first_rule[s + 1]; r++) {
            if (chosen[s] == BF_NONE ||
                smallest_part(&scheme->rules[r]) > smallest_part(&scheme->rules[chosen[s]])) {
                chosen[s] = r;
            }
        }
    }
    return chosen;
}

/*
 * Bromley's pass. On entry count[s] is the blocks of size s that are gained or lost; on return it
 * also has those that come of splitting every larger block b by rule[b].
 */
static void pass_down(mpz_t *count, const bf_scheme *scheme, const uint32_t *rule)
{
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        if (rule[s] != BF_NONE && mpz_sgn(count[s]) != 0) {
            const bf_rule *split = &scheme->rules[rule[s]];
            for (uint32_t i = 0; i < split->part_count; i++) {
                mpz_add(count[split->parts[i]], count[split->parts[i]], count[s]);
            }
        }
    }
}

/* With no choice of rules, x is the least of supply / loss. */
static void solve_by_pass(bf_packing *packing, const problem *p)
{
    mpz_ptr difference = p->column[0];
    uint32_t tightest = BF_NONE;
    for (uint32_t s = p->scheme->size_count; s-- > 0;) {
        if (mpz_sgn(p->loss[s]) == 0) {
            continue;
        }
        mpz_mul(difference, p->supply[s], packing->scale);
        mpz_submul(difference, packing->multiple, p->loss[s]);
        if (tightest == BF_NONE || mpz_sgn(difference) < 0) {
            tightest = s;
            mpz_set(packing->multiple, p->supply[s]);
            mpz_set(packing->scale, p->loss[s]);
        }
    }
    if (tightest != BF_NONE) {
        mpz_set_ui(packing->price[tightest], 1);
    }
}

/* Adds `times` uses of a rule to the blocks gained and lost. */
static void apply_rule(mpz_t *count, const bf_rule *rule, const mpz_t times)
{
    mpz_sub(count[rule->parent], count[rule->parent], times);
    for (uint32_t i = 0; i < rule->part_count; i++) {
        mpz_add(count[rule->parts[i]], count[rule->parts[i]], times);
    }
}

static void fill_simplex(bf_simplex *simplex, const problem *p)
{
    const bf_scheme *scheme = p->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_swap(bf_simplex_cell(simplex, s, 0), p->loss[s]);
        mpz_swap(bf_simplex_cell(simplex, s, simplex->columns), p->supply[s]);
    }
    mpz_t undo;
    mpz_init_set_si(undo, -1);
    size_t j = 1;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        if (r != p->main_rule[scheme->rules[r].parent]) {
            apply_rule(p->column, &scheme->rules[r], undo);
            pass_down(p->column, scheme, p->main_rule);
            for (uint32_t s = 0; s < scheme->size_count; s++) {
                mpz_swap(bf_simplex_cell(simplex, s, j), p->column[s]);
            }
            j++;
        }
    }
    mpz_clear(undo);
}

static bool solve_by_simplex(bf_packing *packing, const problem *p, bf_error *error)
{
    const bf_scheme *scheme = p->scheme;
    size_t columns = 1 + scheme->rule_count;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        columns -= bf_scheme_splits(scheme, s);
    }
    bf_simplex simplex;
    bool ok = bf_simplex_init(&simplex, scheme->size_count, columns, error);
    if (ok) {
        fill_simplex(&simplex, p);
        ok = bf_simplex_solve(&simplex, error);
    }
    if (ok) {
        mpz_set(packing->scale, simplex.scale);
        mpz_swap(packing->multiple, simplex.primal[0]);
        size_t j = 1;
        for (uint32_t r = 0; r < scheme->rule_count; r++) {
            if (r != p->main_rule[scheme->rules[r].parent]) {
                mpz_swap(packing->uses[r], simplex.primal[j++]);
            }
        }
        for (uint32_t s = 0; s < scheme->size_count; s++) {
            mpz_swap(packing->price[s], simplex.dual[s]);
        }
    }
    bf_simplex_clear(&simplex);
    return ok;
}

/* Works out the main rules' uses, and turns the remainders' prices into the blocks' prices. */
static void complete(bf_packing *packing, const problem *p)
{
    const bf_scheme *scheme = p->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        mpz_mul_ui(p->column[s], packing->scale, scheme->roots[s]);
        mpz_submul(p->column[s], packing->multiple, p->weight[s]);
    }
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        apply_rule(p->column, &scheme->rules[r], packing->uses[r]);
    }
    pass_down(p->column, scheme, p->main_rule);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (p->main_rule[s] != BF_NONE) {
            const bf_rule *rule = &scheme->rules[p->main_rule[s]];
            mpz_swap(packing->uses[p->main_rule[s]], p->column[s]);
            for (uint32_t i = 0; i < rule->part_count; i++) {
                mpz_add(packing->price[s], packing->price[s], packing->price[rule->parts[i]]);
            }
        }
    }
}

bool bf_packing_init(bf_packing *packing, const bf_scheme *scheme, mpz_t *weight, bf_error *error)
{
    const uint32_t count = scheme->size_count;
    *packing = (bf_packing){0};
    packing->uses = bf_pool_integers(&packing->pool, scheme->rule_count);
    packing->price = bf_pool_integers(&packing->pool, count + 2);
    bf_pool pool = {0};
    problem p = {scheme,
                 weight,
                 NULL,
                 bf_pool_integers(&pool, count),
                 bf_pool_integers(&pool, count),
                 bf_pool_integers(&pool, count)};
    p.main_rule = pass_rules(scheme, &pool);
    bool ok = (!pool.failed && !packing->pool.failed) || BF_NO_MEMORY(error);
    if (ok) {
        packing->scale = packing->price[count];
        packing->multiple = packing->price[count + 1];
        for (uint32_t s = 0; s < count; s++) {
            mpz_set_ui(p.supply[s], scheme->roots[s]);
            mpz_set(p.loss[s], weight[s]);
        }
        pass_down(p.supply, scheme, p.main_rule);
        pass_down(p.loss, scheme, p.main_rule);
        if (scheme->several_rules) {
            ok = solve_by_simplex(packing, &p, error);
        } else {
            solve_by_pass(packing, &p);
        }
    }
    if (ok) {
        complete(packing, &p);
    }
    bf_pool_clear(&pool);
    return ok && bf_packing_verify(packing, scheme, weight, error);
}

void bf_packing_clear(bf_packing *packing)
{
    bf_pool_clear(&packing->pool);
}
