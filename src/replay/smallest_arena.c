#include "replay/smallest_arena.h"

#include "alloc/arena.h"
#include "base/spool_reader.h"
#include "model/one_root.h"
#include "replay/fit.h"

/* What each step takes, counted in the events that a buddy system alone plays in that time. */
enum { COST_OF_A_START = 400, COST_OF_A_MEASURED_EVENT = 4, COST_OF_A_SKIP = 8 };

/* Arenas are counted in grains. */
typedef struct {
    const bf_allocator_kind *kind;
    bf_allocator_config config;
    const bf_stored_trace *stored;
    const bf_peak_counts *peak_counts; /* are tried in place of the trace; or NULL */
    uint64_t grain;
    /* Its sizes are cut into roots by every arena from `same_sizes_from` words up. */
    bf_scheme all_sizes;
    uint64_t same_sizes_from;
    uint64_t cost;
    bf_probe probe; /* it tests by `fits` */
} prober;

static bool fits(bool *fitted, void *context, uint64_t words, bf_error *error)
{
    prober *p = context;
    p->config.spec.memory = words;
    p->cost += COST_OF_A_START;
    if (p->peak_counts != NULL) {
        return bf_peak_counts_fit(fitted, &p->cost, p->peak_counts, &p->config, error);
    }
    if (p->kind->plain_buddy) {
        return bf_buddy_fits(fitted, &p->cost, &p->config, p->stored, error);
    }
    bf_replay replay;
    uint64_t events = 0;
    const bool ran = bf_replay_run(&replay, &events, p->kind, &p->config, p->stored,
                                   &(bf_watch){.stop_at_failure = true}, error);
    *fitted = replay.failures == 0;
    p->cost += events * COST_OF_A_MEASURED_EVENT;
    return ran;
}

/* The arena without its roots that are too small for any request. The two behave alike. */
static uint64_t trimmed(const prober *p, uint64_t arena)
{
    uint64_t left = arena * p->grain;
    if (left < p->same_sizes_from) {
        return arena;
    }
    const uint64_t smallest = p->stored->smallest + p->config.header;
    for (uint32_t s = p->all_sizes.size_count; s-- > 0 && p->all_sizes.sizes[s] >= smallest;) {
        if (left >= p->all_sizes.sizes[s]) {
            left %= p->all_sizes.sizes[s];
        }
    }
    return arena - left / p->grain;
}

/* `low` fails and `high` fits. Returns one that fits, next to one that fails. */
static uint64_t bisect(prober *p, uint64_t grain, uint64_t low, uint64_t high)
{
    bf_bracket bracket = {grain, low, high};
    bf_bracket_bisect(&bracket, &p->probe, 0);
    return bracket.high;
}

/*
 * Tries the arenas from `least` up to `*best` on ever finer grids, so that the whole range has had
 * the same attention when the budget ends. Returns the arena below which all have failed.
 */
static uint64_t scan_grids(prober *p, uint64_t least, uint64_t *best, uint64_t budget)
{
    for (uint64_t step = BF_MAX_SIZE; step > 0; step /= 2) {
        /* The even multiples of the step were on the last grid. */
        uint64_t arena = (least + step - 1) / step * step | step;
        for (; arena < *best; arena += 2 * step) {
            if (p->cost >= budget || p->probe.broken) {
                return step == 1 ? arena : least;
            }
            p->cost += COST_OF_A_SKIP;
            const uint64_t own = trimmed(p, arena);
            const bool is_new = own >= least && own > arena - step &&
                                (arena + step >= *best || own != trimmed(p, arena + step));
            if (is_new && bf_probe_passes(&p->probe, own * p->grain)) {
                *best = own;
            }
        }
    }
    return bf_max(least, *best);
}

/*
 * With a base or metadata, the roots may change at any word. One grain more of memory is at most
 * one more for them, so the search has met every cut, but not the least memory that has it.
 */
static void narrow_to_words(bf_smallest_arena *found, prober *p)
{
    const bool proven = found->fits == found->none_below;
    found->none_below -= bf_min(found->none_below, p->grain - 1);
    if (found->fits == 0) {
        return;
    }
    found->fits = bisect(p, 1, found->fits - p->grain, found->fits);
    found->fails = found->fits - 1;
    if (proven) {
        found->none_below = found->fits;
    }
}

/* `floor` includes the scan's own. Without a ceiling, the first arena tried is `guess`. */
static void search(bf_smallest_arena *found, prober *p, uint64_t floor, uint64_t guess,
                   bf_scan *scan)
{
    const uint64_t grain = p->grain;
    if (p->kind->uses_scheme && p->config.spec.one_root) {
        const uint64_t words = bf_one_root_least_passing(&p->probe, &p->config.spec,
                                                         p->config.largest, floor, scan->ceiling);
        *found = words > 0 ? (bf_smallest_arena){words, words, words - 1}
                           : (bf_smallest_arena){.none_below = scan->ceiling};
        return;
    }
    const uint64_t least = bf_round_to(floor, grain) / grain;
    const uint64_t ceiling = scan->ceiling / grain;
    uint64_t high = ceiling;
    if (ceiling == 0) {
        const bf_bracket start = {grain, least - 1, bf_max(guess / grain, least)};
        high = bf_least_passing(&p->probe, start, (bf_stride){2, 2}) / grain;
    } else if (ceiling > least && bf_probe_passes(&p->probe, (ceiling - 1) * grain)) {
        high = bisect(p, grain, least - 1, ceiling - 1);
    }
    uint64_t none_below = high;
    const bool monotonic = p->kind->monotonic && !(p->kind->shifts && p->config.shift > 0);
    if (high > 0 && !monotonic) {
        uint64_t best = high;
        p->cost = 0;
        none_below = scan_grids(p, least, &best, scan->budget);
        scan->budget -= bf_min(scan->budget, p->cost);
        if (best < high) {
            high = bisect(p, grain, none_below - 1, best);
        }
    }
    found->none_below = none_below * grain;
    if (high != ceiling) {
        found->fits = high * grain;
        found->fails = found->fits - grain;
    }
    if (p->kind->uses_scheme && !bf_spec_is_plain(&p->config.spec)) {
        narrow_to_words(found, p);
    }
}

