#include "model/top_blocks.h"

#include "support/test.h"

enum { LIMIT = 700 };

/* Against building the family under every limit in turn. */
static void expect_every_top(bf_family family, uint64_t largest)
{
    bf_error list_error;
    bf_top_blocks list = {
        .spec = bf_scheme_spec_of_family(family, 4, 0), .largest = largest, .error = &list_error};
    for (uint64_t limit = 4; limit <= LIMIT; limit++) {
        bf_scheme_spec spec = list.spec;
        spec.memory = spec.max_block = limit;
        uint64_t top;
        MUST(bf_top_block_of(&top, &spec, largest, &error));
        if (top >= largest && top != list.top) {
            EXPECT(bf_top_blocks_next(&list), "the list ends early");
            ck_assert_uint_eq(list.top, top);
        }
    }
    ck_assert(bf_top_blocks_next(&list) && list.top > LIMIT);
}

TEST(the_list_has_every_top_block_that_serves)
{
    const uint64_t largest[] = {0, 4, 7, 48, 49, 65};
    for (int family = 0; family < BF_FAMILY_COUNT; family++) {
        for (size_t i = 0; i < BF_COUNT(largest); i++) {
            expect_every_top((bf_family)family, largest[i]);
        }
    }
}
