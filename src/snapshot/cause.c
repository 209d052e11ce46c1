/*
 * The verdict is that of the zone that came nearest to serving the request. A zone may lack its
 * lists or its lowmem reserve. If what it lacks could bring it nearer than the others, the cause
 * is unknown.
 */
#include "snapshot/cause.h"

#include "base/integer.h"

static unsigned order_for(const bf_snapshot *snapshot, uint64_t pages)
{
    const unsigned orders = snapshot->sizes != NULL ? snapshot->orders : BF_SNAPSHOT_MAX_ORDERS - 1;
    unsigned order = 0;
    while (order < orders && bf_block_pages(snapshot, order) < pages) {
        order++;
    }
    return order;
}

/* A question about the order that failed is about that very request, with its mode. */
static bool choose_request(bf_diagnosis *diagnosis, const bf_snapshot *snapshot,
                           const bf_snapshot_question *question)
{
    const bf_page_request *failed = &snapshot->failed;
    const bool asked = question->order >= 0 || question->size > 0;
    if (!asked && failed->event == BF_EVENT_NONE) {
        return false;
    }
    const uint64_t pages = bf_round_to(question->size, snapshot->page_size) / snapshot->page_size;
    const unsigned order =
        question->order >= 0 ? (unsigned)question->order : order_for(snapshot, pages);
    const bool same = failed->event != BF_EVENT_NONE && failed->order == order;
    bf_page_request *request = &diagnosis->request;
    *request = !asked || same ? *failed : (bf_page_request){.order = order};
    if (question->size > 0 && request->event != BF_EVENT_VMALLOC) {
        request->size = question->size;
    }
    diagnosis->pages = pages;
    if (snapshot->sizes == NULL || (question->size == 0 && order < snapshot->orders)) {
        diagnosis->pages = bf_block_pages(snapshot, request->order);
    }
    return true;
}

/* With no lists to see, an open zone has at least its single pages. */
static bf_failure_cause cause_in(const bf_zone_test *test, const bf_page_request *request)
{
    if (!test->above) {
        return BF_FAILURE_LOW_MEMORY;
    }
    if (test->block == BF_BLOCK_NOT_SHOWN) {
        return request->order == 0 ? BF_FAILURE_BLOCK_FREE : BF_FAILURE_UNKNOWN;
    }
    if (test->block == BF_BLOCK_RESERVED) {
        return BF_FAILURE_RESERVED;
    }
    return test->block == BF_BLOCK_FREE ? BF_FAILURE_BLOCK_FREE : BF_FAILURE_FRAGMENTATION;
}

static void note_lack(bf_diagnosis *diagnosis, bf_lack lack, const bf_zone_test *test)
{
    if (lack > diagnosis->lack) {
        diagnosis->lack = lack;
        diagnosis->lacking = test;
    }
}

/* Of zones with one cause, the verdict names any that was a near thing, or else the largest. */
static uint64_t weight_of(const bf_zone_test *test)
{
    const bf_zone_marks *marks = test->zone->marks;
    if (test->borderline && !test->above) {
        return UINT64_MAX;
    }
    return !test->above && marks != NULL && marks->managed != BF_NOT_GIVEN ? marks->managed
                                                                           : test->free;
}

static bool is_sure(const bf_zone_test *test, const bf_page_request *request)
{
    return !test->above ||
           (test->zone->reserve != BF_NOT_GIVEN && cause_in(test, request) != BF_FAILURE_UNKNOWN);
}

static void find_nearest(bf_diagnosis *diagnosis)
{
    for (size_t z = 0; z < diagnosis->reach.count; z++) {
        const bf_zone_test *test = &diagnosis->tests[z];
        if (test->zone->access != BF_MAY_USE) {
            continue;
        }
        if (!is_sure(test, &diagnosis->request)) {
            diagnosis->may_serve_more |= test->servable > 0 || test->may_serve_more;
            continue;
        }
        diagnosis->servable += test->servable;
        diagnosis->may_serve_more |= test->may_serve_more;
        const bf_failure_cause cause = cause_in(test, &diagnosis->request);
        if (diagnosis->zone == NULL || cause > diagnosis->cause ||
            (cause == diagnosis->cause && weight_of(test) > weight_of(diagnosis->zone))) {
            diagnosis->zone = test;
            diagnosis->cause = cause;
        }
    }
}

