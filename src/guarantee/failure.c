/*
 * Sets the adversary on an arena, and believes it only after a replay. That replay cuts the arena
 * for the trace's own largest request, as the `replay` command will, so a trace that is reported
 * fails there too. Once the given memory is known to fail, the trace is the one for that memory.
 */
#include "guarantee/failure.h"

#include <inttypes.h>

#include "guarantee/counted_rows.h"
#include "guarantee/tops.h"

static bool report_defect(uint64_t memory, bf_error *error)
{
    return BF_FAIL(error, BFRAG_FAILED,
                   "a defect in buddyfrag: an allowed trace failed in %" PRIu64 " words, which "
                   "were proven safe. Trust no guarantee for this case, and please report it",
                   memory);
}

static bf_adversary_options play_of(const bf_question *question, uint64_t goal)
{
    const bf_protocol *protocol = &question->subject->protocol;
    return (bf_adversary_options){protocol->free_list, protocol->seed, question->options->effort,
                                  goal};
}

/* If the trace is allowed and fails in that arena, it is cut off there. */
static bool replay_in(bool *failed, bf_attack *attack, const bf_question *question,
                      const bf_scheme_spec *spec, bf_error *error)
{
    *failed = false;
    /* Cutting the trace off may take away its largest request, and so change the arena. */
    for (size_t length = attack->event_count; length > 0;) {
        const bf_attack start = {.events = attack->events, .event_count = length};
        uint64_t request = 0;
        for (size_t i = 0; i < length; i++) {
            request = bf_max(request, attack->events[i].words);
        }
        bf_cut cut;
        size_t failed_at = SIZE_MAX;
        const bool ok = bf_cut_init(&cut, question, spec, request, error) &&
                        bf_attack_replay(&failed_at, &start, &cut.load,
                                         question->subject->protocol.free_list, error);
        bf_cut_clear(&cut);
        if (!ok || failed_at == SIZE_MAX) {
            return ok || bf_can_skip(error);
        }
        *failed = true;
        attack->event_count = length;
        length = failed_at + 1 < length ? failed_at + 1 : 0;
    }
    return true;
}

static bool try_in_memory(bf_guarantee *result, const bf_question *question, bf_gate verdict,
                          bf_error *error)
{
    const bf_scheme_spec given = bf_question_given(question);
    bool failed = false;
    if (!replay_in(&failed, &result->attack, question, &given, error)) {
        return false;
    }
    if (failed && result->gate == BF_GATE_SAFE) {
        return report_defect(given.memory, error);
    }
    if (failed) {
        result->gate = verdict;
        result->fails = given.memory;
        result->tight = false;
    }
    return true;
}

bool bf_fail_for_size(bf_guarantee *result, const bf_candidate *c, uint64_t top, bf_error *error)
{
    const bf_load *load = &c->whole.load;
    for (uint32_t s = 0; s < load->scheme->size_count; s++) {
        const bf_size_load *size = &load->sizes[s];
        const uint64_t words = bf_max(size->request + c->question.subject->header, 1);
        if (size->requested && words > top && size->cost <= load->peak) {
            result->gate = BF_GATE_TOO_SMALL;
            result->attacked = true;
            result->fails =
                top > 0 ? c->question.options->memory : 0; /* or nothing can replay it */
            return bf_attack_of_one(&result->attack, size->request, error);
        }
    }
    return true;
}

typedef struct {
    bf_guarantee *result;
    const bf_question *question;
    const bf_job *job;
} siege;

static bool overfill_cut(void *context, const bf_cut *cut, bf_error *error)
{
    const siege *own = context;
    bf_guarantee *result = own->result;
    if (result->gate != BF_GATE_UNPROVEN || bf_load_fill(NULL, &cut->load) <= cut->scheme.memory) {
        return true;
    }
    bf_attack_clear(&result->attack);
    if (!bf_attack_overfill(&result->attack, &cut->load, error) ||
        !bf_attack_keep_to_rows(&result->attack, &cut->load, own->question, error)) {
        return false;
    }
    if (result->attack.too_long) {
        result->gate = BF_GATE_TOO_SMALL;
    }
    return try_in_memory(result, own->question, BF_GATE_TOO_SMALL, error);
}

static bool attack_cut(void *context, const bf_cut *cut, bf_error *error)
{
    const siege *own = context;
    if (own->result->gate != BF_GATE_UNPROVEN) {
        return true;
    }
    const bf_adversary_options play = play_of(own->question, bf_cut_top_roots(cut));
    bf_attack_clear(&own->result->attack);
    return bf_attack_find(&own->result->attack, &cut->load, &play, own->job, error) &&
           bf_attack_keep_to_rows(&own->result->attack, &cut->load, own->question, error) &&
           try_in_memory(own->result, own->question, BF_GATE_TRACE_FAILS, error);
}

bool bf_fail_in_memory(bf_guarantee *result, const bf_candidate *c, const bf_job *job,
                       bf_error *error)
{
    const bf_scheme_spec given = bf_question_given(&c->question);
    siege own = {result, &c->question, job};
    result->attacked = true;
    return bf_each_cut(&c->question, &given, overfill_cut, &own, error) &&
           bf_each_cut(&c->question, &given, attack_cut, &own, error);
}

/* A trace fails in the roots that it was made for, but one root holds more, so fewer are tried. */
static bool find_failing_arena(bf_guarantee *result, const bf_candidate *c, bf_error *error)
{
    const uint64_t most = bf_min(result->attack.failing_roots, c->safe_roots);
    for (uint64_t roots = most; roots > 0; roots /= 2) {
        bf_scheme_spec arena;
        if (!bf_arena_with_roots(&arena, &c->question, c->top, roots, error)) {
            return false;
        }
        bool failed = false;
        if (arena.memory != UINT64_MAX &&
            !replay_in(&failed, &result->attack, &c->question, &arena, error)) {
            return false;
        }
        if (failed && arena.memory == c->safe.memory) {
            return report_defect(arena.memory, error);
        }
        if (failed) {
            result->fails = arena.memory;
            result->tight = roots + 1 == c->safe_roots;
            return true;
        }
    }
    return true;
}

bool bf_fail_below_safe(bf_guarantee *result, const bf_candidate *c, const bf_job *job,
                        bf_error *error)
{
    /* A base puts the same leftover roots before any number of top ones. */
    bf_scheme_spec least;
    if (!bf_arena_with_roots(&least, &c->question, c->top, 1, error)) {
        return false;
    }
    const bf_adversary_options play = play_of(&c->question, 0);
    bf_cut cut;
    bf_attack_clear(&result->attack);
    result->attacked = true;
    bool ok = bf_cut_init(&cut, &c->question, &least, c->whole.request, error) &&
              bf_attack_find(&result->attack, &cut.load, &play, job, error) &&
              bf_attack_keep_to_rows(&result->attack, &cut.load, &c->question, error);
    bf_cut_clear(&cut);
    if (!ok || !find_failing_arena(result, c, error)) {
        return false;
    }
    return result->gate == BF_GATE_NONE ||
           try_in_memory(result, &c->question, BF_GATE_TRACE_FAILS, error);
}
