/*
 * minimalloc's CSV: a buffer of `size` lives from `lower` until just before `upper`, but for its
 * `gaps`. The headings and their meanings are those of src/converter.cc in google/minimalloc.
 */
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "base/integer.h"
#include "read/format.h"
#include "read/table/headings.h"
#include "read/table/sheet.h"

typedef struct {
    uint64_t time;
    uint64_t order; /* frees first, and then by block */
    uint64_t size;
    uint64_t line;
    size_t name; /* where it starts in `names` */
} moment;

typedef struct {
    uint64_t lower;
    uint64_t upper;
    uint64_t size;
} span;

typedef struct {
    bf_sheet sheet;
    size_t id, lower, upper, size, gaps, alignment; /* columns */
    bool inclusive; /* `end` is the last moment, and not the one after */
    uint64_t unit;
    moment *moments;
    size_t count;
    size_t capacity;
    bf_buffer names; /* the ids, each ended by a NUL, if anyone listens */
    size_t name;     /* that of the current row */
    span *row_gaps;
    size_t gap_count;
    size_t gap_capacity;
    span sums; /* of each column so far */
    uint64_t rows;
    uint64_t gapped;
    uint64_t aligned;
} state;

#define ALLOCATES (UINT64_C(1) << 63)

static bool is_header(void *context)
{
    state *s = context;
    bf_sheet *sheet = &s->sheet;
    /* Seven headings are known, so more words than that, or no numbers below, are a sentence. */
    const char *below = sheet->data + strspn(sheet->data, "-=+ \t\n"); /* past any ruled line */
    const bool above_numbers = strcspn(below, "0123456789") < strcspn(below, "\n");
    if (sheet->delimiter == ' ' && (sheet->headings.count > 7 || !above_numbers)) {
        return false;
    }
    s->lower = bf_sheet_column(sheet, "lower begin start");
    s->upper = bf_sheet_column(sheet, "upper end");
    const size_t named = bf_sheet_column(sheet, "size");
    s->size = bf_sheet_choose_sizes(sheet, named);
    if (s->lower == BF_NO_COLUMN || s->upper == BF_NO_COLUMN || s->size == BF_NO_COLUMN) {
        return false;
    }
    s->id = bf_sheet_column(sheet, "id buffer bufferid");
    s->gaps = bf_sheet_column(sheet, "gaps");
    s->alignment = bf_sheet_column(sheet, "alignment");
    s->inclusive = s->upper == bf_sheet_column(sheet, "end");
    s->unit = bf_heading_unit(sheet->headings.cells[s->size]);
    sheet->key = s->lower;
    sheet->labelled = true;
    /* The edges may instead be those of a bin, beside its bytes, or of a range of addresses. */
    const bool has_id = s->id != BF_NO_COLUMN;
    const bool has_counts = bf_sheet_column(sheet, "count weight frequency") != BF_NO_COLUMN;
    if (named != BF_NO_COLUMN) {
        return has_id || (!s->inclusive && !has_counts);
    }
    const bool says_size = strncasecmp(bf_sheet_heading(sheet, s->size), "size", 4) == 0;
    return !has_counts && (has_id || (!s->inclusive && says_size));
}

static bool recognises(const char *preview, bool *out_of_memory)
{
    state s = {0};
    const bool found = bf_sheet_find_header(&s.sheet, preview, is_header, &s);
    *out_of_memory |= bf_sheet_ran_out(&s.sheet);
    bf_sheet_close(&s.sheet);
    return found;
}

static int compare_moments(const void *a, const void *b)
{
    const int by_time = bf_compare_sizes(a, b);
    return by_time != 0
               ? by_time
               : bf_compare_sizes(&((const moment *)a)->order, &((const moment *)b)->order);
}

