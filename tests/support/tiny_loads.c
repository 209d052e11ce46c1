#include "support/tiny_loads.h"

#include <inttypes.h>

#include "support/cases.h"

/* The answers come from a separate program. */
const known_load known_loads[] = {
    {BF_BINARY, 4, 4, 8, 0, 4, 4},       {BF_BINARY, 4, 4, 12, 0, 6, 6},
    {BF_BINARY, 4, 4, 16, 0, 8, 8},      {BF_BINARY, 4, 4, 20, 0, 11, 11},
    {BF_BINARY, 4, 4, 24, 0, 12, 12},    {BF_BINARY, 4, 4, 0, 1, 2, 2},
    {BF_BINARY, 4, 4, 0, 2, 4, 4},       {BF_BINARY, 4, 4, 0, 3, 6, 6},
    {BF_BINARY, 4, 4, 0, 4, 7, 7},       {BF_BINARY, 8, 8, 8, 0, 2, 2},
    {BF_BINARY, 8, 8, 10, 0, 3, 3},      {BF_BINARY, 8, 8, 12, 0, 4, 4},
    {BF_BINARY, 8, 8, 14, 0, 5, 5},      {BF_BINARY, 8, 8, 16, 0, 5, 5},
    {BF_BINARY, 8, 8, 0, 1, 2, 2},       {BF_BINARY, 8, 8, 0, 2, 4, 4},
    {BF_BINARY, 8, 8, 0, 3, 6, 6},       {BF_BINARY, 8, 8, 0, 4, 8, 8},
    {BF_FIBONACCI, 3, 3, 5, 0, 3, 3},    {BF_FIBONACCI, 3, 3, 9, 0, 6, 7},
    {BF_FIBONACCI, 3, 3, 11, 0, 8, 8},   {BF_FIBONACCI, 3, 3, 15, 0, 11, 11},
    {BF_FIBONACCI, 3, 3, 21, 0, 15, 16}, {BF_FIBONACCI, 3, 3, 23, 0, 17, 17},
    {BF_FIBONACCI, 3, 3, 0, 1, 2, 2},    {BF_FIBONACCI, 3, 3, 0, 2, 5, 5},
    {BF_FIBONACCI, 3, 3, 0, 3, 7, 7},    {BF_FIBONACCI, 3, 3, 0, 4, 9, 9},
    {BF_FIBONACCI, 5, 5, 5, 0, 2, 2},    {BF_FIBONACCI, 5, 5, 7, 0, 3, 3},
    {BF_FIBONACCI, 5, 5, 9, 0, 5, 5},    {BF_FIBONACCI, 5, 5, 11, 0, 7, 7},
    {BF_FIBONACCI, 5, 5, 0, 1, 3, 3},    {BF_FIBONACCI, 5, 5, 0, 2, 5, 5},
    {BF_FIBONACCI, 5, 5, 0, 3, 8, 8},    {BF_WEIGHTED, 4, 4, 4, 0, 2, 2},
    {BF_WEIGHTED, 4, 4, 6, 0, 4, 4},     {BF_WEIGHTED, 4, 4, 8, 0, 5, 6},
    {BF_WEIGHTED, 4, 4, 10, 0, 7, 7},    {BF_WEIGHTED, 4, 4, 12, 0, 9, 9},
    {BF_WEIGHTED, 4, 4, 14, 0, 10, 11},  {BF_WEIGHTED, 4, 4, 0, 1, 3, 3},
    {BF_WEIGHTED, 4, 4, 0, 2, 6, 6},     {BF_WEIGHTED, 4, 4, 0, 3, 10, 10},
    {BF_WEIGHTED, 4, 4, 0, 4, 13, 13},   {BF_VARIANT, 4, 4, 4, 0, 2, 2},
    {BF_VARIANT, 4, 4, 6, 0, 3, 3},      {BF_VARIANT, 4, 4, 8, 0, 5, 5},
    {BF_VARIANT, 4, 4, 10, 0, 6, 7},     {BF_VARIANT, 4, 4, 0, 1, 3, 3},
    {BF_VARIANT, 4, 4, 0, 2, 6, 6},      {BF_VARIANT, 4, 4, 0, 3, 9, 9},
    {BF_DOUBLE, 4, 12, 4, 0, 2, 2},      {BF_DOUBLE, 4, 12, 6, 0, 2, 2},
    {BF_DOUBLE, 4, 12, 8, 0, 3, 3},      {BF_DOUBLE, 4, 12, 0, 1, 2, 2},
    {BF_DOUBLE, 4, 12, 0, 2, 3, 3},
};
const size_t known_load_count = BF_COUNT(known_loads);

