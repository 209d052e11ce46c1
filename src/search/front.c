/*
 * Picks the winner from the finalists, and then the front: schemes that waste a little more, but
 * split clearly less often and so run faster. Measuring every finalist at length would take too
 * long. So each gets a glance, the leaders get a longer look, and only those that will be shown are
 * confirmed.
 */
#include "search/front.h"

#include <math.h>

#include "base/verify.h"

/* Round budgets: each trades time against the chance of missing a slightly better scheme. */
enum {
    RACED = 5,  /* after a glance at each finalist, this many are simulated at length */
    SCANNED = 2 /* bisection can miss a smaller arena, so this many of the best are scanned */
};

typedef struct {
    bf_search *search;
    const bf_search_trial *trial;
    bf_error *error;
} choice;

size_t bf_finalist_rank(const bf_search *search, size_t index)
{
    size_t better = 0;
    for (size_t j = 0; j < search->finalist_count; j++) {
        const double lead = search->finalists[index].score - search->finalists[j].score;
        better += lead > 0 || (lead == 0 && j < index);
    }
    return better;
}

/* A robust score is the mean over the case and its drifts. With no block, all memory is lost. */
static bool score(const choice *ctx, bf_contender *c, bf_look look)
{
    if (!bf_contender_score(c, ctx->trial, look, ctx->error)) {
        return false;
    }
    if (!ctx->search->limits.robust || !c->built || isnan(c->simulated_total)) {
        return true;
    }
    bf_drift drifts[BF_DRIFT_COUNT];
    if (!bf_drifts_measure(drifts, c, ctx->trial, ctx->search->grown_requests, look, ctx->error)) {
        return false;
    }
    for (int d = 0; d < BF_DRIFT_COUNT; d++) {
        c->score += isnan(drifts[d].total) ? 1 : drifts[d].total;
    }
    c->score /= BF_DRIFT_COUNT + 1;
    return true;
}

/* Looks longer at the leaders, until the best few have all had such a look. */
static bool race(const choice *ctx)
{
    bf_search *search = ctx->search;
    bool raced[BF_MAX_FINALISTS] = {false};
    size_t i = 0;
    while (i < search->finalist_count) {
        if (raced[i] || bf_finalist_rank(search, i) >= RACED) {
            i++;
            continue;
        }
        raced[i] = true;
        if (!score(ctx, &search->finalists[i], BF_CHOOSING)) {
            return false;
        }
        i = 0;
    }
    return true;
}

static bool score_finalists(const choice *ctx)
{
    bf_search *search = ctx->search;
    bool chosen[BF_MAX_FINALISTS] = {false};
    for (size_t i = 0; i < search->finalist_count; i++) {
        chosen[i] = !search->by_replay || bf_finalist_rank(search, i) < SCANNED;
    }
    for (size_t i = 0; i < search->finalist_count; i++) {
        if (!chosen[i]) {
            continue;
        }
        bf_contender *c = &search->finalists[i];
        bf_job_report(ctx->trial->job, "confirming", -1);
        if (search->by_replay && !bf_contender_confirm(c, ctx->trial, BF_SHOWN, ctx->error)) {
            return false;
        }
        if (!search->by_replay && !score(ctx, c, BF_GLANCE)) {
            return false;
        }
    }
    return search->by_replay || race(ctx);
}

static bool may_follow(const bf_search *search, const bf_contender *c)
{
    if (!c->built || search->front_count == 0) {
        return c->built;
    }
    const double splits = search->front[search->front_count - 1]->splits;
    const double extra_memory =
        (1 - bf_contender_total(search->front[0])) / (1 - bf_contender_total(c)) - 1;
    return c->splits < splits * (1 - BF_MIN_SPLITS_SAVED / 100.0) &&
           extra_memory <= BF_MAX_EXTRA_MEMORY / 100.0;
}

/* Confirming changes a finalist's figures, so the choice then starts again. */
static bool choose_front(const choice *ctx)
{
    bf_search *search = ctx->search;
    for (;;) {
        bf_contender *best = NULL;
        for (size_t i = 0; i < search->finalist_count; i++) {
            bf_contender *c = &search->finalists[i];
            if (may_follow(search, c) && (best == NULL || c->score < best->score)) {
                best = c;
            }
        }
        if (best == NULL && search->front_count == 0 && ctx->trial->wanted->spec.one_root) {
            return BF_REJECT(ctx->error, "no scheme was found whose one root holds the requests; "
                                         "raise `max_block` or `max_sizes`");
        }
        if (best == NULL) {
            return search->front_count > 0 ||
                   BF_FAIL(ctx->error, BFRAG_FAILED, "no scheme was found");
        }
        if (best->confirmed) {
            BF_ASSERT(search->front_count <
                      search->finalist_count); /* each splits less than the last */
            search->front[search->front_count++] = best;
            continue;
        }
        const bf_look look = search->front_count == 0 ? BF_SHOWN : BF_SHOWN_ASIDE;
        search->front_count = 0;
        if (!bf_contender_confirm(best, ctx->trial, look, ctx->error)) {
            return false;
        }
    }
}

bool bf_choose_front(bf_search *search, const bf_search_trial *trial, bf_error *error)
{
    const choice ctx = {search, trial, error};
    return score_finalists(&ctx) && choose_front(&ctx);
}
