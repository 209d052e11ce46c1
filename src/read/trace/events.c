/* A table of events, as people log from their own allocators: this feeds its rows to the trace. */
#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"
#include "read/trace/event_log.h"
#include "read/trace/event_names.h"
#include "read/trace/event_pages.h"
#include "read/trace/event_signs.h"

typedef struct {
    bf_event_layout layout;
    /* If the table names no blocks, a block's id is its line, and those of a size are a stack. */
    bf_hash newest; /* size -> id */
    bf_hash below;  /* id -> id, or 0 */
    bf_event_pages pages;
    bf_hash addresses; /* for bf_event_log */
    bf_hash sizes;     /* for bf_signs_check */
    bf_event_names names;
    uint64_t rounded;
    uint64_t unsigned_rows; /* of size 0, in a table that has only signs */
    uint64_t failures;
    uint64_t null_frees;
    uint64_t strays; /* reallocs whose one address is no live block's */
    bool uses_zero;
    char process[24]; /* that of the first row */
    bool has_other_processes;
} state;

static bool recognises(const char *preview, bool *out_of_memory)
{
    bf_event_layout layout;
    const bool found = bf_event_layout_find(&layout, preview);
    *out_of_memory |= bf_sheet_ran_out(&layout.sheet);
    bf_sheet_close(&layout.sheet);
    return found;
}

static bool allocate(bf_reading *reading, uint64_t id, const bf_event_row *event, bool resizes)
{
    state *s = reading->state;
    const bf_block_columns *key = &s->layout.key;
    const char *name = bf_sheet_cell(
        &s->layout.sheet, event->operation == BF_ROW_RESIZE ? key->after : key->allocated);
    bf_trace_name_next(&reading->trace, name);
    return bf_trace_allocate(&reading->trace, id, event->size, resizes, reading->error) &&
           bf_event_pages_allocate(&s->pages, reading, id, event);
}

static bool release(bf_reading *reading, uint64_t id)
{
    state *s = reading->state;
    return bf_trace_free(&reading->trace, id, reading->error) &&
           bf_event_pages_free(&s->pages, reading, id);
}

