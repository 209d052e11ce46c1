"""The guarantee command, against a recurrence, the limits themselves and replay."""

from support import CASE, FAMILIES, Test

SMALL = ["--requests", "uniform:16..128", "--effort", 0]
BINARY = ["--scheme", "binary", *SMALL]
SEVEN_STEPS = "a 0 16\na 1 16\na 2 16\na 3 16\nf 1\nf 0\na 4 32\n"


def binary_roots(peak, costs):
    split = 0
    for cost in costs:
        blocks = split + (peak - costs[0] * split) // cost
        split = (blocks + 1) // 2
    return blocks


def peak_of(trace):
    live, peak = {}, 0
    for kind, name, *words in (line.split() for line in trace.splitlines()[4:]):
        if kind == "a":
            live[name] = max(int(words[0]), 1)
        else:
            del live[name]
        peak = max(peak, sum(live.values()))
    return peak


class Guarantee(Test):
    def ask(self, *words, **options):
        return self.json("guarantee", *words, **options)

    def failures(self, trace, memory, max_block, *words):
        replayed = self.json(
            "replay", trace, "--allocator", "buddy", "--memory", memory, "--max-block", max_block, *words
        )
        return replayed["results"][0]["failures"]

    def test_binary_equals_its_recurrence(self):
        for words, costs in (
            (["--peak-of", "blocks"], [16, 32, 64, 128]),
            ([], [16, 17, 33, 65]),
            (["--requests", "uniform:0..120", "--header", 8], [1, 9, 25, 57]),
        ):
            for peak in (1000, 2**40):
                found = self.ask(*BINARY, *words, "--peak", peak)
                self.assertEqual((found["safe"], found["max_block"]), (128 * binary_roots(peak, costs), 128))
                self.assertEqual(found["witness_too_long"], peak == 2**40)

    def test_counts_add_up_by_block_size(self):
        counts = self.write("counts.csv", "size,count\n20,3\n30,5\n128,2\n")
        self.assertEqual(self.ask("--scheme", "binary", "--counts", counts)["safe"], 8 * 32 + 2 * 128)
        self.assertEqual(self.ask(*BINARY, "--each", 8)["safe"], 8 * (16 + 32 + 64 + 128))

    def test_a_witness_is_allowed_and_fails_under_replay(self):
        for family in FAMILIES:
            for more in ([], ["--header", 8, "--free-list", "stack"]):
                scheme = ["--scheme", family, *more]
                found = self.ask(*scheme, *SMALL, "--peak", 700, "--witness", "w.rep")
                self.assertLessEqual(peak_of((self.folder / "w.rep").read_text()), 700)
                self.assertEqual(self.failures("w.rep", found["fails"], found["max_block"], *scheme), 1)
                self.assertEqual(self.failures("w.rep", found["safe"], found["max_block"], *scheme), 0)

    def test_no_witness_leaves_no_file(self):
        done = self.run_program("guarantee", *BINARY, "--peak", "2^40", "--witness", "w.rep")
        self.assertIn(b"too long", done.stdout)
        self.assertIn(b"no file is written", done.stderr)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_the_gate(self):
        words = [*BINARY, "--peak", "4K", "--max-block", 128]
        found = self.ask(*words)
        self.assertEqual(self.ask(*words, "--memory", found["safe"])["verdict"], "safe")
        for memory, verdict in (
            (found["safe"] - 128, "unproven"),
            (found["fails"], "fails"),
            (4000, "fails"),
            (100, "fails"),
        ):
            self.assertEqual(self.ask(*words, "--memory", memory, status=1)["verdict"], verdict)

    def test_a_memory_with_leftover_roots_is_known_to_fail(self):
        words = "--scheme", "binary", "--requests", "uniform:16..1024", "--peak", "16K", "--memory", 100000
        self.assertEqual(self.ask(*words, status=1)["verdict"], "fails")

    def test_the_largest_peak_is_the_edge_of_the_gate(self):
        for family in ("binary", "fibonacci"):
            words = ["--scheme", family, *SMALL, "--memory", 10001]
            peak = self.ask(*words)["peak"]
            self.ask(*words, "--peak", peak)
            self.ask(*words, "--peak", peak + 1, status=1)
        self.assertIsNone(self.ask(*BINARY, "--memory", 100, status=1)["safe"])

    def test_a_trace_gives_every_size_and_its_peak(self):
        trace = self.write("t.rep", "a 0 500\nf 0\na 1 0\na 2 0\na 3 499\nf 1\n")
        found = self.ask("--scheme", "binary", "--requests", trace)
        self.assertEqual((found["peak"], found["max_block"], found["trace_needs"]), (501, 512, 544))
        self.assertIn("counts as 1 word", " ".join(found["notes"]))
        self.assertEqual(self.ask("--scheme", "binary", "--requests", trace, "--peak-of", "blocks")["peak"], 544)

    def test_the_published_arena_of_80_fails(self):
        trace = self.write("t.rep", SEVEN_STEPS)
        self.assertEqual(self.failures(trace, 80, 32), 1)
        self.assertEqual(self.ask("--scheme", "binary", "--requests", trace, "--memory", 80, status=1)["safe"], 96)

    def test_the_ranking_agrees_with_each_family_alone(self):
        rows = self.ask(*SMALL, "--peak", "2K")["families"]
        self.assertEqual(sorted(row["family"] for row in rows), sorted(FAMILIES))
        alone = [self.ask(*SMALL, "--peak", "2K", "--scheme", row["family"])["safe"] for row in rows]
        self.assertEqual([row["safe"] for row in rows], sorted(alone))

    def test_the_last_step_is_the_roots(self):
        found = self.ask(*BINARY, "--peak", "2K", "--explain")
        self.assertEqual(int(found["steps"][-1]["bound"]) * found["max_block"], found["safe"])

    def test_the_memory_of_a_case_is_no_gate(self):
        found = self.ask(self.write("case.json", CASE), "--peak", "2^30")
        self.assertIsNone(found["verdict"])
        self.assertIn("own memory", found["notes"][0])

    def test_refusals(self):
        halves = self.write("halves.csv", "size,count\n16,0.5\n32,2\n")
        classes = self.write("classes.json", {**CASE, "scheme": {"sizes": [2048]}})
        for words, cause in (
            (BINARY, "no limit is given"),
            ([*SMALL, "--scheme", "weighted", "--peak", 999, "--free-list", "lowest"], "--free-list lowest"),
            ([*SMALL, "--scheme", "weighted", "--peak", 999, "--one-root"], "--one-root"),
            ([*BINARY, "--peak", 999, "--one-root", "--max-block", 256], "raise --max-block"),
            ([*BINARY, "--peak", 999, "--split", "larger"], "--split larger"),
            ([*BINARY, "--peak", "2^62"], "2^62"),
            ([*BINARY, "--each", "2^62"], "2^62"),
            ([*BINARY, "--peak", 15], "allows no request"),
            ([*BINARY, "--peak", 999, "--max-block", 64], "raise --max-block"),
            ([*BINARY, "--counts", halves], "leave out"),
            (["--counts", halves], "whole count"),
            ([*SMALL, "--peak", 999, "--memory", 9999], "pass --scheme"),
            ([classes, "--peak", 9999], "size classes"),
        ):
            self.refused(["guarantee", *words], cause)
