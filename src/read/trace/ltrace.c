/*
 * ltrace. A call is left unfinished when another thread's or an inner one comes before its result.
 * One request may show as several nested calls, and the innermost counts. A free counts when it
 * starts and an allocation when it ends, since only then is the address sure to be the caller's.
 */
#include <inttypes.h>
#include <stdio.h>

#include "base/number.h"
#include "base/words.h"
#include "read/fields.h"
#include "read/trace/ltrace_line.h"

/* Room for a thousand threads, each a few calls deep. An exception leaves its calls unfinished. */
enum { MAX_UNFINISHED = 4096 };

typedef struct {
    uint64_t thread;
    bf_traced_call call;
    bool freed;  /* its pointer has been */
    bool served; /* an inner call has allocated */
    uint64_t inner_result;
} frame;

typedef struct {
    frame frames[MAX_UNFINISHED]; /* oldest first */
    size_t depth;
    bf_unplaced unplaced;
    bf_hash children; /* the ids that are known to be other processes */
    uint64_t child;
    uint64_t first_thread;
    bool started;
    bool several_threads;
    bool saw_process;       /* a sign of another process or program */
    bool lost_track;        /* ltrace says so, or the program was killed */
    uint64_t misnamed_line; /* the first, or 0 */
    uint64_t unpaired;
    uint64_t foreign_lines;
    uint64_t unknown_calls;
    char unknown_name[40];
} state;

/* Most lines are ltrace's, and one is a call to the allocator. */
static bool recognises(const char *preview, bool *out_of_memory)
{
    (void)out_of_memory;
    size_t ours = 0;
    size_t others = 0;
    bool allocator = false;
    while (*preview != '\0') {
        const bf_ltrace_line line = bf_ltrace_parse(preview);
        if (line.kind != BF_LTRACE_TEXT) {
            ours++;
            allocator |= line.call.function != NULL;
        } else {
            others += !bf_at_end(preview);
        }
        preview = bf_next_line(preview);
    }
    return allocator && ours >= others;
}

static frame take_frame(state *s, size_t index)
{
    const frame taken = s->frames[index];
    s->depth--;
    memmove(&s->frames[index], &s->frames[index + 1], (s->depth - index) * sizeof taken);
    return taken;
}

static bool is_lost(const frame *f)
{
    return f->call.function->kind != BF_CALL_FREES && !f->served;
}

/* Frees the pointer, unless a call that this one is inside has, and tells those calls. */
static bool free_once(bf_reading *reading, frame *f)
{
    state *s = reading->state;
    bool freed = f->freed;
    for (size_t i = 0; i < s->depth; i++) {
        frame *outer = &s->frames[i];
        if (outer->thread == f->thread && outer->call.pointer == f->call.pointer) {
            freed |= outer->freed;
            outer->freed = true;
        }
    }
    f->freed = true;
    return freed || bf_unplaced_free(&s->unplaced, reading, f->call.pointer);
}

/* `address` is 0 if the log leaves it out. */
static bool allocate(bf_reading *reading, const frame *f, uint64_t address)
{
    state *s = reading->state;
    for (size_t i = 0; i < s->depth; i++) {
        frame *other = &s->frames[i];
        if (other->thread == f->thread) {
            other->served = true;
            other->inner_result = address;
            other->call.pointer = other->freed ? 0 : other->call.pointer;
        } else if (address != 0 && other->call.pointer == address) {
            /* Another thread's realloc has let go of the block, though it has yet to return. */
            if (!other->freed && !bf_unplaced_free(&s->unplaced, reading, address)) {
                return false;
            }
            other->call.pointer = 0;
        }
    }
    if (address == 0) {
        return bf_unplaced_allocate(&s->unplaced, reading, &f->call, NULL, 0);
    }
    return bf_reading_allocate_at(reading, address, f->call.size, f->call.pointer != 0);
}

static bool complete(bf_reading *reading, frame *f, uint64_t result)
{
    if (f->call.function->kind == BF_CALL_FREES) {
        return true;
    }
    if (bf_traced_call_is(&f->call,
                          "posix_memalign")) { /* it returns an int, which is 0 for success */
        return (uint32_t)result != 0 || f->served || allocate(reading, f, 0);
    }
    const bool lets_go =
        result != 0 || f->call.size == 0 || bf_traced_call_is(&f->call, "reallocf");
    if (lets_go && !free_once(reading, f)) {
        return false;
    }
    const bool counted = f->served && (f->inner_result == result || f->inner_result == 0);
    if (result == 0) {
        return lets_go || f->call.alignment != 1 ||
               bf_reading_log(reading, BF_LOG_FAIL, 0, f->call.size);
    }
    return counted || allocate(reading, f, result);
}

