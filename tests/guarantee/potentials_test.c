/* The proof's claims about single steps, against the heaps that the real allocator makes. */
#include "guarantee/gains.h"
#include "sim/map.h"
#include "support/test.h"
#include "support/tiny_loads.h"

enum { STEPS = 150, MAX_POTENTIALS = 512, MAX_LIVE = 64 };
#define NO_TREE (BF_NONE - 2)

typedef struct {
    const bf_potentials *potentials;
    bf_map map;
    uint64_t values[MAX_POTENTIALS];
} reading;

/* The one root, while it is untouched, is at 0. */
static bool is_lost(const bf_extent *extent)
{
    return !extent->is_block && extent->address > 0;
}

static bool is_block(const bf_map *map, uint64_t address, uint64_t words)
{
    for (size_t i = 0; i < map->count; i++) {
        if (map->extents[i].address == address && map->extents[i].words == words) {
            return !is_lost(&map->extents[i]);
        }
    }
    return false;
}

/* The rank of the node at an address, or NO_TREE. If `counts`, its split nodes are added up. */
// NOLINTNEXTLINE(misc-no-recursion): it goes as deep as a tiny scheme has sizes
static uint32_t parse(reading *r, uint64_t address, uint32_t size, bool must_be_whole, bool counts)
{
    const bf_tree_form *form = &r->potentials->form;
    const bf_scheme *scheme = form->scheme;
    if (is_block(&r->map, address, scheme->sizes[size])) {
        return BF_WHOLE;
    }
    for (uint32_t n = scheme->first_rule[size]; !must_be_whole && n < scheme->first_rule[size + 1];
         n++) {
        const bf_rule *rule = &scheme->rules[n];
        bf_split_kind kind = {n, {0, 0}};
        bool fits = true;
        for (int pass = 0; fits && pass <= counts; pass++) {
            uint64_t at = address;
            for (uint32_t i = 0; fits && i < rule->part_count; i++) {
                const uint32_t rank =
                    parse(r, at, rule->parts[i], form->rotating_part[n] == i, pass == 1);
                kind.rank[i % 2] = rank;
                fits = rank != NO_TREE;
                at += scheme->sizes[rule->parts[i]];
            }
        }
        for (size_t j = 0; fits && counts && j < r->potentials->count; j++) {
            r->values[j] += bf_potential_counts(r->potentials, &r->potentials->all[j], &kind);
        }
        if (fits) {
            return n;
        }
    }
    return NO_TREE;
}

static void read_heap(reading *r, const bf_potentials *potentials, const bf_buddy *buddy,
                      bf_pool *pool, uint64_t seed)
{
    *r = (reading){.potentials = potentials};
    EXPECT(bf_map_init(&r->map, buddy, pool), "no memory");
    EXPECT(parse(r, 0, buddy->edge - 1, false, true) != NO_TREE, "seed %d: no tree", (int)seed);
}

static uint32_t source_for(const reading *r, uint32_t wanted)
{
    uint32_t source = BF_NONE;
    for (size_t i = 0; i < r->map.count; i++) {
        if (is_lost(&r->map.extents[i])) {
            continue;
        }
        const uint32_t size =
            bf_scheme_size_for(r->potentials->form.scheme, r->map.extents[i].words);
        if (r->map.extents[i].free && (r->potentials->sources[wanted] & bf_size_bit(size)) != 0) {
            source = (uint32_t)bf_min(source, size);
        }
    }
    return source;
}

static void play(const bf_potentials *potentials, const bf_scheme *scheme, bf_pool *pool,
                 uint64_t seed)
{
    bf_buddy buddy;
    MUST(bf_buddy_init(&buddy, scheme, BF_STACK, BF_SPLIT_SMALLER, &error));
    bf_buddy_reset(&buddy, 1);
    bf_random random = bf_random_stream(seed, 9);
    uint32_t live[MAX_LIVE];
    size_t count = 0;
    reading before;
    reading after;
    read_heap(&before, potentials, &buddy, pool, seed);
    for (int step = 0; step < STEPS; step++, before = after) {
        uint64_t gains[MAX_POTENTIALS] = {0};
        const uint32_t wanted = (uint32_t)between(&random, 0, between(&random, 0, buddy.edge - 1));
        const uint32_t source = source_for(&before, wanted);
        if (source != BF_NONE && count < MAX_LIVE && (count == 0 || between(&random, 0, 4) < 3)) {
            bf_gains_find(gains, potentials, wanted, source);
            live[count++] = bf_buddy_allocate(&buddy, wanted);
        } else if (count > 0) {
            const size_t index = between(&random, 0, count - 1);
            bf_buddy_free(&buddy, live[index]);
            live[index] = live[--count];
        }
        read_heap(&after, potentials, &buddy, pool, seed);
        for (size_t j = 0; j < potentials->count; j++) {
            EXPECT(after.values[j] <= before.values[j] + gains[j],
                   "seed %d, step %d: potential %zu rose", (int)seed, step, j);
        }
    }
    bf_buddy_clear(&buddy);
}

TEST(a_heap_that_is_called_a_tree_stays_one_and_no_potential_passes_its_gain)
{
    int rotating = 0;
    int refused = 0;
    for (uint64_t seed = 0; seed < 1500; seed++) {
        tiny_load tiny;
        MUST(tiny_load_random(&tiny, seed, 4, &error));
        for (uint32_t s = 0; s < tiny.scheme.size_count; s++) {
            tiny.scheme.roots[s] = s + 1 == tiny.scheme.size_count;
        }
        tiny.scheme.memory = bf_scheme_largest(&tiny.scheme);
        tiny.scheme.run_count = 1;
        bf_pool pool = {0};
        bf_potentials potentials;
        EXPECT(bf_potentials_init(&potentials, &tiny.load, &pool) &&
                   potentials.count <= MAX_POTENTIALS,
               "no room");
        if (potentials.form.is_tree) {
            play(&potentials, &tiny.scheme, &pool, seed);
        }
        rotating += potentials.form.rotation_count > 0;
        refused += !potentials.form.is_tree;
        bf_pool_clear(&pool);
        bf_scheme_clear(&tiny.scheme);
    }
    EXPECT(rotating > 100 && refused > 100, "%d rotate, and %d are no trees", rotating, refused);
}
