#include "read/formats/columns.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "base/words.h"
#include "read/fields.h"

enum { SAMPLE_ROWS = 200, ROWS_TO_DOUBT_ORDER = 6 };

#define ABSENT SIZE_MAX

static const char *const size_words[] = {"size", "sizes", "length", "len", "sz", NULL};
static const char *const unit_words[] = {"bytes", "byte", "words", "request", NULL};
static const char *const count_words[] = {
    "count",     "counts",      "cnt",         "n",          "num",         "number",
    "weight",    "weights",     "freq",        "calls",      "allocs",      "share",
    "frequency", "allocations", "percent",     "percentage", "probability", "hits",
    "rate",      "live",        "occurrences", "requests",   NULL};
static const char *const low_words[] = {"min", "lo", "low", "lower", "from", NULL};
static const char *const high_words[] = {"max", "hi", "high", "upper", "to", NULL};

/* Whether one of the words in a heading's name is in the list. */
static bool has_word(const char *name, const char *const *words)
{
    for (; *name != '\0'; name += *name == '_') {
        const size_t length = strcspn(name, "_");
        for (const char *const *word = words; *word != NULL; word++) {
            if (strlen(*word) == length && strncmp(*word, name, length) == 0) {
                return true;
            }
        }
        name += length;
    }
    return false;
}

bool bf_is_histogram_heading(const char *name)
{
    return bf_word_index(name, size_words) >= 0 || bf_word_index(name, count_words) >= 0 ||
           bf_word_index(name, unit_words) >= 0 || strncmp(name, "size_", 5) == 0 ||
           bf_word_index(
               name, BF_WORDS("request_size", "block_size", "alloc_size", "allocation_size")) >= 0;
}

/* What the first rows are like. */
typedef struct {
    bool numeric[BF_MOST_CELLS];
    size_t rows;
    bool padded;     /* as uniq -c pads its counts */
    bool rising[2];  /* each of the first two numeric columns */
    bool falling;    /* the first */
    bool fractional; /* some weight */
    bool chained;    /* each row's first two numbers are a range that follows the last one */
    bool touching;   /* and starts just where that ended */
} sample;

/* GNU uniq pads a count to seven places and BSD uniq to four; one space follows. */
static bool is_padded(const char *line, size_t *width)
{
    const size_t blanks = strspn(line, " ");
    const size_t end = blanks + strspn(line + blanks, "0123456789");
    *width = *width == 0 && blanks > 0 ? end : *width;
    return line[end] == ' ' && line[end + 1] != ' ' &&
           (blanks == 0 ? end >= 4 : end == *width && (end == 7 || end == 4));
}

/* As if the count came first. A sample goes on for as long as this holds. */
static bool is_sorted_by_second(const sample *s)
{
    return s->rows >= ROWS_TO_DOUBT_ORDER && s->rising[1] && !s->rising[0] && !s->falling &&
           !s->padded;
}

static void take_sample(sample *s, bf_sheet *sheet, size_t low, size_t high)
{
    *s = (sample){.padded = sheet->delimiter == ' ',
                  .rising = {true, true},
                  .falling = true,
                  .chained = true,
                  .touching = true};
    double last[2] = {0, 0};
    size_t width = 0;
    bf_sheet_rewind(sheet);
    for (const char *line = sheet->cursor;
         (s->rows < SAMPLE_ROWS || is_sorted_by_second(s)) && bf_sheet_next(sheet);
         line = sheet->cursor) {
        double pair[2] = {0, 0};
        for (size_t c = 0; c < sheet->row.count; c++) {
            bf_numeral numeral;
            if (bf_numeral_read(&numeral, sheet->row.cells[c])) {
                s->numeric[c] = true;
                s->fractional |= numeral.decimal_mark != '\0';
                pair[0] = c == low ? strtod(numeral.text, NULL) : pair[0];
                pair[1] = c == high ? strtod(numeral.text, NULL) : pair[1];
            }
        }
        s->padded &= is_padded(line + strspn(line, "\n"), &width);
        const bool first = s->rows++ == 0;
        s->rising[0] &= first || pair[0] >= last[0];
        s->falling &= first || pair[0] <= last[0];
        s->rising[1] &= first || pair[1] > last[1];
        s->chained &= pair[1] >= pair[0] && (first || pair[0] == last[1] || pair[0] == last[1] + 1);
        s->touching &= first || pair[0] == last[1];
        last[0] = pair[0];
        last[1] = pair[1];
    }
    s->padded &= width > 0;
    bf_sheet_rewind(sheet);
}

