#include "snapshot/holders.h"

#include "base/error.h"
#include "base/integer.h"

static uint64_t plus(uint64_t a, uint64_t b)
{
    return bf_min(a + b, BF_MAX_SIZE);
}

static bool has(const bf_holdings *holdings, bf_holder holder)
{
    return (holdings->given >> holder & 1) != 0;
}

/* Adds up the counters of the zones that count. Returns their size, or 0 if one does not give it.
 */
static uint64_t add_zones(bf_holdings *sum, const bf_reach *reach, bool usable_only)
{
    uint64_t total = 0;
    bool whole = !reach->lacks_zone;
    for (const bf_reached_zone *zone = reach->zones; zone < reach->zones + reach->count; zone++) {
        if (usable_only && zone->access != BF_MAY_USE) {
            continue;
        }
        if (zone->marks == NULL || zone->marks->managed == BF_NOT_GIVEN) {
            whole = false;
            continue;
        }
        total = plus(total, zone->marks->managed);
        sum->given |= zone->marks->holdings.given;
        for (int holder = 0; holder < BF_HOLDER_COUNT; holder++) {
            sum->bytes[holder] = plus(sum->bytes[holder], zone->marks->holdings.bytes[holder]);
        }
        sum->bytes[BF_HELD_FREE] = plus(sum->bytes[BF_HELD_FREE], zone->marks->free);
    }
    return whole ? total : 0;
}

/* Slab and stacks lie only in Normal and below, so the machine's counts are those zones' too. */
static void take_kernels_own(bf_holdings *zones, const bf_holdings *machine)
{
    static const bf_holder own[] = {BF_HELD_RECLAIMABLE_SLAB, BF_HELD_UNRECLAIMABLE_SLAB,
                                    BF_HELD_STACKS};
    for (size_t i = 0; i < BF_COUNT(own); i++) {
        if (has(machine, own[i])) {
            zones->bytes[own[i]] = machine->bytes[own[i]];
            zones->given |= UINT64_C(1) << own[i];
        }
    }
}

static void insert(bf_holders *holders, bf_holding holding)
{
    size_t place = holders->count++;
    for (; place > 0 && holders->list[place - 1].bytes < holding.bytes; place--) {
        holders->list[place] = holders->list[place - 1];
    }
    holders->list[place] = holding;
}

bf_holders bf_find_holders(const bf_snapshot *snapshot, const bf_reach *reach)
{
    const bool confined = reach->kept_to_low || reach->kept_to_nodes;
    bf_holdings held = {0};
    bf_holders holders = {.total = add_zones(&held, reach, confined), .of_zones = confined};
    if (!confined && has(&snapshot->holdings, BF_HELD_ANONYMOUS)) {
        const uint64_t free_bytes = held.bytes[BF_HELD_FREE];
        held = snapshot->holdings;
        held.bytes[BF_HELD_FREE] = free_bytes;
    }
    if (confined && !reach->kept_to_nodes && reach->top >= BF_ZONE_NORMAL) {
        take_kernels_own(&held, &snapshot->holdings);
    }
    if (!has(&held, BF_HELD_ANONYMOUS) || !has(&held, BF_HELD_FILES)) {
        return holders;
    }
    holders.counts_slab = has(&held, BF_HELD_UNRECLAIMABLE_SLAB);
    /* Shared memory lies on the anonymous lists, or if it is locked, on the unevictable one. */
    const uint64_t shared = held.bytes[BF_HELD_SHARED];
    const uint64_t anonymous = bf_min(shared, held.bytes[BF_HELD_ANONYMOUS]);
    held.bytes[BF_HELD_ANONYMOUS] -= anonymous;
    held.bytes[BF_HELD_UNEVICTABLE] -= bf_min(shared - anonymous, held.bytes[BF_HELD_UNEVICTABLE]);
    uint64_t counted = 0;
    for (int holder = 0; holder < BF_HELD_OTHERWISE; holder++) {
        counted = plus(counted, held.bytes[holder]);
    }
    held.bytes[BF_HELD_OTHERWISE] = holders.total - bf_min(counted, holders.total);
    for (int holder = 0; holder < BF_HOLDER_COUNT; holder++) {
        if (holder != BF_HELD_FREE && held.bytes[holder] > 0) {
            insert(&holders, (bf_holding){(bf_holder)holder, held.bytes[holder]});
        }
    }
    return holders;
}
