#include "read/trace/valgrind_heap.h"

#include <inttypes.h>

static bf_traced_call take_waiting(bf_valgrind_heap *heap, size_t index)
{
    const bf_traced_call call = heap->waiting[index];
    heap->waiting_count--;
    memmove(&heap->waiting[index], &heap->waiting[index + 1],
            (heap->waiting_count - index) * sizeof call);
    return call;
}

static bool reallocates(const bf_traced_call *call)
{
    return call->function->kind == BF_CALL_REALLOCATES;
}

static bool empties(const bf_traced_call *call)
{
    return reallocates(call) && call->size == 0 && call->pointer != 0;
}

/* Up to 3.20, realloc(0, n) goes on to print malloc(n), and realloc(p, 0) to print free(p). */
static void drop_caller(bf_valgrind_heap *heap, const bf_traced_call *call)
{
    const bool frees = call->function->kind == BF_CALL_FREES;
    for (size_t i = heap->waiting_count; i-- > 0;) {
        const bf_traced_call *caller = &heap->waiting[i];
        const bool nested = frees ? empties(caller) && caller->pointer == call->pointer
                                  : reallocates(caller) && caller->pointer == 0 &&
                                        caller->size == call->size && !heap->realloc_is_direct &&
                                        bf_traced_call_is(call, "malloc");
        if (nested) {
            (void)take_waiting(heap, i);
            return;
        }
    }
}

/* If the last call may print no result and has printed none, its block has no address. */
static bool settle(bf_valgrind_heap *heap, bf_reading *reading)
{
    const bool silent = heap->after == BF_AFTER_OPTIONAL;
    heap->after = BF_AFTER_OTHER;
    if (!silent) {
        return true;
    }
    const bf_traced_call call = take_waiting(heap, heap->waiting_count - 1);
    const uint64_t least = bf_traced_call_is(&call, "posix_memalign") ? sizeof(uint32_t) : 1;
    if (call.alignment < least || (call.alignment & (call.alignment - 1)) != 0) {
        return true; /* it fails with EINVAL */
    }
    heap->bytes += call.size;
    return bf_unplaced_allocate(&heap->unplaced, reading, &call, NULL, 0);
}

bool bf_valgrind_call(bf_valgrind_heap *heap, bf_reading *reading, bf_traced_call call,
                      bool optional)
{
    if (!settle(heap, reading)) {
        return false;
    }
    drop_caller(heap, &call);
    if (call.function->kind == BF_CALL_FREES) {
        return bf_unplaced_free(&heap->unplaced, reading, call.pointer);
    }
    if (call.function->kind == BF_CALL_ASKS || call.size == UINT64_MAX) {
        heap->after = BF_AFTER_NO_BLOCK;
        return true;
    }
    if (heap->waiting_count == BF_VALGRIND_THREADS) {
        (void)take_waiting(heap, 0);
        heap->lost_calls++;
    }
    heap->waiting[heap->waiting_count++] = call;
    heap->after = optional ? BF_AFTER_OPTIONAL : BF_AFTER_CALL;
    return true;
}

/* The call's block is at one of `count` addresses. With none, the call returned a null pointer. */
static bool complete(bf_valgrind_heap *heap, bf_reading *reading, size_t index,
                     const uint64_t *addresses, size_t count)
{
    const bf_traced_call call = take_waiting(heap, index);
    if (reallocates(&call) && !bf_traced_call_is(&call, "realloc")) {
        heap->echo_due = true;
        heap->echo = count > 0 ? addresses[0] : 0;
    }
    if (count == 0 && !empties(&call)) {
        if (call.pointer != 0) {
            heap->failed.allocations++;
            heap->failed.bytes += call.size;
        }
        /* An aligned call may fail for its alignment alone. */
        return call.alignment != 1 || bf_reading_log(reading, BF_LOG_FAIL, 0, call.size);
    }
    if (!bf_unplaced_free(&heap->unplaced, reading, call.pointer)) {
        return false;
    }
    if (count == 0) {
        return true;
    }
    heap->bytes += call.size;
    if (count > 1) {
        return bf_unplaced_allocate(&heap->unplaced, reading, &call, addresses, count);
    }
    return bf_reading_allocate_at(reading, addresses[0], call.size, call.pointer != 0);
}

