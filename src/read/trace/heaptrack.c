/*
 * heaptrack's data, in hexadecimal. Raw: "+ size trace pointer" and "- pointer". Interpreted:
 * "a size trace" defines the next index, and "+ index" and "- index" use it.
 */
#include <stdlib.h>

#include "read/format.h"

/* The newest version of the file format that this reader knows. A newer one gets a note. */
enum { NEWEST_VERSION = 3 };

typedef struct {
    uint64_t size;
    uint64_t live;
} site;

typedef struct {
    site *sites;
    size_t count;
    size_t capacity;
    bool raw;
    bool has_command;
    bool in_command;
} state;

/* The numbers after a one-letter tag, or -1 if there is anything else. */
static int take_numbers(uint64_t numbers[3], const char *line)
{
    const char *cursor = line + 1;
    int count = 0;
    while (count < 3 && *cursor == ' ' && bf_take_hex(&cursor, &numbers[count])) {
        count++;
    }
    return bf_at_end(cursor) ? count : -1;
}

static bool is_passed_over(const char *line)
{
    return bf_at_end(line) || *line == '#' ||
           (strchr("stimxXIScRA", *line) != NULL && (line[1] == ' ' || bf_at_end(line + 1)));
}

/* A line of versions, or else an allocation among lines that mostly have heaptrack's tags. */
static bool recognises(const char *preview, bool *out_of_memory)
{
    (void)out_of_memory;
    size_t allocations = 0;
    size_t records = 0;
    size_t others = 0;
    for (const char *line = preview; *line != '\0'; line = bf_next_line(line)) {
        uint64_t numbers[3];
        const int count = strchr("v+-a", *line) != NULL ? take_numbers(numbers, line) : 0;
        if (*line == 'v' && count > 0 && numbers[0] >= 0x10000) {
            return true;
        }
        allocations += *line == '+' && (count == 1 || count == 3);
        records += count > 0;
        others += count <= 0 && !is_passed_over(line);
    }
    return allocations > 0 && records > others;
}

static bool is_system_line(const char *line)
{
    uint64_t numbers[3];
    return *line == 'I' && take_numbers(numbers, line) == 2;
}

/* The command is written as it stands, newlines and all, and the "I" line comes next. */
static bool is_command(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    if (s->in_command) {
        s->in_command = !is_system_line(line);
        return true;
    }
    if (line[0] != 'X' || line[1] != ' ' || s->has_command) {
        return false;
    }
    s->has_command = true;
    const char *ahead = bf_input_preview(reading->input);
    while (*ahead != '\0' && !is_system_line(ahead)) {
        ahead = bf_next_line(ahead);
    }
    s->in_command = *ahead != '\0';
    return true;
}

static void release(void *object)
{
    free(((state *)object)->sites);
}

static bool define(bf_reading *reading, uint64_t size)
{
    state *s = reading->state;
    if (!BF_RESERVE(s->sites, s->capacity, s->count + 1)) {
        return BF_NO_MEMORY(reading->error);
    }
    s->sites[s->count++] = (site){size, 0};
    return true;
}

/* A block is named by its index and its depth, so a free takes the newest block of its index. */
static bool use_site(bf_reading *reading, bool frees, uint64_t index)
{
    const state *s = reading->state;
    if (index >= s->count) {
        return BF_REJECT(reading->error, "no earlier \"a\" line defines this index");
    }
    site *at = &s->sites[index];
    if (frees) {
        at->live -= at->live > 0;
        return bf_trace_free(&reading->trace, index << 32 | at->live, reading->error);
    }
    const bool ok =
        bf_trace_allocate(&reading->trace, index << 32 | at->live, at->size, false, reading->error);
    at->live += ok;
    return ok;
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char tag = *line;
    if (is_command(reading, line)) {
        return true;
    }
    if (tag != '+' && tag != '-' && tag != 'a' && tag != 'v') {
        return is_passed_over(line) || bf_reading_damaged(reading, line, "+ 1f");
    }
    uint64_t numbers[3];
    const int count = take_numbers(numbers, line);
    if (tag == '+' && count == 3 && s->count == 0) {
        s->raw = true;
        return numbers[2] == 0 ? bf_reading_log(reading, BF_LOG_FAIL, 0, numbers[0])
                               : bf_reading_allocate_at(reading, numbers[2], numbers[0], false);
    }
    if (tag == '-' && count == 1 && s->count == 0) {
        return numbers[0] == 0 || bf_reading_free_at(reading, numbers[0]);
    }
    if ((tag == '+' || tag == '-') && count == 1 && !s->raw) {
        return use_site(reading, tag == '-', numbers[0]);
    }
    if (tag == 'a' && count == 2 && !s->raw) {
        bf_reading_refuse_log(
            reading, "heaptrack's interpreted data has no addresses to audit; record it raw");
        return define(reading, numbers[0]);
    }
    if (tag == 'v' && count == 2 && numbers[1] > NEWEST_VERSION) {
        BF_NOTE(reading, "The file's version is newer than %d, the last that is known here.",
                NEWEST_VERSION);
    }
    return (tag == 'v' && count > 0) ||
           bf_reading_damaged(reading, line, s->raw ? "+ 40 2 55d0c0" : "+ 1f");
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    reading->workload->hides_reallocs = true;
    if (s->raw) {
        reading->workload->format = "heaptrack-raw";
    } else {
        BF_NOTE(reading,
                "The file does not tell blocks of one size and call stack apart, so a free "
                "is taken to mean the newest of them. That affects only a replay.");
    }
    return true;
}

const bf_source_format bf_heaptrack_format = {
    .name = "heaptrack",
    .summary = "heaptrack's recording, raw or interpreted",
    .takes = BF_TAKES_WEIGHTING,
    .is_trace = true,
    .has_addresses = true,
    .state_size = sizeof(state),
    .recognises = recognises,
    .line = read_line,
    .finish = finish,
    .clear = release,
};
