#include "read/table/cells.h"

#include <string.h>
#include <strings.h>

#include "read/scan.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static bool is_letter(char c)
{
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

/* The bytes in the space at `text`: plain, no-break (in UTF-8 or Latin-1), or thin. */
static size_t space_length(const char *text)
{
    if (*text == ' ' || *text == '\t' || *text == '\xA0' || *text == '\x1A') {
        return 1;
    }
    if (*text == '\xC2' && text[1] == '\xA0') {
        return 2;
    }
    return *text == '\xE2' && text[1] == '\x80' && (text[2] == '\xAF' || text[2] == '\x89') ? 3 : 0;
}

static const char *skip_spaces(const char *text)
{
    for (size_t length; (length = space_length(text)) > 0;) {
        text += length;
    }
    return text;
}

static bool is_unit(const char *text, size_t length)
{
    if (length > 0 && strchr("KMGTPkmgtp", *text) != NULL) {
        text++;
        length--;
        return length == 0 || (length == 1 && (*text | 0x20) == 'b') ||
               (length == 2 && strncasecmp(text, "ib", 2) == 0);
    }
    return (length == 1 && (*text == '%' || (*text | 0x20) == 'b')) ||
           (length == 5 && strncasecmp(text, "bytes", 5) == 0);
}

static bool ends_cell(const char *cursor, const char *cell, const char *out, char delimiter)
{
    if (delimiter != ' ') {
        return *cursor == delimiter;
    }
    if (*cursor != ' ' && *cursor != '\t') {
        return false;
    }
    const char *word = cursor + 1; /* "4 K" and "size (bytes)" are each one cell */
    const bool after_number = out > cell && is_digit(out[-1]);
    const bool is_aside = *word == '(' && strncmp(word, "(nil)", 5) != 0;
    return !is_aside && !(after_number && is_unit(word, strcspn(word, " \t")));
}

/* Unquotes and trims the cell at *cursor in place, and moves past its delimiter. */
static char *take_cell(char **cursor, char delimiter)
{
    char *in = *cursor;
    while (space_length(in) > 0 && (*in != delimiter || delimiter == ' ')) {
        in += space_length(in);
    }
    in += *in == '=' && in[1] == '"'; /* a spreadsheet's way to keep a number as text */
    char *cell = in;
    char *out = in;
    char *kept = in;
    char quote = '\0';
    if (*in == '"' || (*in == '\'' && strchr(in + 1, '\'') != NULL)) {
        quote = *in++;
    }
    while (*in != '\0' && (quote != '\0' || !ends_cell(in, cell, out, delimiter))) {
        if (*in == quote && *++in != quote) {
            quote = '\0';
            continue;
        }
        const size_t spaces = space_length(in);
        for (size_t i = 0; i == 0 || i < spaces; i++) {
            *out++ = *in++;
        }
        kept = spaces == 0 ? out : kept;
    }
    *cursor = *in == '\0' ? NULL : in + 1;
    *kept = '\0';
    return cell;
}

/* The count of rows that a database's shell prints under a table, or the time that it took. */
static bool is_footer(const char *line)
{
    if (bf_take(&line, "Time: ")) { /* psql; a log's rows may start so too, but they go on */
        line += strspn(line, "0123456789.,");
        return bf_take(&line, "ms") && (bf_at_end(line) || bf_take(&line, "("));
    }
    if (bf_take(&line, "Run Time: real ")) { /* sqlite3 */
        return true;
    }
    const bool bracketed = bf_take(&line, "(");
    uint64_t rows;
    if (!bf_take_decimal(&line, &rows) || !(bf_take(&line, "rows") || bf_take(&line, "row"))) {
        return false;
    }
    if (bracketed) { /* psql, sqlcmd */
        return bf_take(&line, ")") || bf_take(&line, "affected)");
    }
    return bf_take(&line, "in set") || bf_take(&line, "selected"); /* mysql, sqlplus */
}

void bf_cells_split(bf_cells *row, const char *line, size_t length, char delimiter)
{
    bf_buffer_rewind(&row->store);
    bf_buffer_append(&row->store, line, length);
    row->count = 0;
    char *cursor = row->store.failed || is_footer(row->store.data) ? NULL : row->store.data;
    for (size_t i = 0; cursor != NULL && i < BF_MAX_CELLS; i++) {
        row->cells[i] = skip_spaces(take_cell(&cursor, delimiter));
        row->count = *row->cells[i] != '\0' ? i + 1 : row->count;
    }
}

bool bf_cells_take(bf_cells *row, const char **cursor, char delimiter)
{
    const char *line = *cursor;
    if (*line == '\0') {
        return false;
    }
    bf_cells_split(row, line, strcspn(line, "\n"), delimiter);
    *cursor = bf_next_line(line);
    return true;
}

static int lower_case(char c)
{
    return c >= 'A' && c <= 'Z' ? c | 0x20 : c;
}

const char *bf_find_word(const char *word, size_t length, const char *words)
{
    if (length == 0 || *word == '\0') {
        return NULL;
    }
    /* Every row of a log comes here many times, so strchr skips to each likely start. */
    const char first = (char)lower_case(*word);
    for (const char *at = strchr(words, first); at != NULL; at = strchr(at + 1, first)) {
        size_t i = 0;
        while (i < length && word[i] != ' ' && lower_case(word[i]) == at[i]) {
            i++;
        }
        if (i == length && (at == words || at[-1] == ' ') && (at[i] == ' ' || at[i] == '\0')) {
            return at;
        }
    }
    return NULL;
}

bool bf_cell_integer(uint64_t *value, const char *cell)
{
    if (bf_take(&cell, "0x") || bf_take(&cell, "0X")) {
        return bf_take_hex(&cell, value) && *cell == '\0';
    }
    return bf_take_decimal(&cell, value) && *cell == '\0';
}

void bf_heading_name(char name[BF_NAME_BYTES], const char *heading)
{
    size_t length = 0;
    bool gap = false;
    for (; *heading != '\0' && *heading != '(' && *heading != '[' && length < BF_NAME_BYTES - 2;
         heading++) {
        const bool kept = is_letter(*heading) || is_digit(*heading);
        if (kept && gap && length > 0) {
            name[length++] = '_';
        }
        if (kept) {
            name[length++] = (char)(*heading | 0x20);
        }
        gap = !kept;
    }
    name[length] = '\0';
}

static size_t digits_at(const char *text)
{
    size_t count = 0;
    while (is_digit(text[count])) {
        count++;
    }
    return count;
}

/* The bytes in the thousands separator at `text`, if three digits follow it. */
static size_t separator_length(const char *text)
{
    size_t length = *text == '\t' ? 0 : space_length(text);
    if (*text == '.' || *text == ',' || *text == '\'' || *text == '_') {
        length = 1;
    } else if (*text == '\xE2' && text[1] == '\x80' && text[2] == '\x99') {
        length = 3;
    }
    return length > 0 && digits_at(text + length) == 3 ? length : 0;
}

static char other_mark(char mark)
{
    return mark == '.' ? ',' : '.';
}

/* Copies the whole part, less its grouping. A lone . or , is left for the caller. */
static const char *copy_whole(bf_numeral *numeral, char **out, const char *text)
{
    const size_t lead = digits_at(text);
    memcpy(*out, text, lead);
    *out += lead;
    const bool may_group = lead >= 1 && lead <= 3 && *text != '0';
    text += lead;
    const char separator = *text;
    if (!may_group || separator_length(text) == 0) {
        return text;
    }
    if (separator == '.' || separator == ',') {
        if (text[4] != '.' && text[4] != ',') {
            numeral->doubt = separator;
            return text;
        }
        numeral->decimal_mark = other_mark(separator);
    }
    for (size_t length; *text == separator && (length = separator_length(text)) > 0;) {
        memcpy(*out, text + length, 3);
        *out += 3;
        text += length + 3;
    }
    return text;
}

static const char *copy_digits(char **out, const char *text, size_t prefix)
{
    const size_t length = prefix + digits_at(text + prefix);
    memcpy(*out, text, length);
    *out += length;
    return text + length;
}

bool bf_numeral_read(bf_numeral *numeral, const char *cell)
{
    numeral->percent = false;
    numeral->decimal_mark = numeral->doubt = '\0';
    char *out = numeral->text;
    if (strlen(cell) >= BF_NUMERAL_BYTES) {
        return false;
    }
    cell += *cell == '\''; /* as spreadsheets mark text */
    if (*cell == '-' || *cell == '+') {
        *out++ = *cell++;
    }
    if (!is_digit(cell[*cell == '.' || *cell == ','])) {
        return false;
    }
    cell = copy_whole(numeral, &out, cell);
    if (*cell == '.' || *cell == ',') {
        if (numeral->decimal_mark == other_mark(*cell)) {
            return false;
        }
        numeral->decimal_mark = (char)(numeral->doubt == '\0' ? *cell : '\0');
        *out++ = '.';
        cell = copy_digits(&out, cell + 1, 0);
    }
    const size_t sign = *cell != '\0' && (cell[1] == '-' || cell[1] == '+');
    if (((*cell | 0x20) == 'e' || *cell == '/' || *cell == '^') && is_digit(cell[1 + sign])) {
        cell = copy_digits(&out, cell, 1 + sign);
        numeral->decimal_mark = (char)(numeral->decimal_mark | numeral->doubt);
        numeral->doubt = '\0';
    }
    cell = skip_spaces(cell);
    numeral->percent = *cell == '%';
    const size_t rest = strlen(cell);
    memcpy(out, cell, rest + 1);
    out[numeral->percent ? 0 : rest] = '\0';
    return rest == 0 || is_unit(cell, rest);
}

void bf_numeral_regroup(bf_numeral *numeral)
{
    char *point = strchr(numeral->text, '.');
    memmove(point, point + 1, strlen(point));
}
