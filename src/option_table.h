/*
 * Every option of the command, once. Parsing, warnings, help and completion all come from these
 * rows, and so do the names that the library's messages may use (base/option_names.h).
 *
 * Define OPTION(id, name, section, commands, help, ...) and include this file. The rest of a row
 * sets members of a cli_option (cli/options.h). The modes are those of cli/modes.h.
 */
#ifdef OPTION
/* clang-format off */

#define SIMULATORS (SIMULATE | CHECK | ESTIMATE | TABLE | REPORT | SEARCH | AUDIT)
#define CASES (BOUNDS | SIMULATORS)
#define HEAPS (CASES | GUARANTEE | REPLAY)
#define LAYOUTS (TABLE | MERGE | SNAPSHOT)
#define REPLAYS (REPLAY | REPORT)

/* The modes in which each kind of option has nothing to act on. */
#define NO_CASE IN(OF_SNAPSHOT)
#define NO_SCHEME (NO_CASE | IN(PAGES))
#define NO_ROOTS (NO_CASE | IN(NO_BUDDY) | IN(UNBOUNDED) | IN(CLASSES_ONLY))
#define NO_CHOICES (NO_SCHEME | IN(NO_BUDDY) | IN(BOUNDS_ONLY) | IN(CLASSES) | IN(LONG_TABLE) | \
                    IN(CLASSES_ONLY) | IN(EVERY_POLICY))
#define NO_FILE (NO_CASE | IN(NO_SOURCE))
#define NO_RUNS (NO_CASE | IN(OF_LOG) | IN(OF_TRACE))
#define NO_REPLAY (NO_SCHEME | IN(NO_TRACE))

OPTION(SCHEME, "scheme", THE_HEAP, HEAPS, "a file, or a family",
       .value = "NAME|FILE", .words = bf_family_names, FIELD(FAMILY), .first = HEAPS,
       .idle = NO_SCHEME | IN(NO_FAMILY) | IN(CLASSES_ONLY) | IN(NO_RIVAL))
OPTION(MIN_BLOCK, "min-block", THE_HEAP, HEAPS, "a family's smallest block (16)",
       .value = "SIZE", FIELD(MIN_BLOCK), .idle = NO_SCHEME | IN(CLASSES_ONLY))
OPTION(MAX_BLOCK, "max-block", THE_HEAP, HEAPS, "the largest block",
       .value = "SIZE", FIELD(MAX_BLOCK), .idle = NO_SCHEME | IN(NO_BUDDY) | IN(UNCAPPED))
OPTION(MEMORY, "memory", THE_HEAP, HEAPS, "such as 131072, 16M or 2^40; or roots, as 2048x64,512",
       .value = "SIZE", FIELD(MEMORY), .first = HEAPS, .refused = IN(RANKING),
       .idle = NO_CASE | IN(CLASSES) | IN(CLASSES_ONLY) | IN(RECORDED_ONLY),
       .other = {GUARANTEE, "a memory to judge: exit 1 unless it is proven safe"})
OPTION(BASE, "base", THE_HEAP, HEAPS, "where the memory starts, if blocks are aligned to their size",
       .value = "ADDRESS", FIELD(BASE), .unlisted = SEARCH, .idle = NO_ROOTS, .refused = IN(PAGES))
OPTION(METADATA, "metadata", THE_HEAP, HEAPS, "for each smallest block, out of the memory (0)",
       .value = "BITS", FIELD(METADATA), .idle = NO_ROOTS | IN(LISTED_ROOTS), .refused = IN(PAGES))
OPTION(ONE_ROOT, "one-root", THE_HEAP, HEAPS, "use only the largest block that fits",
       FIELD(ONE_ROOT), .idle = NO_ROOTS, .refused = IN(PAGES))
OPTION(SLAB, "slab", THE_HEAP, BOUNDS, "that size classes are cut from, to count its tail",
       .value = "SIZE", FIELD(SLAB))
