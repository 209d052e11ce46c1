/*
 * jemalloc's malloc_stats_print, as text. A report has the merged arenas and then each arena, and
 * each of those has tables headed "bins:", "large:" and, in version 4, "huge:".
 */
#include <inttypes.h>

#include "read/fields.h"
#include "read/format.h"
#include "read/plain_text.h"

enum { MAX_COLUMNS = 64 }; /* version 5.3 has 36 */

/* The columns that are used. Those from LIVE on are the choices of `column`. */
enum { SIZE, ALLOCATED, LIVE, REQUESTS, MALLOCS, FIELDS };
static const char *const weight_names[] = {"live", "nrequests", "nmalloc", NULL};

typedef struct {
    size_t count;                   /* of columns; 0 outside a table */
    size_t widths[MAX_COLUMNS + 1]; /* the one after the last is 0 */
    size_t column_of[FIELDS];       /* counting from 1; 0 if absent */
} table;

typedef struct {
    bf_histogram_list list; /* of reports */
    table table;
    int weight;
    bool in_report;
    bool merged;   /* the report has had its merged arenas */
    bool repeated; /* this arena is part of those */
    /* Of the chosen report: */
    bool has_table;
    bool unended;
    uint64_t stated_bytes;
    uint64_t bytes;
} state;

static bool starts(const char *line, const char *words)
{
    return bf_take(&line, words);
}

/* Where the headings start, or NULL. "large:" also starts a line of totals. */
static const char *headings_of(const char *line)
{
    const bool labelled =
        bf_take(&line, "bins:") || bf_take(&line, "large:") || bf_take(&line, "huge:");
    return labelled && (starts(line, "size ") || starts(line, "size\t") || starts(line, "bin "))
               ? line
               : NULL;
}

static bool claims(const char *line)
{
    const char *text = headings_of(line);
    if (text != NULL) {
        return bf_take(&text, "size") && bf_take(&text, "ind") && bf_take(&text, "allocated");
    }
    return bf_take(&line, "___ Begin jemalloc statistics ___") && bf_at_end(line);
}

/* In "bins:", curruns counts runs of many blocks. Elsewhere a run is one block. */
static int field_of(const char *word, size_t length, bool is_bins)
{
    static const struct {
        const char *heading;
        int field;
    } known[] = {{"size", SIZE},          {"allocated", ALLOCATED}, {"curregs", LIVE},
                 {"curlextents", LIVE},   {"curhchunks", LIVE},     {"curruns", LIVE},
                 {"nrequests", REQUESTS}, {"nmalloc", MALLOCS}};
    for (size_t i = 0; i < BF_COUNT(known); i++) {
        if (strlen(known[i].heading) == length && strncmp(word, known[i].heading, length) == 0) {
            return is_bins && starts(word, "curruns") ? -1 : known[i].field;
        }
    }
    return -1;
}

static void read_headings(table *t, const char *line, const char *text)
{
    const char *edge = line;
    *t = (table){0};
    while (!bf_at_end(text) && t->count < MAX_COLUMNS) {
        const char *word = bf_skip_blanks(text);
        text = word + strcspn(word, " \t");
        t->widths[t->count++] = (size_t)(text - edge);
        edge = text;
        const int field = field_of(word, (size_t)(text - word), starts(line, "bins:"));
        if (field >= 0) {
            t->column_of[field] = t->count;
        }
    }
}

static size_t count_words(const char *text)
{
    size_t count = 0;
    for (; !bf_at_end(text); count++) {
        text = bf_skip_blanks(text);
        text += strcspn(text, " \t");
    }
    return count;
}

static bool fills_cells(size_t length, const size_t *widths)
{
    size_t sum = 0;
    for (; *widths != 0 && sum < length; widths++) {
        sum += *widths;
    }
    return sum == length;
}

/*
 * Cells are set flush right with nothing between them, so one that fills its width is fused to
 * the one before. Then a padded cell ends at its width, and a full one at the next blank, unless
 * the digits exactly fill several cells. `widths` starts at this cell.
 */
static bool take_cell(const char **cursor, const size_t *widths, bool fused, uint64_t *value)
{
    const size_t width = widths[0];
    const char *first = bf_skip_blanks(*cursor);
    const size_t padding = (size_t)(first - *cursor);
    size_t length = strspn(first, "0123456789");
    if (fused && padding + length < width) {
        return false;
    }
    if (fused && (padding > 0 || fills_cells(length, widths))) {
        length = width - bf_min(padding, width);
    }
    char digits[21] = ""; /* 2^64 has 20 */
    if (length >= sizeof digits) {
        return false;
    }
    memcpy(digits, first, length);
    const char *text = digits;
    *cursor = first + length;
    return bf_take_decimal(&text, value) && (fused || strcspn(*cursor, " \t") == 0);
}

static bool take_row(uint64_t row[FIELDS], const table *t, const char *line)
{
    const bool fused = count_words(line) != t->count;
    size_t last = 0;
    for (int field = 0; field < FIELDS; field++) {
        last = bf_max(last, t->column_of[field]);
    }
    for (size_t column = 1; column <= last; column++) {
        uint64_t value;
        if (!take_cell(&line, &t->widths[column - 1], fused, &value)) {
            return false;
        }
        for (int field = 0; field < FIELDS; field++) {
            row[field] = t->column_of[field] == column ? value : row[field];
        }
    }
    if (row[SIZE] == 0) {
        return false;
    }
    if (t->column_of[LIVE] == 0) {
        row[LIVE] = row[ALLOCATED] / row[SIZE];
    }
    uint64_t bytes;
    return !__builtin_mul_overflow(row[LIVE], row[SIZE], &bytes) &&
           (t->column_of[ALLOCATED] == 0 || bytes == row[ALLOCATED]);
}

