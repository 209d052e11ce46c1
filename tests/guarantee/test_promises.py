"""What a guarantee promises of an allocator is true of it under `replay`, and nothing more is promised."""

import subprocess
from pathlib import Path

from support import PROGRAM, Test

WIDE = ["--scheme", "binary", "--requests", "uniform:16..1024"]
LOST_WORDS = {
    "splits": [{"size": 2072, "into": [516] * 4, "lost": 8}, {"size": 516, "into": [128] * 4, "lost": 4}]
}
UNEVEN = {
    "splits": [{"size": 13, "into": [6, 3, 4]}, {"size": 6, "into": [2, 4]}, {"size": 2, "into": [1, 1]}],
    "max_block": 13,
}


class Promises(Test):
    def ask(self, *words, **options):
        return self.json("guarantee", *words, **options)

    def failures(self, trace, *words):
        return self.json("replay", trace, "--allocator", "buddy", *words)["results"][0]["failures"]

    def refuted(self, heap, *limits):
        """The gate says that the heap fails, and its witness does fail in that very heap."""
        found = self.ask(*heap, *limits, "--witness", "w.rep", "--effort", 2, status=1)
        self.assertEqual((found["verdict"], found["fails"]), ("fails", found["memory"]))
        self.assertGreater(self.failures("w.rep", *heap), 0)
        return found


class TheGate(Promises):
    def test_it_judges_the_top_block_that_replay_has(self):
        heap = ["--scheme", "weighted", "--header", 8, "--metadata", 4, "--memory", 5013]
        limits = ["--requests", self.write("s.csv", "size,count\n64,1\n72,1\n"), "--peak", 1671]
        found = self.refuted(heap, *limits)
        self.assertEqual((found["max_block"], found["better_max_block"]), (4096, 96))
        self.assertIn("--max-block 96 would be safe", self.prose("guarantee", *heap, *limits, status=1))
        self.assertEqual(self.ask(*heap, *limits, "--max-block", 96)["verdict"], "safe")

    def test_custom_rules_keep_their_top_block(self):
        heap = ["--scheme", self.write("s.json", LOST_WORDS), "--memory", 204800]
        found = self.refuted(heap, "--requests", "uniform:128..128", "--peak", 204800)
        self.assertEqual((found["max_block"], found["better_max_block"]), (2072, 128))

    def test_splits_that_lose_words_are_attacked_by_freeing(self):
        heap = ["--scheme", self.write("s.json", LOST_WORDS), "--memory", 20 * 2072]
        self.refuted(heap, "--requests", "uniform:128..2000", "--peak", 8000)
        self.assertIn("\nf ", (self.folder / "w.rep").read_text())

    def test_a_double_is_judged_for_traces_without_its_largest_request_too(self):
        counts = ["--counts", self.write("c.csv", "size,count\n512,8\n1024,1\n")]
        halves = self.write("t.rep", "".join(f"a {i} 512\n" for i in range(8)))
        scheme = ["--scheme", "double", "--max-block", 1024]
        self.assertGreater(self.failures(halves, *scheme, "--memory", 5120), 0)
        self.refuted([*scheme, "--memory", 5120], *counts)
        self.assertEqual(self.ask(*scheme, *counts)["safe"], 6144)
        self.assertEqual(self.failures(halves, *scheme, "--memory", 6144), 0)

    def test_a_misaligned_base_gets_a_witness_of_its_own(self):
        scheme = ["--scheme", "binary", "--max-block", "1K", "--base", 48]
        limits = ["--requests", "uniform:16..1024", "--peak", "8K"]
        self.refuted([*scheme, "--memory", 60000], *limits)
        self.assertGreater(self.ask(*scheme, *limits)["fails"], 60000)

    def test_a_memory_that_is_plainly_too_small_gets_a_witness(self):
        for memory, limit in ((1000, ["--each", 1]), (2031, ["--each", 1]), ("1M", ["--peak", "2^50"])):
            self.refuted(["--scheme", "binary", "--memory", memory], "--requests", "uniform:16..1024", *limit)

    def test_a_witness_keeps_to_each_row_of_the_counts_unless_the_peak_forbids(self):
        heap, counts = ["--scheme", "binary", "--memory", 500], self.write("c.csv", "size,count\n63,8\n33,1\n")
        for peak, sizes in (([], [33] + [63] * 7), (["--peak", 300], [33] * 8)):
            self.refuted(heap, "--counts", counts, *peak)
            lines = (self.folder / "w.rep").read_text().splitlines()[4:]
            self.assertEqual([int(line.split()[2]) for line in lines], sizes)

    def test_a_witness_that_frees_keeps_to_each_row_at_every_moment(self):
        rows = {10: 5, 16: 7, 20: 2, 32: 4, 40: 1, 64: 2}
        counts = self.write("c.csv", "size,count\n" + "".join(f"{size},{count}\n" for size, count in rows.items()))
        self.refuted(["--scheme", "variant", "--max-block", 64, "--memory", 640], "--counts", counts)
        events = [line.split() for line in (self.folder / "w.rep").read_text().splitlines()[4:]]
        self.assertIn("f", [event[0] for event in events])
        live = {}
        for kind, name, *size in events:
            if kind == "f":
                del live[name]
                continue
            live[name] = int(size[0])
            self.assertLessEqual(list(live.values()).count(live[name]), rows[live[name]])

    def test_a_memory_that_only_a_very_long_trace_overfills_still_fails(self):
        found = self.ask("--scheme", "binary", "--requests", "uniform:16..16", "--peak", "1G", "--memory", "512M", status=1)
        self.assertEqual((found["verdict"], found["witness_too_long"], found["safe"]), ("fails", True, 2**30))

    def test_a_scheme_with_too_many_sizes_gets_a_top_block_for_each_live_block(self):
        scheme = self.write("s.json", {"splits": [{"size": size, "into": [size - 1, 1]} for size in range(2, 201)]})
        found = self.ask("--scheme", scheme, "--max-block", 200, "--requests", "uniform:3..4", "--each", 5, "--effort", 0)
        self.assertEqual((found["trivial"], found["safe"]), (True, 2 * 5 * 200))

    def test_counts_that_are_passed_as_requests_are_said_to_be_no_limit(self):
        asked = ["guarantee", "--scheme", "binary", "--memory", 500, "--requests", self.write("c.csv", "size,count\n63,80\n")]
        self.assertIn("pass it as --counts", self.prose(*asked))
        self.assertNotIn("--counts", self.prose(*asked, "--peak", 63))

    def test_a_memory_that_the_proof_cannot_take_does_not_pass(self):
        scheme = self.write("s.json", {"splits": [{"size": 8, "into": [4, 4]}, {"size": 3, "into": [2, 1]}]})
        words = ["--scheme", scheme, "--requests", "uniform:3..4", "--each", 1, "--memory", 83]
        self.refuted([*words[:2], *words[-2:]], "--requests", "uniform:3..4", "--each", 2)
        self.assertEqual(self.ask(*words, status=1)["verdict"], "unproven")
        self.assertIn("does not yield", self.prose("guarantee", *words, status=1))

    def test_larger_multiples_are_promised_only_where_they_are_proven(self):
        scheme = ["--scheme", self.write("s.json", UNEVEN)]
        limits = ["--requests", "uniform:6..6", "--each", 7]
        self.refuted([*scheme, "--memory", 78], *limits)
        found = self.ask(*scheme, *limits, "--memory", 77, "--witness", "w.rep")
        self.assertEqual((found["verdict"], found["safe"], found["fails"]), ("safe", 77, 78))
        self.assertIn("exactly a size that was proven", found["assumes"][-1])
        said = self.prose("guarantee", *scheme, *limits, "--memory", 77)
        self.assertIn("arena of 77 with a max_block of 13. That holds for this size alone", said)
        self.assertIn("91 with a max_block of 13, or in any larger multiple", self.prose("guarantee", *scheme, *limits))