enum { MAX_RULES = 96, MAX_PARTS = 4 };

typedef struct {
    bf_random random;
    bf_split rules[MAX_RULES];
    uint64_t parts[MAX_RULES][MAX_PARTS];
    size_t count;
    uint64_t top;
} draft;

bool tiny_load_known(tiny_load *tiny, const known_load *known, bf_error *error)
{
    bf_scheme_spec spec = bf_scheme_spec_of_family(known->family, 1, known->root);
    const bf_root_group root = {known->root, 1};
    spec.roots = &root;
    spec.root_count = 1;
    *tiny = (tiny_load){
        .load = {&tiny->scheme, tiny->sizes, known->peak > 0 ? known->peak : BF_UNLIMITED}};
    if (!bf_scheme_init(&tiny->scheme, &spec, error)) {
        return false;
    }
    for (uint32_t s = 0; s < tiny->scheme.size_count; s++) {
        const uint64_t size = tiny->scheme.sizes[s];
        tiny->sizes[s] = (bf_size_load){size <= known->largest, size, size,
                                        known->each > 0 ? known->each : BF_UNLIMITED};
    }
    return true;
}

static bool one_in(draft *d, uint64_t count)
{
    return bf_random_below(&d->random, count) == 0;
}

/* A third part of 0 is none. */
static void add_rule(draft *d, uint64_t a, uint64_t b, uint64_t c)
{
    uint64_t *parts = d->parts[d->count];
    parts[0] = a;
    parts[1] = b;
    parts[2] = c;
    d->rules[d->count++] =
        (bf_split){.size = a + b + c, .parts = parts, .part_count = c > 0 ? 3 : 2};
    d->top = bf_max(d->top, a + b + c);
}

static void add_random_rule(draft *d, uint64_t size)
{
    const uint64_t first = one_in(d, 4) ? size / 2 : between(&d->random, 1, size - 1);
    const uint64_t rest = size - first;
    const uint64_t last = rest > 1 && one_in(d, 4) ? between(&d->random, 1, rest - 1) : 0;
    add_rule(d, first, rest - last, last);
}

static void add_random_rules(draft *d, uint64_t most_rules)
{
    const uint64_t top = between(&d->random, 3, 12);
    for (uint64_t size = 2; size <= top; size++) {
        if (size < top && one_in(d, 5)) {
            continue;
        }
        for (uint64_t rules = between(&d->random, 1, most_rules); rules > 0; rules--) {
            add_random_rule(d, size);
        }
    }
}

/* The cut a, b, c is reached both as (a + b) + c and as a + (b + c). */
static void add_rotation(draft *d)
{
    const uint64_t a = between(&d->random, 1, 3);
    const uint64_t b = between(&d->random, 1, 2);
    const uint64_t c = between(&d->random, 1, 3);
    add_rule(d, a, b, 0);
    add_rule(d, b, c, 0);
    add_rule(d, a + b, c, 0);
    add_rule(d, a, b + c, 0);
    if (one_in(d, 5)) {
        add_rule(d, a, b, c);
    }
    if (one_in(d, 2)) {
        add_rule(d, 1, 1, 0);
    }
}

static void add_variant(draft *d)
{
    const uint64_t last = one_in(d, 2) ? 1 : 2;
    add_rule(d, 1, 1, 0);
    for (uint64_t q = 1; q <= last; q *= 2) {
        add_rule(d, 2 * q, q, 0);
        add_rule(d, 3 * q, q, 0);
        add_rule(d, 2 * q, 2 * q, 0);
    }
}

