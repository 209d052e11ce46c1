/* bcc's histograms: "unit : count  distribution", then "low -> high : count |**|", inclusive. */
#include "base/words.h"
#include "read/fields.h"
#include "read/formats/format.h"

typedef struct {
    bf_histogram_list list;
    uint64_t unit; /* 0 if the histogram is not of sizes */
} state;

/* A linear histogram has one value a row. */
static bool take_row(uint64_t row[3], const char *line)
{
    if (!bf_take_decimal(&line, &row[0])) {
        return false;
    }
    row[1] = row[0];
    return (!bf_take(&line, "->") || bf_take_decimal(&line, &row[1])) && bf_take(&line, ":") &&
           bf_take_decimal(&line, &row[2]) && (bf_at_end(line) || bf_take(&line, "|"));
}

static bool is_header(const char *line)
{
    line += strcspn(line, ":\n");
    return bf_take(&line, ":") && bf_take(&line, "count") && bf_take(&line, "distribution");
}

static bool claims(const char *line)
{
    uint64_t row[3];
    return is_header(line) || (take_row(row, line) && row[0] < row[1]);
}

static uint64_t unit_of(const char *heading, bf_reading *reading)
{
    static const char *const units[] = {"bytes", "kbytes", "mbytes", "gbytes", "b",   "kb", "mb",
                                        "gb",    "byte",   "kib",    "mib",    "gib", NULL};
    char name[BF_NAME_BYTES];
    const char *bracket = strchr(heading, '(');
    bf_heading_name(name, bracket != NULL ? bracket + 1 : heading);
    for (char *word = name, *rest; word != NULL; word = rest) {
        rest = strchr(word, '_');
        if (rest != NULL) {
            *rest++ = '\0';
        }
        const int index = bf_word_index(word, units);
        if (index >= 0) {
            return UINT64_C(1) << 10 * (index % 4);
        }
        if (strstr(word, "sec") != NULL && strncmp(word, "sector", 6) != 0) {
            return 0;
        }
        if (bf_word_index(word, BF_WORDS("sectors", "pages", "ns", "us", "ms")) >= 0) {
            return 0;
        }
    }
    BF_NOTE(reading,
            "The header names no unit that is known here, so the sizes are taken as they stand.");
    return 1;
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *text = bf_skip_blanks(line);
    uint64_t row[3];
    const bool is_row = take_row(row, line);
    if (is_header(line) || (is_row && s->list.count == 0)) {
        size_t length = is_row ? 0 : strcspn(text, ":");
        while (length > 0 && text[length - 1] == ' ') {
            length--;
        }
        bf_histogram_begin(&s->list, reading, text, length);
        s->unit = s->list.reading ? unit_of(is_row ? "" : text, reading) : s->unit;
    }
    if (!is_row) { /* other text is commentary */
        return s->list.count == 0 || (strstr(line, " -> ") == NULL && strchr(line, '|') == NULL) ||
               bf_reading_damaged(reading, line, "4 -> 7 : 211 |***|");
    }
    if (!s->list.reading || s->unit == 0) {
        return true;
    }
    const bool fits = row[1] < BF_MAX_SIZE / s->unit && row[0] <= row[1];
    return bf_reading_add_count(reading, row[0] * s->unit,
                                fits ? (row[1] + 1) * s->unit - 1 : UINT64_MAX, row[2]);
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    return bf_histogram_finish(&s->list, reading) &&
           (s->unit != 0 || !s->list.found ||
            BF_REJECT(reading->error, "%s: %s is not in bytes; pick another with --histogram",
                      reading->input->place.source, reading->workload->choice));
}

const bf_source_format bf_bcc_format = {.name = "bcc",
                                        .takes = BF_TAKES_HISTOGRAM,
                                        .state_size = sizeof(state),
                                        .claims = claims,
                                        .line = read_line,
                                        .finish = finish};
