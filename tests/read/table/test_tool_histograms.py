"""Histograms as other tools print them: slabinfo, jemalloc, memusage, bcc, bpftrace and memcached."""

import glob
import os
import subprocess
import unittest

from support import PROGRAM, SOURCE, Test, needs

CORPUS = SOURCE / "tests" / "fuzz" / "corpus"
JEMALLOC = sorted(glob.glob("/usr/lib/*/libjemalloc.so.2") + glob.glob("/usr/lib*/libjemalloc.so.2"))
needs_jemalloc = unittest.skipUnless(JEMALLOC, "libjemalloc2 is not installed")

ALLOCATING = """
#include <pthread.h>
#include <stdlib.h>
void *volatile kept;
void *work(void *unused) {
    for (int i = 0; i < 1000; i++) kept = malloc(200);
    for (int i = 0; i < 50; i++) free(kept = malloc(3000));
    kept = malloc(20 << 20);
    kept = realloc(malloc(1), 0);
    return unused;
}
int main(void) {
    pthread_t thread;
    pthread_create(&thread, 0, work, 0);
    pthread_join(thread, 0);
    work(0);
}
"""


def seed(name):
    return (CORPUS / name).read_text()


class Histograms(Test):
    def read(self, content, *flags):
        return self.json("workload", self.write("h", content), *flags)

    def rows(self, content, *flags):
        """Each bin as (min, max): count."""
        requests = self.read(content, *flags)["requests"]
        rows = next(value for value in requests.values() if isinstance(value, list))
        return {(row[0], row[-2]): row[-1] for row in rows}

    def sizes(self, content, *flags):
        return {low: count for (low, _), count in self.rows(content, *flags).items()}

    def notes(self, content, *flags):
        return " ".join(self.read(content, *flags)["notes"])

    def refuses(self, content, *fragments):
        self.refused(["workload", self.write("h", content)], *fragments)

    def record(self, *tool, **variables):
        self.write("p.c", ALLOCATING)
        subprocess.run(["cc", "-fno-builtin", "-pthread", "p.c", "-o", "p"], cwd=self.folder, check=True)
        environment = {**os.environ, **variables}
        done = subprocess.run([*tool, "./p"], cwd=self.folder, env=environment, capture_output=True, check=True)
        return done.stderr.decode()

    def test_slabinfo(self):
        text = seed("slabinfo/snapshots")
        self.assertEqual(self.sizes(text), {64: 950, 192: 7})
        self.assertEqual(self.sizes(text, "--histogram", 2), {64: 11})
        self.assertIn("already rounded", self.notes(text))
        self.assertEqual(self.sizes(text.splitlines(True)[2]), {64: 900})
        self.refuses(text.replace("900", "9x0"), "h:3:", "slabinfo")
        self.refuses(text.replace("900", "9000"), "h:3:")

    def test_jemalloc_counts_each_arena_once(self):
        text = seed("jemalloc/arenas")
        expected = {8: 1, 224: 2000, 114688: 2}
        self.assertEqual(self.sizes(text), expected)
        self.assertIn("already rounded", self.notes(text))
        self.assertNotRegex(self.notes(text), "missing|cut off")
        unmerged = text[: text.index("Merged")] + text[text.index("arenas[0]") :]
        self.assertEqual(self.sizes(unmerged), expected)
        self.assertEqual(self.sizes(text + unmerged, "--histogram", 2), expected)
        self.assertRegex(self.notes(text[: text.index("large:          size")]), "cut off.*missing")

    def test_jemalloc_with_fused_columns(self):
        text = seed("jemalloc/fused")
        self.assertEqual(self.sizes(text), {8: 5, 16: 7, 4096: 250000000})
        self.assertEqual(self.sizes(text, "--column", "nmalloc"), {8: 30000005, 16: 500000007, 4096: 250000000})
        self.assertEqual(self.sizes(text, "--column", "nrequests"), {8: 30000005, 16: 2 * 10**12, 4096: 250000000})

    def test_older_jemalloc(self):
        self.assertEqual(self.sizes(seed("jemalloc/version3")), {8: 10, 48: 2, 8192: 3})
        self.assertEqual(self.sizes(seed("jemalloc/version4")), {48: 100, 16384: 2, 2097152: 1})

    def test_jemalloc_refusals(self):
        text = seed("jemalloc/version4")
        self.refuses(text.replace("4800", "4801"), "h:2:", "jemalloc")
        self.refused(["workload", self.write("h", text), "--column", "util"], "nrequests")
        self.refuses("___ Begin jemalloc statistics ___\nArenas: 3\n", "stats_print_opts")

    @needs("cc")
    @needs_jemalloc
    def test_what_jemalloc_prints(self):
        for options in ("narenas:1", "narenas:4", "narenas:4,stats_print_opts:m", "narenas:4,stats_print_opts:ax"):
            with self.subTest(options):
                text = self.record(LD_PRELOAD=JEMALLOC[0], MALLOC_CONF=f"stats_print:true,tcache:false,{options}")
                live, calls = self.sizes(text), self.sizes(text, "--column", "nrequests")
                self.assertEqual((live[224], live.get(3072), live[20 << 20]), (2000, None, 2))
                self.assertEqual((calls[224], calls[3072], calls[20 << 20]), (2000, 100, 2))
                self.assertNotRegex(self.notes(text), "missing|cut off")

    def test_memusage(self):
        text = seed("memusage/coloured")
        self.assertEqual(self.rows(text), {(0, 15): 3, (192, 207): 2000, (65520, 65535): 1})
        self.assertIn("4 requests are left out", self.notes(text))
        self.assertNotIn("missing", self.notes(text))
        self.assertIn("missing", self.notes(text[: text.index("   large")]))
        self.assertEqual(self.rows(text + text.replace("2000", "1234"), "--histogram", 2)[192, 207], 1234)
        self.refuses(text.replace("2000", "2x00"), "memusage")
        self.refuses(text[: text.index("Histogram")] + "\n", "standard error")

    @needs("cc", "memusage")
    def test_what_memusage_prints(self):
        for tool in (["memusage"], ["memusage", "--mmap"]):
            text = self.record(*tool)
            rows = self.rows(text)
            self.assertEqual((rows[192, 207], rows[2992, 3007]), (2000, 100))
            self.assertIn("2 requests are left out", self.notes(text))
            self.assertNotIn("missing", self.notes(text))

    def test_bcc_sections(self):
        text = seed("bcc/sections")
        for name, low in [("Kbytes", 4), ("one", 4), ("two", 8), ("pid = 1", 16), (1, 4), (3, 16)]:
            self.assertEqual(list(self.sizes(text, "--histogram", name)), [low * 1024])

    def test_bcc_labels_with_colons(self):
        text = seed("bcc/colons")
        self.assertEqual(self.rows(text), {(2, 3): 10})
        self.assertEqual(self.rows(text, "--histogram", "c:malloc:size"), {(4, 7): 5})

    def test_bpftrace_stack_keys(self):
        text = seed("bpftrace/stacks")
        self.assertEqual(self.rows(text), {(16, 31): 3})
        self.assertEqual(self.rows(text, "--histogram", "@[malloc+0 main+31]"), {(16, 31): 3})
        self.assertEqual(self.rows(text, "--histogram", 2), {(1024, 2047): 9})

    def test_memcached_without_sizes(self):
        self.refuses(seed("memcached/refused-disabled"), "not tracking", "-o track_sizes")
        self.refuses("STAT 1:chunk_size 96\nSTAT active_slabs 1\nEND\n", "stats sizes")
        self.assertEqual(self.rows(seed("memcached/refused-disabled") + "STAT 96 2\nEND\n"), {(65, 96): 2})

    def test_text_from_a_web_page_or_a_terminal(self):
        for name in ["slabinfo/snapshots", "jemalloc/arenas", "jemalloc/fused", "bcc/sections", "bpftrace/stacks"]:
            text = seed(name)
            coloured = "".join(f"\033[1m{line}\033[0m  \n" for line in text.splitlines())
            for variant in (text.replace(" ", "\u00a0"), coloured):
                self.assertEqual(self.read(variant), self.read(text))

    def test_ordinary_text_is_no_evidence(self):
        for line in ["[1] 4242", "STAT   PID COMMAND", "bins: size of each", "see slabinfo - version: 2.1",
                     'puts("Histogram for block sizes:");', 'header = "%s : count distribution"']:
            with self.subTest(line):
                done = subprocess.run([PROGRAM, "workload", "-"], input=f"{line}\n", capture_output=True, text=True)
                self.assertNotRegex(done.stdout + done.stderr, "bpftrace|bcc|memcached|jemalloc|memusage|as slabinfo")