/* A plain number is a usable size, or the 0 of a realloc to nothing or of a bad alignment. */
static bool take_number(bf_valgrind_heap *heap, bf_reading *reading, uint64_t number, bool prompt)
{
    if (number != 0 || heap->waiting_count == 0) {
        return true;
    }
    const size_t last = heap->waiting_count - 1;
    const bf_traced_call *call = &heap->waiting[last];
    const bool fits = empties(call) || strchr(call->function->arguments, 'a') != NULL;
    return !prompt || !fits || complete(heap, reading, last, NULL, 0);
}

bool bf_valgrind_result(bf_valgrind_heap *heap, bf_reading *reading, uint64_t result,
                        bool is_address)
{
    const bool prompt = heap->after == BF_AFTER_CALL || heap->after == BF_AFTER_OPTIONAL;
    const bool of_no_block = heap->after == BF_AFTER_NO_BLOCK && result == 0;
    heap->after = BF_AFTER_OTHER;
    if (!is_address || of_no_block) {
        return take_number(heap, reading, result, prompt);
    }
    if (prompt) {
        const bf_traced_call *call = &heap->waiting[heap->waiting_count - 1];
        heap->realloc_is_direct |= !heap->shares_lines && heap->waiting_count == 1 &&
                                   reallocates(call) && call->pointer == 0;
        return complete(heap, reading, heap->waiting_count - 1, &result, result != 0);
    }
    if (heap->echo_due && result == heap->echo &&
        (result == 0 || bf_trace_is_live(&reading->trace, result))) {
        heap->echo_due = false;
        return true;
    }
    if (heap->waiting_count > 0) {
        heap->late_results++;
        return complete(heap, reading, 0, &result, result != 0);
    }
    if (result != 0 && heap->unplaced.live > 0) {
        return bf_unplaced_place(&heap->unplaced, reading, result);
    }
    heap->lone_results += result != 0;
    return true;
}

bool bf_valgrind_one_result_of(bf_valgrind_heap *heap, bf_reading *reading, uint64_t *results,
                               size_t count)
{
    if (heap->after != BF_AFTER_CALL && heap->after != BF_AFTER_OPTIONAL) {
        return true;
    }
    heap->after = BF_AFTER_OTHER;
    size_t addresses = 0;
    for (size_t i = 0; i < count; i++) {
        if (results[i] != 0) {
            results[addresses++] = results[i];
        }
    }
    const size_t last = heap->waiting_count - 1;
    const bool emptied = empties(&heap->waiting[last]) && addresses < count;
    return complete(heap, reading, last, results, emptied ? 0 : addresses);
}

static void compare(const bf_valgrind_heap *heap, const bf_reading *reading,
                    const bf_valgrind_totals *totals)
{
    const bf_workload *workload = reading->workload;
    const uint64_t frees = workload->frees + workload->unmatched_frees;
    const uint64_t more = totals->allocations - workload->allocations;
    const uint64_t more_bytes = totals->bytes - heap->bytes;
    if (totals->frees - frees == more &&
        ((more == 0 && more_bytes == 0) ||
         (more == heap->failed.allocations && more_bytes == heap->failed.bytes))) {
        return;
    }
    bf_reading_warn(reading,
                    "valgrind's own totals are %" PRIu64 " allocations, %" PRIu64
                    " frees and %" PRIu64 " bytes, but the calls in its log come to %" PRIu64
                    ", %" PRIu64 " and %" PRIu64 ". The figures are for those calls.",
                    totals->allocations, totals->frees, totals->bytes, workload->allocations, frees,
                    heap->bytes);
}

bool bf_valgrind_heap_finish(bf_valgrind_heap *heap, bf_reading *reading,
                             const bf_valgrind_totals *totals)
{
    if (!settle(heap, reading)) {
        return false;
    }
    bf_unplaced_note(&heap->unplaced, reading);
    if (heap->late_results > 0) {
        BF_NOTE(reading,
                "Results that another thread's calls part from their own: %" PRIu64
                ". Each is given to the call that has waited longest.",
                heap->late_results);
    }
    if (heap->lone_results > 0) {
        bf_reading_warn(reading,
                        "Addresses with no call, as some releases print for valloc: %" PRIu64
                        ". Their sizes are unknown, so they are left out.",
                        heap->lone_results);
    }
    if (heap->lost_calls + heap->waiting_count > 0) {
        bf_reading_warn(reading, "Calls with no result: %" PRIu64 ". They are left out.",
                        heap->lost_calls + heap->waiting_count);
    }
    if (totals != NULL && reading->workload->allocations > 0) {
        compare(heap, reading, totals);
    }
    return true;
}
