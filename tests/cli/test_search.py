"""`search`: size classes against brute force, and schemes against the families."""

import itertools
import json
import os
import pty
import random
import signal
import subprocess
from fractions import Fraction

from support import DATA, PROGRAM, SAMPLES, Test, needs_samples, validate

SMALL = ["--memory", "64K", "--requests", "inverse:20..900"]


def internal(table, header, classes):
    given = sum(weight * min(c for c in classes if c >= size + header) for size, weight in table)
    return 1 - Fraction(sum(size * weight for size, weight in table), given)


class Classes(Test):
    def test_they_equal_brute_force(self):
        chance = random.Random(1)
        for _ in range(40):
            table = [[size, chance.randint(1, 9)] for size in chance.sample(range(1, 18), 7)]
            header, most, step = chance.randint(0, 2), chance.randint(1, 4), chance.randint(1, 3)
            needed = max(size for size, _ in table) + header
            best = min(
                internal(table, header, classes)
                for classes in itertools.combinations_with_replacement(range(step, 23, step), most)
                if classes[-1] >= needed
            )
            self.write("case.json", {"header": header, "requests": {"kind": "table", "sizes": table}})
            limits = ["--classes-only", "--max-sizes", most, "--alignment", step]
            found = self.json("search", "case.json", *limits, "-o", "classes.json")["classes"]
            self.assertEqual(Fraction(found["floor"]["exact"]), best)
            self.assertEqual(internal(table, header, found["sizes"]), best)
            self.assertEqual(self.json("bounds", "classes.json")["internal"], found["internal"])

    def test_every_kind_of_requests_is_written_back(self):
        curve = {"kind": "lognormal", "min": 8, "max": 900, "mu": 4.5, "sigma": 0.7}
        brief = {"requests": {"kind": "inverse", "min": 5, "max": 99}, "weight": "1/3"}
        brief["lifetime"] = {"kind": "uniform", "min": 1, "max": 9}
        lasting = {"requests": curve, "weight": 2, "lifetime": {"kind": "uniform", "min": 1, "max": 99}}
        for requests in [
            curve,
            {"kind": "power", "min": 3, "max": 500, "exponent": -1.5},
            {"kind": "exponential", "min": 1, "max": 500, "mean": 60},
            {"kind": "normal", "min": 1, "max": 500, "mean": 200, "sd": 50},
            {"kind": "bins", "bins": [[1, 10, 0.1], [50, 900, "2/7"]]},
            {"kind": "mixture", "parts": [brief, lasting]},
            {"kind": "file", "path": str(DATA / "traces" / "perl.mtrace.gz")},
        ]:
            with self.subTest(requests["kind"]):
                self.write("case.json", {"requests": requests})
                found = self.json("search", "case.json", "--classes-only", "-o", "out.json")
                again = self.json("bounds", "out.json")["internal"]["value"]
                self.assertEqual(again, found["classes"]["internal"]["value"])


class Schemes(Test):
    def search(self, *words, effort=1):
        found = self.json("search", *words, "--effort", effort, "-o", "best.json")
        self.assertEqual(json.loads((self.folder / "best.json").read_text()), found["case"])
        return found

    def lost(self, *words):
        """Simulated total fragmentation, with unusable memory as lost, and its 95% margin."""
        sizes, total = self.json("bounds", *words), self.json("simulate", *words, "--runs", 300)["total"]
        usable = sizes["memory"] / (sizes["memory"] + sizes["unusable"])
        return 1 - (1 - total["mean"]) * usable, total["ci95"][1] - total["mean"]

    def test_twelve_sizes_on_the_papers_workloads(self):
        for name, target in (("lin", 0.15), ("inv", 0.13)):
            found = self.search(DATA / f"variant-{name}.json", "--max-sizes", 12, effort=4)
            lost, _ = self.lost("best.json")
            self.assertLessEqual(found["front"][0]["sizes"], 12)
            self.assertTrue(found["classes"]["floor"]["value"] < lost <= target, lost)

    def test_one_rule_is_no_worse_than_a_family_within_the_limits(self):
        found = self.search(*SMALL, "--max-rules", 1, "--max-sizes", 10, "--alignment", 16)
        splits = found["case"]["scheme"]["splits"]
        sizes = {size for rule in splits for size in [rule["size"], *rule["into"]]}
        self.assertEqual(len({rule["size"] for rule in splits}), len(splits))
        self.assertTrue(len(sizes) <= 10 and all(size % 16 == 0 for size in sizes), sizes)
        lost, margin = self.lost("best.json")
        for family in ("binary", "fibonacci", "weighted"):
            scheme = {"family": family, "min_block": 32, "max_block": 1100}
            rival, rival_margin = self.lost(self.write("rival.json", {"scheme": scheme}), *SMALL)
            self.assertLess(lost + margin, rival - rival_margin, family)

    @needs_samples
    def test_a_real_workload_beats_every_family(self):
        found = self.search("--requests", next(SAMPLES.rglob("netty-proxy.csv")), "--memory", "16M")
        self.assertEqual(len(found["families"]), 5)
        best_family = min(family["simulated_total"] for family in found["families"])
        self.assertLess(self.lost("best.json")[0], best_family)

    def test_one_requested_size_needs_no_rule(self):
        found = self.search("--requests", "uniform:48..48", "--memory", 4800)
        self.assertEqual((found["front"][0]["simulated_total"], self.lost("best.json")[0]), (0, 0))

    def test_threads_change_nothing(self):
        self.assertEqual(self.search(*SMALL, "--threads", 1), self.search(*SMALL, "--threads", 3))

    def test_an_interrupt_keeps_the_best_so_far(self):
        master, slave = pty.openpty()
        words = [PROGRAM, "search", *SMALL, "--effort", "500", "--format", "json", "-o", "best.json"]
        with subprocess.Popen(words, cwd=self.folder, stderr=slave, stdout=subprocess.PIPE) as run:
            self.assertIn(b"searching", os.read(master, 200))
            run.send_signal(signal.SIGINT)
            found = json.loads(run.stdout.read())
        os.close(slave)
        os.close(master)
        validate(found, "search")
        self.assertTrue(found["interrupted"])
        self.assertLess(self.lost("best.json")[0], 0.3)

    def test_bad_input(self):
        self.refused(["search", *SMALL, "--max-sizes", 65], "--max-sizes", "64")
        self.refused(["search", "--requests", "uniform:1..900", "--memory", 800], "more than the memory")
        self.refused(["search", "--requests", "uniform:1..900"], "memory")
