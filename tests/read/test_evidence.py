"""A file is read only as what it shows itself to be."""

import gzip
import random
import shutil
import subprocess
import unittest

from support import SAMPLES, SOURCE, Test

KERNEL = SAMPLES.parent / "kernel"
BOUNDS = ["bounds", "--scheme", "binary", "--memory", "1G", "--requests"]
CLEAN = [[8, 500], [16, 300], [48, 100]]
UNKNOWN = "no histogram or trace"


def table(header, row):
    rows = (row.format(i=i, s=s, n=n, t=s * n) for i, (s, n) in enumerate(CLEAN, 1))
    return "\n".join([header, *rows, ""])


class Evidence(Test):
    def read(self, content, *flags):
        return self.json("workload", self.write("h", content), *flags)

    def test_a_unit_counts_however_it_is_written(self):
        for heading in ("sizeKB", "SizeKiB", "kbytes", "size_in_kilobytes", "size (kB)"):
            self.assertEqual(self.read(f"{heading},count\n4,10\n")["max"], 4096, heading)
        self.assertEqual(self.read("op,ptr,SizeKB\nalloc,0x10,4\nfree,0x10,\n")["peak_live"], 4096)
        self.assertEqual(self.read("skb,count\n4,10\n")["max"], 4)

    def test_a_log_of_unknown_operations_is_no_list_of_sizes(self):
        for log in ("op,size\nget,100\nput,100\n", "type,size\nM,100\nF,100\n", "op,size\nread,9\nwrite,5\n"):
            self.foreign(log, "operations")
        self.assertEqual(self.read("type,size\nnode,24\nleaf,16\n")["allocations"], 2)

    def test_a_column_that_is_no_count_is_not_taken_as_one(self):
        for heading in ("alignment", "lifetime", "total_bytes", "bytes", "cumulative count", "cdf"):
            self.foreign(f"size,{heading}\n100,16\n200,64\n", "--column")
        self.foreign("le,count\n16,10\n64,30\n+Inf,35\n", "no column holds sizes")

    def test_bins_with_a_start_and_an_end(self):
        result = self.read("bin_start,bin_end,n\n0,16,10\n16,64,5\n")
        self.assertEqual((result["allocations"], result["max"]), (15, 63))

    def test_a_log_in_the_style_of_ltrace(self):
        self.assertEqual(self.read("malloc(100) = 0x10\nfree(0x10)\nmalloc(30) = 0x10\n")["peak_live"], 100)

    def foreign(self, content, fragment=""):
        self.write("h", content)
        for command in (["workload"], BOUNDS):
            message = self.run_program(*command, "h", status=2).stderr.decode()
            self.assertRegex(message, r"\bh:")
            self.assertIn(fragment, message)
            self.assertNotIn("--skip-damaged", message)
        self.refused(["workload", "h", "--skip-damaged"])

    def test_the_right_columns_are_taken_and_named(self):
        for header, row, columns in [
            ("size class,bytes,count", "{i},{s},{n}", (2, 3)),
            ("size class,bytes,count", "{s},{t},{n}", (1, 3)),
            ("size class,count", "{s},{n}", (1, 2)),
            ("size class   bytes   count", "{i} {s} {n}", (2, 3)),
            ("object size,bytes,count", "{s},{t},{n}", (1, 3)),
            ("usable size,requested size,count", "64,{s},{n}", (2, 3)),
            ("size,count,min_lifetime,max_lifetime", "{s},{n},{i},{t}", (1, 2)),
            ("min,max,size,count", "{i},{t},{s},{n}", (3, 4)),
            ("number,size,count", "{i},{s},{n}", (2, 3)),
            ("size,live_bytes,live_objects", "{s},{t},{n}", (1, 3)),
            ("index,Größe,count", "{i},{s},{n}", (2, 3)),
            (",size,count", "{i},{s},{n}", (2, 3)),
            ("Allocation sizes seen\nsize count", "{s} {n}", (1, 2)),
            ("My run\nMachine: a\nDate: today\nBy: us", "{s},{n}", (1, 2)),
            ("size count note", "{s} {n}", (1, 2)),
            ("", "{s},{n},{t}", (1, 2)),
            ("", "{s},{n},a note", (1, 2)),
            ("A title", "{s} {n} # a note", (1, 2)),
            ("", "{n:7} size {s}", (3, 1)),
        ]:
            with self.subTest(header=header, row=row):
                result = self.read(table(header, row))
                self.assertEqual(result["requests"]["sizes"], CLEAN)
                self.assertEqual((result["size_column"], result["weight_column"]), columns)
        self.write("h", "count,size\n3,8\n")
        self.assertIn("sizes from column 2, size; weights from column 1, count", self.prose(*BOUNDS, "h"))
        self.assertIsNone(self.read("8\n16\n")["weight_column"])

    def test_bins(self):
        for content, bins in [
            ("1,16,0.5\n17,64,0.25\n", [[1, 16, "1/2"], [17, 64, "1/4"]]),
            ("min,max,count\n0,16,10\n16,32,5\n64,128,2\n", [[0, 15, 10], [16, 31, 5], [64, 127, 2]]),
            ("min,max,count\n64,128,2\n16,32,5\n0,16,10\n", [[0, 15, 10], [16, 31, 5], [64, 127, 2]]),
            ("size_lower,size_upper,count\n1,16,10\n17,64,5\n", [[1, 16, 10], [17, 64, 5]]),
        ]:
            with self.subTest(content):
                self.assertEqual(self.read(content)["requests"]["bins"], bins)

    def test_a_table_must_earn_its_reading(self):
        for content, fragment in [
            ("order,count\n0,50\n1,20\n3,5\n", '"order"'),
            (table("index,count", "{i},{n}"), '"index"'),
            (table("size class,count", "{i},{n}"), "numbers the classes"),
            ("class,count\n1,5\n3,7\n9,2\n", "numbers the classes"),
            ("0,50\n1,20\n2,5\n", "an index or an order"),
            (table("", "{i},{s}"), "an index or an order"),
            (table("size (pages),count", "{s},{n}"), "in bytes"),
            (table("latency_us,count", "{s},{n}"), '"latency_us"'),
            (table("a,b,count", "{i},{s},{n}"), "2 columns could be"),
            (table("old size,new size,count", "{i},{s},{n}"), "both"),
            (table("n,size", "{i},{s}"), "--column"),
            (table("size,count", "{i},{s},{n}"), "the header has 2 cells"),
            (table("size class bytes count", "{i} {s} {n}"), "the header has 4 cells"),
            (table("", "{i},{s},{n}"), "3 columns"),
            (table("", "0,{n}"), "all zeros"),
            (table("", "{s}\t./file{i}"), "among words"),
            ("1,16,0.5\n65,256,0.5\n", "bins"),
            ("120,512,64,4096,300,300,78,1024\n", "one row"),
            (gzip.compress(b"500 " * 300000 + b"\n8\n"), "longer than"),
            ("1234.56 789.01\n", UNKNOWN),
            ("words\nand words\nand more\n42\n", UNKNOWN),
        ]:
            with self.subTest(content[:50]):
                self.foreign(content, fragment)
        self.assertEqual(self.read("0,5\n", "--input-format", "csv")["max"], 0)

    def test_files_with_no_requests_are_refused_by_name(self):
        noise = bytes(random.Random(1).choices(range(1, 256), k=2000))
        for content, name in [
            ("Node 0, zone   Normal     40     20     10      5      0\n", "buddyinfo"),
            ("Page block order: 9\nPages per block:  512\n", "pagetypeinfo"),
            ("Node 0, zone      DMA\n  pages free     3840\n", "zoneinfo"),
            ("desc: (none)\ncmd: ls\ntime_unit: i\nsnapshot=0\nmem_heap_B=0\n", "massif"),
            ("==7== Massif, a heap profiler\n==7== Command: ls\n", "massif"),
            ("==7== DHAT, a dynamic heap analysis tool\n", "DHAT"),
            ('{"dhatFileVersion":2\n,"mode":"heap"}\n', "DHAT"),
            ("class 1 [ 24 bytes ] : 700 objs; 0.0 MiB; 0.0 cum MiB\n", "tcmalloc"),
            ("MALLOC:   2632288 (    2.5 MiB) Bytes in use by application\n", "tcmalloc"),
            ("heap stats:     peak       total       freed\nnormal   1:  8 B  8 B  8 B\n", "mimalloc"),
            ('{"tool":"other","blocks":[]}', "JSON of an unknown kind"),
            ('[{"size": 8}]', "JSON of an unknown kind"),
            (noise, "binary"),
        ]:
            with self.subTest(name):
                self.foreign(content, name)

    def test_each_command_names_a_file_that_is_for_another(self):
        self.foreign("[ 12.5] Node 0 Normal: 12*4kB (U) 3*8kB (M) = 72kB\n", "buddyfrag snapshot")
        for content, name in (("a 0 100\nf 0\n", "a trace (rep)"), ('{"memory": 64}', "JSON")):
            self.refused(["snapshot", self.write("h", content)], f"h: this is {name}")

    def test_one_line_does_not_capture_a_file(self):
        prose = "Some words, and then some more.\n" * 20
        for line in ("a 1 24", "+ 10", "v 10400 3", "STAT 96 12", "= Start", "op,address,size\nmalloc,0x10,8", "==1== x"):
            with self.subTest(line):
                self.foreign(prose + line + "\n" + prose)

    def test_source_files_are_refused(self):
        for name in ("Makefile.am", "configure.ac", "src/buddyfrag.h", "src/read/table/sheet.c",
                     "src/read/foreign.c", "docs/architecture.md", "docs/output.md",
                     "tests/support/support.py"):
            with self.subTest(name):
                self.foreign((SOURCE / name).read_bytes())

    def test_the_output_of_common_commands_is_refused(self):
        for command in ("ps", "ps aux", "ps -el", "ps -eo stat,pid,rss", "df", "df -h", "ls -l", "ls -s",
                        "free", "du", "du -h", "wc cells.c sheet.c", "wc -l cells.c", "wc -lc cells.c"):
            if shutil.which(command.split()[0]):
                with self.subTest(command):
                    done = subprocess.run(command.split(), cwd=SOURCE / "src/read", capture_output=True)
                    self.foreign(done.stdout)

    @unittest.skipUnless(KERNEL.is_dir(), "the kernel recordings are absent")
    def test_proc_files_are_refused_by_name(self):
        for name in ("buddyinfo", "pagetypeinfo", "zoneinfo", "extfrag_index", "unusable_index"):
            paths = list(KERNEL.rglob(name))
            self.assertTrue(paths, name)
            for path in paths:
                with self.subTest(str(path)):
                    for command in (["workload"], BOUNDS):
                        self.refused([*command, path], "this is ", f"{name}," if "info" in name else "rates", "no requests")

    def test_rows_with_labels_are_read_with_a_note(self):
        for mark in ",;\t|":
            read = self.read("small,16,3\nlarge,32,5\n".replace(",", mark))
            self.assertEqual((read["mean"], read["size_column"], read["weight_column"]), (26, 2, 3))
            self.assertIn("first column is taken as labels", read["notes"][0])

    def test_the_output_of_tools_is_not_taken_for_rows_with_labels(self):
        for content in (
            "16\t./a\n32\t./b\n",
            "  16   3 a.c\n  32   5 b.c\n  48   8 total\n",
            "16\t3\ta.c\n32\t5\tb.c\n",
            "bash 16 3\nvim 32 5\n",
            "get,1,16\nget,2,32\n",
        ):
            with self.subTest(content):
                self.refused(["workload", self.write("t", content)], "among words")

    def test_the_footers_of_database_shells_are_passed_over(self):
        bar = "+------+-------+\n"
        for content in (
            " size | count \n------+-------\n   16 |     3\n   32 |     5\n(2 rows)\n",
            "size|count\n26|1\n(1 row)\nTime: 0.412 ms\n",
            f"{bar}| size | count |\n{bar}|   16 |     3 |\n|   32 |     5 |\n{bar}2 rows in set (0.00 sec)\n",
            "16|3\n32|5\nRun Time: real 0.000 user 0.000061 sys 0.000020\n",
            "size count\n---- -----\n  16     3\n  32     5\n\n(2 rows affected)\n",
            " size \n------\n   20\n   32\n(2 rows)\n",
        ):
            with self.subTest(content):
                self.assertEqual(self.read(content)["mean"], 26)
        self.refused(["workload", self.write("t", "size,count\n16,3\n32,5\n(2 rowers)\n")], "not a number")
