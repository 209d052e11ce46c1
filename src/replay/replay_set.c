#include "replay/replay_set.h"

#include <math.h>

#include "alloc/arena.h"

/* Finding five arenas takes about 20 s of CPU for each million. */
enum { MAX_EVENTS_FOR_FAMILIES = 3000000 };

typedef struct {
    const bf_replay_plan *rules;
    bf_replay_result *result;
    bool tells_addresses;
} watcher;

static bool see(void *context, const bf_replay_step *seen, bf_error *error)
{
    const watcher *w = context;
    if (w->rules->steps && !bf_steps_add(&w->result->steps, seen, error)) {
        return false;
    }
    if (!w->tells_addresses || seen->event.frees) {
        return true;
    }
    const uint64_t offset = seen->block->placement.address;
    const uint64_t address = offset == BF_NOWHERE ? BF_NOWHERE : seen->allocator->origin + offset;
    return w->rules->address(w->rules->context, address, error);
}

/* The trace in each order of a realloc. Only those that the plan needs have their events. */
typedef struct {
    const bf_stored_trace *in[BF_REALLOC_ORDERS];
} orders;

static bool needs_order(const bf_replay_plan *rules, bf_realloc_order order)
{
    bool needed = order == rules->realloc_order;
    for (size_t i = 0; rules->find_memory && i < rules->kind_count; i++) {
        needed |= order == bf_other_realloc_order(rules, rules->kinds[i]);
    }
    return needed;
}

static bool find_arena(bf_arena_need *need, const bf_allocator_kind *kind,
                       const bf_allocator_config *config, const bf_stored_trace *stored,
                       bf_error *error)
{
    if (kind->plain_buddy) {
        return bf_arena_need_find(need, config, stored, BF_SCAN_BUDGET, error);
    }
    return bf_find_smallest_arena(&need->smallest, kind, config, stored,
                                  &(bf_scan){.budget = BF_SCAN_BUDGET}, error);
}

/* The index just past the kinds is first fit, as the baseline. */
static void replay_one(bf_replay_set *set, size_t index, orders trace, const bf_job *job)
{
    const bf_replay_plan *rules = &set->rules;
    const bool entered = index < rules->kind_count;
    const bf_allocator_kind *kind = entered ? rules->kinds[index] : &bf_first_fit_kind;
    bf_replay_result *c = &set->results[index];
    watcher w = {rules, c, index == 0 && rules->address != NULL};
    const bf_watch watch = {false, w.tells_addresses || (entered && rules->steps) ? see : NULL, &w,
                            job};
    const bf_stored_trace *own = trace.in[rules->realloc_order];
    c->ok = bf_replay_run(&c->replay, NULL, kind, &set->config, own, &watch, &c->error);
    if (!c->ok || !entered || !rules->find_memory) {
        return;
    }
    c->ok = find_arena(&c->need, kind, &set->config, own, &c->error);
    if (c->ok && set->reallocs > 0) {
        const bf_stored_trace *other = trace.in[bf_other_realloc_order(rules, kind)];
        c->ok = find_arena(&c->other_need, kind, &set->config, other, &c->error);
    }
}

/* Whether a kind's result can be copied from first fit's. Steps own memory, so they are not. */
static bool is_copied(const bf_replay_plan *rules, size_t index, size_t baseline)
{
    return baseline < rules->kind_count && rules->kinds[index]->as_first_fit && !rules->steps &&
           rules->address == NULL;
}

/* An unbounded arena is taken as the smallest that covers the watermark with its largest roots. */
static bool predict(bf_replay_set *set, const bf_replay *replay, const bf_workload *workload,
                    bf_error *error)
{
    bf_scheme_spec spec = bf_arena_scheme_spec(&set->config);
    if (set->config.spec.memory == 0) {
        bf_scheme all_sizes;
        const bool built = bf_scheme_init_up_to(&all_sizes, &spec, set->config.largest, error);
        if (built) {
            const uint64_t watermark = replay->peak.watermark;
            const uint32_t root =
                bf_scheme_size_for(&all_sizes, bf_min(watermark, bf_scheme_largest(&all_sizes)));
            spec.memory = bf_round_to(watermark, all_sizes.sizes[root]);
        }
        bf_scheme_clear(&all_sizes);
        if (!built) {
            return false;
        }
    }
    if (!bf_case_vary(&set->subject, &(bf_case){.requests = workload->requests}, &spec,
                      set->config.header, error)) {
        /* A refusal means that some request has no block, so nothing is predicted. */
        return bf_can_skip(error);
    }
    set->predicted = true;
    return bf_bounds_init(&set->bounds, &set->subject, error);
}

