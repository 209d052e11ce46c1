#include "read/kernel/log_report.h"

#include <ctype.h>

#include "base/integer.h"
#include "read/kernel/gfp_mask.h"
#include "read/scan.h"

enum { KB = 1024 };

/* A blank in the phrase matches any blanks, or none, since a wrapped line may have lost it. */
static bool take_phrase(const char **cursor, const char *phrase)
{
    const char *text = *cursor;
    for (; *phrase != '\0'; phrase++) {
        if (*phrase == ' ') {
            text = bf_skip_blanks(text);
        } else if (*text++ != *phrase) {
            return false;
        }
    }
    *cursor = text;
    return true;
}

/* People write of these in their own sentences, so the kernel's next word must follow. */
static bool goes_on_as_header(const char *text)
{
    const bool marked = bf_take(&text, ":") || bf_take(&text, ".");
    return bf_take(&text, "order") || bf_take(&text, "gfp") || (marked && bf_at_end(text));
}

bf_log_sign bf_log_take_sign(const char **cursor)
{
    static const struct {
        const char *phrase;
        bf_log_sign sign;
    } signs[] = {{"page allocation failure", BF_SIGN_FAILURE},
                 {"oom-killer", BF_SIGN_OOM_KILL},
                 {"page allocation stalls for", BF_SIGN_STALL},
                 {"page allocation stall for", BF_SIGN_STALL},
                 {"vmalloc error:", BF_SIGN_VMALLOC},
                 {"vmalloc: allocation failure", BF_SIGN_VMALLOC},
                 {"vmalloc size", BF_SIGN_VMALLOC},
                 {"vmap allocation for size", BF_SIGN_VMALLOC},
                 {"Memory cgroup out of memory", BF_SIGN_CGROUP},
                 {"CONSTRAINT_MEMCG", BF_SIGN_CGROUP},
                 {"killed as a result of limit", BF_SIGN_CGROUP},
                 {"memory: usage", BF_SIGN_CGROUP},
                 {"Killed process", BF_SIGN_KILLED},
                 {"Mem-Info", BF_SIGN_MEM_INFO},
                 {"Mem-info", BF_SIGN_MEM_INFO},
                 {"Show Memory", BF_SIGN_BY_HAND},
                 {"Linux version", BF_SIGN_BOOT},
                 {"Not tainted", BF_SIGN_TAINT},
                 {"Tainted:", BF_SIGN_TAINT}};
    const char *start = *cursor;
    for (size_t i = 0; i < BF_COUNT(signs); i++) {
        const char *text = start;
        if (*text != signs[i].phrase[0] || !take_phrase(&text, signs[i].phrase)) {
            continue;
        }
        const bf_log_sign sign = signs[i].sign;
        const char *rest = text;
        uint64_t number;
        const bool has_number = bf_take_decimal(&rest, &number);
        if ((sign <= BF_SIGN_OOM_KILL && !goes_on_as_header(text)) ||
            (strcmp(signs[i].phrase, "vmalloc size") == 0 &&
             !(has_number && bf_take(&rest, "allocation"))) ||
            (strcmp(signs[i].phrase, "memory: usage") == 0 &&
             !(has_number && bf_take(&rest, "kB,")))) {
            continue;
        }
        *cursor = text;
        return sign;
    }
    return BF_SIGN_NONE;
}

bool bf_log_has_failure(const char *line)
{
    if (strstr(line, "alloc") == NULL && strstr(line, "oom") == NULL &&
        strstr(line, "cgroup") == NULL) {
        return false;
    }
    for (; *line != '\0'; line++) {
        const char *text = line;
        const bf_log_sign sign = bf_log_take_sign(&text);
        if (sign != BF_SIGN_NONE && sign <= BF_SIGN_CGROUP) {
            return true;
        }
    }
    return false;
}

unsigned bf_log_version(const char *text)
{
    enum { TAINT_BYTES = 48, MAX_PART = 999 };
    const size_t gap = strcspn(text, "0123456789");
    uint64_t major;
    uint64_t minor;
    text += gap;
    const bool found = gap <= TAINT_BYTES && bf_take_decimal(&text, &major) && *text++ == '.' &&
                       bf_take_decimal(&text, &minor) && major >= 2 &&
                       bf_max(major, minor) <= MAX_PART;
    return found ? BF_KERNEL((unsigned)major, (unsigned)minor) : 0;
}

static bool take_nodes(const char **list, bf_lists_reader *reader, const char **cursor)
{
    const char *text = bf_skip_blanks(*cursor);
    size_t length = strspn(text, "0123456789,-");
    while (length > 0 && !isdigit((unsigned char)text[length - 1])) {
        length--;
    }
    if (*list == NULL && length > 0 && length < BF_LABEL_BYTES) {
        *list = bf_lists_keep(reader, text, length);
    }
    *cursor = text + length;
    return true;
}

static bool take_mode(bf_lists_reader *reader, const char **cursor)
{
    bf_page_request *request = &reader->current.failed;
    request->has_mode = bf_take_pointer(cursor, &request->mask);
    if (request->has_mode && bf_take(cursor, "(")) {
        const size_t length = strcspn(*cursor, ")");
        char *flags = BF_POOL_NEW(&reader->pool, char, length + 1);
        /* A wrap may have left a blank, and the names are all that a terminal should be shown. */
        for (size_t i = 0, kept = 0; flags != NULL && i < length; i++) {
            const char letter = (*cursor)[i];
            if (letter > ' ' && letter < 0x7F) {
                flags[kept++] = letter;
            }
        }
        request->flags = (*cursor)[length] == ')' ? flags : NULL;
    }
    return true;
}