/* A small arena may have roots of sizes that an unbounded one never reaches, so those count too. */
static uint64_t grain_of_every_arena(uint64_t grain, const bf_scheme_spec *spec)
{
    for (size_t i = 0; i < spec->size_count; i++) {
        grain = bf_gcd(grain, spec->sizes[i]);
    }
    for (size_t i = 0; i < spec->split_count; i++) {
        grain = bf_gcd(grain, spec->splits[i].size);
        for (size_t j = 0; j < spec->splits[i].part_count; j++) {
            grain = bf_gcd(grain, spec->splits[i].parts[j]);
        }
    }
    return grain;
}

static bool list_root_sizes(prober *p, bf_error *error)
{
    p->same_sizes_from = UINT64_MAX;
    bf_scheme_spec spec = bf_arena_scheme_spec(&p->config);
    if (!p->kind->plain_buddy || !bf_arena_keeps_sizes(&spec) ||
        !bf_spec_is_plain(&p->config.spec)) {
        return true;
    }
    if (!bf_scheme_init_up_to(&p->all_sizes, &spec, p->config.largest, error)) {
        return false;
    }
    p->same_sizes_from = 0;
    if (spec.family != BF_DOUBLE) {
        return true;
    }
    /* Beside a top block of 3q there may be a root of 2q, so the memory must have room for one. */
    p->same_sizes_from = bf_scheme_largest(&p->all_sizes);
    spec.memory = bf_min(p->same_sizes_from + p->same_sizes_from / 3 * 2, BF_MAX_SIZE);
    spec.max_block = p->same_sizes_from;
    bf_scheme_clear(&p->all_sizes);
    return bf_scheme_init_up_to(&p->all_sizes, &spec, p->config.largest, error);
}

static bool run_search(bf_smallest_arena *found, prober *p, uint64_t floor, uint64_t guess,
                       bf_scan *scan, bf_error *error)
{
    p->probe = (bf_probe){.test = fits, .context = p, .error = error};
    const bool ok = list_root_sizes(p, error);
    if (ok) {
        search(found, p, floor, guess, scan);
    }
    bf_scheme_clear(&p->all_sizes);
    return ok && !p->probe.broken;
}

/*
 * What a kind with a layout needs if no block keeps a spare end, and every realloc that may stay in
 * place does so. Both depend on the arena, so the peak of an unbounded one is no floor.
 */
static bool find_floor_of_layout(uint64_t *least, const prober *p, bf_error *error)
{
    const bf_heap_layout layout = p->kind->layout(p->config.pointer_size);
    const bool resizes = p->stored->in_place && p->kind->resize != NULL;
    bf_spool_reader reader = {.spool = &p->stored->events, .error = error};
    uint64_t held = 0;
    uint64_t most = 0;
    for (const bf_event *event; (event = bf_spool_next(&reader)) != NULL;) {
        const uint64_t block =
            p->kind->least_block(&layout, bf_max(event->words + p->config.header, 1));
        held = event->frees ? held - block : held + block;
        if (!resizes || !event->resizes) {
            most = bf_max(most, held);
        }
    }
    *least = layout.control + most + layout.end_mark;
    return bf_spool_reader_finish(&reader);
}

bool bf_find_smallest_arena(bf_smallest_arena *found, const bf_allocator_kind *kind,
                            const bf_allocator_config *config, const bf_stored_trace *stored,
                            bf_scan *scan, bf_error *error)
{
    prober p = {.kind = kind, .config = *config, .stored = stored};
    p.config.spec.memory = 0;
    p.config.spec.root_count = 0;
    *found = (bf_smallest_arena){0};
    bf_replay unbounded;
    if (!bf_replay_run(&unbounded, NULL, kind, &p.config, stored,
                       &(bf_watch){.stop_at_failure = true}, error)) {
        return bf_can_skip(error);
    }
    p.grain =
        kind->uses_scheme ? grain_of_every_arena(unbounded.grain, &config->spec) : unbounded.grain;
    /* An unbounded arena grows only by top blocks, so it lacks sizes that another may have. */
    const bool may_fit =
        unbounded.failures == 0 ||
        (kind->uses_scheme && unbounded.top_block >= stored->largest + config->header);
    /* A scheme's sizes can change with its memory, and then only the requests are a floor. */
    uint64_t least = kind->uses_scheme ? stored->peak_live : unbounded.peak.allocated;
    if (kind->layout != NULL && !find_floor_of_layout(&least, &p, error)) {
        return false;
    }
    return !may_fit ||
           run_search(found, &p, bf_max(least, scan->floor), unbounded.peak.watermark, scan, error);
}

bool bf_find_smallest_for_peak_counts(uint64_t *arena, const bf_peak_counts *peak_counts,
                                      const bf_allocator_config *config,
                                      const bf_stored_trace *stored, bf_scan *scan, bf_error *error)
{
    prober p = {.kind = &bf_buddy_kind,
                .config = *config,
                .stored = stored,
                .peak_counts = peak_counts,
                .grain = bf_arena_grain(peak_counts->scheme)};
    bf_smallest_arena found = {0};
    const bool ok = run_search(&found, &p, scan->floor, 0, scan, error);
    *arena = found.fits > 0 ? found.fits : scan->ceiling;
    return ok;
}