static bool find_family_arenas(bf_replay_set *set, const bf_stored_trace *stored, const bf_job *job,
                               bf_error *error)
{
    const bf_scheme_spec *own = &set->config.spec;
    set->peak_live = stored->peak_live;
    set->family_min_block = own->kind == BF_SPEC_FAMILY ? own->min_block : BF_DEFAULT_MIN_BLOCK;
    for (int family = 0; family < BF_FAMILY_COUNT; family++) {
        if (!own->has_base || bf_family_takes_base((bf_family)family)) {
            set->families[set->family_count++].family = (bf_family)family;
        }
    }
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
    for (size_t i = 0; i < set->family_count; i++) {
        if (bf_job_is_reporter()) {
            bf_job_report(job, "arenas", (double)i / (double)set->family_count);
        }
        bf_family_arena *arena = &set->families[i];
        bf_allocator_config config = set->config;
        bf_scheme_spec_set_scheme(
            &config.spec, bf_scheme_spec_of_family(arena->family, set->family_min_block, 0));
        config.spec.max_block = own->max_block;
        arena->ok =
            bf_arena_need_find(&arena->need, &config, stored, BF_SCAN_BUDGET, &arena->error);
    }
    for (size_t i = 0; i < set->family_count; i++) {
        if (!set->families[i].ok && !bf_can_skip(&set->families[i].error)) {
            *error = set->families[i].error;
            return false;
        }
    }
    return true;
}

static bool replay_all(bf_replay_set *set, const bf_workload *workload, orders trace,
                       const bf_job *job, bf_error *error)
{
    const bf_replay_plan *rules = &set->rules;
    size_t baseline = 0;
    while (baseline < rules->kind_count && !rules->kinds[baseline]->baseline) {
        baseline++;
    }
    const size_t count = bf_max(rules->kind_count, baseline + 1);
    set->results = BF_POOL_NEW(&set->pool, bf_replay_result, count);
    if (set->results == NULL) {
        return BF_NO_MEMORY(error);
    }
#pragma omp parallel for schedule(dynamic) num_threads(bf_job_threads(job))
    for (size_t i = 0; i < count; i++) {
        if (!is_copied(rules, i, baseline)) {
            replay_one(set, i, trace, bf_job_is_reporter() ? job : NULL);
        }
    }
    const bf_stored_trace *own = trace.in[rules->realloc_order];
    bool uses_scheme = false;
    const bf_replay *first_fit = &set->results[baseline].replay;
    for (size_t i = 0; i < count; i++) {
        bf_replay_result *c = &set->results[i];
        if (is_copied(rules, i, baseline)) {
            *c = set->results[baseline];
            c->replay.kind = rules->kinds[i];
        }
        if (!c->ok) {
            *error = c->error;
            return false;
        }
        const double watermark = (double)c->replay.peak.watermark;
        c->overhead = c->replay.failures + first_fit->failures > 0
                          ? NAN
                          : (watermark - (double)first_fit->peak.watermark) / watermark;
        if (c->replay.kind->plain_buddy && !predict(set, &c->replay, workload, error)) {
            return false;
        }
        uses_scheme |= i < rules->kind_count && rules->kinds[i]->uses_scheme;
    }
    if (rules->picture && !bf_heap_picture_make(&set->picture, &set->results[0].replay,
                                                &set->config, own, &set->pool, error)) {
        return false;
    }
    return !rules->families || !uses_scheme || find_family_arenas(set, own, job, error);
}

bool bf_replay_set_init(bf_replay_set *set, const bf_replay_plan *rules,
                        const bf_allocator_config *config, const bf_workload *workload,
                        const bf_stored_trace *stored, const bf_job *job, bf_error *error)
{
    *set = (bf_replay_set){.rules = *rules,
                           .config = *config,
                           .reallocs = stored->reallocs,
                           .hides_reallocs = workload->hides_reallocs};
    set->too_long_for_families = rules->families && stored->events.count > MAX_EVENTS_FOR_FAMILIES;
    set->rules.families &= !set->too_long_for_families;
    set->config.largest = stored->largest + config->header;
    if (stored->reallocs == 0) {
        return replay_all(set, workload, (orders){{stored, stored, stored}}, job, error);
    }
    bf_stored_trace copying = {0};
    bf_stored_trace in_place = {0};
    bool ok =
        !needs_order(rules, BF_REALLOC_COPY) || bf_copying_trace_init(&copying, stored, error);
    if (ok && needs_order(rules, BF_REALLOC_IN_PLACE)) {
        ok = bf_in_place_trace_init(&in_place, stored, error);
    }
    if (ok) {
        ok = replay_all(set, workload, (orders){{stored, &copying, &in_place}}, job, error);
    }
    bf_stored_trace_clear(&copying);
    bf_stored_trace_clear(&in_place);
    return ok;
}

bool bf_plan_has_layout(const bf_replay_plan *plan)
{
    bool found = false;
    for (size_t i = 0; i < plan->kind_count; i++) {
        found |= plan->kinds[i]->layout != NULL;
    }
    return found;
}

void bf_replay_set_clear(bf_replay_set *set)
{
    for (size_t i = 0; set->results != NULL && i < set->rules.kind_count; i++) {
        bf_pool_clear(&set->results[i].steps.pool);
    }
    bf_bounds_clear(&set->bounds);
    bf_case_clear(&set->subject);
    bf_pool_clear(&set->pool);
}
