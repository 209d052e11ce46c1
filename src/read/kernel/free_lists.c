#include "read/kernel/free_lists.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"

enum {
    MAX_ZONES = 4096,       /* Linux has at most 1,024 nodes, of a few zones each */
    MAX_SNAPSHOTS = 100000, /* a day of them, at one a second */
    NOTE_BYTES = 1024,
    USUAL_PAGE = 4096
};

bool bf_lists_each_line(bf_lists_reader *reader, bf_paste_kind kind,
                        bool (*take)(void *context, char *line), void *context)
{
    bf_paste paste = {.input = &reader->input,
                      .kind = kind,
                      .place = &reader->place,
                      .take = take,
                      .context = context};
    return bf_paste_read(&paste, reader->error);
}

uint64_t bf_lists_page_size(const bf_lists_reader *reader)
{
    if (reader->current.page_size != 0) {
        return reader->current.page_size;
    }
    return reader->options->page_size != 0 ? reader->options->page_size : USUAL_PAGE;
}

bf_zone *bf_lists_find_zone(const bf_snapshot *snapshot, uint64_t node, const char *name)
{
    for (size_t z = snapshot->zone_count; z-- > 0;) {
        if (snapshot->zones[z].node == node && strcmp(snapshot->zones[z].name, name) == 0) {
            return &snapshot->zones[z];
        }
    }
    return NULL;
}

bf_zone_marks *bf_lists_find_marks(const bf_snapshot *snapshot, uint64_t node, const char *name)
{
    for (size_t m = snapshot->mark_count; m-- > 0;) {
        if (snapshot->marks[m].node == node && strcmp(snapshot->marks[m].name, name) == 0) {
            return &snapshot->marks[m];
        }
    }
    return NULL;
}

/* Gives the array of zones or marks with room for one more, or NULL. It doubles when it is full. */
static void *with_room(bf_lists_reader *reader, bf_snapshot *snapshot, void *array, size_t count,
                       size_t size, uint64_t node)
{
    if (count == MAX_ZONES || node > UINT32_MAX) {
        (void)(count == MAX_ZONES
                   ? BF_LISTS_REJECT(reader, "a snapshot may have %d zones at most", MAX_ZONES)
                   : BF_LISTS_REJECT(reader, "the node's number is too large"));
        return NULL;
    }
    snapshot->line = snapshot->line != 0 ? snapshot->line : reader->place.line;
    if ((count & (count - 1)) != 0) {
        return array;
    }
    bf_pool *pool = snapshot == &reader->current ? &reader->pool : &reader->zoneinfo_pool;
    void *larger = bf_pool_array(pool, bf_max(2 * count, 1), size);
    if (larger == NULL) {
        (void)BF_NO_MEMORY(reader->error);
    } else if (count > 0) {
        memcpy(larger, array, count * size);
    }
    return larger;
}

bool bf_lists_add_zone(bf_zone **zone, bf_lists_reader *reader, uint64_t node, const char *name)
{
    bf_snapshot *snapshot = &reader->current;
    bf_zone *zones =
        with_room(reader, snapshot, snapshot->zones, snapshot->zone_count, sizeof *zones, node);
    if (zones == NULL) {
        return false;
    }
    snapshot->zones = zones;
    snapshot->unzoned = name == NULL && snapshot->zone_count == 0;
    *zone = &zones[snapshot->zone_count++];
    **zone = (bf_zone){.node = (uint32_t)node,
                       .name = bf_pool_text(&reader->pool, name != NULL ? name : BF_ONLY_ZONE),
                       .free_blocks = BF_POOL_NEW(&reader->pool, uint64_t, BF_SNAPSHOT_MAX_ORDERS)};
    return !reader->pool.failed || BF_NO_MEMORY(reader->error);
}

bool bf_lists_add_marks(bf_zone_marks **marks, bf_lists_reader *reader, bf_snapshot *snapshot,
                        uint64_t node, const char *name)
{
    bf_zone_marks *all =
        with_room(reader, snapshot, snapshot->marks, snapshot->mark_count, sizeof *all, node);
    if (all == NULL) {
        return false;
    }
    snapshot->marks = all;
    *marks = &all[snapshot->mark_count++];
    **marks = (bf_zone_marks){.node = (uint32_t)node,
                              .free = BF_NOT_GIVEN,
                              .min = BF_NOT_GIVEN,
                              .high = BF_NOT_GIVEN,
                              .boost = BF_NOT_GIVEN,
                              .free_cma = BF_NOT_GIVEN,
                              .reserved_high_atomic = BF_NOT_GIVEN,
                              .free_high_atomic = BF_NOT_GIVEN,
                              .managed = BF_NOT_GIVEN};
    (void)snprintf((*marks)->name, sizeof(*marks)->name, "%s", name);
    return true;
}

