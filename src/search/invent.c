/*
 * Makes a design from nothing, for an annealer to start from. It draws sizes from the requests,
 * rounds them up to a grid, and cuts each from some larger one. On a grid, many sums of sizes are
 * sizes too, so rules are easy to find.
 */
#include <math.h>

#include "search/editor.h"

enum { ATTEMPTS_A_SIZE = 4 }; /* since many draws give a size that is there already */

/* An invented grid has from 0.8 to about 100 points for each size allowed. Coarse grids give more
 * exact sums and fine ones less rounding; the power makes the coarse ones the more common. */
#define GRID_OCTAVES 7
#define GRID_COARSE_BIAS 3
#define GRID_OCTAVES_BELOW 0.3

void bf_design_invent(bf_design *design, const bf_search_constraints *constraints,
                      bf_random *random)
{
    bf_editor e = {.design = design, .constraints = constraints, .random = random};
    const uint64_t largest = constraints->largest;
    const double octaves =
        GRID_OCTAVES * pow(bf_random_unit(random), GRID_COARSE_BIAS) - GRID_OCTAVES_BELOW;
    const uint64_t steps = (uint64_t)((double)constraints->max_sizes * exp2(octaves)) + 1;
    const uint64_t grain =
        bf_round_to((largest + steps - 1) / steps, constraints->candidates->alignment);
    design->only = bf_round_to(largest, grain);
    design->rule_count = 0;
    bf_editor_list_sizes(&e);
    for (uint64_t attempt = 0;
         attempt < ATTEMPTS_A_SIZE * constraints->max_sizes && e.count < constraints->max_sizes;
         attempt++) {
        const uint64_t size = bf_round_to(bf_editor_requested_size(&e), grain);
        if (!bf_editor_has_size(&e, size)) {
            bf_editor_give_parent(&e, size, e.count + 2 <= constraints->max_sizes);
            bf_editor_list_sizes(&e);
        }
    }
    if (constraints->max_rules > 1) {
        bf_editor_add_pairs(&e, 0);
    }
}
