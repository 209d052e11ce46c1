import random
import statistics

from support import DATA, Test, long, validate

VARIANT = DATA / "variant-lin.json"
CASE = {
    "scheme": {"family": "binary", "min_block": 16},
    "memory": 32768,
    "header": 60,
    "requests": {"kind": "uniform", "min": 10, "max": 330},
    "simulation": {"lifetime": {"kind": "uniform", "max": 130}, "warmup": 1500, "runs": 20},
}


def own_run(rng, fault):
    """Someone else's binary buddy simulator, with one fault or none."""
    header = 0 if fault == "header left out" else 60
    least = 256 if fault == "min_block" else 16
    free = {2**k: [] for k in range(17)}
    free[32768].append(0)
    live = []
    for tick in range(1, 10**6):
        for _, address, size, _ in [b for b in live if b[0] == tick and tick <= 1500]:
            while fault != "no_merging" and address ^ size in free[size]:
                free[size].remove(address ^ size)
                address, size = address & ~size, size * 2
            free[size].append(address)
        live = [b for b in live if b[0] != tick or tick > 1500]
        request = rng.randint(10, 330)
        wanted = max(least, 1 << (request + header - 1).bit_length())
        size = next((s for s in free if s >= wanted and free[s]), None)
        if size is not None:
            address = free[size].pop(0)
            while size > wanted:
                size //= 2
                free[size].append(address + size)
            live.append((tick + rng.randint(1, 130), address, size, request))
        if tick == 1500 or (size is None and tick < 1500):
            allocated, requested = sum(b[2] for b in live), sum(b[3] for b in live)
            waste = allocated - requested - (header * len(live) if fault == "header as data" else 0)
            internal = waste / (requested if fault == "divided_by_requested" else allocated)
        if size is None:
            holes = [s for s in free for _ in free[s]]
            if fault == "largest_free":
                return internal, 1 - max(holes, default=1) / (sum(holes) or 1)
            return internal, sum(holes) / 32768


class Observed(Test):
    def check(self, content, *flags, case=VARIANT, status=0):
        name = self.write("observed", content)
        return self.json("check", case, "--runs", 20, "--observed", name, *flags, status=status)

    @long
    def test_an_honest_simulator_passes_and_each_fault_is_named(self):
        case = self.write("case.json", CASE)
        named = {"header left out": "header_not_counted", "header as data": "header_not_counted"}
        for fault in [None, *named, "divided_by_requested", "min_block", "no_merging", "largest_free"]:
            with self.subTest(fault):
                rng = random.Random(1)
                rows = [own_run(rng, fault) for _ in range(10)]
                text = "internal,external\n" + "".join(f"{i},{e}\n" for i, e in rows)
                observed = self.check(text, case=case, status=int(fault is not None))["observed"]
                self.assertAlmostEqual(observed["external"]["sd"], statistics.stdev(e for _, e in rows))
                causes = {cause["name"] for cause in observed["causes"]}
                self.assertEqual(named.get(fault, fault) in causes, fault is not None)
                self.assertLessEqual(len(causes), 2)  # two of them can look alike

    @long
    def test_the_papers_figure_passes_and_a_higher_one_fails(self):
        summary = {"external_mean": "7.5%", "external_sd": "2.4%", "runs": 10}
        validate(summary, "observed")
        self.assertEqual(self.check(summary)["verdict"], "consistent")
        result = self.check({**summary, "external_mean": "12%"}, status=1)
        self.assertEqual(result["verdict"], "inconsistent")
        self.assertEqual([c["name"] for c in result["checks"] if not c["passed"]], ["observed_external"])

    def test_every_form_gives_the_same_figures(self):
        small = self.write("case.json", {**CASE, "simulation": {"warmup": 0}})
        for content, reading in [
            ("external_mean,runs\n0.005,2\n", "fractions"),
            ("Results\r\n\r\nRun;External (%)\r\n1;0,4\r\n2;0,6\r\nMean;0,5\r\n".encode("utf-16"), "percentages"),
            ("runs\t2\nexternal_mean\t0.5 %\n", "percentages"),
            ("internal,external\n,0.4%\n,0.6%\n", "percentages"),
            ([{"external": 0.004}, {"external": 0.006}], "fractions"),
            ({"external": ["0.4%", "0.6%"], "tool": "mine"}, "percentages"),
            ({"runs": 2, "external": {"mean": 0.005, "sd": None}}, "fractions"),
        ]:
            with self.subTest(content):
                observed = self.check(content, case=small)["observed"]
                self.assertEqual((observed["reading"], observed["external"]["runs"]), (reading, 2))
                self.assertAlmostEqual(observed["external"]["mean"], 0.005)

    @long
    def test_a_reading_that_would_change_the_verdict_is_not_guessed(self):
        name = self.write("o.csv", "external_mean,external_sd,runs\n0.5,0.4,10\n")
        words = ["check", DATA / "binary-lin.json", "--runs", 20, "--observed", name]
        self.refused(words, "o.csv", "--observed-unit")
        self.assertIn("read as percentages", self.prose(*words, "--observed-unit", "percent"))
        self.assertIn("read as fractions", self.prose(*words, "--observed-unit", "fraction", status=1))

    def test_bad_files(self):
        for content, *fragments in [
            ("external\n7%\nseven\n", "o:3:", "not a number"),
            ("external\n7%\n0.07\n", "o:3:", "% sign"),
            ("external\n-1\n", "o:2:", "negative"),
            ("a,b\n1,2\n", "no figure to compare"),
            ("external_mean,runs\n7,10\n8,10\n", "o:3:", "twice"),
            ({"external_maen": 7}, "o:1:2:", 'did you mean "external_mean"'),
            ({"external_mean": 7, "runs": 0}, "runs cannot be 0"),
        ]:
            with self.subTest(content):
                self.refused(["check", VARIANT, "--observed", self.write("o", content)], *fragments)

    @long
    def test_an_exponent_keeps_the_allowance_for_its_last_digit(self):
        def verdict(figure):
            self.write("o", f"internal_mean,runs\n{figure},100\n")
            return self.json("check", self.write("c.json", CASE), "--observed", "o", status=1)

        self.assertEqual(verdict("1.49E-01"), verdict("0.149"))
        self.assertEqual(verdict("1490e-4"), verdict("0.1490"))
        self.assertNotEqual(verdict("1.49E-01"), verdict("1.490E-01"))

    @long
    def test_other_keys_are_ignored(self):
        def verdict(document):
            return self.json("check", self.write("c.json", CASE), "--observed", self.write("o", document), status=1)

        figures = {"internal_mean": 0.149, "runs": 100}
        extras = {"interval": 5, "internal_max": 0.2, "external_se": 0.1, "total_ms": 9, "notes": {"a": []}}
        self.assertEqual(verdict({**extras, **figures}), verdict(figures))
