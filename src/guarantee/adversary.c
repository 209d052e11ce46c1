/*
 * The search over scripts, which are short lists of moves (docs/adversary.md). It changes a script
 * at random and keeps what is no worse, or only a little. A large load is first scaled down to a
 * model, on which a play is cheap. Work is counted and never timed, so a seed fixes the result.
 */
#include "guarantee/adversary.h"

#include <math.h>

#include "guarantee/adversary_scripts.h"
#include "guarantee/adversary_trace.h"

enum {
    WORK_PER_EFFORT = 18000000, /* an effort of 100 is then about 7 s */
    PLAY_WORK = 1000,           /* for copying and changing a script */
    PATIENCE_PER_EFFORT = 300,  /* plays without a better score, after which a climb ends */
    MODEL_BLOCKS = 16, /* of the dearest size fit in a model: 8 overfitted, and 32 were slow */
    MODEL_COUNT = 64,  /* the same, for the largest count */
    MAX_STRIDE = 3,    /* a family has at most two sizes a doubling, so this already skips some */
};

/* These did best of the few values tried on the families, at a peak of 64 of their largest blocks.
 */
static const double TOLL = 0.0003; /* the part of its merit that a script pays for each move */
static const double HEAT = 0.01; /* the largest part of its merit that a climb gives up in a step */
static const double POLISHING_HEAT = 0.00125; /* for a script that was found on a model */

typedef struct {
    bf_script script;
    bf_score score;
} candidate;

typedef struct {
    bf_board board;
    const bf_adversary_options *options;
    const bf_job *job;
    bf_random random;
    const bf_load *load; /* the real one, or a smaller model of it */
    candidate best;
    uint64_t goal; /* in top roots; BF_UNLIMITED for none, as on a model */
    uint64_t work;
    uint64_t budget;
    bf_error *error;
} search;

static bool is_better(bf_score a, bf_score b)
{
    if (a.roots != b.roots) {
        return a.roots > b.roots;
    }
    return a.reach != b.reach ? a.reach > b.reach : a.cost < b.cost;
}

/* A play goes well past the goal, since a sweep may rescue the first request that reaches it. */
static void aim_at(search *own, uint64_t goal)
{
    own->goal = goal > 0 ? goal : BF_UNLIMITED;
    own->board.enough = goal > 0 ? 2 * goal : BF_UNLIMITED;
}

static bool has_time(const search *own, uint64_t until)
{
    return own->work < until && own->best.score.roots <= own->goal && !bf_job_stopped(own->job);
}

/* The script's trace, and the roots in which it really fails. */
static bool record(search *own, bf_script *script, bf_attack *attack)
{
    if (!bf_script_play(&own->board, script, own->load, attack, own->error)) {
        return false;
    }
    own->work += own->board.work;
    attack->failing_roots = bf_min(bf_max(own->board.score.roots, 1) - 1, own->goal);
    return bf_attack_confirm(attack, own->load, own->options->free_list, &own->work, own->error);
}

/* Scores a script, and keeps it if it is the best. */
static bool try_script(search *own, candidate *trial)
{
    if (!bf_script_play(&own->board, &trial->script, own->load, NULL, own->error)) {
        return false;
    }
    own->work += own->board.work + PLAY_WORK;
    trial->score = own->board.score;
    /* A finite arena is swept, or under `lowest` has leftovers at its end. Either may rescue it. */
    const bool in_doubt = own->load->scheme->several_rules || trial->score.roots > own->goal;
    if (in_doubt && is_better(trial->score, own->best.score)) {
        bf_attack attack = {0};
        const bool ok = record(own, &trial->script, &attack);
        if (attack.failing_roots + 1 < trial->score.roots) {
            const uint64_t roots = attack.failing_roots + 1;
            const uint64_t rescued =
                (trial->score.roots - roots) * bf_scheme_largest(own->load->scheme);
            trial->score = (bf_score){
                roots, trial->score.reach - bf_min(trial->score.reach, rescued), BF_UNLIMITED};
        }
        bf_attack_clear(&attack);
        if (!ok) {
            return false;
        }
    }
    if (is_better(trial->score, own->best.score)) {
        own->best = *trial;
    }
    return true;
}

/* Plays more rounds of an ascent, for as long as each gains. */
static bool try_rounds(search *own, candidate trial, const bf_script *ascent, uint64_t until)
{
    for (uint64_t before = 0; trial.score.reach > before && has_time(own, until);) {
        before = trial.score.reach;
        bf_script_add_round(&trial.script, ascent);
        if (!try_script(own, &trial)) {
            return false;
        }
    }
    return true;
}

static bool try_openings(search *own, uint64_t until)
{
    candidate best = {0};
    bf_script best_ascent = {0}; /* as it was before a play took out its idle moves */
    for (uint32_t i = 0; i < 2 * MAX_STRIDE && has_time(own, until); i++) {
        bf_script ascent;
        bf_script_ascending(&ascent, own->load, 1 + i / 2 % MAX_STRIDE, BF_SQUEEZE,
                            i % 2 == 0 ? BF_FROM_RIGHT : 0);
        candidate trial = {.script = ascent};
        if (!try_script(own, &trial)) {
            return false;
        }
        if (is_better(trial.score, best.score)) {
            best = trial;
            best_ascent = ascent;
        }
    }
    return try_rounds(own, best, &best_ascent, until);
}

/* The reach, with the room that was left as a part of one more block, less a toll on each move. */
static double merit(const search *own, const candidate *trial)
{
    const bf_load *load = own->load;
    const double dearest = (double)load->sizes[own->board.by_cost[0]].cost;
    const double cost = (double)trial->score.cost;
    const double room = load->peak == BF_UNLIMITED
                            ? dearest / (dearest + cost)
                            : fmin(1, fmax(0, (double)load->peak - cost) / dearest);
    const double block = (double)load->scheme->sizes[own->board.largest];
    return ((double)trial->score.reach / block + room) * (1 - TOLL * trial->script.count);
}

