#include "guarantee/candidate.h"

#include <inttypes.h>

#include "guarantee/largest_peak.h"

bf_case bf_plain_case(const bf_case *subject)
{
    bf_case plain = *subject;
    plain.spec = bf_plain_spec(subject->spec);
    return plain;
}

static bool prove(bf_proof *proof, bf_candidate *c, const bf_cut *cut)
{
    bf_prover *prover = NULL;
    bool ok = bf_prover_new(&prover, &cut->load, &c->error);
    if (ok) {
        ok = bf_prove_into(proof, prover, cut->load.peak, c->work, &c->pool, &c->error);
    }
    bf_prover_free(prover);
    return ok;
}

static bool find_peak(bf_candidate *c, const bf_guarantee_options *options)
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

static bool judge_memory(bf_candidate *c, const bf_proof *of_whole,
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
static bool find_real_arena(bf_candidate *c, const bf_case *subject,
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

bool bf_candidate_prove(bf_candidate *c, const bf_case *subject,
                        const bf_guarantee_options *options)
{
    const bf_case plain = bf_plain_case(subject);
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
