/*
 * The steps of a guarantee, in order: choose the top block, prove an arena for it, judge any given
 * memory, and look for a trace that fails. A given memory settles the top block, since it is then
 * the user's allocator that is in question. Without one, the best of a few is named.
 */
#include "guarantee/guarantee.h"

#include <inttypes.h>

#include "alloc/arena.h"
#include "guarantee/failure.h"
#include "guarantee/gate.h"
#include "guarantee/tops.h"
#include "replay/arena_need.h"
#include "replay/copying.h"
#include "replay/fit.h"

const char *const bf_peak_of_names[] = {"requests", "blocks", NULL};

typedef struct {
    bf_candidate candidate;
    bool ok;
    bf_error error;
} attempt;

/* The given memory's own top block, unless that is too small to size any arena with. */
static bool choose_max_block(uint64_t *max_block, const bf_question *question, bf_error *error)
{
    const bf_case *subject = question->subject;
    const bf_scheme_spec given = bf_question_given(question);
    bf_error unfit = {0};
    const uint64_t top = given.memory > 0 ? bf_largest_root(question, &given, &unfit) : 0;
    const uint64_t words = bf_requests_largest(subject->requests) + subject->header;
    *max_block = top >= bf_max(words, 1) ? top : subject->spec.max_block;
    return unfit.status != BFRAG_NO_MEMORY || BF_NO_MEMORY(error);
}

/* A top block that the input rules out is passed over, unless all are. */
static bf_candidate *choose(attempt *all, size_t count, bf_error *error)
{
    bf_candidate *best = NULL;
    for (size_t i = 0; i < count; i++) {
        if (!all[i].ok && !bf_can_skip(&all[i].error)) {
            *error = all[i].error;
            return NULL;
        }
        if (all[i].ok && (best == NULL || all[i].candidate.safe.memory < best->safe.memory)) {
            best = &all[i].candidate;
        }
    }
    if (best == NULL) {
        *error = all[0].error;
    }
    return best;
}

static bool take_safe_arena(bf_guarantee *result, const bf_candidate *c, bf_error *error)
{
    const bf_scheme_spec *spec = &c->safe;
    if (spec->memory == UINT64_MAX && spec->one_root && spec->max_block > 0) {
        return BF_RULE_OUT(error,
                           "one root of at most %" PRIu64 " is not proven safe; raise `max_block`, "
                           "or leave out `one_root`",
                           spec->max_block);
    }
    if (spec->memory == UINT64_MAX) {
        return BF_RULE_OUT(error,
                           "the safe arena would pass the limit of 2^62 words; lower the peak "
                           "or the counts");
    }
    const bool has_peak = c->question.peak != BF_UNLIMITED;
    result->safe = spec->memory;
    result->peak = has_peak ? c->question.peak : 0;
    result->basis = has_peak ? c->question.peak : (uint64_t)bf_load_fill(NULL, &c->whole.load);
    result->proof = c->of_safe.proof;
    result->multiples_hold = bf_spec_is_plain(spec) && c->of_safe.cuts == 1;
    if (spec->one_root) {
        result->max_block = bf_largest_root(&c->question, spec, error);
    }
    return result->max_block > 0;
}

/*
 * A proof for limits that the trace has outgrown says nothing of the trace. If that fails in the
 * given memory, a pass would be true of the limits and false of the program.
 */
static bool hold_gate_to_trace(bf_guarantee *result, const bf_question *question,
                               bf_allocator_config config, const bf_stored_trace *trace,
                               bf_error *error)
{
    const bf_guarantee_options *options = question->options;
    const bool is_outgrown = bf_passes_limit(result->own.peak, options->peak) ||
                             bf_passes_limit(result->own.count, options->each);
    if (result->gate != BF_GATE_SAFE || !is_outgrown) {
        return true;
    }
    config.spec = bf_question_given(question);
    config.largest = trace->largest + config.header;
    bool fits = false;
    uint64_t events = 0;
    const bool ok = bf_buddy_fits(&fits, &events, &config, trace, error);
    result->gate = fits ? BF_GATE_SAFE : BF_GATE_OUTGROWN;
    return ok;
}

