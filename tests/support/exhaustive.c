/*
 * No block crosses a root, so the state of the arena is the multiset of the states of its roots.
 * Each state of a root gets a number, and its moves are worked out once. States that no moves can
 * tell apart, such as mirror images in the binary system, count as one.
 */
#include "support/exhaustive.h"

#include <stdlib.h>
#include <string.h>

typedef enum {
    ARENA_UNDECIDED, /* too many states or roots, or too large a top size */
    ARENA_FAILS,
    ARENA_SAFE, /* but only thanks to the sweep, which says nothing of larger arenas */
    ARENA_SAFE_AND_LARGER,
} arena_verdict;

enum {
    WORDS = EXHAUSTIVE_MAX_TOP, /* which also limits the number of sizes */
    MAX_ROOT_STATES = UINT16_MAX,
    FREE = WORDS,      /* as a move; those below it allocate that size */
    SWEEP = WORDS + 1, /* likewise */
    MOVES = WORDS + 2,
};

/* Keys of one width, numbered in order of arrival. */
typedef struct {
    size_t width;
    size_t count;
    size_t slot_count;
    unsigned char *keys;
    uint32_t *slots; /* a key's number + 1 */
} key_set;

/* The blocks of one root, in address order. */
typedef struct {
    uint8_t root;
    uint8_t count;
    uint8_t size[WORDS];
    uint8_t address[WORDS]; /* words between two blocks were lost by a split */
    bool live[WORDS];
} row;

typedef struct {
    bool known;
    uint32_t free_sizes;       /* a bit for each */
    uint64_t live[WORDS];      /* by size */
    uint32_t first[MOVES + 1]; /* move m leads to results[first[m] .. first[m + 1] - 1] */
} root_facts;

typedef struct {
    const bf_load *load;
    const bf_scheme *scheme;
    uint32_t yields[WORDS];       /* a bit for each size that this one yields */
    uint32_t sources[WORDS];      /* a bit for each size that yields this one */
    uint32_t legal[WORDS][WORDS]; /* by root and size, a bit for each address */
    key_set rows;
    root_facts *facts;
    size_t fact_capacity;
    uint16_t *results;
    size_t result_count;
    size_t result_capacity;
    size_t root_count;
    key_set arenas;
    uint32_t *pending;
    size_t pending_count;
    size_t pending_capacity;
    size_t max_states;
    uint16_t whole[WORDS]; /* by size, the number of a free root */
    bool swept;
} search;

static void *resize(void *memory, size_t bytes)
{
    void *resized = realloc(memory, bytes > 0 ? bytes : 1);
    if (resized == NULL) {
        abort();
    }
    return resized;
}

static uint32_t *slot_for(const key_set *set, const unsigned char *key)
{
    uint64_t hash = 0;
    for (size_t i = 0; i < set->width; i += 2) {
        // NOLINTNEXTLINE(clang-analyzer-core.*): it cannot see the bytes of an initialised struct
        hash = (hash + key[i] + ((uint64_t)key[i + 1] << 8) + 1) * UINT64_C(0x9E3779B97F4A7C15);
    }
    hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
    for (size_t i = hash >> 32;; i++) {
        uint32_t *slot = &set->slots[i & (set->slot_count - 1)];
        if (*slot == 0 || memcmp(set->keys + (*slot - 1) * set->width, key, set->width) == 0) {
            return slot;
        }
    }
}

static uint32_t number_of(key_set *set, const void *key)
{
    if (2 * set->count >= set->slot_count) {
        set->slot_count = set->slot_count == 0 ? 64 : 2 * set->slot_count;
        set->keys = resize(set->keys, set->slot_count / 2 * set->width);
        set->slots = resize(set->slots, set->slot_count * sizeof *set->slots);
        memset(set->slots, 0, set->slot_count * sizeof *set->slots);
        for (size_t i = 0; i < set->count; i++) {
            *slot_for(set, set->keys + i * set->width) = (uint32_t)i + 1;
        }
    }
    uint32_t *slot = slot_for(set, key);
    if (*slot == 0) {
        memcpy(set->keys + set->count * set->width, key, set->width);
        *slot = (uint32_t)++set->count;
    }
    return *slot - 1;
}

static void key_set_clear(key_set *set)
{
    free(set->keys);
    free(set->slots);
    *set = (key_set){0};
}

static bool has(uint32_t bits, uint64_t index)
{
    return (bits >> index & 1) != 0;
}

