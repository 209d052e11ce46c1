/*
 * A first run notes the call stack of each allocation. A child process then repeats the run for
 * each allocation that is to fail. Only a crash costs another process, because starting one takes
 * longer than most runs, and so does the leak checker's search at its end.
 *
 * A slow trial is repeated only once. It forks at each allocation that is to fail, so that the work
 * before that is not done again.
 */
#include "failing.h"

#include <cjson/cJSON.h>
#include <errno.h>
#include <execinfo.h>
#include <iconv.h>
#include <locale.h>
#include <mpfr.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>
#include <zstd.h>

enum {
    MAX_FRAMES = 48,
    STACK_SLOTS = 1 << 13,
    CALL_SLOTS = 1 << 13,
    MAX_ALLOCATIONS = 1 << 20,
    MAX_DESCRIPTORS = 32,
    FEW_ALLOCATIONS = 100 /* up to here, every one is failed */
};

typedef struct {
    uint64_t hash; /* 0 in an empty slot */
    size_t first;
    size_t last;
    bool has_new_call; /* one of its frames is in no earlier stack */
    int depth;
    void *frames[MAX_FRAMES];
} call_stack;

/* Shared with the child, so that it outlives a crash. */
typedef struct {
    size_t allocation;
    size_t tried;
    size_t faults;
} progress;

static enum { IDLE, RECORDING, FAILING_ONE, FAILING_THE_REST, BRANCHING } mode;
static progress *shared;
static int report_descriptor; /* standard output, which a trial may redirect */
static bool is_branch;
static size_t allocations; /* so far in this run */
static size_t victim;
static long live_blocks;
static long live_at_the_end;
static call_stack stacks[STACK_SLOTS];
static size_t stack_count;
static uint16_t stack_of[MAX_ALLOCATIONS];

/* Notes the place of a call, and tells whether it is new. */
static bool note_call(const void *frame)
{
    static const void *calls[CALL_SLOTS];
    static size_t call_count;
    size_t slot = (uintptr_t)frame % CALL_SLOTS;
    while (calls[slot] != NULL && calls[slot] != frame) {
        slot = (slot + 1) % CALL_SLOTS;
    }
    const bool is_new = calls[slot] == NULL;
    calls[slot] = frame;
    call_count += is_new;
    if (call_count == CALL_SLOTS / 2) {
        abort();
    }
    return is_new;
}

static void record(size_t allocation)
{
    call_stack now = {.hash = 1, .first = allocation};
    now.depth = backtrace(now.frames, MAX_FRAMES);
    for (int i = 0; i < now.depth; i++) {
        now.hash = ((now.hash ^ (uintptr_t)now.frames[i]) * UINT64_C(0x9E3779B97F4A7C15)) | 1;
    }
    if (allocation == MAX_ALLOCATIONS || stack_count == STACK_SLOTS / 2) {
        abort(); /* the trial is too large to repeat */
    }
    size_t slot = (now.hash >> 32) % STACK_SLOTS;
    while (stacks[slot].hash != 0 && stacks[slot].hash != now.hash) {
        slot = (slot + 1) % STACK_SLOTS;
    }
    if (stacks[slot].hash == 0) {
        for (int i = 0; i < now.depth; i++) {
            now.has_new_call |= note_call(now.frames[i]);
        }
        stacks[slot] = now;
        stack_count++;
    }
    stacks[slot].last = allocation;
    stack_of[allocation] = (uint16_t)slot;
}

static void report(const char *when, const char *fault)
{
    const call_stack *stack = &stacks[stack_of[shared->allocation]];
    (void)dprintf(report_descriptor, "allocation %zu %s: %s\n", shared->allocation, when, fault);
    backtrace_symbols_fd(stack->frames, stack->depth, report_descriptor);
    shared->faults++;
}

static bool ends_well(pid_t child)
{
    int status;
    if (child < 0 || waitpid(child, &status, 0) != child) {
        abort();
    }
    return status == 0;
}

