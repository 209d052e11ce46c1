#include "guarantee/guarantee.h"

#include <inttypes.h>

#include "alloc/arena.h"
#include "guarantee/cut.h"
#include "guarantee/largest_peak.h"
#include "replay/arena_need.h"

const char *const bf_peak_of_names[] = {"requests", "blocks", NULL};

/* One top block, and what is proven of it. */
typedef struct {
    uint64_t top;
    uint64_t work; /* for each proof */
    bf_cut whole;  /* an arena of top blocks alone, with no base and no metadata */
    bf_cut given;  /* the memory to judge, if that holds a top block */
    bool holds_top;
    bf_proof proof;
    uint64_t safe; /* UINT64_MAX past the limit on sizes */
    bool proven;   /* the given memory is safe */
    bool ok;
    bf_error error;
    bf_pool pool;
} candidate;

bool bf_guarantee_check_case(const bf_case *subject, bf_error *error)
{
    if (subject->spec.kind == BF_SPEC_SIZES) {
        return BF_REJECT(error, "a guarantee needs a scheme that splits, and this one is only size "
                                "classes; give a family or splits");
    }
    if (subject->spec.one_root) {
        return BF_REJECT(error, "no guarantee is proven for `one_root`; leave it out, and pass the "
                                "size of that root as both `memory` and `max_block`");
    }
    if (subject->protocol.free_list == BF_LOWEST) {
        return BF_REJECT(error,
                         "no guarantee is proven for `free_list` lowest; use queue or stack");
    }
    if (subject->protocol.split == BF_SPLIT_LARGER) {
        return BF_REJECT(error, "no guarantee is proven for `split` larger; use smaller");
    }
    return true;
}

/* It borrows all that the case has. */
static bf_case plain_case(const bf_case *subject)
{
    bf_case plain = *subject;
    plain.spec = bf_plain_spec(subject->spec);
    return plain;
}

static bool prove(bf_proof *proof, candidate *c, const bf_cut *cut)
{
    bf_prover *prover = NULL;
    bool ok = bf_prover_new(&prover, &cut->load, &c->error);
    if (ok) {
        ok = bf_prove_into(proof, prover, cut->load.peak, c->work, &c->pool, &c->error);
    }
    bf_prover_free(prover);
    return ok;
}

static bool find_peak(candidate *c, const bf_guarantee_options *options)
{
    uint64_t peak = 0;
    if (c->holds_top &&
        !bf_largest_peak(&peak, &c->proof, &c->given.load, c->work, &c->pool, &c->error)) {
        return false;
    }
    c->whole.load.peak = peak;
    c->given.load.peak = peak;
    c->proven = peak > 0;
    c->safe = c->proven ? options->memory : 0;
    return true;
}

static bool judge_memory(candidate *c, const bf_proof *of_whole,
                         const bf_guarantee_options *options)
{
    bf_proof proof = *of_whole;
    if (bf_cut_has_leftovers(&c->given) && !prove(&proof, c, &c->given)) {
        return false;
    }
    c->proven = bf_cut_top_roots(&c->given) >= proof.roots;
    if (c->proven && options->memory < c->safe) {
        c->safe = options->memory;
        c->proof = proof;
    }
    return true;
}

/*
 * A base puts smaller roots before the top ones, and they change the allocator's choices. So the
 * arena is proven as it is really cut, and grows until it has the roots that its own proof needs.
 */
static bool find_real_arena(candidate *c, const bf_case *subject,
                            const bf_guarantee_options *options)
{
    const bf_proof of_whole = c->proof;
    for (uint64_t roots = bf_max(c->proof.roots, 1);; roots = c->proof.roots) {
        c->proof = of_whole;
        c->safe = bf_memory_for_roots(subject, c->top, roots);
        if (c->safe == UINT64_MAX) {
            return true;
        }
        bf_cut real;
        bool ok = bf_cut_init(&real, subject, options, c->safe, c->top, &c->error);
        if (ok && bf_cut_has_leftovers(&real)) {
            ok = prove(&c->proof, c, &real);
        }
        const bool proven = ok && bf_cut_top_roots(&real) >= c->proof.roots;
        bf_cut_clear(&real);
        if (!ok || proven) {
            return ok;
        }
    }
}