static void learn_scheme(search *s)
{
    const bf_scheme *scheme = s->scheme;
    for (uint32_t size = 0; size < scheme->size_count; size++) {
        s->legal[size][size] = 1;
        for (uint32_t r = scheme->first_rule[size]; r < scheme->first_rule[size + 1]; r++) {
            uint64_t address = 0;
            for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
                const uint32_t part = scheme->rules[r].parts[i];
                for (uint32_t below = 0; below <= part; below++) {
                    s->legal[size][below] |= s->legal[part][below] << address;
                }
                address += scheme->sizes[part];
            }
        }
        for (uint32_t below = 0; below <= size; below++) {
            if (s->legal[size][below] != 0) {
                s->yields[size] |= UINT32_C(1) << below;
                s->sources[below] |= UINT32_C(1) << size;
            }
        }
    }
}

/* Puts `count` blocks in the place of the `old` blocks from `at` on, with no gap between them. */
static void replace(const search *s, row *blocks, size_t at, size_t old, const uint32_t *sizes,
                    size_t count, bool live)
{
    row next = {.root = blocks->root};
    uint64_t address = blocks->address[at];
    for (size_t i = 0; i < blocks->count - old + count; i++) {
        const size_t from = i < at ? i : i + old - count;
        const bool added = i >= at && i < at + count;
        next.size[i] = added ? (uint8_t)sizes[i - at] : blocks->size[from];
        next.live[i] = added ? live : blocks->live[from];
        next.address[i] = added ? (uint8_t)address : blocks->address[from];
        address += added ? s->scheme->sizes[next.size[i]] : 0;
        next.count++;
    }
    *blocks = next;
}

/* Where the block of this index starts, or the root ends if there is none. */
static uint64_t address_of(const search *s, const row *blocks, size_t index)
{
    return index < blocks->count ? blocks->address[index] : s->scheme->sizes[blocks->root];
}

static size_t index_at(const row *blocks, uint64_t address)
{
    size_t index = 0;
    while (blocks->address[index] < address) {
        index++;
    }
    return index;
}

/* The rules are in order of parent, so the first merge found is the one that goes first. */
static bool merge_once(const search *s, row *blocks)
{
    for (uint32_t r = 0; r < s->scheme->rule_count; r++) {
        const bf_rule *rule = &s->scheme->rules[r];
        for (size_t at = 0; at + rule->part_count <= blocks->count; at++) {
            size_t i = 0;
            uint64_t end = blocks->address[at];
            while (i < rule->part_count && !blocks->live[at + i] &&
                   blocks->size[at + i] == rule->parts[i] && blocks->address[at + i] == end) {
                end += s->scheme->sizes[rule->parts[i++]];
            }
            if (i == rule->part_count && end + rule->lost <= address_of(s, blocks, at + i) &&
                has(s->legal[blocks->root][rule->parent], address_of(s, blocks, at))) {
                replace(s, blocks, at, i, &rule->parent, 1, false);
                return true;
            }
        }
    }
    return false;
}

static void release(const search *s, row *blocks, size_t index)
{
    blocks->live[index] = false;
    while (merge_once(s, blocks)) {
    }
}

/* Splits the live block at this index once, and returns the index of the part to go on with. */
static size_t split(const search *s, row *blocks, size_t index, uint32_t wanted)
{
    const bf_scheme *scheme = s->scheme;
    const uint32_t size = blocks->size[index];
    const bf_rule *best = &scheme->rules[scheme->first_rule[size]];
    uint32_t kept = 0;
    uint32_t smallest = size;
    for (uint32_t r = scheme->first_rule[size]; r < scheme->first_rule[size + 1]; r++) {
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            const uint32_t part = scheme->rules[r].parts[i];
            if (part < smallest && has(s->yields[part], wanted)) {
                best = &scheme->rules[r];
                kept = i;
                smallest = part;
            }
        }
    }
    uint64_t address = address_of(s, blocks, index);
    replace(s, blocks, index, 1, best->parts, best->part_count, true);
    const uint64_t kept_address = address_of(s, blocks, index + kept);
    for (uint32_t i = 0; i < best->part_count; i++) {
        if (i != kept) {
            release(s, blocks, index_at(blocks, address));
        }
        address += scheme->sizes[best->parts[i]];
    }
    return index_at(blocks, kept_address);
}

