/*
 * This follows __zone_watermark_ok in Linux's mm/page_alloc.c. A zone is open to a request if
 *
 *     free - what the request may not use - (2^order - 1)  >  mark + lowmem reserve
 *
 * docs/watermarks.md has what differs between versions. Lists that are not Linux's take the same
 * test with no mark, which then asks only whether enough is free.
 */
#include "snapshot/watermark.h"

#include <string.h>

#include "base/integer.h"
#include "snapshot/figures.h"

typedef struct {
    const bf_snapshot *snapshot;
    const bf_zone *lists;
    const bf_zone_marks *marks;
    const bf_page_request *request;
    uint64_t pages;
} subject;

typedef struct {
    uint64_t least;
    uint64_t most;
} range;

static uint64_t less(uint64_t a, uint64_t b)
{
    return a - bf_min(a, b);
}

static bool is_before(const subject *of, unsigned kernel)
{
    return of->snapshot->kernel != 0 && of->snapshot->kernel < kernel;
}

/* The pages on the lists of one type. A log says only which orders have some. */
static range pages_of_type(const subject *of, char letter)
{
    range pages = {0};
    const bf_zone *lists = of->lists;
    for (size_t t = 0; lists != NULL && t < lists->type_count; t++) {
        if (lists->types[t].letter == letter) {
            pages.least = pages.most = bf_pages_from(of->snapshot, lists->types[t].free_blocks, 0);
        }
    }
    for (unsigned k = 0; lists != NULL && lists->letters != NULL && k < of->snapshot->orders; k++) {
        const char *letters = lists->letters[k].text;
        if (strchr(letters, letter) != NULL && of->marks != NULL) {
            pages.most += lists->free_blocks[k] << k;
            pages.least += letters[1] == '\0' ? lists->free_blocks[k] << k : 0;
        }
    }
    return pages;
}

/* A figure from the marks in pages, or else `otherwise`. */
#define MARKED(of, member, otherwise)                                                              \
    ((of)->marks != NULL && (of)->marks->member != BF_NOT_GIVEN                                    \
         ? (of)->marks->member / (of)->snapshot->page_size                                         \
         : (otherwise))

/* Up to 6.11 the whole reserve is taken off, even what is in use; since then, only what is free. */
static range high_atomic_reserve(const subject *of)
{
    const range listed = pages_of_type(of, 'H');
    if (of->marks == NULL || of->marks->free_high_atomic != BF_NOT_GIVEN) {
        const uint64_t pages = MARKED(of, free_high_atomic, listed.least);
        return (range){pages, pages};
    }
    /* The reserve stops growing at a hundredth of the zone and one pageblock. */
    const uint64_t largest = UINT64_C(1) << less(of->snapshot->orders, 1);
    const uint64_t limit = listed.most > 0 ? MARKED(of, managed, 0) / 100 + largest : 0;
    const uint64_t whole = MARKED(of, reserved_high_atomic, bf_max(limit, listed.least));
    if (of->snapshot->kernel >= BF_KERNEL(6, 12) && of->lists != NULL) {
        return (range){listed.least, bf_max(listed.least, bf_min(whole, listed.most))};
    }
    if (of->lists != NULL && of->lists->type_count > 0) {
        return listed;
    }
    return (range){MARKED(of, reserved_high_atomic, listed.least), whole};
}

/* From 6.3 a __GFP_HIGH request counts the reserve as free, and in some releases so does any that
 * cannot wait. Late 5.15 and 6.1 have those rules too, and a log may not show the patch level. */
static range high_atomic_withheld(const subject *of)
{
    const bf_page_request *request = of->request;
    const bool urgent = request->high || (request->cannot_wait && !request->no_reserves);
    if (request->atomic || (request->high && of->snapshot->kernel >= BF_KERNEL(6, 3))) {
        return (range){0, 0};
    }
    const range reserve = high_atomic_reserve(of);
    return (range){urgent && !is_before(of, BF_KERNEL(5, 15)) ? 0 : reserve.least, reserve.most};
}

static range cma_withheld(const subject *of)
{
    if (of->request->movable) {
        return (range){0, 0};
    }
    const range listed = pages_of_type(of, 'C');
    const uint64_t unplaced = of->snapshot->unplaced_cma / of->snapshot->page_size;
    return (range){MARKED(of, free_cma, listed.least),
                   MARKED(of, free_cma, of->lists != NULL ? listed.most : unplaced)};
}

static uint64_t mark_of(const subject *of)
{
    const bf_page_request *request = of->request;
    uint64_t mark = request->ignores_mark ? 0 : MARKED(of, min, 0);
    if (request->high && request->order == 0) {
        mark = less(mark, MARKED(of, boost, 0));
    }
    mark -= request->high ? mark / 2 : 0;
    return mark - (request->atomic ? mark / 4 : 0);
}

static bool list_is_open(char letter, const bf_page_request *request)
{
    if (letter == 'C') {
        return request->movable;
    }
    return letter == 'H' ? request->atomic && request->order > 0 : letter != 'I';
}