/* A child shares its parent's open files, and would otherwise move or change them for both. */
static void copy_open_file(int descriptor)
{
    struct stat facts;
    if (descriptor == report_descriptor || fstat(descriptor, &facts) != 0 ||
        !S_ISREG(facts.st_mode)) {
        return;
    }
    FILE *copy = tmpfile();
    char bytes[4096];
    bool ok = copy != NULL;
    ssize_t got;
    for (off_t at = 0; ok && (got = pread(descriptor, bytes, sizeof bytes, at)) > 0; at += got) {
        ok = write(fileno(copy), bytes, (size_t)got) == got;
    }
    if (!ok || lseek(fileno(copy), lseek(descriptor, 0, SEEK_CUR), SEEK_SET) < 0 ||
        dup2(fileno(copy), descriptor) < 0 || fclose(copy) != 0) {
        abort();
    }
}

/* A process for every stack would take too long, so each call in them sees one failure. */
static void branch(size_t allocation)
{
    const call_stack *stack = &stacks[stack_of[allocation]];
    if (allocation != stack->first || !stack->has_new_call) {
        return;
    }
    shared->allocation = allocation;
    shared->tried++;
    const pid_t child = fork();
    if (child == 0) {
        for (int descriptor = 0; descriptor < MAX_DESCRIPTORS; descriptor++) {
            copy_open_file(descriptor);
        }
        is_branch = true;
        mode = FAILING_ONE;
        victim = allocation;
    } else if (!ends_well(child)) {
        report("failed", "it crashed or leaked");
    }
}

static bool must_fail(void)
{
    const size_t allocation = allocations++;
    if (mode == RECORDING) {
        record(allocation);
    } else if (mode == BRANCHING) {
        branch(allocation);
    }
    if ((mode == FAILING_ONE && allocation == victim) ||
        (mode == FAILING_THE_REST && allocation >= victim)) {
        errno = ENOMEM;
        return true;
    }
    return false;
}

static void *counted(void *block)
{
    live_blocks += block != NULL;
    return block;
}

/* The linker chooses these names. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
#define WRAP(result, name, parameters)                                                             \
    result __real_##name parameters;                                                               \
    result __wrap_##name parameters;                                                               \
    result __wrap_##name parameters

WRAP(void *, malloc, (size_t size))
{
    return must_fail() ? NULL : counted(__real_malloc(size));
}

WRAP(void *, calloc, (size_t count, size_t size))
{
    return must_fail() ? NULL : counted(__real_calloc(count, size));
}

WRAP(void *, realloc, (void *block, size_t size))
{
    if (must_fail()) {
        return NULL;
    }
    return block == NULL ? counted(__real_malloc(size)) : __real_realloc(block, size);
}

WRAP(void, free, (void *block))
{
    live_blocks -= block != NULL;
    __real_free(block);
}

/* What a shared library allocates is beyond the linker's reach, so its caller is answered here. */
WRAP(locale_t, newlocale, (int mask, const char *name, locale_t base))
{
    return must_fail() ? (locale_t)0 : __real_newlocale(mask, name, base);
}

WRAP(iconv_t, iconv_open, (const char *to, const char *from))
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    return must_fail() ? (iconv_t)-1 : __real_iconv_open(to, from);
}

WRAP(ZSTD_DStream *, ZSTD_createDStream, (void))
{
    return must_fail() ? NULL : __real_ZSTD_createDStream();
}

static void *allocate_for_zlib(void *unused, unsigned count, unsigned size)
{
    (void)unused;
    return __wrap_calloc(count, size);
}

static void free_for_zlib(void *unused, void *block)
{
    (void)unused;
    __wrap_free(block);
}

WRAP(int, inflateInit2_, (z_stream * stream, int bits, const char *version, int size))
{
    stream->zalloc = allocate_for_zlib;
    stream->zfree = free_for_zlib;
    return __real_inflateInit2_(stream, bits, version, size);
}

/* GMP's blocks never fail, but are counted with the rest. */
static void *allocate_for_gmp(size_t size)
{
    void *block = counted(__real_malloc(size));
    if (block == NULL) {
        abort();
    }
    return block;
}

static void free_for_gmp(void *block, size_t size)
{
    (void)size;
    __wrap_free(block);
}

/* The leak checker asks this. Its search costs more than a branch, which has the count to go by. */
int __lsan_is_turned_off(void);
int __lsan_is_turned_off(void)
{
    return is_branch && live_at_the_end == 0;
}

