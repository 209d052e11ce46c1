/* The proof's claims about single steps and states, against the heaps that the real allocator
 * makes. */
#include "guarantee/certificate.h"
#include "guarantee/gains.h"
#include "sim/map.h"
#include "support/test.h"
#include "support/tiny_loads.h"

enum { STEPS = 150, STEPS_A_PROGRAM = 30, MAX_POTENTIALS = 512, MAX_LIVE = 64 };
#define NO_TREE (BF_NONE - 2)

typedef struct {
    const bf_potentials *potentials;
    bf_map map;
    uint64_t values[MAX_POTENTIALS];
} reading;

/* The one root, while it is untouched, is at 0. */
static bool is_lost(const bf_map_extent *extent)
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

static uint32_t parse(reading *r, uint64_t address, uint32_t size, bool must_be_whole, bool counts);

/* Whether a chain of those rules starts at the node. */
// NOLINTNEXTLINE(misc-no-recursion): as `parse`
static bool starts_chain(reading *r, uint64_t address, uint32_t size, const uint32_t *chain)
{
    const bf_scheme *scheme = r->potentials->form.scheme;
    for (uint32_t i = 0; i < BF_CHAIN_LENGTH; i++) {
        if (parse(r, address, size, false, false) != chain[i]) {
            return false;
        }
        const uint32_t *parts = scheme->rules[chain[i]].parts;
        address += parts[1] > parts[0] ? scheme->sizes[parts[0]] : 0;
        size = (uint32_t)bf_max(parts[0], parts[1]);
    }
    return true;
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
            const bf_potential *potential = &r->potentials->all[j];
            r->values[j] += potential->type == BF_OF_CHAINS
                                ? starts_chain(r, address, size, potential->chain)
                                : bf_potential_counts(r->potentials, potential, &kind);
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

/* Sets each limit to what this heap has, and gives the sizes that have no free block. */
static bf_size_set limit_to_heap(bf_program *program, const reading *r)
{
    const bf_load *load = r->potentials->load;
    bf_size_set empty = ~(bf_size_set)0;
    uint64_t cost = 0;
    for (size_t i = 0; i < r->map.count; i++) {
        const bf_map_extent *extent = &r->map.extents[i];
        const uint32_t size = bf_scheme_size_for(load->scheme, extent->words);
        if (!is_lost(extent) && extent->free) {
            empty &= ~bf_size_bit(size);
        } else if (!is_lost(extent)) {
            cost += load->sizes[size].cost;
        }
    }
    mpz_set_ui(program->limits[program->peak_row], cost);
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        if (program->source_row[s] != BF_NONE) {
            mpz_set_si(program->limits[program->source_row[s]],
                       (empty & bf_size_bit(s)) != 0 ? 0 : -1);
        }
    }
    for (size_t j = 0; j < r->potentials->count; j++) {
        mpz_set_ui(program->limits[j], j + 1 < r->potentials->count ? r->values[j] : 1);
    }
    return empty;
}

/* The heap obeys the inequalities, so no certificate may put a potential under its value in it. */
static void expect_admitted(const reading *r, uint32_t potential, bf_pool *pool, uint64_t seed)
{
    bf_program program;
    EXPECT(bf_program_init(&program, r->potentials, pool), "no memory");
    const bf_size_set empty = limit_to_heap(&program, r);
    bf_certificate certificate;
    uint64_t work = 0;
    MUST(bf_certificate_find(&certificate, &work, &program, potential, empty, pool, &error));
    mpz_t *most = bf_pool_integers(pool, 1);
    EXPECT(most != NULL, "no memory");
    bf_certificate_value(*most, &certificate, &program);
    EXPECT(mpz_cmp(*most, program.limits[potential]) == 0,
           "seed %d: the program rules out a real heap, for potential %u", (int)seed, potential);
    bf_program_clear(&program);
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
        if (count > 0 && step % STEPS_A_PROGRAM == STEPS_A_PROGRAM - 1) {
            expect_admitted(&after, (uint32_t)bf_random_below(&random, potentials->count), pool,
                            seed);
        }
    }
    bf_buddy_clear(&buddy);
}

typedef struct {
    int rotating;
    int refused;
    int chained;
    int half_ranked;
} tally;