/* The size and the reason, as each version words them. */
static bool take_vmalloc(bf_page_request *request, const char **cursor)
{
    static const struct {
        const char *phrase;
        bf_vmalloc_fault fault;
        bool partial; /* the size before it is only what had been got so far */
    } reasons[] = {{"exceeds total pages", BF_VMALLOC_OVER_TOTAL, false},
                   {"vm_struct allocation failed", BF_VMALLOC_NO_ADDRESSES, false},
                   {"use vmalloc=", BF_VMALLOC_NO_ADDRESSES, false},
                   {"failed to map pages", BF_VMALLOC_NO_MAPPING, false},
                   {"failed to allocate pages", BF_VMALLOC_NO_PAGES, true},
                   {"page array size", BF_VMALLOC_NO_PAGES, false},
                   {"page order", BF_VMALLOC_NO_PAGES, true},
                   {", allocated", BF_VMALLOC_NO_PAGES, false}};
    uint64_t number = 0;
    for (size_t i = 0; i < BF_COUNT(reasons); i++) {
        if (!take_phrase(cursor, reasons[i].phrase)) {
            continue;
        }
        request->vmalloc_fault = reasons[i].fault;
        request->size = reasons[i].partial ? 0 : request->size;
        if (bf_take_decimal(cursor, &number) && reasons[i].partial) {
            request->order = (unsigned)bf_min(number, BF_SNAPSHOT_MAX_ORDERS - 1);
        }
        if (bf_take(cursor, "of")) {
            (void)bf_take_decimal(cursor, &request->size);
        }
        return true;
    }
    return request->size == 0 && request->vmalloc_fault == BF_VMALLOC_UNEXPLAINED &&
           bf_take_decimal(cursor, &request->size);
}

static bool take_header_detail(bf_log_report *event, bf_lists_reader *reader, const char **cursor)
{
    bf_page_request *request = &reader->current.failed;
    if (!request->has_mode && (take_phrase(cursor, "mode:") || take_phrase(cursor, "gfp_mask=") ||
                               take_phrase(cursor, "gfpmask="))) {
        return take_mode(reader, cursor);
    }
    const char *text = *cursor;
    uint64_t number;
    if (!event->has_order && (take_phrase(&text, "order:") || take_phrase(&text, "order=")) &&
        bf_take_decimal(&text, &number) && number < BF_SNAPSHOT_MAX_ORDERS) {
        event->has_order = true;
        request->order = (unsigned)number;
        *cursor = text;
        return true;
    }
    text = *cursor;
    if (request->event == BF_EVENT_STALL && request->stall_ms == 0 && !event->has_order &&
        bf_take_decimal(&text, &number) && number < UINT32_MAX) {
        request->stall_ms = bf_take(&text, "ms") ? number : 1000 * number;
        *cursor = text;
        return true;
    }
    return request->event == BF_EVENT_VMALLOC && !request->has_mode &&
           take_vmalloc(request, cursor);
}

/* Of a cgroup's counters, the one that is kept is the fullest. */
static bool take_counter(bf_page_request *request, bf_lists_reader *reader, const char **cursor)
{
    static const char *const counters[] = {"memory+swap", "memory", "kmem"};
    for (size_t i = 0; i < BF_COUNT(counters); i++) {
        const char *text = *cursor;
        uint64_t usage;
        uint64_t limit;
        if (!take_phrase(&text, counters[i]) || !take_phrase(&text, ": usage") ||
            !bf_take_decimal(&text, &usage) || !take_phrase(&text, "kB, limit") ||
            !bf_take_decimal(&text, &limit) || bf_max(usage, limit) > BF_MAX_SIZE / KB) {
            continue;
        }
        if (request->counter == NULL ||
            (bf_uint128)usage * request->limit > (bf_uint128)request->usage * limit) {
            request->counter = bf_pool_text(&reader->pool, counters[i]);
            request->usage = usage * KB;
            request->limit = limit * KB;
        }
        *cursor = text;
        return true;
    }
    return false;
}

bool bf_log_take_detail(bf_log_report *event, bf_lists_reader *reader, const char **cursor,
                        bool in_header)
{
    bf_page_request *request = &reader->current.failed;
    if (in_header && take_header_detail(event, reader, cursor)) {
        return true;
    }
    if (take_phrase(cursor, "nodemask=")) {
        request->names_nodes = true;
        return take_nodes(&request->nodemask, reader, cursor);
    }
    if (take_phrase(cursor, "mems_allowed=")) {
        return take_nodes(&request->cpuset_nodes, reader, cursor);
    }
    const bool by_cpuset = take_phrase(cursor, "CONSTRAINT_CPUSET");
    if (by_cpuset || take_phrase(cursor, "CONSTRAINT_MEMORY_POLICY")) {
        event->by_cpuset = by_cpuset;
        request->constrained = true;
        return true;
    }
    return request->in_cgroup && take_counter(request, reader, cursor);
}

void bf_log_report_finish(const bf_log_report *event, bf_snapshot *snapshot)
{
    bf_page_request *request = &snapshot->failed;
    /* After a page fault, an older OOM killer has lost the request, and prints a mask of 0. */
    request->has_mode &= request->event != BF_EVENT_OOM_KILL || request->mask != 0;
    if (!request->has_mode) {
        return;
    }
    if (snapshot->kernel == 0 && request->flags == NULL && !request->names_nodes) {
        snapshot->kernel = bf_gfp_unnamed_kernel(request->mask);
    }
    bf_gfp_decode(request, snapshot->kernel);
    request->hardwall |= event->by_cpuset;
    /* vmalloc asks for its pages from high memory, whatever mode it reports. */
    if (request->event == BF_EVENT_VMALLOC && request->top_zone == BF_ZONE_NORMAL) {
        request->top_zone = BF_ZONE_HIGHMEM;
    }
}