static bool push(bf_reading *reading, const bf_event_row *event)
{
    const uint64_t id = event->line;
    const uint64_t size = event->size;
    state *s = reading->state;
    bf_hash_entry *top = bf_hash_find(&s->newest, size);
    bf_hash_entry *link = bf_hash_find(&s->below, id);
    if (top == NULL || link == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    if (!allocate(reading, id, event, event->old_size > 0)) {
        return false;
    }
    bf_hash_set(&s->below, link, id, top->value != BF_ABSENT ? top->value : 0);
    bf_hash_set(&s->newest, top, size, id);
    return true;
}

static bool pop(bf_reading *reading, uint64_t size)
{
    state *s = reading->state;
    bf_hash_entry *top = bf_hash_find(&s->newest, size);
    if (top == NULL) {
        return BF_NO_MEMORY(reading->error);
    }
    const uint64_t id = top->value != BF_ABSENT ? top->value : 0;
    if (id != 0 && !bf_reading_take(&top->value, reading, &s->below, id)) {
        return false;
    }
    return release(reading, id);
}

static bool feed_by_size(bf_reading *reading, const bf_event_row *event)
{
    if (event->operation == BF_ROW_FREE) {
        return pop(reading, event->size);
    }
    if (event->old_size > 0 && !pop(reading, event->old_size)) {
        return false;
    }
    return (event->operation == BF_ROW_RESIZE && event->size == 0) || push(reading, event);
}

static bool resize(bf_reading *reading, const bf_event_row *event)
{
    state *s = reading->state;
    bf_trace *trace = &reading->trace;
    const bool one_column = s->layout.key.before == s->layout.key.after;
    const bool live = event->has_old_id && bf_trace_is_live(trace, event->old_id);
    /* An old address of 0 is NULL, unless a block is there. */
    const bool unmatched = !one_column && event->has_old_id && event->old_id != 0;
    if ((live || unmatched) && !release(reading, event->old_id)) {
        return false;
    }
    if (event->size == 0 && (one_column || event->failed || event->id == 0)) {
        return true;
    }
    s->strays += one_column && !live;
    return allocate(reading, event->id, event, live);
}

static bool feed(bf_reading *reading, const bf_event_row *event)
{
    state *s = reading->state;
    if (event->failed && (event->operation != BF_ROW_RESIZE || event->size > 0)) {
        s->failures++;
        return bf_event_pages_allocate(&s->pages, reading, 0, event);
    }
    if (s->layout.key.freed == BF_NO_COLUMN) {
        return feed_by_size(reading, event);
    }
    if (event->operation == BF_ROW_FREE) {
        s->null_frees += !event->has_id;
        return !event->has_id || release(reading, event->id);
    }
    s->uses_zero |= event->has_address && event->address == 0 && event->size > 0;
    if (event->operation == BF_ROW_RESIZE) {
        return resize(reading, event);
    }
    return allocate(reading, event->id, event, false);
}

static bool read_row(bf_reading *reading)
{
    state *s = reading->state;
    const bf_cells *row = &s->layout.sheet.row;
    const char *process = bf_cell_at(row, s->layout.process);
    if (reading->options->pid != NULL && strcmp(process, reading->options->pid) != 0) {
        return true;
    }
    const char *operation = bf_cell_at(row, s->layout.operation);
    if (bf_event_names_pass_over(&s->names, &s->layout, operation)) {
        return true;
    }
    bf_event_row event;
    if (!bf_event_row_read(&event, &s->layout, reading->input->place.line, reading->error)) {
        return false;
    }
    if (s->layout.operation == BF_NO_COLUMN && event.size == 0) {
        s->unsigned_rows++;
        return true;
    }
    if (s->layout.operation == BF_NO_COLUMN && !bf_signs_check(&s->sizes, reading, &event)) {
        return false;
    }
    if (reading->workload->has_mobility &&
        !bf_event_pages_read_use(&s->pages, &event, bf_cell_at(row, s->layout.mobility),
                                 reading->error)) {
        return false;
    }
    bf_event_names_add(&s->names, operation, &event, reading->input->place);
    s->rounded += event.rounded;
    if (*s->process == '\0' && *process != '\0') {
        (void)snprintf(s->process, sizeof s->process, "%s", process);
    }
    s->has_other_processes |= strncmp(process, s->process, sizeof s->process - 1) != 0;
    if (reading->log != NULL && !bf_event_log(&s->addresses, reading, &s->layout, &event)) {
        return false;
    }
    return feed(reading, &event);
}

static void name_column(bf_buffer *text, const bf_event_layout *layout, const char *role,
                        size_t column)
{
    if (column == BF_NO_COLUMN) {
        return;
    }
    char heading[40];
    (void)snprintf(heading, sizeof heading, "%s", bf_cell_at(&layout->sheet.headings, column));
    bf_make_printable(heading);
    bf_printf(text, "%s from column %zu", role, column + 1);
    if (*heading != '\0') {
        bf_printf(text, " (%s)", heading);
    }
}

static void note_columns(const bf_reading *reading, const bf_event_layout *layout)
{
    bf_buffer *notes = &reading->workload->requests->notes;
    const bf_block_columns *key = &layout->key;
    if (layout->operation == BF_NO_COLUMN) {
        bf_puts(notes, "A negative size frees. The operation is taken from the sign");
    }
    name_column(notes, layout, "The operation is taken", layout->operation);
    name_column(notes, layout, ", the block", key->allocated);
    if (key->freed != key->allocated) {
        name_column(notes, layout, ", a freed block", key->freed);
    }
    if (key->before != key->after) {
        name_column(notes, layout, ", realloc's old block", key->before);
        name_column(notes, layout, ", its new block", key->after);
    }
    name_column(notes, layout, ", and the size", layout->size);
    name_column(notes, layout, ", times the number", layout->elements);
    name_column(notes, layout, "; mobility is", layout->mobility);
    bf_puts(notes, ".\n");
}

static void note_guesses(const bf_reading *reading, const state *s)
{
    if (s->layout.key.freed == BF_NO_COLUMN) {
        BF_NOTE(reading, "No column names the blocks, so a free means the newest of its size.");
    }
    if (s->failures > 0 && reading->log == NULL) {
        BF_NOTE(reading, "Failed allocations: %" PRIu64 ". They are left out.", s->failures);
    }
    if (s->rounded > 0) {
        BF_NOTE(reading, "Sizes that are rounded up to a whole byte: %" PRIu64 ".", s->rounded);
    }
    if (s->unsigned_rows > 0) {
        BF_NOTE(reading, "Rows of size 0, which has no sign: %" PRIu64 ". They are left out.",
                s->unsigned_rows);
    }
    if (s->null_frees > 0) {
        BF_NOTE(reading, "Frees that name no block: %" PRIu64 ". They are ignored.", s->null_frees);
    }
    if (s->strays > 0) {
        BF_NOTE(reading,
                "Reallocs that name no live block: %" PRIu64 ". They are taken as new blocks; if "
                "they moved old ones, log those in a column old_address.",
                s->strays);
    }
    if (s->uses_zero && reading->log == NULL) {
        BF_NOTE(reading, "Address 0 is taken as a real one. A failed allocation has NULL or -1.");
    }
    if (s->layout.padded && reading->log != NULL) {
        bf_reading_warn(reading,
                        "The addresses have leading zeros, and are read as decimal. If they "
                        "are not, head their column \"address (hex)\".");
    }
    if (s->has_other_processes) {
        BF_NOTE(reading, "The rows of several processes are taken as one heap; `pid` picks one.");
    }
}

static bool check_units(const bf_event_layout *layout, const bf_reading *reading)
{
    const bf_sheet *sheet = &layout->sheet;
    const char *source = reading->input->place.source;
    const size_t sizes[] = {layout->size, layout->new_size, layout->old_size};
    for (size_t i = 0; i < BF_COUNT(sizes); i++) {
        if (!bf_sheet_check_unit(sheet, sizes[i], source, reading->error)) {
            return false;
        }
    }
    const char *elements = bf_sheet_heading(sheet, layout->elements);
    if (bf_heading_multiple(elements) != 1) {
        return BF_REJECT(reading->error, "%s: \"%.40s\" has a unit; write each count in full",
                         source, elements);
    }
    /* To a trace that is not audited, an address is only a name. */
    if (reading->log != NULL && layout->odd_address != BF_NO_COLUMN) {
        return BF_REJECT(reading->error,
                         "%s: the unit of \"%.40s\" is not known, or not that of the other "
                         "addresses. Give each address in bytes, under the heading \"address\"",
                         source, bf_sheet_heading(sheet, layout->odd_address));
    }
    return true;
}

static bool find_columns(bf_event_layout *layout, const bf_reading *reading)
{
    const char *source = reading->input->place.source;
    const bool found = bf_event_layout_find(layout, bf_input_preview(reading->input));
    if (bf_sheet_ran_out(&layout->sheet)) {
        return BF_NO_MEMORY(reading->error);
    }
    if (!found || layout->size == BF_NO_COLUMN) {
        return BF_REJECT(reading->error,
                         "%s: read as a table of events, its columns are in doubt; give it a "
                         "header that names them, such as op,address,size",
                         source);
    }
    if (reading->options->input_format == NULL && !check_units(layout, reading)) {
        return false;
    }
    return reading->options->pid == NULL || layout->process != BF_NO_COLUMN ||
           BF_REJECT(reading->error, "%s: it has no column pid; leave out `pid`", source);
}

static bool read_all(bf_reading *reading)
{
    state *s = reading->state;
    bf_event_layout *layout = &s->layout;
    const bool found = find_columns(layout, reading);
    reading->workload->has_mobility = found && layout->mobility != BF_NO_COLUMN;
    const bool ok = found && bf_reading_rows(reading, &layout->sheet, read_row) &&
                    bf_event_names_finish(&s->names, layout, reading);
    if (ok) {
        note_columns(reading, layout);
        note_guesses(reading, s);
    }
    bf_sheet_close(&layout->sheet);
    bf_hash_clear(&s->newest);
    bf_hash_clear(&s->below);
    bf_hash_clear(&s->addresses);
    bf_hash_clear(&s->sizes);
    bf_hash_clear(&s->pages.blocks);
    return ok;
}

const bf_source_format bf_events_format = {
    .name = "events",
    .summary = "a table with a row for each allocation and free",
    .takes = BF_TAKES_PID | BF_TAKES_WEIGHTING | BF_TAKES_DECIMAL_MARK,
    .is_trace = true,
    .has_addresses = true,
    .state_size = sizeof(state),
    .finish = read_all,
    .recognises = recognises,
};
