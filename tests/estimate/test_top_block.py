"""Top blocks, leftover roots, and the table of arenas."""
import csv
import io
import random

from support import DATA, FAMILIES, SAMPLES, UNIFORM, Test, needs_samples

FLAGS = ["--requests", "uniform:100..2000"]
WARNING = "leftover root sets the"
# The rules of double, with a top block of 3,072: no rule yields 2,048.
CUSTOM = {
    "scheme": {"max_block": 3072, "splits": [
        {"size": 32, "into": [16, 16], "repeat": 2},
        {"size": 96, "into": [48, 48], "repeat": 2},
        {"size": 3072, "into": [1024, 1024, 1024]},
    ]},
    "memory": "2M",
    "requests": UNIFORM,
}


def block_sizes(bounds):
    return [block["block_size"] for block in bounds["blocks"]]


class Families(Test):
    def test_the_remainder_of_the_memory_does_not_set_the_bounds(self):
        for memory in ("1M", "2M", "4M"):
            bounds = self.json("bounds", "--scheme", "double", "--max-block", "4K", "--memory", memory, *FLAGS)
            self.assertEqual(block_sizes(bounds)[-2:], [1536, 3072])
            self.assertLess(bounds["external"]["upper"]["value"], 0.002)
            self.assertEqual((bounds["unusable"], bounds["notes"]), (0, []))

    def test_the_first_sizes_of_fibonacci_are_no_leftovers(self):
        # No rule yields 8 or 13.
        scheme = {"family": "fibonacci", "start": [8, 13, 21, 40], "max_block": 1800}
        case = {"scheme": scheme, "requests": {**UNIFORM, "min": 1, "max": 100}}
        top = self.json("bounds", self.write("c.json", {**case, "memory": "1M"}))["max_block"]
        whole = self.json("bounds", "c.json", "--memory", 100 * top)
        odd = self.json("bounds", "c.json", "--memory", 100 * top + 8)
        self.assertEqual((block_sizes(odd)[0], odd["unusable"]), (21, 8))
        self.assertEqual(odd["external"], whole["external"])

    def test_listed_roots_are_used_as_they_stand(self):
        roots = [{"size": 3072, "count": 50}, {"size": 2048, "count": 50}]
        bounds = self.json("bounds", self.write("c.json", {**CUSTOM, "scheme": "double", "memory": roots}))
        self.assertEqual((block_sizes(bounds)[-1], bounds["notes"]), (2048, []))

    def test_the_top_block_of_double_grows(self):
        for memory, top in ((2048, 2048), (3071, 2048), (3072, 3072), (40000, 3072), (100000, 6144)):
            bounds = self.json("bounds", "--scheme", "double", "--memory", memory, *FLAGS)
            self.assertEqual(bounds["max_block"], top)
        self.refused(["bounds", "--scheme", "double", "--memory", 2047, *FLAGS], "largest block, 1536")

    @needs_samples
    def test_double_ranks_soundly_on_a_real_histogram(self):
        rows = self.json("table", "--memory", "10M", "--requests", SAMPLES / "histograms" / "bcc.txt")["rows"]
        (double,) = [row for row in rows if row["scheme"].startswith("double")]
        self.assertLess(double["external"]["lower"]["value"], 0.1)
        self.assertLess(double["estimate"]["total"]["value"], 0.35)