class Reallocs(Promises):
    def peak_of(self, trace):
        return self.ask("--scheme", "binary", "--requests", self.write("t.rep", trace))["peak"]

    def test_both_blocks_count(self):
        trace = self.write("t.rep", "a 0 512\nr 0 1024\nf 0\n")
        found = self.ask("--scheme", "binary", "--requests", trace, "--memory", "1K", status=1)
        self.assertEqual((found["peak"], found["verdict"], found["trace_needs"]), (1536, "fails", 1536))
        self.assertEqual(self.peak_of("a 0 512\nf 0\na 0 1024\n"), 1024)

    def test_a_block_that_shrinks_counts_at_its_old_size_until_it_is_freed(self):
        self.assertEqual(self.peak_of("a 0 500\nr 0 10\na 1 300\n"), 800)
        self.assertEqual(self.peak_of("a 0 500\nr 0 10\nr 0 400\n"), 900)
        self.assertEqual(self.peak_of("a 0 500\nr 0 10\nf 0\na 1 300\na 2 300\n"), 600)

    def test_a_format_that_hides_them_says_so(self):
        trace = self.write("t.txt", "v 10400 3\n+ 200 1 1000\n- 1000\n+ 400 1 2000\n")
        self.assertIn("too low", " ".join(self.ask("--scheme", "binary", "--requests", trace)["notes"]))