static bool resume(bf_reading *reading, const bf_ltrace_line *line)
{
    state *s = reading->state;
    for (size_t i = s->depth; i-- > 0;) {
        if (s->frames[i].thread == line->thread &&
            s->frames[i].call.function == line->call.function) {
            frame f = take_frame(s, i);
            return complete(reading, &f, line->result);
        }
    }
    s->unpaired++;
    return true;
}

static bool read_call(bf_reading *reading, const bf_ltrace_line *line)
{
    state *s = reading->state;
    if (line->kind == BF_LTRACE_RESUMED) {
        return resume(reading, line);
    }
    frame f = {.thread = line->thread, .call = line->call};
    if (f.call.function->kind == BF_CALL_FREES && !free_once(reading, &f)) {
        return false;
    }
    if (line->kind == BF_LTRACE_WHOLE) {
        return complete(reading, &f, line->result);
    }
    if (s->depth == MAX_UNFINISHED) {
        const frame oldest = take_frame(s, 0);
        s->unpaired += is_lost(&oldest);
    }
    s->frames[s->depth++] = f;
    return true;
}

static bool is_named(const bf_ltrace_line *line, const char *const *names)
{
    for (; *names != NULL; names++) {
        if (strlen(*names) == line->length && memcmp(*names, line->name, line->length) == 0) {
            return true;
        }
    }
    return false;
}

static void release(void *object)
{
    bf_hash_clear(&((state *)object)->children);
}

static bool add_child(bf_reading *reading, uint64_t pid)
{
    state *s = reading->state;
    if (pid == 0 || pid == s->first_thread) {
        return true;
    }
    s->child = pid;
    return bf_reading_put(reading, &s->children, pid, 1);
}

static bool is_chosen(const bf_reading *reading, uint64_t thread)
{
    state *s = reading->state;
    const char *wanted = reading->options->pid;
    if (wanted != NULL) {
        uint64_t pid;
        return bf_take_decimal(&wanted, &pid) && bf_at_end(wanted) && pid == thread;
    }
    const bf_hash_entry *entry = s->child != 0 ? bf_hash_find(&s->children, thread) : NULL;
    return entry == NULL || entry->value == BF_ABSENT;
}

static bool read_other_call(bf_reading *reading, const bf_ltrace_line *line)
{
    state *s = reading->state;
    if (is_named(line, BF_WORDS("fork", "vfork", "SYS_fork", "SYS_vfork"))) {
        const int32_t pid = (int32_t)(uint32_t)line->result;
        if (!line->has_result || pid < 0 || line->thread == 0) {
            return true;
        }
        return add_child(reading, pid == 0 ? line->thread : (uint64_t)pid);
    }
    if (line->kind == BF_LTRACE_RESUMED || !is_chosen(reading, line->thread)) {
        return true;
    }
    char name[sizeof s->unknown_name];
    (void)snprintf(name, sizeof name, "%.*s", (int)bf_min(line->length, sizeof name), line->name);
    const bool may_allocate =
        (strstr(name, "alloc") != NULL && strstr(name, "allocator") == NULL) ||
        is_named(line, BF_WORDS("strdup", "strndup", "__strdup", "__strndup", "wcsdup", "asprintf",
                                "vasprintf", "__asprintf_chk", "getline", "getdelim"));
    if (may_allocate && s->unknown_calls++ == 0) {
        bf_make_printable(name);
        memcpy(s->unknown_name, name, sizeof name);
    }
    return true;
}

static bool read_event(bf_reading *reading, const bf_ltrace_line *line)
{
    state *s = reading->state;
    const char *text = line->name;
    if (bf_take(&text, "Called exec")) {
        s->saw_process = true;
        return add_child(reading, line->thread);
    }
    s->saw_process |= bf_take(&text, "SIGCHLD");
    s->lost_track |= bf_take(&text, "killed by");
    return true;
}

/*
 * Under -e, ltrace 0.7.3 can give the calls that glibc makes the wrong names: realloc shows as
 * calloc, with a pointer for its count, and another function as realloc, with a small result.
 */
static bool is_misnamed(const bf_ltrace_line *line, const char *text)
{
    /* No block lies in the first page, or is as large as x86-64's user address space. */
    enum { FIRST_PAGE = 4096, ADDRESS_BITS = 47 };
    if (line->kind != BF_LTRACE_WHOLE || line->call.function->kind == BF_CALL_FREES ||
        line->result == 0 || bf_traced_call_is(&line->call, "posix_memalign") ||
        strstr(text, "libc.so.6->") == NULL) {
        return false;
    }
    return line->result < FIRST_PAGE || line->call.size >> ADDRESS_BITS != 0 ||
           (line->call.size == 0 && bf_traced_call_is(&line->call, "calloc"));
}

