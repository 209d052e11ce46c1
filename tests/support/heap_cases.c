#include "support/heap_cases.h"

#include <inttypes.h>

enum { LARGEST_TOP = 40 };

static void put_requests(bf_buffer *out, bf_random *random, uint64_t largest)
{
    bf_puts(out, "'requests': {'kind': 'table', 'sizes': [");
    for (uint64_t rows = between(random, 1, 6); rows > 0; rows--) {
        const uint64_t size = between(random, 1, between(random, 1, largest));
        bf_printf(out, "[%" PRIu64 ", %" PRIu64 "]%s", size, between(random, 1, 20),
                  rows > 1 ? ", " : "]}}");
    }
}

static void put_rule(bf_buffer *out, bf_random *random, uint64_t size, bool *reached)
{
    const uint64_t lost =
        size > 2 && between(random, 0, 1) == 0 ? between(random, 1, bf_min(size - 2, 3)) : 0;
    uint64_t words = size - lost;
    bf_printf(out, "{'size': %" PRIu64 ", 'lost': %" PRIu64 ", 'into': [", size, lost);
    for (uint64_t left = bf_min(words, between(random, 0, 3) > 0 ? 2 : 3); left > 0; left--) {
        const uint64_t uneven = between(random, 1, words - left + 1);
        const uint64_t part = left == 1 || between(random, 0, 1) == 0 ? words / left : uneven;
        bf_printf(out, "%" PRIu64 "%s", part, left > 1 ? ", " : "]}");
        reached[part] = true;
        words -= part;
    }
}

void put_losing_case(bf_buffer *out, uint64_t seed, uint64_t max_rules, const char *keys)
{
    bf_random random = bf_random_stream(seed, max_rules);
    const uint64_t top = between(&random, 4, LARGEST_TOP);
    bool reached[LARGEST_TOP + 1] = {false};
    reached[top] = true;
    bf_buffer_rewind(out);
    bf_printf(out, "{%s'scheme': {'splits': [", keys);
    const char *separator = "";
    for (uint64_t size = top; size > 1; size--) {
        for (uint64_t rules = reached[size] ? between(&random, 1, max_rules) : 0; rules > 0;
             rules--) {
            bf_puts(out, separator);
            put_rule(out, &random, size, reached);
            separator = ", ";
        }
    }
    bf_printf(out, "]}, 'memory': %" PRIu64 ", ", between(&random, 2 * top, 8 * top));
    put_requests(out, &random, top);
}

void put_based_case(bf_buffer *out, uint64_t seed)
{
    bf_random random = bf_random_stream(seed, 0);
    const uint64_t base = between(&random, 0, 400);
    const uint64_t memory = between(&random, 200, 600);
    bf_buffer_rewind(out);
    bf_printf(out,
              "{'scheme': {'family': 'binary', 'min_block': 2, 'max_block': %d}, 'base': %" PRIu64
              ", 'memory': %" PRIu64 ", 'metadata': %d, ",
              seed % 5 < 2 ? 32 : 1024, base, memory, seed % 7 < 3 ? 2 : 0);
    put_requests(out, &random, 32);
}