/* Returns whether some zone that was set aside could change the cause. */
static bool weigh_unsure_zones(bf_diagnosis *diagnosis)
{
    const bf_page_request *request = &diagnosis->request;
    const bool failed = request->event != BF_EVENT_NONE;
    const bool short_of_need = diagnosis->servable < diagnosis->need;
    bool hidden = false;
    for (size_t z = 0; z < diagnosis->reach.count; z++) {
        const bf_zone_test *test = &diagnosis->tests[z];
        const bf_failure_cause cause = cause_in(test, request);
        if (test->zone->access != BF_MAY_USE) {
            continue;
        }
        const bool matters = !test->above
                                 ? diagnosis->cause != BF_FAILURE_BLOCK_FREE
                                 : test == diagnosis->zone && test->block != BF_BLOCK_RESERVED;
        if (test->borderline && matters) {
            note_lack(diagnosis, BF_LACKS_WITHHELD, test);
            hidden |= !failed && !test->above;
        }
        const bool nearer = cause > diagnosis->cause && diagnosis->cause != BF_FAILURE_BLOCK_FREE;
        if (!is_sure(test, request) && (nearer || (short_of_need && test->servable > 0))) {
            const bool has_reserve = test->zone->reserve != BF_NOT_GIVEN;
            const bf_lack of_lists = test->zone->lists != NULL ? BF_LACKS_TYPES : BF_LACKS_LISTS;
            note_lack(diagnosis, has_reserve ? of_lists : BF_LACKS_RESERVE, test);
            /* If it had a block and the request failed all the same, it was closed. */
            hidden |=
                nearer && !(failed && test->block == BF_BLOCK_FREE && diagnosis->zone != NULL);
        }
    }
    return hidden;
}

static bf_failure_cause cause_on_node(const bf_diagnosis *diagnosis, uint32_t node)
{
    bf_failure_cause nearest = BF_FAILURE_LOW_MEMORY;
    for (size_t z = 0; z < diagnosis->reach.count; z++) {
        const bf_zone_test *test = &diagnosis->tests[z];
        const bf_failure_cause cause = cause_in(test, &diagnosis->request);
        if (test->zone->node == node && test->zone->access == BF_MAY_USE && cause > nearest) {
            nearest = cause;
        }
    }
    return nearest;
}

/* The log does not name the one node, but it cannot be one that would have served the request.
 * Returns false if the nodes that are left differ in their cause. */
static bool keep_to_failing_nodes(bf_diagnosis *diagnosis)
{
    bf_reach *reach = &diagnosis->reach;
    unsigned causes = 0;
    for (size_t z = 0; z < reach->count; z++) {
        if (reach->zones[z].access == BF_MAY_USE) {
            causes |= 1U << cause_on_node(diagnosis, reach->zones[z].node);
        }
    }
    causes &= ~(1U << BF_FAILURE_BLOCK_FREE);
    for (size_t z = 0; causes != 0 && z < reach->count; z++) {
        const uint32_t node = reach->zones[z].node;
        if (cause_on_node(diagnosis, node) != BF_FAILURE_BLOCK_FREE) {
            continue;
        }
        for (bf_reached_zone *zone = reach->zones; zone < reach->zones + reach->count; zone++) {
            zone->access = zone->node == node ? BF_ON_OTHER_NODE : zone->access;
        }
        reach->kept_to_nodes = true;
    }
    return (causes & (causes - 1)) == 0;
}

/* A request that another node could have served may have been bound to this one. */
static bool find_failing_node(bf_diagnosis *diagnosis)
{
    for (size_t z = 0; z < diagnosis->reach.count; z++) {
        const bf_reached_zone *zone = &diagnosis->reach.zones[z];
        if (zone->access == BF_MAY_USE &&
            cause_on_node(diagnosis, zone->node) != BF_FAILURE_BLOCK_FREE) {
            diagnosis->lack = BF_LACKS_NODEMASK;
            diagnosis->lacking = &diagnosis->tests[z];
            return true;
        }
    }
    return false;
}