/* Keeps each change that loses less than a random margin, which shrinks from `heat` to nothing. */
static bool climb(search *own, double heat, uint64_t until)
{
    const uint64_t start = own->work;
    candidate current = own->best;
    uint64_t idle = 0;
    while (has_time(own, until) && idle / PATIENCE_PER_EFFORT < own->options->effort) {
        const bf_score best = own->best.score;
        const double left = (double)(until - own->work) / (double)(until - start);
        const double margin = heat * left * bf_random_unit(&own->random);
        candidate trial = current;
        bf_script_mutate(&trial.script, own->load, &own->random);
        if (!try_script(own, &trial)) {
            return false;
        }
        if (merit(own, &trial) >= merit(own, &current) * (1 - margin)) {
            current = trial;
        }
        idle = is_better(own->best.score, best) ? 0 : idle + 1;
        bf_job_report(own->job, "attacking", fmin(1, (double)own->work / (double)own->budget));
    }
    return true;
}

/* By how much every limit can be divided and still leave a fair model. */
static uint64_t model_scale(const bf_load *load)
{
    uint64_t dearest = 1;
    uint64_t most = 0;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        const bf_size_load *size = &load->sizes[s];
        if (size->requested) {
            dearest = bf_max(dearest, size->cost);
            most = bf_max(most, size->count);
        }
    }
    return bf_min(load->peak / dearest / MODEL_BLOCKS, most / MODEL_COUNT);
}

/* Climbs on the load with its limits divided by `scale`, where a play is that much cheaper. */
static bool climb_on_model(search *own, uint64_t scale, candidate *found, uint64_t until)
{
    const bf_load *load = own->load;
    bf_size_load *sizes = BF_POOL_NEW(&own->board.pool, bf_size_load, load->scheme->size_count);
    bf_scheme bare; /* leftover roots do not scale */
    if (sizes == NULL ||
        !bf_scheme_with_top_roots(&bare, load->scheme, 1, false, &own->board.pool)) {
        return BF_NO_MEMORY(own->error);
    }
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        sizes[s] = load->sizes[s];
        if (sizes[s].count != BF_UNLIMITED) {
            sizes[s].count = bf_max(sizes[s].count / scale, 1);
        }
    }
    const bf_load model = {&bare, sizes,
                           load->peak == BF_UNLIMITED ? BF_UNLIMITED : load->peak / scale};
    const candidate real_best = own->best;
    // cppcheck-suppress autoVariables ; the real load is put back below
    own->load = &model;
    /* A margin, as the real play is not quite in proportion. */
    own->board.scale = scale + scale / 8;
    own->best.score = (bf_score){0};
    aim_at(own, 0);
    const bool ok = try_script(own, found) && try_openings(own, until) && climb(own, HEAT, until);
    *found = own->best;
    own->best = real_best;
    own->load = load;
    own->board.scale = 1;
    aim_at(own, own->options->goal);
    return ok;
}

static bool improve(search *own)
{
    const uint64_t scale = model_scale(own->load);
    /* An opening may reach a goal at once, and then the model is not worth its work. */
    if (own->goal != BF_UNLIMITED && !try_openings(own, own->budget / 2)) {
        return false;
    }
    if (scale > 1 && has_time(own, own->budget)) {
        candidate found = own->best;
        if (!climb_on_model(own, scale, &found, own->work + own->budget / 4 * 3) ||
            !try_script(own, &found)) {
            return false;
        }
    }
    return try_openings(own, own->budget) &&
           climb(own, scale > 1 ? POLISHING_HEAT : HEAT, own->budget);
}

static bool run(search *own, bf_attack *attack)
{
    if (own->board.requested == 0) {
        return true;
    }
    candidate plain;
    bf_script_ascending(&plain.script, own->load, 1, BF_THIN, BF_FROM_RIGHT);
    if (!try_script(own, &plain)) {
        return false;
    }
    if (own->board.event_count == 0 || (own->board.halted && plain.score.roots == 0)) {
        attack->too_long = own->board.halted;
        return true;
    }
    if (own->budget > 0 && !improve(own)) {
        return false;
    }
    return record(own, &own->best.script, attack) &&
           bf_attack_shorten(attack, own->load, own->options->free_list, own->error);
}

/* Whether the plain script's first move alone would pass the limit on events. */
static bool is_plainly_too_long(const bf_load *load, uint64_t goal)
{
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        const bf_size_load *size = &load->sizes[s];
        if (size->requested) {
            const uint64_t held =
                goal > 0 ? load->scheme->memory / load->scheme->sizes[s] : BF_UNLIMITED;
            return bf_min(bf_min(size->count, load->peak / size->cost), held) >
                   BF_MAX_ATTACK_EVENTS;
        }
    }
    return false;
}

bool bf_attack_find(bf_attack *attack, const bf_load *load, const bf_adversary_options *options,
                    const bf_job *job, bf_error *error)
{
    *attack = (bf_attack){.too_long = is_plainly_too_long(load, options->goal)};
    if (attack->too_long) {
        return true;
    }
    search own = {.options = options,
                  .job = job,
                  .random = bf_random_stream(options->seed, 0),
                  .load = load,
                  .budget = bf_min(options->effort, UINT32_MAX) * WORK_PER_EFFORT,
                  .error = error};
    bool ok = bf_board_init(&own.board, load, options->free_list, error);
    if (ok) {
        aim_at(&own, options->goal);
        ok = run(&own, attack);
    }
    bf_board_clear(&own.board);
    bf_job_report(job, "attacking", 1);
    return ok;
}