/* Two series under one size, as in `double`. They may share sizes. */
static void add_two_series(draft *d)
{
    const uint64_t q = between(&d->random, 1, 2);
    add_rule(d, 2 * q, 2 * q, 2 * q);
    add_rule(d, 3 * q, 3 * q, 0);
    add_rule(d, q, q, 0);
    if (q == 2) {
        add_rule(d, 3, 3, 0);
    }
    if (one_in(d, 2)) {
        add_rule(d, 1, 1, 0);
    }
    if (one_in(d, 4)) {
        add_rule(d, 2 * q, q, 0);
    }
}

/* Puts the top size under one or two parents, and those under a common one. */
static void add_parents(draft *d)
{
    const uint64_t size = d->top;
    if (size > 8) {
        return;
    }
    const uint64_t other = one_in(d, 3) ? size : between(&d->random, 1, size);
    add_rule(d, size, other, 0);
    if (one_in(d, 4)) {
        add_rule(d, other, size, 0);
    }
    if (size <= 5 && one_in(d, 2)) {
        const uint64_t third = between(&d->random, 1, 3);
        add_rule(d, third, size, 0);
        add_rule(d, size + other, third + size, 0);
    }
}

/* Mirrors a rule, adds its mirror image or a rival, or swaps the order of two rules. */
static void mutate(draft *d)
{
    bf_split *rule = &d->rules[bf_random_below(&d->random, d->count)];
    const uint64_t *parts = rule->parts;
    const uint64_t kind = between(&d->random, 0, 3);
    if (kind == 0) {
        add_random_rule(d, rule->size);
        return;
    }
    if (kind == 1) {
        const bf_split last = d->rules[d->count - 1];
        d->rules[d->count - 1] = *rule;
        *rule = last;
        return;
    }
    if (rule->part_count == 3) {
        add_rule(d, parts[2], parts[1], parts[0]);
    } else {
        add_rule(d, parts[1], parts[0], 0);
    }
    if (kind == 2) {
        *rule = d->rules[d->count - 1];
    }
}

/* Returns the size that the shape is built round. */
static uint64_t draw_rules(draft *d)
{
    const uint64_t shape = between(&d->random, 0, 7);
    if (shape < 3) {
        add_random_rules(d, shape + 1);
        return between(&d->random, 1, d->top);
    }
    if (shape < 5) {
        add_rotation(d);
    } else if (shape < 7) {
        add_variant(d);
    } else {
        add_two_series(d);
    }
    const uint64_t centre = d->top;
    if (one_in(d, 2)) {
        add_parents(d);
    }
    for (int i = 0; i < 3 && one_in(d, 3); i++) {
        mutate(d);
    }
    return centre;
}

static void draw_limits(tiny_load *tiny, draft *d, uint64_t most_live)
{
    const bf_scheme *scheme = &tiny->scheme;
    bool from_top[EXHAUSTIVE_MAX_TOP] = {false};
    from_top[scheme->size_count - 1] = true;
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            from_top[scheme->rules[r].parts[i]] |= from_top[scheme->rules[r].parent];
        }
    }
    const uint64_t limit = between(&d->random, 0, 3); /* counts, both, or a peak alone */
    const bool of_blocks = one_in(d, 2);
    uint64_t least_cost = 0;
    uint64_t requested = 0;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        const bool needed = requested == 0 && s + 1 == scheme->size_count;
        if (!from_top[s] || (!needed && one_in(d, 4))) {
            continue;
        }
        const uint64_t low = s > 0 ? scheme->sizes[s - 1] + 1 : 1;
        const uint64_t request = one_in(d, 4) ? between(&d->random, low, scheme->sizes[s]) : low;
        const uint64_t cost = of_blocks ? scheme->sizes[s] : request;
        tiny->sizes[s] = (bf_size_load){true, request, cost, BF_UNLIMITED};
        least_cost = requested == 0 ? cost : least_cost;
        requested++;
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        if (tiny->sizes[s].requested && (limit == 0 || (limit == 1 && !one_in(d, 3)))) {
            const uint64_t share = most_live / bf_max(requested, 1);
            tiny->sizes[s].count = between(&d->random, 1, share + 1);
        }
    }
    if (limit > 0) {
        const uint64_t most = least_cost * (limit == 1 ? most_live + 3 : most_live);
        tiny->load.peak = between(&d->random, bf_max(least_cost, most / 2), most);
    }
}

