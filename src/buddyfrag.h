/*
 * libbuddyfrag: exact fragmentation bounds for buddy allocators.
 *
 * These contracts hold for every function, unless its own comment says otherwise.
 *
 * Ownership. The caller owns each handle that it is given, and ends it with the _free function of
 * its type, which accepts NULL. No argument is kept after the call returns.
 *
 * Failure. A function with an `error` argument can fail. It then returns NULL or the status, fills
 * in `error` unless that is NULL, and changes nothing else. The others cannot fail. No other
 * pointer may be NULL. A message names a setting by its key in a case file, such as `max_block`.
 * The library never prints or exits, but GMP and OpenMP end the process if they cannot get memory
 * or a thread.
 *
 * Threads. A handle passed as const may be used by any number of threads at once; any other, by
 * one at a time. Nothing needs setting up, and the locale makes no difference. An argument named
 * `threads` is 0 for all cores, or up to 1,024, and no result depends on it.
 *
 * Units. Sizes and addresses are in words. Figures are fractions of 1.
 */
#ifndef BUDDYFRAG_H
#define BUDDYFRAG_H

#include <gmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef enum {
    BFRAG_OK = 0,
    BFRAG_BAD_INPUT = 1, /* malformed input, or input past a stated limit */
    BFRAG_NO_MEMORY = 2, /* the library's own */
    BFRAG_FAILED = 3,    /* anything else, such as a read error */
    BFRAG_OVERFLOW = 4   /* the reference allocator has no block for a request */
} bfrag_status;

typedef struct {
    bfrag_status status;
    char message[1024]; /* one line: the place, the cause, and what to do */
} bfrag_error;

/* Such as "1.0.0". It is never freed. */
const char *bfrag_version(void);

/* ---- Cases: a scheme, a memory, requests and a simulation protocol. A case never changes. ---- */

typedef struct bfrag_case bfrag_case;

/* From the text of a case file. Paths in it are relative to the working folder. */
bfrag_case *bfrag_case_parse(const char *json, size_t length, bfrag_error *error);

/* From a case file; "-" is standard input. */
bfrag_case *bfrag_case_load(const char *path, bfrag_error *error);
void bfrag_case_free(bfrag_case *subject);

/* M, the words in all the roots. It is 0 for size classes. */
uint64_t bfrag_case_memory(const bfrag_case *subject);

/* The block sizes, ascending. They last as long as the case. */
const uint64_t *bfrag_case_sizes(const bfrag_case *subject, size_t *count);

/* ---- Building a case from numbers. Any mistake is reported by bfrag_builder_build. ---- */

typedef struct bfrag_builder bfrag_builder;

bfrag_builder *bfrag_builder_new(bfrag_error *error);
void bfrag_builder_free(bfrag_builder *builder);

/* A family such as "fibonacci", instead of rules. A limit of 0 is the default. */
void bfrag_builder_set_family(bfrag_builder *builder, const char *name, uint64_t min_block,
                              uint64_t max_block);

/* A rule, with its parts in address order. It recurs at each power of `repeat`, unless that is 0.
 */
void bfrag_builder_add_split(bfrag_builder *builder, uint64_t size, const uint64_t *parts,
                             size_t count, uint64_t repeat);

/* Requests of min to max words, inclusive, which share the weight equally. */
void bfrag_builder_add_requests(bfrag_builder *builder, uint64_t min, uint64_t max,
                                uint64_t weight);

/* The case has the default protocol. The builder may be used again. */
bfrag_case *bfrag_builder_build(const bfrag_builder *builder, uint64_t memory, uint64_t header,
                                bfrag_error *error);

/* ---- Analytic figures ---- */

typedef struct bfrag_bounds bfrag_bounds;

typedef enum {
    BFRAG_INTERNAL = 0,
    BFRAG_EXTERNAL_LOWER = 1,
    BFRAG_EXTERNAL_IMPROVED_UPPER = 2,
    BFRAG_EXTERNAL_UPPER = 3,
    BFRAG_TOTAL_LOWER = 4,
    BFRAG_TOTAL_IMPROVED_UPPER = 5,
    BFRAG_TOTAL_UPPER = 6
} bfrag_figure;

typedef enum {
    BFRAG_ABSENT = 0, /* size classes have only internal fragmentation */
    BFRAG_EXACT = 1,
    BFRAG_APPROXIMATE = 2 /* within 10^-40 of a value that is irrational or too long */
} bfrag_exactness;

bfrag_bounds *bfrag_bounds_new(const bfrag_case *subject, bfrag_error *error);
void bfrag_bounds_free(bfrag_bounds *bounds);

/* Sets `result`, which the caller has initialised, unless the figure is absent. */
bfrag_exactness bfrag_bounds_rational(mpq_t result, const bfrag_bounds *bounds,
                                      bfrag_figure figure);

/* The nearest double, or NaN if the figure is absent. */
double bfrag_bounds_double(const bfrag_bounds *bounds, bfrag_figure figure);

/* ---- The estimate: the means that a simulation would give in the case's own memory ---- */

/* Each error is a standard error that covers the whole error, or 0 if the mean is exact. */
typedef struct {
    double external;
    double external_error;
    double total;
    double total_error;
} bfrag_means;

bfrag_status bfrag_estimate_means(bfrag_means *means, const bfrag_case *subject, unsigned threads,
                                  bfrag_error *error);

/* The external mean alone, on one thread. */
bfrag_status bfrag_estimate(double *external, const bfrag_case *subject, bfrag_error *error);

/* ---- The worst case: an arena in which no order of requests and frees can fail ---- */

