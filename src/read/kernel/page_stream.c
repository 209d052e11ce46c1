#include "read/kernel/page_stream.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "read/input.h"
#include "read/snapshot_formats.h"

/* /proc refuses a read that is not of whole entries. */
enum { ENTRY = 8, CHUNK = 8192 * ENTRY, SAMPLE = 512 * ENTRY };

/* From the kernel's Documentation/admin-guide/mm/pagemap.rst and kernel-page-flags.h. */
#define LRU (UINT64_C(1) << 5)
#define BUDDY (UINT64_C(1) << 10)
#define COMPOUND_HEAD (UINT64_C(1) << 15)
#define COMPOUND_TAIL (UINT64_C(1) << 16)
#define NO_PAGE (UINT64_C(1) << 20)
#define RESERVED (UINT64_C(1) << 32)

/* Linux 6.12 stops at bit 42. This leaves room for more, and text, even in UTF-16, sets some. */
#define NEVER_SET (~UINT64_C(0) << 48)

/*
 * Before 4.6, Linux flags only the first page of a free block, and the rest have no flag. Two free
 * buddies are then never seen side by side, since they would have merged. A later kernel may have
 * no such pair either, with its lone free pages among a driver's. But those pages end an aligned
 * run of pages with no flag about as often as they start one, whereas a block's head starts it.
 */
typedef struct {
    uint64_t free_pairs;
    uint64_t starts; /* the sum of weight_of for the runs that a free page starts */
    uint64_t ends;   /* and for those that one ends */
} head_evidence;

enum {
    LARGEST_WEIGHED_ORDER = 10,
    LEAST_WEIGHT = 6,      /* that of one block of order 7, or of three of order 3 */
    WEIGHT_PER_RACE = 1024 /* pages change while they are read, so a rare pair proves nothing */
};

typedef struct {
    bf_page_visitor *visit;
    void *context;
    bf_page_run run;      /* not yet visited */
    bf_page_run previous; /* the last that was */
    head_evidence heads;
    bool in_compound;
    bool any_flag;
} page_reader;

static uint64_t entry_at(const unsigned char *bytes)
{
    uint64_t flags;
    memcpy(&flags, bytes, sizeof flags);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    flags = __builtin_bswap64(flags);
#endif
    return flags;
}

static bf_page_class class_of(uint64_t flags)
{
    if ((flags & NO_PAGE) != 0) {
        return BF_PAGE_HOLE;
    }
    if ((flags & BUDDY) != 0) {
        return BF_PAGE_FREE;
    }
    if ((flags & LRU) != 0) {
        return BF_PAGE_MOVABLE;
    }
    if ((flags & RESERVED) != 0) {
        return BF_PAGE_RESERVED;
    }
    return flags == 0 ? BF_PAGE_NO_FLAG : BF_PAGE_PINNED;
}

/*
 * Weighs the largest aligned run that starts or ends at the pfn `edge`, and holds one free page and
 * at most `no_flag` others. Each order halves the odds of chance. A run of two counts for nothing,
 * because a program that frees every other page leaves many.
 */
static unsigned weight_of(uint64_t edge, uint64_t no_flag)
{
    unsigned order = 0;
    while (order < LARGEST_WEIGHED_ORDER && edge % (UINT64_C(2) << order) == 0 &&
           UINT64_C(2) << order <= no_flag + 1) {
        order++;
    }
    return order > 0 ? order - 1 : 0;
}

static void weigh_run(head_evidence *heads, bf_page_run previous, bf_page_run run)
{
    if (run.kind == BF_PAGE_FREE) {
        heads->free_pairs += (run.count - run.first % 2) / 2;
    }
    if (previous.count == 0) {
        return;
    }
    if (previous.kind == BF_PAGE_FREE && run.kind == BF_PAGE_NO_FLAG) {
        heads->starts += weight_of(run.first - 1, run.count);
    } else if (previous.kind == BF_PAGE_NO_FLAG && run.kind == BF_PAGE_FREE) {
        heads->ends += weight_of(run.first + 1, previous.count);
    }
}

static bool flags_only_heads(const head_evidence *heads)
{
    return heads->starts >= 2 * heads->ends + LEAST_WEIGHT &&
           heads->free_pairs <= heads->starts / WEIGHT_PER_RACE;
}

static bool end_run(page_reader *reader, bf_error *error)
{
    weigh_run(&reader->heads, reader->previous, reader->run);
    reader->previous = reader->run;
    return reader->visit(reader->context, reader->run, error);
}

