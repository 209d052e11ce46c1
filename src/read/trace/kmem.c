/* Linux's page events, as ftrace, trace-cmd and perf print them (docs/mobility.md). */
#include <inttypes.h>

#include "model/allocator_config.h"
#include "read/format.h"

/* Above the largest order of any architecture's build, which is 13 or so. */
enum { MAX_ORDER = 15 };

/* A machine has at most 52 bits of address, and a page takes at least 12 of them. */
#define MAX_PFN (UINT64_C(1) << 40)

/* __GFP_MOVABLE in every version, and __GFP_RECLAIMABLE before 4.4. */
enum { MOVABLE_BIT = 0x8, OLD_RECLAIMABLE_BIT = 0x80000 };

/* What shows that a trace comes from a kernel older than 4.4. */
typedef struct {
    const char *what; /* or NULL if nothing has */
    bf_place place;
    bool is_fatal; /* otherwise it spoils only what this reading has no use for */
} sign_of_age;

/* A block may be freed in pieces. It is numbered, and stays live until its last page goes. */
typedef struct {
    bf_hash block_of;   /* pfn -> block */
    bf_hash pages_left; /* block -> pages */
    uint64_t peak_pages;
    uint64_t failures;
    uint64_t pieces; /* frees that left part of a block */
    uint64_t lost;
    bool has_gaps;
    bool has_events;
    sign_of_age age;
} state;

/* What follows the event's name, which follows a blank or perf's "kmem:". Or NULL. */
static const char *fields_of(const char *text, const char *event)
{
    const char *found = strstr(text, event);
    const bool whole = found != NULL && (found == text || strchr(" \t\n:", found[-1]) != NULL);
    return whole ? found + strlen(event) : NULL;
}

/* With -R, or when it cannot follow the kernel's format, trace-cmd prints the raw fields. */
static bool begins_fields(const char *fields)
{
    (void)bf_take(&fields, "[FAILED TO PARSE]");
    return bf_take(&fields, "page=") || bf_take(&fields, "pfn=");
}

static bool recognises(const char *preview, bool *out_of_memory)
{
    (void)out_of_memory;
    static const char *const events[] = {
        "mm_page_alloc:",      "mm_page_free:",        "mm_page_alloc_zone_locked:",
        "mm_page_pcpu_drain:", "mm_page_free_direct:", "mm_pagevec_free:"};
    for (size_t i = 0; i < BF_COUNT(events); i++) {
        const char *fields = fields_of(preview, events[i]);
        if (fields != NULL && begins_fields(fields)) {
            return true;
        }
    }
    return false;
}

static bool take_number(const char **cursor, uint64_t *value)
{
    return bf_take(cursor, "0x") ? bf_take_hex(cursor, value) : bf_take_decimal(cursor, value);
}

static bool read_field(uint64_t *value, const char *fields, const char *key)
{
    const char *cursor = fields_of(fields, key);
    if (cursor == NULL) {
        return false;
    }
    return take_number(&cursor, value) && (*cursor == '\0' || *cursor == ' ' || *cursor == '\t');
}

/*
 * Before 4.4, type 1 is Reclaimable and type 2 is Movable. Only the request's flags, as names or as
 * a number, can show that. Type 0 shows nothing: with little memory, every request has it.
 */
static bool has_old_numbering(const char *fields, uint64_t type, bool is_cut)
{
    const char *flags = type != 0 ? fields_of(fields, "gfp_flags=") : NULL;
    if (flags == NULL) {
        return false;
    }
    uint64_t bits = 0;
    if (take_number(&flags, &bits) && is_cut && *flags == '\0') {
        return false; /* the number may have lost some digits */
    }
    if (type == BF_USE_RECLAIMABLE) {
        return (bits & MOVABLE_BIT) != 0 || strstr(flags, "_MOVABLE") != NULL ||
               strstr(flags, "GFP_TRANSHUGE") != NULL;
    }
    return (bits & (MOVABLE_BIT | OLD_RECLAIMABLE_BIT)) == OLD_RECLAIMABLE_BIT ||
           strstr(flags, "GFP_RECLAIMABLE") != NULL || strstr(flags, "GFP_TEMPORARY") != NULL;
}

/* Before 4.1 an event stores the address of its struct page, from which no pfn can be had here. */
static bool has_page_for_pfn(const char *fields)
{
    uint64_t page;
    (void)bf_take(&fields, "[FAILED TO PARSE]");
    return bf_take(&fields, "page=") && take_number(&fields, &page) && bf_take(&fields, "order=");
}

/* It is reported at the end, since a line's error would be taken for damage that can be skipped. */
static void note_age(const bf_reading *reading, const char *what, bool is_fatal)
{
    state *s = reading->state;
    if (s->age.what == NULL || is_fatal) {
        s->age = (sign_of_age){what, reading->input->place, is_fatal};
    }
}