static bool read_row(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    uint64_t row[FIELDS] = {0};
    if (bf_at_end(line) || starts(line, "---") || starts(line, "[")) {
        return true; /* classes that were never used */
    }
    if (!take_row(row, &s->table, line)) {
        return bf_reading_damaged(reading, line, "48 3 4800 150 50 100 2");
    }
    s->bytes += row[LIVE] * row[SIZE];
    return bf_reading_add_count(reading, row[SIZE], row[SIZE], row[LIVE + s->weight]);
}

static void begin_report(bf_reading *reading)
{
    state *s = reading->state;
    bf_histogram_begin(&s->list, reading, "", 0);
    s->in_report = true;
    s->merged = s->repeated = false;
    s->table.count = 0;
}

static bool begin_table(bf_reading *reading, const char *line, const char *headings)
{
    state *s = reading->state;
    if (!s->in_report) {
        begin_report(reading);
    }
    if (!s->list.reading || s->repeated) {
        return true;
    }
    read_headings(&s->table, line, headings);
    s->has_table = true;
    const size_t *column_of = s->table.column_of;
    return column_of[LIVE + s->weight] != 0 || (s->weight == 0 && column_of[ALLOCATED] != 0) ||
           BF_REJECT(reading->error, "%s:%" PRIu64 ": the table has no column for %s; see `column`",
                     reading->input->place.source, (uint64_t)reading->input->place.line,
                     weight_names[s->weight]);
}

/* Follows the lines between the tables. False for a line that is none of those. */
static bool follow_outline(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    if (starts(line, "___ Begin jemalloc")) {
        begin_report(reading);
        s->unended |= s->list.reading;
    } else if (starts(line, "--- End jemalloc")) {
        s->unended &= !s->list.reading;
        s->in_report = s->merged = s->repeated = false;
    } else if (starts(line, "Merged arenas")) {
        if (!s->in_report || s->merged) {
            begin_report(reading);
        }
        s->merged = true;
    } else if (starts(line, "arenas[") || starts(line, "Destroyed arenas")) {
        s->repeated = s->merged;
    } else if (s->in_report && s->list.reading && bf_take(&line, "Allocated:")) {
        (void)bf_take_decimal(&line, &s->stated_bytes);
    } else {
        const char first = *bf_skip_blanks(line);
        return (first > '9' && strchr(line, ':') != NULL) || starts(line, "size ind");
    }
    return true;
}

/* A missing column is no damaged line, so this reads the lines itself. */
static bool read_lines(bf_reading *reading)
{
    state *s = reading->state;
    bf_input *input = reading->input;
    for (char *raw; bf_reading_line(reading, &raw);) {
        if (raw == NULL) {
            return true;
        }
        char plain[BF_PLAIN_BYTES];
        const char *line = bf_plain_line(plain, raw);
        const char *headings = headings_of(line);
        if (headings != NULL) {
            if (!begin_table(reading, line, headings)) {
                return false;
            }
        } else if (follow_outline(reading, line)) {
            s->table.count = 0;
        } else if (s->table.count > 0 && !read_row(reading, line) &&
                   !bf_reading_forgive(reading, input->place, input->cut)) {
            return false;
        }
    }
    return false;
}

static void add_notes(bf_reading *reading)
{
    static const char *const weights[] = {
        "its live blocks, with those in thread caches; `column` nrequests counts calls instead",
        "nrequests", "nmalloc"};
    const state *s = reading->state;
    BF_NOTE(reading,
            "Sizes are already rounded to jemalloc's classes, so the waste inside them is not "
            "seen. Each class is weighted by %s.",
            weights[s->weight]);
    if (s->unended) {
        BF_NOTE(reading, "The statistics have no last line, so they may be cut off.");
    }
    if (s->stated_bytes != 0 && s->stated_bytes != s->bytes) {
        BF_NOTE(reading,
                "jemalloc counts %" PRIu64 " bytes as allocated and the tables hold %" PRIu64
                ", so classes may be missing.",
                s->stated_bytes, s->bytes);
    }
}

static bool read_all(bf_reading *reading)
{
    state *s = reading->state;
    const char *source = reading->input->place.source;
    if (!bf_read_flag_word(&s->weight, "`column`", reading->options->column, weight_names,
                           reading->error) ||
        !read_lines(reading) || !bf_histogram_finish(&s->list, reading)) {
        return false;
    }
    if (!s->has_table) {
        return BF_REJECT(reading->error,
                         "%s: it has no table of jemalloc's size classes; capture "
                         "MALLOC_CONF=stats_print:true with no stats_print_opts",
                         source);
    }
    if (s->weight == 0 && s->bytes == 0) {
        return BF_REJECT(reading->error,
                         "%s: jemalloc had no live block; pass `column` nrequests to count calls",
                         source);
    }
    add_notes(reading);
    return true;
}

const bf_source_format bf_jemalloc_format = {
    .name = "jemalloc",
    .summary = "jemalloc's statistics, as text",
    .takes = BF_TAKES_COLUMN | BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .finish = read_all,
};
