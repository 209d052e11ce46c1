/* Who holds the memory, and what usually helps. */
#include <stdio.h>

#include "snapshot/holders.h"
#include "write/verdict.h"

enum { KB = 1024, MOST_NAMED = 3, LEAST_SHARE = 20 /* a holder of less is not named */ };

static const struct {
    const char *key;
    const char *words;
    const char *remedy;
} holders_text[BF_HOLDER_COUNT] = {
    {"anonymous", "programs' own memory",
     "finding the program that grew, in the OOM killer's table or with ps; or more memory or swap"},
    {"shared", "tmpfs and shared memory",
     "emptying or limiting tmpfs and shared memory, which a kill does not free; see df and ipcs"},
    {"files", "the page cache",
     "finding why the cache is not reclaimed, such as dirty pages that wait for a slow disk"},
    {"unevictable", "locked pages", "finding what locks memory: mlock, ramfs or a graphics driver"},
    {"reclaimable_slab", "reclaimable slab",
     "finding the cache that does not shrink, with slabtop; or a higher vm.vfs_cache_pressure"},
    {"unreclaimable_slab", "unreclaimable slab",
     "finding the kernel cache that grew, with slabtop, as it may be a leak"},
    {"page_tables", "page tables", "fewer processes that map the same memory, or huge pages"},
    {"kernel_stacks", "kernel stacks", "fewer threads"},
    {"huge_pages", "the pool of huge pages",
     "a smaller vm.nr_hugepages, as no other use can have them"},
    {"free", "", ""},
    {"other", "what no counter shows, such as drivers, vmalloc, a balloon or zram",
     "finding the driver or balloon that has the memory, with /proc/vmallocinfo or page_owner"}};

const char *bf_holder_key(bf_holder holder)
{
    return holders_text[holder].key;
}

static bool is_uncounted_slab(const bf_holders *holders, size_t place)
{
    return holders->list[place].holder == BF_HELD_OTHERWISE && !holders->counts_slab;
}

void bf_describe_holders(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    if (diagnosis->cause != BF_FAILURE_LOW_MEMORY) {
        return;
    }
    const bf_holders holders = bf_find_holders(snapshot, &diagnosis->reach);
    if (holders.count == 0) {
        return;
    }
    bf_puts(out, holders.total > 0 ? "Of the " : "Of what is counted ");
    if (holders.total > 0) {
        bf_printf(out, "%s kB ", bf_grouped(holders.total / KB).text);
    }
    bf_puts(out, holders.of_zones ? "in the zones that it may use" : "in the machine");
    for (size_t i = 0; i < holders.count && i < MOST_NAMED &&
                       holders.list[i].bytes >= holders.list[0].bytes / LEAST_SHARE;
         i++) {
        bf_printf(out, "%s %s kB is %s", i == 0 ? "," : ";",
                  bf_grouped(holders.list[i].bytes / KB).text,
                  is_uncounted_slab(&holders, i) ? "the kernel's own, such as slab and drivers"
                                                 : holders_text[holders.list[i].holder].words);
    }
    bf_puts(out, ".");
}

static bool is_mostly_cma(const bf_diagnosis *diagnosis)
{
    bf_uint128 cma = 0;
    bf_uint128 other = 0;
    for (const bf_zone_test *test = diagnosis->tests;
         test < diagnosis->tests + diagnosis->reach.count; test++) {
        if (test->zone->access == BF_MAY_USE) {
            cma += test->cma;
            other += test->free - bf_min(test->cma, test->free);
        }
    }
    return cma > other;
}

static const char *remedy_for_low_memory(const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const bf_page_request *request = &diagnosis->request;
    if (is_mostly_cma(diagnosis)) {
        return "a smaller CMA region (cma= at boot), or less unmovable memory outside it";
    }
    const bf_holders holders = bf_find_holders(snapshot, &diagnosis->reach);
    const bf_holder largest = holders.count > 0 ? holders.list[0].holder : BF_HELD_FILES;
    if (diagnosis->reach.kept_to_nodes) {
        return "allowing it more nodes, in its memory policy or cpuset, or a lighter load on those";
    }
    if (request->cannot_wait &&
        (diagnosis->cause != BF_FAILURE_LOW_MEMORY || largest == BF_HELD_FILES ||
         largest == BF_HELD_ANONYMOUS || largest == BF_HELD_RECLAIMABLE_SLAB)) {
        return "a higher vm.min_free_kbytes, since this request could not wait for reclaim";
    }
    if (diagnosis->reach.kept_to_low && diagnosis->reach.spare_elsewhere &&
        largest != BF_HELD_UNRECLAIMABLE_SLAB) {
        return request->top_zone < BF_ZONE_NORMAL
                   ? "a higher reserve in the low zones (vm.lowmem_reserve_ratio), or an IOMMU"
                   : "less use of the low zones by the kernel, or larger ones: on 32 bits, a "
                     "64-bit "
                     "kernel; otherwise a smaller zone Movable";
    }
    if (holders.count == 0) {
        return "finding what holds the memory, in /proc/meminfo and /proc/slabinfo";
    }
    return holders_text[is_uncounted_slab(&holders, 0) ? BF_HELD_UNRECLAIMABLE_SLAB : largest]
        .remedy;
}

