#include "replay/smallest_arena.h"

#include "alloc/arena.h"
#include "model/one_root.h"
#include "replay/fit.h"

/* What each step takes, counted in the events that a buddy system alone plays in that time. */
enum { COST_OF_A_START = 400, COST_OF_A_MEASURED_EVENT = 4, COST_OF_A_SKIP = 8 };

/* Arenas are counted in grains. */
typedef struct {
    const bf_allocator_kind *kind;
    bf_allocator_config config;
    const bf_stored_trace *stored;
    const bf_outline *outline; /* is tried in place of the trace; or NULL */
    uint64_t grain;
    /* Its sizes are cut into roots by every arena from `same_sizes_from` words up. */
    bf_scheme vast;
    uint64_t same_sizes_from;
    uint64_t cost;
    bool broken;
    bf_error *error;
} prober;

/* An arena that the scheme cannot be built in does not fit. */
static bool fits_in_words(prober *p, uint64_t words)
{
    if (p->broken) {
        return false;
    }
    p->config.spec.memory = words;
    p->cost += COST_OF_A_START;
    bool fitted = false;
    bool ran;
    if (p->outline != NULL) {
        ran = bf_outline_fits(&fitted, &p->cost, p->outline, &p->config, p->error);
    } else if (p->kind->plain_buddy) {
        ran = bf_buddy_fits(&fitted, &p->cost, &p->config, p->stored, p->error);
    } else {
        bf_replay replay;
        uint64_t events = 0;
        ran = bf_replay_run(&replay, &events, p->kind, &p->config, p->stored,
                            &(bf_watch){.stop_at_failure = true}, p->error);
        fitted = replay.failures == 0;
        p->cost += events * COST_OF_A_MEASURED_EVENT;
    }
    p->broken = !ran && p->error->status != BFRAG_BAD_INPUT;
    return ran && fitted;
}

static bool fits(prober *p, uint64_t arena)
{
    return fits_in_words(p, arena * p->grain);
}

/* The arena without its roots that are too small for any request. The two behave alike. */
static uint64_t trimmed(const prober *p, uint64_t arena)
{
    uint64_t left = arena * p->grain;
    if (left < p->same_sizes_from) {
        return arena;
    }
    const uint64_t smallest = p->stored->smallest + p->config.header;
    for (uint32_t s = p->vast.size_count; s-- > 0 && p->vast.sizes[s] >= smallest;) {
        if (left >= p->vast.sizes[s]) {
            left %= p->vast.sizes[s];
        }
    }
    return arena - left / p->grain;
}

/* `low` fails and `high` fits. Returns one that fits, next to one that fails. */
static uint64_t bisect(prober *p, uint64_t low, uint64_t high)
{
    while (high - low > 1) {
        const uint64_t middle = low + (high - low) / 2;
        if (fits(p, middle)) {
            high = middle;
        } else {
            low = middle;
        }
    }
    return high;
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
            if (p->cost >= budget || p->broken) {
                return step == 1 ? arena : least;
            }
            p->cost += COST_OF_A_SKIP;
            const uint64_t own = trimmed(p, arena);
            const bool is_new = own >= least && own > arena - step &&
                                (arena + step >= *best || own != trimmed(p, arena + step));
            if (is_new && fits(p, own)) {
                *best = own;
            }
        }
    }
    return bf_max(least, *best);
}

/* A scheme's sizes can change with its memory, and then only the requests are a floor. */
static uint64_t least_words(const prober *p, const bf_replay *unbounded)
{
    return p->kind->uses_scheme ? p->stored->peak_live : unbounded->peak.allocated;
}

/* An arena that fits, next to one that does not, or 0. The first guess is `high`. */
static uint64_t bracket(prober *p, uint64_t least, uint64_t high)
{
    uint64_t low = least - 1;
    while (!fits(p, high)) {
        if (high >= BF_MAX_SIZE / p->grain) {
            return 0;
        }
        low = high;
        high = bf_min(high + high / 2 + 1, BF_MAX_SIZE / p->grain);
    }
    return bisect(p, low, high);
}

static bool is_monotonic(const prober *p)
{
    return p->kind->monotonic && !(p->kind->shifts && p->config.shift > 0);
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
    for (uint64_t low = found->fits - p->grain; found->fits - low > 1;) {
        const uint64_t middle = low + (found->fits - low) / 2;
        if (fits_in_words(p, middle)) {
            found->fits = middle;
        } else {
            low = middle;
        }
    }
    found->fails = found->fits - 1;
    if (proven) {
        found->none_below = found->fits;
    }
}