/* What may be live at once. A limit of 0 is not given, and at least one must be. */
typedef struct {
    uint64_t peak;       /* requested words, without headers; a request of 0 counts as 1 */
    uint64_t each;       /* blocks of each block size */
    bool peak_of_blocks; /* the peak counts whole blocks instead */
} bfrag_limits;

typedef struct {
    uint64_t memory;
    uint64_t max_block;
} bfrag_arena;

/*
 * Proves an arena safe for the sizes that have any weight in the case. The case's memory is
 * ignored. If it has no max_block, the one that gives the least arena is chosen from the smallest.
 * For the binary scheme, max_block is the least that will do, and a larger one is as safe.
 *
 * Any larger multiple of max_block is safe too, unless the case has a base, metadata or one root,
 * or is a double whose max_block is a power of two.
 *
 * The allocator must choose its free block as the case says, merge at every free, and keep no cache
 * of freed blocks. A realloc counts as both blocks, and one that shrinks in place at its old size.
 */
bfrag_status bfrag_guarantee(bfrag_arena *arena, const bfrag_case *subject,
                             const bfrag_limits *limits, unsigned threads, bfrag_error *error);

/* ---- Simulation ---- */

typedef struct bfrag_simulation bfrag_simulation;

/*
 * For `runs` or `seed`: the case's own, or else the default. So the seed 2^64 - 1 cannot be passed
 * as an argument. To use it, write it as "seed" under "simulation" in the case, and pass this.
 */
#define BFRAG_AS_IN_CASE UINT64_MAX

typedef enum {
    BFRAG_MEASURE_INTERNAL = 0,
    BFRAG_MEASURE_EXTERNAL = 1,
    BFRAG_MEASURE_TOTAL = 2,
    BFRAG_MEASURE_SPLITS_PER_REQUEST = 3
} bfrag_measure;

typedef struct {
    double mean;
    double sd;     /* of one run; NaN if there is only one */
    double margin; /* half the 95% interval of the mean; likewise */
    uint64_t runs; /* 0 for an unknown measure */
} bfrag_statistic;

bfrag_simulation *bfrag_simulation_new(const bfrag_case *subject, uint64_t runs, uint64_t seed,
                                       unsigned threads, bfrag_error *error);
void bfrag_simulation_free(bfrag_simulation *simulation);
bfrag_statistic bfrag_simulation_statistic(const bfrag_simulation *simulation,
                                           bfrag_measure measure);

/* The runs in which a request failed before the warm-up was over. */
uint64_t bfrag_simulation_early_overflows(const bfrag_simulation *simulation);

/* ---- The cross-check: the case's bounds, tested against the reference allocator ---- */

typedef struct bfrag_cross_check bfrag_cross_check;

typedef struct {
    const char *name; /* as in the JSON of `buddyfrag check`; never freed */
    double observed;  /* by the allocator */
    double low;       /* the range that the bounds allow it */
    double high;
    bool passed;     /* it lies in that range */
    bool conclusive; /* it failed, or the range is narrow enough for a pass to mean something */
} bfrag_test;

/* It follows the case's protocol. Any observed results in the case are left to bfrag_check. */
bfrag_cross_check *bfrag_cross_check_new(const bfrag_case *subject, unsigned threads,
                                         bfrag_error *error);
void bfrag_cross_check_free(bfrag_cross_check *check);

/* Whether no test failed. */
bool bfrag_cross_check_is_consistent(const bfrag_cross_check *check);

/* The tests, which last as long as the check. Later releases may add some, so go by their names. */
const bfrag_test *bfrag_cross_check_tests(const bfrag_cross_check *check, size_t *count);

/* ---- Your own simulator's results, against the reference simulator at the 1% level ---- */

typedef struct bfrag_check bfrag_check;

/* Each figure is a mean over `runs` runs. One of the two may be NaN, for not measured. */
bfrag_check *bfrag_check_new(const bfrag_case *subject, double internal, double external,
                             uint64_t runs, unsigned threads, bfrag_error *error);
void bfrag_check_free(bfrag_check *check);
bool bfrag_check_is_consistent(const bfrag_check *check);

/*
 * Mistakes that would explain a disagreement, from index 0, and then NULL. Each is named as in the
 * command's JSON. The name is never freed.
 */
const char *bfrag_check_cause(const bfrag_check *check, size_t index);

/* ---- The reference allocator, a step at a time ---- */

typedef struct bfrag_allocator bfrag_allocator;

typedef struct {
    uint64_t address;
    uint64_t size;
} bfrag_block;

/* An empty memory, with the case's header and choices. The case must outlive the allocator. */
bfrag_allocator *bfrag_allocator_new(const bfrag_case *subject, bfrag_error *error);
void bfrag_allocator_free(bfrag_allocator *allocator);

/*
 * Finds a block for `request` words and the header. After BFRAG_OVERFLOW the allocator goes on, and
 * may have merged free blocks. After any other failure it can only be freed.
 */
bfrag_status bfrag_allocate(bfrag_block *block, bfrag_allocator *allocator, uint64_t request,
                            bfrag_error *error);

/*
 * BFRAG_BAD_INPUT if no allocated block starts at the address. After any other failure the
 * allocator can only be freed.
 */
bfrag_status bfrag_deallocate(bfrag_allocator *allocator, uint64_t address, bfrag_error *error);

/* The words in allocated blocks. At an overflow, external fragmentation is 1 - this / M. */
uint64_t bfrag_allocator_used(const bfrag_allocator *allocator);

#ifdef __cplusplus
}
#endif

#endif
