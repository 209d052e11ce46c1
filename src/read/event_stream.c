#include "read/event_stream.h"

#include <stdlib.h>

const char *const bf_weighting_names[] = {"lifetime", "count", "peak", NULL};

/* The sizes live at the peak are saved one by one, just before each first changes after it. */
static bf_size_record *touch(bf_trace *trace, uint64_t index)
{
    bf_size_record *record = &trace->sizes[index];
    record->live_at_peak = record->peak_seen == trace->peaks ? record->live_at_peak : record->live;
    record->peak_seen = trace->peaks;
    return record;
}

static bool is_heard(const bf_trace *trace, uint64_t words)
{
    return trace->listener != NULL && words <= trace->max_heard;
}

static bool tell(bf_trace *trace, bf_event event, bf_error *error)
{
    const bool heard = is_heard(trace, event.words);
    event.resizes = event.resizes && trace->heard_free;
    trace->heard_free = heard && event.frees;
    return !heard || trace->listener->hear(trace->listener->context, event, error);
}

static bool release(bf_trace *trace, uint64_t block, bf_error *error)
{
    bf_size_record *record = touch(trace, block & UINT32_MAX);
    record->live--;
    record->lifetimes += trace->now;
    trace->live_words -= record->words;
    if (trace->listener == NULL) {
        return true;
    }
    if (!BF_RESERVE(trace->spare_slots, trace->spare_capacity, trace->spare_count + 1)) {
        return BF_NO_MEMORY(error);
    }
    const uint32_t slot = (uint32_t)(block >> 32);
    trace->spare_slots[trace->spare_count++] = slot;
    return tell(trace, (bf_event){record->words, slot, true, false}, error);
}

static bool find_record(uint64_t *index, bf_trace *trace, uint64_t words, bf_error *error)
{
    bf_hash_entry *entry = bf_hash_find(&trace->records, words);
    if (entry != NULL && entry->value == BF_ABSENT) {
        if (trace->size_count == BF_MAX_BINS) {
            return BF_REJECT(error, "the trace has more than the limit of %d sizes", BF_MAX_BINS);
        }
        if (!BF_RESERVE(trace->sizes, trace->size_capacity, trace->size_count + 1)) {
            return BF_NO_MEMORY(error);
        }
        trace->sizes[trace->size_count] = (bf_size_record){.words = words};
        bf_hash_set(&trace->records, entry, words, trace->size_count++);
    }
    *index = entry != NULL ? entry->value : 0;
    return entry != NULL || BF_NO_MEMORY(error);
}

bool bf_trace_allocate(bf_trace *trace, uint64_t id, uint64_t words, bool resizes, bf_error *error)
{
    const char *name = trace->next_name;
    trace->next_name = NULL;
    if (words > BF_MAX_SIZE - trace->live_words) {
        return BF_REJECT(error, "the live blocks would pass the limit of 2^62 words");
    }
    bf_hash_entry *entry = bf_hash_find(&trace->blocks, id);
    uint64_t index;
    if (entry == NULL || trace->slots == INT32_MAX) {
        return BF_NO_MEMORY(error);
    }
    if (!find_record(&index, trace, words, error)) {
        return false;
    }
    if (entry->value != BF_ABSENT) {
        trace->reused++;
        if (!trace->ids_leak && !release(trace, entry->value, error)) {
            return false;
        }
    }
    uint32_t slot = 0;
    if (trace->listener != NULL) {
        slot = trace->spare_count > 0 ? trace->spare_slots[--trace->spare_count] : trace->slots++;
    }
    bf_hash_set(&trace->blocks, entry, id, (uint64_t)slot << 32 | index);
    bf_size_record *record = touch(trace, index);
    record->count++;
    record->live++;
    record->lifetimes -= trace->now;
    trace->now += !trace->own_clock;
    trace->live_words += words;
    bf_workload *workload = trace->workload;
    if (trace->live_words > workload->peak_live || workload->allocations == 0) {
        workload->peak_live = trace->live_words;
        trace->peaks++;
    }
    workload->allocations++;
    if (name != NULL && is_heard(trace, words) && trace->listener->hear_name != NULL) {
        trace->listener->hear_name(trace->listener->context, name);
    }
    return tell(trace, (bf_event){words, slot, false, resizes}, error);
}

bool bf_trace_free(bf_trace *trace, uint64_t id, bf_error *error)
{
    bf_hash_entry *entry = bf_hash_find(&trace->blocks, id);
    if (entry == NULL) {
        return BF_NO_MEMORY(error);
    }
    const uint64_t block = entry->value;
    if (block == BF_ABSENT) {
        trace->workload->unmatched_frees++;
        trace->heard_free = false;
        return true;
    }
    bf_hash_remove(&trace->blocks, entry);
    trace->workload->frees++;
    return release(trace, block, error);
}

bool bf_trace_is_live(bf_trace *trace, uint64_t id)
{
    const bf_hash_entry *entry = bf_hash_find(&trace->blocks, id);
    return entry != NULL && entry->value != BF_ABSENT;
}

bool bf_trace_finish(bf_trace *trace, bf_component *component, bf_error *error)
{
    mpq_t weight;
    mpq_init(weight);
    bool ok = true;
    for (size_t i = 0; ok && i < trace->size_count; i++) {
        const bf_size_record *record = touch(trace, i);
        const bf_uint128 weights[] = {record->lifetimes + (bf_uint128)record->live * trace->now,
                                      record->count, record->live_at_peak};
        mpz_import(mpq_numref(weight), 1, 1, sizeof weights[0], 0, 0,
                   &weights[trace->workload->weighting]);
        trace->workload->never_freed += record->live;
        ok = bf_component_add_bin(component, record->words, record->words, weight, error);
    }
    mpq_clear(weight);
    return ok;
}

void bf_trace_clear(bf_trace *trace)
{
    bf_hash_clear(&trace->blocks);
    bf_hash_clear(&trace->records);
    free(trace->sizes);
    free(trace->spare_slots);
}