/* The peak counts both blocks of a realloc, so the replays hold both too. */
static bool replay_trace(bf_guarantee *result, const bf_question *question, bf_error *error)
{
    const bf_case *subject = question->subject;
    bf_allocator_config config = {
        .spec = subject->spec, .free_list = subject->protocol.free_list, .header = subject->header};
    config.spec.max_block = subject->spec.one_root ? subject->spec.max_block : result->max_block;
    result->own = question->own;
    bf_stored_trace copying;
    bf_arena_need need;
    const bool ok = bf_copying_trace_init(&copying, question->options->trace, error) &&
                    hold_gate_to_trace(result, question, config, &copying, error) &&
                    bf_arena_need_find(&need, &config, &copying, BF_SCAN_BUDGET, error);
    result->trace_needs = ok ? need.smallest.fits : 0;
    bf_stored_trace_clear(&copying);
    return ok;
}

static bool finish(bf_guarantee *result, bf_candidate *best, const bf_job *job, bf_error *error)
{
    const bf_question *question = &best->question;
    const bf_guarantee_options *options = question->options;
    result->min_block = best->whole.scheme.sizes[0];
    result->max_block = best->top;
    if (!result->found_peak && !take_safe_arena(result, best, error)) {
        return false;
    }
    if (options->memory > 0 && !bf_gate_judge(result, best, job, error)) {
        return false;
    }
    const bool is_open = result->gate == BF_GATE_NONE || result->gate == BF_GATE_UNPROVEN;
    const bool attacks =
        is_open ? options->attack : options->wants_witness && result->gate == BF_GATE_SAFE;
    if (attacks && result->safe > 0 && !bf_fail_below_safe(result, best, job, error)) {
        return false;
    }
    return options->trace == NULL || replay_trace(result, question, error);
}

bool bf_guarantee_init(bf_guarantee *result, const bf_case *subject,
                       const bf_guarantee_options *options, const bf_job *job, bf_error *error)
{
    *result = (bf_guarantee){.found_peak = !bf_guarantee_has_limit(options)};
    bf_question question;
    if (!bf_question_init(&question, subject, options, error)) {
        return false;
    }
    if (result->found_peak && options->memory == 0) {
        return BF_REJECT(error, "no limit is given; pass `peak` 64K, `each` 32 or `counts` FILE, "
                                "or a trace in a file as `requests`; or pass `memory` to find the "
                                "largest safe peak");
    }
    uint64_t max_block;
    if (!choose_max_block(&max_block, &question, error)) {
        return false;
    }
    uint64_t tops[BF_MAX_TOPS];
    size_t count = 0;
    if (!bf_list_tops(tops, &count, &question, max_block, error)) {
        return false;
    }
    result->binary = question.binary;
    result->chose_top = max_block == 0 && !question.binary;
    attempt all[BF_MAX_TOPS] = {0};
#pragma omp parallel for schedule(dynamic)                                                         \
    num_threads((int)bf_min(count, (uint64_t)bf_job_threads(job)))
    for (size_t i = 0; i < count; i++) {
        bf_candidate *c = &all[i].candidate;
        const uint64_t work = bf_work_for_top(options->work, i);
        all[i].ok = bf_candidate_init(c, &question, tops[i], work, &all[i].error) &&
                    (result->found_peak || bf_candidate_size(c, &all[i].error));
    }
    bf_candidate *best = choose(all, count, error);
    const bool ok = best != NULL && finish(result, best, job, error);
    if (best != NULL) {
        result->pool = best->pool;
        best->pool = (bf_pool){0};
    }
    for (size_t i = 0; i < count; i++) {
        bf_candidate_clear(&all[i].candidate);
    }
    return ok;
}

void bf_guarantee_clear(bf_guarantee *result)
{
    bf_attack_clear(&result->attack);
    bf_pool_clear(&result->pool);
}
