"""The warning that the bounds need more roots than the memory has, and the allowance behind it."""

import csv
import io
import random
from fractions import Fraction

from support import FAMILIES, Test

WARNING = "need more roots than this memory has"
REQUESTS = ["--requests", "uniform:200..1000"]
ONE_ROOT = ["--scheme", "double", "--memory", 100000, "--one-root", *REQUESTS]


class Allowance(Test):
    def allowance(self, *flags):
        """The allowance, which must pass an eighth just where there is a warning."""
        shown = self.json("bounds", *flags)
        allowance = Fraction(shown["allowance"]["exact"])
        self.assertEqual(WARNING in " ".join(shown["notes"]), allowance > Fraction(1, 8), flags)
        return allowance

    def case(self, scheme, memory, sizes):
        return self.write("c.json", {"scheme": scheme, "memory": memory, "requests": {"kind": "table", "sizes": sizes}})

    def test_it_is_the_mean_failing_request(self):
        # (3 * 16^2 + 64^2) / (3 * 16 + 64) = 304 / 7 words.
        for memory in (256, 4096):
            self.assertEqual(self.allowance(self.case("binary", memory, [[16, 3], [64, 1]])), Fraction(304, 7 * memory))

    def test_a_block_that_takes_one_of_two_rules_counts_whole(self):
        for roots in (2, 8, 9, 100):
            case = self.case("double", f"98304x{roots}", [[256, 1], [384, 1]])
            failing = Fraction(256**2 + 384**2, 256 + 384)
            self.assertEqual(self.allowance(case), (98304 + failing) / (98304 * roots))

    def test_one_rule_that_suits_every_size_costs_nothing(self):
        self.assertLess(self.allowance(self.case("double", "98304x1", [[256, 1], [512, 1]])), 0.01)
        self.assertLess(self.allowance("--scheme", "variant", "--memory", "1M", "--one-root", *REQUESTS), 0.01)

    def test_each_further_rule_adds_a_block(self):
        rules = {"splits": [{"size": 210, "into": [part] * (210 // part)} for part in (30, 42, 70, 105)]}
        sizes = [[30, 1], [42, 1], [70, 1], [105, 1]]
        self.assertAlmostEqual(self.allowance(self.case(rules, "210x20", sizes)), 3 / 20, delta=105 / 4200)

    def test_a_scarce_size_counts_though_it_is_small(self):
        rules = {"splits": [{"size": 128, "into": [64, 64]}]}
        self.assertEqual(self.allowance(self.case(rules, "128x2,64x9000", [[64, 99], [128, 1]])), Fraction(1, 2))

    def test_ordinary_memories_draw_no_warning(self):
        for family in FAMILIES:
            for memory in ("128K", "1M", "1G"):
                self.assertLess(self.allowance("--scheme", family, "--memory", memory, *REQUESTS), 0.08)

    def test_every_output_with_the_bounds_warns(self):
        for command in ("bounds", "estimate"):
            self.assertIn(WARNING, self.prose(command, *ONE_ROOT))
            self.assertIn(WARNING, self.json(command, *ONE_ROOT)["notes"][0])
        self.assertIn(WARNING, self.prose("check", *ONE_ROOT))
        self.assertIn(WARNING, self.json("check", *ONE_ROOT)["bounds"]["notes"][0])
        self.assertIn(WARNING, self.prose("report", *ONE_ROOT, "--runs", 20))
        self.assertIn(WARNING, self.json("table", *ONE_ROOT)["rows"][0]["warning"])
        (row,) = csv.DictReader(io.StringIO(self.text("table", *ONE_ROOT, "--format", "csv")))
        self.assertIn(WARNING, row["warning"])
        for style in ("text", "markdown", "latex"):
            self.assertIn(WARNING, self.text("table", *ONE_ROOT, "--format", style))
        for columns, hidden in (("upper", True), ("upper,warning", False)):
            done = self.run_program("table", *ONE_ROOT, "--format", "csv", "--columns", columns)
            self.assertEqual((b"have a warning" in done.stderr, WARNING.encode() in done.stdout), (hidden, not hidden))
        trace = self.write("t.rep", "a 0 256\na 1 384\n")
        replayed = self.json("replay", trace, "--allocator", "buddy", *ONE_ROOT[:5])
        self.assertIn(WARNING, replayed["results"][0]["bounds"]["notes"][0])
        log = self.write("log.csv", "op,address,size\nmalloc,0,256\n")
        self.assertIn(WARNING, self.prose("check", "--log", log, *ONE_ROOT))

    def test_an_estimate_that_a_poor_rule_puts_outside_says_so(self):
        rules = [{"size": 12, "into": [2, 10]}, {"size": 12, "into": [6, 6]}, {"size": 6, "into": [2, 2, 2]}]
        case = self.case({"splits": rules}, 12000, [[2, 1]])
        self.assertEqual(self.json("bounds", case)["notes"], [])
        self.assertIn("lies outside the bounds", self.json("estimate", case)["notes"][0])
        self.assertIn("lies outside the bounds", self.json("table", case)["rows"][0]["warning"])

    def test_the_estimate_of_a_family_lies_within_the_allowance(self):
        chance, held = random.Random(1), 0
        for _ in range(60):
            largest = chance.choice([100, 1000])
            flags = ["--scheme", chance.choice(FAMILIES), "--requests", f"inverse:8..{largest}"]
            flags += ["--memory", int(largest * 2 ** chance.uniform(3, 9)), *chance.choice([[], ["--one-root"]])]
            bounds = self.json("bounds", *flags)
            if not bounds["notes"]:
                estimate = self.json("estimate", *flags, "--runs", 50)
                slack = bounds["allowance"]["value"] + 4 * estimate["standard_error"]
                self.assertGreaterEqual(estimate["external"]["value"], bounds["external"]["lower"]["value"] - slack, flags)
                self.assertLessEqual(estimate["external"]["value"], bounds["external"]["upper"]["value"] + slack, flags)
                held += 1
        self.assertGreater(held, 30)
