#include "alloc/buddy/grammar.h"

#include "base/integer.h"

_Static_assert((int)BF_MAX_SIZES < BF_BUSY && BF_MAX_RULES <= 0x10000 && BF_MAX_PARTS <= 0x10000,
               "sizes, rules and parts are held in 16 bits");

bf_position bf_grammar_step(const bf_grammar *grammar, uint32_t from, uint32_t target)
{
    const bf_scheme *scheme = grammar->scheme;
    const bool smaller = grammar->split == BF_SPLIT_SMALLER;
    bf_position step = {0, 0};
    uint32_t best = BF_NONE;
    for (uint32_t r = scheme->first_rule[from]; r < scheme->first_rule[from + 1]; r++) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            const uint32_t part = scheme->rules[r].parts[i];
            if (bf_grammar_yields(grammar, part, target) &&
                (best == BF_NONE || (smaller ? part < best : part > best))) {
                best = part;
                step = (bf_position){(uint16_t)r, (uint16_t)i};
            }
        }
    }
    return step;
}

uint64_t bf_root_address(const bf_grammar *grammar, uint32_t size, uint64_t index)
{
    const bf_root_run *run = grammar->scheme->runs + grammar->first_run[size];
    for (; run->size != size || index >= run->count; run++) {
        index -= run->size == size ? run->count : 0;
    }
    return run->address + index * grammar->scheme->sizes[size];
}

bool bf_root_at(uint32_t *size, uint64_t *start, const bf_grammar *grammar, uint64_t address)
{
    const bf_scheme *scheme = grammar->scheme;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const uint64_t words = scheme->sizes[run->size];
        const uint64_t offset = address - run->address;
        if (offset < run->count * words) {
            *size = run->size;
            *start = address - offset % words;
            return true;
        }
    }
    return false;
}

static void find_sources(bf_grammar *grammar)
{
    const bf_scheme *scheme = grammar->scheme;
    const size_t words = grammar->words;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        grammar->sources[s * words + s / 64] = UINT64_C(1) << s % 64;
    }
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        const bf_rule *rule = &scheme->rules[r];
        for (uint32_t i = 0; i < rule->part_count; i++) {
            for (size_t w = rule->parent / 64; w < words; w++) {
                grammar->sources[rule->parts[i] * words + w] |=
                    grammar->sources[rule->parent * words + w];
            }
        }
    }
}

/* Each size's uses come in the order that merges are tried: by rule, then by lowest address. */
static void find_uses(bf_grammar *grammar)
{
    const bf_scheme *scheme = grammar->scheme;
    uint32_t *end = grammar->first_use;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            end[scheme->rules[r].parts[i]]++;
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        end[s + 1] += end[s];
    }
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            grammar->uses[--end[scheme->rules[r].parts[i]]] =
                (bf_position){(uint16_t)r, (uint16_t)i};
        }
    }
}

static void tabulate(bf_grammar *grammar)
{
    const bf_scheme *scheme = grammar->scheme;
    const uint32_t count = scheme->size_count;
    for (uint32_t i = scheme->run_count; i-- > 0;) {
        grammar->first_run[scheme->runs[i].size] = i;
    }
    for (uint32_t s = count; s-- > 0;) {
        for (uint32_t target = 0; grammar->steps != NULL && target < s; target++) {
            grammar->steps[target * count + s] = bf_grammar_step(grammar, s, target);
        }
    }
}

bool bf_grammar_init(bf_grammar *grammar, const bf_scheme *scheme, bf_split_choice split,
                     bf_pool *pool)
{
    const size_t count = scheme->size_count;
    *grammar = (bf_grammar){
        .scheme = scheme, .split = split, .max_parts = 2, .words = (scheme->size_count + 63) / 64};
    size_t parts = 0;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        parts += scheme->rules[r].part_count;
        grammar->loses_words |= scheme->rules[r].lost > 0;
        grammar->max_parts = (uint32_t)bf_max(grammar->max_parts, scheme->rules[r].part_count);
    }

    grammar->sources = BF_POOL_NEW(pool, uint64_t, count * grammar->words);
    grammar->first_run = BF_POOL_NEW(pool, uint32_t, count);
    grammar->uses = BF_POOL_NEW(pool, bf_position, parts);
    grammar->first_use = BF_POOL_NEW(pool, uint32_t, count + 1);
    if (count <= BF_TABLED_SIZES) {
        grammar->steps = BF_POOL_NEW(pool, bf_position, count * count);
    }
    if (pool->failed) {
        return false;
    }
    find_sources(grammar);
    find_uses(grammar);
    tabulate(grammar);
    return true;
}
