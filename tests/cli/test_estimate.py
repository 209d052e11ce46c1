"""`estimate`, and its place in other commands."""

import math
from fractions import Fraction

from support import DATA, Test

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
        result = self.json("estimate", self.write("case.json", PAIRS))
        self.assertEqual((result["method"], result["external"]["exact"]), ("exact", "5/64"))

    def test_binary_is_not_zero(self):
        estimate = self.json("estimate", DATA / "binary-lin.json")
        simulated = self.json("simulate", DATA / "binary-lin.json")["external"]
        self.assertAlmostEqual(estimate["external"]["value"], simulated["mean"], delta=0.002)
        self.assertAlmostEqual(estimate["external_sd"], simulated["sd"], delta=0.002)
        self.assertIsNone(estimate["external"]["exact"])

    def test_the_memory_needed_is_enough_and_not_much_more(self):
        for blocks in (100, 4000):
            result = self.json("estimate", self.write("case.json", PAIRS), "--blocks", blocks)
            for answer in result["memory_needed"]:
                with self.subTest(answer):
                    memory, wanted = answer["memory"], answer["probability"]
                    self.assertGreaterEqual(chance_to_hold(blocks, memory), wanted)
                    self.assertLess(chance_to_hold(blocks, int(memory * 0.985)), wanted)

    def test_a_rare_huge_size_is_not_taken_as_normal(self):
        # 1,200 blocks have two or more huge ones 0.66% of the time, and three or more 0.03%.
        requests = {"kind": "table", "sizes": [[1, 9999], [2**20, 1]]}
        case = {"scheme": {"family": "binary", "min_block": 1}, "memory": "8M", "requests": requests}
        needed = self.json("estimate", self.write("case.json", case), "--blocks", 1200)["memory_needed"]
        self.assertEqual([round(answer["memory"] / 2**20, 1) for answer in needed], [1, 2])
        self.refused(["estimate", "case.json", "--blocks", 30000], "rare blocks", "20000")

    def test_check_and_table_show_the_same_estimate(self):
        case = DATA / "variant-lin.json"
        alone = self.json("estimate", case)
        self.assertEqual(self.json("check", case)["estimate"], alone)
        self.assertEqual(self.json("table", case)["rows"][0]["estimate"], alone)

    def test_bad_input(self):
        self.refused(["estimate", DATA / "size-classes.json"], "size classes")
        self.refused(["estimate", DATA / "binary-lin.json", "--blocks", "0"], "--blocks")
        self.refused(["estimate", DATA / "binary-lin.json", "--blocks", 2**61], "blocks")