/* One root has few sizes, so each is tried, and the first that fits is the smallest. */
static void try_each_root(bf_smallest_arena *found, prober *p, uint64_t floor, uint64_t ceiling)
{
    uint64_t words = bf_max(floor, 1) - 1;
    do {
        p->broken |= !bf_one_root_next(&words, &p->config.spec, p->config.largest, p->error);
        if (p->broken || words == 0 || (ceiling > 0 && words >= ceiling)) {
            found->none_below = ceiling;
            return;
        }
    } while (!fits_in_words(p, words));
    *found = (bf_smallest_arena){words, words, words - 1};
}

/* `floor` includes the scan's own. Without a ceiling, the first arena tried is `guess`. */
static void search(bf_smallest_arena *found, prober *p, uint64_t floor, uint64_t guess,
                   bf_scan *scan)
{
    const uint64_t grain = p->grain;
    if (p->kind->uses_scheme && p->config.spec.one_root) {
        try_each_root(found, p, floor, scan->ceiling);
        return;
    }
    const uint64_t least = bf_round_to(floor, grain) / grain;
    const uint64_t ceiling = scan->ceiling / grain;
    uint64_t high = ceiling;
    if (ceiling == 0) {
        high = bracket(p, least, bf_max(guess / grain, least));
    } else if (ceiling > least && fits(p, ceiling - 1)) {
        high = bisect(p, least - 1, ceiling - 1);
    }
    uint64_t none_below = high;
    if (high > 0 && !is_monotonic(p)) {
        uint64_t best = high;
        p->cost = 0;
        none_below = scan_grids(p, least, &best, scan->budget);
        scan->budget -= bf_min(scan->budget, p->cost);
        if (best < high) {
            high = bisect(p, none_below - 1, best);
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

/* A small arena may have roots of sizes that a vast one never reaches, so those count too. */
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

static bool list_root_sizes(prober *p)
{
    bf_scheme_spec spec = bf_arena_scheme_spec(&p->config);
    if (!bf_arena_keeps_sizes(&spec) || !bf_spec_is_plain(&p->config.spec)) {
        return true;
    }
    if (!bf_scheme_init_up_to(&p->vast, &spec, p->config.largest, p->error)) {
        return false;
    }
    p->same_sizes_from = 0;
    if (spec.family != BF_DOUBLE) {
        return true;
    }
    /* Beside a top block of 3q there may be a root of 2q, so the memory must have room for one. */
    p->same_sizes_from = bf_scheme_largest(&p->vast);
    spec.memory = bf_min(p->same_sizes_from + p->same_sizes_from / 3 * 2, BF_MAX_SIZE);
    spec.max_block = p->same_sizes_from;
    bf_scheme_clear(&p->vast);
    return bf_scheme_init_up_to(&p->vast, &spec, p->config.largest, p->error);
}

bool bf_find_smallest_arena(bf_smallest_arena *found, const bf_allocator_kind *kind,
                            const bf_allocator_config *config, const bf_stored_trace *stored,
                            bf_scan *scan, bf_error *error)
{
    prober p = {.kind = kind,
                .config = *config,
                .stored = stored,
                .same_sizes_from = UINT64_MAX,
                .error = error};
    p.config.spec.memory = 0;
    p.config.spec.root_count = 0;
    *found = (bf_smallest_arena){0};
    bf_replay unbounded;
    if (!bf_replay_run(&unbounded, NULL, kind, &p.config, stored,
                       &(bf_watch){.stop_at_failure = true}, error)) {
        return error->status == BFRAG_BAD_INPUT;
    }
    p.grain =
        kind->uses_scheme ? grain_of_every_arena(unbounded.grain, &config->spec) : unbounded.grain;
    if (kind->plain_buddy) {
        p.broken = !list_root_sizes(&p);
    }
    /* An unbounded arena grows only by top blocks, so it lacks sizes that another may have. */
    const bool may_fit =
        unbounded.failures == 0 ||
        (kind->uses_scheme && unbounded.top_block >= stored->largest + config->header);
    if (!p.broken && may_fit) {
        search(found, &p, bf_max(least_words(&p, &unbounded), scan->floor),
               unbounded.peak.watermark, scan);
    }
    bf_scheme_clear(&p.vast);
    return !p.broken;
}

bool bf_find_smallest_for_outline(uint64_t *fits, const bf_outline *outline,
                                  const bf_allocator_config *config, const bf_stored_trace *stored,
                                  bf_scan *scan, bf_error *error)
{
    prober p = {.kind = &bf_buddy_kind,
                .config = *config,
                .stored = stored,
                .outline = outline,
                .grain = bf_arena_grain(outline->scheme),
                .same_sizes_from = UINT64_MAX,
                .error = error};
    bf_smallest_arena found = {0};
    p.broken = !list_root_sizes(&p);
    if (!p.broken) {
        search(&found, &p, scan->floor, 0, scan);
    }
    *fits = found.fits > 0 ? found.fits : scan->ceiling;
    bf_scheme_clear(&p.vast);
    return !p.broken;
}
