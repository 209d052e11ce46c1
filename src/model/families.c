/* The built-in families, written out as rules. */
#include <stdlib.h>

#include "base/pool.h"
#include "model/rule_list.h"

const char *const bf_family_names[] = {"binary",  "fibonacci", "weighted",
                                       "variant", "double",    NULL};

/* Adds (a + b) q -> a q + b q, for q = unit or, if `repeat` is 2, for q = unit * 2^k. */
static void add_pair(bf_rule_list *list, uint64_t a, uint64_t b, uint64_t repeat, uint64_t unit,
                     uint64_t limit)
{
    const uint64_t parts[] = {a, b};
    bf_rule_list_add_split(list, &(bf_split){a + b, parts, 2, repeat, 0}, unit, limit);
}

static void add_fibonacci(bf_rule_list *list, const bf_scheme_spec *spec, uint64_t limit)
{
    uint64_t *series = NULL;
    size_t capacity = 0;
    const size_t first = spec->size_count > 0 ? spec->size_count : spec->lag;
    for (size_t i = 0; list->status == BFRAG_OK; i++) {
        if (!BF_RESERVE(series, capacity, i + 1)) {
            list->status = BFRAG_NO_MEMORY;
            break;
        }
        const bool given = i < spec->size_count || i == 0;
        uint64_t parts[2] = {spec->min_block, 0};
        if (i < spec->size_count) {
            parts[0] = spec->sizes[i];
        } else if (!given) {
            parts[0] = series[i - 1];
            parts[1] = series[i < first ? 0 : i - spec->lag];
        }
        series[i] = parts[0] + parts[1];
        if (series[i] > limit) {
            break;
        }
        if (given) {
            bf_rule_list_add_size(list, series[i]);
        } else {
            bf_rule_list_add(list, parts, 2, 0, 1);
        }
    }
    free(series);
}

/*
 * A top block serves one series at a time. By default it is left at a sixteenth of the memory, so
 * that both series get a share, unless the largest request needs more.
 */
static void add_double(bf_rule_list *list, const bf_scheme_spec *spec, uint64_t limit,
                       uint64_t largest)
{
    const uint64_t unit = spec->min_block;
    const bool stated = spec->max_block != 0 || spec->root_count > 0 || spec->one_root;
    const uint64_t room = stated ? limit : spec->memory / 16;
    if (unit > limit / 3) {
        add_pair(list, 1, 1, 2, unit, limit);
        return;
    }
    uint64_t q = unit;
    while (q <= room / 6 || (3 * q < largest && q <= limit / 6)) {
        q *= 2;
    }
    if (3 * q < largest && q <= limit / 4) {
        /* No 3q that fits is large enough, so a power of two heads both series. */
        add_pair(list, 1, 1, 2, unit, 4 * q);
        add_pair(list, 3, 3, 2, unit, 3 * q);
        add_pair(list, 3, 1, 0, q, 4 * q);
        return;
    }
    add_pair(list, 1, 1, 2, unit, 3 * q);
    add_pair(list, 3, 3, 2, unit, 3 * q);
    bf_rule_list_add(list, (const uint64_t[]){1, 1, 1}, 3, 0, q);
}

void bf_rule_list_add_family(bf_rule_list *list, const bf_scheme_spec *spec, uint64_t limit,
                             uint64_t largest)
{
    const uint64_t unit = spec->min_block;
    switch (spec->family) {
    case BF_BINARY:
        add_pair(list, 1, 1, 2, unit, limit);
        break;
    case BF_FIBONACCI:
        add_fibonacci(list, spec, limit);
        break;
    case BF_WEIGHTED:
    case BF_VARIANT:
        add_pair(list, 3, 1, 2, unit, limit);
        add_pair(list, 2, 1, 2, unit, limit);
        add_pair(list, 1, 1, spec->family == BF_VARIANT ? 2 : 0, unit, limit);
        break;
    case BF_DOUBLE:
        add_double(list, spec, limit, largest);
        break;
    }
}