class Traces(Promises):
    TRACE = "".join(f"a {i} 100\n" for i in range(9))

    def test_a_trace_on_a_pipe_does_not_turn_the_gate_into_a_search_for_a_peak(self):
        words = ["--scheme", "binary", "--requests", "-", "--memory", "1K"]
        self.refused(["guarantee", *words], "no peak", input=self.TRACE.encode())
        found = self.ask(*words, "--peak", 500, input=self.TRACE.encode())
        self.assertIn("not held to the limits", " ".join(found["notes"]))

    def test_a_limit_that_the_trace_has_outgrown_is_named_and_cannot_pass_a_heap_that_it_fails_in(self):
        words = ["--scheme", "binary", "--requests", self.write("t.rep", self.TRACE), "--memory"]
        for limit, said in ((["--peak", 899], "own peak is 900"), (["--each", 8], "9 live blocks of 128")):
            for memory, verdict, status in ((1024, "fails", 1), (1152, "safe", 0)):
                found = self.ask(*words, memory, *limit, status=status)
                self.assertEqual(found["verdict"], verdict)
                self.assertIn(said, " ".join(found["notes"]))
        self.assertNotIn("does not cover", self.prose("guarantee", *words, 1152, "--peak", 900, "--each", 9))


class Allocators(Promises):
    def test_every_guarantee_says_what_it_assumes(self):
        small = ["--requests", "uniform:16..64", "--effort", 0]
        for words in (["--peak", 999], ["--scheme", "variant", "--peak", 999], ["--scheme", "binary", "--memory", 999]):
            assumed = self.ask(*small, *words)["assumes"]
            said = self.prose("guarantee", *small, *words)
            for sentence in assumed:
                self.assertIn(sentence, said)
            for topic in ("every free", "caches", "realloc", "smallest size"):
                self.assertIn(topic, " ".join(assumed))

    def test_binary_may_have_any_larger_top_block(self):
        for top in ([], ["--max-block", "4K"], ["--max-block", "1G"]):
            found = self.ask(*WIDE, *top, "--peak", "64K", "--witness", "w.rep", "--effort", 0)
            self.assertEqual(found["safe"], 592896)
            self.assertEqual(self.failures("w.rep", *top, "--memory", found["fails"]), 1)
            self.assertEqual(self.ask(*WIDE, *top, "--peak", "64K", "--memory", 592896)["verdict"], "safe")
        self.assertNotIn("must use", self.prose("guarantee", *WIDE, "--peak", "1K"))

    def test_the_lowest_address(self):
        for peak_of, safe in (("requests", 456704), ("blocks", 262144)):
            words = [*WIDE, "--free-list", "lowest", "--peak", "64K", "--peak-of", peak_of]
            found = self.ask(*words, "--witness", "w.rep", "--effort", 2)
            self.assertEqual(found["safe"], safe)
            self.assertLessEqual(safe, 1.15 * found["fails"])
            self.assertIn("lowest address", found["assumes"][0])
            self.assertEqual(self.failures("w.rep", "--free-list", "lowest", "--memory", found["fails"]), 1)
            self.assertEqual(self.failures("w.rep", "--free-list", "lowest", "--memory", safe), 0)

    def test_binary_is_told_by_its_rules(self):
        halves = {"size": 32, "into": [16, 16], "repeat": 2}
        limits = ["--requests", "uniform:16..1024", "--peak", "64K", "--free-list", "lowest", "--effort", 0]
        self.assertEqual(self.ask("--scheme", self.write("s.json", {"splits": [halves]}), *limits)["safe"], 456704)
        for other in ({"size": 4096, "into": [3072, 1024]}, {"size": 48, "into": [32, 16]}):
            scheme = self.write("s.json", {"splits": [halves, other]})
            self.refused(["guarantee", "--scheme", scheme, *limits], "binary alone")

    def test_one_root_is_the_next_that_holds_the_safe_arena(self):
        found = self.ask(*WIDE, "--one-root", "--peak", "64K", "--effort", 0)
        self.assertEqual((found["safe"], found["max_block"], found["fails"]), (2**20, 2**20, 2**18))
        self.refuted(["--scheme", "binary", "--one-root", "--memory", 2**20 - 1], *WIDE[2:], "--peak", "64K")

    def test_a_stack_is_attacked_nearly_as_well_as_a_queue(self):
        found = self.ask(*WIDE, "--free-list", "stack", "--peak", "64K")
        self.assertLessEqual(found["safe"], 1.15 * found["fails"])

    def test_a_trace_with_a_wide_range_is_pointed_to_tighter_limits(self):
        wide = "".join(f"a {i} {2**i + 1}\n" for i in range(14))
        for trace, advised in ((wide, True), ("a 0 16\na 1 32\n", False)):
            said = self.prose("guarantee", "--scheme", "binary", "--requests", self.write("t.rep", trace), "--effort", 0)
            self.assertEqual("--counts" in said and "--max-request" in said, advised)


class ADefect(Promises):
    def test_a_proof_that_the_adversary_beats_gives_no_guarantee(self):
        unsound = Path(PROGRAM).parent / "tests" / "unsound"
        for more in ([], ["--format", "json"], ["--memory", "2K", "--witness", "w.rep", "--effort", "0"]):
            words = [unsound, "guarantee", *WIDE, "--peak", "4K", *more]
            done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
            self.assertEqual((done.returncode, done.stdout), (3, ""))
            self.assertIn("Trust no guarantee", done.stderr)
            self.assertEqual(list(self.folder.iterdir()), [])
