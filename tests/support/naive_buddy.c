#include "support/naive_buddy.h"

#include "support/test.h"

static long words(const naive_buddy *naive, uint32_t size)
{
    return (long)naive->scheme->sizes[size];
}

static void list(naive_buddy *naive, long address, uint32_t size)
{
    naive->free_at[address] = (int)size;
    naive->listed[address] = ++naive->clock;
}

static void derive(naive_buddy *naive, const bf_rule *rule)
{
    long offset = 0;
    for (uint32_t i = 0; i < rule->part_count; i++) {
        for (long a = 0; a < NAIVE_WORDS; a++) {
            if (naive->legal[a][rule->parent]) {
                naive->legal[a + offset][rule->parts[i]] = true;
            }
        }
        for (uint32_t s = 0; s < NAIVE_SIZES; s++) {
            naive->yields[s][rule->parts[i]] |= naive->yields[s][rule->parent];
        }
        offset += words(naive, rule->parts[i]);
    }
}

void naive_buddy_init(naive_buddy *naive, const bf_scheme *scheme, bf_free_list order,
                      bf_split_choice split)
{
    EXPECT(scheme->memory <= NAIVE_WORDS && scheme->size_count <= NAIVE_SIZES, "too large");
    memset(naive, 0, sizeof *naive);
    memset(naive->free_at, -1, sizeof naive->free_at);
    naive->scheme = scheme;
    naive->order = order;
    naive->split = split;
    for (uint32_t s = 0; s < scheme->size_count; s++) {
        naive->yields[s][s] = true;
    }
    long address = (long)scheme->runs[0].address;
    naive->end = address + (long)scheme->memory;
    EXPECT(naive->end <= NAIVE_WORDS, "too high");
    for (const bf_root_run *run = scheme->runs; run < scheme->runs + scheme->run_count; run++) {
        const uint32_t s = run->size;
        for (uint64_t i = 0; i < run->count; i++, address += words(naive, s)) {
            naive->legal[address][s] = true;
            list(naive, address, s);
            naive->listed[address] *= order == BF_STACK ? -1 : 1;
        }
    }
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        derive(naive, &scheme->rules[r]);
    }
}

static void join(naive_buddy *naive, long address, uint32_t size)
{
    for (long a = 0; a < words(naive, size); a++) {
        naive->free_at[address + a] = -1;
        naive->lost[address + a] = false;
    }
    list(naive, address, size);
}

static bool parts_are_free(const naive_buddy *naive, long address, const bf_rule *rule)
{
    for (uint32_t i = 0; i < rule->part_count; address += words(naive, rule->parts[i++])) {
        if (naive->free_at[address] != (int)rule->parts[i]) {
            return false;
        }
    }
    for (long a = 0; a < (long)rule->lost; a++) {
        if (!naive->lost[address + a]) {
            return false;
        }
    }
    return true;
}

/* Merges anywhere in the memory, not only near the block. */
static void release(naive_buddy *naive, long address, uint32_t size)
{
    list(naive, address, size);
    for (uint32_t r = 0; r < naive->scheme->rule_count;) {
        const bf_rule *rule = &naive->scheme->rules[r++];
        for (long a = 0; a < naive->end; a++) {
            if (naive->legal[a][rule->parent] && parts_are_free(naive, a, rule)) {
                join(naive, a, rule->parent);
                r = 0;
                break;
            }
        }
    }
}

static void unstick(naive_buddy *naive)
{
    for (long a = 0; a < naive->end; a++) {
        for (int s = (int)naive->scheme->size_count - 1; s > naive->free_at[a]; s--) {
            long end = a;
            while (end < a + words(naive, s)) {
                if (naive->free_at[end] >= 0 && naive->yields[s][naive->free_at[end]]) {
                    end += words(naive, naive->free_at[end]);
                } else if (end > a && naive->lost[end]) {
                    end++;
                } else {
                    break;
                }
            }
            if (naive->legal[a][s] && end == a + words(naive, s)) {
                join(naive, a, s);
                naive->unstuck++;
            }
        }
    }
}

static long choose(const naive_buddy *naive, uint32_t size)
{
    long best = -1;
    for (long a = 0; a < naive->end; a++) {
        const int from = naive->free_at[a];
        if (from < 0 || !naive->yields[from][size]) {
            continue;
        }
        if (best < 0 || (naive->order != BF_LOWEST &&
                         (from != naive->free_at[best] ? from < naive->free_at[best]
                                                       : (naive->listed[a] < naive->listed[best]) ==
                                                             (naive->order == BF_QUEUE)))) {
            best = a;
        }
    }
    return best;
}

static void split(naive_buddy *naive, long *address, uint32_t *from, uint32_t target)
{
    const bf_rule *chosen = NULL;
    uint32_t kept = 0;
    for (uint32_t r = 0; r < naive->scheme->rule_count; r++) {
        const bf_rule *rule = &naive->scheme->rules[r];
        for (uint32_t i = 0; rule->parent == *from && i < rule->part_count; i++) {
            if (naive->yields[rule->parts[i]][target] &&
                (chosen == NULL ||
                 (naive->split == BF_SPLIT_SMALLER ? rule->parts[i] < chosen->parts[kept]
                                                   : rule->parts[i] > chosen->parts[kept]))) {
                chosen = rule;
                kept = i;
            }
        }
    }
    EXPECT(chosen != NULL, "no rule leads on");
    long at = *address;
    for (long a = 1; a <= (long)chosen->lost; a++) {
        naive->lost[at + words(naive, *from) - a] = true;
    }
    for (uint32_t i = 0; i < chosen->part_count; at += words(naive, chosen->parts[i++])) {
        if (i == kept) {
            *address = at;
            *from = chosen->parts[i];
        } else {
            release(naive, at, chosen->parts[i]);
        }
    }
}

long naive_buddy_allocate(naive_buddy *naive, uint32_t size)
{
    if (choose(naive, size) < 0) {
        unstick(naive);
    }
    long address = choose(naive, size);
    if (address >= 0) {
        uint32_t from = naive->free_at[address];
        naive->free_at[address] = -1;
        while (from != size) {
            split(naive, &address, &from, size);
        }
        naive->live++;
    }
    return address;
}

void naive_buddy_free(naive_buddy *naive, long address, uint32_t size)
{
    release(naive, address, size);
    if (--naive->live == 0) {
        unstick(naive);
    }
}
