/*
 * A mode is something that turns out to be true of a run, and that leaves some options nothing to
 * do. A command only says which modes it is in. Each option's row lists the modes in which it is
 * idle, and draws a warning, or is refused.
 */
#ifndef BFRAG_CLI_MODES_H
#define BFRAG_CLI_MODES_H

/* The reason follows "--flag has no effect: ". */
/* clang-format off */
#define CLI_MODES(MODE) \
    MODE(NO_SOURCE, "no histogram or trace is read") \
    MODE(UNWEIGHTED, "a histogram's weights are used as they stand") \
    MODE(NO_DECIMALS, "this format writes its numbers in one way only") \
    MODE(BOUNDS_ONLY, "the bounds do not depend on the allocator's choices; see simulate") \
    MODE(CLASSES, "size classes have no memory to cut") \
    MODE(UNCAPPED, "it is larger than the memory") \
    MODE(EVEN_SPLITS, "no block splits into parts of different sizes") \
    MODE(LISTED_ROOTS, "it lies beside listed roots; bounds counts it as lost") \
    MODE(OWN_LIFETIMES, "every part of the mixture has a lifetime of its own") \
    MODE(NO_WARMUP, "with no warm-up, nothing is freed") \
    MODE(NO_LIFETIMES, "nothing is simulated, and the requests are no mixture") \
    MODE(NO_OBSERVED, "there are no observed results") \
    MODE(OF_LOG, "an audit simulates nothing, and tests no observed results") \
    MODE(EVERY_POLICY, "an audit tries every setting") \
    MODE(WHOLE_LOG, "every event of a log is audited") \
    MODE(COUNTED, "--counts gives both the sizes and their counts; leave out --each and --requests") \
    MODE(RANKING, "it is for one scheme; pass --scheme, such as binary") \
    MODE(NO_PEAK, "there is no peak") \
    MODE(PROVEN, "with this memory, a failure is sought only for --witness") \
    MODE(NO_ATTACK, "the memory is plainly too small, or a failing trace would be too long") \
    MODE(NO_CHANCE, "with an effort of 0, nothing is left to chance") \
    MODE(NO_FAILURE, "there is no failing trace, so no file is written") \
    MODE(ARENA_TABLE, "the trace itself is replayed to find each arena; leave it out, or add --memory") \
    MODE(UNSIMULATED, "it is for --simulate") \
    MODE(LONG_TABLE, "a long table has only the bounds, without --estimate or --simulate") \
    MODE(AS_JSON, "JSON gives every figure in full, with its fraction") \
    MODE(EVERY_DIGIT, "CSV gives every digit") \
    MODE(NOT_LATEX, "the format is not latex") \
    MODE(UNSORTED, "JSON keeps the order of the files") \
    MODE(NO_VERDICT, "CSV has every order, and no verdict") \
    MODE(BY_ORDER, "--order gives the request already; leave out one of them") \
    MODE(OF_SNAPSHOT, "the file is a snapshot") \
    MODE(NOT_OF_SNAPSHOT, "it is for a snapshot") \
    MODE(NO_PAGE_FLAGS, "it is for kpageflags") \
    MODE(OF_TRACE, "the trace is only replayed; to simulate, pass it as --requests with a --memory") \
    MODE(NO_TRACE, "this report replays no trace") \
    MODE(NO_BUDDY, "it is for the allocators buddy and slab") \
    MODE(NO_FAMILY, "a family is for the allocators buddy and slab") \
    MODE(UNBOUNDED, "the arena is unbounded; pass --memory, or replay with --find-memory") \
    MODE(NO_MULTIPLE, "it is for the allocator multiple") \
    MODE(NO_SHIFTING, "it is for the allocators modified and multiple") \
    MODE(NO_SLAB, "it is for the allocator slab") \
    MODE(NO_PAGING, "it is for the allocators slab and paging") \
    MODE(NO_LAYOUT, "it is for the allocators tlsf and half-fit") \
    MODE(NO_REALLOCS, "the trace has no realloc of a live block") \
    MODE(HIDDEN_REALLOCS, "this format shows a realloc as an ordinary free and an ordinary allocation") \
    MODE(PAGES, "the page allocators follow the kernel's rules, unless another is named too, as in --allocator buddy,first-fit") \
    MODE(RECORDED_ONLY, "the allocator recorded only follows the trace") \
    MODE(NO_MOBILITY, "it is for the page allocators, but this is no kmem trace, and no table with a mobility column") \
    MODE(SIZES_ALONE, "it is for the page allocators, but another allocator is named") \
    MODE(CLASSES_ONLY, "--classes-only finds sizes, and no rules") \
    MODE(BY_REPLAY, "the trace is replayed, not simulated; to simulate, give --memory") \
    MODE(NO_RIVAL, "size classes do not split, so they are no rival")
/* clang-format on */

#define CLI_MODE_ID(id, reason) MODE_##id,
typedef enum { CLI_MODES(CLI_MODE_ID) MODE_COUNT } cli_mode;
_Static_assert(MODE_COUNT <= 64, "a set of modes is 64 bits");

#endif
