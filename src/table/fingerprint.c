/* A hash of all that a table's rows depend on, the contents of the files that it names included. */
#include <math.h>
#include <string.h>

#include "base/random.h"
#include "model/table.h"

static void add(bf_random *hash, uint64_t value)
{
    hash->state ^= value;
    hash->state = bf_random_next(hash);
}

static void add_all(bf_random *hash, const uint64_t *values, size_t count)
{
    add(hash, count);
    for (size_t i = 0; i < count; i++) {
        add(hash, values[i]);
    }
}

#define ADD(hash, ...)                                                                             \
    add_all(hash, (const uint64_t[]){__VA_ARGS__}, BF_COUNT(((const uint64_t[]){__VA_ARGS__})))

static void add_text(bf_random *hash, const char *text)
{
    for (; text != NULL && *text != '\0'; text++) {
        add(hash, (unsigned char)*text);
    }
    add(hash, text != NULL);
}

static void add_rational(bf_random *hash, const mpq_t value)
{
    const unsigned long prime = 18446744073709551557UL; /* the largest below 2^64 */
    ADD(hash, mpz_fdiv_ui(mpq_numref(value), prime), mpz_fdiv_ui(mpq_denref(value), prime));
}

static void add_double(bf_random *hash, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    add(hash, isnan(value) ? 0 : bits);
}

static void add_scheme_spec(bf_random *hash, const bf_scheme_spec *spec)
{
    ADD(hash, spec->kind, spec->family, spec->min_block, spec->max_block, spec->lag, spec->memory);
    add_all(hash, spec->sizes, spec->size_count);
    for (size_t i = 0; i < spec->split_count; i++) {
        add_all(hash, spec->splits[i].parts, spec->splits[i].part_count);
        add(hash, spec->splits[i].repeat);
        if (spec->splits[i].lost > 0) {
            ADD(hash, spec->splits[i].lost);
        }
    }
    for (size_t i = 0; i < spec->root_count; i++) {
        ADD(hash, spec->roots[i].size, spec->roots[i].count);
    }
    if (bf_scheme_spec_reserves(spec) || spec->slab > 0) {
        ADD(hash, spec->has_base, spec->base, spec->one_root, spec->metadata, spec->slab);
    }
}

static void add_requests(bf_random *hash, const bf_requests *requests)
{
    add_text(hash, bf_buffer_text(&requests->label));
    add_text(hash, bf_buffer_text(&requests->notes));
    for (const bf_component *c = requests->components; c < requests->components + requests->count;
         c++) {
        ADD(hash, c->min, c->max, c->lifetime.kind, c->lifetime.min, c->lifetime.max, c->binned,
            c->curve.logarithmic);
        add_rational(hash, c->rate);
        add_rational(hash, c->curve.slope);
        add_rational(hash, c->curve.curvature);
        add_rational(hash, c->curve.centre);
        for (size_t i = 0; i < c->bin_count; i++) {
            ADD(hash, c->bins[i].min, c->bins[i].max);
            add_rational(hash, c->bins[i].weight);
        }
    }
}

static void add_partial_case(bf_random *hash, const bf_partial_case *partial)
{
    const bf_protocol *protocol = &partial->protocol;
    for (int field = 0; field < BF_FIELD_COUNT; field++) {
        const bool given = bf_partial_case_has(partial, (bf_field)field);
        /* A table without these fields must match the shards of a release that lacks them. */
        if (field < BF_FIELD_BASE) {
            add(hash, given);
        } else if (given) {
            ADD(hash, (uint64_t)field);
        }
    }
    add_text(hash, partial->name);
    add_scheme_spec(hash, &partial->spec);
    ADD(hash, partial->header, protocol->lifetime.kind, protocol->lifetime.min,
        protocol->lifetime.max, protocol->warmup, protocol->runs, protocol->seed,
        protocol->free_list, protocol->split);
    if (partial->requests != NULL) {
        add_requests(hash, partial->requests);
    }
    for (int m = 0; partial->observed != NULL && m < BF_MEASURE_COUNT; m++) {
        const bf_observation *seen = &partial->observed->of[m];
        ADD(hash, seen->present, seen->runs, seen->unmarked);
        add_double(hash, seen->mean);
        add_double(hash, seen->sd);
        add_double(hash, seen->rounding);
    }
}

uint64_t bf_table_fingerprint(const bf_table *table, const char *salt)
{
    bf_random hash = {0};
    add_text(&hash, salt);
    add_text(&hash, table->name);
    add_partial_case(&hash, &table->defaults);
    add_partial_case(&hash, &table->flags);
    for (const bf_axis *axis = table->axes; axis < table->axes + table->axis_count; axis++) {
        add(&hash, axis->count);
        for (size_t i = 0; i < axis->count; i++) {
            add_partial_case(&hash, &axis->choices[i].partial);
            add_text(&hash, axis->choices[i].problem);
        }
    }
    return hash.state;
}