static uint64_t page_size(const bf_reading *reading)
{
    return reading->options->pages != NULL ? reading->options->pages->page : BF_DEFAULT_PAGE;
}

/* Frees those of the event's pages that are live, and counts them. */
static bool free_pages(uint64_t *freed, bf_reading *reading, const bf_page_event *event)
{
    state *s = reading->state;
    bool leaves_part = false;
    for (uint64_t i = 0; i < UINT64_C(1) << event->order; i++) {
        uint64_t block;
        if (!bf_reading_take(&block, reading, &s->block_of, event->name + i)) {
            return false;
        }
        if (block == BF_ABSENT) {
            continue;
        }
        ++*freed;
        bf_hash_entry *left = bf_hash_find(&s->pages_left, block);
        if (left == NULL) {
            return BF_NO_MEMORY(reading->error);
        }
        leaves_part = --left->value > 0;
        if (leaves_part) {
            continue;
        }
        bf_hash_remove(&s->pages_left, left);
        if (!bf_trace_free(&reading->trace, block, reading->error)) {
            return false;
        }
    }
    s->pieces += leaves_part;
    return true;
}

static bool feed(bf_reading *reading, const bf_page_event *event)
{
    state *s = reading->state;
    if (event->action == BF_PAGES_REFUSED) {
        s->failures++;
        return true;
    }
    uint64_t freed = 0;
    if (!free_pages(&freed, reading, event)) {
        return false;
    }
    if (event->action == BF_PAGES_FREED) {
        reading->workload->unmatched_frees += freed == 0;
        return true;
    }
    reading->trace.reused += freed > 0;
    const uint64_t block = reading->workload->allocations;
    const uint64_t pages = UINT64_C(1) << event->order;
    if (!bf_trace_allocate(&reading->trace, block, pages * page_size(reading), false,
                           reading->error)) {
        return false;
    }
    bool ok = bf_reading_put(reading, &s->pages_left, block, pages);
    for (uint64_t i = 0; ok && i < pages; i++) {
        ok = bf_reading_put(reading, &s->block_of, event->name + i, block);
    }
    s->peak_pages = bf_max(s->peak_pages, s->block_of.count);
    return ok;
}

/* The kernel refuses requests for its zones and reserves, so its failures are not passed on. */
static bool log_event(bf_reading *reading, const bf_page_event *event)
{
    if (reading->log == NULL || event->action == BF_PAGES_REFUSED) {
        return true;
    }
    const uint64_t page = page_size(reading);
    return bf_reading_log(reading,
                          event->action == BF_PAGES_FREED ? BF_LOG_FREE_RANGE : BF_LOG_ALLOCATE,
                          event->name * page, page << event->order);
}

/* A failure has the pfn -1UL. The kernel prints that as 0, but the raw fields keep it. */
static bool is_failure(const char *fields, uint64_t pfn)
{
    return pfn == 0 || pfn == UINT64_MAX ||
           (pfn == UINT32_MAX && fields_of(fields, "page=") == NULL);
}

static bool read_event(bf_reading *reading, const char *fields, bf_page_action action)
{
    state *s = reading->state;
    if (!s->has_events && has_page_for_pfn(fields)) {
        note_age(reading, "this event has no pfn, as in the raw fields of kernels before Linux 4.1",
                 true);
        return true;
    }
    uint64_t pfn;
    uint64_t order;
    uint64_t type = 0;
    const bool allocates = action == BF_PAGES_ALLOCATED;
    if (!read_field(&pfn, fields, "pfn=") || !read_field(&order, fields, "order=") ||
        (allocates && !read_field(&type, fields, "migratetype="))) {
        return BF_REJECT(reading->error, "this event needs a number in each of pfn=%s",
                         allocates ? ", order= and migratetype=" : " and order=");
    }
    if (order > MAX_ORDER || page_size(reading) > BF_MAX_SIZE >> order) {
        return BF_REJECT(reading->error,
                         "order %" PRIu64 " is past the limit of order %d or 2^62 bytes", order,
                         MAX_ORDER);
    }
    if (type > BF_USE_RECLAIMABLE) {
        return BF_REJECT(reading->error, "a request's migratetype is 0, 1 or 2, not %" PRIu64,
                         type);
    }
    s->has_events = true;
    if (has_old_numbering(fields, type, reading->input->cut)) {
        note_age(reading,
                 "migratetype and gfp_flags show that 1 is Reclaimable and 2 is Movable, as in "
                 "kernels before Linux 4.4",
                 reading->options->pages != NULL);
    }
    if (s->age.is_fatal) {
        return true;
    }
    if (allocates && is_failure(fields, pfn)) {
        action = BF_PAGES_REFUSED;
        pfn = BF_NO_PFN;
    } else if (pfn >= MAX_PFN || pfn % (UINT64_C(1) << order) != 0) {
        return BF_REJECT(reading->error, "no block of order %" PRIu64 " starts at pfn 0x%" PRIx64,
                         order, pfn);
    }
    const bf_page_event event = {pfn, pfn, (unsigned)order, action, (bf_page_use)type};
    if (!log_event(reading, &event)) {
        return false;
    }
    return feed(reading, &event) && bf_reading_tell_pages(reading, event);
}

