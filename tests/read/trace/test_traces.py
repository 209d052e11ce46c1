import collections
import gzip
import os
import random
import subprocess
from pathlib import Path

from support import DATA, SOURCE, Test, needs


def random_trace(seed, length=600):
    """(block, size) allocates, and (block, None) frees. Blocks are reused."""
    rng = random.Random(seed)
    live, events = [], []
    for _ in range(length):
        if live and rng.random() < 0.47:
            events.append((live.pop(rng.randrange(len(live))), None))
        else:
            live.append(min(set(range(1, len(live) + 2)) - set(live)))
            events.append((live[-1], rng.choice([0, 8, 24, 100, 2**33, rng.randint(1, 500)])))
    return events


def spell(events, style):
    sizes, lines = {}, {"rep": ["9", str(len(events))], "mtrace": ["= Start"]}.get(style, [])
    for block, size in events:
        sizes[block] = sizes[block] if size is None else size
        address = 0x55AA000000 + 16 * block
        allocate, free = {
            "rep": (f"a {block} {size}", f"f {block}"),
            "mtrace": (f"@ ./my app:[0x1] + {address:#x} {hex(size) if size else 0}", f"- {address:#x}"),
            "valgrind": (f"--7-- malloc({size}) = 0x{address:X}", f"--7-- free(0x{address:X})"),
            "heaptrack-raw": (f"+ {sizes[block]:x} 1 {address:x}", f"- {address:x}"),
        }[style]
        lines.append(free if size is None else allocate)
    return "\n".join(lines) + "\n"