static bool try_top(candidate *c, const bf_case *subject, const bf_guarantee_options *options)
{
    const bf_case plain = plain_case(subject);
    if (!bf_cut_init(&c->whole, &plain, options, c->top, c->top, &c->error)) {
        return false;
    }
    c->holds_top = options->memory >= c->top;
    if (c->holds_top && !bf_spec_is_plain(&subject->spec)) {
        bf_error unfit;
        c->holds_top = bf_largest_root(subject, options->memory, c->top, &unfit) == c->top;
    }
    if (c->holds_top &&
        !bf_cut_init(&c->given, subject, options, options->memory, c->top, &c->error)) {
        return false;
    }
    if (!bf_guarantee_has_limit(options)) {
        return find_peak(c, options);
    }
    if (bf_cut_live_words(&c->whole) == 0) {
        return BF_REJECT(&c->error, "a peak of %" PRIu64 " allows no request at all; raise `peak`",
                         c->whole.load.peak);
    }
    if (!prove(&c->proof, c, &c->whole)) {
        return false;
    }
    const bool in_range = c->proof.roots <= BF_MAX_SIZE / c->top;
    c->safe = in_range ? bf_max(c->proof.roots, 1) * c->top : UINT64_MAX;
    const bf_proof of_whole = c->proof;
    if (!bf_spec_is_plain(&subject->spec) && !find_real_arena(c, subject, options)) {
        return false;
    }
    return !c->holds_top || judge_memory(c, &of_whole, options);
}

static bool is_better(const candidate *c, const candidate *best, bool finds_peak)
{
    if (finds_peak) {
        return c->whole.load.peak > best->whole.load.peak;
    }
    if (c->proven != best->proven) {
        return c->proven;
    }
    return c->safe < best->safe;
}

/* A top block that the input rules out is passed over, unless all are. */
static candidate *choose(candidate *all, size_t count, bool finds_peak, bf_error *error)
{
    candidate *best = NULL;
    for (size_t i = 0; i < count; i++) {
        if (!all[i].ok && all[i].error.status != BFRAG_BAD_INPUT) {
            *error = all[i].error;
            return NULL;
        }
        if (all[i].ok && (best == NULL || is_better(&all[i], best, finds_peak))) {
            best = &all[i];
        }
    }
    if (best == NULL) {
        *error = all[0].error;
    }
    return best;
}

static uint64_t largest_request(const bf_attack *attack)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < attack->event_count; i++) {
        largest = bf_max(largest, attack->events[i].words);
    }
    return largest;
}

static bool report_defect(uint64_t memory, uint64_t top, bf_error *error)
{
    return BF_FAIL(error, BFRAG_FAILED,
                   "a defect in buddyfrag: an allowed trace failed in %" PRIu64 " words with a top "
                   "block of %" PRIu64 ", which was proven safe. Trust no guarantee for this case, "
                   "and please report it",
                   memory, top);
}

static bool attack_memory(bf_guarantee *result, const candidate *c,
                          const bf_adversary_options *play, uint64_t memory, const bf_job *job,
                          bf_error *error)
{
    size_t failed_at = SIZE_MAX;
    if (!bf_attack_replay(&failed_at, &result->attack, &c->given.load, play->free_list, error)) {
        return false;
    }
    bool failed = failed_at != SIZE_MAX;
    const bool should_fail = bf_cut_top_roots(&c->given) <= result->attack.failing_roots;
    if (!failed && should_fail &&
        !bf_attack_with_leftovers(&failed, &c->given.load, play, job, error)) {
        return false;
    }
    if (!failed) {
        return true;
    }
    if (c->proven) {
        return report_defect(memory, c->top, error);
    }
    result->gate = BF_GATE_TRACE_FAILS;
    return true;
}

/* Sets `fails` if a replay of the trace fails in the least memory with so many top roots. */
static bool confirm_in_real_arena(bf_guarantee *result, const candidate *c, const bf_case *subject,
                                  const bf_guarantee_options *options, uint64_t roots,
                                  bf_error *error)
{
    const uint64_t memory = bf_memory_for_roots(subject, c->top, roots);
    if (memory == UINT64_MAX) {
        return true;
    }
    bf_cut real;
    size_t failed_at = SIZE_MAX;
    bool same = false;
    bool ok = bf_cut_init(&real, subject, options, memory, c->top, error);
    real.load.peak = c->whole.load.peak;
    if (ok) {
        ok = bf_attack_replay(&failed_at, &result->attack, &real.load, subject->protocol.free_list,
                              error);
    }
    if (ok && failed_at != SIZE_MAX) {
        ok = bf_cut_is_replayed(&same, &real, subject, memory, bf_cut_top_roots(&real),
                                largest_request(&result->attack), error);
    }
    bf_cut_clear(&real);
    if (ok && same && memory == c->safe) {
        return report_defect(memory, c->top, error);
    }
    result->fails = same && memory < c->safe ? memory : 0;
    return ok;
}

