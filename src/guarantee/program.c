/* The rows are numbered here as in docs/proof.md. */
#include "guarantee/program.h"

#include <stdlib.h>

/* The rows about one size, or BF_NONE. */
typedef struct {
    uint32_t used;     /* 1: whole blocks - free - live <= 0 */
    uint32_t whole;    /* 2: parts known to be whole - whole blocks <= 0 */
    uint32_t freeable; /* 4: free - parts that may be free <= 0 */
} size_rows;

typedef struct {
    bf_program *program;
    const bf_scheme *scheme;
    size_rows sizes[BF_MAX_PROOF_SIZES];
    uint32_t *rank_row; /* 3, by rule: parts known to be split by it - its split blocks <= 0 */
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

static void number_rows(builder *b)
{
    bf_program *program = b->program;
    const bf_potentials *potentials = program->potentials;
    const bf_load *load = potentials->load;
    program->rows = (uint32_t)potentials->count;
    program->peak_row = load->peak != BF_UNLIMITED ? program->rows++ : BF_NONE;
    for (uint32_t s = 0; s < b->scheme->size_count; s++) {
        const bool counted = load->sizes[s].requested && load->sizes[s].count != BF_UNLIMITED;
        program->count_row[s] = counted ? program->rows++ : BF_NONE;
        b->sizes[s].used = program->rows++;
        b->sizes[s].whole = program->rows++;
        b->sizes[s].freeable = potentials->form.is_tree ? program->rows++ : BF_NONE;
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
    size_t columns = 1 + 2 * (size_t)scheme->size_count;
    for (size_t k = 0; k < potentials->kind_count; k++) {
        columns += 2 + scheme->rules[potentials->kinds[k].rule].part_count;
    }
    program->freed_size = BF_POOL_NEW(pool, uint32_t, columns);
    program->count_row = BF_POOL_NEW(pool, uint32_t, scheme->size_count);
    builder b = {program, scheme, .rank_row = BF_POOL_NEW(pool, uint32_t, scheme->rule_count)};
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
            limit_free_parts(&b, &potentials->kinds[k]);
        } else {
            add_splits(&b, k, -1);
        }
    }
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        add_live_and_free(&b, s);
    }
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
