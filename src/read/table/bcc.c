/* bcc's histograms: "unit : count  distribution", then "low -> high : count |**|", inclusive. */
#include <stdio.h>

#include "base/words.h"
#include "read/fields.h"
#include "read/format.h"
#include "read/table/cells.h"

/* More than a terminal's line, which is what the tools print for. */
enum { LABEL_BYTES = 128 };

typedef struct {
    bf_histogram_list list;
    uint64_t unit;             /* 0 if the histogram is not of sizes */
    char section[LABEL_BYTES]; /* a line such as "disk = 'sda'" whose histogram is still to come */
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

/* The colon before "count distribution", or NULL. The label may have colons of its own. */
static const char *header_colon(const char *line)
{
    for (line += strcspn(line, ":\n"); *line == ':'; line += 1 + strcspn(line + 1, ":\n")) {
        const char *rest = line + 1;
        if (bf_take(&rest, "count") && bf_take(&rest, "distribution") &&
            strcspn(rest, " \t\n") == 0) {
            return line;
        }
    }
    return NULL;
}

static bool claims(const char *line)
{
    uint64_t row[3];
    return header_colon(line) != NULL || (take_row(row, line) && row[0] < row[1]);
}

static void copy_trimmed(char copy[LABEL_BYTES], const char *text, const char *end)
{
    text = bf_skip_blanks(text);
    while (end > text && (end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    (void)snprintf(copy, LABEL_BYTES, "%.*s", (int)(end - text), text);
}

/* Python may write the value as 'sda' or b'sda'. A number keeps its key, to differ from an index.
 */
static void name_section(char name[LABEL_BYTES], const char *section)
{
    const char *value = bf_skip_blanks(strchr(section, '=') + 1);
    const char *end = value + strlen(value);
    if ((bf_take(&value, "b'") || bf_take(&value, "'")) && end > value && end[-1] == '\'') {
        end--;
    }
    const bool is_number = value + strspn(value, "0123456789") >= end;
    copy_trimmed(name, is_number ? section : value, is_number ? section + strlen(section) : end);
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

/* `histogram` may give the header's label, the section's value or its whole line. */
static void begin(bf_reading *reading, const char *label)
{
    state *s = reading->state;
    const char *wanted = reading->options->histogram;
    char value[LABEL_BYTES];
    const char *name = label;
    if (strchr(s->section, '=') != NULL) {
        name_section(value, s->section);
        name = value;
    }
    if (wanted != NULL && (strcmp(wanted, label) == 0 || strcmp(wanted, s->section) == 0)) {
        name = wanted;
    }
    bf_histogram_begin(&s->list, reading, name, strlen(name));
    s->unit = s->list.reading ? unit_of(label, reading) : s->unit;
    s->section[0] = '\0';
}

static bool is_time(const char *text)
{
    return strchr(text, ':') != NULL && bf_at_end(text + strspn(text, "0123456789:"));
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *colon = header_colon(line);
    uint64_t row[3];
    if (colon != NULL) {
        char label[LABEL_BYTES];
        copy_trimmed(label, line, colon);
        begin(reading, label);
        return true;
    }
    const bool is_row = !is_time(line) && take_row(row, line);
    if (is_row && s->list.count == 0) {
        begin(reading, "");
    }
    if (!is_row && strstr(line, " = ") != NULL) {
        copy_trimmed(s->section, line, line + strlen(line));
        return true;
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
    if (!bf_histogram_finish(&s->list, reading)) {
        return false;
    }
    return s->unit != 0 || !s->list.found ||
           BF_REJECT(reading->error, "%s: %s is not in bytes; pick another with `histogram`",
                     reading->input->place.source, reading->workload->choice);
}

const bf_source_format bf_bcc_format = {
    .name = "bcc",
    .summary = "a histogram printed by a BCC tool",
    .takes = BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .line = read_line,
    .finish = finish,
};
