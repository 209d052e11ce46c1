#include "audit/audit.h"

#include <math.h>
#include <stdlib.h>

void bf_audit_init(bf_audit *audit, const bf_case *subject)
{
    *audit = (bf_audit){
        .setup = {.spec = subject->spec, .requests = subject->requests, .header = subject->header},
        .subject = {.name = subject->name,
                    .spec = subject->spec,
                    .header = subject->header,
                    .requests = subject->requests,
                    .protocol = subject->protocol}};
}

static void drop_setting(bf_audit_setting *setting, uint64_t line)
{
    if (setting->agrees) {
        bf_buddy_clear(&setting->buddy);
        free(setting->handles);
        setting->agrees = false;
        setting->differs = line;
    }
}

void bf_audit_clear(bf_audit *audit)
{
    for (size_t i = 0; i < BF_AUDIT_SETTINGS; i++) {
        drop_setting(&audit->settings[i], 0);
    }
    bf_bounds_clear(&audit->bounds);
    bf_audit_causes_clear(&audit->causes);
    bf_audit_heap_clear(&audit->heap);
    free(audit->start.events);
}

static bool follow(bf_audit_setting *setting, uint64_t base, const bf_log_event *event,
                   const bf_finding *finding, bf_error *error)
{
    bf_buddy *buddy = &setting->buddy;
    bool agrees = finding->kind == BF_NO_VIOLATION && event->action != BF_LOG_UNPLACED &&
                  event->action != BF_LOG_FREE_RANGE;
    if (agrees && finding->failed) {
        agrees = bf_buddy_allocate(buddy, finding->size) == BF_NONE;
    } else if (agrees && finding->node != 0 && event->action == BF_LOG_FREE) {
        bf_buddy_free(buddy, setting->handles[finding->node]);
    } else if (agrees && finding->node != 0) {
        if (!BF_RESERVE(setting->handles, setting->capacity, (size_t)finding->node + 1)) {
            return BF_NO_MEMORY(error);
        }
        const uint32_t block = bf_buddy_allocate(buddy, finding->size);
        setting->handles[finding->node] = block;
        agrees = block != BF_NONE && buddy->blocks[block].address == base + finding->own.start;
    }
    if (!agrees) {
        const bool sound = bf_buddy_is_sound(buddy, error);
        drop_setting(setting, event->line);
        return sound || bf_can_skip(error);
    }
    return true;
}

/* Shows the event's block, with about three times as much around it. */
static void draw(bf_violation *violation, const bf_audit_heap *heap)
{
    const bf_extent own = violation->finding.own;
    if (own.end == 0) {
        return;
    }
    const uint64_t end = heap->legal.end;
    const uint64_t span = bf_min(own.end - own.start, end / 4 + 1) * 4;
    uint64_t cell = heap->scheme.sizes[0];
    while (cell < (span + BF_PICTURE_CELLS - 1) / BF_PICTURE_CELLS) {
        cell *= 2;
    }
    const uint64_t cells = (end + cell - 1) / cell;
    const uint64_t shown = bf_min(cells, BF_PICTURE_CELLS);
    const uint64_t middle = (own.start + (own.end - own.start) / 2) / cell;
    const uint64_t first = bf_min(middle - bf_min(middle, shown / 2), cells - shown);
    violation->picture_start = first * cell;
    violation->cell_words = cell;
    for (uint64_t i = 0; i < shown; i++) {
        const bf_extent at = {(first + i) * cell, (first + i + 1) * cell};
        violation->picture[i] = bf_audit_heap_is_busy(heap, at) ? '#' : '.';
        if (at.start < own.end) {
            violation->marks[i] = at.end > own.start ? '^' : ' ';
        }
    }
}

static void record(bf_audit *audit, const bf_log_event *event, const bf_finding *finding)
{
    if (audit->violation_count < BF_KEPT_VIOLATIONS) {
        bf_violation *violation = &audit->violations[audit->violation_count];
        *violation = (bf_violation){.event = *event, .finding = *finding};
        draw(violation, &audit->heap);
    }
    audit->violation_count++;
    audit->counts[finding->kind]++;
    audit->unmerged += finding->kind == BF_NEEDLESS_FAILURE && finding->unmerged;
}

static bool judge(bf_audit *audit, const bf_log_event *event, bf_error *error)
{
    const bf_audit_heap *heap = &audit->heap;
    bf_finding finding;
    if (!bf_audit_heap_step(&finding, &audit->heap, event, error)) {
        return false;
    }
    if (finding.kind != BF_NO_VIOLATION) {
        record(audit, event, &finding);
    }
    if (finding.failed) {
        audit->failures++;
        audit->free_sum += heap->scheme.memory - heap->block_words;
    } else if (event->action == BF_LOG_ALLOCATE && finding.node != 0) {
        audit->allocations++;
        audit->block_sum += heap->block_words;
        audit->data_sum += heap->data_words;
        audit->peak_words = bf_max(audit->peak_words, heap->block_words);
    }
    for (size_t i = 0; i < BF_AUDIT_SETTINGS; i++) {
        if (audit->settings[i].agrees &&
            !follow(&audit->settings[i], heap->base, event, &finding, error)) {
            return false;
        }
    }
    return true;
}

