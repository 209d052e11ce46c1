#include "table/sweep.h"

#include "base/parallel_map.h"

static void *make_row(void *context, uint64_t offset, const bf_job *job)
{
    const bf_sweep *sweep = context;
    const uint64_t index = sweep->first + offset;
    if (sweep->table->finds_arenas) {
        bf_arena_result arena;
        bf_arena_result_init(&arena, sweep->table, index, sweep->stored);
        if (arena.error.status == BFRAG_NO_MEMORY) {
            return NULL;
        }
        /* cppcheck-suppress returnDanglingLifetime ; the row copies what it needs */
        return sweep->row_of_arena(&arena, index, sweep->with_json);
    }
    bf_row_result result;
    bf_row_result_init(&result, sweep->table, index, sweep->extras, job);
    bf_row *row = result.error.status == BFRAG_NO_MEMORY
                      ? NULL
                      : sweep->row_of_result(&result, index, sweep->with_json);
    bf_row_result_clear(&result);
    /* cppcheck-suppress returnDanglingLifetime ; likewise */
    return row;
}

static void deliver_row(void *context, void *row)
{
    const bf_sweep *sweep = context;
    sweep->deliver(sweep->context, row);
}

static bool flush(void *context, bf_error *error)
{
    const bf_sweep *sweep = context;
    if (sweep->flush == NULL) {
        return true;
    }
    return sweep->flush(sweep->context, error);
}

bool bf_sweep_run(const bf_sweep *sweep, const bf_job *job, bf_error *error)
{
    bf_sweep context = *sweep;
    const bf_parallel_map work = {.count = sweep->end - sweep->first,
                                  .task = "computing",
                                  .divisible = sweep->extras.simulate,
                                  .make = make_row,
                                  .deliver = deliver_row,
                                  .flush = flush,
                                  .discard = bf_row_free,
                                  .context = &context};
    return bf_parallel_map_run(&work, job, error);
}
