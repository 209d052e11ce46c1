/*
 * A kernel log, as Linux's warn_alloc, OOM killer and show_mem write it. A zone's free lists may be
 * spread over several lines, so they count only once they add up to the total that ends them.
 */
#include <ctype.h>

#include "base/integer.h"
#include "read/kernel/free_lists.h"
#include "read/scan.h"

enum { NAME_BYTES = 32, KB = 1024 };

/* The low bits of a gfp mask, which choose the zone. */
enum { GFP_DMA = 1, GFP_HIGHMEM = 2, GFP_DMA32 = 4, GFP_MOVABLE = 8 };

typedef struct {
    bf_lists_reader *reader;
    bf_snapshot marks; /* its zones hold the watermarks, which come before the lists */
    bf_zone *open;     /* the zone whose total is still to come */
    unsigned cells;
    bf_uint128 sum_kb;
    uint64_t damaged_line; /* in the current snapshot, or 0 */
    uint64_t bare_count;   /* failures with no free lists after them */
    uint64_t bare_line;
} log_state;

static bool take_cell(const char **cursor, uint64_t *count, uint64_t *kb)
{
    const char *text = *cursor;
    if (!bf_take_decimal(&text, count) || !bf_take(&text, "*") || !bf_take_decimal(&text, kb) ||
        !bf_take(&text, "kB")) {
        return false;
    }
    *cursor = text;
    return true;
}

const char *bf_log_find_cell(const char *text)
{
    for (const char *star = strchr(text, '*'); star != NULL; star = strchr(star + 1, '*')) {
        const char *start = star;
        while (start > text && isdigit((unsigned char)start[-1])) {
            start--;
        }
        const char *cursor = start;
        uint64_t count;
        uint64_t kb;
        if (take_cell(&cursor, &count, &kb)) {
            return start;
        }
    }
    return NULL;
}

/* The text just past the word, or NULL. */
static const char *after(const char *line, const char *word)
{
    const char *found = strstr(line, word);
    return found != NULL ? found + strlen(word) : NULL;
}

/* Reads "Node 0 Normal" backwards from `end`. A kernel without NUMA leaves the node out. */
static bool zone_before(uint64_t *node, char name[NAME_BYTES], const char *line, const char *end)
{
    const char *start = end;
    while (start > line && isalnum((unsigned char)start[-1])) {
        start--;
    }
    const size_t length = (size_t)(end - start);
    if (length == 0 || length >= NAME_BYTES || !isupper((unsigned char)*start)) {
        return false;
    }
    memcpy(name, start, length);
    name[length] = '\0';
    *node = 0;
    for (const char *text = after(line, "Node "); text != NULL && text < start;
         text = after(text, "Node ")) {
        uint64_t number;
        if (bf_take_decimal(&text, &number) && bf_skip_blanks(text) == start) {
            *node = number;
        }
    }
    return true;
}

static void mark_damaged(log_state *state)
{
    if (state->damaged_line == 0) {
        state->damaged_line = state->reader->input.place.line;
    }
    state->open = NULL;
}

static bool finish(log_state *state)
{
    bf_lists_reader *reader = state->reader;
    if (state->open != NULL) {
        mark_damaged(state);
    }
    if (state->damaged_line != 0) {
        bf_lists_warn(reader, state->damaged_line,
                      "these free lists are cut off, mixed with others or do not add up, so their "
                      "snapshot is left out");
        reader->current = (bf_snapshot){0};
    }
    if (reader->current.failed.known && reader->current.zone_count == 0) {
        state->bare_line = state->bare_count == 0 ? reader->current.line : state->bare_line;
        state->bare_count++;
    }
    state->damaged_line = 0;
    state->marks = (bf_snapshot){0};
    return bf_lists_finish(reader);
}

static const char *top_zone_of(uint64_t mask)
{
    if ((mask & GFP_DMA) != 0) {
        return "DMA";
    }
    if ((mask & GFP_DMA32) != 0) {
        return "DMA32";
    }
    if ((mask & GFP_HIGHMEM) == 0) {
        return "Normal";
    }
    return (mask & GFP_MOVABLE) != 0 ? "Movable" : "HighMem";
}

