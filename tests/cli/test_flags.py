"""No command overwrites an input, and no flag is ignored in silence."""

import json
import os
import re

from support import CASE, SOURCE, Test

SIZES = "24,700\n100,250\n"
TRACE = "1000\n2\n4\n1\na 0 24\na 1 100\nf 0\nf 1\n"
FROM_FILE = {**CASE, "requests": {"kind": "file", "path": "sizes.csv"}}


class Overwriting(Test):
    def kept(self, name, *words, **options):
        before = (self.folder / name).read_bytes()
        self.refused(words, "would overwrite the input", **options)
        self.assertEqual((self.folder / name).read_bytes(), before)

    def test_the_operand_under_any_name(self):
        case = self.write("case.json", CASE)
        os.symlink(case, self.folder / "soft")
        os.link(self.folder / case, self.folder / "hard")
        for command in "bounds simulate check estimate table report search merge workload".split():
            for name in (case, "./case.json", "soft", "hard"):
                self.kept(case, command, case, "-o", name)
        with open(self.folder / case) as source:
            self.kept(case, "bounds", "-", "-o", case, stdin=source)

    def test_files_that_flags_name(self):
        case, sizes = self.write("case.json", CASE), self.write("sizes.csv", SIZES)
        for flag in ("--requests", "--scheme", "--observed"):
            self.kept(sizes, "check", case, flag, sizes, "-o", sizes)

    def test_files_that_files_name(self):
        self.write("in/sizes.csv", SIZES)
        self.write("in/scheme.json", {"family": "binary"})
        self.write("in/more.json", FROM_FILE["requests"])
        case = {**CASE, "scheme": {"file": "scheme.json"}, "requests": {"kind": "file", "path": "more.json"}}
        table = self.write("in/table.json", {"cases": [case]})
        for name in ("in/sizes.csv", "in/scheme.json", "in/more.json"):
            self.kept(name, "table", table, "-o", name)

    def test_a_histogram_that_a_piped_case_names(self):
        sizes = self.write("sizes.csv", SIZES)
        self.kept(sizes, "bounds", "-", "-o", sizes, input=json.dumps(FROM_FILE).encode())

    def test_addresses(self):
        words = ["replay", self.write("t.rep", TRACE), "--allocator", "buddy", "--addresses"]
        self.kept("t.rep", *words, "t.rep")
        self.refused([*words, "new", "-o", "./new"], "the same file")
        self.assertFalse((self.folder / "new").exists())
        self.run_program(*words, os.devnull, "-o", os.devnull)

    def test_plots(self):
        self.run_program("report", self.write("case.json", CASE), "--runs", 4, "--svg", "plots")
        plot = "plots/" + max(os.listdir(self.folder / "plots"))
        self.refused(["report", "case.json", "--runs", 4, "--svg", "plots", "-o", plot], "the same file")
        self.kept(plot, "report", self.write(plot, CASE), "--runs", 4, "--svg", "plots")

    def test_other_files_are_replaced(self):
        self.write("binary", "old")
        with open(self.folder / self.write("case.json", CASE)) as source:
            self.run_program("bounds", "-", "--scheme", "binary", "-o", "binary", stdin=source)
        self.assertIn("internal", (self.folder / "binary").read_text())