static void judge_zones(bf_diagnosis *diagnosis, const bf_snapshot *snapshot)
{
    const bf_page_request *request = &diagnosis->request;
    const bool agree = !request->this_node || keep_to_failing_nodes(diagnosis);
    find_nearest(diagnosis);
    bool hidden = weigh_unsure_zones(diagnosis) || !agree;
    if (!agree) {
        note_lack(diagnosis, BF_LACKS_NODE_NUMBER, NULL);
    }
    const bf_zone_test *zone = diagnosis->zone;
    if (snapshot->is_linux && zone != NULL && zone->above && zone->zone->marks == NULL) {
        note_lack(diagnosis, BF_LACKS_MARKS, zone);
    }
    if (snapshot->is_linux && request->event != BF_EVENT_NONE && !request->has_mode) {
        note_lack(diagnosis, BF_LACKS_MODE, NULL);
        hidden |= diagnosis->reach.kept_to_low;
    }
    if (!hidden && diagnosis->cause == BF_FAILURE_BLOCK_FREE && zone != NULL &&
        zone->zone->lists == NULL) {
        note_lack(diagnosis, BF_LACKS_LISTS, zone);
    }
    /* An open zone with no block settles it, since a missing one that had a block would have
     * served the request. */
    const bool settled =
        diagnosis->cause == BF_FAILURE_BLOCK_FREE ||
        (diagnosis->cause != BF_FAILURE_LOW_MEMORY && request->event != BF_EVENT_NONE);
    if (diagnosis->reach.lacks_zone || diagnosis->reach.count == 0) {
        note_lack(diagnosis, BF_LACKS_ZONE, NULL);
        diagnosis->may_serve_more = true;
        hidden |= !settled;
    }
    if (diagnosis->cause == BF_FAILURE_BLOCK_FREE && request->event != BF_EVENT_NONE &&
        !request->names_nodes) {
        hidden |= find_failing_node(diagnosis);
    }
    diagnosis->cause = hidden ? BF_FAILURE_UNKNOWN : diagnosis->cause;
}

/* The causes that need no look at a zone. Otherwise it is BF_FAILURE_UNKNOWN. */
static bf_failure_cause plain_cause(const bf_snapshot *snapshot, const bf_page_request *request)
{
    const bool has_dump = snapshot->zone_count + snapshot->mark_count > 0;
    if (request->in_cgroup) {
        return BF_FAILURE_CGROUP;
    }
    if (request->event == BF_EVENT_VMALLOC &&
        (request->vmalloc_fault != BF_VMALLOC_NO_PAGES || !has_dump)) {
        return BF_FAILURE_VMALLOC;
    }
    const bool all_orders =
        snapshot->sizes != NULL ? request->size == 0 : !snapshot->orders_assumed;
    return snapshot->zone_count > 0 && all_orders && request->order >= snapshot->orders
               ? BF_FAILURE_TOO_LARGE
               : BF_FAILURE_UNKNOWN;
}

bool bf_snapshot_diagnose(bf_diagnosis *diagnosis, const bf_snapshot *snapshot,
                          const bf_snapshot_question *question)
{
    *diagnosis = (bf_diagnosis){.need = question->need};
    if (!choose_request(diagnosis, snapshot, question)) {
        return false;
    }
    const bf_page_request *request = &diagnosis->request;
    const bf_failure_cause plain = plain_cause(snapshot, request);
    if (plain != BF_FAILURE_UNKNOWN) {
        diagnosis->cause = plain;
        diagnosis->may_serve_more = plain != BF_FAILURE_TOO_LARGE;
        return true;
    }
    bf_reach *reach = &diagnosis->reach;
    if (!bf_reach_find(reach, snapshot, request, &diagnosis->pool)) {
        return false;
    }
    diagnosis->tests = BF_POOL_NEW(&diagnosis->pool, bf_zone_test, reach->count);
    if (diagnosis->tests == NULL) {
        return false;
    }
    for (size_t z = 0; z < reach->count; z++) {
        diagnosis->tests[z] = bf_test_zone(snapshot, &reach->zones[z], request, diagnosis->pages);
    }
    judge_zones(diagnosis, snapshot);
    return true;
}