static void sweep(const search *s, row *blocks)
{
    for (size_t at = 0; at < blocks->count; at++) {
        const uint64_t address = address_of(s, blocks, at);
        uint32_t sizes = 0;
        uint32_t joined = 0;
        size_t longest = 0;
        for (size_t end = at; end < blocks->count && !blocks->live[end]; end++) {
            const uint64_t least = blocks->address[end] + s->scheme->sizes[blocks->size[end]];
            const uint64_t most = address_of(s, blocks, end + 1);
            sizes |= UINT32_C(1) << blocks->size[end];
            for (uint32_t size = 0; size < s->scheme->size_count; size++) {
                const uint64_t reach = address + s->scheme->sizes[size];
                if (reach >= least && reach <= most && has(s->legal[blocks->root][size], address) &&
                    (sizes & ~s->yields[size]) == 0) {
                    joined = size;
                    longest = end - at + 1;
                }
            }
        }
        if (longest > 0) {
            replace(s, blocks, at, longest, &joined, 1, false);
        }
    }
}

/* Past MAX_ROOT_STATES the number is wrong, and the search gives up before it uses it. */
static void add_result(search *s, const row *blocks)
{
    if (s->result_count == s->result_capacity) {
        s->result_capacity = 2 * s->result_capacity + 64;
        s->results = resize(s->results, s->result_capacity * sizeof *s->results);
    }
    s->results[s->result_count++] = (uint16_t)number_of(&s->rows, blocks);
}

static void add_allocations(search *s, const row *blocks, uint32_t wanted, uint32_t source)
{
    for (size_t i = 0; i < blocks->count; i++) {
        if (blocks->live[i] || blocks->size[i] != source) {
            continue;
        }
        row next = *blocks;
        next.live[i] = true;
        for (size_t at = i; next.size[at] != wanted;) {
            at = split(s, &next, at, wanted);
        }
        add_result(s, &next);
    }
}

static bool allowed(const search *s, const uint64_t *live, uint32_t size)
{
    const bf_load *load = s->load;
    uint64_t cost = load->sizes[size].cost;
    for (uint32_t other = 0; other < s->scheme->size_count; other++) {
        cost += live[other] * load->sizes[other].cost;
    }
    return load->sizes[size].requested && live[size] < load->sizes[size].count &&
           cost <= load->peak;
}

static void learn_root(search *s, uint16_t number)
{
    if (number >= s->fact_capacity) {
        const size_t capacity = 2 * (size_t)number + 16;
        s->facts = resize(s->facts, capacity * sizeof *s->facts);
        memset(s->facts + s->fact_capacity, 0, (capacity - s->fact_capacity) * sizeof *s->facts);
        s->fact_capacity = capacity;
    }
    root_facts *facts = &s->facts[number];
    if (facts->known) {
        return;
    }
    facts->known = true;
    row blocks;
    memcpy(&blocks, s->rows.keys + number * sizeof blocks, sizeof blocks);
    for (size_t i = 0; i < blocks.count; i++) {
        if (blocks.live[i]) {
            facts->live[blocks.size[i]]++;
        } else {
            facts->free_sizes |= UINT32_C(1) << blocks.size[i];
        }
    }
    for (uint32_t size = 0; size < WORDS; size++) {
        facts->first[size] = (uint32_t)s->result_count;
        const uint32_t sources = facts->free_sizes & s->sources[size];
        if (sources != 0 && allowed(s, facts->live, size)) {
            add_allocations(s, &blocks, size, (uint32_t)__builtin_ctz(sources));
        }
    }
    facts->first[FREE] = (uint32_t)s->result_count;
    for (size_t i = 0; i < blocks.count; i++) {
        if (blocks.live[i]) {
            row next = blocks;
            release(s, &next, i);
            add_result(s, &next);
        }
    }
    facts->first[SWEEP] = (uint32_t)s->result_count;
    sweep(s, &blocks);
    add_result(s, &blocks);
    facts->first[MOVES] = (uint32_t)s->result_count;
}

/* Numbers a list by its last item and the number of the rest, so equal lists get equal numbers. */
static uint32_t append(key_set *lists, uint32_t list, uint32_t item)
{
    const uint32_t pair[] = {list, item};
    return number_of(lists, pair) + 1;
}

/* What a root holds, and the set of classes to which each move leads. */
static uint32_t behaviour(const search *s, key_set *lists, const uint32_t *classes, size_t number)
{
    const root_facts *facts = &s->facts[number];
    uint32_t list = append(lists, append(lists, 0, classes[number]), facts->free_sizes);
    for (uint32_t size = 0; size < s->scheme->size_count; size++) {
        list = append(lists, list, (uint32_t)facts->live[size]);
    }
    for (uint32_t move = 0; move < MOVES; move++) {
        for (uint32_t from = 0;;) {
            uint32_t least = UINT32_MAX;
            for (uint32_t r = facts->first[move]; r < facts->first[move + 1]; r++) {
                const uint32_t class = classes[s->results[r]];
                least = class >= from && class < least ? class : least;
            }
            if (least == UINT32_MAX) {
                break;
            }
            list = append(lists, list, least * MOVES + move);
            from = least + 1;
        }
    }
    return list;
}