static size_t next_numeric(const sample *s, const bf_column_plan *plan, size_t from)
{
    while (from < BF_MOST_CELLS &&
           (!s->numeric[from] || from == plan->size || from == plan->high)) {
        from++;
    }
    return from < BF_MOST_CELLS ? from : ABSENT;
}

/* Prefers a heading that is just the word, and never takes a total or a column already in use. */
static size_t find_heading(const bf_sheet *sheet, const char *const *words,
                           const bf_column_plan *plan)
{
    size_t found = ABSENT;
    for (size_t c = 0; c < sheet->headings.count; c++) {
        char name[BF_NAME_BYTES];
        bf_heading_name(name, sheet->headings.cells[c]);
        const bool derived =
            has_word(name, BF_WORDS("total", "cumulative", "cum", "sum", "id", "index"));
        if (c == plan->size || c == plan->high || derived) {
            continue;
        }
        if (bf_word_index(name, words) >= 0) {
            return c;
        }
        found = found == ABSENT && has_word(name, words) ? c : found;
    }
    return found;
}

static uint64_t unit_in(const char *heading)
{
    static const char *const units[][4] = {
        {"kb", "kib", "kbytes"}, {"mb", "mib", "mbytes"}, {"gb", "gib", "gbytes"}};
    char name[BF_NAME_BYTES];
    const char *bracket = strpbrk(heading, "([");
    bf_heading_name(name, bracket != NULL ? bracket + 1 : heading);
    for (size_t i = 0; i < BF_COUNT(units); i++) {
        if (has_word(name, units[i])) {
            return UINT64_C(1024) << 10 * i;
        }
    }
    return 1;
}

static void plan_by_headings(bf_column_plan *plan, const bf_sheet *sheet)
{
    const size_t low = find_heading(sheet, low_words, plan);
    const size_t high = find_heading(sheet, high_words, plan);
    if (low != ABSENT && high != ABSENT && low != high) {
        plan->size = low;
        plan->high = high;
    } else {
        plan->size = find_heading(sheet, size_words, plan);
        plan->size = plan->size != ABSENT ? plan->size : find_heading(sheet, unit_words, plan);
    }
    plan->weight = find_heading(sheet, count_words, plan);
    plan->unit = plan->size != ABSENT ? unit_in(sheet->headings.cells[plan->size]) : 1;
}

/* With no heading to go by: a list, uniq's output, fleetbench's, bins, or else size and count. */
static bool plan_by_shape(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading,
                          const sample *numeric)
{
    const char **format = &reading->workload->format;
    const bool told = reading->options->input_format != NULL;
    const size_t first = next_numeric(numeric, plan, 0);
    const size_t second = first == ABSENT ? ABSENT : next_numeric(numeric, plan, first + 1);
    const size_t third = second == ABSENT ? ABSENT : next_numeric(numeric, plan, second + 1);
    sample s;
    take_sample(&s, sheet, first, second);
    if (!told && second == ABSENT) {
        *format = "list";
    } else if (!told && third == ABSENT && s.padded) {
        *format = "uniq";
    } else if (!told && sheet->width == 3 && third != ABSENT && s.fractional &&
               sheet->headings.count == 0) {
        *format = "fleetbench";
    } else if (!told && third == ABSENT && is_sorted_by_second(&s)) {
        return BF_REJECT(reading->error,
                         "%s: there is no header, and the second column is the sorted one; pass "
                         "--input-format csv if the size comes first, or uniq if the count does",
                         sheet->place.source);
    }
    const bool count_first = strcmp(*format, "uniq") == 0;
    const bool binned = strcmp(*format, "csv") == 0 && third != ABSENT && s.chained && s.rows > 1;
    plan->size = count_first ? second : first;
    plan->high = binned ? second : ABSENT;
    plan->weight = count_first ? first : binned ? third : second;
    if (strcmp(*format, "list") == 0) {
        plan->weight = ABSENT;
    } else if (strcmp(*format, "csv") == 0 && !told) {
        BF_NOTE(reading,
                "No heading names the sizes, so the columns are taken as %s and then weight.",
                binned ? "a bin's two ends" : "size");
    }
    return true;
}

