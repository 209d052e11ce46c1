#include "support/test.h"

/* Lists the roots as count*size, the unusable words, and the rules. */
static void expect_scheme(const char *scheme_json, const char *memory, const char *expected)
{
    solved it;
    solve(&it, "{'scheme': %s, 'memory': %s, 'requests': {'kind': 'table', 'sizes': [[1, 1]]}}",
          scheme_json, memory);
    const bf_scheme *scheme = &it.subject.scheme;
    bf_buffer text = {0};
    for (uint32_t s = scheme->size_count; s-- > 0;) {
        if (scheme->roots[s] > 0) {
            bf_printf(&text, "%lu*%lu ", scheme->roots[s], scheme->sizes[s]);
        }
    }
    bf_printf(&text, "(%lu)", scheme->unusable);
    for (uint32_t r = 0; r < scheme->rule_count; r++) {
        bf_printf(&text, " %lu", scheme->sizes[scheme->rules[r].parent]);
        for (uint32_t i = 0; i < scheme->rules[r].part_count; i++) {
            bf_printf(&text, "%c%lu", i == 0 ? '=' : '+', scheme->sizes[scheme->rules[r].parts[i]]);
        }
    }
    ck_assert_str_eq(text.data, expected);
    bf_buffer_clear(&text);
    solved_clear(&it);
}

TEST(the_families_expand_to_their_rules)
{
    expect_scheme("'binary'", "100", "1*64 1*32 (4) 32=16+16 64=32+32");
    expect_scheme("'binary'", "16", "1*16 (0)");
    expect_scheme("{'family': 'fibonacci', 'min_block': 1}", "8",
                  "1*8 (0) 2=1+1 3=2+1 5=3+2 8=5+3");
    expect_scheme("{'family': 'fibonacci', 'min_block': 1, 'lag': 3}", "9",
                  "1*9 (0) 2=1+1 3=2+1 4=3+1 6=4+2 9=6+3");
    expect_scheme("{'family': 'fibonacci', 'start': [3, 7]}", "21", "1*17 1*3 (1) 10=7+3 17=10+7");
    expect_scheme("{'family': 'weighted', 'min_block': 1}", "8",
                  "1*8 (0) 2=1+1 3=2+1 4=3+1 6=4+2 8=6+2");
    expect_scheme("{'family': 'variant', 'min_block': 1, 'max_block': 5}", "11",
                  "2*4 1*3 (0) 2=1+1 3=2+1 4=3+1 4=2+2");
    expect_scheme("{'family': 'double', 'min_block': 1}", "192",
                  "16*12 (0) 2=1+1 4=2+2 6=3+3 12=6+6 12=4+4+4");
    expect_scheme("{'family': 'double', 'min_block': 1, 'max_block': 8}", "16",
                  "2*6 1*4 (0) 2=1+1 4=2+2 6=3+3 6=2+2+2");
}

TEST(custom_rules_repeat_and_unreachable_sizes_are_dropped)
{
    expect_scheme("{'unit': 2, 'splits': [{'size': 3, 'into': [1, 1, 1], 'repeat': 3},"
                  " {'size': 7, 'into': [2, 5]}, {'size': 9, 'into': [3, 3, 3]}]}",
                  "55", "1*54 (1) 6=2+2+2 18=6+6+6 54=18+18+18");
    expect_scheme("{'splits': [{'size': 4, 'into': [1, 3], 'repeat': 2}]}",
                  "[{'size': 4, 'count': 2}, {'size': 16}]", "1*16 2*4 (0) 4=1+3 16=4+12");
}