static bool take_entry(page_reader *reader, uint64_t flags, bf_error *error)
{
    const uint64_t pfn = reader->run.first + reader->run.count;
    if ((flags & NEVER_SET) != 0) {
        return BF_REJECT(error,
                         "this is not a little-endian kpageflags file: the entry at byte %" PRIu64
                         " is 0x%016" PRIx64 ", and no page has such flags",
                         pfn * ENTRY, flags);
    }
    /* In Linux 6.1 only the head of a huge page is marked as on the LRU. */
    const bool follows_head = reader->in_compound && (flags & COMPOUND_TAIL) != 0;
    const bf_page_class kind = follows_head ? reader->run.kind : class_of(flags);
    reader->in_compound = follows_head || (flags & COMPOUND_HEAD) != 0;
    reader->any_flag |= flags != 0;
    if (kind == reader->run.kind) {
        reader->run.count++;
        return true;
    }
    if (reader->run.count > 0 && !end_run(reader, error)) {
        return false;
    }
    reader->run = (bf_page_run){.first = pfn, .count = 1, .kind = kind};
    return true;
}

/* Gives less than `room` only at the end. */
static bool fill(bf_stream *stream, unsigned char *bytes, size_t room, size_t *length,
                 bf_error *error)
{
    size_t got = 1;
    for (*length = 0; *length < room && got > 0; *length += got) {
        if (!bf_stream_read(stream, (char *)bytes + *length, room - *length, &got, error)) {
            return false;
        }
    }
    return true;
}

static bool read_entries(page_reader *reader, bf_stream *stream, unsigned char *chunk,
                         bf_error *error)
{
    size_t length = CHUNK;
    while (length == CHUNK) {
        if (!fill(stream, chunk, CHUNK, &length, error)) {
            return false;
        }
        for (size_t at = 0; at + ENTRY <= length; at += ENTRY) {
            if (!take_entry(reader, entry_at(chunk + at), error)) {
                return false;
            }
        }
    }
    const uint64_t pages = reader->run.first + reader->run.count;
    if (bf_stream_was_cut(stream)) {
        return BF_REJECT(error, "the compressed data is cut short, after %" PRIu64 " pages", pages);
    }
    if (length % ENTRY != 0) {
        return BF_REJECT(error,
                         "it is cut short, or is not a kpageflags file: its %" PRIu64
                         " bytes are not a multiple of %d",
                         pages * ENTRY + length % ENTRY, ENTRY);
    }
    if (pages == 0) {
        return BF_REJECT(error, "it is empty; only root can read /proc/kpageflags");
    }
    if (!reader->any_flag) {
        return BF_REJECT(error, "this is not a kpageflags file: every byte is zero");
    }
    if (!end_run(reader, error)) {
        return false;
    }
    if (flags_only_heads(&reader->heads)) {
        return BF_REJECT(
            error, "it seems to flag only the first page of each free block, as kernels "
                   "before Linux 4.6 do, so free pages cannot be told from a driver's. A page "
                   "map needs 4.6 or later; the free blocks are also in /proc/buddyinfo");
    }
    return true;
}

bool bf_page_stream_read(const char *path, bf_page_visitor *visit, void *context, bf_error *error)
{
    bf_stream *stream;
    if (!bf_stream_open(&stream, path, error)) {
        return false;
    }
    page_reader reader = {.visit = visit, .context = context};
    unsigned char *chunk = malloc(CHUNK);
    const bool ok =
        chunk != NULL ? read_entries(&reader, stream, chunk, error) : BF_NO_MEMORY(error);
    free(chunk);
    bf_stream_close(stream);
    if (!ok) {
        bf_error_locate(error,
                        (bf_place){.source = strcmp(path, "-") == 0 ? "standard input" : path});
    }
    return ok;
}

static bool looks_like_page_flags(const void *bytes, size_t length)
{
    for (size_t at = 0; at + ENTRY <= length; at += ENTRY) {
        if ((entry_at((const unsigned char *)bytes + at) & NEVER_SET) != 0) {
            return false;
        }
    }
    return length >= ENTRY;
}

bool bf_is_page_flags_file(const char *path, bool *out_of_memory)
{
    bf_stream *stream;
    bf_error cause = {0};
    if (!bf_is_regular_file(path) || !bf_stream_open(&stream, path, &cause)) {
        *out_of_memory |= cause.status == BFRAG_NO_MEMORY;
        return false;
    }
    unsigned char sample[SAMPLE];
    size_t length;
    const bool ok = fill(stream, sample, sizeof sample, &length, &cause);
    *out_of_memory |= cause.status == BFRAG_NO_MEMORY;
    bf_stream_close(stream);
    return ok && looks_like_page_flags(sample, length);
}
