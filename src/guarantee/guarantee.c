#include "guarantee/guarantee.h"

#include <inttypes.h>

#include "alloc/arena.h"
#include "guarantee/candidate.h"
#include "replay/arena_need.h"

const char *const bf_peak_of_names[] = {"requests", "blocks", NULL};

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

static bool is_better(const bf_candidate *c, const bf_candidate *best, bool finds_peak)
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
static bf_candidate *choose(bf_candidate *all, size_t count, bool finds_peak, bf_error *error)
{
    bf_candidate *best = NULL;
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

static bf_gate gate_of(const bf_candidate *c, const bf_case *subject,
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

static bool check_safe_arena(const bf_candidate *c, const bf_case *subject, bf_error *error)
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

static bool finish(bf_guarantee *result, bf_candidate *best, const bf_case *subject,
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
    if (attacks && best->safe > 0 &&
        !bf_candidate_attack(result, best, subject, options, job, error)) {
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
    const bf_case plain = bf_plain_case(subject);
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
    bf_candidate all[BF_MAX_TOPS] = {0};
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads((int)bf_min(count, (uint64_t)bf_job_threads(job)))
    for (size_t i = 0; i < count; i++) {
        all[i].top = tops[i];
        all[i].work = share_of(options->work, i);
        all[i].ok = bf_candidate_prove(&all[i], subject, options);
    }
    bf_candidate *best = choose(all, count, finds_peak, error);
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
