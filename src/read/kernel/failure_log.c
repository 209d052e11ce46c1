/*
 * A kernel log, as Linux's warn_alloc, OOM killer and show_mem write it. This file decides where an
 * event and a dump begin and end, and whether the two belong together. The kernel limits how often
 * it prints a dump, so the next one after a failure may be that of another day.
 */
#include <ctype.h>
#include <stdio.h>

#include "read/kernel/log_dump.h"
#include "read/kernel/log_report.h"
#include "read/log_stamp.h"
#include "read/scan.h"

/*
 * A slow console takes seconds over a call trace, and minutes over the OOM killer's table of
 * processes. The counts of lines are for a log with no times.
 */
enum {
    HEADER_LINES = 4,
    DUMP_SECONDS = 60,
    DUMP_LINES = 400,
    KILL_SECONDS = 600,
    KILL_LINES = 100000
};

/* The kernel prints ten reports in a burst, and may give only one of them a dump. */
enum { MAX_SHARING = 16, SHARING_SECONDS = 1 };

typedef struct {
    bf_page_request request;
    const char *time;
    uint64_t line;
} early_event;

typedef struct {
    bf_lists_reader *reader;
    early_event sharing[MAX_SHARING]; /* those just before the current event, with no dump yet */
    size_t sharing_count;
    bool seems_reversed;
    bf_log_report event;
    bf_log_dump dump;
    const char *line;
    bf_log_stamp now;
    bf_log_stamp began;  /* the current event */
    bf_log_stamp latest; /* the last line that surely was of that event or dump */
    bool in_event;
    bool in_dump;
    bool killed;
    uint64_t node;
    unsigned booted;     /* the kernel's version */
    uint64_t bare_count; /* events with no dump after them */
    uint64_t bare_line;
    bf_request_event bare_event;
} log_state;

static bool is_recent(const log_state *state, uint64_t seconds, uint64_t lines)
{
    return bf_log_stamps_near(&state->latest, &state->now, seconds, lines);
}

static bool has_zones(const log_state *state)
{
    return state->reader->current.zone_count + state->reader->current.mark_count > 0;
}

static bool explains_itself(const bf_page_request *request)
{
    return request->in_cgroup || request->event == BF_EVENT_VMALLOC;
}

static void count_bare(log_state *state, bf_request_event event, uint64_t line)
{
    if (state->bare_count++ == 0) {
        state->bare_line = line;
        state->bare_event = event;
    }
}

static void finish_event(log_state *state)
{
    bf_snapshot *snapshot = &state->reader->current;
    snapshot->kernel = snapshot->kernel != 0 ? snapshot->kernel : state->booted;
    bf_log_report_finish(&state->event, snapshot);
    state->event = (bf_log_report){0};
}

/* Each gets a snapshot of its own, which borrows the current one's dump. */
static bool finish_sharing(log_state *state)
{
    for (size_t i = 0; i < state->sharing_count; i++) {
        const early_event *early = &state->sharing[i];
        bf_snapshot copy = state->reader->current;
        copy.failed = early->request;
        copy.time = early->time;
        copy.line = early->line;
        if (!has_zones(state)) {
            count_bare(state, early->request.event, early->line);
        } else if (!bf_lists_add(state->reader, copy, &(bf_pool){0})) {
            return false;
        }
    }
    state->sharing_count = 0;
    return true;
}

static bool finish(log_state *state)
{
    bf_snapshot *snapshot = &state->reader->current;
    bf_page_request *failed = &snapshot->failed;
    const bool lacks_order = state->in_event && !explains_itself(failed) && !state->event.has_order;
    bf_dump_finish(&state->dump);
    finish_event(state);
    if (!finish_sharing(state)) {
        return false;
    }
    if (lacks_order) {
        const bool is_kill = failed->event == BF_EVENT_OOM_KILL;
        bf_lists_note(
            state->reader, "The %s before these lists has no order, so it is not judged%s.",
            is_kill ? "OOM kill" : "failure", is_kill ? "; one by hand, with SysRq, has -1" : "");
        *failed = (bf_page_request){0};
    }
    if (failed->event != BF_EVENT_NONE && !explains_itself(failed) && !has_zones(state)) {
        if (!snapshot->lost_lists) {
            count_bare(state, failed->event, snapshot->line);
        }
        bf_lists_discard(state->reader);
    }
    state->in_event = state->in_dump = state->killed = false;
    return bf_lists_finish(state->reader);
}

