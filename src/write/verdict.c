/* The sentence that gives the cause, and says what the file lacks to be sure of it. */
#include "write/verdict.h"

#include <inttypes.h>

#include "snapshot/figures.h"

enum { KB = 1024 };

void bf_put_zone(bf_buffer *out, const bf_snapshot *snapshot, uint32_t node, const char *name)
{
    if (snapshot->unzoned) {
        bf_puts(out, "the memory");
    } else {
        bf_printf(out, "zone %s of node %" PRIu32, name, node);
    }
}

static const char *unit_of(const bf_snapshot *snapshot)
{
    return snapshot->sizes != NULL && snapshot->page_size == 1 ? "byte" : "page";
}

void bf_put_free(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone *zone)
{
    const uint64_t pages = bf_zone_free_pages(snapshot, zone);
    bf_put_zone(out, snapshot, zone->node, zone->name);
    bf_printf(out, " has %s%s free %s%s", zone->floors != 0 ? "at least " : "",
              bf_grouped(pages).text, unit_of(snapshot), pages == 1 ? "" : "s");
}

bf_digits bf_in_kb(const bf_snapshot *snapshot, bf_uint128 pages)
{
    const bf_uint128 kb = pages * snapshot->page_size / KB;
    return bf_grouped(kb > UINT64_MAX ? UINT64_MAX : (uint64_t)kb);
}

static void put_tested_zone(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone_test *test)
{
    bf_put_zone(out, snapshot, test->zone->node, test->zone->name);
}

static void put_request(bf_buffer *out, const bf_diagnosis *diagnosis, bool has_orders)
{
    const bf_page_request *request = &diagnosis->request;
    bf_puts(out, request->event == BF_EVENT_VMALLOC ? "A vmalloc" : "A request");
    if (request->size > 0) {
        bf_printf(out, " of %s byte%s", bf_grouped(request->size).text,
                  request->size == 1 ? "" : "s");
    }
    if (has_orders && (request->event != BF_EVENT_VMALLOC || request->order > 0)) {
        bf_printf(out, " %s order %u",
                  request->size > 0 || request->event == BF_EVENT_VMALLOC ? "in" : "of",
                  request->order);
    }
    if (request->flags != NULL && *request->flags != '\0') {
        bf_printf(out, " (%s)", request->flags);
    } else if (request->has_mode) {
        bf_printf(out, " (mode 0x%" PRIx64 "%s)", request->mask, request->atomic ? ", atomic" : "");
    }
    const bf_reach *reach = &diagnosis->reach;
    if (reach->kept_to_nodes && !request->this_node && reach->nodelist != NULL) {
        bf_printf(out, ", bound to node %s,", reach->nodelist);
    } else if (reach->kept_to_nodes) {
        bf_puts(out, ", bound to one node,");
    }
}

static void put_event(bf_buffer *out, const bf_page_request *request)
{
    static const char *const verbs[] = {" would fail", " failed", " set off the OOM killer",
                                        " stalled", " ran out of pages"};
    bf_puts(out, verbs[request->event]);
    if (request->stall_ms > 0) {
        bf_printf(out, " for %s ms", bf_grouped(request->stall_ms).text);
    }
}

static void put_cgroup(bf_buffer *out, const bf_page_request *request)
{
    bf_puts(out, "This OOM kill came from a cgroup's own limit, and not from the machine's memory");
    if (request->counter != NULL) {
        bf_printf(out, ": its counter \"%s\" stood at %s kB, of a limit of %s kB", request->counter,
                  bf_grouped(request->usage / KB).text, bf_grouped(request->limit / KB).text);
    }
}

static void put_vmalloc(bf_buffer *out, const bf_page_request *request)
{
    static const char *const faults[] = {
        "the log cannot tell whether its size was too large, or its range of addresses full",
        "that is more than all of the machine's memory",
        "vmalloc's range of addresses had no gap that large, whatever memory was free",
        "it had its pages, but could not map them",
        "it could not get its pages, and with no dump after it the log cannot tell why"};
    bf_printf(out, " failed%s %s", request->vmalloc_fault == BF_VMALLOC_UNEXPLAINED ? ", and" : ":",
              faults[request->vmalloc_fault]);
}

/* Free memory that is closed to the request, in all the zones that it may use. */
static void put_withheld(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    bf_uint128 cma = 0;
    bf_uint128 high_atomic = 0;
    for (const bf_zone_test *test = diagnosis->tests;
         test < diagnosis->tests + diagnosis->reach.count; test++) {
        if (test->zone->access == BF_MAY_USE) {
            cma += bf_min(test->cma, test->free);
            high_atomic += test->free - bf_min(test->cma, test->free) - test->usable;
        }
    }
    if (cma > 0) {
        bf_printf(out, "; %s kB is free in CMA, which is only for movable pages",
                  bf_in_kb(snapshot, cma).text);
    }
    if (high_atomic > 0) {
        bf_printf(out, "; %s kB is kept for atomic requests", bf_in_kb(snapshot, high_atomic).text);
    }
}