static void take_over_libraries(void)
{
    mp_set_memory_functions(allocate_for_gmp, NULL, free_for_gmp);
    cJSON_InitHooks(&(cJSON_Hooks){__wrap_malloc, __wrap_free});
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

/* A run that leaves a file open changes this. */
static int lowest_free_descriptor(void)
{
    const int descriptor = dup(STDOUT_FILENO);
    (void)close(descriptor);
    // cppcheck-suppress deallocret ; only the number is wanted
    return descriptor;
}

/* Counting blocks finds most leaks in any build, and names the failure that caused each. */
static const char *run_once(const failing_trial *trial)
{
    const bool is_first = mode == RECORDING;
    const int descriptor = lowest_free_descriptor();
    mpfr_free_cache();
    allocations = 0;
    live_blocks = 0;
    trial->run();
    mode = IDLE;
    mpfr_free_cache();
    live_at_the_end = live_blocks;
    const bool reached = is_first || allocations > victim;
    const char *fault = is_first ? trial->remember() : trial->judge();
    if (fault != NULL) {
        return fault;
    }
    if (!reached) {
        return "the run did not repeat the first one's allocations";
    }
    if (live_at_the_end != 0) {
        return "memory leaked";
    }
    return lowest_free_descriptor() != descriptor ? "a file was left open" : NULL;
}

/* In a loop, the first failure finds nothing to undo and the last finds the most. */
static bool is_chosen(size_t allocation, size_t total)
{
    const call_stack *stack = &stacks[stack_of[allocation]];
    return total <= FEW_ALLOCATIONS || allocation == stack->first || allocation == stack->last;
}

/*
 * One failure alone shows whether it is noticed, which a later failure would hide. When all the
 * rest fail too, they show whether the recovery itself needs memory.
 */
static void fail_remaining(const failing_trial *trial, size_t total)
{
    for (; shared->allocation < total; shared->allocation++) {
        victim = shared->allocation;
        if (!is_chosen(victim, total)) {
            continue;
        }
        shared->tried++;
        mode = FAILING_ONE;
        const char *fault = run_once(trial);
        if (fault != NULL) {
            report("failed", fault);
        } else if (allocations > victim + 1) {
            mode = FAILING_THE_REST;
            fault = run_once(trial);
            if (fault != NULL) {
                report("and all later ones failed", fault);
            }
        }
    }
}

static void fail_in_repeats(const failing_trial *trial, size_t total)
{
    while (shared->allocation < total) {
        const pid_t child = fork();
        if (child == 0) {
            fail_remaining(trial, total);
            exit(EXIT_SUCCESS); /* not _exit, so that the leak checker and gcov have their turn */
        }
        const bool ended_well = ends_well(child);
        if (shared->allocation < total) {
            report("failed", trial->explain_crash());
            shared->allocation++;
        } else if (!ended_well) {
            (void)dprintf(report_descriptor, "the leak checker found a leak\n");
            shared->faults++;
        }
    }
}

/* Each branch comes back here too, with the result of its failure. */
static void fail_in_branches(const failing_trial *trial)
{
    mode = BRANCHING;
    victim = 0;
    const char *fault = run_once(trial);
    if (fault != NULL) {
        report(is_branch ? "failed" : "was the last tried, and the run itself went wrong", fault);
    }
    if (is_branch) {
        (void)dup2(report_descriptor, STDERR_FILENO); /* for the leak checker's report */
        exit(EXIT_SUCCESS);
    }
}

static void share_progress(void)
{
    FILE *file = tmpfile();
    if (file == NULL || ftruncate(fileno(file), sizeof(progress)) != 0) {
        abort();
    }
    shared = mmap(NULL, sizeof(progress), PROT_READ | PROT_WRITE, MAP_SHARED, fileno(file), 0);
    if (shared == MAP_FAILED) {
        abort();
    }
    (void)fclose(file);
}

bool fail_each_allocation(const failing_trial *trial)
{
    take_over_libraries();
    report_descriptor = dup(STDOUT_FILENO);
    mode = RECORDING;
    const char *fault = run_once(trial);
    if (fault != NULL) {
        printf("with no failure: %s\n", fault);
        return false;
    }
    const size_t total = allocations;
    share_progress();
    (void)fflush(stdout);
    if (getenv("SLOW_TRIAL") != NULL) {
        fail_in_branches(trial);
    } else {
        fail_in_repeats(trial, total);
    }
    printf("%zu of %zu allocations failed, from %zu stacks: %zu faults\n", shared->tried, total,
           stack_count, shared->faults);
    return shared->faults == 0 && shared->tried > 0;
}