/* Sets the current event aside for the next one's dump, if that is of the same moment. */
static bool share_next_dump(log_state *state)
{
    bf_snapshot *snapshot = &state->reader->current;
    if (!state->event.has_order || state->in_dump || state->killed ||
        explains_itself(&snapshot->failed) || state->sharing_count == MAX_SHARING ||
        !is_recent(state, SHARING_SECONDS, HEADER_LINES)) {
        return false;
    }
    finish_event(state);
    state->sharing[state->sharing_count++] =
        (early_event){snapshot->failed, snapshot->time, snapshot->line};
    *snapshot = (bf_snapshot){.kernel = snapshot->kernel};
    return true;
}

/* Labels a snapshot with a syslog's date and host, or else with the kernel's stamp in brackets. */
static void begin_snapshot(log_state *state, const char *message)
{
    bf_lists_reader *reader = state->reader;
    const char *start = state->line;
    const char *end = strstr(start, " kernel:");
    if (end == NULL || end > message) {
        start = strchr(start, '[');
        end = start != NULL ? strchr(++start, ']') : NULL;
    }
    const bool stamped = state->now.has_clock || state->now.has_uptime;
    if (stamped && end != NULL && end <= message) {
        reader->current.time = bf_lists_keep(reader, start, (size_t)(end - start));
    }
    reader->current.line = reader->place.line;
}

static bool begin_event(log_state *state, bf_request_event event, const char *message)
{
    /* An older kernel reports one vmalloc error in two or three messages. The last has the mode. */
    const bool goes_on = state->reader->current.failed.event == BF_EVENT_VMALLOC &&
                         (event == BF_EVENT_VMALLOC || event == BF_EVENT_FAILURE) &&
                         !state->reader->current.failed.has_mode && !state->in_dump &&
                         state->now.line - state->latest.line <= HEADER_LINES &&
                         is_recent(state, 1, HEADER_LINES);
    if (!goes_on) {
        if (!share_next_dump(state) && !finish(state)) {
            return false;
        }
        begin_snapshot(state, message);
        state->reader->current.failed.event = event;
    }
    state->in_event = true;
    state->node = 0;
    state->began = state->latest = state->now;
    return true;
}

/* `again` is whether the dump so far already has what this line begins. */
static bool enter_dump(log_state *state, bool again, const char *message)
{
    const bool belongs = (state->in_event || state->in_dump) && !again && !state->killed &&
                         is_recent(state, DUMP_SECONDS, DUMP_LINES);
    if (!belongs) {
        if (!finish(state)) {
            return false;
        }
        begin_snapshot(state, message);
    }
    state->in_dump = true;
    state->latest = state->now;
    return true;
}

/* A cgroup's lines come before any dump, so after one they are of another kill, whose top is cut.
 */
static bool enter_cgroup(log_state *state, const char *message)
{
    const bf_page_request *failed = &state->reader->current.failed;
    const bool belongs = failed->event == BF_EVENT_OOM_KILL &&
                         (failed->in_cgroup || (!state->in_dump && !state->killed)) &&
                         (state->killed ? is_recent(state, 1, DUMP_LINES) && *message == 'M'
                                        : is_recent(state, KILL_SECONDS, KILL_LINES));
    if (!belongs && !begin_event(state, BF_EVENT_OOM_KILL, message)) {
        return false;
    }
    state->reader->current.failed.in_cgroup = true;
    state->latest = state->now;
    return true;
}

static bool take_sign(log_state *state, bf_log_sign sign, const char *start, const char *rest)
{
    bf_snapshot *snapshot = &state->reader->current;
    switch (sign) {
    case BF_SIGN_CGROUP:
        return enter_cgroup(state, start);
    case BF_SIGN_KILLED:
        state->killed |= snapshot->failed.event == BF_EVENT_OOM_KILL;
        return true;
    case BF_SIGN_MEM_INFO:
        state->node = 0;
        return enter_dump(state, has_zones(state) || snapshot->lost_lists, start);
    case BF_SIGN_BY_HAND:
        return finish(state);
    case BF_SIGN_BOOT: {
        const bool ok = bf_log_version(rest) == 0 || finish(state);
        state->booted = bf_log_version(rest);
        return ok;
    }
    case BF_SIGN_TAINT:
        if (state->in_event && !state->in_dump && snapshot->kernel == 0) {
            snapshot->kernel = bf_log_version(rest);
        }
        return true;
    default:
        return begin_event(state, (bf_request_event)sign, start);
    }
}

