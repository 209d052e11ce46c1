/*
 * Finds y(s), and the fragments that are left when the whole memory is cut for size s. One pass
 * from small sizes to large gives each size the rule that yields most blocks of s; a part is
 * smaller than its block, so its yield is known by then. A pass back down applies those rules to
 * the roots.
 */
#include "bounds/cutting.h"

#include "base/verify.h"

bool bf_cutting_init(bf_cutting *cutting, const bf_scheme *scheme, bf_pool *pool)
{
    cutting->yield = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    cutting->rule = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    cutting->fragments = BF_POOL_NEW(pool, uint64_t, scheme->size_count);
    return !pool->failed;
}

static void choose_rules(bf_cutting *cutting, const bf_scheme *scheme, uint32_t target)
{
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        cutting->yield[s] = s == target;
        cutting->rule[s] = BF_NONE;
    }
    for (uint32_t r = scheme->first_rule[target + 1]; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t yield = 0;
        for (uint32_t i = 0; i < rule->part_count; i++) {
            yield += cutting->yield[rule->parts[i]];
        }
        if (yield > cutting->yield[rule->parent]) {
            cutting->yield[rule->parent] = yield;
            cutting->rule[rule->parent] = r;
        }
    }
}

void bf_cutting_solve(bf_cutting *cutting, const bf_scheme *scheme, uint32_t target)
{
    choose_rules(cutting, scheme, target);
    uint64_t *count = cutting->fragments;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        count[s] = scheme->roots[s];
    }
    for (uint32_t s = scheme->size_count - 1; s > target; s--) {
        if (cutting->rule[s] != BF_NONE) {
            const bf_rule *rule = &scheme->rules[cutting->rule[s]];
            for (uint32_t i = 0; i < rule->part_count; i++) {
                count[rule->parts[i]] += count[s];
            }
            count[s] = 0;
        }
    }
    cutting->blocks = count[target];
    BF_ASSERT(cutting->blocks > 0); /* a scheme has only sizes that its roots yield */
    BF_ASSERT(cutting->blocks <= scheme->memory / scheme->sizes[target]);
    count[target] = 0;
}
