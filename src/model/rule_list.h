/* Every rule and size of a stated scheme, in the order listed. Families are just rules. */
#ifndef BFRAG_MODEL_RULE_LIST_H
#define BFRAG_MODEL_RULE_LIST_H

#include "model/scheme_spec.h"

enum {
    BF_MAX_SIZES = 8192,
    BF_MAX_RULES = 16384,
    BF_MAX_PARTS = 65536,          /* in all rules together */
    BF_MAX_SIZES_IF_SEVERAL = 256, /* where some size has several rules */
    BF_MAX_RULES_IF_SEVERAL = 1024,
    BF_MAX_ROOT_GROUPS = 256
};

typedef struct {
    uint64_t size;
    size_t first_part; /* in `sizes` */
    size_t part_count;
    uint64_t lost;
} bf_listed_rule;

/* A zeroed list is empty. Once `status` is set, additions do nothing. */
typedef struct {
    bf_listed_rule *rules;
    size_t rule_count;
    size_t rule_capacity;
    uint64_t *sizes; /* every size mentioned, with repeats */
    size_t size_count;
    size_t size_capacity;
    size_t part_count;
    bfrag_status status; /* BF_UNFIT if a limit was passed */
} bf_rule_list;

void bf_rule_list_add_size(bf_rule_list *list, uint64_t size);

/* Adds the rule that cuts a block into the parts and `lost`, each multiplied by `scale`. */
void bf_rule_list_add(bf_rule_list *list, const uint64_t *parts, size_t count, uint64_t lost,
                      uint64_t scale);

/* Adds the rule at its own size and each repeat, as far as `limit`. */
void bf_rule_list_add_split(bf_rule_list *list, const bf_split *split, uint64_t unit,
                            uint64_t limit);

/* Adds the rules of the family in `spec`, as far as `limit`, to serve up to `largest` words. */
void bf_rule_list_add_family(bf_rule_list *list, const bf_scheme_spec *spec, uint64_t limit,
                             uint64_t largest);

void bf_rule_list_clear(bf_rule_list *list);

#endif
