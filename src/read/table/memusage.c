/* glibc's memusage: calls by function, then "Histogram for block sizes:" and "16-31  4  40% ==". */
#include <inttypes.h>

#include "read/format.h"

typedef struct {
    bf_histogram_list list;
    uint64_t calls;    /* in the summary whose histogram is still to come */
    uint64_t expected; /* the same for the chosen histogram, or 0 if it has no summary */
    uint64_t seen;
} state;

static bool is_heading(const char *text)
{
    return bf_take(&text, "Histogram for block sizes:") && bf_at_end(text);
}

static bool is_summary(const char *text)
{
    return bf_take(&text, "Memory usage summary: heap total:");
}

static bool claims(const char *line)
{
    return is_heading(line) || is_summary(line);
}

/* The calls that a line of the summary puts in the histogram. A realloc that frees is not there. */
static uint64_t calls_of(const char *text)
{
    static const char *const functions[] = {"malloc|",  "realloc|", "calloc|", "mmap(r)|",
                                            "mmap(w)|", "mmap(a)|", "mremap|"};
    for (size_t i = 0; i < BF_COUNT(functions); i++) {
        uint64_t calls;
        uint64_t frees;
        if (bf_take(&text, functions[i]) && bf_take_decimal(&text, &calls)) {
            const char *rest = strstr(text, "free:");
            const bool some_free =
                rest != NULL && bf_take(&rest, "free:") && bf_take_decimal(&rest, &frees);
            return some_free ? calls - bf_min(calls, frees) : calls;
        }
    }
    return 0;
}

/* The share that follows a count shows the count to be whole. */
static bool take_count(const char *text, uint64_t *count)
{
    uint64_t share;
    return bf_take_decimal(&text, count) &&
           (bf_take(&text, "<1") || bf_take_decimal(&text, &share)) && bf_take(&text, "%");
}

static bool read_row(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    const char *text = line;
    uint64_t min = 0;
    uint64_t max = 0;
    uint64_t count;
    const bool large = bf_take(&text, "large ");
    const bool ranged = !large && bf_take_decimal(&text, &min) && bf_take(&text, "-") &&
                        bf_take_decimal(&text, &max);
    if (!(large || ranged) || !take_count(text, &count)) {
        const bool like_row = strstr(line, "% =") != NULL || (ranged && max - min == 15);
        return !like_row || /* the program's own output */
               bf_reading_damaged(reading, line, "16-31 4 40% ====");
    }
    s->seen += count;
    if (large) {
        BF_NOTE(reading,
                "%" PRIu64 " requests are left out, since memusage says only that they are large: "
                "65,536 bytes or more.",
                count);
        return true;
    }
    return bf_reading_add_count(reading, min, max, count);
}

static bool read_line(bf_reading *reading, const char *line)
{
    state *s = reading->state;
    if (is_heading(line)) {
        bf_histogram_begin(&s->list, reading, "", 0);
        s->expected = s->list.reading ? s->calls : s->expected;
        s->calls = 0;
        return true;
    }
    s->calls = is_summary(line) ? 0 : s->calls + calls_of(line);
    return !s->list.reading || read_row(reading, line);
}

static bool finish(bf_reading *reading)
{
    const state *s = reading->state;
    if (s->list.count == 0) {
        return BF_REJECT(reading->error,
                         "%s: it has no \"Histogram for block sizes\"; keep all that memusage "
                         "writes to standard error",
                         reading->input->place.source);
    }
    if (s->expected != 0 && s->expected != s->seen) {
        BF_NOTE(reading,
                "The summary counts %" PRIu64 " requests and the histogram %" PRIu64
                ", so rows may be missing.",
                s->expected, s->seen);
    }
    BF_NOTE(reading, "memusage counts calls, so a short-lived block weighs as much as any other.");
    return bf_histogram_finish(&s->list, reading);
}

const bf_source_format bf_memusage_format = {
    .name = "memusage",
    .summary = "the histogram of glibc's memusage",
    .takes = BF_TAKES_HISTOGRAM,
    .is_pasted = true,
    .state_size = sizeof(state),
    .claims = claims,
    .line = read_line,
    .finish = finish,
};