OPTION(HEADER, "header", THE_HEAP, HEAPS, "words added to every request (0)",
       .value = "SIZE", FIELD(HEADER), .idle = NO_SCHEME)
OPTION(FREE_LIST, "free-list", THE_HEAP, HEAPS, "which free block is taken (queue)",
       .value = "ORDER", .words = bf_free_list_names, FIELD(FREE_LIST), .unlisted = AUDIT,
       .idle = NO_CHOICES)
OPTION(SPLIT, "split", THE_HEAP, HEAPS, "the part of a split to go on with (smaller)",
       .value = "PART", .words = bf_split_names, FIELD(SPLIT), .unlisted = AUDIT,
       .idle = NO_CHOICES | IN(EVEN_SPLITS))

OPTION(REQUESTS, "requests", THE_REQUESTS, CASES | GUARANTEE,
       "such as uniform:100..2000 or inverse:1..4K, or a file",
       .value = "SPEC|FILE", FIELD(REQUESTS), .first = (CASES | GUARANTEE) & ~AUDIT,
       .idle = NO_CASE | IN(OF_TRACE), .refused = IN(COUNTED))
OPTION(MAX_REQUEST, "max-request", THE_REQUESTS, HEAPS | WORKLOAD, "leave larger requests out",
       .value = "SIZE", .key = "max_request", .idle = NO_CASE | IN(WHOLE_LOG), .refused = IN(PAGES),
       .other = {AUDIT, "leave larger ones out of those, never out of the log"})
OPTION(WEIGHTING, "weighting", THE_REQUESTS, CASES | WORKLOAD, "of a trace (lifetime)",
       .value = "KIND", .words = bf_weighting_names, .key = "weighting",
       .idle = NO_FILE | IN(UNWEIGHTED), .refused = IN(ARENA_TABLE))

OPTION(INPUT_FORMAT, "input-format", THE_FILE, HEAPS | WORKLOAD | SNAPSHOT,
       "the file's format (told by content)",
       .value = "NAME", .choice = input_format_at, .key = "input_format", .idle = IN(NO_SOURCE))
OPTION(COLUMN, "column", THE_FILE, CASES | GUARANTEE | WORKLOAD, "a table's column of weights",
       .value = "NAME|N", .key = "column", .idle = NO_FILE)
OPTION(HISTOGRAM, "histogram", THE_FILE, CASES | GUARANTEE | WORKLOAD,
       "one of several in a file (the first)", .value = "NAME|N", .key = "histogram", .idle = NO_FILE)
OPTION(PID, "pid", THE_FILE, HEAPS | WORKLOAD, "one process of a valgrind log (the first)",
       .value = "N", .key = "pid", .idle = NO_FILE)
OPTION(DECIMAL_MARK, "decimal-mark", THE_FILE, HEAPS | WORKLOAD,
       "where 1,024 could be read either way", .value = "MARK", .words = bf_decimal_mark_names,
       .key = "decimal_mark", .idle = NO_FILE | IN(NO_DECIMALS))
OPTION(SKIP_DAMAGED, "skip-damaged", THE_FILE, HEAPS | WORKLOAD,
       "pass over lines that cannot be read", .key = "skip_damaged", .idle = NO_FILE)

OPTION(PEAK, "peak", THE_LIMITS, GUARANTEE, "the most words that are live at once",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE), .first = GUARANTEE)
OPTION(PEAK_OF, "peak-of", THE_LIMITS, GUARANTEE, "what the peak counts (requests)",
       .value = "WHAT", .words = bf_peak_of_names, .idle = IN(NO_PEAK))
OPTION(EACH, "each", THE_LIMITS, GUARANTEE, "the most live blocks of each block size",
       .value = "N", RANGE(1, BF_MAX_SIZE), .refused = IN(COUNTED))