class IdleFlags(Test):
    def idle(self, words, *flag):
        """The flag is warned of, and it does change nothing."""
        plain, flagged = self.run_program(*words), self.run_program(*words, *flag)
        self.assertIn(f"warning: {flag[0]} has no effect: ", flagged.stderr.decode())
        self.assertEqual((plain.stdout, plain.stderr), (flagged.stdout, b""))

    def test_flags_that_cannot_matter(self):
        case, trace = self.write("case.json", CASE), self.write("t.rep", TRACE)
        self.idle(["bounds", case], "--free-list", "stack")
        self.idle(["bounds", case], "--split", "larger")
        self.idle(["simulate", case, "--runs", 2], "--weighting", "peak")
        self.idle(["bounds", case], "--skip-damaged")
        self.idle(["check", case, "--runs", 20], "--observed-unit", "percent")
        self.idle(["check", case, "--runs", 20, "--warmup", 0], "--lifetime", 9)
        self.idle(["workload", trace], "--decimal-mark", "comma")
        for name in ("jemalloc-bins.txt", "ltrace.txt", "memusage.txt", "slabinfo.txt"):
            self.idle(["workload", SOURCE / "tests" / "faults" / name], "--decimal-mark", "comma")
        self.idle(["replay", trace, "--allocator", "buddy"], "--size-sets", "1,5")
        self.run_program("table", case, "--shard", "1/1", "-o", "part")
        self.idle(["merge", "part"], "--standalone")
        self.idle(["merge", "part", "--format", "json"], "--digits", 5)
        self.idle(["merge", "part", "--format", "json"], "--exact")

    def test_a_value_that_a_later_one_replaces_is_named(self):
        case = self.write("case.json", CASE)
        done = self.run_program("bounds", case, "--scheme", "double", "--scheme", "fibonacci")
        self.assertIn(b"--scheme double has no effect", done.stderr)
        self.assertEqual(self.run_program("bounds", case, "--header", 4, "--header", 4).stderr, b"")

    def test_flags_that_matter_get_no_warning(self):
        case, trace = self.write("case.json", CASE), self.write("t.rep", TRACE)
        self.run_program("table", case, "--shard", "1/1", "--format", "latex", "-o", "part")
        for words in (
            ["bounds", case, "--requests", trace, "--weighting", "peak"],
            ["simulate", case, "--runs", 2, "--free-list", "stack"],
            ["replay", trace, "--allocator", "buddy", "--allocator", "slab", "--page", "8K"],
            ["merge", "part", "--standalone"],
        ):
            self.assertEqual(self.run_program(*words).stderr, b"")

    def test_weighting_matters_to_a_table_that_is_told_to_be_fleetbench_by_its_shape(self):
        table = self.write("sizes.csv", "8,0.5,3\n24,0.25,90\n100,0.25,7\n")
        plain, counted = (self.run_program("workload", table, *flag) for flag in ([], ["--weighting", "count"]))
        self.assertIn(b"fleetbench", plain.stdout)
        self.assertNotEqual(plain.stdout, counted.stdout)
        self.assertEqual(counted.stderr, b"")


class SourceOptions(Test):
    def case_with(self, **keys):
        self.write("sizes.csv", SIZES)
        return self.write("case.json", {**CASE, "requests": {**FROM_FILE["requests"], **keys}})

    def test_a_bad_value_is_refused_even_if_no_file_is_read(self):
        case = self.write("case.json", CASE)
        for flag in ("--weighting", "--input-format", "--decimal-mark", "--max-request"):
            self.refused(["bounds", case, flag, "nonsense"], f"{flag}: ")

    def test_a_bad_key_is_refused_at_its_place_in_the_case(self):
        for key in ("weighting", "input_format", "decimal_mark", "max_request", "skip_damaged"):
            self.refused(["bounds", self.case_with(**{key: "nonsense"})], "case.json:")

    def test_a_flag_overrides_the_key(self):
        by_key = self.text("bounds", self.case_with(max_request=50))
        self.assertNotEqual(self.text("bounds", self.case_with(max_request=200)), by_key)
        self.assertEqual(self.text("bounds", "case.json", "--max-request", 50), by_key)


class IdleSettings(Test):
    def test_a_setting_that_the_scheme_or_the_memory_makes_idle_is_named(self):
        trace, classes = self.write("t.rep", "a 0 100\n"), self.write("c.json", {"sizes": [64, 256]})
        requests = ["--requests", "uniform:20..200"]
        runs = [["simulate", "--runs", 5], ["estimate", "--runs", 5]]
        drawn = [[*command, *requests] for command in runs]
        for commands, flag, idle, used in (
            ([*drawn, ["check", "--runs", 5, *requests], ["table", *requests], ["replay", trace]],
             ["--split", "larger"], ["--scheme", "binary", "--memory", "8K"], ["--scheme", "fibonacci", "--memory", "8K"]),
            ([*drawn, ["bounds", *requests], ["replay", trace]],
             ["--max-block", "9K"], ["--scheme", "binary", "--memory", "8K"], ["--scheme", "binary", "--memory", "32K"]),
            (drawn, ["--metadata", 2], ["--scheme", "binary", "--memory", "4Kx2"], ["--scheme", "binary", "--memory", "8K"]),
            ([["bounds", *requests], ["table", *requests]], ["--memory", "8K"], ["--scheme", classes], ["--scheme", "binary"]),
        ):
            for command in commands:
                with self.subTest(command=command[0], flag=flag[0]):
                    self.assertIn(f"{flag[0]} has no effect", self.run_program(*command, *flag, *idle).stderr.decode())
                    self.assertEqual(self.run_program(*command, *flag, *used).stderr, b"")

    def test_roots_are_named_where_no_allocator_has_any(self):
        words = ["replay", self.write("t.rep", "a 0 100\n"), "--memory", "4Kx2", "--allocator"]
        self.assertIn(b"only added up", self.run_program(*words, "first-fit").stderr)
        self.assertEqual(self.run_program(*words, "buddy").stderr, b"")


