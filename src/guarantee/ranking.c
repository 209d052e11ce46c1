/*
 * The best family in the worst case need not be the best on average, so each row has both: the safe
 * arena under its best top block, and the bounds on waste under that same block.
 */
#include "guarantee/ranking.h"

#include <math.h>

#include "bounds/bounds.h"

static bool find_average(bf_ranked_family *row, const bf_case *subject, bf_error *error)
{
    bf_scheme_spec spec = subject->spec;
    spec.memory = row->worst.safe;
    spec.max_block = row->worst.max_block;
    bf_case varied;
    bool ok = bf_case_vary(&varied, subject, &spec, subject->header, error);
    row->total_lower = NAN;
    row->total_improved_upper = NAN;
    if (ok) {
        bf_bounds bounds;
        ok = bf_bounds_init(&bounds, &varied, error);
        if (ok) {
            row->total_lower = bf_nearest_double(bounds.total[BF_LOWER].value);
            row->total_improved_upper = bf_nearest_double(bounds.total[BF_IMPROVED_UPPER].value);
        }
        bf_bounds_clear(&bounds);
    }
    bf_case_clear(&varied);
    return ok || bf_can_skip(error);
}

static void insert(bf_ranking *ranking, const bf_ranked_family *row)
{
    size_t at = ranking->count++;
    for (; at > 0 && ranking->rows[at - 1].worst.safe > row->worst.safe; at--) {
        ranking->rows[at] = ranking->rows[at - 1];
    }
    ranking->rows[at] = *row;
}

bool bf_ranking_init(bf_ranking *ranking, const bf_case *subject,
                     const bf_guarantee_options *options, const bf_job *job, bf_error *error)
{
    *ranking = (bf_ranking){0};
    const bf_scheme_spec *own = &subject->spec;
    const bool has_unit = own->kind == BF_SPEC_FAMILY && own->min_block > 0;
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        bf_ranked_family row = {.family = (bf_family)f};
        bf_case rival = {.header = subject->header,
                         .requests = subject->requests,
                         .protocol = subject->protocol};
        rival.spec = bf_scheme_spec_of_family(row.family,
                                              has_unit ? own->min_block : BF_DEFAULT_MIN_BLOCK, 0);
        rival.spec.max_block = own->max_block;
        rival.spec.has_base = own->has_base;
        rival.spec.base = own->base;
        rival.spec.metadata = own->metadata;
        rival.spec.one_root = own->one_root;
        if (bf_guarantee_init(&row.worst, &rival, options, job, error) &&
            find_average(&row, &rival, error)) {
            insert(ranking, &row);
            continue;
        }
        bf_guarantee_clear(&row.worst);
        if (!bf_can_skip(error)) {
            return false;
        }
        bf_printf(&ranking->notes, "Left out, %s: %s.\n", bf_family_names[f], error->message);
    }
    return ranking->count > 0;
}

void bf_ranking_clear(bf_ranking *ranking)
{
    for (size_t i = 0; i < ranking->count; i++) {
        bf_guarantee_clear(&ranking->rows[i].worst);
    }
    bf_buffer_clear(&ranking->notes);
}