/* In one root, where any size may be requested. It clears the scheme. */
static void examine(tally *sum, bf_scheme *scheme, uint64_t seed)
{
    bf_size_load sizes[BF_MAX_PROOF_SIZES];
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        scheme->roots[s] = s + 1 == scheme->size_count;
        sizes[s] = (bf_size_load){true, scheme->sizes[s], scheme->sizes[s], BF_UNLIMITED};
    }
    scheme->memory = bf_scheme_largest(scheme);
    scheme->run_count = 1;
    const bf_load load = {scheme, sizes, scheme->memory};
    bf_pool pool = {0};
    bf_potentials potentials;
    EXPECT(bf_potentials_init(&potentials, &load, &pool) && potentials.count <= MAX_POTENTIALS,
           "no room");
    const bf_tree_form *form = &potentials.form;
    if (form->is_tree) {
        play(&potentials, scheme, &pool, seed);
    }
    bool chained = false;
    for (size_t j = 0; j < potentials.count; j++) {
        chained |= potentials.all[j].type == BF_OF_CHAINS;
    }
    const uint32_t last = scheme->rule_count - 1;
    sum->rotating += form->rotation_count > 0;
    sum->refused += !form->is_tree;
    sum->chained += chained;
    sum->half_ranked += bf_part_is_ranked(form, last, 0) != bf_part_is_ranked(form, last, 1);
    bf_pool_clear(&pool);
    bf_scheme_clear(scheme);
}

TEST(a_heap_that_is_called_a_tree_stays_one_obeys_the_program_and_passes_no_gain)
{
    tally sum = {0};
    for (uint64_t seed = 0; seed < 1500; seed++) {
        tiny_load tiny;
        MUST(tiny_load_random(&tiny, seed, 4, &error));
        examine(&sum, &tiny.scheme, seed);
    }
    EXPECT(sum.rotating > 100 && sum.refused > 100 && sum.chained > 50,
           "%d rotate, %d are no trees and %d have chains", sum.rotating, sum.refused, sum.chained);
}

/* Each size is cut into two of the few before it, with the larger part on either side. */
TEST(so_does_the_heap_of_a_scheme_with_too_many_sizes_to_rank_both_parts)
{
    enum { SIZES = 16, SCHEMES = 40 };
    tally sum = {0};
    for (uint64_t seed = 0; seed < SCHEMES; seed++) {
        bf_random random = bf_random_stream(seed, 0);
        uint64_t sizes[SIZES] = {1};
        uint64_t parts[SIZES][2];
        bf_split splits[SIZES - 1];
        for (size_t s = 1; s < SIZES; s++) {
            const uint64_t side = between(&random, 0, 1);
            parts[s][side] = sizes[s - 1];
            parts[s][1 - side] = sizes[s - between(&random, 1, bf_min(s, 5))];
            sizes[s] = parts[s][0] + parts[s][1];
            splits[s - 1] = (bf_split){.size = sizes[s], .parts = parts[s], .part_count = 2};
        }
        const bf_scheme_spec spec = {.kind = BF_SPEC_SPLITS,
                                     .splits = splits,
                                     .split_count = SIZES - 1,
                                     .memory = sizes[SIZES - 1]};
        bf_scheme scheme;
        MUST(bf_scheme_init(&scheme, &spec, &error));
        examine(&sum, &scheme, seed);
    }
    EXPECT(sum.half_ranked > SCHEMES / 2 && sum.chained > SCHEMES / 2,
           "%d rank one part and %d have chains", sum.half_ranked, sum.chained);
}

/* Requests of 16 to 1,024 under a peak of 64K. The adversary makes 1,079 roots fail. */
TEST(chains_bring_the_weighted_scheme_under_1400_roots)
{
    const bf_scheme_spec spec = bf_scheme_spec_of_family(BF_WEIGHTED, 16, 1024);
    tiny_load tiny = {.load = {&tiny.scheme, tiny.sizes, 65536}};
    MUST(bf_scheme_init(&tiny.scheme, &spec, &error));
    for (uint32_t s = 0; s < tiny.scheme.size_count; s++) {
        const uint64_t request = s == 0 ? 16 : tiny.scheme.sizes[s - 1] + 1;
        tiny.sizes[s] = (bf_size_load){true, request, request, BF_UNLIMITED};
    }
    bf_proof proof;
    MUST(prove_once(&proof, &tiny.load, &error));
    ck_assert_uint_gt(proof.roots, 1079);
    ck_assert_uint_lt(proof.roots, 1400);
    bf_scheme_clear(&tiny.scheme);
}
