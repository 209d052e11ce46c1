#include "base/random.h"
#include "support/test.h"

/* By following the rules down from the top block, with no use of the scheme's own marks. */
static void expect_all_from_top(const bf_scheme *scheme, uint64_t largest)
{
    bool reached[BF_MAX_SIZES_IF_SEVERAL] = {0};
    reached[scheme->size_count - 1] = true;
    for (uint32_t r = scheme->rule_count; r-- > 0;) {
        const bf_rule *rule = &scheme->rules[r];
        for (uint32_t i = 0; reached[rule->parent] && i < rule->part_count; i++) {
            reached[rule->parts[i]] = true;
        }
    }
    for (uint32_t s = 0; s < scheme->size_count && s <= bf_scheme_size_for(scheme, largest); s++) {
        ck_assert(reached[s]);
    }
}

static uint64_t draw(bf_random *random, uint64_t bits)
{
    return 1 + bf_random_next(random) % (UINT64_C(2) << bf_random_next(random) % bits);
}

TEST(no_family_sends_requests_to_a_leftover_size)
{
    static const uint64_t start[] = {8, 13, 21, 40};
    bf_random random = {1};
    for (int i = 0; i < 3000; i++) {
        bf_scheme_spec spec =
            bf_scheme_spec_of_family((bf_family)(i % BF_FAMILY_COUNT), 8, 8 + draw(&random, 20));
        spec.max_block = i % 3 == 0 ? 8 + draw(&random, 14) : 0;
        if (spec.family == BF_FIBONACCI && i % 2 == 0) {
            spec.sizes = start;
            spec.size_count = BF_COUNT(start);
        }
        const uint64_t largest = draw(&random, 14);
        bf_scheme scheme;
        MUST(bf_scheme_init_up_to(&scheme, &spec, largest, &error));
        expect_all_from_top(&scheme, largest);
        bf_scheme_clear(&scheme);
    }
}

TEST(double_serves_any_request_whose_block_fits)
{
    for (uint64_t memory = 1; memory <= 70; memory++) {
        for (uint64_t largest = 1; largest <= memory; largest++) {
            uint64_t block = largest; /* the next 2^k or 3 * 2^k */
            while (block >> __builtin_ctzll(block) > 3) {
                block++;
            }
            const bf_scheme_spec spec = bf_scheme_spec_of_family(BF_DOUBLE, 1, memory);
            bf_scheme scheme;
            MUST(bf_scheme_init_up_to(&scheme, &spec, largest, &error));
            ck_assert((bf_scheme_largest(&scheme) >= largest) == (block <= memory));
            bf_scheme_clear(&scheme);
        }
    }
}

TEST(a_family_is_said_to_take_a_base_just_if_it_can_be_built_with_one)
{
    for (int f = 0; f < BF_FAMILY_COUNT; f++) {
        bf_scheme_spec spec = bf_scheme_spec_of_family((bf_family)f, 1, 1024);
        spec.has_base = true;
        bf_scheme scheme;
        bf_error error;
        const bool built = bf_scheme_init(&scheme, &spec, &error);
        EXPECT(built == bf_family_takes_base((bf_family)f), "%s", bf_family_names[f]);
        bf_scheme_clear(&scheme);
    }
}