/* Refines one class until its members behave alike, then sends each move to a class's first. */
static void join_equivalent_roots(search *s)
{
    const size_t count = s->rows.count;
    uint32_t *classes = resize(NULL, 3 * count * sizeof *classes);
    uint32_t *refined = classes + count;
    uint32_t *first = refined + count;
    memset(classes, 0, count * sizeof *classes);
    for (bool changed = true; changed;) {
        key_set lists = {.width = 2 * sizeof(uint32_t)};
        key_set kinds = {.width = sizeof(uint32_t)};
        for (size_t i = 0; i < count; i++) {
            const uint32_t list = behaviour(s, &lists, classes, i);
            const size_t known = kinds.count;
            const uint32_t kind = number_of(&kinds, &list);
            if (kind == known) {
                first[kind] = (uint32_t)i;
            }
            refined[i] = first[kind];
        }
        changed = memcmp(classes, refined, count * sizeof *classes) != 0;
        memcpy(classes, refined, count * sizeof *classes);
        key_set_clear(&lists);
        key_set_clear(&kinds);
    }
    for (size_t r = 0; r < s->result_count; r++) {
        s->results[r] = (uint16_t)classes[s->results[r]];
    }
    free(classes);
}

static void visit(search *s, uint16_t *arena)
{
    for (size_t i = 1; i < s->root_count; i++) {
        const uint16_t root = arena[i];
        size_t at = i;
        for (; at > 0 && arena[at - 1] > root; at--) {
            arena[at] = arena[at - 1];
        }
        arena[at] = root;
    }
    const size_t known = s->arenas.count;
    if (number_of(&s->arenas, arena) < known) {
        return;
    }
    if (s->pending_count == s->pending_capacity) {
        s->pending_capacity = 2 * s->pending_capacity + 64;
        s->pending = resize(s->pending, s->pending_capacity * sizeof *s->pending);
    }
    s->pending[s->pending_count++] = (uint32_t)known;
}

/* Makes the move in every way, in each root that has a free block of `source` unless it frees. */
static void make_move(search *s, const uint16_t *arena, uint32_t move, uint32_t source)
{
    for (size_t i = 0; i < s->root_count; i++) {
        const root_facts *facts = &s->facts[arena[i]];
        const bool repeated = i > 0 && arena[i] == arena[i - 1];
        if (repeated || (move != FREE && !has(facts->free_sizes, source))) {
            continue;
        }
        for (uint32_t r = facts->first[move]; r < facts->first[move + 1]; r++) {
            uint16_t next[EXHAUSTIVE_MAX_ROOTS];
            memcpy(next, arena, s->arenas.width);
            next[i] = s->results[r];
            visit(s, next);
        }
    }
}

static uint32_t free_sizes_in(search *s, const uint16_t *arena)
{
    uint32_t sizes = 0;
    for (size_t i = 0; i < s->root_count; i++) {
        learn_root(s, arena[i]);
        sizes |= s->facts[arena[i]].free_sizes;
    }
    return sizes;
}

/* False if the request fails. */
static bool request(search *s, const uint16_t *arena, uint32_t free_sizes, uint32_t size)
{
    uint16_t swept[EXHAUSTIVE_MAX_ROOTS] = {0};
    if ((free_sizes & s->sources[size]) == 0) {
        s->swept = true;
        for (size_t i = 0; i < s->root_count; i++) {
            swept[i] = s->results[s->facts[arena[i]].first[SWEEP]];
        }
        arena = swept;
        free_sizes = free_sizes_in(s, arena);
    }
    const uint32_t sources = free_sizes & s->sources[size];
    if (sources == 0) {
        return false;
    }
    make_move(s, arena, size, (uint32_t)__builtin_ctz(sources));
    return true;
}

/* False if an allowed request fails. */
static bool expand(search *s, const uint16_t *arena)
{
    const uint32_t free_sizes = free_sizes_in(s, arena);
    uint64_t live[WORDS] = {0};
    uint64_t blocks = 0;
    for (uint32_t size = 0; size < s->scheme->size_count; size++) {
        for (size_t i = 0; i < s->root_count; i++) {
            live[size] += s->facts[arena[i]].live[size];
        }
        blocks += live[size];
    }
    /* Freeing the last block restores the roots, which is where the search began. */
    if (blocks > 1) {
        make_move(s, arena, FREE, 0);
    }
    for (uint32_t size = 0; size < s->scheme->size_count; size++) {
        if (allowed(s, live, size) && !request(s, arena, free_sizes, size)) {
            return false;
        }
    }
    return true;
}

