#include "support/cases.h"

#include <inttypes.h>

#include "read/case/reader.h"

enum { LARGEST_TOP = 512 };

bool parse_case(bf_case *subject, const char *text, bf_error *error)
{
    bf_buffer json = {0};
    bf_puts(&json, text);
    for (size_t i = 0; i < json.length; i++) {
        json.data[i] = (char)(json.data[i] == '\'' ? '"' : json.data[i]);
    }
    const bool ok = bf_case_parse(subject, bf_buffer_text(&json), json.length, "case", error);
    bf_buffer_clear(&json);
    return ok;
}

static void put_rule(bf_buffer *out, bf_random *random, uint64_t size, bool *reached)
{
    const uint64_t parts = bf_min(size, between(random, 0, 3) > 0 ? 2 : between(random, 3, 4));
    bf_printf(out, "{'size': %" PRIu64 ", 'into': [", size);
    for (uint64_t left = parts; left > 0; left--) {
        const uint64_t most = size - left + 1;
        const uint64_t uneven = between(random, 1, most);
        const uint64_t part = left == 1 ? size : between(random, 0, 2) == 0 ? size / left : uneven;
        bf_printf(out, "%" PRIu64 "%s", part, left > 1 ? ", " : "]}");
        reached[part] = true;
        size -= part;
    }
}

void put_random_scheme(bf_buffer *out, bf_random *random, uint64_t top, uint64_t max_rules,
                       uint64_t unit)
{
    bool reached[LARGEST_TOP + 1] = {false};
    bf_printf(out, "'scheme': {'unit': %" PRIu64 ", 'splits': [", unit);
    const char *separator = "";
    for (uint64_t size = top; size > 1; size--) {
        const bool splits = size == top || (reached[size] && between(random, 0, 7) > 0);
        for (uint64_t rules = splits ? between(random, 1, max_rules) : 0; rules > 0; rules--) {
            bf_puts(out, separator);
            put_rule(out, random, size, reached);
            separator = ", ";
        }
    }
    bf_puts(out, "]}");
}

void put_random_case(bf_buffer *out, uint64_t seed, uint64_t max_rules, uint64_t unit)
{
    bf_random random = bf_random_stream(seed, max_rules);
    const uint64_t top = between(&random, 4, 48);
    bf_buffer_rewind(out);
    bf_puts(out, "{");
    put_random_scheme(out, &random, top, max_rules, unit);
    const uint64_t memory = between(&random, top, 8 * top);
    const uint64_t header = between(&random, 0, 1);
    bf_printf(out,
              ", 'memory': %" PRIu64 ", 'header': %" PRIu64
              ", 'requests': {'kind': 'table', 'sizes': [",
              memory * unit, header * unit);
    for (uint64_t rows = between(&random, 1, 6); rows > 0; rows--) {
        const uint64_t size = between(&random, 1, between(&random, 1, top - 1));
        bf_printf(out, "[%" PRIu64 ", %" PRIu64 "]%s", size * unit, between(&random, 1, 20),
                  rows > 1 ? ", " : "]}}");
    }
}
