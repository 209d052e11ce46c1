"""What valgrind, ltrace and heaptrack print for threads, forks and the less common calls."""

import collections
import os
import random
import subprocess
from pathlib import Path

from support import SOURCE, Test, needs

CORPUS = SOURCE / "tests" / "fuzz" / "corpus"


def valgrind(*lines):
    return "".join(f"--7-- {line}\n" for line in lines)


def shared_log(rng, processes, rounds):
    """Processes with like addresses, whose writes are shuffled. Process p asks for p bytes, then 10 p."""
    queues = []
    for pid in processes:
        writes = []
        for i in range(rounds):
            small, grown = (f"0x{0x4A00000 + 256 * (2 * i + k) + 16 * (pid % 2):X}" for k in (0, 1))
            start = rng.choice([[f"--{pid}-- malloc({pid})"], [f"--{pid}-- realloc(0x0,{pid})", f"malloc({pid})"]])
            end = [f"--{pid}-- realloc({grown},0)", f"free({grown})\n", f"--{pid}--  = 0\n"]
            writes += [*start, f" = {small}\n", f"--{pid}-- realloc({small},{10 * pid})", f" = {grown}\n"]
            writes += rng.choice([[f"--{pid}-- free({grown})\n"], end])
        queues.append(writes[::-1])
    text = ""
    while queues := [queue for queue in queues if queue]:
        text += rng.choice(queues).pop()
    return text


