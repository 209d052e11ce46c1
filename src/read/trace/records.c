#include "read/trace/records.h"

#include <stdio.h>

#include "base/number.h"
#include "read/table/headings.h"

const char *bf_record_split(bf_cells *row, const char *text, char delimiter)
{
    const size_t length = strcspn(text, "\n");
    const char *next = text[length] != '\0' ? text + length + 1 : NULL;
    if (delimiter != ' ' || memchr(text, '(', length) == NULL) {
        bf_cells_split(row, text, length, delimiter);
        return next;
    }
    /* A bracket would otherwise join the cell before it, as the unit of a heading does. */
    bf_buffer copy = {0};
    bf_buffer_append(&copy, text, length);
    for (char *at = copy.data; !copy.failed && (at = strstr(at, "(nil)")) != NULL;) {
        at[0] = at[4] = ' ';
    }
    bf_cells_split(row, bf_buffer_text(&copy), copy.length, delimiter);
    row->store.failed |= copy.failed;
    bf_buffer_clear(&copy);
    return next;
}

bool bf_record_is_blank(const bf_cells *row)
{
    for (size_t i = 0; i < row->count; i++) {
        if (row->cells[i][strspn(row->cells[i], "-=+:`")] != '\0') {
            const char *first = row->cells[0];
            /* #7 is an id or a row's number, and #REF! a spreadsheet's error. */
            return first[0] == '#' && !(first[1] >= '0' && first[1] <= '9') &&
                   !bf_record_is_one_of(first, "#div/0! #n/a #ref! #value! #name? #num! #null!");
        }
    }
    return true;
}

const char *bf_record_cell(const bf_cells *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c | 0x20 : c;
}

/* Where the word starts in `words`, or NULL. */
static const char *find_word(const char *word, const char *words)
{
    while (*words != '\0') {
        size_t i = 0;
        while (word[i] != '\0' && word[i] != ' ' && lower_case(word[i]) == words[i]) {
            i++;
        }
        if (word[i] == '\0' && (words[i] == ' ' || words[i] == '\0')) {
            return words;
        }
        while (*words != '\0' && *words != ' ') {
            words++;
        }
        words += *words == ' ';
    }
    return NULL;
}

bool bf_record_is_one_of(const char *word, const char *words)
{
    return find_word(word, words) != NULL;
}

size_t bf_record_column(const bf_cells *headings, const char *names)
{
    size_t column = BF_NO_COLUMN;
    const char *best = NULL;
    for (size_t i = 0; i < headings->count; i++) {
        char name[BF_NAME_BYTES];
        bf_heading_name(name, headings->cells[i]);
        for (char *gap; (gap = strchr(name, '_')) != NULL;) {
            memmove(gap, gap + 1, strlen(gap));
        }
        const char *found = find_word(name, names);
        if (found != NULL && (best == NULL || found < best)) {
            best = found;
            column = i;
        }
    }
    return column;
}

bool bf_record_integer(uint64_t *value, const char *cell)
{
    if (bf_take(&cell, "0x") || bf_take(&cell, "0X")) {
        return bf_take_hex(&cell, value) && *cell == '\0';
    }
    return bf_take_decimal(&cell, value) && *cell == '\0';
}

const char *bf_record_unit(const char *heading)
{
    static const char *const suffixes[] = {"", "K", "M", "G"};
    return suffixes[__builtin_ctzll(bf_heading_unit(heading)) / 10];
}

bool bf_record_size(uint64_t *size, const char *cell, const char *unit, char decimal_mark,
                    const char *what, bf_error *error)
{
    if (*unit == '\0' && bf_record_integer(size, cell) && *size <= BF_MAX_SIZE) {
        return true;
    }
    bf_numeral numeral;
    if (!bf_numeral_read(&numeral, cell) || numeral.percent) {
        return BF_REJECT(error, "%s is \"%.40s\", which is not a number up to 2^62", what, cell);
    }
    if (numeral.doubt != '\0') {
        /* 1,024 is whole only with a thousands mark, but 1,000 and 1,500K are whole either way. */
        const char *tail = strchr(numeral.text, '.') + 1;
        const bool either = *unit != '\0' || tail[3] != '\0' || strcmp(tail, "000") == 0;
        if (decimal_mark == '\0' && either) {
            return BF_REJECT(error,
                             "the mark in \"%.40s\" may be for decimals or thousands; say which "
                             "with `decimal_mark` point or `decimal_mark` comma",
                             cell);
        }
        if (numeral.doubt != decimal_mark) {
            bf_numeral_regroup(&numeral);
        }
    }
    char text[BF_NUMERAL_BYTES + 2];
    (void)snprintf(text, sizeof text, "%s%.1s", numeral.text, unit);
    return bf_parse_size(size, text, 0, BF_MAX_SIZE, what, error);
}

static bool repeats(const bf_cells *row, const bf_cells *headings)
{
    bool same = row->count == headings->count;
    for (size_t i = 0; same && i < row->count; i++) {
        same = strcmp(row->cells[i], headings->cells[i]) == 0;
    }
    return same;
}

bool bf_records_read(bf_reading *reading, uint64_t above, char delimiter, const bf_cells *headings,
                     bool (*read_row)(bf_reading *reading, const bf_cells *row))
{
    bf_input *input = reading->input;
    const bf_job *job = reading->options->job;
    bf_cells row = {0};
    char *line = NULL;
    bool ok = bf_input_line(input, &line, reading->error);
    while (ok && line != NULL) {
        (void)bf_record_split(&row, line, delimiter);
        const bool lost = input->cut && bf_stream_was_cut(input->stream);
        if (row.store.failed) {
            ok = BF_NO_MEMORY(reading->error);
        } else if (input->place.line > above && !lost && !bf_record_is_blank(&row) &&
                   !repeats(&row, headings)) {
            ok = read_row(reading, &row) || bf_reading_forgive(reading, input->place, input->cut);
        }
        if (job != NULL && input->place.line % BF_LINES_A_REPORT == 0) {
            bf_job_report(job, "reading", bf_stream_progress(input->stream));
        }
        ok = ok && bf_input_line(input, &line, reading->error);
    }
    bf_buffer_clear(&row.store);
    return ok;
}