static uint64_t largest_of(const bf_log_start *start, bf_log_action action)
{
    uint64_t largest = 0;
    for (size_t i = 0; i < start->count; i++) {
        if (start->events[i].action == action) {
            largest = bf_max(largest, bf_min(start->events[i].words, BF_MAX_SIZE));
        }
    }
    return largest;
}

/*
 * With a header, the log may give blocks or pointers. And a family may have been fitted to the
 * requests that were served or, as in a replay, to those that failed too. Of these readings, the
 * first that holds longest is taken.
 */
static bool settle_setup(bf_audit *audit, bf_error *error)
{
    const uint64_t served = largest_of(&audit->start, BF_LOG_ALLOCATE);
    const uint64_t failed = largest_of(&audit->start, BF_LOG_FAIL);
    const unsigned sides = audit->setup.header > 0 ? 2 : 1;
    const unsigned readings = failed > served ? 2 * sides : sides;
    audit->setup.largest = served;
    size_t longest = 0;
    for (unsigned i = 0; readings > 1 && i < readings && longest < audit->start.count; i++) {
        bf_audit_setup reading = audit->setup;
        reading.after_header = i % sides == 1;
        reading.largest = i < sides ? served : failed;
        size_t clean;
        if (!bf_audit_count_clean(&clean, &reading, &audit->start, error)) {
            return false;
        }
        if (clean > longest) {
            longest = clean;
            audit->setup = reading;
        }
    }
    return true;
}

static bool judge_start(bf_audit *audit, bf_error *error)
{
    audit->started = true;
    if (!settle_setup(audit, error) || !bf_audit_heap_init(&audit->heap, &audit->setup, error)) {
        return false;
    }
    for (size_t i = 0; i < BF_AUDIT_SETTINGS; i++) {
        bf_audit_setting *setting = &audit->settings[i];
        setting->free_list = (bf_free_list)(i / 2);
        setting->split = (bf_split_choice)(i % 2);
        setting->agrees = true;
        if (!bf_buddy_init(&setting->buddy, &audit->heap.scheme, setting->free_list, setting->split,
                           error)) {
            return false;
        }
    }
    for (size_t i = 0; i < audit->start.count; i++) {
        if (!judge(audit, &audit->start.events[i], error)) {
            return false;
        }
    }
    return audit->violation_count == 0 ||
           bf_audit_causes_find(&audit->causes, &audit->setup, &audit->start, error);
}

bool bf_audit_hear(void *context, const bf_log_event *event, bf_error *error)
{
    bf_audit *audit = context;
    audit->events += !event->resizes || audit->last_action != BF_LOG_FREE;
    audit->last_action = event->action;
    if (audit->started) {
        return judge(audit, event, error) && bf_audit_causes_step(&audit->causes, event, error);
    }
    bf_log_start *start = &audit->start;
    if (!BF_RESERVE(start->events, start->capacity, start->count + 1)) {
        return BF_NO_MEMORY(error);
    }
    start->events[start->count++] = *event;
    if (start->count < BF_LOG_START || judge_start(audit, error)) {
        return true;
    }
    if (bf_public_status(error) == BFRAG_BAD_INPUT) {
        error->status = BFRAG_FAILED; /* or the reader would take the line as damaged, and go on */
    }
    return false;
}

/* A case that has no bounds leaves the audit's verdict as it is. */
static bool predict(bf_audit *audit, bf_error *error)
{
    bf_case *subject = &audit->subject;
    bf_error *why = &audit->no_prediction;
    audit->predicted =
        bf_case_check_requests(subject, why) && bf_bounds_init(&audit->bounds, subject, why);
    if (audit->predicted) {
        return true;
    }
    *error = *why;
    return bf_can_skip(why);
}

bool bf_audit_finish(bf_audit *audit, const bf_requests *sizes, bf_error *error)
{
    if (!audit->started && !judge_start(audit, error)) {
        return false;
    }
    bf_case *subject = &audit->subject;
    subject->scheme = audit->heap.scheme;
    if (subject->requests == NULL) {
        subject->requests = sizes;
    }
    if (audit->violation_count > 0 || audit->allocations == 0 || subject->requests == NULL) {
        return true;
    }
    return predict(audit, error);
}

double bf_audit_internal(const bf_audit *audit)
{
    if (audit->allocations == 0) {
        return NAN;
    }
    return (double)(audit->block_sum - audit->data_sum) / (double)audit->block_sum;
}

double bf_audit_external(const bf_audit *audit)
{
    if (audit->failures == 0 || audit->heap.unplaced > 0) {
        return NAN;
    }
    return (double)audit->free_sum / (double)audit->failures / (double)audit->heap.scheme.memory;
}
