"""replay --find-memory for buddy systems: the arena, its top block, the bound and the prediction."""

from support import DATA, FAMILIES, SAMPLES, Test, needs_samples

PERL = DATA / "traces" / "perl.mtrace.gz"


class Arena(Test):
    def buddy(self, trace, scheme, *flags):
        return self.json("replay", trace, "--allocator", "buddy", "--scheme", scheme, *flags)["results"][0]

    def found(self, trace, scheme, *flags):
        """The result, whose arena must fit under the top block shown."""
        result = self.buddy(trace, scheme, "--find-memory", *flags)
        fits = result["smallest_memory"]["fits"]
        again = self.buddy(trace, scheme, "--memory", fits, "--max-block", result["max_block"], *flags)
        self.assertEqual(again["failures"], 0)
        return fits, result

    def test_a_double_gets_the_top_block_that_suits_the_trace(self):
        fits, result = self.found(PERL, "double")
        self.assertEqual((fits, result["max_block"]), (311296, 98304))

    def test_a_stated_top_block_is_kept(self):
        fits, result = self.found(PERL, "double", "--max-block", "192K")
        self.assertEqual(result["max_block"], 196608)
        self.assertGreaterEqual(fits, 311296)

    def test_a_double_serves_a_trace_in_twice_its_peak(self):
        self.assertEqual(self.buddy(PERL, "double", "--memory", 2 * 254838)["failures"], 0)

    def test_the_prediction_is_near_the_arena_found(self):
        for family in FAMILIES[:4]:
            fits, result = self.found(PERL, family)
            self.assertLessEqual(result["packing_bound"], fits)
            self.assertAlmostEqual(result["predicted_memory"] / fits, 1, delta=0.03)

    def test_the_packing_bound_counts_what_the_rules_can_yield(self):
        # Fibonacci's 8 yields two blocks of 3, and it takes 8 + 3 to yield three.
        self.write("t.rep", "a 0 3\na 1 3\na 2 3\n")
        fits, result = self.found("t.rep", "fibonacci", "--min-block", 1)
        self.assertEqual((fits, result["packing_bound"], result["predicted_memory"]), (11, 11, 11))

    def test_the_prediction_does_not_see_which_block_is_freed(self):
        start = "".join(f"a {block} 16\n" for block in range(4))
        results = [
            self.found(self.write("t.rep", f"{start}f 0\nf {other}\na 4 32\n"), "binary") for other in (1, 2)
        ]
        self.assertEqual([fits for fits, _ in results], [64, 96])
        self.assertEqual(*(result["predicted_memory"] for _, result in results))

    def test_a_request_with_no_block_has_no_arena(self):
        result = self.buddy(PERL, "binary", "--max-block", 64, "--find-memory")
        figures = [result["smallest_memory"]["fits"], result["predicted_memory"], result["max_block"]]
        self.assertEqual(figures, [None] * 3)

    def test_the_text_compares_arenas(self):
        text = self.prose("replay", PERL, "--allocator", "buddy", "--find-memory")
        self.assertRegex(text, r"found 296,944 with --max-block 262144 predicted 296,\d+ .* out by 0\.\d+%")

    @needs_samples
    def test_the_scan_covers_the_whole_range(self):
        fits, result = self.found(SAMPLES / "minimalloc" / "A.1048576.csv", "binary")
        self.assertEqual((fits, result["smallest_memory"]["none_below"]), (2244608, 2244608))

    def test_a_prediction_that_was_seen_to_fail_is_marked_everywhere(self):
        # Eight blocks lose every other one, or their first half. The counts are the same.
        start = "".join(f"a {block} 16\n" for block in range(8))
        for freed, low in (((0, 2, 4, 6), True), ((0, 1, 2, 3), False)):
            trace = self.write("t.rep", start + "".join(f"f {block}\n" for block in freed) + "a 8 32\n")
            replay = ["replay", trace, "--allocator", "buddy", "--find-memory"]
            shown = self.json(*replay)
            found = shown["results"][0]
            self.assertEqual((found["predicted_memory"], found["smallest_memory"]["fits"]), (128, 160 if low else 128))
            words = "The prediction is too low: the trace fails in the 128 predicted. A prediction is no safe size."
            self.assertEqual(shown["notes"], [words] * low)
            self.assertEqual(words in self.prose(*replay), low)
            table = ["table", "--requests", trace, "--scheme", "binary"]
            self.assertEqual(self.json(*table)["rows"][0].get("warning"), words if low else None)
            self.assertEqual("is too low" in self.prose(*table), low)

    def test_the_prediction_looks_below_the_first_arenas_that_fit_a_double(self):
        # Bisection alone stops at 376,832, where a higher range of arenas that fit begins.
        fits, result = self.found(DATA / "traces" / "sqlite.valgrind.gz", "double")
        self.assertEqual(fits, 317632)
        self.assertLess(result["predicted_memory"], 344064)

    def test_custom_rules_are_tried_in_arenas_that_a_vast_one_is_unlike(self):
        # A vast arena has only multiples of 16. One of 40 has the block of 40 as its root.
        rules = [{"size": 32, "into": [16, 16]}, {"size": 64, "into": [32, 32]}, {"size": 40, "into": [32, 8]}]
        scheme = self.write("s.json", {"splits": rules})
        self.assertEqual(self.found(self.write("t.rep", "a 0 40\n"), scheme)[0], 40)
        # A vast arena has a leftover 24 that it cannot grow by, and so fails.
        scheme = self.write("s.json", {"splits": [{"size": 40, "into": [32, 8]}, {"size": 24, "into": [16, 8]}]})
        self.assertEqual(self.found(self.write("t.rep", "a 0 20\n"), scheme)[0], 24)
