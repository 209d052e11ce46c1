#include "model/rule_list.h"

#include <stdlib.h>

#include "base/pool.h"

void bf_rule_list_add_size(bf_rule_list *list, uint64_t size)
{
    if (list->status != BFRAG_OK) {
        return;
    }
    if (!BF_RESERVE(list->sizes, list->size_capacity, list->size_count + 1)) {
        list->status = BFRAG_NO_MEMORY;
        return;
    }
    list->sizes[list->size_count++] = size;
}

void bf_rule_list_add(bf_rule_list *list, const uint64_t *parts, size_t count, uint64_t lost,
                      uint64_t scale)
{
    if (list->rule_count == BF_MAX_RULES || list->part_count + count > BF_MAX_PARTS) {
        list->status = BF_UNFIT;
    } else if (!BF_RESERVE(list->rules, list->rule_capacity, list->rule_count + 1)) {
        list->status = BFRAG_NO_MEMORY;
    }
    if (list->status != BFRAG_OK) {
        return;
    }
    bf_listed_rule rule = {.size = lost * scale,
                           .first_part = list->size_count,
                           .part_count = count,
                           .lost = lost * scale};
    for (size_t i = 0; i < count; i++) {
        bf_rule_list_add_size(list, parts[i] * scale);
        rule.size += parts[i] * scale;
    }
    bf_rule_list_add_size(list, rule.size);
    list->rules[list->rule_count++] = rule;
    list->part_count += count;
}

void bf_rule_list_add_split(bf_rule_list *list, const bf_split *split, uint64_t unit,
                            uint64_t limit)
{
    uint64_t scale = unit;
    while (split->size <= limit / scale) {
        bf_rule_list_add(list, split->parts, split->part_count, split->lost, scale);
        if (split->repeat == 0 || __builtin_mul_overflow(scale, split->repeat, &scale)) {
            return;
        }
    }
    /* The first rule that is too large still names parts, which may serve as roots. */
    for (size_t i = 0; i < split->part_count; i++) {
        if (split->parts[i] <= limit / scale) {
            bf_rule_list_add_size(list, split->parts[i] * scale);
        }
    }
}

void bf_rule_list_clear(bf_rule_list *list)
{
    free(list->rules);
    free(list->sizes);
    *list = (bf_rule_list){0};
}