OPTION(COUNTS, "counts", THE_LIMITS, GUARANTEE, "rows of a size and the most that are live",
       .value = "FILE")
OPTION(MAX_SIZES, "max-sizes", THE_LIMITS, SEARCH, "block sizes, roots included (16)",
       .value = "N", .first = SEARCH)
OPTION(MAX_RULES, "max-rules", THE_LIMITS, SEARCH,
       "rules a size; 1 is a true buddy system (no limit)",
       .value = "N", RANGE(1, BF_MAX_RULES), .idle = IN(CLASSES_ONLY))
OPTION(ALIGNMENT, "alignment", THE_LIMITS, SEARCH,
       "every size is a multiple (1; 8 in a scheme for a file)",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE))

OPTION(EXPLAIN, "explain", THE_WORK, BOUNDS | GUARANTEE, "show the worksheets behind the figures",
       .refused = IN(RANKING), .other = {GUARANTEE, "show the steps of the proof"})
OPTION(BLOCKS, "blocks", THE_WORK, ESTIMATE, "also find the memory that holds this many blocks",
       .value = "N", RANGE(1, BF_MAX_SIZE), .first = ESTIMATE)
OPTION(OBSERVED, "observed", THE_WORK, CHECK, "your own results to test, as CSV or JSON",
       .value = "FILE", .refused = IN(OF_LOG))
OPTION(OBSERVED_UNIT, "observed-unit", THE_WORK, CHECK | TABLE | AUDIT, "of figures with no % sign",
       .value = "UNIT", .words = observed_units, .unlisted = AUDIT,
       .idle = IN(NO_OBSERVED) | IN(OF_LOG), .refused = IN(ARENA_TABLE))
OPTION(LOG, "log", THE_WORK, CHECK, "audit your allocator by its log, as audit does", .value = "FILE")
OPTION(WITNESS, "witness", THE_WORK, GUARANTEE, "write the failing trace there",
       .value = "FILE", .writes = true, .idle = IN(NO_FAILURE), .refused = IN(RANKING))
OPTION(EFFORT, "effort", THE_WORK, GUARANTEE | SEARCH, "of the usual amount of searching (100)",
       .value = "PERCENT", RANGE(0, MAX_EFFORT),
       .idle = IN(NO_ATTACK) | IN(PROVEN) | IN(CLASSES_ONLY),
       .other = {GUARANTEE, "of the search for a failing trace (2; 100 if it is written)"})
OPTION(ROBUST, "robust", THE_WORK, SEARCH, "judge also with memory 10% off and sizes 10% larger",
       .refused = IN(CLASSES_ONLY))
OPTION(CLASSES_ONLY, "classes-only", THE_WORK, SEARCH, "only find the size classes of least waste",
       .first = SEARCH)
OPTION(SIMULATE, "simulate", THE_WORK, TABLE | REPORT, "add simulated columns",
       .idle = NO_CASE | IN(OF_TRACE), .refused = IN(ARENA_TABLE))
OPTION(ESTIMATE, "estimate", THE_WORK, TABLE | REPORT, "add estimated columns, even past 100 rows",
       .idle = NO_CASE | IN(OF_TRACE), .refused = IN(ARENA_TABLE))
OPTION(SHARD, "shard", THE_WORK, TABLE, "compute shard I of N, for merge; I counts from 1",
       .value = "I/N")
OPTION(THREADS, "threads", THE_WORK, EVERY_COMMAND, "threads (all cores); results do not depend on it",
       .value = "N", RANGE(1, BF_MAX_THREADS))

OPTION(LIFETIME, "lifetime", THE_RUNS, SIMULATORS, "in ticks: 50, 1..100 or exponential:50",
       .value = "SPEC", FIELD(LIFETIME), .unlisted = AUDIT, .refused = IN(ARENA_TABLE),
       .idle = NO_RUNS | IN(OWN_LIFETIMES) | IN(NO_WARMUP) | IN(NO_LIFETIMES))
