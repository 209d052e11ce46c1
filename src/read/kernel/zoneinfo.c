/* One copy of zoneinfo joins the snapshot before it, or if that has marks already, the next. */
#include "read/kernel/zoneinfo.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/integer.h"
#include "read/scan.h"

bool bf_lists_join_zoneinfo(bf_lists_reader *reader)
{
    const bf_snapshot *info = &reader->zoneinfo;
    bf_snapshot *last = &reader->series->last;
    if (info->mark_count == 0 || reader->series->count == 0 || !last->is_linux || last->unzoned ||
        last->mark_count > 0 || strcmp(last->source_format, "dmesg") == 0) {
        return true;
    }
    for (const bf_zone *zone = last->zones; zone < last->zones + last->zone_count; zone++) {
        if (bf_lists_find_marks(info, zone->node, zone->name) == NULL) {
            return BF_REJECT_AT(reader->error, ((bf_place){info->source, info->line, 0}),
                                "this zoneinfo has no zone %s on node %" PRIu32
                                ", and %.200s has; give all of it, from the same machine",
                                zone->name, zone->node, last->source);
        }
    }
    last->marks = BF_POOL_NEW(&reader->series->pool, bf_zone_marks, info->mark_count);
    if (last->marks == NULL) {
        return BF_NO_MEMORY(reader->error);
    }
    memcpy(last->marks, info->marks, info->mark_count * sizeof *info->marks);
    last->mark_count = info->mark_count;
    last->holdings = info->holdings;
    reader->zoneinfo = (bf_snapshot){0};
    bf_pool_clear(&reader->zoneinfo_pool);
    return true;
}

/* Zones that have no memory are listed too, and are dropped. */
static bool end_zone(bf_zoneinfo *info)
{
    bf_lists_reader *reader = info->reader;
    const bf_zone_marks *zone = info->zone;
    info->zone = NULL;
    if (zone->free == BF_NOT_GIVEN || zone->min == BF_NOT_GIVEN) {
        return BF_REJECT_AT(reader->error, ((bf_place){reader->place.source, info->zone_line, 0}),
                            "this zone has no counts of blocks, and no \"pages free\" and \"min\"; "
                            "give the whole of buddyinfo, pagetypeinfo or zoneinfo");
    }
    reader->zoneinfo.mark_count -= zone->managed == 0 && zone->free == 0;
    return true;
}

bool bf_zoneinfo_end(bf_zoneinfo *info)
{
    return info->zone == NULL || (end_zone(info) && bf_lists_join_zoneinfo(info->reader));
}

bool bf_zoneinfo_begin_zone(bf_zoneinfo *info, uint64_t node, const char *name)
{
    bf_lists_reader *reader = info->reader;
    bf_snapshot *marks = &reader->zoneinfo;
    const bool again = info->zone == NULL || bf_lists_find_marks(marks, node, name) != NULL;
    if (again ? !bf_zoneinfo_end(info) : !end_zone(info)) {
        return false;
    }
    if (again && marks->mark_count > 0) {
        bf_lists_warn(reader, reader->place.line,
                      "the zoneinfo before this one has no free lists beside it, and is left out");
    }
    if (again) {
        *marks = (bf_snapshot){.source = reader->place.source};
        bf_pool_clear(&reader->zoneinfo_pool);
    }
    reader->has_zoneinfo = true;
    info->zone_line = reader->place.line;
    return bf_lists_add_marks(&info->zone, reader, marks, node, name);
}

static void take_reserves(bf_zone_marks *zone, const char *text)
{
    uint32_t count = 0;
    while (count < BF_MAX_RESERVES && bf_take(&text, count == 0 ? "(" : ",") &&
           bf_take_decimal(&text, &zone->reserves[count])) {
        zone->reserves[count] = bf_min(zone->reserves[count], BF_MAX_SIZE);
        count++;
    }
    zone->reserve_count = bf_take(&text, ")") ? count : 0;
}

static void take_figure(bf_zoneinfo *info, const char *name, uint64_t bytes)
{
    bf_zone_marks *zone = info->zone;
    const struct {
        const char *name;
        uint64_t *member;
    } figures[] = {{"free", &zone->free},           {"min", &zone->min},
                   {"high", &zone->high},           {"boost", &zone->boost},
                   {"present", &zone->managed},     {"managed", &zone->managed},
                   {"nr_free_cma", &zone->free_cma}};
    for (size_t i = 0; i < BF_COUNT(figures); i++) {
        if (strcmp(name, figures[i].name) == 0) {
            *figures[i].member = bytes;
        }
    }
    if (bf_take(&name, "nr_zone_")) {
        bf_lists_count_holder(&zone->holdings, name, bytes);
    } else if (bf_take(&name, "nr_") && strcmp(name, "kernel_stack") != 0) { /* not in pages */
        bf_lists_count_holder(&info->reader->zoneinfo.holdings, name, bytes);
        if (!info->per_node) {
            bf_lists_count_holder(&zone->holdings, name, bytes);
        }
    }
}

bool bf_zoneinfo_take(bf_zoneinfo *info, const char *line)
{
    const char *text = bf_skip_blanks(line);
    if (info->zone == NULL || !(islower((unsigned char)*text) || *text == '\0')) {
        return false;
    }
    info->per_node = info->per_node || bf_take(&text, "per-node");
    if (bf_take(&text, "protection:")) {
        take_reserves(info->zone, text);
        return true;
    }
    (void)bf_take(&text, "pages ");
    text = bf_skip_blanks(text);
    char name[BF_LABEL_BYTES];
    const size_t length = strcspn(text, " \t");
    bf_lists_label(name, text, length);
    text += length;
    const uint64_t page = bf_lists_page_size(info->reader);
    uint64_t pages;
    if (bf_take_decimal(&text, &pages) && pages <= BF_MAX_SIZE / page) {
        take_figure(info, name, pages * page);
    }
    return true;
}