/* Notes what ftrace's header, trace_pipe, trace-cmd or perf says of events that were lost. */
static void count_lost(state *s, const char *line)
{
    uint64_t kept = 0;
    uint64_t count = 0;
    const char *cursor = fields_of(line, "entries-in-buffer/entries-written:");
    if (cursor != NULL && bf_take_decimal(&cursor, &kept) && bf_take(&cursor, "/") &&
        bf_take_decimal(&cursor, &count) && count > kept) {
        s->has_gaps = true;
        s->lost += count - kept;
        return;
    }
    count = 0;
    cursor = fields_of(line, "PERF_RECORD_LOST lost");
    /* trace-cmd puts the name of a buffer or a file first, if there are several. */
    const char *cpu = fields_of(line, "CPU:");
    if (cursor == NULL && cpu != NULL &&
        (strstr(cpu, " EVENTS]") != NULL || strstr(cpu, "EVENTS DROPPED]") != NULL)) {
        cursor = cpu + strcspn(cpu, "[");
        (void)bf_take(&cursor, "[");
        (void)bf_take(&cursor, "LOST");
    }
    if (cursor != NULL) {
        (void)bf_take_decimal(&cursor, &count);
        s->has_gaps = true;
        s->lost += count;
    }
}

/* Another event, a comment, a frame of a stack, or the preamble of trace-cmd. */
static bool is_other_line(const char *line)
{
    return bf_at_end(line) || *line == '\t' || strchr(line, ':') != NULL || bf_take(&line, "#") ||
           bf_take(&line, "=>") || bf_take(&line, "cpus=") || bf_take(&line, "CPU ") ||
           bf_take(&line, "version") || strstr(line, " ([") != NULL;
}

static bool is_old_free(const char *line)
{
    return fields_of(line, "mm_page_free_direct:") != NULL ||
           fields_of(line, "mm_pagevec_free:") != NULL;
}

static void clear_state(void *object)
{
    state *s = object;
    bf_hash_clear(&s->block_of);
    bf_hash_clear(&s->pages_left);
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    if (s->age.is_fatal) {
        return true;
    }
    const char *allocated = fields_of(line, "mm_page_alloc:");
    const char *freed = fields_of(line, "mm_page_free:");
    if (*line != '#' && allocated != NULL) {
        return read_event(reading, allocated, BF_PAGES_ALLOCATED);
    }
    if (*line != '#' && freed != NULL) {
        return read_event(reading, freed, BF_PAGES_FREED);
    }
    if (*line != '#' && is_old_free(line)) {
        note_age(reading,
                 "frees are named mm_page_free_direct or mm_pagevec_free, as in kernels before "
                 "Linux 3.3",
                 true);
        return true;
    }
    count_lost(s, line);
    return is_other_line(line) ||
           bf_reading_damaged(reading, line,
                              "sh-87 [000] 11.79: mm_page_free: page=0x2a pfn=0x2a order=0");
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    if (s->age.is_fatal) {
        return BF_REJECT_AT(reading->error, s->age.place,
                            "%s. Record the trace on Linux 4.4 or later", s->age.what);
    }
    if (s->age.what != NULL) {
        bf_reading_warn(reading,
                        "On line %" PRIu64 ", %s. Sizes and lifetimes do not depend on that, but "
                        "replay needs a trace from 4.4 or later.",
                        s->age.place.line, s->age.what);
    }
    bf_workload *workload = reading->workload;
    workload->has_mobility = workload->names_pfns = true;
    workload->peak_live = s->peak_pages * page_size(reading);
    BF_NOTE(reading, "Sizes are in bytes, with a page taken as %" PRIu64 ".", page_size(reading));
    if (s->has_gaps) {
        bf_reading_warn(reading,
                        "The tracer lost events (at least %" PRIu64 "), so the figures are not "
                        "those of the whole run. Record it again with a larger buffer.",
                        bf_max(s->lost, 1));
    }
    if (s->failures > 0) {
        BF_NOTE(reading, "Requests that the kernel failed: %" PRIu64 ". They are no allocations.",
                s->failures);
    }
    if (s->pieces > 0) {
        BF_NOTE(reading,
                "Frees of part of a block: %" PRIu64 ". The peak counts pages, but a block's "
                "lifetime runs until its last page is freed.",
                s->pieces);
    }
    return true;
}

const bf_source_format bf_kmem_format = {
    .name = "kmem",
    .summary = "Linux's page events, from ftrace, trace-cmd or perf",
    .takes = BF_TAKES_WEIGHTING,
    .is_trace = true,
    .has_addresses = true,
    .state_size = sizeof(state),
    .line = read_line,
    .finish = finish,
    .clear = clear_state,
    .recognises = recognises,
};