/* "2-8", or "2-8@16:48" if the buffer keeps that window of its space meanwhile. */
static bool take_gap(span *gap, const char **cursor, uint64_t size)
{
    uint64_t from = 0;
    uint64_t to = 0;
    if (!bf_take_decimal(cursor, &gap->lower) || !bf_take(cursor, "-") ||
        !bf_take_decimal(cursor, &gap->upper) || gap->upper > BF_MAX_SIZE) {
        return false;
    }
    if (bf_take(cursor, "@") &&
        !(bf_take_decimal(cursor, &from) && bf_take(cursor, ":") && bf_take_decimal(cursor, &to))) {
        return false;
    }
    gap->size = to - from;
    return from <= to && to <= size;
}

static bool read_gaps(state *s, const char *cell, span life, bf_error *error)
{
    s->gap_count = 0;
    for (const char *cursor = cell; !bf_at_end(cursor); s->gap_count++) {
        if (!BF_RESERVE(s->row_gaps, s->gap_capacity, s->gap_count + 1)) {
            return BF_NO_MEMORY(error);
        }
        if (!take_gap(&s->row_gaps[s->gap_count], &cursor, life.size)) {
            return BF_REJECT(error, "\"%.40s\" is not a list of gaps, such as 2-4 6-8@0:16", cell);
        }
        s->row_gaps[s->gap_count].upper += s->inclusive;
    }
    if (s->gap_count > 1) {
        qsort(s->row_gaps, s->gap_count, sizeof *s->row_gaps, bf_compare_sizes);
    }
    for (size_t i = 0; i < s->gap_count; i++) {
        const span gap = s->row_gaps[i];
        if (gap.lower < life.lower || gap.upper < gap.lower || gap.upper > life.upper) {
            return BF_REJECT(
                error, "the gaps \"%.40s\" must be apart, and within the buffer's life", cell);
        }
        life.lower = gap.upper;
    }
    return true;
}

/* There is room for it. */
static void add_block(state *s, span block, uint64_t line)
{
    if (block.lower < block.upper) {
        const uint64_t id = s->count;
        s->moments[s->count++] = (moment){block.lower, ALLOCATES | id, block.size, line, s->name};
        s->moments[s->count++] = (moment){block.upper, id, block.size, line, s->name};
    }
}

static bool read_row(bf_reading *reading)
{
    state *s = reading->state;
    bf_sheet *sheet = &s->sheet;
    const bf_cells *row = &sheet->row;
    span life = {0};
    uint64_t alignment = 1;
    if (!bf_sheet_size(&life.lower, sheet, s->lower, 1, "the start", reading->error) ||
        !bf_sheet_size(&life.upper, sheet, s->upper, 1, "the end", reading->error) ||
        !bf_sheet_size(&life.size, sheet, s->size, s->unit, "the size", reading->error) ||
        (*bf_cell_at(row, s->alignment) != '\0' &&
         !bf_sheet_size(&alignment, sheet, s->alignment, 1, "the alignment", reading->error))) {
        return false;
    }
    if (s->rows > 1 && memcmp(&life, &s->sums, sizeof life) == 0 &&
        bf_is_one_of(row->cells[0], "total")) {
        BF_NOTE(reading, "Line %" PRIu64 " holds the sum of every column, and is left out.",
                reading->input->place.line);
        return true;
    }
    s->rows++;
    s->sums =
        (span){s->sums.lower + life.lower, s->sums.upper + life.upper, s->sums.size + life.size};
    life.upper += s->inclusive;
    if (life.upper <= life.lower || row->count > s->sheet.headings.count) {
        return BF_REJECT(reading->error,
                         "upper must be above lower, and each cell needs a heading");
    }
    if (!read_gaps(s, bf_cell_at(row, s->gaps), life, reading->error)) {
        return false;
    }
    if (reading->trace.listener != NULL) {
        const char *name = bf_cell_at(row, s->id);
        s->name = s->names.length;
        bf_buffer_append(&s->names, name, strlen(name) + 1);
    }
    if (s->names.failed || !BF_RESERVE(s->moments, s->capacity, s->count + 4 * s->gap_count + 2)) {
        return BF_NO_MEMORY(reading->error);
    }
    const uint64_t line = reading->input->place.line;
    for (size_t i = 0; i < s->gap_count; i++) {
        const span gap = s->row_gaps[i];
        if (gap.lower == gap.upper || gap.size == life.size) {
            continue;
        }
        add_block(s, (span){life.lower, gap.lower, life.size}, line);
        if (gap.size > 0) {
            add_block(s, gap, line);
        }
        life.lower = gap.upper;
    }
    add_block(s, life, line);
    s->gapped += s->gap_count > 0;
    s->aligned += alignment > 1;
    return true;
}

