/*
 * Loads the memory with blocks, and then replaces random ones, before a fill. A fill from empty
 * never merges, so it cannot see that some rules leave free blocks whose buddies stay busy.
 * Counting blocks by place shows that without addresses. It is only approximate, since it forgets
 * which blocks are neighbours.
 */
#include "search/turnover.h"

#include <string.h>

#include "base/verify.h"

/* A size's roots are the place numbered as the size is. The rules' parts follow. */
static void list_places(bf_turnover *t)
{
    const bf_scheme *scheme = t->chain->scheme;
    uint32_t count = 0;
    for (; count < scheme->size_count; count++) {
        t->size_at[count] = count;
        t->first_place[count] = scheme->roots[count] > 0;
    }
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        t->first_part[r] = count;
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++, count++) {
            t->size_at[count] = scheme->rules[r].parts[i];
            t->rule_at[count] = r;
            t->first_place[t->size_at[count]]++;
        }
    }
    t->first_part[scheme->rule_count] = count;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        t->first_place[s + 1] += t->first_place[s];
    }
    while (count-- > 0) {
        if (count >= scheme->size_count || scheme->roots[count] > 0) {
            t->places[--t->first_place[t->size_at[count]]] = count;
        }
    }
}

bool bf_turnover_init(bf_turnover *t, const bf_chain *chain, uint64_t load, uint64_t ticks,
                      bf_error *error)
{
    const bf_scheme *scheme = chain->scheme;
    *t = (bf_turnover){
        .chain = chain, .load = load, .ticks = ticks, .place_count = scheme->size_count};
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        t->place_count += scheme->rules[r].part_count;
    }
    t->first_place = BF_POOL_NEW(&t->pool, uint32_t, scheme->size_count + 1);
    t->first_part = BF_POOL_NEW(&t->pool, uint32_t, scheme->rule_count + 1);
    t->places = BF_POOL_NEW(&t->pool, uint32_t, t->place_count);
    t->size_at = BF_POOL_NEW(&t->pool, uint32_t, t->place_count);
    t->rule_at = BF_POOL_NEW(&t->pool, uint32_t, t->place_count);
    t->free_at = BF_POOL_NEW(&t->pool, uint64_t, t->place_count);
    t->split_at = BF_POOL_NEW(&t->pool, uint64_t, t->place_count);
    t->split = BF_POOL_NEW(&t->pool, uint64_t, scheme->size_count);
    t->uses = BF_POOL_NEW(&t->pool, uint64_t, scheme->rule_count);
    t->live = BF_POOL_NEW(&t->pool, uint32_t, load);
    if (t->pool.failed) {
        return BF_NO_MEMORY(error);
    }
    list_places(t);
    return true;
}

/* Removes one of a size's `total` blocks from the tally, each as likely, and gives its place. */
static uint32_t draw_place(const bf_turnover *t, uint64_t *tally, uint32_t size, uint64_t total,
                           bf_random *random)
{
    uint64_t index = bf_random_below(random, total);
    const uint32_t *place = &t->places[t->first_place[size]];
    for (uint32_t i = t->first_place[size] + 1; i < t->first_place[size + 1]; i++) {
        const bool beyond = index >= tally[*place];
        index -= beyond ? tally[*place] : 0;
        place += beyond;
    }
    BF_ASSERT(index < tally[*place]); /* the places' tallies add up to the total */
    tally[*place]--;
    return *place;
}

static void add_free(bf_turnover *t, uint64_t *counts, uint32_t place)
{
    const uint32_t size = t->size_at[place];
    t->free_at[place]++;
    counts[size]++;
    t->stocked[size / 64] |= UINT64_C(1) << size % 64;
}

static void count_out(bf_turnover *t, uint64_t *counts, uint32_t size)
{
    BF_ASSERT(counts[size] > 0);
    counts[size]--;
    /* No branch: this is the inner loop, and whether a stock runs out is hard to predict. */
    t->stocked[size / 64] ^= (uint64_t)(counts[size] == 0) << size % 64;
}

/* The new block's place, or BF_NONE. */
static uint32_t allocate(bf_turnover *t, uint64_t *counts, bf_random *random)
{
    const bf_kind *kind = bf_chain_draw(t->chain, random);
    uint32_t size = bf_kind_source(kind, t->stocked, (t->chain->scheme->size_count + 63) / 64);
    if (size == BF_NONE) {
        return BF_NONE;
    }
    uint32_t place = draw_place(t, t->free_at, size, counts[size], random);
    count_out(t, counts, size);
    for (; size != kind->size; size = kind->moves[size].kept) {
        const bf_chain_move *move = &kind->moves[size];
        const size_t r = (size_t)(move->rule - t->chain->scheme->rules);
        t->split_at[place]++;
        t->split[size]++;
        t->uses[r]++;
        place = BF_NONE;
        for (uint32_t part = t->first_part[r]; part < t->first_part[r + 1]; part++) {
            if (place == BF_NONE && t->size_at[part] == move->kept) {
                place = part;
            } else {
                add_free(t, counts, part);
            }
        }
    }
    return place;
}

static bool finds_buddies_free(const bf_turnover *t, uint32_t place, bf_random *random)
{
    const uint32_t r = t->rule_at[place];
    for (uint32_t part = t->first_part[r]; part < t->first_part[r + 1]; part++) {
        if (part != place &&
            bf_random_below(random, t->uses[r] - t->free_at[place]) >= t->free_at[part]) {
            return false;
        }
    }
    return true;
}

static void release(bf_turnover *t, uint64_t *counts, uint32_t place, bf_random *random)
{
    const bf_scheme *scheme = t->chain->scheme;
    while (place >= scheme->size_count && finds_buddies_free(t, place, random)) {
        const uint32_t r = t->rule_at[place];
        for (uint32_t part = t->first_part[r]; part < t->first_part[r + 1]; part++) {
            if (part != place) {
                t->free_at[part]--;
                count_out(t, counts, t->size_at[part]);
            }
        }
        t->uses[r]--;
        place = draw_place(t, t->split_at, scheme->rules[r].parent,
                           t->split[scheme->rules[r].parent]--, random);
    }
    add_free(t, counts, place);
}

bool bf_turnover_run(bf_turnover *t, uint64_t *counts, uint64_t *live, bf_random *random)
{
    const bf_scheme *scheme = t->chain->scheme;
    memset(t->free_at, 0, t->place_count * sizeof *t->free_at);
    memset(t->split_at, 0, t->place_count * sizeof *t->split_at);
    memset(t->stocked, 0, sizeof t->stocked);
    memset(t->uses, 0, scheme->rule_count * sizeof *t->uses);
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        t->free_at[s] = scheme->roots[s];
        t->split[s] = 0;
        counts[s] = scheme->roots[s];
        if (counts[s] > 0) {
            t->stocked[s / 64] |= UINT64_C(1) << s % 64;
        }
    }
    for (uint64_t step = 0; step < t->load + t->ticks; step++) {
        const uint64_t index = step < t->load ? step : bf_random_below(random, t->load);
        if (step >= t->load) {
            release(t, counts, t->live[index], random);
        }
        t->live[index] = allocate(t, counts, random);
        if (t->live[index] == BF_NONE) {
            *live = bf_min(step, t->load - 1);
            return false;
        }
    }
    *live = t->load;
    return true;
}
