/*
 * The proven bound against exhaustive search: random schemes, then the table of known answers.
 * Usage: soundness [SCHEMES [FIRST_SEED]]. Arguments skip the table. Any violation exits with 1.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/tiny_loads.h"

/* The limits on states decide the whole table and most random schemes in about a minute. */
enum { TABLE_STATES = 8000000, RANDOM_STATES = 100000, SCHEMES = 4000, LEAST_DECIDED = 1000 };

typedef struct {
    uint64_t decided;
    uint64_t several_rules;
    uint64_t leftovers;
    uint64_t exact;
    uint64_t not_trivial;
    uint64_t several_not_trivial;
    uint64_t violations;
} tally;

static void report(tally *sum, const char *fault, const bf_load *load, uint64_t bound,
                   uint64_t least_safe)
{
    bf_buffer text = {0};
    put_load(&text, load);
    printf("%s: bound %" PRIu64 ", least safe %" PRIu64 ", for %s\n", fault, bound, least_safe,
           bf_buffer_text(&text));
    (void)fflush(stdout);
    bf_buffer_clear(&text);
    sum->violations++;
}

static void count(tally *sum, const bf_scheme *scheme, const bf_proof *proof, uint64_t least_safe)
{
    const bool not_trivial = proof->roots < proof->trivial_roots;
    sum->decided++;
    sum->several_rules += scheme->several_rules;
    sum->leftovers += has_leftover_roots(scheme);
    sum->exact += proof->roots == least_safe;
    sum->not_trivial += not_trivial;
    sum->several_not_trivial += not_trivial && scheme->several_rules;
}

static void print_tally(const char *what, uint64_t tried, const tally *sum)
{
    printf("%s: %" PRIu64 " of %" PRIu64 " decided; %" PRIu64 " with several rules, %" PRIu64
           " with leftover roots\n  %" PRIu64 " bounds exact; %" PRIu64
           " under the trivial bound (%" PRIu64 " with several rules); %" PRIu64 " violations\n",
           what, sum->decided, tried, sum->several_rules, sum->leftovers, sum->exact,
           sum->not_trivial, sum->several_not_trivial, sum->violations);
    (void)fflush(stdout);
}

static bool check_known(tally *sum, const known_load *known, bf_error *error)
{
    tiny_load tiny;
    bf_proof proof;
    const bool ok = tiny_load_known(&tiny, known, error) && prove_once(&proof, &tiny.load, error);
    if (ok) {
        const uint64_t least = exhaustive_least_safe(&tiny.load, TABLE_STATES);
        if (least != known->least_safe) {
            report(sum, "not the known answer", &tiny.load, proof.roots, least);
        } else if (proof.roots < least || proof.roots > known->bound) {
            report(sum, proof.roots < least ? "UNSOUND" : "loose", &tiny.load, proof.roots, least);
        }
        if (least > 0) {
            count(sum, &tiny.scheme, &proof, least);
        }
    }
    bf_scheme_clear(&tiny.scheme);
    return ok;
}

static bool check_random(tally *sum, uint64_t seed, bf_error *error)
{
    tiny_load tiny;
    bf_proof proof;
    const bool ok =
        tiny_load_random(&tiny, seed, 4 + seed % 7, error) && prove_once(&proof, &tiny.load, error);
    if (ok) {
        const bound_verdict verdict = exhaustive_judge(&tiny.load, proof.roots, RANDOM_STATES);
        if (verdict.refuted) {
            printf("seed %" PRIu64 " ", seed);
            report(sum, "UNSOUND", &tiny.load, proof.roots, verdict.least_safe);
        }
        if (verdict.refuted || verdict.confirmed) {
            count(sum, &tiny.scheme, &proof, verdict.least_safe);
        }
    }
    bf_scheme_clear(&tiny.scheme);
    return ok;
}

int main(int argc, char **argv)
{
    const uint64_t schemes = argc > 1 ? strtoull(argv[1], NULL, 10) : SCHEMES;
    const uint64_t first = argc > 2 ? strtoull(argv[2], NULL, 10) : 0;
    bf_error error;
    tally table = {0};
    tally random = {0};
    for (uint64_t seed = first; seed < first + schemes; seed++) {
        if (!check_random(&random, seed, &error)) {
            printf("seed %" PRIu64 ": %s\n", seed, error.message);
            return 1;
        }
    }
    print_tally("random schemes", schemes, &random);
    if (argc > 1) {
        return random.violations > 0;
    }
    for (size_t i = 0; i < known_load_count; i++) {
        if (!check_known(&table, &known_loads[i], &error)) {
            printf("entry %zu: %s\n", i, error.message);
            return 1;
        }
    }
    print_tally("known answers", known_load_count, &table);
    return table.violations > 0 || random.violations > 0 || random.decided < LEAST_DECIDED;
}
