/*
 * A log may leave zones out for two reasons. The kernel omits those that the request could not use,
 * and people cut their pastes. Only the second can change a verdict, and three signs show it: a
 * node that the request names, a step in a zone's lowmem_reserve, and the machine's free count.
 */
#include "snapshot/reach.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/integer.h"
#include "base/words.h"

/* How many of the nodes in a list such as "0-2,5" lie from `low` to `high`. */
static uint64_t count_nodes(const char *list, uint64_t low, uint64_t high)
{
    uint64_t count = 0;
    for (char *end; *list >= '0' && *list <= '9'; list = end + (*end == ',')) {
        const uint64_t first = strtoull(list, &end, 10);
        const uint64_t last = *end == '-' ? strtoull(end + 1, &end, 10) : first;
        if (bf_max(first, low) <= bf_min(last, high)) {
            count += bf_min(last, high) - bf_max(first, low) + 1;
        }
    }
    return count;
}

static bool allows(const char *list, uint32_t node)
{
    return list == NULL || count_nodes(list, node, node) > 0;
}

/* A cpuset holds only the requests that are made for a program, and lets an urgent one out. */
static const char *binding_cpuset(const bf_page_request *request)
{
    const bool binds = request->hardwall && !(request->high && request->cannot_wait);
    return binds ? request->cpuset_nodes : NULL;
}

/* Zones are listed from the lowest up, so a vendor's own that follows Normal lies above it. */
static bf_zone_rank rank_of(const bf_reached_zone *zone, const bf_reached_zone *before,
                            bool is_linux)
{
    static const char *const names[] = {BF_ZONE_NAMES, NULL};
    const int index = bf_word_index(zone->name, names);
    if (index >= 0) {
        return (bf_zone_rank)(BF_ZONE_DMA + index);
    }
    const bool follows = before != NULL && before->node == zone->node &&
                         bf_word_index(before->name, names) >= BF_ZONE_NORMAL - BF_ZONE_DMA;
    return is_linux && follows ? BF_ZONE_MOVABLE : BF_ZONE_NORMAL;
}

static void list_zones(bf_reach *reach, const bf_snapshot *snapshot)
{
    for (size_t m = 0; m < snapshot->mark_count; m++) {
        const bf_zone_marks *marks = &snapshot->marks[m];
        reach->zones[reach->count++] =
            (bf_reached_zone){.node = marks->node, .name = marks->name, .marks = marks};
    }
    for (size_t listed = 0; listed < snapshot->zone_count; listed++) {
        const bf_zone *lists = &snapshot->zones[listed];
        size_t z = 0;
        while (z < snapshot->mark_count && (reach->zones[z].node != lists->node ||
                                            strcmp(reach->zones[z].name, lists->name) != 0)) {
            z++;
        }
        if (z == snapshot->mark_count) {
            z = reach->count++;
            reach->zones[z] = (bf_reached_zone){.node = lists->node, .name = lists->name};
        }
        reach->zones[z].lists = lists;
    }
    for (size_t z = 0; z < reach->count; z++) {
        reach->zones[z].rank =
            rank_of(&reach->zones[z], z > 0 ? &reach->zones[z - 1] : NULL, snapshot->is_linux);
    }
}

static const bf_reached_zone *find_rank(const bf_reach *reach, bf_zone_rank rank)
{
    for (size_t z = 0; z < reach->count; z++) {
        if (reach->zones[z].rank == rank) {
            return &reach->zones[z];
        }
    }
    return NULL;
}

/* A kernel that is built without the zone that a request asks for gives it Normal instead. */
static bf_zone_rank top_zone(const bf_reach *reach, const bf_page_request *request)
{
    const bf_reached_zone *dma = find_rank(reach, BF_ZONE_DMA);
    if (request->top_zone >= BF_ZONE_NORMAL || find_rank(reach, request->top_zone) != NULL) {
        return request->top_zone;
    }
    /* A DMA32 that is built but empty has its place in lowmem_reserve, and adds nothing there. */
    const bool normal_is_next = dma != NULL && dma->marks != NULL &&
                                dma->marks->reserve_count > 1 && dma->marks->reserves[1] > 0;
    return dma == NULL || normal_is_next ? BF_ZONE_NORMAL : request->top_zone;
}

/*
 * lowmem_reserve has a place for each kind of zone that the kernel is built with. This is how far
 * the places are surely of zones that the request may use, or are taken to be if `all_shown`, when
 * the kernel would have printed any other.
 */
static size_t last_usable_place(const bf_reach *reach, bf_zone_rank top, bool all_shown)
{
    if (top == BF_ZONE_MOVABLE) {
        return BF_MAX_RESERVES;
    }
    size_t place = 0;
    for (int rank = BF_ZONE_DMA; rank < (int)top; rank++) {
        place += (all_shown && !reach->kept_to_low) || find_rank(reach, (bf_zone_rank)rank) != NULL;
    }
    return place;
}

/*
 * The log does not say which entry of lowmem_reserve is whose. But the entries step up at each
 * higher zone of the node that has memory, so the right one is found by counting the steps.
 */