static void put_low_memory(bf_buffer *out, const bf_snapshot *snapshot,
                           const bf_diagnosis *diagnosis)
{
    const bf_zone_test *test = diagnosis->zone;
    bf_puts(out, test != NULL && test->borderline ? ", most likely from too little memory: "
                                                  : " from too little memory: ");
    if (test == NULL) {
        bf_puts(out, "none of these zones is for it");
        return;
    }
    if (test->zone->marks == NULL) {
        bf_put_free(out, snapshot, test->zone->lists);
        const uint64_t size = snapshot->is_linux ? 0 : diagnosis->request.size;
        bf_printf(out, ", and the request needs %s",
                  bf_grouped(size > 0 ? bf_round_to(size, snapshot->page_size) / snapshot->page_size
                                      : diagnosis->pages)
                      .text);
    } else {
        const uint64_t reserve = test->zone->reserve != BF_NOT_GIVEN ? test->zone->reserve : 0;
        bf_puts(out, test->borderline ? "in " : "no zone that it may use is open; in ");
        put_tested_zone(out, snapshot, test);
        bf_printf(out, " it needed %s kB and could use %s kB",
                  bf_in_kb(snapshot, diagnosis->pages).text, bf_in_kb(snapshot, test->usable).text);
        if (test->mark > 0 || reserve > 0) {
            bf_printf(out, ", but %s kB must stay free",
                      bf_in_kb(snapshot, (bf_uint128)test->mark + reserve).text);
        }
        bf_puts(out, test->by_high_mark ? " at the last try before a kill" : "");
        if (test->borderline) {
            bf_printf(out, ", and up to %s kB may have been closed to it",
                      bf_in_kb(snapshot, bf_min(test->doubt, test->usable)).text);
        }
    }
    put_withheld(out, snapshot, diagnosis);
}

static void put_no_block(bf_buffer *out, const bf_snapshot *snapshot, const bf_zone_test *test)
{
    bf_put_free(out, snapshot, test->zone->lists);
    bf_puts(out, test->zone->marks != NULL ? ", which is above its mark" : "");
    if (test->block == BF_BLOCK_TOO_FEW) {
        bf_puts(out, ", but too few in large blocks: before Linux 4.4, each order had a mark");
    } else if (test->block == BF_BLOCK_RESERVED) {
        bf_puts(out, ", but every block that is large enough is on a list that is closed to this "
                     "request (HighAtomic, CMA or Isolate)");
    } else {
        bf_puts(out, ", but no block that large");
    }
}

static void put_block_free(bf_buffer *out, const bf_snapshot *snapshot,
                           const bf_diagnosis *diagnosis)
{
    const bf_zone_test *test = diagnosis->zone;
    const bool has_marks = test->zone->marks != NULL;
    if (diagnosis->request.event == BF_EVENT_NONE) {
        bf_puts(out, " can be had: ");
    } else {
        put_event(out, &diagnosis->request);
        bf_puts(out, ", and the log cannot tell why: when it was written, ");
    }
    put_tested_zone(out, snapshot, test);
    bf_puts(out, diagnosis->request.event == BF_EVENT_NONE ? " has" : " had");
    bf_puts(out, " a block for it");
    if (has_marks) {
        bf_printf(out, ", and %s kB above its mark",
                  bf_in_kb(snapshot, test->usable - test->mark - test->zone->reserve).text);
    }
}

static void put_lack(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    /* What stands before the zone's name, and after it. */
    static const char *const words[][2] = {
        [BF_LACKS_WITHHELD] =
            {"does not show how much was kept for atomic requests or CMA in ",
             ", so it cannot tell for sure which side of its mark that zone was on"},
        [BF_LACKS_MARKS] = {"has no watermarks for ",
                            ", so it cannot tell whether that zone was too low to be used"},
        [BF_LACKS_MODE] = {"has no mode, so it cannot tell which zones and reserves the request "
                           "could use; an ordinary one is assumed",
                           ""},
        [BF_LACKS_RESERVE] =
            {"does not give what the kernel keeps back in ",
             " (its mark and lowmem reserve), so it cannot tell whether that zone was open"},
        [BF_LACKS_NODEMASK] = {"has no nodemask. Another node could have served the request, but a "
                               "memory policy may have kept it to the node with ",
                               ", which could not"},
        [BF_LACKS_NODE_NUMBER] =
            {"does not name the one node that the request was for, and the nodes differ", ""},
        [BF_LACKS_TYPES] = {"does not show whether the large blocks of ",
                            " are all in CMA, which is only for movable pages"},
        [BF_LACKS_LISTS] = {"has no free lists for ", ", which was above its mark"},
        [BF_LACKS_ZONE] = {
            "is missing free lists that the request could use, so it cannot tell what they held",
            ""}};
    bf_puts(out, words[diagnosis->lack][0]);
    if (*words[diagnosis->lack][1] != '\0') {
        put_tested_zone(out, snapshot, diagnosis->lacking);
        bf_puts(out, words[diagnosis->lack][1]);
    }
}

