/*
 * Writes the inequalities, a column at a time. There is a column for the roots in use, for each
 * kind of split block, for each chain, and for the live and the free blocks of each size. The rows
 * are numbered here as in docs/proof.md, and each is given as an inequality where it is declared.
 */
#include "guarantee/program.h"

#include <stdlib.h>

#include "base/verify.h"

enum { MAX_SIZES_WITH_SOURCES = 16 };

/* The rows about one size, or BF_NONE. */
typedef struct {
    uint32_t used;     /* 1: whole blocks - free - live <= 0 */
    uint32_t whole;    /* 2: parts known to be whole - whole blocks <= 0 */
    uint32_t freeable; /* 4: free - parts that may be free <= 0 */
} size_rows;

/*
 * 8: the rows about one chain. Of the split blocks by its middle rule, some are the part of a block
 * by its first rule, and some have a part split by its last. The chains are those that are both.
 */
enum {
    UNDER_FIRST, /* chains - the former <= 0 */
    OVER_LAST,   /* chains - the latter <= 0 */
    OVERLAP,     /* the former + the latter - all of them - chains <= 0 */
    CHAIN_ROWS
};

typedef struct {
    bf_program *program;
    const bf_scheme *scheme;
    size_rows sizes[BF_MAX_PROOF_SIZES];
    uint32_t *rank_row;   /* 3, by rule: parts known to be split by it - its split blocks <= 0 */
    uint32_t *chain_rows; /* by potential: the first of its CHAIN_ROWS, or BF_NONE */
} builder;

/* Adds to the column that was last begun. */
static void put(bf_program *program, uint32_t row, int64_t value)
{
    if (row == BF_NONE || value == 0) {
        return;
    }
    if (!BF_RESERVE(program->entries, program->entry_capacity, program->entry_count + 1)) {
        program->failed = true;
        return;
    }
    program->entries[program->entry_count++] = (bf_coefficient){row, program->columns - 1, value};
}

static void begin_column(bf_program *program, uint32_t freed_size)
{
    program->freed_size[program->columns++] = freed_size;
}

static void add_whole_blocks(builder *b, uint32_t size, int64_t count)
{
    put(b->program, b->sizes[size].used, count);
    put(b->program, b->sizes[size].whole, -count);
}

/* The column of a kind, or of its opposite: outside a tree, merges may outnumber splits. */
static void add_splits(builder *b, size_t k, int64_t sign)
{
    const bf_potentials *potentials = b->program->potentials;
    const bf_split_kind *kind = &potentials->kinds[k];
    const bf_rule *rule = &b->scheme->rules[kind->rule];
    begin_column(b->program, BF_NONE);
    for (uint32_t j = 0; j < potentials->count; j++) {
        const int64_t weight = (int64_t)potentials->all[j].weight[k];
        put(b->program, j, sign < 0 ? -weight : weight);
    }
    add_whole_blocks(b, rule->parent, -sign);
    put(b->program, b->rank_row[kind->rule], -sign);
    for (uint32_t i = 0; i < rule->part_count; i++) {
        const uint32_t rank = bf_kind_rank(potentials, kind, i);
        add_whole_blocks(b, rule->parts[i], sign);
        if (rank == BF_WHOLE) {
            put(b->program, b->sizes[rule->parts[i]].whole, sign);
        } else if (rank != BF_ANY_RANK) {
            put(b->program, b->rank_row[rank], sign);
        }
    }
}

/* Whether the kind is of the rule `upper`, with its larger part split by `lower`. */
static bool is_link(const builder *b, const bf_split_kind *kind, uint32_t upper, uint32_t lower)
{
    return kind->rule == upper && kind->rank[bf_larger_part(&b->scheme->rules[upper])] == lower;
}