class Ranking(Test):
    def test_each_row_shows_a_top_block_that_gives_its_figures(self):
        rows = self.json("table", "--memory", "128K", *FLAGS)["rows"]
        self.assertEqual(len(rows), len(FAMILIES))
        for row in rows:
            family, top = row["scheme"].split()[0], row["max_block"]
            self.assertIn(f"max_block {top})", row["scheme"])
            bounds = self.json("bounds", "--scheme", family, "--max-block", top, "--memory", "128K", *FLAGS)
            self.assertEqual(row["total"], bounds["total"])

    def test_the_chosen_top_block_beats_the_default_in_simulation(self):
        flags = ["--memory", "200K", "--requests", "inverse:16..512"]
        (row,) = [row for row in self.json("table", *flags)["rows"] if row["scheme"].startswith("double")]
        flags += ["--scheme", "double", "--runs", 100]
        chosen = self.json("simulate", *flags, "--max-block", row["max_block"])["total"]
        default = self.json("simulate", *flags)["total"]
        self.assertLess(chosen["ci95"][1], default["ci95"][0])

    def test_a_stated_top_block_is_kept(self):
        for row in self.json("table", "--memory", "64K", "--max-block", "8K", *FLAGS)["rows"]:
            self.assertIn("max_block 8192)", row["scheme"])

    def test_the_rivals_in_a_report_show_theirs(self):
        page = self.text("report", "--scheme", "binary", "--memory", "16K", "--runs", 5, *FLAGS)
        for family in FAMILIES[1:]:
            self.assertIn(f"{family} (min_block 16, max_block ", page)


class Warnings(Test):
    def test_every_command_warns_of_a_leftover_root(self):
        case = self.write("c.json", {**CUSTOM, "memory": 20 * 3072 + 2048, "simulation": {"runs": 20}})
        for command in ("bounds", "simulate", "check", "estimate", "table", "report"):
            self.assertIn(WARNING, self.prose(command, case), command)
            self.assertNotIn(WARNING, self.prose(command, case, "--memory", 20 * 3072), command)
        for command in ("bounds", "simulate"):
            self.assertIn(WARNING, self.json(command, case)["notes"][0])
        self.assertIn(WARNING, self.json("check", case)["bounds"]["notes"][0])

    def test_a_leftover_root_that_no_request_takes_is_harmless(self):
        case = self.write("c.json", CUSTOM)
        self.assertEqual(self.json("bounds", case, "--requests", "uniform:100..1536")["notes"], [])
        self.assertIn(WARNING, self.prose("bounds", case, "--requests", "uniform:100..1536", "--header", 1))

    def test_every_format_marks_the_row_and_shards_keep_the_mark(self):
        table = self.write("t.json", {"defaults": CUSTOM, "sweep": {"memory": [61440, 63488]}})
        for i in (1, 2):
            self.text("table", table, "--shard", f"{i}/2", "-o", f"part{i}")
        for style in ("text", "markdown", "latex", "csv", "json"):
            shown = self.text("table", table, "--format", style)
            self.assertIn(WARNING, shown)
            self.assertEqual(self.text("merge", "part1", "part2", "--format", style), shown)
        marked = [line for line in self.text("table", table).splitlines() if line.endswith("(!)")]
        self.assertEqual([line.split()[0] for line in marked], ["63,488"])
        rows = csv.DictReader(io.StringIO(self.text("table", table, "--format", "csv")))
        self.assertEqual([bool(row["warning"]) for row in rows], [False, True])

    def test_idle_flags_are_named(self):
        case = ["--scheme", "binary", "--memory", "8K", *FLAGS]
        long = self.write("t.json", {"sweep": {"header": list(range(101))}})
        trace = self.write("t.rep", "a 0 100\nf 0\n")
        for words in (
            ["table", *case, "--runs", 5],
            ["table", *case, "--observed-unit", "percent"],
            ["table", *case, "--format", "csv", "--digits", 3],
            ["table", *case, "--format", "json", "--columns", "lower"],
            ["table", long, *case, "--free-list", "stack"],
            ["report", *case, "--runs", 5, "--allocator", "buddy"],
            ["report", trace, "--seed", 2],
        ):
            self.assertIn(f"{words[-2]} has no effect", self.run_program(*words).stderr.decode())
        self.assertEqual(self.run_program("table", *case, "--simulate", "--runs", 5).stderr, b"")


