import json
import shlex
import subprocess

from support import CASE, DATA, PROGRAM, UNIFORM, Test, long, needs, validate

TABLE = {
    "name": "a <table>",
    "defaults": {**CASE, "simulation": {"runs": 4}},
    "cases": [
        {"name": "é, \"odd\"\n", "memory": 131100},
        {"requests": {**UNIFORM, "kind": "inverse"}, "observed": {"external": ["2%", "3%"]}},
        {"requests": {**UNIFORM, "kind": "exponential", "mean": 300}},
        {"memory": 64},
        {"memroy": 1},
    ],
    "sweep": {"scheme": ["fibonacci", {"sizes": [512, 2048]}, "variant"]},
}


class Parallel(Test):
    def shard(self, count, *flags, table="t.json"):
        names = [f"part{number}" for number in range(1, count + 1)]
        for number, name in enumerate(names, 1):
            self.run_program("table", table, "--shard", f"{number}/{count}", "-o", name, *flags)
        return names

    def test_output_is_the_same_for_any_number_of_threads(self):
        self.write("t.json", TABLE)
        self.write("long.json", {"defaults": CASE, "sweep": {"header": list(range(700))}})
        for *words, status in [
            ("check", DATA / "variant-inv.json", "--runs", 300, 0),
            ("table", "t.json", "--simulate", 2),
            ("table", "long.json", 0),
            ("replay", DATA / "traces" / "jq.heaptrack.gz", 0),
        ]:
            outputs = {self.text(*words, "--format", "json", "--threads", n, status=status) for n in (1, 2, 5)}
            self.assertEqual(len(outputs), 1)

    @long
    def test_merged_shards_are_exactly_the_whole_table(self):
        self.write("t.json", TABLE)
        parts = self.shard(4, "--simulate")
        validate(json.loads((self.folder / "part2").read_text()), "shard")
        for style in ("text", "json", "csv", "markdown", "latex"):
            for more in ([], ["--exact", "--sort=-total_upper", "--digits", 7]):
                flags = ["--format", style, *more]
                whole = self.text("table", "t.json", "--simulate", *flags, status=2)
                self.assertEqual(self.text("merge", *parts[::-1], *flags, status=2), whole)

    def test_shards_remember_their_options_and_may_be_empty(self):
        flags = ["--format", "markdown", "--columns", "memory,upper", "--sort", "upper", "--digits", 4]
        table = DATA / "table-sweep.json"
        self.assertEqual(self.text("merge", *self.shard(9, *flags, table=table)), self.text("table", table, *flags))

    def test_a_bad_shard_is_refused_by_name(self):
        self.write("sizes.csv", "size,count\n100,1\n")
        self.write("t.json", {**TABLE, "cases": [{"requests": {"kind": "file", "path": "sizes.csv"}}]})
        parts = self.shard(3)
        good = (self.folder / "part2").read_bytes()
        self.refused(["merge", "part1", "part3"], "shard 2/3 is missing")
        self.refused(["merge", *parts, "part1"], "part1 repeats")
        self.refused(["merge", "part1", "gone", "part3"], "gone is missing", "--shard 2/3")
        for length in (0, 20, good.index(b"\n") + 1, len(good) - 60, len(good) - 4):
            self.refused(["merge", "part1", self.write("bad", good[:length]), "part3"], "bad is cut off", "--shard 2/3")
        for wrong in (good.replace(b"2048", b"2049"), good + good):
            self.refused(["merge", "part1", self.write("bad", wrong), "part3"], "bad is damaged", "--shard 2/3")
        self.refused(["merge", "part1", "t.json", "part3"], "t.json is ")
        self.write("sizes.csv", "size,count\n101,1\n")
        self.run_program("table", "t.json", "--shard", "2/3", "-o", "other")
        self.refused(["merge", "other", "part1", "part3"], "other is foreign", "--shard 2/3")
        for shard in ("0/3", "4/3", "3"):
            self.refused(["table", "t.json", "--shard", shard], "--shard")

    def test_rows_stream_out_as_they_finish(self):
        self.write("t.json", {"defaults": CASE, "cases": [{}] + [{"simulation": {"runs": 10**8}}] * 30})
        command = [PROGRAM, "table", "t.json", "--simulate", "--format", "csv"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE) as process:
            lines = [process.stdout.readline() for _ in range(2)]
            self.assertIsNone(process.poll())
            process.kill()
        self.assertIn(b"binary", lines[1])

    @needs("parallel")
    def test_under_gnu_parallel_with_one_job_killed(self):
        sweep = {"scheme": ["binary", "variant"], "header": list(range(300))}
        self.write("t.json", {"defaults": CASE, "sweep": sweep})
        # The first time, job 3 is killed once it has written a line. A full pipe keeps it from ending.
        self.write("job.sh", f"""run="{shlex.quote(PROGRAM)} table t.json --shard $1/4"
            if [ $1 = 3 ] && mkfifo pipe 2>/dev/null; then
                $run > pipe & exec 3< pipe; head -n 1 <&3 > part3; kill -9 $!; wait $!
            else $run > part$1; fi""")

        def parallel(*flags):
            command = ["parallel", "--joblog", "log", *flags, "sh job.sh {}", ":::", *"1234"]
            return subprocess.run(command, cwd=self.folder, capture_output=True).returncode

        parts = [f"part{number}" for number in range(1, 5)]
        self.assertEqual(parallel(), 1)
        self.refused(["merge", *parts], "part3 is cut off", "--shard 3/4")
        self.assertEqual(parallel("--resume-failed"), 0)
        self.assertEqual(len((self.folder / "log").read_text().splitlines()), 1 + 4 + 1)
        self.assertEqual(self.text("merge", *parts), self.text("table", "t.json"))
