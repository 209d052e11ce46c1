/* glibc's mtrace: "[@ caller] + address size", "- address", and "<" then ">" for a realloc. */
#include "read/format.h"

typedef struct {
    char operation;
    uint64_t address;
    uint64_t size;
} record;

/* The caller is a path, which may hold spaces, and ends with "[address]". */
static const char *skip_caller(const char *line)
{
    for (const char *end = line + strcspn(line, "]\n"); *end == ']'; end += strcspn(end, "]\n")) {
        end++;
        if (end[0] == ' ' && end[1] != '\0' && end[2] == ' ') {
            return end;
        }
    }
    return line + 2 + strcspn(line + 2, " \n");
}

static bool parse(record *r, const char *line)
{
    const char *cursor = bf_skip_blanks(line);
    cursor = bf_skip_blanks(cursor[0] == '@' && cursor[1] == ' ' ? skip_caller(cursor) : cursor);
    r->operation = *cursor;
    const bool sized = *cursor == '+' || *cursor == '>' || *cursor == '!';
    if (!sized && *cursor != '-' && *cursor != '<') {
        return false;
    }
    cursor++;
    return bf_take_pointer(&cursor, &r->address) &&
           (!sized || bf_take_pointer(&cursor, &r->size)) && bf_at_end(cursor);
}

static bool claims(const char *line)
{
    record r;
    if (bf_take(&line, "= Start")) {
        return bf_at_end(line);
    }
    /* A bare "- 0x10" may be an item of any list. */
    return parse(&r, line) && r.address != 0 && (r.operation == '+' || *line == '@');
}

static bool read_line(bf_reading *reading, const char *line)
{
    record r;
    if (!parse(&r, line)) {
        const char *cursor = line;
        const bool marker = bf_take(&cursor, "= Start") || bf_take(&cursor, "= End");
        return bf_at_end(marker ? cursor : line) ||
               bf_reading_damaged(reading, line, "@ ./app:[0x11a9] + 0x55d0c0 0x64");
    }
    if (r.address == 0 || r.operation == '!') {
        const bool frees = r.operation == '-' || r.operation == '<';
        return bf_reading_log(reading, frees ? BF_LOG_NOTHING : BF_LOG_FAIL, 0, frees ? 0 : r.size);
    }
    return r.operation == '+' || r.operation == '>'
               ? bf_reading_allocate_at(reading, r.address, r.size, r.operation == '>')
               : bf_reading_free_at(reading, r.address);
}

const bf_source_format bf_mtrace_format = {
    .name = "mtrace",
    .summary = "the log of glibc's mtrace",
    .takes = BF_TAKES_WEIGHTING,
    .is_trace = true,
    .has_addresses = true,
    .claims = claims,
    .line = read_line,
};