/* It goes on with the kind's column. */
static void link_chains(builder *b, const bf_split_kind *kind)
{
    const bf_potentials *potentials = b->program->potentials;
    for (size_t j = 0; j < potentials->count; j++) {
        if (b->chain_rows[j] == BF_NONE) {
            continue;
        }
        const uint32_t *chain = potentials->all[j].chain;
        const int64_t upper = is_link(b, kind, chain[0], chain[1]);
        const int64_t lower = is_link(b, kind, chain[1], chain[2]);
        put(b->program, b->chain_rows[j] + UNDER_FIRST, -upper);
        put(b->program, b->chain_rows[j] + OVER_LAST, -lower);
        put(b->program, b->chain_rows[j] + OVERLAP, upper + lower - (kind->rule == chain[1]));
    }
}

static void add_chains(builder *b, uint32_t potential)
{
    begin_column(b->program, BF_NONE);
    put(b->program, potential, 1);
    put(b->program, b->chain_rows[potential] + UNDER_FIRST, 1);
    put(b->program, b->chain_rows[potential] + OVER_LAST, 1);
    put(b->program, b->chain_rows[potential] + OVERLAP, -1);
}

/*
 * 5: a split block's parts are not all free, or they would have merged. It goes on with the kind's
 * column, and adds one for the free parts of each size, if their sizes differ.
 */
static void limit_free_parts(builder *b, const bf_split_kind *kind)
{
    bf_program *program = b->program;
    const bf_rule *rule = &b->scheme->rules[kind->rule];
    int64_t parts[BF_MAX_PROOF_SIZES] = {0}; /* that may be whole, by size */
    int64_t all = 0;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        const uint32_t rank = bf_kind_rank(program->potentials, kind, i);
        const bool may_be_whole = rank == BF_WHOLE || rank == BF_ANY_RANK;
        parts[rule->parts[i]] += may_be_whole;
        all += may_be_whole;
    }
    const int64_t max_free = (int64_t)rule->part_count - 1;
    if (all <= max_free || parts[rule->parts[0]] == all) {
        for (uint32_t s = 0; s < rule->parent; s++) {
            put(program, b->sizes[s].freeable, parts[s] > max_free ? -max_free : -parts[s]);
        }
        return;
    }
    const uint32_t together = program->rows++;
    put(program, together, -max_free);
    uint32_t alone[BF_MAX_PROOF_SIZES];
    for (uint32_t s = 0; s < rule->parent; s++) {
        alone[s] = parts[s] > 0 && parts[s] < max_free ? program->rows++ : BF_NONE;
        put(program, alone[s], -parts[s]);
    }
    for (uint32_t s = 0; s < rule->parent; s++) {
        if (parts[s] > 0) {
            begin_column(program, BF_NONE);
            put(program, together, 1);
            put(program, alone[s], 1);
            put(program, b->sizes[s].freeable, -1);
        }
    }
}

/*
 * Whether to say that the request's source exists (9). Where the parts of a split differ in size,
 * the free block implies a sibling of another size, and that is worth a few roots. But no source's
 * obligation then covers another's, so there are many more of them.
 */
static bool sources_matter(const bf_tree_form *form)
{
    return form->is_tree && form->scheme->size_count <= MAX_SIZES_WITH_SOURCES &&
           bf_scheme_is_uneven(form->scheme);
}

static void number_rows(builder *b)
{
    bf_program *program = b->program;
    const bf_potentials *potentials = program->potentials;
    const bf_load *load = potentials->load;
    const bool with_sources = sources_matter(&potentials->form);
    program->rows = (uint32_t)potentials->count;
    program->peak_row = load->peak != BF_UNLIMITED ? program->rows++ : BF_NONE;
    for (uint32_t s = 0; s < b->scheme->size_count; s++) {
        const bool counted = load->sizes[s].requested && load->sizes[s].count != BF_UNLIMITED;
        program->count_row[s] = counted ? program->rows++ : BF_NONE;
        const bool is_top = s + 1 == b->scheme->size_count;
        program->source_row[s] = with_sources && !is_top ? program->rows++ : BF_NONE;
        b->sizes[s].used = program->rows++;
        b->sizes[s].whole = program->rows++;
        b->sizes[s].freeable = potentials->form.is_tree ? program->rows++ : BF_NONE;
    }
    for (size_t j = 0; j < potentials->count; j++) {
        const bool is_chain = potentials->all[j].type == BF_OF_CHAINS;
        b->chain_rows[j] = is_chain ? program->rows : BF_NONE;
        program->rows += is_chain ? CHAIN_ROWS : 0;
    }
    for (uint32_t r = 0; r < b->scheme->rule_count; r++) {
        b->rank_row[r] = BF_NONE;
    }
    for (size_t k = 0; k < potentials->kind_count; k++) {
        for (uint32_t part = 0; part < 2; part++) {
            const uint32_t rank = bf_kind_rank(potentials, &potentials->kinds[k], part);
            if (rank < b->scheme->rule_count && b->rank_row[rank] == BF_NONE) {
                b->rank_row[rank] = program->rows++;
            }
        }
    }
}

