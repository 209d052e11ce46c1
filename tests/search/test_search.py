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


def yielded(case):
    """The sizes that the top block leads to, and all those that the rules name."""
    splits = sorted(case["scheme"]["splits"], key=lambda rule: -rule["size"])
    reached = {splits[0]["size"]}
    for rule in splits:
        if rule["size"] in reached:
            reached.update(rule["into"])
    return reached, {size for rule in splits for size in [rule["size"], *rule["into"]]}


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

    def test_with_too_many_sizes_the_best_classes_lie_between_the_floor_and_those_found(self):
        # For uniform requests they are evenly spaced, so the mean block is 5/8 of the largest.
        best = 1 - Fraction(1_000_001, 2) / 625_000
        found = self.json("search", "--requests", "uniform:1..1000000", "--classes-only", "--max-sizes", 4)["classes"]
        floor, reached = Fraction(found["floor"]["exact"]), Fraction(found["internal"]["exact"])
        self.assertLess(floor, best)
        self.assertLessEqual(best, reached)
        self.assertLess(reached - floor, 0.001)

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


class Searching(Test):
    def search(self, *words, effort=1):
        found = self.json("search", *words, "--effort", effort, "-o", "best.json")
        self.assertEqual(json.loads((self.folder / "best.json").read_text()), found["case"])
        return found


class Schemes(Searching):
    def lost(self, *words):
        """Simulated total fragmentation, with unusable memory as lost, and its 95% margin."""
        sizes, total = self.json("bounds", *words), self.json("simulate", *words, "--runs", 300)["total"]
        usable = sizes["memory"] / (sizes["memory"] + sizes["unusable"])
        return 1 - (1 - total["mean"]) * usable, total["ci95"][1] - total["mean"]

    def test_the_drifts_equal_simulations_of_the_winner(self):
        words = ["--memory", 30000, "--requests", "uniform:100..900", "--runs", 300]
        plain = self.search(*words)
        self.assertFalse(plain["robust"])
        found = self.search(*words, "--robust")
        for key, memory, requests in [
            ("less_memory", 27000, "uniform:100..900"),
            ("more_memory", 33000, "uniform:100..900"),
            ("larger_sizes", 30000, "uniform:110..990"),
        ]:
            drift = found["drift"][key]
            lost, margin = self.lost("best.json", "--memory", memory, "--requests", requests)
            self.assertEqual(drift["memory"], memory)
            self.assertLess(abs(drift["simulated_total"] - lost), 2 * (margin + drift["margin"]), key)
        larger = [run["drift"]["larger_sizes"]["simulated_total"] for run in (found, plain)]
        self.assertLess(larger[0], larger[1] or 1)

    def test_a_larger_request_with_no_block_is_named(self):
        words = ["search", "--requests", "uniform:50..50", "--memory", 500, "--max-sizes", 1, "--effort", 1]
        self.assertIn("has no block for a request of 55", self.prose(*words))
        self.assertFalse(self.json(*words)["drift"]["larger_sizes"]["served"])
        self.assertTrue(self.json(*words, "--robust")["drift"]["larger_sizes"]["served"])
        self.refused([*words, "--robust", "--max-block", 50], "10% larger", "55")
        self.refused([*words, "--robust", "--classes-only"], "--robust")

    def test_requests_from_a_file_are_aligned_unless_told_otherwise(self):
        for file in (self.write("h.csv", "size,count\n13,5\n"), self.write("t.rep", "a 0 13\nf 0\n")):
            words = ["search", "--requests", file, "--memory", 160, "--effort", 1, "--runs", 2, "--max-sizes", 1]
            self.assertEqual(self.json(*words)["front"][0]["max_block"], 16)
            self.assertIn("multiple of 8", self.prose(*words))
            classes = ["search", "--classes-only", "--requests", file]
            self.assertEqual(self.json(*classes)["classes"]["sizes"], [13])
            self.assertIn(b"--alignment", self.run_program(*classes).stderr)
            self.assertNotIn(b"--alignment", self.run_program(*classes, "--alignment", 1).stderr)
        for made_up in ("uniform:13..13", "inverse:13..13"):
            self.assertEqual(self.run_program("search", "--classes-only", "--requests", made_up).stderr, b"")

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

    def test_max_block_runs_and_scheme_take_effect(self):
        found = self.search(*SMALL, "--max-block", 1024, "--runs", 7, "--scheme", "fibonacci")
        rows = [*found["front"], *found["families"]]
        self.assertEqual({row["runs"] for row in rows}, {7})
        self.assertLessEqual(max(row["max_block"] for row in rows), 1024)
        self.assertLessEqual(max(yielded(found["case"])[1]), 1024)
        self.assertNotIn("given", found)  # its sizes go from 880 to 1,424
        given = self.search(*SMALL, "--runs", 7, "--scheme", "binary", "--min-block", 64)["given"]
        self.assertEqual((given["sizes"], given["max_block"]), (11, 65536))

    def test_fewer_splits_are_offered_only_at_a_modest_cost(self):
        offered = 0
        for words in ([DATA / "variant-lin.json", "--max-sizes", 6], SMALL):
            front = self.search(*words, "--runs", 30)["front"]
            offered += len(front) - 1
            for above, row in zip(front, front[1:]):
                self.assertLess(row["splits_per_request"], 0.85 * above["splits_per_request"])
                self.assertLessEqual((1 - front[0]["simulated_total"]) / (1 - row["simulated_total"]), 1.1)
        self.assertGreater(offered, 0)

    def test_no_scheme_rests_on_a_leftover_root(self):
        found = self.search("--memory", 100000, "--requests", "uniform:100..3000", "--runs", 20)
        for row in found["front"]:
            self.assertEqual(*yielded(row))
        totals = {row["family"]: row["simulated_total"] for row in found["families"]}
        self.assertLess(totals["double"], totals["binary"])

    def test_a_flag_that_can_do_nothing_gets_a_warning(self):
        flags = {"--memory": "1M", "--scheme": "binary", "--runs": 5, "--effort": 5, "--max-rules": 1}
        words = ["search", "--classes-only", "--requests", "uniform:1..9"]
        self.assertEqual(self.run_program(*words, "--max-block", 9).stderr, b"")
        warnings = self.run_program(*words, *itertools.chain(*flags.items())).stderr.decode()
        for flag in flags:
            self.assertIn(f"{flag} has no effect", warnings)

    def test_threads_change_nothing(self):
        words = [*SMALL, "--runs", 40, "--threads"]
        self.assertEqual(self.search(*words, 1), self.search(*words, 3))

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
        self.refused(["search", *SMALL, "--max-block", 512], "900", "--max-block")