static arena_verdict run(search *s, uint64_t roots)
{
    if (bf_scheme_largest(s->scheme) > WORDS) {
        return ARENA_UNDECIDED;
    }
    key_set_clear(&s->arenas);
    s->root_count = 0;
    s->pending_count = 0;
    s->swept = false;
    uint16_t arena[EXHAUSTIVE_MAX_ROOTS] = {0};
    for (uint32_t size = 0; size < s->scheme->size_count; size++) {
        const uint64_t count = size + 1 == s->scheme->size_count ? roots : s->scheme->roots[size];
        if (count > EXHAUSTIVE_MAX_ROOTS - s->root_count) {
            return ARENA_UNDECIDED;
        }
        for (uint64_t i = 0; i < count; i++) {
            arena[s->root_count++] = s->whole[size];
        }
    }
    if (s->root_count == 0) {
        return ARENA_FAILS;
    }
    s->arenas.width = s->root_count * sizeof *arena;
    visit(s, arena);
    while (s->pending_count > 0) {
        const size_t next = s->pending[--s->pending_count];
        memcpy(arena, s->arenas.keys + next * s->arenas.width, s->arenas.width);
        const bool served = expand(s, arena);
        if (s->rows.count > MAX_ROOT_STATES || s->arenas.count > s->max_states) {
            return ARENA_UNDECIDED;
        }
        if (!served) {
            return ARENA_FAILS;
        }
    }
    /* If no request ever found nothing, a further whole root changes no trace. */
    return s->swept ? ARENA_SAFE : ARENA_SAFE_AND_LARGER;
}

static void search_init(search *s, const bf_load *load, size_t max_states)
{
    const bf_scheme *scheme = load->scheme;
    *s = (search){.load = load, .scheme = scheme, .max_states = max_states};
    if (bf_scheme_largest(scheme) > WORDS) {
        return;
    }
    learn_scheme(s);
    s->rows.width = sizeof(row);
    for (uint32_t size = 0; size < scheme->size_count; size++) {
        if (scheme->roots[size] > 0) {
            const row whole = {.root = (uint8_t)size, .count = 1, .size = {(uint8_t)size}};
            s->whole[size] = (uint16_t)number_of(&s->rows, &whole);
        }
    }
    /* Joining needs every state of a root, and one costs about as much as 8 states of the arena. */
    for (size_t i = 0; i < s->rows.count; i++) {
        if (s->rows.count > max_states / 8 || s->rows.count > MAX_ROOT_STATES / 2) {
            return;
        }
        learn_root(s, (uint16_t)i);
    }
    join_equivalent_roots(s);
}

static void search_clear(search *s)
{
    key_set_clear(&s->rows);
    key_set_clear(&s->arenas);
    free(s->facts);
    free(s->results);
    free(s->pending);
}

static arena_verdict first_not_failing(search *s, uint64_t *roots)
{
    for (*roots = 1;; ++*roots) {
        const arena_verdict verdict = run(s, *roots);
        if (verdict != ARENA_FAILS) {
            return verdict;
        }
    }
}

uint64_t exhaustive_least_safe(const bf_load *load, size_t max_states)
{
    search s;
    search_init(&s, load, max_states);
    uint64_t roots = 0;
    const arena_verdict verdict = first_not_failing(&s, &roots);
    search_clear(&s);
    return verdict == ARENA_UNDECIDED ? 0 : roots;
}

bound_verdict exhaustive_judge(const bf_load *load, uint64_t bound, size_t max_states)
{
    search s;
    search_init(&s, load, max_states);
    uint64_t roots = 0;
    arena_verdict verdict = first_not_failing(&s, &roots);
    bound_verdict result = {.least_safe = verdict == ARENA_UNDECIDED ? 0 : roots};
    if (bound < roots) {
        /* Every arena from 1 up to `roots` has failed, but one with no top root is untried. */
        verdict = roots > 1 ? ARENA_FAILS : run(&s, 0);
    }
    for (uint64_t more = 0; more < 2 && verdict == ARENA_SAFE; more++) {
        verdict = run(&s, bound + more);
    }
    search_clear(&s);
    result.refuted = verdict == ARENA_FAILS;
    result.confirmed = !result.refuted && verdict != ARENA_UNDECIDED;
    return result;
}
