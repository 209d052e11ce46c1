#include "audit/audit.h"

#include <inttypes.h>

#include "support/test.h"

enum { EVENTS = 250, SEEDS = 60 };

static void tell(bf_audit *audit, bf_log_action action, uint64_t address, uint64_t words)
{
    const bf_log_event event = {audit->events + 1, address, words, action, false};
    MUST(bf_audit_hear(audit, &event, &error));
}

/* Audits the reference allocator, kept nearly full by requests for every size. */
static void audit_reference(bf_audit *audit, const bf_case *subject, int setting, bool merges,
                            uint64_t seed)
{
    const bf_scheme *scheme = &subject->scheme;
    bf_random random = bf_random_stream(seed, 7);
    bf_buddy buddy;
    MUST(bf_buddy_init(&buddy, scheme, (bf_free_list)(setting / 2), (bf_split_choice)(setting % 2),
                       &error));
    if (!merges) {
        bf_buddy_stop_merging(&buddy);
    }
    bf_audit_init(audit, subject);
    uint32_t live[EVENTS];
    size_t count = 0;
    for (int i = 0; i < EVENTS; i++) {
        if (count > 0 && between(&random, 0, 9) < (i / 50 % 2 == 0 ? 3 : 6)) {
            const size_t which = between(&random, 0, count - 1);
            tell(audit, BF_LOG_FREE, buddy.blocks[live[which]].address, 0);
            bf_buddy_free(&buddy, live[which]);
            live[which] = live[--count];
            continue;
        }
        const uint32_t size =
            (uint32_t)between(&random, 0, between(&random, 0, scheme->size_count - 1));
        const uint32_t block = bf_buddy_allocate(&buddy, size);
        if (block == BF_NONE) {
            tell(audit, BF_LOG_FAIL, 0, scheme->sizes[size]);
        } else {
            tell(audit, BF_LOG_ALLOCATE, buddy.blocks[block].address, scheme->sizes[size]);
            live[count++] = block;
        }
    }
    bf_buddy_clear(&buddy);
    audit->subject.requests = NULL; /* no prediction is wanted */
    MUST(bf_audit_finish(audit, NULL, &error));
}

/* Gives the failures that were excused. */
static uint64_t expect_clean(const char *text, uint64_t seed)
{
    bf_case subject;
    MUST(parse_case(&subject, text, &error));
    subject.header = 0;
    uint64_t excused = 0;
    for (int setting = 0; setting < BF_AUDIT_SETTINGS; setting++) {
        bf_audit audit;
        audit_reference(&audit, &subject, setting, true, seed);
        EXPECT(audit.violation_count == 0, "%s at line %" PRIu64 ", setting %d: %s",
               bf_violation_names[audit.violations[0].finding.kind], audit.violations[0].event.line,
               setting, text);
        EXPECT(audit.settings[setting].agrees, "setting %d is not recognised: %s", setting, text);
        EXPECT(subject.scheme.several_rules || audit.heap.excused == 0, "excused: %s", text);
        excused += audit.heap.excused;
        bf_audit_clear(&audit);
    }
    bf_case_clear(&subject);
    return excused;
}

TEST(the_reference_allocator_passes_on_random_schemes)
{
    bf_buffer text = {0};
    uint64_t excused = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        for (uint64_t rules = 1; rules <= 3; rules++) {
            put_random_case(&text, seed, rules, 1);
            excused += expect_clean(bf_buffer_text(&text), seed);
        }
    }
    ck_assert_uint_gt(excused, 0); /* so "a legal block lies wholly free" alone would accuse it */
    bf_buffer_clear(&text);
}

static void put_family(bf_buffer *text, int family, uint64_t memory, uint64_t base)
{
    bf_buffer_rewind(text);
    bf_printf(text,
              "{'scheme': '%s', 'memory': %" PRIu64
              ", 'requests': {'kind': 'uniform', 'min': 1, 'max': 200}",
              bf_family_names[family], memory);
    if (base > 0) {
        bf_printf(text, ", 'base': %" PRIu64, base);
    }
    bf_puts(text, "}");
}

TEST(the_reference_allocator_passes_on_families_and_bases)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < 8; seed++) {
        for (int family = 0; family < BF_FAMILY_COUNT; family++) {
            put_family(&text, family, 2000 + 777 * seed, 0);
            (void)expect_clean(bf_buffer_text(&text), seed);
        }
        put_family(&text, BF_BINARY, 6144, 8 + 248 * seed);
        (void)expect_clean(bf_buffer_text(&text), seed);
    }
    bf_buffer_clear(&text);
}

/* Every size from 2 up splits, by rules that may lose a word or two. */
static void put_lossy_case(bf_buffer *text, uint64_t seed)
{
    bf_random random = bf_random_stream(seed, 3);
    const uint64_t top = between(&random, 8, 40);
    bf_buffer_rewind(text);
    bf_puts(text, "{'scheme': {'splits': [");
    for (uint64_t size = top; size > 1; size--) {
        for (uint64_t rules = between(&random, 1, 1 + seed % 2); rules > 0; rules--) {
            const uint64_t lost = bf_min(size - 2, between(&random, 0, between(&random, 0, 2)));
            const uint64_t part = between(&random, 1, size - lost - 1);
            bf_printf(text,
                      "{'size': %" PRIu64 ", 'into': [%" PRIu64 ", %" PRIu64 "], 'lost': %" PRIu64
                      "}%s",
                      size, part, size - lost - part, lost, size == 2 && rules == 1 ? "" : ", ");
        }
    }
    bf_printf(text,
              "]}, 'memory': %" PRIu64 ", 'requests': {'kind': 'uniform', 'min': 1, 'max': 2}}",
              3 * top);
}

TEST(the_reference_allocator_passes_with_lost_words)
{
    bf_buffer text = {0};
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        put_lossy_case(&text, seed);
        (void)expect_clean(bf_buffer_text(&text), seed);
    }
    bf_buffer_clear(&text);
}

TEST(an_allocator_that_never_merges_is_caught_in_every_family)
{
    bf_buffer text = {0};
    for (int family = 0; family < BF_FAMILY_COUNT; family++) {
        put_family(&text, family, 1000, 0);
        bf_case subject;
        MUST(parse_case(&subject, bf_buffer_text(&text), &error));
        uint64_t violations = 0;
        for (uint64_t seed = 0; seed < 20; seed++) {
            bf_audit audit;
            audit_reference(&audit, &subject, 0, false, seed);
            EXPECT(audit.unmerged == audit.violation_count, "%s", bf_family_names[family]);
            violations += audit.violation_count;
            bf_audit_clear(&audit);
        }
        EXPECT(violations > 0, "%s", bf_family_names[family]);
        bf_case_clear(&subject);
    }
    bf_buffer_clear(&text);
}