/* A syslog's date and host, or else the kernel's own stamp in brackets. */
static const char *time_of(bf_lists_reader *reader, const char *line, const char *message)
{
    const char *end = strstr(line, " kernel:");
    if (end != NULL && end < message) {
        return bf_lists_keep(reader, line, (size_t)(end - line));
    }
    const char *start = strchr(line, '[');
    end = start != NULL ? strchr(start, ']') : NULL;
    if (end == NULL || end > message) {
        return NULL;
    }
    return bf_lists_keep(reader, start + 1, (size_t)(end - start) - 1);
}

static void read_mode(bf_lists_reader *reader, const char *line)
{
    bf_failed_request *failed = &reader->current.failed;
    const char *text = after(line, "mode:");
    if (text == NULL) {
        text = after(line, "gfp_mask=");
    }
    uint64_t mask;
    if (text == NULL || !bf_take_pointer(&text, &mask)) {
        return;
    }
    failed->top_zone = top_zone_of(mask);
    failed->movable = (mask & GFP_MOVABLE) != 0;
    if (bf_take(&text, "(")) {
        failed->flags = bf_lists_keep(reader, text, strcspn(text, ")"));
        failed->atomic = strstr(text, "GFP_ATOMIC") != NULL;
    }
}

static bool read_failure(log_state *state, const char *line, const char *message)
{
    bf_lists_reader *reader = state->reader;
    if (!finish(state)) {
        return false;
    }
    const char *text = after(message, "order");
    uint64_t order;
    if (text == NULL || (!bf_take(&text, ":") && !bf_take(&text, "=")) ||
        !bf_take_decimal(&text, &order) || order >= BF_SNAPSHOT_MAX_ORDERS) {
        return true; /* such as the order -1 of an OOM kill by hand */
    }
    bf_snapshot *snapshot = &reader->current;
    snapshot->line = reader->input.place.line;
    snapshot->time = time_of(reader, line, message);
    bf_failed_request *failed = &snapshot->failed;
    *failed = (bf_failed_request){.known = true, .order = (unsigned)order};
    read_mode(reader, message);
    return true;
}

static bool read_watermark(log_state *state, const char *line, const char *free_at)
{
    const char *text = after(free_at, " min:");
    uint64_t node;
    uint64_t kb;
    char name[NAME_BYTES];
    if (text == NULL || !bf_take_decimal(&text, &kb) || !bf_take(&text, "kB") ||
        kb > BF_MAX_SIZE / KB || !zone_before(&node, name, line, free_at)) {
        return true;
    }
    if (state->reader->current.zone_count > 0 && !finish(state)) {
        return false;
    }
    bf_zone *zone = bf_lists_find_zone(&state->marks, node, name);
    if (zone == NULL && !bf_lists_add_zone(&zone, state->reader, &state->marks, node, name)) {
        return false;
    }
    zone->min_bytes = kb * KB;
    return true;
}

static bool open_zone(log_state *state, uint64_t node, const char *name)
{
    bf_lists_reader *reader = state->reader;
    if (state->open != NULL) {
        mark_damaged(state);
    }
    if (bf_lists_find_zone(&reader->current, node, name) != NULL && !finish(state)) {
        return false;
    }
    if (!bf_lists_add_zone(&state->open, reader, &reader->current, node, name)) {
        return false;
    }
    const bf_zone *mark = bf_lists_find_zone(&state->marks, node, name);
    state->open->has_watermark = mark != NULL;
    state->open->min_bytes = mark != NULL ? mark->min_bytes : 0;
    state->open->letters = BF_POOL_NEW(reader->pool, const char *, BF_SNAPSHOT_MAX_ORDERS);
    state->cells = 0;
    state->sum_kb = 0;
    return state->open->letters != NULL || BF_NO_MEMORY(reader->error);
}