static bool read_line(bf_reading *reading, const char *text)
{
    state *s = reading->state;
    const bf_ltrace_line line = bf_ltrace_parse(text);
    if (line.kind == BF_LTRACE_TEXT) {
        if (line.call.function != NULL || strstr(text, "alloc(") != NULL ||
            strstr(text, "free(0x") != NULL) {
            return bf_reading_damaged(reading, text, "malloc(64) = 0x55d0c0");
        }
        const bool complaint = strstr(text, "unexpected breakpoint") != NULL;
        s->lost_track |= complaint;
        s->foreign_lines += !complaint && !bf_at_end(text);
        return true;
    }
    if (!s->started) {
        s->started = true;
        s->first_thread = line.thread;
    }
    if (line.kind == BF_LTRACE_EVENT) {
        return read_event(reading, &line);
    }
    if (line.call.function == NULL) {
        return read_other_call(reading, &line);
    }
    if (line.call.function->kind == BF_CALL_ASKS || !is_chosen(reading, line.thread)) {
        return true;
    }
    if (s->misnamed_line == 0 && is_misnamed(&line, text)) {
        s->misnamed_line = reading->input->place.line;
    }
    s->several_threads |= line.thread != s->first_thread;
    return read_call(reading, &line);
}

static void note_processes(bf_reading *reading)
{
    const state *s = reading->state;
    if (reading->options->pid != NULL) {
        (void)snprintf(reading->workload->choice, sizeof reading->workload->choice, "process %.20s",
                       reading->options->pid);
        return;
    }
    if (s->child != 0) {
        BF_NOTE(reading,
                "The log has other processes too, such as %" PRIu64 ". Each has its own heap; "
                "`pid` picks one.",
                s->child);
    }
    if (s->several_threads && s->saw_process) {
        bf_reading_warn(reading,
                        "The program starts other processes, and the log does not tell all "
                        "of them from threads. Their heaps may be mixed; `pid` picks one.");
    } else if (s->several_threads) {
        BF_NOTE(reading, "The log has several ids, which are taken for threads with one heap. If "
                         "they are processes, `pid` picks one.");
    }
}

static bool finish(bf_reading *reading)
{
    state *s = reading->state;
    if (s->misnamed_line != 0) {
        return BF_REJECT(reading->error,
                         "%s:%" PRIu64 ": ltrace has given glibc's own calls the wrong names, as "
                         "it can under -e; record again with -L -x in place of -e",
                         reading->input->place.source, s->misnamed_line);
    }
    if (reading->workload->allocations == 0) {
        return BF_REJECT(reading->error, "%s: no allocation was found; %s",
                         reading->input->place.source,
                         reading->options->pid != NULL || s->child != 0
                             ? "pick another process with `pid`"
                             : "run ltrace with -f -L -x 'malloc+calloc+realloc+free'");
    }
    note_processes(reading);
    bf_unplaced_note(&s->unplaced, reading);
    for (size_t i = 0; i < s->depth; i++) {
        s->unpaired += is_lost(&s->frames[i]);
    }
    if (s->lost_track) {
        bf_reading_warn(reading,
                        "ltrace met a breakpoint that it did not expect, or the program was "
                        "killed, so calls may be missing.");
    }
    if (s->unpaired > 0) {
        bf_reading_warn(reading,
                        "Calls with no start or no result: %" PRIu64 ". They are left out.",
                        s->unpaired);
    }
    if (s->unknown_calls > 0) {
        BF_NOTE(reading,
                "Calls such as %s that may allocate: %" PRIu64 ". They count only where the log "
                "shows a malloc or the like inside them.",
                s->unknown_name, s->unknown_calls);
    }
    if (s->foreign_lines > 0) {
        BF_NOTE(reading,
                "%" PRIu64 " lines are not ltrace's, and were taken for the program's output.",
                s->foreign_lines);
    }
    return true;
}

const bf_source_format bf_ltrace_format = {
    .name = "ltrace",
    .summary = "ltrace's log of malloc and its kin",
    .takes = BF_TAKES_PID | BF_TAKES_WEIGHTING,
    .is_trace = true,
    .has_addresses = true,
    .state_size = sizeof(state),
    .line = read_line,
    .finish = finish,
    .clear = release,
    .recognises = recognises,
};