class Usage(Test):
    def test_mistakes_are_explained(self):
        case, trace = self.write("case.json", CASE), self.write("t.rep", TRACE)
        for words, cause in [
            (["bounds", case, "--peak", 9], "bounds has no option --peak"),
            (["bounds", case, "--explain=yes"], "--explain takes no value"),
            (["bounds", case, "--requests", "unifrom:1..9"], 'did you mean "uniform"'),
            (["replay"], "replay needs a file"),
            (["replay", trace, "--size-sets", ",".join(["1"] * 40)], "--size-sets: list at most"),
            (["table", case, "--shard", 3], "write I/N"),
            (["merge", "absent"], "absent is missing"),
            (["report", case, "--format", "json"], "name the page with -o"),
            (["report", case, trace], '"t.rep" is a second'),
            (["search", case, "--effort", 0], "a search needs at least 1"),
            (["search", "--requests", trace, "--robust"], "it needs --memory"),
            (["--complete", "bounds", "--scheme", "b"], "at most a command and one of its options"),
        ]:
            with self.subTest(words):
                self.refused(words, cause)

    def test_a_file_may_be_named_like_an_option_after_two_hyphens(self):
        self.assertEqual(self.text("bounds", "--", self.write("--help", CASE)), self.text("bounds", self.write("c", CASE)))

    def test_a_curve_takes_its_parameters_in_order(self):
        found = self.json("bounds", self.write("case.json", CASE), "--requests", "normal:1..99:50,7")
        self.assertEqual(found["requests"], "normal 1..99, mean 50, sd 7")

    def test_an_output_that_cannot_be_made_is_named(self):
        for path in ("absent/out", "n" * 5000):
            done = self.run_program("bounds", self.write("case.json", CASE), "-o", path, status=3)
            self.assertIn(f"cannot write {path[:20]}", done.stderr.decode())


class Help(Test):
    def test_the_usual_options_come_first_and_a_refused_one_is_not_listed(self):
        self.assertEqual(self.options_of("replay")[:4], ["--scheme", "--memory", "--allocator", "--find-memory"])
        self.assertNotIn("--base", self.options_of("search"))
        self.refused(["search", "--memory", "8K", "--requests", "uniform:1..9", "--base", 0], "no base")

    def test_the_examples_of_columns_are_that_commands_own(self):
        inputs = {"snapshot": self.write("s.txt", "Node 0, zone Normal 9 4 3\n"), "table": self.write("c.json", CASE)}
        for command, name in inputs.items():
            examples = re.findall(r"^  (--sort|--columns) \w+ +such as (.*)", self.text(command, "--help"), re.M)
            self.assertEqual(len(examples), 2)
            for flag, text in examples:
                for example in text.removesuffix(" for greatest first").split(", or "):
                    self.run_program(command, name, "--format", "csv", f"{flag}={example}")

    def test_an_audit_limits_the_requests_of_its_prediction_and_never_the_log(self):
        log = self.write("log.csv", "op,address,size\nmalloc,0,200\n")
        words = ["audit", log, "--scheme", "binary", "--memory", "1K", "--requests", "uniform:1..200"]
        whole, limited = (self.json(*words, *more, schema="check") for more in ([], ["--max-request", 50]))
        self.assertEqual(limited["checks"], whole["checks"])
        self.assertEqual([found["bounds"]["blocks"][-1]["block_size"] for found in (whole, limited)], [256, 64])

    def test_audit_is_check_with_a_log(self):
        log = self.write("log.csv", "op,address,size\nmalloc,0,200\nmalloc,128,200\n")
        case = self.write("case.json", {"scheme": "binary", "memory": 1024})
        audited = self.json("audit", log, case, schema="check", status=1)
        self.assertEqual(audited, self.json("check", case, "--log", log, status=1))
        self.assertEqual(audited, self.json("audit", log, "--scheme", "binary", "--memory", "1K", schema="check", status=1))
        self.refused(["audit", log, case, case], "a third")