static void add_cell(log_state *state, uint64_t count, uint64_t kb)
{
    bf_snapshot *snapshot = &state->reader->current;
    if (kb == 0 || kb > BF_MAX_SIZE / KB || state->cells == BF_SNAPSHOT_MAX_ORDERS) {
        mark_damaged(state);
        return;
    }
    if (snapshot->page_size == 0) {
        snapshot->page_size = kb * KB;
    }
    if ((bf_uint128)snapshot->page_size << state->cells != (bf_uint128)kb * KB) {
        mark_damaged(state);
        return;
    }
    state->open->free_blocks[state->cells++] = count;
    state->sum_kb += (bf_uint128)count * kb;
}

static void close_zone(log_state *state, uint64_t total_kb)
{
    bf_snapshot *snapshot = &state->reader->current;
    if (snapshot->orders == 0) {
        snapshot->orders = state->cells;
    }
    if (state->cells == 0 || state->cells != snapshot->orders || total_kb != state->sum_kb) {
        mark_damaged(state);
    }
    state->open = NULL;
}

/* Passes over any prefix, and takes cells, type letters and the total. */
static void read_cells(log_state *state, const char *text)
{
    while (state->open != NULL && *text != '\0') {
        const char *total = text + 1;
        const size_t letters = *text == '(' ? strspn(text + 1, "UMERHCI") : 0;
        uint64_t count;
        uint64_t kb;
        if (isdigit((unsigned char)*text) && take_cell(&text, &count, &kb)) {
            add_cell(state, count, kb);
        } else if (letters > 0 && text[letters + 1] == ')' && state->cells > 0) {
            state->open->letters[state->cells - 1] =
                bf_lists_keep(state->reader, text + 1, letters);
            text += letters;
        } else if (*text == '=' && bf_take_decimal(&total, &kb) && bf_take(&total, "kB")) {
            close_zone(state, kb);
        } else {
            text += bf_max(strspn(text, "0123456789"), 1);
        }
    }
}

static bool read_line(void *context, char *line)
{
    log_state *state = context;
    static const char *const failures[] = {"page allocation failure", "page allocation stall",
                                           "invoked oom-killer"};
    for (size_t i = 0; i < BF_COUNT(failures); i++) {
        const char *message = strstr(line, failures[i]);
        if (message != NULL) {
            return read_failure(state, line, message);
        }
    }
    const bf_snapshot *current = &state->reader->current;
    if (current->failed.known && current->failed.top_zone == NULL &&
        state->reader->input.place.line == current->line + 1) {
        read_mode(state->reader, line); /* the failure's line was wrapped */
    }
    const bool again = strstr(line, "Mem-Info") != NULL && current->zone_count > 0;
    if (again || strstr(line, "Show Memory") != NULL) {
        return finish(state);
    }
    const char *free_at = strstr(line, " free:");
    if (free_at != NULL) {
        return read_watermark(state, line, free_at);
    }
    const char *cell = bf_log_find_cell(line);
    const char *end = cell != NULL ? cell : line;
    while (end > line && (end[-1] == ' ' || end[-1] == '\t')) {
        end--;
    }
    uint64_t node;
    char name[NAME_BYTES];
    if (end > line && end[-1] == ':' && zone_before(&node, name, line, end - 1)) {
        if (!open_zone(state, node, name)) {
            return false;
        }
        line += end - line;
    } else if (cell != NULL && state->open == NULL) {
        mark_damaged(state);
    }
    read_cells(state, line);
    return true;
}

bool bf_lists_read_log(bf_lists_reader *reader)
{
    log_state state = {.reader = reader};
    if (!bf_lists_each_line(reader, read_line, &state)) {
        return false;
    }
    if (!finish(&state)) {
        return false;
    }
    if (state.bare_count > 0) {
        bf_lists_warn(reader, state.bare_line,
                      state.bare_count == 1
                          ? "no free lists follow this failure, so it is left out"
                          : "no free lists follow this failure and some later ones, so they are "
                            "left out");
    }
    return true;
}
