#include "replay/split_tree.h"

/*
 * A part is smaller than the block that it was cut from. So a block runs up to the next cut that
 * its parent or a larger block made, and the largest cut within it is its own.
 */
static uint64_t take_part(const bf_step *step, size_t *piece, uint64_t parent)
{
    uint64_t size = 0; /* if the block is not split */
    while (++*piece < step->piece_count && step->pieces[*piece].cut_from < parent) {
        size = bf_max(size, step->pieces[*piece].cut_from);
    }
    return size;
}

bool bf_split_walk_next(bf_split_walk *walk, bf_split_node *node)
{
    const bf_step *step = walk->step;
    if (walk->next == step->piece_count) {
        return false;
    }
    const bf_piece *first = &step->pieces[walk->next];
    const uint64_t parent = walk->depth > 0 ? walk->above[walk->depth - 1] : BF_UNCUT;
    size_t end = walk->next;
    const uint64_t size = take_part(step, &end, parent);
    if (size > 0) {
        *node = (bf_split_node){{first->span.start, size}, walk->depth, NULL};
        walk->above[walk->depth++] = size;
        return true;
    }
    *node = (bf_split_node){first->span, walk->depth, first};
    walk->next++;
    while (walk->next < step->piece_count && walk->depth > 0 &&
           walk->above[walk->depth - 1] < step->pieces[walk->next].cut_from) {
        walk->depth--;
    }
    return true;
}

static bool follows(const bf_step *step, size_t piece, const bf_scheme *scheme, const bf_rule *rule)
{
    const uint64_t parent = scheme->sizes[rule->parent];
    for (uint32_t i = 0; i < rule->part_count; i++) {
        if (piece == step->piece_count || (i > 0 && step->pieces[piece].cut_from != parent)) {
            return false;
        }
        const uint64_t whole = step->pieces[piece].span.length;
        const uint64_t split = take_part(step, &piece, parent);
        if ((split > 0 ? split : whole) != scheme->sizes[rule->parts[i]]) {
            return false;
        }
    }
    return piece == step->piece_count || step->pieces[piece].cut_from != parent;
}

bool bf_splits_follow_rules(const bf_step *step, const bf_scheme *scheme)
{
    bf_split_walk walk = {.step = step};
    for (bf_split_node node; scheme->several_rules && bf_split_walk_next(&walk, &node);) {
        const uint32_t size = bf_scheme_size_for(scheme, node.span.length);
        bool found = node.piece != NULL;
        for (uint32_t r = scheme->first_rule[size]; !found && r < scheme->first_rule[size + 1];
             r++) {
            found = follows(step, walk.next, scheme, &scheme->rules[r]);
        }
        if (!found) {
            return false;
        }
    }
    return true;
}