/* The roots before the first top one may spoil the trace, so it is also tried in fewer. */
static bool find_failing_arena(bf_guarantee *result, const candidate *c, const bf_case *subject,
                               const bf_guarantee_options *options, bf_error *error)
{
    const uint64_t roots = result->attack.failing_roots;
    if (bf_spec_is_plain(&subject->spec)) {
        bool same = false;
        const bool ok = bf_cut_is_replayed(&same, &c->whole, subject, roots * c->top, roots,
                                           largest_request(&result->attack), error);
        result->fails = same ? roots * c->top : 0;
        return ok;
    }
    for (uint64_t fewer = 0; result->fails == 0 && fewer < roots; fewer = 2 * fewer + 1) {
        if (!confirm_in_real_arena(result, c, subject, options, roots - fewer, error)) {
            return false;
        }
    }
    return true;
}

static bool attack(bf_guarantee *result, const candidate *c, const bf_case *subject,
                   const bf_guarantee_options *options, const bf_job *job, bf_error *error)
{
    const bf_adversary_options play = {subject->protocol.free_list, subject->protocol.seed,
                                       options->effort};
    result->attacked = true;
    if (!bf_attack_find(&result->attack, &c->whole.load, &play, job, error)) {
        return false;
    }
    const uint64_t roots = result->attack.failing_roots;
    if (roots == 0) {
        return true;
    }
    if (roots > (c->safe - 1) / c->top) {
        return report_defect(roots * c->top, c->top, error);
    }
    if (!find_failing_arena(result, c, subject, options, error)) {
        return false;
    }
    return !c->holds_top || attack_memory(result, c, &play, options->memory, job, error);
}

static bf_gate gate_of(const candidate *c, const bf_case *subject,
                       const bf_guarantee_options *options)
{
    if (options->memory == 0) {
        return BF_GATE_NONE;
    }
    if (c->proven) {
        return BF_GATE_SAFE;
    }
    if (c->holds_top) {
        const bool overfull = bf_cut_live_words(&c->given) > c->given.scheme.memory;
        return overfull ? BF_GATE_TOO_SMALL : BF_GATE_UNPROVEN;
    }
    /* This memory has other block sizes than the cut, so only the request itself is sure. */
    const uint64_t request = bf_requests_largest(subject->requests);
    const uint64_t cost = options->peak_of == BF_PEAK_OF_BLOCKS ? c->top : request;
    uint64_t room = options->memory;
    if (!bf_spec_is_plain(&subject->spec)) {
        bf_error unfit;
        room = bf_largest_root(subject, options->memory, c->top, &unfit);
    }
    const bool overfull = cost <= c->whole.load.peak && request + subject->header > room;
    return overfull ? BF_GATE_TOO_SMALL : BF_GATE_UNPROVEN;
}

static bool replay_trace(bf_guarantee *result, const bf_case *subject, const bf_stored_trace *trace,
                         bf_error *error)
{
    bf_allocator_config config = {.spec = subject->spec,
                                  .free_list = subject->protocol.free_list,
                                  .header = subject->header,
                                  .unit = bf_max(subject->spec.min_block, 1)};
    config.spec.max_block = result->max_block;
    bf_arena_need need;
    if (!bf_arena_need_find(&need, &config, trace, BF_SCAN_BUDGET, error)) {
        return false;
    }
    result->trace_needs = need.smallest.fits;
    return true;
}