/* Some rules lose the end of their last part, and some gain a rival that does. */
static void lose_words(draft *d)
{
    const size_t count = d->count;
    for (size_t r = 0; r < count; r++) {
        bf_split *rule = &d->rules[r];
        uint64_t *parts = d->parts[(size_t)(rule->parts - d->parts[0]) / MAX_PARTS];
        const uint64_t last = parts[rule->part_count - 1];
        if (last == 1 || !one_in(d, 2)) {
            continue;
        }
        if (rule->lost == 0 && one_in(d, 3) && d->count < MAX_RULES) {
            add_rule(d, parts[0], parts[1], parts[2]);
        }
        const uint64_t lost = between(&d->random, 1, bf_min(last - 1, 2));
        parts[rule->part_count - 1] -= lost;
        for (size_t other = 0; other < count; other++) { /* a mutation may share the parts */
            d->rules[other].lost += d->rules[other].parts == parts ? lost : 0;
        }
    }
}

bool tiny_load_random(tiny_load *tiny, uint64_t seed, uint64_t most_live, bf_error *error)
{
    draft d = {.random = bf_random_stream(seed, 0)};
    const uint64_t centre = draw_rules(&d);
    if (seed % 3 == 2) {
        lose_words(&d);
    }
    bf_root_group roots[3] = {{d.top, 1}};
    bf_scheme_spec spec = {.kind = BF_SPEC_SPLITS,
                           .splits = d.rules,
                           .split_count = d.count,
                           .memory = d.top,
                           .roots = roots,
                           .root_count = 1};
    while (spec.root_count < BF_COUNT(roots) && one_in(&d, 3)) {
        const uint64_t size =
            centre < d.top && one_in(&d, 2) ? centre : between(&d.random, 1, d.top - 1);
        roots[spec.root_count++] = (bf_root_group){size, 1};
        spec.memory += size;
    }
    *tiny = (tiny_load){.load = {&tiny->scheme, tiny->sizes, BF_UNLIMITED}};
    if (!bf_scheme_init(&tiny->scheme, &spec, error)) {
        return false;
    }
    draw_limits(tiny, &d, most_live);
    return true;
}

bool has_leftover_roots(const bf_scheme *scheme)
{
    return scheme->memory > bf_scheme_largest(scheme) * scheme->roots[scheme->size_count - 1];
}

void put_load(bf_buffer *out, const bf_load *load)
{
    const bf_scheme *scheme = load->scheme;
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        const bf_rule *rule = &scheme->rules[r];
        bf_printf(out, "%" PRIu64, scheme->sizes[rule->parent]);
        for (uint32_t i = 0; i < rule->part_count; i++) {
            bf_printf(out, "%s%" PRIu64, i == 0 ? "=" : "+", scheme->sizes[rule->parts[i]]);
        }
        bf_puts(out, rule->lost > 0 ? "+lost " : " ");
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        const bf_size_load *size = &load->sizes[s];
        if (s + 1 < scheme->size_count && scheme->roots[s] > 0) {
            bf_printf(out, "; %" PRIu64 " leftover of %" PRIu64, scheme->roots[s],
                      scheme->sizes[s]);
        }
        if (size->requested) {
            bf_printf(out, "; %" PRIu64 " costs %" PRIu64, scheme->sizes[s], size->cost);
        }
        if (size->requested && size->count != BF_UNLIMITED) {
            bf_printf(out, ", at most %" PRIu64, size->count);
        }
    }
    if (load->peak != BF_UNLIMITED) {
        bf_printf(out, "; peak %" PRIu64, load->peak);
    }
}

bool prove_once(bf_proof *proof, const bf_load *load, bf_error *error)
{
    const uint64_t work = 100000000; /* about a second, which no small load needs */
    bf_prover *prover = NULL;
    const bool ok =
        bf_prover_new(&prover, load, error) && bf_prove(proof, prover, load->peak, work, error);
    bf_prover_free(prover);
    proof->steps = NULL;
    proof->step_count = 0;
    return ok;
}