class Arenas(Test):
    def setUp(self):
        super().setUp()
        chance, live, lines, self.peak = random.Random(1), {}, [], 0
        for name in range(60):
            live[name] = chance.randint(1, 700)
            lines.append(f"a {name} {live[name]}\n")
            self.peak = max(self.peak, sum(live.values()))
            if chance.random() < 0.6:
                freed = chance.choice(sorted(live))
                lines.append(f"f {freed}\n")
                del live[freed]
        self.trace = self.write("t.rep", "".join(lines))
        self.table = ["table", "--requests", self.trace]

    def failures(self, row, memory, *flags):
        scheme = ["--scheme", row["scheme"].split()[0], "--max-block", row["max_block"]]
        replay = self.json("replay", self.trace, "--allocator", "buddy", *scheme, "--memory", memory, *flags)
        return replay["results"][0]["failures"]

    def test_each_arena_holds_the_trace_and_a_smaller_one_does_not(self):
        for flags in ([], ["--header", 8, "--min-block", 32, "--free-list", "lowest", "--split", "larger"]):
            rows = self.json(*self.table, *flags)["rows"]
            self.assertCountEqual([row["scheme"].split()[0] for row in rows], FAMILIES)
            arenas = [row["smallest_memory"]["fits"] for row in rows]
            self.assertEqual(arenas, sorted(arenas))
            for row, arena in zip(rows, arenas):
                self.assertEqual(row["peak_live"], self.peak)
                self.assertAlmostEqual(row["waste"]["value"], 1 - self.peak / arena)
                self.assertEqual(self.failures(row, arena, *flags), 0)
                self.assertGreater(self.failures(row, row["smallest_memory"]["none_below"] - 1, *flags), 0)

    def test_every_format_and_its_slices(self):
        best = self.json(*self.table)["rows"][0]
        for i in (1, 2):
            self.text(*self.table, "--shard", f"{i}/2", "-o", f"part{i}")
        for style in ("text", "markdown", "latex", "csv", "json"):
            shown = self.text(*self.table, "--format", style)
            self.assertEqual(self.text("merge", "part1", "part2", "--format", style), shown)
            for figure in (best["max_block"], best["predicted_memory"], best["smallest_memory"]["fits"]):
                self.assertIn(str(figure), shown.replace(",", "").replace("{}", ""))
        self.assertIn(f">{best['smallest_memory']['fits']:,}<", self.text("report", "--requests", self.trace))

    def test_sort_and_columns(self):
        shown = self.text(*self.table, "--sort=-predicted_memory", "--columns", "predicted_memory", "--format", "csv")
        heading, *rows = csv.reader(io.StringIO(shown))
        self.assertEqual(heading, ["predicted_memory", "error"])
        predicted = [row["predicted_memory"] for row in self.json(*self.table)["rows"]]
        self.assertEqual([int(row[0]) for row in rows], sorted(predicted, reverse=True))
        self.refused([*self.table, "--sort", "internal"], "--sort", "add --memory")
        self.refused([*self.table, "--memory", "64K", "--columns", "waste"], "no memory")

    def test_what_cannot_be_done_is_refused(self):
        for flag in (["--simulate"], ["--runs", 5], ["--weighting", "peak"]):
            self.refused([*self.table, *flag], f"{flag[0]} has no effect")
        self.refused(["table", *FLAGS], "no memory is given", "trace")
        for row in self.json(*self.table, "--max-block", 256, status=2)["rows"]:
            self.assertIn("--max-request", row["error"])
        for row in self.json(*self.table, "--max-block", 1024, "--max-request", 300)["rows"]:
            self.assertLess(row["peak_live"], self.peak)

    def test_double_needs_no_more_than_with_a_top_block_picked_by_hand(self):
        (row,) = self.json("table", "--requests", DATA / "traces" / "perl.mtrace.gz", "--scheme", "double")["rows"]
        self.assertLessEqual(row["smallest_memory"]["fits"], 311296)
