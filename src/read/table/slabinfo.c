/* /proc/slabinfo: "name active_objs num_objs objsize objperslab pagesperslab : tunables ...". */
#include "read/format.h"

enum { ACTIVE, TOTAL, SIZE, NUMBERS = 5 };

typedef struct {
    bf_histogram_list list;
    bool open; /* there has been a row since the last header */
} state;

static const char *after_word(const char *text)
{
    text = bf_skip_blanks(text);
    return text + strcspn(text, " \t\n");
}

static bool is_header(const char *line)
{
    if (bf_take(&line, "slabinfo")) {
        return bf_take(&line, "-") && bf_take(&line, "version:");
    }
    return bf_take(&line, "#") && bf_take(&line, "name") && bf_take(&line, "<active_objs>");
}

static bool take_row(const char **cursor, uint64_t row[NUMBERS])
{
    *cursor = after_word(*cursor);
    for (int i = 0; i < NUMBERS; i++) {
        if (!bf_take_decimal(cursor, &row[i])) {
            return false;
        }
    }
    return row[ACTIVE] <= row[TOTAL];
}

/* Rows that grep has picked out have no header. */
static bool claims(const char *line)
{
    uint64_t row[NUMBERS];
    return is_header(line) ||
           (take_row(&line, row) && bf_take(&line, ":") && bf_take(&line, "tunables"));
}

/* A prompt or a date may stand between snapshots, and a date has two whole numbers at most. */
static bool is_commentary(const char *line)
{
    int numbers = 0;
    for (; !bf_at_end(line); line = after_word(line)) {
        const char *word = bf_skip_blanks(line);
        numbers += word + strspn(word, "0123456789") == after_word(word);
    }
    return numbers <= 2;
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *cursor = line;
    uint64_t row[NUMBERS];
    if (is_header(line)) {
        s->open = false;
        return true;
    }
    if (!take_row(&cursor, row)) {
        return is_commentary(line) ||
               bf_reading_damaged(reading, line, "kmalloc-64 900 1024 64 64 1");
    }
    if (!s->open) {
        bf_histogram_begin(&s->list, reading, "", 0);
        s->open = true;
    }
    return !s->list.reading || bf_reading_add_count(reading, row[SIZE], row[SIZE], row[ACTIVE]);
}

static bool finish(bf_reading *reading)
{
    BF_NOTE(reading, "Each cache's objsize is weighted by its active_objs. These sizes are already "
                     "rounded, to a class in the kmalloc caches and to an alignment in the others, "
                     "so the waste inside them is not seen.");
    return bf_histogram_finish(&((state *)reading->state)->list, reading);
}

const bf_source_format bf_slabinfo_format = {
    .name = "slabinfo",
    .summary = "the kernel's /proc/slabinfo",
    .takes = BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .line = read_line,
    .finish = finish,
};
