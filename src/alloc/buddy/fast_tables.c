#include "alloc/buddy/fast_tables.h"

#include <string.h>

static void add_steps(bf_fast_tables *tables, const bf_grammar *grammar, uint32_t target)
{
    for (uint32_t from = target + 1; from < grammar->scheme->size_count; from++) {
        if (bf_grammar_yields(grammar, from, target)) {
            const bf_position step = bf_grammar_step(grammar, from, target);
            const bf_rule *rule = &grammar->scheme->rules[step.rule];
            tables->steps[target][from] =
                (bf_fast_step){rule->part_count == 2 ? (uint8_t)rule->parts[0] : BF_ASK_STEP,
                               (uint8_t)rule->parts[step.part],
                               (uint8_t)rule->parts[step.part == 0], (uint8_t)step.part};
        }
    }
}

static void add_merges(bf_fast_tables *tables, const bf_scheme *scheme, const bf_legality *legality)
{
    memset(tables->pair_rule, BF_NO_PAIR, sizeof tables->pair_rule);
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        const uint64_t stride = scheme->several_rules ? legality->stride[rule->parent] : 0;
        const bool plain = rule->part_count == 2 && r + 1 < BF_NO_PAIR && stride != 0 &&
                           (stride & (stride - 1)) == 0;
        for (uint32_t i = 1; i < rule->part_count; i++) {
            uint8_t *entry = &tables->pair_rule[rule->parts[i - 1]][rule->parts[i]];
            *entry = plain && *entry != BF_ASK ? (uint8_t)(r + 1) : BF_ASK;
        }
        if (plain) {
            tables->parent[r + 1] = (uint8_t)rule->parent;
            tables->misaligned[r + 1] = stride - 1;
        }
    }
}

bf_fast_path bf_fast_tables_init(bf_fast_tables *tables, const bf_grammar *grammar,
                                 const bf_legality *legality)
{
    const bf_scheme *scheme = grammar->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        tables->words[s] = scheme->sizes[s];
        tables->sources[s] = grammar->sources[s];
        add_steps(tables, grammar, s);
    }
    if (scheme->several_rules || grammar->max_parts > 2) {
        add_merges(tables, scheme, legality);
        return BF_FAST_TABLES;
    }
    tables->halves[scheme->size_count] =
        bf_pair(BF_BUSY, BF_BUSY); /* which no block is a half of */
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        tables->halves[scheme->rules[r].parent] =
            bf_pair(scheme->rules[r].parts[0], scheme->rules[r].parts[1]);
    }
    return BF_FAST_TABLES | BF_FAST_PAIRS;
}
