#include "read/kernel/free_lists.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/integer.h"
#include "base/words.h"

enum {
    MAX_ZONES = 4096,       /* Linux has at most 1,024 nodes, of a few zones each */
    MAX_SNAPSHOTS = 100000, /* a day of them, at one a second */
    MAX_TEXT = 160,         /* of a name, a timestamp or a list of flags */
    USUAL_PAGE = 4096
};

bool bf_lists_each_line(bf_lists_reader *reader, bool (*take)(void *context, char *line),
                        void *context)
{
    char *line;
    while (bf_input_line(&reader->input, &line, reader->error)) {
        if (line == NULL) {
            return true;
        }
        if (!take(context, line)) {
            return false;
        }
    }
    return false;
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

bool bf_lists_add_zone(bf_zone **zone, bf_lists_reader *reader, bf_snapshot *snapshot,
                       uint64_t node, const char *name)
{
    const size_t count = snapshot->zone_count;
    if (count == MAX_ZONES) {
        return BF_LISTS_REJECT(reader, "a snapshot may have %d zones at most", MAX_ZONES);
    }
    if (node > UINT32_MAX) {
        return BF_LISTS_REJECT(reader, "the node's number is too large");
    }
    if ((count & (count - 1)) == 0) { /* the array doubles at each power of two */
        bf_zone *zones = BF_POOL_NEW(reader->pool, bf_zone, bf_max(2 * count, 1));
        if (zones == NULL) {
            return BF_NO_MEMORY(reader->error);
        }
        for (size_t z = 0; z < count; z++) {
            zones[z] = snapshot->zones[z];
        }
        snapshot->zones = zones;
    }
    if (snapshot->line == 0) {
        snapshot->line = reader->input.place.line;
    }
    *zone = &snapshot->zones[snapshot->zone_count++];
    **zone = (bf_zone){.node = (uint32_t)node, .name = bf_pool_text(reader->pool, name)};
    return (*zone)->name != NULL || BF_NO_MEMORY(reader->error);
}

const char *bf_lists_keep(bf_lists_reader *reader, const char *text, size_t length)
{
    for (; length > 0 && (*text == ' ' || *text == '\t'); length--) {
        text++;
    }
    while (length > 0 && (text[length - 1] == ' ' || text[length - 1] == '\t')) {
        length--;
    }
    char copy[MAX_TEXT];
    (void)snprintf(copy, sizeof copy, "%.*s", (int)length, text);
    bf_make_printable(copy);
    return bf_pool_text(reader->pool, copy);
}

void bf_lists_warn(const bf_lists_reader *reader, uint64_t line, const char *message)
{
    if (reader->job->warn != NULL) {
        char text[512];
        (void)snprintf(text, sizeof text, "%.200s:%" PRIu64 ": %s", reader->input.place.source,
                       line, message);
        reader->job->warn(reader->job, text);
    }
}

static bool settle_sizes(bf_snapshot *snapshot, const bf_snapshot_options *options, bf_error *error)
{
    if (snapshot->page_size == 0) {
        snapshot->page_size_assumed = options->page_size == 0;
        snapshot->page_size = options->page_size != 0 ? options->page_size : USUAL_PAGE;
    }
    if (options->page_size != 0 && options->page_size != snapshot->page_size) {
        return BF_REJECT(error, "the file's pages have %" PRIu64 " bytes; leave out `page`",
                         snapshot->page_size);
    }
    if (options->orders != 0 && options->orders != snapshot->orders) {
        if (!snapshot->orders_assumed || options->orders < snapshot->orders) {
            return BF_REJECT(error, "the file has %u orders; leave out `orders`", snapshot->orders);
        }
        snapshot->orders = options->orders;
    }
    snapshot->orders_assumed &= options->orders == 0;
    if (snapshot->page_size > BF_MAX_SIZE >> (snapshot->orders - 1)) {
        return BF_REJECT(error, "a block of order %u is over the limit of 2^62 bytes",
                         snapshot->orders - 1);
    }
    bf_uint128 bytes = 0;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        for (unsigned k = 0; k < snapshot->orders; k++) {
            bytes += (bf_uint128)snapshot->zones[z].free_blocks[k] * (snapshot->page_size << k);
            if (bytes > BF_MAX_SIZE) {
                return BF_REJECT(error, "the free memory is over the limit of 2^62 bytes");
            }
        }
    }
    return true;
}

bool bf_lists_finish(bf_lists_reader *reader)
{
    bf_snapshot snapshot = reader->current;
    bf_snapshot_series *series = reader->series;
    reader->current = (bf_snapshot){0};
    if (snapshot.zone_count == 0) {
        return true;
    }
    snapshot.source = reader->input.place.source;
    snapshot.source_format = reader->format;
    if (!settle_sizes(&snapshot, reader->options, reader->error)) {
        return BF_LOCATE(reader->error, ((bf_place){snapshot.source, snapshot.line, 0}));
    }
    if (series->count == MAX_SNAPSHOTS) {
        return BF_LISTS_REJECT(reader, "a series may have %d snapshots at most", MAX_SNAPSHOTS);
    }
    if (reader->pool->failed || !BF_RESERVE(series->items, series->capacity, series->count + 1)) {
        return BF_NO_MEMORY(reader->error);
    }
    series->items[series->count++] = snapshot;
    return true;
}
