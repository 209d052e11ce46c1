/*
 * The proof says how many top roots are enough beside some leftover ones. Leftovers change the
 * allocator's choices, so an arena is never taken on trust from the plain row of top blocks: it is
 * judged as it is really cut, and grows until it has the roots that its own proofs ask for.
 */
#include "guarantee/candidate.h"

#include <inttypes.h>

#include "alloc/arena.h"
#include "guarantee/tops.h"

bool bf_candidate_init(bf_candidate *c, const bf_question *question, uint64_t top, uint64_t work,
                       bf_error *error)
{
    const bf_case *subject = question->subject;
    *c = (bf_candidate){.question = *question,
                        .means = {subject->protocol.free_list, work, &c->pool},
                        .safe_roots = BF_UNLIMITED};
    const bf_scheme_spec plain = bf_plain_spec(bf_question_spec(question, top, top));
    if (!bf_cut_init(&c->whole, question, &plain, bf_requests_largest(subject->requests), error) ||
        !bf_question_measure(&c->question, &c->whole.scheme, error)) {
        return false;
    }
    c->top = bf_scheme_largest(&c->whole.scheme);
    c->whole.load.peak = c->question.peak;
    return true;
}

void bf_candidate_clear(bf_candidate *c)
{
    bf_cut_clear(&c->whole);
    bf_pool_clear(&c->pool);
}

typedef struct {
    const bf_candidate *candidate;
    bf_judgement *judgement;
} hearing;

static bool judge_cut(void *context, const bf_cut *cut, bf_error *error)
{
    const hearing *h = context;
    const bf_candidate *c = h->candidate;
    const uint64_t top = bf_scheme_largest(&cut->scheme);
    const bool is_whole = c->safe_roots != BF_UNLIMITED && top == c->top &&
                          cut->request == c->whole.request && !bf_cut_has_leftovers(cut);
    bf_proof proof = c->of_whole;
    if (!is_whole && !bf_safe_roots(&proof, &cut->load, &c->means, error)) {
        return false;
    }
    if (h->judgement->cuts++ == 0) {
        h->judgement->proof = proof;
    }
    const uint64_t lacking = proof.roots - bf_min(proof.roots, bf_cut_top_roots(cut));
    h->judgement->missing =
        bf_max(h->judgement->missing, bf_min(lacking, BF_MAX_SIZE / top + 1) * top);
    return true;
}

static bool find_peak_of_cut(void *context, const bf_cut *cut, bf_error *error)
{
    const hearing *h = context;
    uint64_t peak = 0;
    bf_proof proof = {0};
    if (!bf_largest_peak(&peak, &proof, &cut->load, &h->candidate->means, error)) {
        return false;
    }
    if (h->judgement->cuts++ == 0 || peak < h->judgement->peak) {
        h->judgement->peak = peak;
        h->judgement->proof = proof;
    }
    return true;
}

bool bf_candidate_judge(bf_judgement *judgement, const bf_candidate *c, const bf_scheme_spec *spec,
                        bf_error *error)
{
    const bool limited = bf_guarantee_has_limit(c->question.options);
    *judgement = (bf_judgement){.peak = limited ? c->question.peak : 0};
    hearing h = {c, judgement};
    if (!bf_each_cut(&c->question, spec, limited ? judge_cut : find_peak_of_cut, &h, error)) {
        *judgement = (bf_judgement){0};
        return false;
    }
    judgement->proven = judgement->missing == 0 && judgement->peak > 0;
    return true;
}

bool bf_candidate_size(bf_candidate *c, bf_error *error)
{
    if (bf_load_fill(NULL, &c->whole.load) == 0) {
        return BF_RULE_OUT(error, "a peak of %" PRIu64 " allows no request at all; raise `peak`",
                           c->question.peak);
    }
    if (!bf_safe_roots(&c->of_whole, &c->whole.load, &c->means, error)) {
        return false;
    }
    c->safe_roots = bf_max(c->of_whole.roots, 1);
    for (;;) {
        if (!bf_arena_with_roots(&c->safe, &c->question, c->top, c->safe_roots, error)) {
            return false;
        }
        if (c->safe.memory == UINT64_MAX) {
            return true;
        }
        if (!bf_candidate_judge(&c->of_safe, c, &c->safe, error)) {
            return false;
        }
        if (c->of_safe.proven) {
            return true;
        }
        c->safe_roots += bf_max(c->of_safe.missing / c->top, 1);
    }
}
