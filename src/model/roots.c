#include "model/roots.h"

#include <inttypes.h>

#include "base/integer.h"

enum { BITS_IN_A_WORD = 8 };

#define NEEDS_ALIGNMENT "`base` needs blocks that are aligned to their size, as in binary, but "

uint64_t bf_metadata_words(uint64_t words, uint64_t smallest, uint64_t bits)
{
    const bf_uint128 all_bits = (bf_uint128)(words / smallest) * bits;
    const bf_uint128 taken = (all_bits + BITS_IN_A_WORD - 1) / BITS_IN_A_WORD;
    return taken > 2 * BF_MAX_SIZE ? 2 * BF_MAX_SIZE : (uint64_t)taken;
}

uint64_t bf_room_beside_metadata(uint64_t memory, uint64_t smallest, uint64_t bits)
{
    const uint64_t blocks = (uint64_t)((bf_uint128)memory * BITS_IN_A_WORD /
                                       ((bf_uint128)smallest * BITS_IN_A_WORD + bits));
    const uint64_t left = memory - bf_metadata_words(blocks * smallest, smallest, bits);
    return bf_min(left, (blocks + 1) * smallest - 1);
}

bool bf_check_alignment(const bf_rule_list *list, const uint64_t *sizes, uint32_t size_count,
                        bf_error *error)
{
    for (uint32_t s = 1; s < size_count; s++) {
        if (sizes[s] % sizes[s - 1] != 0) {
            return BF_RULE_OUT(error,
                               NEEDS_ALIGNMENT "this scheme's %" PRIu64 " is no multiple of its "
                                               "%" PRIu64 "; leave the base out",
                               sizes[s], sizes[s - 1]);
        }
    }
    for (size_t r = 0; r < list->rule_count; r++) {
        const bf_listed_rule *rule = &list->rules[r];
        uint64_t offset = 0;
        for (size_t i = 0; i < rule->part_count; i++) {
            const uint64_t part = list->sizes[rule->first_part + i];
            if (offset % part != 0) {
                return BF_RULE_OUT(error,
                                   NEEDS_ALIGNMENT "a rule for %" PRIu64 " puts a part of %" PRIu64
                                                   " at offset %" PRIu64 "; leave the base out",
                                   rule->size, part, offset);
            }
            offset += part;
        }
    }
    return true;
}

uint32_t bf_aligned_runs(bf_root_run *runs, const uint64_t *sizes, uint32_t size_count,
                         uint64_t base, uint64_t words)
{
    const uint64_t end = base + words;
    uint64_t address = (base + sizes[0] - 1) / sizes[0] * sizes[0];
    uint32_t count = 0;
    while (address + sizes[0] <= end) {
        uint32_t s = size_count - 1;
        while (address % sizes[s] != 0 || sizes[s] > end - address) {
            s--;
        }
        /* The run ends where a larger block could start, if one fits there. */
        uint64_t stop = end;
        if (s + 1 < size_count) {
            const uint64_t next = address - address % sizes[s + 1] + sizes[s + 1];
            stop = next + sizes[s + 1] <= end ? next : end;
        }
        runs[count] = (bf_root_run){address, s, (stop - address) / sizes[s]};
        address += runs[count].count * sizes[s];
        count++;
    }
    return count;
}
