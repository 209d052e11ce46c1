"""`estimate`, and its place in other commands."""

import math
from fractions import Fraction

from support import DATA, SAMPLES, Test, long, needs_samples

# Halves and wholes of roots of 2, equally often: a closed form exists for the memory they need.
PAIRS = {
    "scheme": {"family": "binary", "min_block": 1, "max_block": 2},
    "memory": 4,
    "requests": {"kind": "uniform", "min": 1, "max": 2},
}


def chance_to_hold(blocks, memory):
    """They fit if their words do; an odd word of memory is a root of its own."""
    ways = sum(math.comb(blocks, wholes) for wholes in range(min(memory - blocks, blocks) + 1))
    return Fraction(ways, 2**blocks)


class Estimate(Test):
    def test_a_tiny_case_is_exact(self):
        # One word is left if the sum reaches 3 (5/8) and a whole comes next (1/2).
        result = self.json("estimate", self.write("case.json", PAIRS), "--warmup", 0)
        self.assertEqual((result["method"], result["external"]["exact"]), ("exact", "5/64"))

    def assert_predicts(self, *words):
        estimate = self.json("estimate", *words)
        simulated = self.json("simulate", *words)
        for key, error in (("external", "standard_error"), ("total", "total_error")):
            own_error = simulated[key]["sd"] / math.sqrt(simulated["runs"])
            self.assertLessEqual(estimate["standard_error"], 0.006)
            self.assertAlmostEqual(
                estimate[key]["value"], simulated[key]["mean"], delta=3 * math.hypot(estimate[error], own_error)
            )

    def test_runs_that_overflow_in_the_warm_up_count(self):
        words = "--scheme", "fibonacci", "--memory", "1M", "--requests", DATA / "traces" / "sqlite.valgrind.gz"
        self.assert_predicts(*words)
        self.assertIn("The memory is tight", self.prose("estimate", *words))

    def test_it_follows_the_simulations_flags(self):
        case = "--scheme", "weighted", "--memory", 200003, "--requests", "inverse:16..4K"
        for flags in (("--free-list", "lowest"), ("--warmup", 0), ("--lifetime", "1..500"), ("--split", "larger")):
            with self.subTest(flags):
                self.assert_predicts(*case, *flags)
        self.assertEqual(self.json("estimate", *case, "--runs", 7)["runs"], 7)
        self.assertNotEqual(self.json("estimate", *case, "--seed", 2), self.json("estimate", *case))
        self.assertEqual(self.json("estimate", *case, "--threads", 1), self.json("estimate", *case, "--threads", 3))

    @long
    def test_the_lowest_free_list_changes_a_ranking(self):
        rows = self.json("table", "--memory", "1M", "--requests", "inverse:16..4K", "--free-list", "lowest", "--simulate", "--runs", 100)["rows"]
        for row in rows:
            self.assertAlmostEqual(row["estimate"]["total"]["value"], row["simulation"]["total"]["mean"], delta=0.015)

    @needs_samples
    def test_a_heavy_tail_is_sized_at_any_count(self):
        case = "--scheme", "binary", "--memory", "128M", "--requests", SAMPLES / "histograms" / "TCMALLOC_0.csv"
        self.assertIn("one block for the largest request", self.prose("estimate", *case, "--runs", 2, "--blocks", 20000))

    def test_binary_is_not_zero(self):
        estimate = self.json("estimate", DATA / "binary-lin.json")
        simulated = self.json("simulate", DATA / "binary-lin.json")["external"]
        self.assertAlmostEqual(estimate["external"]["value"], simulated["mean"], delta=0.002)
        self.assertAlmostEqual(estimate["external_sd"], simulated["sd"], delta=0.002)
        self.assertIsNone(estimate["external"]["exact"])

    def test_the_memory_needed_is_enough_and_not_much_more(self):
        for blocks in (100, 4000):
            result = self.json("estimate", self.write("case.json", PAIRS), "--warmup", 0, "--blocks", blocks)
            for answer in result["memory_needed"]:
                with self.subTest(answer):
                    memory, wanted = answer["memory"], answer["probability"]
                    self.assertGreaterEqual(chance_to_hold(blocks, memory), wanted)
                    self.assertLess(chance_to_hold(blocks, int(memory * 0.985)), wanted)

    def test_a_rare_huge_size_is_not_taken_as_normal(self):
        # 1,200 blocks have two or more huge ones 0.66% of the time, and three or more 0.03%.
        requests = {"kind": "table", "sizes": [[1, 9999], [2**20, 1]]}
        case = {"scheme": {"family": "binary", "min_block": 1}, "memory": "8M", "requests": requests}
        needed = self.json("estimate", self.write("case.json", case), "--runs", 2, "--blocks", 1200)["memory_needed"]
        self.assertEqual([round(answer["memory"] / 2**20, 1) for answer in needed], [1, 2])
        # Of 30,000, over 8 are huge 0.38% of the time, over 7 1.2%, over 10 0.03% and over 9 0.11%.
        needed = self.json("estimate", "case.json", "--runs", 2, "--blocks", 30000)["memory_needed"]
        self.assertEqual([answer["memory"] // 2**20 for answer in needed], [8, 10])

    def test_check_and_table_show_the_same_estimate(self):
        case = DATA / "variant-lin.json"
        alone = self.json("estimate", case)
        self.assertEqual(self.json("check", case)["estimate"], alone)
        self.assertEqual(self.json("table", case)["rows"][0]["estimate"], alone)

    def test_bad_input(self):
        self.refused(["estimate", DATA / "size-classes.json"], "size classes")
        self.refused(["estimate", DATA / "binary-lin.json", "--blocks", "0"], "--blocks")
        self.refused(["estimate", DATA / "binary-lin.json", "--runs", 1], "at least 2")
        self.refused(["estimate", DATA / "binary-lin.json", "--blocks", 2**61], "blocks")