OPTION(WARMUP, "warmup", THE_RUNS, SIMULATORS, "ticks before the memory is filled",
       .value = "TICKS", FIELD(WARMUP), .unlisted = AUDIT, .refused = IN(ARENA_TABLE),
       .idle = NO_RUNS | IN(LONG_TABLE) | IN(CLASSES_ONLY) | IN(BY_REPLAY))
OPTION(RUNS, "runs", THE_RUNS, SIMULATORS, "runs (1,000, or fewer if they are long)",
       .value = "N", FIELD(RUNS), .unlisted = AUDIT, .refused = IN(ARENA_TABLE),
       .idle = NO_RUNS | IN(UNSIMULATED) | IN(CLASSES_ONLY) | IN(BY_REPLAY))
OPTION(SEED, "seed", THE_RUNS, SIMULATORS | GUARANTEE, "the random seed (1)",
       .value = "N", FIELD(SEED), .unlisted = AUDIT, .refused = IN(ARENA_TABLE),
       .idle = NO_RUNS | IN(LONG_TABLE) | IN(CLASSES_ONLY) | IN(NO_ATTACK) | IN(PROVEN) |
               IN(NO_CHANCE))

OPTION(ALLOCATOR, "allocator", THE_REPLAY, REPLAYS, "may be repeated (all but tlsf and half-fit)",
       .value = "NAME", .choice = allocator_at, .repeats = true, .first = REPLAY,
       .idle = NO_CASE | IN(NO_TRACE), .other = {REPORT, "may be repeated (all)"})
OPTION(FIND_MEMORY, "find-memory", THE_REPLAY, REPLAY,
       "find the smallest arena in which the trace fits", .first = REPLAY, .refused = IN(PAGES))
OPTION(STEPS, "steps", THE_REPLAY, REPLAY, "draw the memory after each operation",
       .refused = IN(PAGES))
OPTION(ADDRESSES, "addresses", THE_REPLAY, REPLAY, "write each allocation's address there, or -1",
       .value = "FILE", .writes = true, .refused = IN(PAGES))
OPTION(REALLOC, "realloc", THE_REPLAY, REPLAYS, "only tlsf can resize in place (free-first)",
       .value = "ORDER", .words = bf_realloc_order_names,
       .idle = NO_REPLAY | IN(HIDDEN_REALLOCS) | IN(NO_REALLOCS))
OPTION(SHIFT, "shift", THE_REPLAY, REPLAYS, "units by which modified and multiple may shift a boundary",
       .value = "N|all", .idle = NO_REPLAY | IN(NO_SHIFTING))
OPTION(SIZE_SETS, "size-sets", THE_REPLAY, REPLAYS, "of multiple, each times 2^k (1,3)",
       .value = "LIST", .idle = NO_REPLAY | IN(NO_MULTIPLE))
OPTION(CLASSES, "classes", THE_REPLAY, REPLAYS, "slab's size classes per doubling (4)",
       .value = "N", RANGE(1, BF_MAX_CLASSES_PER_DOUBLING), .idle = NO_REPLAY | IN(NO_SLAB))
OPTION(POINTER_SIZE, "pointer-size", THE_REPLAY, REPLAYS, "for tlsf and half-fit (8)",
       .value = "BYTES", .words = pointer_sizes, .idle = NO_REPLAY | IN(NO_LAYOUT))

OPTION(ORDER, "order", THE_PAGES, SNAPSHOT | REPORT, "say why it fails (the order that a log names)",
       .value = "K", RANGE(0, BF_SNAPSHOT_MAX_ORDERS - 1), .first = SNAPSHOT,
       .idle = IN(NOT_OF_SNAPSHOT) | IN(NO_VERDICT))