/* A root in use is not free, so the top size has no column for free blocks. */
static void add_live_and_free(builder *b, uint32_t size)
{
    bf_program *program = b->program;
    const bf_size_load *load = &program->potentials->load->sizes[size];
    if (load->requested) {
        begin_column(program, BF_NONE);
        put(program, b->sizes[size].used, -1);
        put(program, program->peak_row, (int64_t)load->cost);
        put(program, program->count_row[size], 1);
    }
    if (size + 1 < b->scheme->size_count) {
        begin_column(program, size);
        put(program, b->sizes[size].used, -1);
        put(program, b->sizes[size].freeable, 1);
        put(program, program->source_row[size], -1);
    }
}

/* Leftover roots are whole blocks that no split made, and all of them may be free. */
static void supply_leftovers(const builder *b)
{
    mpz_t *limits = b->program->limits;
    for (uint32_t s = 0; s + 1 < b->scheme->size_count; s++) {
        mpz_set_ui(limits[b->sizes[s].whole], b->scheme->roots[s]);
        mpz_neg(limits[b->sizes[s].used], limits[b->sizes[s].whole]);
        if (b->sizes[s].freeable != BF_NONE) {
            mpz_set_ui(limits[b->sizes[s].freeable], b->scheme->roots[s]);
        }
    }
}

bool bf_program_init(bf_program *program, const bf_potentials *potentials, bf_pool *pool)
{
    const bf_scheme *scheme = potentials->form.scheme;
    *program = (bf_program){.potentials = potentials};
    size_t columns = potentials->count + 2 * (size_t)scheme->size_count;
    for (size_t k = 0; k < potentials->kind_count; k++) {
        columns += 2 + scheme->rules[potentials->kinds[k].rule].part_count;
    }
    program->freed_size = BF_POOL_NEW(pool, uint32_t, columns);
    program->count_row = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    program->source_row = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    builder b = {program, scheme, .rank_row = BF_POOL_NEW(pool, uint32_t, scheme->rule_count),
                 .chain_rows = BF_POOL_NEW(pool, uint32_t, potentials->count)};
    if (pool->failed) {
        return false;
    }
    number_rows(&b);
    begin_column(program, BF_NONE);
    put(program, (uint32_t)potentials->count - 1, 1);
    add_whole_blocks(&b, scheme->size_count - 1, 1);
    for (size_t k = 0; k < potentials->kind_count; k++) {
        add_splits(&b, k, 1);
        if (potentials->form.is_tree) {
            link_chains(&b, &potentials->kinds[k]);
            limit_free_parts(&b, &potentials->kinds[k]);
        } else {
            add_splits(&b, k, -1);
        }
    }
    for (uint32_t j = 0; j < potentials->count; j++) {
        if (b.chain_rows[j] != BF_NONE) {
            add_chains(&b, j);
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        add_live_and_free(&b, s);
    }
    BF_ASSERT(program->columns <= columns);
    program->limits = bf_pool_integers(pool, program->rows);
    if (program->limits == NULL || program->failed) {
        return false;
    }
    supply_leftovers(&b);
    return true;
}

void bf_program_clear(bf_program *program)
{
    free(program->entries);
    program->entries = NULL;
}