static void put_unknown(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    if (diagnosis->request.event == BF_EVENT_NONE) {
        bf_puts(out, " may or may not be served, and the file cannot tell which");
    } else {
        put_event(out, &diagnosis->request);
        bf_puts(out, ", and the file cannot tell why");
    }
    const bf_zone_test *test = diagnosis->zone;
    if (diagnosis->lack == BF_LACKS_RESERVE && test != NULL && test->above) {
        bf_puts(out, ": ");
        put_no_block(out, snapshot, test);
    }
}

void bf_describe_cause(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const bf_page_request *request = &diagnosis->request;
    if (diagnosis->cause != BF_FAILURE_CGROUP) {
        put_request(out, diagnosis, snapshot->sizes == NULL || request->size == 0);
    }
    switch (diagnosis->cause) {
    case BF_FAILURE_CGROUP:
        put_cgroup(out, request);
        break;
    case BF_FAILURE_VMALLOC:
        put_vmalloc(out, request);
        break;
    case BF_FAILURE_TOO_LARGE:
        bf_printf(out, " can never be served: the largest order is %u", snapshot->orders - 1);
        break;
    case BF_FAILURE_BLOCK_FREE:
        put_block_free(out, snapshot, diagnosis);
        break;
    case BF_FAILURE_UNKNOWN:
        put_unknown(out, snapshot, diagnosis);
        break;
    case BF_FAILURE_LOW_MEMORY:
        put_event(out, request);
        put_low_memory(out, snapshot, diagnosis);
        break;
    default:
        put_event(out, request);
        bf_puts(out, diagnosis->cause == BF_FAILURE_RESERVED ? " as the free blocks are reserved: "
                                                             : " from fragmentation: ");
        put_no_block(out, snapshot, diagnosis->zone);
    }
    if (diagnosis->lack != BF_LACKS_NOTHING) {
        bf_puts(out, ". The file ");
        put_lack(out, snapshot, diagnosis);
    }
    bf_puts(out, ".");
}

/* What could make a count of the lists too high. */
static const char *risk_in(const bf_snapshot *snapshot)
{
    if (!snapshot->is_linux) {
        return snapshot->sizes != NULL ? "a block cannot be cut just anywhere, or needs a header"
                                       : NULL;
    }
    const bf_zone *zone = snapshot->zones;
    const bool has_types = zone != NULL && (zone->type_count > 0 || zone->letters != NULL);
    if (snapshot->mark_count == 0) {
        return has_types ? "the watermarks stop it first; zoneinfo has them"
                         : "the watermarks stop it first, or the blocks are in CMA or kept for "
                           "atomic requests; zoneinfo and pagetypeinfo show that";
    }
    return has_types ? "the kernel raises its marks as the blocks are taken"
                     : "the blocks are kept for atomic requests; pagetypeinfo shows that";
}

void bf_describe_need(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    if (diagnosis->need == 0) {
        return;
    }
    const bool met = diagnosis->servable >= diagnosis->need;
    const char *outcome = diagnosis->may_serve_more ? "not shown to be met" : "not met";
    bf_printf(out, "The need for %s is %s: the free lists %s %s%s.",
              bf_grouped(diagnosis->need).text, met ? "met" : outcome,
              diagnosis->may_serve_more ? "that count hold" : "hold",
              bf_grouped(diagnosis->servable).text,
              snapshot->is_linux ? ", with no reclaim or compaction" : "");
    if (met && risk_in(snapshot) != NULL) {
        bf_printf(out, " Fewer may be served if %s.", risk_in(snapshot));
    }
}

void bf_describe_verdict(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    static void (*const parts[])(bf_buffer *, const bf_snapshot *, const bf_diagnosis *) = {
        bf_describe_cause, bf_describe_holders, bf_describe_remedy, bf_describe_need};
    for (size_t i = 0; i < BF_COUNT(parts); i++) {
        const size_t start = out->length;
        parts[i](out, snapshot, diagnosis);
        bf_puts(out, out->length > start ? "\n" : "");
    }
}
