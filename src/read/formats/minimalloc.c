/* minimalloc's CSV: a buffer of `size` lives from `lower` until just before `upper`. */
#include <stdlib.h>
#include <strings.h>

#include "base/words.h"
#include "read/fields.h"
#include "read/formats/format.h"

typedef struct {
    uint64_t time;
    uint64_t order; /* frees first, and then by row */
    uint64_t size;
} moment;

typedef struct {
    moment *moments;
    size_t count;
    size_t capacity;
} timeline;

#define ALLOCATES (UINT64_C(1) << 63)

static const char *const headings[] = {"lower", "upper", "size", "id", NULL};

static bool is_heading(const char *name)
{
    return bf_word_index(name, headings) >= 0;
}

static bool claims(const char *line)
{
    const size_t length = strcspn(line, "\n");
    size_t found = 0;
    for (size_t h = 0; h < 3; h++) {
        size_t i = 0;
        while (i < length && strncasecmp(line + i, headings[h], strlen(headings[h])) != 0) {
            i++;
        }
        found += i < length;
    }
    return found == 3 && length < 100 && strcspn(line, "0123456789") >= length;
}

static int compare_moments(const void *a, const void *b)
{
    const int by_time = bf_compare_sizes(a, b);
    return by_time != 0
               ? by_time
               : bf_compare_sizes(&((const moment *)a)->order, &((const moment *)b)->order);
}

static bool read_row(timeline *all, bf_sheet *sheet, const size_t columns[3], bf_error *error)
{
    uint64_t cells[3];
    for (size_t i = 0; i < 3; i++) {
        if (!bf_sheet_size(&cells[i], sheet, columns[i], 1, error)) {
            return false;
        }
    }
    if (cells[1] <= cells[0] || sheet->row.count > sheet->headings.count) {
        return BF_REJECT(error, "upper must be above lower, and each cell needs a heading");
    }
    if (!BF_RESERVE(all->moments, all->capacity, all->count + 2)) {
        return BF_NO_MEMORY(error);
    }
    all->moments[all->count++] = (moment){cells[0], ALLOCATES | sheet->place.line, cells[2]};
    all->moments[all->count++] = (moment){cells[1], sheet->place.line, cells[2]};
    return true;
}

static bool read_rows(timeline *all, bf_sheet *sheet, bf_reading *reading)
{
    size_t columns[3];
    for (size_t i = 0; i < 3; i++) {
        columns[i] = bf_sheet_column(sheet, BF_WORDS(headings[i]));
        if (columns[i] == SIZE_MAX) {
            return BF_REJECT(reading->error,
                             "%s: there is no column \"%s\"; the header is id,lower,upper,size",
                             sheet->place.source, headings[i]);
        }
    }
    sheet->whole = UINT64_MAX;
    while (bf_sheet_next(sheet)) {
        const bool unended = *sheet->cursor == '\0' && sheet->cursor[-1] != '\n';
        reading->input->cut = unended;
        reading->input->place = sheet->place;
        if (!read_row(all, sheet, columns, reading->error) &&
            !bf_reading_forgive(reading, sheet->place, unended)) {
            return false;
        }
    }
    return true;
}

static bool read_all(bf_reading *reading)
{
    bf_sheet sheet;
    timeline all = {0};
    bool ok =
        bf_sheet_open(&sheet, reading->input, is_heading, reading->decimal_mark, reading->error) &&
        read_rows(&all, &sheet, reading);
    bf_sheet_close(&sheet);
    if (all.moments != NULL) {
        qsort(all.moments, all.count, sizeof *all.moments, compare_moments);
    }
    bf_trace *trace = &reading->trace;
    trace->own_clock = true;
    for (size_t i = 0; ok && all.moments != NULL && i < all.count; i++) {
        const moment *m = &all.moments[i];
        const uint64_t line = m->order & ~ALLOCATES;
        trace->now = m->time;
        ok = (line == m->order ? bf_trace_free(trace, line, reading->error)
                               : bf_trace_allocate(trace, line, m->size, reading->error)) ||
             BF_LOCATE(reading->error, ((bf_place){reading->input->place.source, line, 0}));
    }
    free(all.moments);
    return ok;
}

const bf_source_format bf_minimalloc_format = {
    .name = "minimalloc", .is_trace = true, .claims = claims, .finish = read_all};