static const char *remedy_for_vmalloc(const bf_page_request *request)
{
    if (request->vmalloc_fault == BF_VMALLOC_NO_PAGES ||
        request->vmalloc_fault == BF_VMALLOC_NO_MAPPING) {
        return "finding what holds the memory, in /proc/meminfo and /proc/slabinfo";
    }
    return request->vmalloc_fault == BF_VMALLOC_OVER_TOTAL
               ? "correcting the size, which the call trace shows the source of"
               : "checking the size, and /proc/vmallocinfo; on 32 bits, vmalloc= at boot";
}

static const char *remedy_for_doubt(const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const bf_page_request *request = &diagnosis->request;
    if (diagnosis->lack == BF_LACKS_TYPES) {
        return "giving /proc/pagetypeinfo in place of buddyinfo";
    }
    if (request->event == BF_EVENT_NONE) {
        const bool needs_marks = diagnosis->lack != BF_LACKS_NOTHING && snapshot->mark_count == 0;
        return needs_marks && !snapshot->unzoned ? "giving /proc/zoneinfo beside it" : NULL;
    }
    if (diagnosis->lack == BF_LACKS_NODEMASK) {
        return "checking the program's memory policy, in /proc/PID/numa_maps; from Linux 5.0, an "
               "OOM kill's nodemask is on its line \"oom-kill:\"";
    }
    if (diagnosis->lack != BF_LACKS_NOTHING) {
        return "giving the whole report, from its first line to \"pages reserved\"";
    }
    if (request->cannot_wait) {
        return "a higher vm.min_free_kbytes, as the memory was most likely freed a moment too late";
    }
    return "looking at its other reports, as memory may have been freed a moment too late";
}

static const char *remedy_for(const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    switch (diagnosis->cause) {
    case BF_FAILURE_CGROUP:
        return "a higher limit for the cgroup or its container, or less use of memory within it";
    case BF_FAILURE_VMALLOC:
        return remedy_for_vmalloc(&diagnosis->request);
    case BF_FAILURE_TOO_LARGE:
        return "asking for less at a time, or using vmalloc or CMA";
    case BF_FAILURE_LOW_MEMORY:
        return remedy_for_low_memory(snapshot, diagnosis);
    case BF_FAILURE_FRAGMENTATION:
    case BF_FAILURE_RESERVED:
        if (is_mostly_cma(diagnosis) || diagnosis->request.order == 0) {
            return remedy_for_low_memory(snapshot, diagnosis);
        }
        if (diagnosis->request.event == BF_EVENT_VMALLOC) {
            return "nothing, as vmalloc then tries again with single pages";
        }
        return diagnosis->request.cannot_wait
                   ? "a higher vm.min_free_kbytes, or smaller requests, since this one could not "
                     "wait for reclaim or compaction"
                   : "smaller requests or kvmalloc; compaction (vm.compact_memory) helps only if "
                     "the pages in the way can move";
    default:
        return remedy_for_doubt(snapshot, diagnosis);
    }
}

void bf_describe_remedy(bf_buffer *out, const bf_snapshot *snapshot, const bf_diagnosis *diagnosis)
{
    const char *remedy = NULL;
    if (snapshot->is_linux) {
        remedy = remedy_for(snapshot, diagnosis);
    } else if (diagnosis->cause == BF_FAILURE_FRAGMENTATION) {
        remedy = "smaller requests, or keeping long-lived blocks apart from short-lived ones";
    } else if (diagnosis->cause == BF_FAILURE_LOW_MEMORY) {
        remedy = "a larger heap, or finding what holds this one";
    }
    if (remedy != NULL) {
        bf_printf(out, "What usually helps: %s.", remedy);
    }
}
