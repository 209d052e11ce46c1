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

    def test_with_one_root_every_arena_is_a_root(self):
        self.trace(*[48] * 100)
        found = self.buddy("--one-root", "--find-memory")
        self.assertEqual((found["packing_bound"], found["predicted_memory"]), (8192, 8192))
        for flags in ([], ["--metadata", 3], ["--min-block", 8, "--header", 5]):
            for row in self.json("table", "--requests", "t.rep", "--one-root", *flags)["rows"]:
                scheme = ["--scheme", row["scheme"].split()[0], "--one-root", *flags, "--requests", "t.rep"]
                for arena in (row["packing_bound"], row["predicted_memory"], *row["smallest_memory"].values()):
                    self.assertEqual(self.json("bounds", *scheme, "--memory", arena)["unusable"], 0, row)

    def test_with_one_root_the_memory_for_so_many_blocks_is_a_root(self):
        case = ["--scheme", "binary", "--memory", "128K", "--one-root", "--requests", "uniform:200..1000"]
        for flags, memory in (([], 131072), (["--metadata", 1], 132096), (["--base", 131000], 131144)):
            needed = self.json("estimate", *case, *flags, "--blocks", 100)["memory_needed"]
            self.assertEqual([level["memory"] for level in needed], [memory] * 2)

    def test_one_root_that_is_held_too_small_is_named(self):
        self.trace(*[48] * 100)
        flags = ["--one-root", "--max-block", "4K"]
        self.assertIn("none up to --max-block", self.prose("replay", "t.rep", "--find-memory", *flags))
        self.assertIn("no one root holds", self.prose("table", "--requests", "t.rep", *flags, status=2))
        self.refused(["search", "--requests", "t.rep", "--effort", 1, *flags], "one root", "--max-block")

    def test_a_search_finds_one_root_for_a_trace(self):
        self.trace(*[200000] * 8, *[30000] * 5, *[4000, 600, 100] * 6, *[24, 8] * 4)
        found = self.json("search", "--requests", "t.rep", "--one-root", "--effort", 1)
        winner = found["front"][0]
        self.assertEqual(winner["arena"], winner["max_block"])
        self.assertLessEqual(winner["arena"], min(family["arena"] for family in found["families"]))
        self.assertEqual(found["families"][0]["arena"], 4194304)
        flags = ["--scheme", self.write("s.json", winner["scheme"]), "--memory", winner["arena"], "--one-root"]
        self.assertEqual(self.buddy(*flags)["failures"], 0)

    def test_the_metadata_of_listed_roots_lies_beside_them(self):
        self.trace(*[48] * 100)
        for command in ("replay", "report"):
            shown = self.prose(command, "t.rep", "--allocator", "buddy", "--memory", "8K,4K", "--metadata", 8)
            self.assertIn("takes 768 more, for 13,056 in all", shown)
            self.assertNotIn("includes the metadata", shown)

    def test_a_request_above_the_largest_block_is_named(self):
        self.trace(5000)
        for flags in (["--find-memory"], ["--memory", "64K"], []):
            (note,) = self.json("replay", "t.rep", "--max-block", "4K", *flags)["notes"]
            self.assertIn("5,000 is larger than the buddy system's largest block, 4,096", note)

    def test_a_run_that_the_roots_divide_is_a_boundary_blind_spot(self):
        self.trace(1500)
        for flags, cause in (
            (["--memory", 3072, "--base", 128], "boundary_blind_spot"),
            (["--memory", "1024x3"], "boundary_blind_spot"),
            (["--memory", 2000], "size_blind_spot"),
        ):
            causes = self.buddy(*flags)["failure_causes"]
            self.assertEqual([name for name, count in causes.items() if count], [cause], flags)
