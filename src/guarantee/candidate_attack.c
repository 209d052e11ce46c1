/* The largest arena in which a trace fails, and whether one fails in the given memory. */
#include <inttypes.h>

#include "guarantee/candidate.h"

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

static bool attack_memory(bf_guarantee *result, const bf_candidate *c,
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
static bool confirm_in_real_arena(bf_guarantee *result, const bf_candidate *c,
                                  const bf_case *subject, const bf_guarantee_options *options,
                                  uint64_t roots, bf_error *error)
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
static bool find_failing_arena(bf_guarantee *result, const bf_candidate *c, const bf_case *subject,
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

bool bf_candidate_attack(bf_guarantee *result, const bf_candidate *c, const bf_case *subject,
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