OPTION(SIZE, "size", THE_PAGES, SNAPSHOT | REPORT, "the same, for a request in bytes",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE), .first = SNAPSHOT,
       .idle = IN(NOT_OF_SNAPSHOT) | IN(NO_VERDICT), .refused = IN(BY_ORDER))
OPTION(NEED, "need", THE_PAGES, SNAPSHOT, "exit 1 unless so many such requests can be served",
       .value = "N", RANGE(1, BF_MAX_SIZE), .first = SNAPSHOT)
OPTION(ORDERS, "orders", THE_PAGES, SNAPSHOT | REPORT, "their number, for kpageflags (11) or a table",
       .value = "N", RANGE(1, BF_SNAPSHOT_MAX_ORDERS), .idle = IN(NOT_OF_SNAPSHOT))
OPTION(PAGE, "page", THE_PAGES, REPLAYS | SNAPSHOT, "a page, and the smallest slab (4K)",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE), .idle = IN(NO_TRACE) | IN(NO_PAGING),
       .other = {SNAPSHOT, "a block of order 0, if the file has none (4K)"})
OPTION(PAGEBLOCK, "pageblock", THE_PAGES, REPLAYS | SNAPSHOT, "the unit of grouping (512 pages)",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE), .refused = IN(NO_MOBILITY) | IN(SIZES_ALONE),
       .idle = IN(NOT_OF_SNAPSHOT) | IN(NO_PAGE_FLAGS))
OPTION(START, "start", THE_PAGES, REPLAY, "kpageflags, as a kernel's trace begins",
       .value = "FILE", .refused = IN(NO_MOBILITY) | IN(SIZES_ALONE))
OPTION(COMPACT, "compact", THE_PAGES, REPLAY, "move pages when a request would fail",
       .idle = IN(RECORDED_ONLY), .refused = IN(NO_MOBILITY) | IN(SIZES_ALONE))
OPTION(CMA, "cma", THE_PAGES, REPLAY, "a region that only movable pages may borrow",
       .value = "SIZE", RANGE(1, BF_MAX_SIZE), .idle = IN(RECORDED_ONLY),
       .refused = IN(NO_MOBILITY) | IN(SIZES_ALONE))

OPTION(FORMAT, "format", THE_OUTPUT, EVERY_COMMAND, "of the output (text)",
       .value = "FORMAT", .choice = output_format_at, .first = TABLE | MERGE)
OPTION(OUTPUT, "output", THE_OUTPUT, EVERY_COMMAND, "or -o: write there, whole or not at all",
       .value = "FILE", .letter = 'o', .writes = true, .first = REPORT | SEARCH)
OPTION(SORT, "sort", THE_OUTPUT, LAYOUTS, "such as total_lower, or -internal for greatest first",
       .value = "COLUMN", .idle = IN(UNSORTED),
       .other = {SNAPSHOT, "such as order, or -free_blocks for greatest first"})
OPTION(COLUMNS, "columns", THE_OUTPUT, LAYOUTS, "such as name,internal,external_lower",
       .value = "LIST", .idle = IN(AS_JSON), .other = {SNAPSHOT, "such as zone,order,free_blocks"})
OPTION(DIGITS, "digits", THE_OUTPUT, LAYOUTS, "decimals of a percentage (2)",
       .value = "N", RANGE(0, BF_MAX_DECIMALS), .idle = IN(AS_JSON) | IN(EVERY_DIGIT))
OPTION(EXACT, "exact", THE_OUTPUT, LAYOUTS, "show exact fractions", .idle = IN(AS_JSON))
OPTION(STANDALONE, "standalone", THE_OUTPUT, LAYOUTS, "make LaTeX a whole document",
       .idle = IN(NOT_LATEX))
OPTION(SVG, "svg", THE_OUTPUT, REPORT, "also write each plot there as a file", .value = "FOLDER")
OPTION(HELP, "help", THE_OUTPUT, EVERY_COMMAND, "or -h: show this", .letter = 'h')

/* clang-format on */
#endif
