"""replay, guarantee and estimate with a base, one root, lost words and metadata."""

import json

from support import Test

POOL = {"splits": [{"size": 2072, "into": [516] * 4, "lost": 8}]}
SMALL = ["--scheme", "binary", "--requests", "uniform:16..128", "--peak", 1024]
SHAPES = (["--base", 48], ["--base", 1000], ["--metadata", 2], ["--base", 80, "--metadata", 3])


class HeapShapes(Test):
    def trace(self, *sizes):
        self.write("t.rep", "".join(f"a {i} {size}\n" for i, size in enumerate(sizes)))

    def buddy(self, *flags):
        return self.json("replay", "t.rep", "--allocator", "buddy", *flags)["results"][0]

    def addresses(self, *flags):
        return [step["address"] for step in self.buddy("--steps", *flags)["steps"]]

    def test_a_base_cuts_the_roots_and_gives_absolute_addresses(self):
        self.trace(2952, 2048, 2048, 256, 256, 1024)
        self.assertEqual(self.addresses("--memory", 6144, "--base", 256), [None, 2048, 4096, 256, 6144, 1024])

    def test_one_root_leaves_the_rest_unused(self):
        self.trace(512, 16)
        self.assertEqual(self.addresses("--memory", 1000), [0, 960])
        self.assertEqual(self.addresses("--memory", 1000, "--one-root"), [0, None])

    def test_the_arena_found_is_the_least_that_fits(self):
        self.trace(100, 30, 500, 16)
        for flags in (*SHAPES, ["--one-root"]):
            found = self.buddy("--find-memory", *flags)
            fits = found["smallest_memory"]["fits"]
            self.assertEqual(found["smallest_memory"]["none_below"], fits)
            self.assertLessEqual(found["packing_bound"], fits)
            self.assertEqual(self.buddy("--memory", fits, *flags)["failures"], 0)
            self.assertGreater(self.buddy("--memory", fits - 1, *flags)["failures"], 0)

    def test_a_guarantee_holds_for_the_arena_as_it_is_cut(self):
        plain = self.json("guarantee", *SMALL)["safe"]
        for flags in SHAPES:
            result = self.json("guarantee", *SMALL, *flags, "--witness", "t.rep", "--effort", 1)
            self.assertGreater(result["safe"], plain)
            cut = [*flags, "--max-block", result["max_block"]]
            self.assertGreater(self.buddy("--memory", result["fails"], *cut)["failures"], 0)
            self.assertEqual(self.buddy("--memory", result["safe"], *cut)["failures"], 0)
            self.json("guarantee", *SMALL, *cut, "--memory", result["safe"])

    def test_the_gate_fails_a_heap_whose_base_leaves_no_root_large_enough(self):
        heap = ["--scheme", "binary", "--requests", "uniform:2952..2952", "--each", 1, "--memory", 6144]
        self.assertIn("Safe", self.text("guarantee", *heap))
        self.assertIn("Known to fail", self.text("guarantee", *heap, "--base", 256, status=1))

    def test_lost_words_are_external_in_an_estimate(self):
        requests = {"kind": "uniform", "min": 1, "max": 516}
        for roots in (2, 1000, 10**8):
            self.write("c.json", json.dumps({"scheme": POOL, "memory": 2072 * roots, "requests": requests}))
            external = self.json("estimate", "c.json")["external"]
            self.assertAlmostEqual(external["value"], 8 / 2072, places=5)