class Traces(Searching):
    def trace(self):
        """Its largest request comes and goes before the peak."""
        chance = random.Random(1)
        lines, live = ["a 0 1500", "f 0"], []
        for number in range(1, 250):
            lines.append(f"a {number} {chance.choice([24, 24, 40, 72, 200, 330])}")
            live.append(number)
            if chance.random() < 0.6:
                lines.append(f"f {live.pop(chance.randrange(len(live)))}")
        return self.write("t.rep", "\n".join(lines) + "\n")

    def failures(self, trace, *words):
        return self.json("replay", trace, "--allocator", "buddy", *words)["results"][0]["failures"]

    def test_the_case_fits_the_trace_in_the_arena_stated(self):
        trace = self.trace()
        for flags in ([], ["--header", 8, "--free-list", "lowest", "--split", "larger"]):
            found = self.search("--requests", trace, "--alignment", 8, *flags)
            winner = found["front"][0]
            self.assertEqual(found["case"]["memory"], winner["arena"])
            self.assertEqual(*yielded(found["case"]))
            self.assertLess(abs(winner["predicted_memory"] / winner["arena"] - 1), 0.25)
            for row in found["front"]:
                scheme = ["--scheme", self.write("row.json", row["scheme"]), *flags]
                self.assertEqual(self.failures(trace, *scheme, "--memory", row["arena"]), 0)
                self.assertLessEqual(row["arena"], 1.1 * winner["arena"])
            for row in found["families"]:
                scheme = ["--scheme", row["family"], "--max-block", row["max_block"], *flags]
                self.assertEqual(self.failures(trace, *scheme, "--memory", row["arena"]), 0)
                self.assertLess(winner["arena"], row["arena"])

    def test_the_winner_is_no_worse_than_a_given_scheme_within_the_limits(self):
        words = ["--requests", self.trace()]
        best = self.search(*words, effort=3)["front"][0]
        found = self.search(*words, "--scheme", self.write("given.json", best["scheme"]), "--seed", 2)
        self.assertLessEqual(found["front"][0]["arena"], found["given"]["arena"])

    def test_the_limits_hold(self):
        words = ["search", "--requests", self.trace(), "--effort", 1]
        found = self.json(*words, "--max-block", 2048, "--max-sizes", 5)
        self.assertLessEqual(found["front"][0]["sizes"], 5)
        self.assertLessEqual(max(row["max_block"] for row in found["front"] + found["families"]), 2048)
        self.refused([*words, "--max-block", 1024], "1504", "--max-block")  # 1500, aligned to 8

    def test_it_designs_on_the_peak_unless_told_otherwise(self):
        words = ["search", "--requests", self.trace(), "--effort", 1]
        self.assertIn("live at the peak", self.prose(*words))
        done = self.run_program(*words, "--weighting", "count", "--runs", 5)
        self.assertIn("weighted by count", " ".join(done.stdout.decode().split()))
        self.assertIn(b"--runs has no effect", done.stderr)

    def test_one_size_needs_a_root_for_each_live_block(self):
        self.write("one.rep", "a 0 48\na 1 48\nf 0\na 2 48\na 3 48\n")
        self.assertEqual(self.search("--requests", "one.rep", "--max-sizes", 1)["front"][0]["arena"], 144)

    def test_threads_change_nothing(self):
        words = ["--requests", self.trace(), "--threads"]
        self.assertEqual(self.search(*words, 1), self.search(*words, 3))
