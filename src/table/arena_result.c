#include "table/arena_result.h"

#include <inttypes.h>

static bool find_arena(bf_arena_result *result, const bf_stored_trace *stored)
{
    const bf_partial_case *partial = &result->partial;
    const bf_allocator_config config = {.spec = partial->spec,
                                        .free_list = partial->protocol.free_list,
                                        .split = partial->protocol.split,
                                        .header = partial->header};
    if (!bf_partial_case_is_complete_but_for_memory(partial, &result->error)) {
        return false;
    }
    if (!bf_arena_need_find(&result->need, &config, stored, BF_SCAN_BUDGET, &result->error)) {
        return false;
    }
    if (result->need.smallest.fits == 0 && partial->spec.one_root) {
        return BF_REJECT(&result->error,
                         "no one root holds this trace, which has %" PRIu64 " live at its peak; "
                         "raise max_block, or leave large requests out with `max_request`",
                         stored->peak_live);
    }
    if (result->need.smallest.fits == 0) {
        return BF_REJECT(&result->error,
                         "no arena was found for a trace with requests of up to %" PRIu64
                         "; raise max_block, or leave large requests out with `max_request`",
                         stored->largest);
    }
    return true;
}

void bf_arena_result_init(bf_arena_result *result, const bf_table *table, uint64_t row,
                          const bf_stored_trace *stored)
{
    *result = (bf_arena_result){.peak_live = stored->peak_live};
    const char *problem = bf_table_partial_case(&result->partial, table, row);
    if (problem != NULL) {
        bf_error_set(&result->error, BFRAG_BAD_INPUT, "%s", problem);
    } else if (find_arena(result, stored)) {
        result->error.status = BFRAG_OK;
    }
}
