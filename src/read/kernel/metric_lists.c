/*
 * buddyinfo as Prometheus's node_exporter gives it. The label `size` is the order, and the rows
 * come in any sequence. A row that comes again starts a new snapshot.
 *
 *     node_buddyinfo_blocks{node="0",size="3",zone="Normal"} 12
 */
#include <inttypes.h>

#include "base/integer.h"
#include "base/number.h"
#include "read/kernel/free_lists.h"
#include "read/scan.h"

typedef struct {
    bf_lists_reader *reader;
    char instance[BF_LABEL_BYTES];
} metric_state;

/* The labels, or NULL. Releases before 0.16 call the metric a count. */
static const char *labels_of(const char *line)
{
    const bool found =
        bf_take(&line, "node_buddyinfo_blocks") || bf_take(&line, "node_buddyinfo_count");
    return found && *line == '{' ? line : NULL;
}

bool bf_is_metric_row(const char *line)
{
    return labels_of(line) != NULL;
}

static bool find_label(char value[BF_LABEL_BYTES], const char *labels, const char *name)
{
    *value = '\0';
    for (const char *at = labels; at != NULL; at = strchr(at + 1, ',')) {
        const char *text = at + 1;
        if (bf_take(&text, name) && bf_take(&text, "=\"")) {
            bf_lists_label(value, text, strcspn(text, "\""));
            return true;
        }
    }
    return false;
}

/* While rows are read, a zone's `floors` marks those that it has had. */
static bool finish(bf_lists_reader *reader)
{
    bf_snapshot *snapshot = &reader->current;
    for (size_t z = 0; z < snapshot->zone_count; z++) {
        bf_zone *zone = &snapshot->zones[z];
        const unsigned listed = (unsigned)__builtin_ctzll(~zone->floors);
        if (listed < snapshot->orders) {
            return BF_LISTS_REJECT(reader,
                                   "zone %s of node %" PRIu32 " has no row with size=\"%u\"",
                                   zone->name, zone->node, listed);
        }
        zone->floors = 0;
    }
    snapshot->is_linux = true;
    return bf_lists_finish(reader);
}

static bool read_number(uint64_t *number, bf_lists_reader *reader, const char *text, uint64_t most,
                        const char *what)
{
    return bf_parse_size(number, text, 0, most, what, reader->error) ||
           BF_LOCATE(reader->error, reader->place);
}

static bool add_count(metric_state *state, const char *labels, uint64_t count)
{
    bf_lists_reader *reader = state->reader;
    char node_text[BF_LABEL_BYTES];
    char order_text[BF_LABEL_BYTES];
    char name[BF_LABEL_BYTES];
    if (!find_label(node_text, labels, "node") || !find_label(order_text, labels, "size") ||
        !find_label(name, labels, "zone")) {
        return BF_LISTS_REJECT(reader, "this metric needs the labels node, size and zone");
    }
    uint64_t node;
    uint64_t order;
    if (!read_number(&node, reader, node_text, UINT32_MAX, "the node") ||
        !read_number(&order, reader, order_text, BF_SNAPSHOT_MAX_ORDERS - 1, "the order")) {
        return false;
    }
    bf_zone *zone = bf_lists_find_zone(&reader->current, node, name);
    if (zone != NULL && bf_is_floor(zone->floors, (unsigned)order)) {
        zone = NULL;
        if (!finish(reader)) {
            return false;
        }
    }
    if (zone == NULL && !bf_lists_add_zone(&zone, reader, node, name)) {
        return false;
    }
    zone->free_blocks[order] = count;
    zone->floors |= UINT64_C(1) << order;
    reader->current.orders = (unsigned)bf_max(reader->current.orders, order + 1);
    return true;
}

static bool read_line(void *context, char *line)
{
    metric_state *state = context;
    bf_lists_reader *reader = state->reader;
    const char *labels = labels_of(line);
    if (labels == NULL) {
        return true;
    }
    char text[BF_LABEL_BYTES];
    (void)find_label(text, labels, "instance");
    if (reader->current.zone_count > 0 && strcmp(text, state->instance) != 0) {
        return BF_LISTS_REJECT(reader, "these metrics are of several instances; give one");
    }
    memcpy(state->instance, text, sizeof text);
    const char *value = strrchr(labels, '}');
    value = bf_skip_blanks(value != NULL ? value + 1 : "");
    bf_lists_label(text, value, strcspn(value, " \t"));
    uint64_t count;
    return read_number(&count, reader, text, BF_MAX_SIZE, "the count") &&
           add_count(state, labels, count);
}

bool bf_lists_read_metrics(bf_lists_reader *reader)
{
    metric_state state = {.reader = reader};
    return bf_lists_each_line(reader, BF_PASTED_ROWS, read_line, &state) && finish(reader);
}
