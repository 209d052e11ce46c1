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

typedef struct {
    bf_page_visitor *visit;
    void *context;
    bf_page_run run; /* not yet visited */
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
    if (reader->run.count > 0 && !reader->visit(reader->context, reader->run, error)) {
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
    return reader->visit(reader->context, reader->run, error);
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
