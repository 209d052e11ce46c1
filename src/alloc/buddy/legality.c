#include "alloc/buddy/legality.h"

#include "base/integer.h"

enum {
    CACHE_BITS = 12,    /* 64 KB of answers, which stay in the processor's cache */
    MAX_STEPS = 1 << 24 /* a fraction of a second, so that a hopeless scheme is refused quickly */
};

/* Whether a block of size `from` yields the block of size `target` at `offset` inside it. */
struct bf_known_path {
    uint64_t offset;
    uint16_t from;
    uint16_t target;
    bool exists;
};

struct bf_search_frame {
    uint64_t offset;
    uint32_t from;
    uint32_t next_rule;
};

/* Every legal address of a size is a multiple of the gcd of all the offsets on the way to it. */
static void find_strides(uint64_t *stride, const bf_grammar *grammar)
{
    const bf_scheme *scheme = grammar->scheme;
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const uint64_t step = run->count > 1 ? scheme->sizes[run->size] : 0;
        stride[run->size] = bf_gcd(stride[run->size], bf_gcd(run->address, step));
    }
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        const bf_rule *rule = &scheme->rules[r];
        uint64_t offset = 0;
        for (uint32_t i = 0; i < rule->part_count; i++) {
            const uint32_t part = rule->parts[i];
            stride[part] = bf_gcd(stride[part], bf_gcd(stride[rule->parent], offset));
            offset += scheme->sizes[part];
        }
    }
}

/* Every multiple is legal if each root can be cut into as many blocks as it has multiples. */
static bool every_multiple_is_legal(const bf_grammar *grammar, uint32_t target, uint64_t stride,
                                    uint64_t *most)
{
    const bf_scheme *scheme = grammar->scheme;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        most[s] = s == target;
        for (uint32_t r = scheme->first_rule[s]; s > target && r < scheme->first_rule[s + 1]; r++) {
            uint64_t blocks = 0;
            for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
                blocks += most[scheme->rules[r].parts[i]];
            }
            most[s] = bf_max(most[s], blocks);
        }
        if (s >= target && scheme->roots[s] > 0 &&
            most[s] != (scheme->sizes[s] - scheme->sizes[target]) / stride + 1) {
            return false;
        }
    }
    return true;
}

bool bf_legality_init(bf_legality *legality, const bf_grammar *grammar, bf_pool *pool)
{
    const uint32_t count = grammar->scheme->size_count;
    *legality = (bf_legality){.grammar = grammar, .stride = BF_POOL_NEW(pool, uint64_t, count)};
    uint64_t *most = BF_POOL_NEW(pool, uint64_t, count);
    if (pool->failed) {
        return false;
    }
    find_strides(legality->stride, grammar);
    bool searches = false;
    for (uint32_t s = 0; s < count; s++) {
        const uint64_t stride = legality->stride[s] == 0 ? BF_MAX_SIZE : legality->stride[s];
        /* With lost words a merge may ask about a block that passes the end of its root. */
        const bool even =
            !grammar->loses_words && every_multiple_is_legal(grammar, s, stride, most);
        legality->stride[s] = even ? stride : 0;
        searches |= legality->stride[s] == 0;
    }
    if (searches) {
        legality->known = BF_POOL_NEW(pool, struct bf_known_path, 1 << CACHE_BITS);
        legality->frames = BF_POOL_NEW(pool, struct bf_search_frame, count);
    }
    return !pool->failed;
}

static struct bf_known_path *slot_for(bf_legality *legality, const struct bf_search_frame *frame,
                                      uint32_t target)
{
    const uint64_t key = frame->offset ^ (uint64_t)frame->from << 53 ^ (uint64_t)target << 37;
    return &legality->known[key * UINT64_C(0x9E3779B97F4A7C15) >> (64 - CACHE_BITS)];
}

/* Whether the answer for this frame is known, and if so what it is. */
static bool recall(bool *exists, bf_legality *legality, const struct bf_search_frame *frame,
                   uint32_t target)
{
    if (frame->from == target || !bf_grammar_yields(legality->grammar, frame->from, target)) {
        *exists = frame->from == target;
        return true;
    }
    const struct bf_known_path *known = slot_for(legality, frame, target);
    const bool hit =
        known->offset == frame->offset && known->from == frame->from && known->target == target;
    *exists = hit && known->exists;
    return hit;
}

/* Narrows the frame to the part of a rule that holds the whole block, if one does. */
static bool enter_part(struct bf_search_frame *frame, const bf_scheme *scheme, const bf_rule *rule,
                       uint64_t words)
{
    const uint32_t *part = rule->parts;
    if (frame->offset >= scheme->sizes[rule->parent] - rule->lost) {
        return false;
    }
    for (; frame->offset >= scheme->sizes[*part]; part++) {
        frame->offset -= scheme->sizes[*part];
    }
    frame->from = *part;
    frame->next_rule = scheme->first_rule[*part];
    return frame->offset + words <= scheme->sizes[*part];
}

bool bf_legality_search(bf_legality *legality, uint64_t address, uint32_t size)
{
    const bf_grammar *grammar = legality->grammar;
    const bf_scheme *scheme = grammar->scheme;
    uint32_t root;
    uint64_t start;
    if (!bf_root_at(&root, &start, grammar, address) ||
        address - start + scheme->sizes[size] > scheme->sizes[root]) {
        return false;
    }
    struct bf_search_frame *frames = legality->frames;
    frames[0] = (struct bf_search_frame){address - start, root, scheme->first_rule[root]};
    bool exists;
    size_t depth = recall(&exists, legality, &frames[0], size) ? 0 : 1;
    for (int steps = 0; depth > 0; steps++) {
        struct bf_search_frame *top = &frames[depth - 1];
        if (steps == MAX_STEPS || legality->gave_up) {
            legality->gave_up = true;
            return false;
        }
        if (exists || top->next_rule == scheme->first_rule[top->from + 1]) {
            *slot_for(legality, top, size) =
                (struct bf_known_path){top->offset, (uint16_t)top->from, (uint16_t)size, exists};
            depth--;
            continue;
        }
        struct bf_search_frame inner = *top;
        if (enter_part(&inner, scheme, &scheme->rules[top->next_rule++], scheme->sizes[size]) &&
            !recall(&exists, legality, &inner, size)) {
            frames[depth++] = inner;
        }
    }
    return exists;
}
