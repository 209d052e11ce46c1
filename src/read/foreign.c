#include "read/foreign.h"

#include "read/fields.h"
#include "read/scan.h"

/* Each of these files shows what it is well within so many lines. */
enum { LINES_TO_SEARCH = 200 };

struct bf_foreign {
    const char *line; /* how one starts: ' ' is any blanks, '#' a number and '*' any text */
    const char *what;
    const char *instead;
};

#define TRACE "record the calls with heaptrack, ltrace or valgrind --trace-malloc=yes"
#define KERNEL                                                                                     \
    "for the kernel's object sizes give /proc/slabinfo, or a bpftrace histogram of kmalloc"
#define SNAPSHOT "buddyfrag snapshot reads it, and " KERNEL

static const bf_foreign kinds[] = {
    {"Page block order: #", "/proc/pagetypeinfo, which counts free blocks", SNAPSHOT},
    {"Node #, zone *, type ", "/proc/pagetypeinfo, which counts free blocks", SNAPSHOT},
    {"Node #, zone *#.#", "the kernel's extfrag_index or unusable_index, which rates free memory",
     KERNEL},
    {"Node #, zone * # # #", "/proc/buddyinfo, which counts free blocks", SNAPSHOT},
    {"Node #, zone ", "/proc/zoneinfo, which counts pages", KERNEL},
    {"MemTotal: #", "/proc/meminfo, which has only totals", KERNEL},
    {"nr_free_pages #", "/proc/vmstat, which counts pages", KERNEL},
    {"mem_heap_B=#", "massif's output, which has the heap's total size over time", TRACE},
    {"time_unit: ", "massif's output, which has the heap's total size over time", TRACE},
    {"Massif arguments:", "ms_print's report of massif, which has the heap's total size", TRACE},
    {"==#== Massif, ", "massif's log, which has no sizes", TRACE},
    {"==#== DHAT, ", "DHAT's log, which has only totals", TRACE},
    {"*\"dhatFileVersion\"", "DHAT's output, which has totals for each call stack", TRACE},
    {"MALLOC: *Bytes in use by", "tcmalloc's statistics, which count cached free objects", TRACE},
    {"class # [ # bytes ]", "tcmalloc's statistics, which count cached free objects", TRACE},
    {"heap profile: #: #", "a pprof heap profile, which has totals for each call stack", TRACE},
    {"heap_v2/#", "a jemalloc heap profile, which has totals for each call stack", TRACE},
    {"*\"jemalloc\":", "jemalloc's statistics as JSON",
     "give the text form: leave J out of stats_print_opts"},
    {"heap stats: peak ", "mimalloc's statistics, which have totals for each bin", TRACE},
    {"*peak total current block total", "mimalloc's statistics, which have totals for each bin",
     TRACE},
    {"<malloc version=", "glibc's malloc_info, which counts free chunks", TRACE},
    {"in use bytes = #", "glibc's malloc_stats, which has only totals", TRACE},
    {"% time seconds usecs/call", "the summary of ltrace -c or strace -c, which has no sizes",
     TRACE},
    {"%PDF-#", "a PDF document", "save its table as CSV"},
};

static const bf_foreign binary = {NULL, "a binary file, not text", "save it as plain text or CSV"};

/* Moves past the pattern up to its next '*' or its end, if the line matches that far. */
static bool take_piece(const char **line, const char **pattern)
{
    const char *text = *line;
    const char *wanted = *pattern;
    for (; *wanted != '\0' && *wanted != '*'; wanted++) {
        size_t length = *text == *wanted;
        if (*wanted == ' ' || *wanted == '#') {
            length = strspn(text, *wanted == ' ' ? " \t" : "0123456789");
        }
        if (length == 0) {
            return false;
        }
        text += length;
    }
    *line = text;
    *pattern = wanted;
    return true;
}

static bool matches(const char *line, const char *pattern)
{
    enum { MAX_SKIPPED = 80 }; /* so that a long line costs no more than a short one */
    line = bf_skip_blanks(line);
    if (!take_piece(&line, &pattern)) {
        return false;
    }
    while (*pattern == '*') {
        pattern++;
        for (int skipped = 0; !take_piece(&line, &pattern); skipped++, line++) {
            if (*line == '\0' || *line == '\n' || skipped == MAX_SKIPPED) {
                return false;
            }
        }
    }
    return true;
}

/* One byte in ten of random data is a control character; text has next to none. */
static bool is_binary(const char *preview)
{
    size_t controls = 0;
    size_t length = 0;
    for (; preview[length] != '\0'; length++) {
        const unsigned char byte = (unsigned char)preview[length];
        controls += byte < ' ' && strchr("\t\n\f\x1A\x1B", byte) == NULL;
    }
    return controls > 1 && controls * 32 > length;
}

const bf_foreign *bf_foreign_find(const char *preview)
{
    const char *line = preview;
    for (int n = 0; n < LINES_TO_SEARCH && *line != '\0'; n++, line = bf_next_line(line)) {
        for (size_t i = 0; i < BF_COUNT(kinds); i++) {
            if (matches(line, kinds[i].line)) {
                return &kinds[i];
            }
        }
    }
    return is_binary(preview) ? &binary : NULL;
}

bool bf_foreign_refuse(const bf_foreign *kind, const char *source, bf_error *error)
{
    return BF_REJECT(error, "%s: this is %s. It holds no requests; %s", source, kind->what,
                     kind->instead);
}

bool bf_read_requests_json(const bf_json **document, bf_input *input, bf_pool *pool,
                           bf_error *error)
{
    const char *source = input->place.source;
    const bf_foreign *kind = bf_foreign_find(bf_input_preview(input));
    if (kind != NULL) {
        return bf_foreign_refuse(kind, source, error);
    }
    if (!bf_json_read(document, input, pool, error)) {
        return false;
    }
    const bool ours =
        (*document)->type == BF_JSON_OBJECT &&
        (bf_member(*document, "kind") != NULL || bf_member(*document, "requests") != NULL);
    if (!ours) {
        return BF_REJECT(error,
                         "%s: this is JSON of an unknown kind, with no \"kind\" and no "
                         "\"requests\"; save its sizes as rows of size,count, or " TRACE,
                         source);
    }
    return bf_check_format(*document, error);
}
