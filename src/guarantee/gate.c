/*
 * The verdict is about the memory as `replay` cuts it under the same flags, and about no other
 * allocator. Another top block may do better in the same memory. That is worth knowing, so it is
 * named, but it never changes the verdict.
 */
#include "guarantee/gate.h"

#include "guarantee/failure.h"
#include "guarantee/tops.h"

/* A top block under which the memory is refused is no better. */
static bool try_other_top(bf_guarantee *result, const bf_question *question, uint64_t top,
                          uint64_t work, bf_error *error)
{
    const bf_scheme_spec spec = bf_question_spec(question, question->options->memory, top);
    bf_candidate other;
    bf_judgement judgement = {0};
    const bool ok = bf_candidate_init(&other, question, top, work, error) &&
                    bf_candidate_judge(&judgement, &other, &spec, error);
    bf_candidate_clear(&other);
    if (result->found_peak && judgement.peak > bf_max(result->peak, result->other_peak)) {
        result->other_top = top;
        result->other_peak = judgement.peak;
    } else if (!result->found_peak && judgement.proven) {
        result->other_top = top;
    }
    return ok || bf_can_skip(error);
}

static bool name_other_top(bf_guarantee *result, const bf_question *question, bf_error *error)
{
    uint64_t tops[BF_MAX_TOPS];
    size_t count = 0;
    if (!bf_list_tops(tops, &count, question, 0, error)) {
        return bf_can_skip(error);
    }
    for (size_t i = 0; i < count && (result->found_peak || result->other_top == 0); i++) {
        const bool is_own = tops[i] == result->memory_top && result->cuts == 1;
        const uint64_t work = bf_work_for_top(question->options->work, i);
        if (!is_own && !try_other_top(result, question, tops[i], work, error)) {
            return false;
        }
    }
    return true;
}

/* The given memory becomes the safe arena, unless that is no larger. */
static void pass(bf_guarantee *result, bf_candidate *c, const bf_judgement *judgement)
{
    const bf_question *question = &c->question;
    result->gate = BF_GATE_SAFE;
    if (result->found_peak) {
        c->question.peak = result->peak = result->basis = judgement->peak;
    }
    /* With several cuts and no max_block, no one max_block describes what was proven. */
    const bool has_one_top = judgement->cuts == 1 || question->subject->spec.max_block > 0;
    if (result->found_peak || (question->options->memory < result->safe && has_one_top)) {
        result->safe = question->options->memory;
        result->proof = judgement->proof;
        result->multiples_hold = false;
        result->max_block = question->subject->spec.one_root ? result->memory_top : c->top;
    }
}

static bool judge_served(bf_guarantee *result, bf_candidate *c, const bf_job *job, bf_error *error)
{
    const bf_scheme_spec given = bf_question_given(&c->question);
    bf_judgement judgement;
    if (!bf_candidate_judge(&judgement, c, &given, error)) {
        if (!bf_can_skip(error)) {
            return false;
        }
        result->obstacle = *error;
    }
    result->cuts = judgement.cuts;
    if (judgement.proven) {
        pass(result, c, &judgement);
        return true;
    }
    return result->found_peak || bf_fail_in_memory(result, c, job, error);
}

bool bf_gate_judge(bf_guarantee *result, bf_candidate *c, const bf_job *job, bf_error *error)
{
    const bf_question *question = &c->question;
    const bf_scheme_spec given = bf_question_given(question);
    const uint64_t words = bf_max(c->whole.request + question->subject->header, 1);
    result->gate = BF_GATE_UNPROVEN;
    result->memory_top = bf_largest_root(question, &given, error);
    if (result->memory_top == 0 && (given.memory >= c->top || !bf_can_skip(error))) {
        return false; /* a replay refuses it too, and not for being small */
    }
    if (result->memory_top >= words) {
        if (!judge_served(result, c, job, error)) {
            return false;
        }
    } else if (!result->found_peak && !bf_fail_for_size(result, c, result->memory_top, error)) {
        return false;
    }
    const bool may_improve = result->found_peak || result->gate != BF_GATE_SAFE;
    return question->binary || !may_improve || name_other_top(result, question, error);
}