static void find_reserve(bf_reach *reach, bf_reached_zone *zone, bf_zone_rank top,
                         size_t last_place)
{
    size_t higher = 0;
    size_t too_high = 0;
    for (const bf_reached_zone *other = reach->zones; other < reach->zones + reach->count;
         other++) {
        if (other->node == zone->node && other->rank > zone->rank) {
            higher += other->access == BF_MAY_USE;
            too_high += other->access != BF_MAY_USE;
        }
    }
    const size_t count = zone->marks != NULL ? zone->marks->reserve_count : 0;
    const bool may_be_cut = zone->lists == NULL && zone->rank < top;
    zone->reserve = count == 0 && (higher > 0 || may_be_cut) ? BF_NOT_GIVEN : 0;
    for (size_t place = 0, steps = 0; place < count; place++) {
        if (zone->marks->reserves[place] <= zone->reserve) {
            continue;
        }
        /* Above DMA32, the place of Normal is the third at the latest. */
        const bool is_normal = zone->rank == BF_ZONE_DMA32 && top >= BF_ZONE_NORMAL &&
                               steps + too_high == 0 && place <= 2;
        if (steps >= higher && place > last_place && !is_normal) {
            reach->kept_to_low = true;
            return;
        }
        reach->lacks_zone |= ++steps > higher;
        zone->reserve = zone->marks->reserves[place];
    }
}

/* Whether the machine has much more free than these zones, beyond what may change in a moment. */
static bool more_is_free(const bf_snapshot *snapshot)
{
    bf_uint128 shown = 0;
    uint64_t drift = 0;
    for (size_t m = 0; m < snapshot->mark_count; m++) {
        shown += snapshot->marks[m].free;
        drift = bf_max(drift, 2 * snapshot->marks[m].min);
    }
    return shown > 0 && snapshot->holdings.bytes[BF_HELD_FREE] > shown + shown / 4 + drift;
}

static bool lacks_node(const bf_reach *reach, const char *list)
{
    uint64_t shown = 0;
    for (size_t z = 0; z < reach->count; z++) {
        shown += allows(list, reach->zones[z].node) &&
                 (z == 0 || reach->zones[z].node != reach->zones[z - 1].node);
    }
    return shown < count_nodes(list, 0, UINT32_MAX);
}

static void weigh_nodes(bf_reach *reach, const bf_snapshot *snapshot,
                        const bf_page_request *request)
{
    reach->nodelist = request->nodemask != NULL ? request->nodemask : binding_cpuset(request);
    reach->spare_elsewhere |= more_is_free(snapshot);
    const bool more = !reach->kept_to_low && more_is_free(snapshot);
    if (reach->nodelist != NULL) {
        reach->kept_to_nodes |= more || request->constrained;
    } else {
        reach->lacks_zone |= more && !request->this_node;
    }
    /* Every node of a cpuset has memory, and the dump shows all that the nodemask leaves. */
    const char *shown = request->nodemask != NULL ? request->nodemask : request->cpuset_nodes;
    reach->lacks_zone |= shown != NULL && lacks_node(reach, shown);
}

bool bf_reach_find(bf_reach *reach, const bf_snapshot *snapshot, const bf_page_request *request,
                   bf_pool *pool)
{
    const size_t most = snapshot->mark_count + snapshot->zone_count;
    *reach = (bf_reach){.zones = BF_POOL_NEW(pool, bf_reached_zone, most)};
    if (reach->zones == NULL) {
        return false;
    }
    list_zones(reach, snapshot);
    const bf_zone_rank top = reach->top = top_zone(reach, request);
    for (bf_reached_zone *zone = reach->zones; zone < reach->zones + reach->count; zone++) {
        if (!allows(request->nodemask, zone->node) ||
            !allows(binding_cpuset(request), zone->node)) {
            zone->access = BF_ON_OTHER_NODE;
            reach->kept_to_nodes = true;
        } else if (zone->rank > top) {
            zone->access = BF_ZONE_TOO_HIGH;
            reach->kept_to_low = true;
            reach->spare_elsewhere |=
                zone->marks == NULL || zone->marks->free / 2 > zone->marks->min;
        }
    }
    /* From 6.1 the dump omits the zones that are too high. With no lists, its marks may be cut. */
    const bool all_shown =
        snapshot->zone_count == 0 || (snapshot->kernel != 0 && snapshot->kernel < BF_KERNEL(6, 1));
    const size_t last_place = last_usable_place(reach, top, all_shown);
    for (bf_reached_zone *zone = reach->zones; zone < reach->zones + reach->count; zone++) {
        if (zone->access == BF_MAY_USE) {
            find_reserve(reach, zone, top, last_place);
        }
        if (zone->marks == NULL && snapshot->mark_count > 0) {
            zone->reserve = BF_NOT_GIVEN; /* its line was lost */
        }
        zone->reserve = request->ignores_mark ? 0 : zone->reserve;
    }
    weigh_nodes(reach, snapshot, request);
    reach->lacks_zone |= snapshot->lost_lists && snapshot->mark_count == 0;
    return true;
}