void bf_lists_count_holder(bf_holdings *holdings, const char *counter, uint64_t amount)
{
    static const struct {
        const char *counter;
        bf_holder holder;
    } counters[] = {{"active_anon", BF_HELD_ANONYMOUS},
                    {"Active_anon", BF_HELD_ANONYMOUS},
                    {"inactive_anon", BF_HELD_ANONYMOUS},
                    {"shmem", BF_HELD_SHARED},
                    {"active_file", BF_HELD_FILES},
                    {"inactive_file", BF_HELD_FILES},
                    {"unevictable", BF_HELD_UNEVICTABLE},
                    {"slab_reclaimable", BF_HELD_RECLAIMABLE_SLAB},
                    {"slab_unreclaimable", BF_HELD_UNRECLAIMABLE_SLAB},
                    {"pagetables", BF_HELD_PAGE_TABLES},
                    {"page_table_pages", BF_HELD_PAGE_TABLES},
                    {"kernel_stack", BF_HELD_STACKS},
                    {"hugepages", BF_HELD_HUGE_PAGES},
                    {"free", BF_HELD_FREE}};
    for (size_t i = 0; i < BF_COUNT(counters); i++) {
        if (strcmp(counter, counters[i].counter) == 0) {
            uint64_t *sum = &holdings->bytes[counters[i].holder];
            *sum = bf_min(*sum + bf_min(amount, BF_MAX_SIZE), BF_MAX_SIZE);
            holdings->given |= UINT64_C(1) << counters[i].holder;
        }
    }
}

void bf_lists_label(char label[BF_LABEL_BYTES], const char *text, size_t length)
{
    for (; length > 0 && (*text == ' ' || *text == '\t'); length--) {
        text++;
    }
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t')) {
        length--;
    }
    (void)snprintf(label, BF_LABEL_BYTES, "%.*s", (int)length, text);
    bf_make_printable(label);
}

const char *bf_lists_keep(bf_lists_reader *reader, const char *text, size_t length)
{
    char label[BF_LABEL_BYTES];
    bf_lists_label(label, text, length);
    return bf_pool_text(&reader->pool, label);
}

void bf_lists_note(bf_lists_reader *reader, const char *format, ...)
{
    char notes[NOTE_BYTES];
    const char *earlier = reader->current.notes;
    const size_t start =
        (size_t)snprintf(notes, sizeof notes, "%.*s%s", NOTE_BYTES / 2,
                         earlier != NULL ? earlier : "", earlier != NULL ? "\n" : "");
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(notes + start, sizeof notes - start, format, arguments);
    va_end(arguments);
    bf_make_printable(notes + start);
    reader->current.notes = bf_pool_text(&reader->pool, notes);
}

void bf_lists_warn(const bf_lists_reader *reader, uint64_t line, const char *message)
{
    if (reader->job->warn != NULL) {
        char text[512];
        (void)snprintf(text, sizeof text, "%.200s:%" PRIu64 ": %s", reader->place.source, line,
                       message);
        reader->job->warn(reader->job, text);
    }
}

static bool settle_orders(bf_snapshot *snapshot, const bf_snapshot_options *options,
                          bf_error *error)
{
    if (options->orders != 0 && options->orders != snapshot->orders) {
        if (!snapshot->orders_assumed || options->orders < snapshot->orders) {
            return BF_REJECT(error, "the file has %u orders; leave out `orders`", snapshot->orders);
        }
        snapshot->orders = options->orders;
    }
    snapshot->orders_assumed &= options->orders == 0;
    if (snapshot->page_size > BF_MAX_SIZE / bf_block_pages(snapshot, snapshot->orders - 1)) {
        return BF_REJECT(error, "a block of order %u is over the limit of 2^62 bytes",
                         snapshot->orders - 1);
    }
    bf_uint128 bytes = 0;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        for (unsigned k = 0; k < snapshot->orders; k++) {
            bytes += (bf_uint128)snapshot->zones[z].free_blocks[k] * snapshot->page_size *
                     bf_block_pages(snapshot, k);
            if (bytes > BF_MAX_SIZE) {
                return BF_REJECT(error, "the free memory is over the limit of 2^62 bytes");
            }
        }
    }
    return true;
}

static bool settle_sizes(bf_snapshot *snapshot, const bf_snapshot_options *options, bf_error *error)
{
    if (options->page_size != 0 && options->page_size != snapshot->page_size) {
        return BF_REJECT(error, "the file's pages have %" PRIu64 " bytes; leave out `page`",
                         snapshot->page_size);
    }
    return snapshot->zone_count == 0 || settle_orders(snapshot, options, error);
}

void bf_lists_discard(bf_lists_reader *reader)
{
    const bool failed = reader->pool.failed;
    bf_pool_clear(&reader->pool);
    reader->pool.failed = failed;
    reader->current = (bf_snapshot){0};
}

bool bf_lists_add(bf_lists_reader *reader, bf_snapshot snapshot, bf_pool *pool)
{
    if (reader->pool.failed) {
        return BF_NO_MEMORY(reader->error);
    }
    snapshot.page_size_assumed = snapshot.page_size == 0 && reader->options->page_size == 0;
    snapshot.page_size = bf_lists_page_size(reader);
    snapshot.source = reader->place.source;
    snapshot.source_format = reader->format;
    if (!settle_sizes(&snapshot, reader->options, reader->error)) {
        return BF_LOCATE(reader->error, ((bf_place){snapshot.source, snapshot.line, 0}));
    }
    if (reader->series->count == MAX_SNAPSHOTS) {
        return BF_LISTS_REJECT(reader, "a series may have %d snapshots at most", MAX_SNAPSHOTS);
    }
    return bf_series_add(reader->series, &snapshot, pool, reader->error);
}

bool bf_lists_finish(bf_lists_reader *reader)
{
    const bf_snapshot *current = &reader->current;
    if (current->zone_count + current->mark_count == 0 && current->failed.event == BF_EVENT_NONE) {
        bf_lists_discard(reader);
        return !reader->pool.failed || BF_NO_MEMORY(reader->error);
    }
    const bool ok = bf_lists_add(reader, *current, &reader->pool);
    reader->current = (bf_snapshot){0};
    return ok && bf_lists_join_zoneinfo(reader);
}