class Tracers(Test):
    def read(self, content, *flags):
        return self.json("workload", self.write("t", content), "--weighting", "count", *flags)

    def check(self, content, sizes, frees, peak, note=None, flags=()):
        result = self.read(content, *flags)
        self.assertEqual(dict(result["requests"]["sizes"]), collections.Counter(sizes))
        self.assertEqual([result[key] for key in ("frees", "unmatched_frees", "peak_live")], [frees, 0, peak])
        if note is None:
            self.assertEqual(result["notes"], [])
        else:
            self.assertIn(note, " ".join(result["notes"]))

    def test_each_form_of_valgrinds_calls(self):
        for lines in [
            ["memalign(al 64, size 200) = 0x100"],
            ["memalign(alignment 64, size 200) = 0x100"],
            ["memalign(64, 200) = 0x100"],
            ["aligned_alloc(3, 200) = 0", "aligned_alloc(64, 200) = 0x100"],
            ["posix_memalign(al 64, size 200)", " = 0x100"],
            ["posix_memalign(0x1FFEFFF8, 3, 8) = 0", "posix_memalign(0x1FFEFFF8, 64, 200) = 0x100"],
            ["_ZnwmSt11align_val_t(size 200, al 64) = 0x100"],
            ["_ZnamSt11align_val_tRKSt9nothrow_t(200, 64) = 0x100"],
            ["reallocarray(0x0,25,8) = 0x100", " = 0x100"],
            ["reallocarray(0x0,9223372036854775807,8)reallocf(0x0,200) = 0x100", " = 0x100"],
            ["malloc_usable_size(0x0)realloc(0x0,200)malloc(200) = 0x100"],
            ["malloc_zone_malloc(0x50, 200) = 0x100", "mallinfo()"],
            ["zone_calloc(0x50, 25,8) = 0x100"],
            ["zone_memalign(0x50, al 64, size 200) = 0x100"],
        ]:
            with self.subTest(lines):
                self.check(valgrind(*lines, "free(0x100)"), [200], 1, 200)
        for lines in [
            ["realloc(0x100,0) = 0x0"],
            ["reallocarray(0x100,0,8) = 0x0", " = 0x0"],
            ["reallocf(0x100,99999999999) = 0x0", "free(0x100)", " = 0x0"],
            ["_ZdlPvmSt11align_val_t(0x100, 200, 64)"],
            ["free_aligned_sized(0x100, 64, 200)"],
            ["malloc_zone_free(0x50, 0x100)"],
        ]:
            with self.subTest(lines):
                self.check(valgrind("malloc(200) = 0x100", *lines, "malloc(9) = 0x200"), [200, 9], 1, 200)

    def test_valgrind_drops_no_call_in_silence(self):
        log = valgrind("aligned_alloc(al 64, size 256)posix_memalign(al 16, size 7)", "free(0x110)")
        self.check(log + valgrind("malloc(9) = 0x200", "free(0x140)"), [256, 7, 9], 2, 265, "aligned_alloc")
        self.check(valgrind("malloc(9) = 0x200", " = 0x1000"), [9], 0, 9, "valloc")
        self.check(valgrind("malloc(5)malloc(9) = 0x200"), [9], 0, 9, "no result: 1")
        for line in ("new_alloc(al 8, size 8)", "calloc(1,8)new_free(0x100)", "new_alloc(8) = 0x300"):
            self.refused(["workload", self.write("t", valgrind("malloc(9) = 0x200", line))], "t:2: ")

    def test_valgrinds_threads(self):
        log = valgrind("malloc(24)malloc(1000) = 0x80", "free(0x80)", " = 0x40", "free(0x40)")
        self.check(log, [24, 1000], 2, 1000, "another thread")
        log = valgrind("malloc(8) = 0x10", "realloc(0x10,0)realloc(0x0,30)calloc(2,3) = 0x20", "free(0x10)")
        self.check(log + valgrind("malloc(30) = 0x30", " = 0"), [8, 6, 30], 1, 36)

    def test_valgrinds_forks_in_any_order(self):
        for seed, processes in enumerate([(11, 12), (11, 13), (11, 12, 13)]):
            log = shared_log(random.Random(seed), processes, 60)
            for pid in processes:
                with self.subTest(seed=seed, pid=pid):
                    self.check(log, [pid, 10 * pid] * 60, 120, 10 * pid, "%p", ("--pid", pid))

    def test_valgrinds_totals_are_compared(self):
        log = valgrind("malloc(1200) = 0x10", "free(0x10)") + "==7==   total heap usage: "
        self.check(log + "1 allocs, 1 frees, 1,200 bytes allocated\n", [1200], 1, 1200)
        for totals in ("2 allocs, 1 frees, 1,200", "1 allocs, 0 frees, 1,200", "1 allocs, 1 frees, 1,201"):
            done = self.run_program("workload", self.write("t", f"{log}{totals} bytes allocated\n"))
            self.assertIn(b"own totals", done.stderr)

    def test_ltraces_prefixes_and_suffixes(self):
        calls = ["malloc{}(100) = 0x10", "calloc{}(4, 0x32, 0x7ffd, -1) = 0x20", "realloc{}(0x10, 600)  = 0x30"]
        calls += ["malloc{}(-1) = nil", "free{}(0x20) = <void>", "realloc{}(0x30, 0) = 0"]
        for prefix in ("", "[pid 12] 10:11:12 ", "12 1797743895.559180 [0x55e2] ", "  0.000687 libc++.so.1->"):
            for library, suffix in (("", ""), ("@libc.so.6", " <0.000104>")):
                with self.subTest(prefix + library):
                    log = "".join(f"{prefix}{call.format(library)}{suffix}\n" for call in calls)
                    self.check(log, [100, 200, 600], 3, 800)

    def test_ltraces_nested_calls_and_threads(self):
        self.check((CORPUS / "ltrace" / "nested").read_text(), [8, 100, 70], 3, 178, "posix_memalign")
        self.check((CORPUS / "ltrace" / "threads").read_text(), [10, 20, 500, 30], 3, 520, "threads")

    def test_ltraces_processes_and_oddities(self):
        log = "5 malloc(1) = 0x10\n5 fork( <unfinished ...>\n6 <... fork resumed> ) = 0\n6 malloc(2) = 0x20\n"
        log += "5 <... fork resumed> ) = 6\n5 malloc(3) = 0x20\n"
        self.check(log, [1, 3], 0, 4, "other processes")
        self.check(log, [2], 0, 2, flags=("--pid", 6))
        start = "malloc(1) = 0x10\nputs(0x10) = 1\n"
        self.check(start + 'strdup("a") = "a"\n', [1], 0, 1, "strdup")
        self.check(start + "malloc(2 <unfinished ...>\n", [1], 0, 1, "no result: 1")
        self.check(start + "unexpected breakpoint at 0x5623\n", [1], 0, 1, "may be missing")
        self.check(start + "_ZnwmPv(8, 0x10) = 0x10\n", [1], 0, 1)
        for line in ("malloc(1x) = 0x20", "malloc(1) = 0x2g", "prompt> malloc(1) = 0x20"):
            self.refused(["workload", self.write("t", f"{start}{line}\n")], "t:3: ")
        for line in ("calloc(0, 1600) = 0x5940", "calloc(94654372979968, 2048) = 0x5f90", "realloc(0x5ac0, 6) = 0x6"):
            self.refused(["workload", self.write("t", f"{start}libc.so.6->{line}\n")], "t:3: ", "wrong names")

    def test_heaptracks_command_may_have_any_lines(self):
        self.check("v 10400 3\nX sh -c a\n+ 1 1 1\nprint(x)\nI 1000 10\n+ 40 1 a0\n- a0\n", [64], 1, 64)

    def test_ordinary_text_is_no_trace(self):
        for text in (
            "int main(void)\n{\n    /*\n    malloc(10) = 0x10\n    */\n    malloc(10) = 0;\n}\n",
            "To do:\n+ add\n+ test\n",
            "= Starting out\nmasks:\n- 0x10\n",
            "==1 is true\n",
        ):
            with self.subTest(text):
                done = self.run_program("workload", self.write("t", text), status=2)
                self.assertNotRegex(done.stderr, b"(line of|read as) (.trace|heaptrack|valgrind)|no allocation was")

    def record(self, *command, **environment):
        subprocess.run(command, cwd=self.folder, env={**os.environ, **environment}, check=True, capture_output=True)

    def record_with_ltrace(self, *words):
        if subprocess.run(["ltrace", "-e", "malloc", "true"], capture_output=True, check=False).returncode != 0:
            self.skipTest("ltrace may not trace here")
        self.record("ltrace", "-o", "ltrace", *words)

    @needs("g++", "ltrace")
    def test_the_real_ltrace_under_its_flags(self):
        self.record("g++", "-O0", "-fno-builtin", Path(__file__).with_name("traced.cpp"), "-o", "program")
        names = "malloc+free+calloc+realloc+*memalign+_Zn*+_Zd*"
        for flags in (["-r", "-S", "-n2"], ["-C", "-e", names], ["-f", "-tt", "-T", "-i", "-x", names]):
            with self.subTest(flags):
                self.record_with_ltrace(*flags, "./program")
                sizes = [100, 0, 300, 1000, 70, 8, 5000, 77, 20000]
                self.check((self.folder / "ltrace").read_text(), sizes, 9, 26455, "posix_memalign")

    @needs("gcc", "ltrace", "valgrind", "heaptrack")
    def test_four_tools_agree_on_a_threaded_program(self):
        self.record("gcc", "-O0", "-fno-builtin", "-pthread", Path(__file__).with_name("threaded.c"), "-o", "program")
        self.record_with_ltrace("-f", "-e", "malloc+calloc+realloc+free", "./program")
        self.record("./program", MALLOC_TRACE="mtrace", LD_PRELOAD="libc_malloc_debug.so.0")
        self.record("valgrind", "--trace-malloc=yes", "--log-file=valgrind", "./program")
        self.record("heaptrack", "-o", "heaptrack", "./program")
        ours = collections.Counter({1001: 120, 2002: 120, 100003: 3})
        # The loader makes a table for each thread, and heaptrack brings libstdc++ and its pool.
        for name, others in (("ltrace", 0), ("mtrace", 3), ("valgrind", 3), ("heaptrack.*", 4)):
            with self.subTest(name):
                result = self.json("workload", next(self.folder.glob(name)), "--weighting", "count")
                seen = collections.Counter(dict(result["requests"]["sizes"]))
                extra = list((seen - ours).elements())
                self.assertEqual((ours - seen, len(extra)), (collections.Counter(), others))
                self.assertEqual(result["peak_live"], 3 * 100003 + sum(extra))
                self.assertNotIn("own totals", " ".join(result["notes"]))