/* The OOM killer names the nodes after its dump, and the others before theirs. */
static bool take_detail(log_state *state, const char **cursor)
{
    const bool in_header = !state->in_dump && state->now.line - state->began.line <= HEADER_LINES;
    const bool is_kill = state->reader->current.failed.event == BF_EVENT_OOM_KILL;
    return state->in_event && !state->killed &&
           (in_header || (is_kill && is_recent(state, KILL_SECONDS, KILL_LINES))) &&
           bf_log_take_detail(&state->event, state->reader, cursor, in_header);
}

static bool take_token(log_state *state, const char **cursor)
{
    const char *start = *cursor;
    const bf_log_token token = bf_log_take_token(cursor);
    if (token.kind == BF_TOKEN_NODE) {
        state->node = token.number;
    }
    if (token.kind == BF_TOKEN_RESERVES && state->reader->current.zone_count > 0 &&
        !state->in_event && !state->seems_reversed) {
        state->seems_reversed = true;
        bf_lists_warn(state->reader, state->now.line,
                      "this line should come before the free lists; if the log is in reverse "
                      "order, pass it through tac");
    }
    if (bf_dump_may_begin(&token) &&
        !enter_dump(state, bf_dump_is_past(&state->dump, &token, state->node), start)) {
        return false;
    }
    const bool is_current = state->in_dump && is_recent(state, DUMP_SECONDS, DUMP_LINES);
    return !(is_current || token.kind == BF_TOKEN_CELL) ||
           bf_dump_add(&state->dump, &token, state->node, cursor);
}

/* Most of a log is about other things, and one quick look passes over those lines. */
static bool may_matter(const log_state *state, const char *line)
{
    static const char *const clues[] = {"kB",   "alloc", "oom",     "emory", "Mem-",
                                        "Node", "_anon", "version", "illed"};
    bool found = (state->in_event || state->in_dump) &&
                 state->reader->place.line - state->latest.line <= DUMP_LINES;
    for (size_t i = 0; !found && i < BF_COUNT(clues); i++) {
        found = strstr(line, clues[i]) != NULL;
    }
    return found;
}

/* A sign or a detail may start inside a word, where a wrapped line was joined with no blank. */
static bool read_line(void *context, char *line)
{
    log_state *state = context;
    if (!may_matter(state, line)) {
        return true;
    }
    state->line = line;
    state->now = bf_log_stamp_of(line, state->reader->place.line);
    const char *next_token = line;
    for (const char *text = line; *text != '\0';) {
        const char *start = text;
        const bf_log_sign sign = bf_log_take_sign(&text);
        if (sign != BF_SIGN_NONE && !take_sign(state, sign, start, text)) {
            return false;
        }
        const char *detail = start;
        if (take_detail(state, &detail) && detail > text) {
            text = detail;
        }
        if (text > start) {
            next_token = text;
            continue;
        }
        if (text++ >= next_token && !take_token(state, &next_token)) {
            return false;
        }
    }
    return true;
}

bool bf_lists_read_log(bf_lists_reader *reader)
{
    log_state state = {.reader = reader, .dump.reader = reader};
    if (!bf_lists_each_line(reader, BF_PASTED_LOG, read_line, &state) || !finish(&state)) {
        return false;
    }
    if (state.bare_count > 0) {
        static const char *const events[] = {"", "failure", "OOM kill", "stall"};
        char message[BF_LABEL_BYTES];
        (void)snprintf(message, sizeof message,
                       "no free lists follow this %s%s, so the log cannot tell %s cause",
                       events[state.bare_event], state.bare_count > 1 ? " and some later ones" : "",
                       state.bare_count > 1 ? "their" : "its");
        bf_lists_warn(reader, state.bare_line, message);
    }
    return true;
}