static bool play(bf_reading *reading, state *s)
{
    if (s->moments == NULL) {
        return true;
    }
    qsort(s->moments, s->count, sizeof *s->moments, compare_moments);
    bf_trace *trace = &reading->trace;
    trace->own_clock = true;
    for (size_t i = 0; i < s->count; i++) {
        const moment *m = &s->moments[i];
        const uint64_t id = m->order & ~ALLOCATES;
        trace->now = m->time;
        bf_trace_name_next(trace, bf_buffer_text(&s->names) + m->name);
        const bool ok = id == m->order
                            ? bf_trace_free(trace, id, reading->error)
                            : bf_trace_allocate(trace, id, m->size, false, reading->error);
        if (!ok) {
            return BF_LOCATE(reading->error,
                             ((bf_place){reading->input->place.source, m->line, 0}));
        }
    }
    return true;
}

static void note_meanings(const bf_reading *reading, const state *s)
{
    if (s->inclusive) {
        BF_NOTE(reading, "As in minimalloc, a buffer is still live at its \"end\".");
    }
    if (s->gapped > 0) {
        BF_NOTE(reading,
                "Buffers with gaps: %" PRIu64 ". Each is freed for a gap, but for any window that "
                "it keeps, and allocated again after it.",
                s->gapped);
    }
    if (s->aligned > 0) {
        BF_NOTE(reading,
                "Buffers that ask for an alignment: %" PRIu64 ". It is ignored: no size is padded, "
                "and a replay places blocks by its allocator's own rules.",
                s->aligned);
    }
    if (bf_sheet_column(&s->sheet, "offset") != BF_NO_COLUMN) {
        BF_NOTE(reading, "The offsets are ignored: a replay places the blocks itself.");
    }
}

static bool find_columns(state *s, const bf_reading *reading)
{
    const char *source = reading->input->place.source;
    const bool found =
        bf_sheet_find_header(&s->sheet, bf_input_preview(reading->input), is_header, s);
    if (bf_sheet_ran_out(&s->sheet)) {
        return BF_NO_MEMORY(reading->error);
    }
    if (!found) {
        return BF_REJECT(reading->error,
                         "%s: a column is missing; the header is id,lower,upper,size", source);
    }
    const size_t columns[] = {s->lower, s->upper, s->alignment, s->size};
    for (size_t i = 0; i < BF_COUNT(columns); i++) {
        bf_sheet_use(&s->sheet, columns[i], bf_sheet_heading(&s->sheet, columns[i]),
                     columns[i] != s->size || s->unit == 1);
    }
    return reading->options->input_format != NULL ||
           bf_sheet_check_unit(&s->sheet, s->size, source, reading->error);
}

static bool read_all(bf_reading *reading)
{
    state *s = reading->state;
    const bool ok = find_columns(s, reading) && bf_reading_rows(reading, &s->sheet, read_row) &&
                    play(reading, s);
    note_meanings(reading, s);
    bf_sheet_close(&s->sheet);
    free(s->moments);
    free(s->row_gaps);
    bf_buffer_clear(&s->names);
    return ok;
}

const bf_source_format bf_minimalloc_format = {
    .name = "minimalloc",
    .summary = "buffers with a start, an end and a size",
    .takes = BF_TAKES_WEIGHTING | BF_TAKES_DECIMAL_MARK,
    .is_trace = true,
    .state_size = sizeof(state),
    .finish = read_all,
    .recognises = recognises,
};