static bool check_safe_arena(const candidate *c, const bf_case *subject, bf_error *error)
{
    if (c->safe > BF_MAX_SIZE) {
        return BF_REJECT(error, "the safe arena would pass the limit of 2^62 words; lower the peak "
                                "or the counts");
    }
    if (c->safe == 0 || c->safe % c->top != 0 || !bf_spec_is_plain(&subject->spec)) {
        return true; /* it was proven as it is cut */
    }
    bool same = false;
    if (!bf_cut_is_replayed(&same, &c->whole, subject, c->safe, c->safe / c->top,
                            bf_requests_largest(subject->requests), error)) {
        return false;
    }
    if (!same) {
        return BF_FAIL(error, BFRAG_FAILED,
                       "a defect in buddyfrag: an arena of %" PRIu64 " is not cut into the top "
                       "blocks of %" PRIu64 " that were proven safe; please report it",
                       c->safe, c->top);
    }
    return true;
}

static bool finish(bf_guarantee *result, candidate *best, const bf_case *subject,
                   const bf_guarantee_options *options, const bf_job *job, bf_error *error)
{
    if (!check_safe_arena(best, subject, error)) {
        return false;
    }
    const uint64_t peak = best->whole.load.peak;
    *result = (bf_guarantee){
        .max_block = best->top,
        .safe = best->safe,
        .peak = peak == BF_UNLIMITED ? 0 : peak,
        .basis = peak == BF_UNLIMITED ? (uint64_t)bf_cut_live_words(&best->whole) : peak,
        .chose_top = subject->spec.max_block == 0,
        .found_peak = !bf_guarantee_has_limit(options),
        .gate = gate_of(best, subject, options),
        .proof = best->proof,
        .pool = best->pool};
    best->pool = (bf_pool){0};
    const bool attacks = options->wants_witness || (options->attack && !best->proven);
    if (attacks && best->safe > 0 && !attack(result, best, subject, options, job, error)) {
        return false;
    }
    return options->trace == NULL || replay_trace(result, subject, options->trace, error);
}

/*
 * The smallest top block is nearly always the best, so its proof may run to the end: one that is
 * cut short can be many times too high. Each other gets a tenth of a second, which settles a
 * double.
 */
static uint64_t share_of(uint64_t work, size_t index)
{
    enum { OTHERS_SHARE = 50 };
    return index == 0 ? work : work / OTHERS_SHARE;
}

/* A base or metadata may leave the memory a smaller top block than its size suggests. */
static bool list_tops(uint64_t tops[BF_MAX_TOPS], size_t *count, const bf_case *subject,
                      uint64_t memory, bf_error *error)
{
    const bf_case plain = plain_case(subject);
    if (!bf_spec_is_plain(&subject->spec) && memory > 0) {
        memory = bf_largest_root(subject, memory, subject->spec.max_block, error);
        if (memory == 0) {
            return false;
        }
    }
    if (!bf_list_tops(tops, count, &plain, memory, error)) {
        return false;
    }
    /* If the scheme takes no base, this says so. Half the addresses are left for the base. */
    return !subject->spec.has_base || bf_largest_root(subject, BF_MAX_SIZE / 2, tops[0], error) > 0;
}

bool bf_guarantee_init(bf_guarantee *result, const bf_case *subject,
                       const bf_guarantee_options *options, const bf_job *job, bf_error *error)
{
    *result = (bf_guarantee){0};
    const bool finds_peak = !bf_guarantee_has_limit(options);
    if (finds_peak && options->memory == 0) {
        return BF_REJECT(error, "no limit is given; pass `peak` 64K, `each` 32 or `counts` FILE, "
                                "or a trace in a file as `requests`; or pass `memory` to find the "
                                "largest safe peak");
    }
    uint64_t tops[BF_MAX_TOPS];
    size_t count = 0;
    if (!bf_guarantee_check_case(subject, error) ||
        !list_tops(tops, &count, subject, options->memory, error)) {
        return false;
    }
    candidate all[BF_MAX_TOPS] = {0};
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads((int)bf_min(count, (uint64_t)bf_job_threads(job)))
    for (size_t i = 0; i < count; i++) {
        all[i].top = tops[i];
        all[i].work = share_of(options->work, i);
        all[i].ok = try_top(&all[i], subject, options);
    }
    candidate *best = choose(all, count, finds_peak, error);
    const bool ok = best != NULL && finish(result, best, subject, options, job, error);
    for (size_t i = 0; i < count; i++) {
        bf_cut_clear(&all[i].whole);
        bf_cut_clear(&all[i].given);
        bf_pool_clear(&all[i].pool);
    }
    return ok;
}

void bf_guarantee_clear(bf_guarantee *result)
{
    bf_attack_clear(&result->attack);
    bf_pool_clear(&result->pool);
}