/* The blocks of one order that are on lists that the request may use. */
static range open_blocks(const subject *of, unsigned order)
{
    const bf_zone *lists = of->lists;
    uint64_t count = lists->free_blocks[order];
    for (size_t t = 0; t < lists->type_count; t++) {
        const bf_type_lists *type = &lists->types[t];
        count -= list_is_open(type->letter, of->request) ? 0 : type->free_blocks[order];
    }
    size_t open = 0;
    const char *letters = lists->letters != NULL ? lists->letters[order].text : "";
    for (const char *letter = letters; *letter != '\0'; letter++) {
        open += list_is_open(*letter, of->request);
    }
    if (open == strlen(letters)) {
        return (range){count, count};
    }
    return (range){bf_min(open, count), open > 0 ? count : 0};
}

/* Before 4.4 the test is repeated without each lower order's pages, and with half of the mark. */
static uint64_t within_order_marks(const subject *of, const bf_zone_test *test)
{
    uint64_t requests = UINT64_MAX;
    uint64_t pages = test->free;
    const unsigned orders = (unsigned)bf_min(of->request->order, of->snapshot->orders);
    for (unsigned k = 0; of->marks != NULL && is_before(of, BF_KERNEL(4, 4)) && k < orders; k++) {
        pages = less(pages, of->lists->free_blocks[k] << k);
        requests = bf_min(requests, less(pages, test->mark >> (k + 1)) / of->pages);
    }
    return requests;
}

static void find_blocks(bf_zone_test *test, const subject *of)
{
    const bf_snapshot *snapshot = of->snapshot;
    if (of->lists == NULL) {
        test->block = BF_BLOCK_NOT_SHOWN;
        test->may_serve_more = true;
        return;
    }
    for (unsigned k = of->request->order; k < snapshot->orders; k++) {
        const range open = open_blocks(of, k);
        test->blocks += open.least;
        test->servable += open.least * (bf_block_pages(snapshot, k) / of->pages);
        test->may_serve_more |= open.most > open.least || bf_is_floor(of->lists->floors, k);
    }
    const bool has_types = of->lists->type_count > 0 || of->lists->letters != NULL;
    if (!has_types && test->cma > 0 && test->blocks > 0) { /* CMA may be the largest blocks */
        test->servable = less(test->servable, test->cma / of->pages);
        test->may_serve_more = true;
        if (test->servable == 0) {
            test->block = BF_BLOCK_NOT_SHOWN;
            return;
        }
    }
    test->servable = bf_min(test->servable, within_order_marks(of, test));
    if (test->blocks > 0) {
        test->block = test->servable > 0 ? BF_BLOCK_FREE : BF_BLOCK_TOO_FEW;
    } else if (bf_pages_from(snapshot, of->lists->free_blocks, of->request->order) > 0) {
        test->block = BF_BLOCK_RESERVED;
    }
}

/* How many such requests in a row would leave the zone above its mark. */
static uint64_t room(const bf_zone_test *test, const subject *of, uint64_t doubt, uint64_t mark)
{
    const bool has_reserve = test->zone->reserve != BF_NOT_GIVEN;
    const uint64_t spare = less(less(test->usable, doubt), mark);
    return less(spare, has_reserve ? test->zone->reserve : 0) / of->pages;
}

/* The zone's own count runs a little behind its lists, which matters if they are all but empty. */
static uint64_t free_pages(const subject *of)
{
    if (of->lists == NULL) {
        return MARKED(of, free, 0);
    }
    const uint64_t listed =
        bf_zone_free_pages(of->snapshot, of->lists) - pages_of_type(of, 'I').least;
    const uint64_t counted = MARKED(of, free, listed);
    return listed < of->pages ? bf_min(listed, counted) : counted;
}

bf_zone_test bf_test_zone(const bf_snapshot *snapshot, const bf_reached_zone *zone,
                          const bf_page_request *request, uint64_t pages)
{
    const subject of = {snapshot, zone->lists, zone->marks, request, pages};
    const range cma = cma_withheld(&of);
    const range atomic = high_atomic_withheld(&of);
    bf_zone_test test = {.zone = zone,
                         .free = free_pages(&of),
                         .cma = cma.least,
                         .high_atomic = atomic.least,
                         .doubt = less(cma.most, cma.least) + less(atomic.most, atomic.least),
                         .mark = mark_of(&of)};
    test.usable = less(less(test.free, test.cma), test.high_atomic);
    find_blocks(&test, &of);

    const bool has_block =
        test.block == BF_BLOCK_FREE || (test.block == BF_BLOCK_NOT_SHOWN && request->order == 0);
    const uint64_t high = MARKED(&of, high, test.mark);
    if (request->event == BF_EVENT_OOM_KILL && has_block && room(&test, &of, 0, test.mark) > 0 &&
        room(&test, &of, 0, high) == 0) {
        test.by_high_mark = true;
        test.mark = high;
    }
    const uint64_t most = room(&test, &of, 0, test.mark);
    const uint64_t least = room(&test, &of, test.doubt, test.mark);
    test.borderline = most > 0 && least == 0;
    /* A borderline zone with a block must have been closed, if the request failed. One with no
     * block explains the failure, whichever side it was on. */
    test.above = has_block ? least > 0 : most > 0;
    if (!snapshot->is_linux && request->size > 0) { /* it is not short for being rounded up */
        test.above = test.usable * snapshot->page_size >= request->size;
    }
    test.may_serve_more = (test.may_serve_more && (most > test.servable || zone->marks == NULL)) ||
                          least < bf_min(test.servable, most);
    test.servable = bf_min(test.servable, least);
    return test;
}