static bool choose_weight(bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading,
                          const sample *s)
{
    const bool fleetbench = strcmp(reading->workload->format, "fleetbench") == 0;
    const char *wanted = reading->options->column;
    if (fleetbench && wanted == NULL) {
        wanted = reading->workload->weighting == BF_BY_COUNT ? "rate" : "live";
    }
    if (wanted == NULL) {
        return true;
    }
    char name[BF_NAME_BYTES];
    bf_heading_name(name, wanted);
    const char *cursor = wanted;
    uint64_t number;
    plan->weight = bf_sheet_column(sheet, BF_WORDS(name));
    if (fleetbench && bf_word_index(name, BF_WORDS("rate", "live")) >= 0) {
        plan->weight = *name == 'r' ? 1 : 2;
    } else if (bf_take_decimal(&cursor, &number) && bf_at_end(cursor)) {
        plan->weight = number - 1;
    }
    return (plan->weight < BF_MOST_CELLS && next_numeric(s, plan, plan->weight) == plan->weight) ||
           BF_REJECT(reading->error,
                     "%s: there is no weight column \"%.40s\"; give --column %s, or a number with "
                     "the first "
                     "column as 1",
                     sheet->place.source, wanted, fleetbench ? "rate or live" : "a heading");
}

static void name_choice(const bf_column_plan *plan, const bf_sheet *sheet, bf_reading *reading,
                        const sample *s)
{
    bf_workload *workload = reading->workload;
    const size_t first = next_numeric(s, plan, 0);
    if (plan->weight == ABSENT || first == ABSENT || next_numeric(s, plan, first + 1) == ABSENT) {
        return;
    }
    const char *name =
        plan->weight < sheet->headings.count ? sheet->headings.cells[plan->weight] : "";
    if (strcmp(workload->format, "fleetbench") == 0) {
        name = plan->weight == 1 ? "rate" : "live";
    }
    (void)snprintf(workload->choice, sizeof workload->choice, "column %zu%s%.40s", plan->weight + 1,
                   *name != '\0' ? ", " : "", name);
    bf_make_printable(workload->choice);
    if (reading->options->column == NULL) {
        BF_NOTE(reading,
                "Several columns could be the weights. This is %s; --column picks another.",
                workload->choice);
    }
}

bool bf_plan_columns(bf_column_plan *plan, bf_sheet *sheet, bf_reading *reading)
{
    *plan = (bf_column_plan){ABSENT, ABSENT, ABSENT, 1, false};
    if (strcmp(reading->workload->format, "csv") == 0) {
        plan_by_headings(plan, sheet);
    }
    sample s;
    take_sample(&s, sheet, plan->size, plan->high);
    if (plan->size == ABSENT && plan->weight != ABSENT) {
        plan->size = plan->weight; /* so that the search passes over it */
        plan->size = next_numeric(&s, plan, 0);
        plan->weight = plan->size == ABSENT ? ABSENT : plan->weight;
    }
    if (plan->size == ABSENT && !plan_by_shape(plan, sheet, reading, &s)) {
        return false;
    }
    if (plan->size == ABSENT) {
        return BF_REJECT(reading->error, "%s: no column holds sizes; write rows of size,count",
                         sheet->place.source);
    }
    if (plan->weight == ABSENT && strcmp(reading->workload->format, "list") != 0 &&
        next_numeric(&s, plan, 0) != ABSENT && reading->options->column == NULL) {
        if (sheet->width > 2 || plan->size > 0) {
            return BF_REJECT(
                reading->error,
                "%s: no heading names the weights; pick them with --column, or pass --column none "
                "if each row is one request",
                sheet->place.source);
        }
        plan->weight = 1;
        BF_NOTE(
            reading,
            "The second column is taken as the weights; --column none makes each row one request.");
    }
    take_sample(&s, sheet, plan->size, plan->high);
    plan->half_open = plan->high != ABSENT && s.touching && s.rows > 1;
    if (plan->half_open) {
        BF_NOTE(
            reading,
            "Each bin starts where the last one ends, so a bin is taken to exclude its upper end.");
    }
    const char *column = reading->options->column;
    if (column != NULL && strcmp(column, "none") == 0) {
        plan->weight = ABSENT;
    } else if (!choose_weight(plan, sheet, reading, &s)) {
        return false;
    }
    name_choice(plan, sheet, reading, &s);
    return true;
}
