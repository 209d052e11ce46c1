/*
 * One process under valgrind: pairs its calls with their results. A call is printed before it runs
 * and its result after, with no word of the thread, and some calls print no result or two.
 */
#ifndef BFRAG_READ_TRACE_VALGRIND_HEAP_H
#define BFRAG_READ_TRACE_VALGRIND_HEAP_H

#include "read/trace/calls.h"

enum { BF_VALGRIND_THREADS = 500 }; /* valgrind's own default limit */

typedef struct {
    uint64_t allocations;
    uint64_t frees;
    uint64_t bytes;
} bf_valgrind_totals;

/* It starts zeroed. */
typedef struct {
    bf_traced_call waiting[BF_VALGRIND_THREADS]; /* for their results, oldest first */
    size_t waiting_count;
    enum { BF_AFTER_OTHER, BF_AFTER_CALL, BF_AFTER_OPTIONAL, BF_AFTER_NO_BLOCK } after;
    bool realloc_is_direct; /* realloc(0, n) has been seen not to call malloc */
    bool shares_lines;      /* with other processes, so such a malloc may go unheard */
    bool echo_due;          /* reallocarray and reallocf may print their result again */
    uint64_t echo;
    bf_unplaced unplaced;
    uint64_t bytes;
    bf_valgrind_totals failed; /* reallocs that failed, which valgrind's totals may count */
    uint64_t late_results;
    uint64_t lone_results;
    uint64_t lost_calls;
} bf_valgrind_heap;

/* `optional` is for the forms that some releases print with no result. */
bool bf_valgrind_call(bf_valgrind_heap *heap, bf_reading *reading, bf_traced_call call,
                      bool optional);

/* `is_address` if it was written with 0x. */
bool bf_valgrind_result(bf_valgrind_heap *heap, bf_reading *reading, uint64_t result,
                        bool is_address);

/* The last call's result is one of these, and the rest are other processes'. Changes `results`. */
bool bf_valgrind_one_result_of(bf_valgrind_heap *heap, bf_reading *reading, uint64_t *results,
                               size_t count);

/* `totals` are valgrind's own, or NULL. */
bool bf_valgrind_heap_finish(bf_valgrind_heap *heap, bf_reading *reading,
                             const bf_valgrind_totals *totals);

#endif