class Traces(Test):
    def read(self, content, *flags):
        return self.json("workload", self.write("t", content), *flags)

    def counts(self, content, *flags):
        result = self.read(content, *flags)
        return [result[key] for key in ("allocations", "frees", "unmatched_frees", "peak_live")]

    def test_each_format_and_weighting_equals_a_naive_count(self):
        events = random_trace(1)
        live, peak = {}, []
        expected = {key: collections.Counter() for key in ("lifetime", "count", "peak")}
        for block, size in events:
            if size is None:
                del live[block]
                continue
            live[block] = size
            expected["count"][size] += 1
            expected["lifetime"].update(live.values())
            peak = max(peak, list(live.values()), key=sum)
        expected["peak"].update(peak)
        for style in ("rep", "mtrace", "valgrind", "heaptrack-raw"):
            for weighting, weights in expected.items():
                result = self.read(spell(events, style), "--weighting", weighting)
                self.assertEqual((result["source_format"], result["peak_live"]), (style, sum(peak)))
                self.assertEqual(dict(result["requests"]["sizes"]), weights)
                self.assertEqual((result["never_freed"], result["weighting"]), (len(live), weighting))
        self.assertIn("weighted by lifetime", self.text("table", "--memory", "1T", "--requests", "t"))

    def test_the_corners_of_rep(self):
        trace = "0\n9\n9\n1\nf -1\nr 5 10\na 6\nr 6 30\nr 5 0\nf 9\na 5 0\nf 6\na 5 7\n"
        self.assertEqual(self.counts(trace), [5, 3, 1, 40])

    def test_the_corners_of_valgrind(self):
        log = """==5== Memcheck
--00:00:00:00.364 5-- malloc(300)Warning: set address range perms: large range [0x10, 0x20) (undefined)
--6-- malloc(7) = 0x100
--5--  = 0x100
--5-- REDIR: 0x48f6d30 (libc.so.6:malloc) redirected to 0x4846b90 (malloc)
--5-- calloc(9223372036854775807,8)malloc(5) = 0x0
--5-- malloc_usable_size(0x100) = 300
prompt> --5-- _ZnwmSt11align_val_t(size 64, al 32) = 0x400
--5-- reallocarray(0x400,3,50) = 0x500
--5-- realloc(0x500,0)free(0x500)
--5--  = 0
--5-- free(0x500)
"""
        self.assertEqual(self.counts(log), [3, 2, 1, 450])
        self.assertEqual(self.read(log)["choice"], "process 5")
        self.assertEqual(self.counts(log, "--pid", 6), [1, 0, 0, 7])

    def test_interpreted_heaptrack_and_minimalloc(self):
        self.assertEqual(self.counts("v 10400 3\na 10 1\n+ 0\n+ 0\na 20 2\n- 0\n+ 1\n- 1\n- 1\n"), [3, 2, 1, 48])
        result = self.read("id,lower,upper,size\nb,10,30,200\na,0,10,100\nc,5,6,100\n")
        self.assertEqual((result["peak_live"], result["requests"]["sizes"]), (200, [[100, 11], [200, 20]]))

    def test_a_cut_off_trace_gives_a_result_and_a_warning(self):
        for style in ("rep", "mtrace", "valgrind", "heaptrack-raw"):
            whole = spell(random_trace(2, 200), style)
            start = spell(random_trace(2, 200), style).rindex("\n", 0, len(whole) // 2) + 1
            self.assertEqual(self.counts(whole[: start + 1]), self.counts(whole[:start]))
            self.assertIn(b"cut off", self.run_program("workload", self.write("t", whole[: start + 1])).stderr)
            self.assertEqual(self.counts(whole.strip()), self.counts(whole))
            packed = gzip.compress(whole.encode())
            self.assertIn("cut off", " ".join(self.read(packed[: len(packed) // 2])["notes"]))

    def test_a_damaged_line_is_placed_or_skipped(self):
        for style, damage in [
            ("rep", "a 5 1x"),
            ("rep", "a 5 99999999999999999999"),
            ("mtrace", "@ ./app:[0x1] + 0xzz 0x10"),
            ("valgrind", "--7-- malloc(1x) = 0x10"),
            ("valgrind", "--7-- mallo(1) = 0x10"),
            ("heaptrack-raw", "+ 10 1"),
        ]:
            with self.subTest(damage):
                lines = spell(random_trace(3, 50), style).splitlines(keepends=True)
                damaged = "".join([*lines[:20], damage + "\n", *lines[20:]])
                self.refused(["workload", self.write("t", damaged)], "t:21: ", "--skip-damaged")
                self.assertEqual(self.counts(damaged, "--skip-damaged"), self.counts("".join(lines)))
        self.refused(["workload", self.write("t", "a 1 1\n" + "x" * 2**21)], "t:2: ", "1 MiB")

    def test_the_examples_hold_no_paths(self):
        for path in (DATA / "traces").iterdir():
            self.assertNotIn(b"/", gzip.decompress(path.read_bytes()))
            self.assertGreater(self.json("workload", path)["allocations"], 100)

    @needs("g++", "valgrind", "heaptrack", "heaptrack_print")
    def test_the_real_tools_agree_on_one_program(self):
        def run(*command, **environment):
            subprocess.run(command, cwd=self.folder, env={**os.environ, **environment}, check=True, capture_output=True)

        run("g++", "-O0", "-fno-builtin", Path(__file__).with_name("traced.cpp"), "-o", "program")
        run("./program", MALLOC_TRACE="mtrace", LD_PRELOAD="libc_malloc_debug.so.0")
        run("valgrind", "--trace-malloc=yes", "--log-file=valgrind", "./program")
        run("heaptrack", "-o", "cooked", "./program")
        run("heaptrack", "--raw", "-o", "raw", "./program")
        cooked, raw = (next(self.folder.glob(f"{name}.*")) for name in ("cooked", "raw"))
        run("heaptrack_print", "-H", "histogram", cooked)
        ours = collections.Counter([100, 0, 300, 1000, 70, 8, 5000, 77, 20000])
        for name in ("mtrace", "valgrind", cooked, raw, "histogram"):
            with self.subTest(name):
                result = self.json("workload", name, "--weighting", "count")
                seen = collections.Counter(dict(result["requests"]["sizes"]))
                # mtrace starts in main, after libstdc++ has made its emergency pool.
                pool = list((seen - ours).elements())
                self.assertEqual(len(pool), name != "mtrace")
                # heaptrack 1.4 does not intercept memalign.
                missed = list((ours - seen).elements())
                self.assertIn(missed, [[]] if name in ("mtrace", "valgrind") else [[], [1000]])
                self.assertEqual(result["allocations"], 9 + len(pool) - len(missed))
                if name != "histogram":
                    self.assertEqual(result["peak_live"], 26455 + sum(pool) - sum(missed))

    def test_what_the_fuzzers_start_from_or_found_ends_cleanly(self):
        for path in sorted((SOURCE / "tests" / "fuzz" / "corpus").glob("*/*")):
            target = path.parent.name
            words = {
                "case": ["table", path],
                "observed": ["check", DATA / "custom-one-rule.json", "--runs", 2, "--observed", path],
                "any": ["workload", path],
                "snapshot": ["snapshot", path],
                "kpageflags": ["snapshot", path, "--input-format", "kpageflags"],
            }.get(target, ["workload", path, "--input-format", target])
            with self.subTest(f"{target}/{path.name}"):
                self.run_program(*words, status=2 if path.name.startswith("refused") else 0)
