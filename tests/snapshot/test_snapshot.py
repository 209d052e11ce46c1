"""buddyfrag snapshot: its readers, figures and verdicts."""

import csv
import gzip
import os
from fractions import Fraction

from kernel_logs import lists, log
from support import KERNEL, SOURCE, Test, needs_kernel

RECORDED = SOURCE / "tests" / "snapshot" / "recorded"
SEEDS = SOURCE / "tests" / "fuzz" / "corpus"


def counts(document):
    return [[order["free_blocks"] for order in zone["orders"]] for zone in document["zones"]]


class Snapshot(Test):
    def read(self, text, *flags):
        return self.json("snapshot", self.write("in", text), *flags)

    def cause(self, text, *flags):
        return self.read(text, *flags)["request"]["cause"]

    def compare_with_kernel(self, folder):
        for source in ("buddyinfo", "pagetypeinfo"):
            zones = self.json("snapshot", folder / source)["zones"]
            for key in ("unusable_index", "extfrag_index"):
                rows = [line.split() for line in (folder / key).read_text().splitlines()]
                self.assertEqual([(z["node"], z["zone"]) for z in zones], [(int(r[1][:-1]), r[3]) for r in rows])
                for zone, row in zip(zones, rows):
                    self.assertEqual(len(zone["orders"]), len(row[4:]))
                    for order, cell in zip(zone["orders"], row[4:]):
                        relation = {"exact": self.assertEqual, "at_least": self.assertLessEqual}[
                            order.get("unusable_is", "exact") if key == "unusable_index" else "exact"
                        ]
                        relation(order[key], Fraction(cell) * 1000, (folder, source, key, order))

    def test_the_indices_are_the_kernels_in_the_excerpts(self):
        for name in ("numa", "overflow"):
            self.compare_with_kernel(RECORDED / name)

    @needs_kernel
    def test_the_indices_are_the_kernels_in_every_recording(self):
        folders = [path.parent for path in KERNEL.glob("*/*/extfrag_index")]
        self.assertTrue(folders)
        for folder in folders:
            self.compare_with_kernel(folder)

    def test_a_capped_count_is_a_floor(self):
        path = RECORDED / "overflow" / "pagetypeinfo"
        dma, dma32 = self.json("snapshot", path)["zones"]
        self.assertEqual((dma["floor"], dma32["floor"]), (False, True))
        self.assertEqual([order["floor"] for order in dma32["orders"]], [True] + [False] * 10)
        self.assertIsNone(dma32["orders"][1]["unusable"]["exact"])
        self.assertIn(">=100,002", self.text("snapshot", path))

    def test_figures_by_hand(self):
        orders = self.read("Node 0, zone Normal 5 0 1 0\n")["zones"][0]["orders"]
        self.assertEqual([o["available"] for o in orders], [9, 2, 1, 0])
        self.assertEqual([o["unusable"]["exact"] for o in orders], ["0", "5/9", "5/9", "1"])
        self.assertEqual(orders[3]["extfrag_index"], 646)
        empty = self.read("Node 0, zone Normal 0 0\n")["zones"][0]["orders"][1]
        self.assertEqual((empty["unusable_index"], empty["extfrag_index"]), (1000, 0))

    def test_each_cause(self):
        normal = "Node 0 Normal"
        mark = "Node 0 Normal free:400kB min:800kB low:900kB"
        for text, cause in (
            (log(2, lists(normal, [100, 0, 0])), "fragmentation"),
            (log(2, lists(normal, [3, 0, 0])), "low_memory"),
            (log(2, lists(normal, [4, 0, 0])), "fragmentation"),
            (log(2, mark, lists(normal, [100, 0, 0])), "low_memory"),
            (log(3, lists(normal, [100, 0, 0])), "too_large"),
            (log(1, lists(normal, [0, 0, 1], "UH")), "block_free"),
            (log(1, lists(normal, [0, 0, 1], "")), "block_free"),
            (log(1, lists(normal, [0, 0, 1], "HC")), "reserved"),
            (log(1, lists(normal, [0, 0, 1], "H"), mode="0xa20(GFP_ATOMIC)"), "block_free"),
            (log(1, lists(normal, [0, 0, 1], "C"), mode="0x100cca(GFP_HIGHUSER_MOVABLE)"), "block_free"),
            (log(2, lists("Node 0 DMA", [0, 0, 9]), lists(normal, [100, 0, 0])), "fragmentation"),
            (log(2, lists("Normal", [100, 0, 0]), lists("HighMem", [0, 0, 9])), "fragmentation"),
            (log(2, lists("DMA", [1, 0, 0]), lists("Normal", [0, 0, 9]), mode="0xcc1"), "low_memory"),
        ):
            with self.subTest(text):
                self.assertEqual(self.cause(text), cause)
        typed = "Node 0, zone Normal, type Movable 9 0\nNode 0, zone Normal, type HighAtomic 0 1\n"
        self.assertEqual(self.cause(typed, "--order", 1), "reserved")
        self.assertEqual(self.cause(typed, "--order", 0), "block_free")

    def test_a_log_behind_any_prefix_or_wrapped(self):
        row = lists("Node 3 Normal", [7, 1, 0], kb=64)
        for prefix in ("", "<4>[ 1.5] ", "[Mon Apr 20 15:08:07 2020] ", "Jun 13 04:36:30 host kernel: [1.5] "):
            for lines in ([row], row.replace(") ", ") \n").split("\n")):
                found = self.read(log(2, *lines, prefix=prefix))
                self.assertEqual((counts(found), found["page_size"]), ([[7, 1, 0]], 65536))
                self.assertEqual((found["zones"][0]["node"], found["request"]["order"]), (3, 2))

    def test_a_wrapped_failure_keeps_its_mode(self):
        text = log(1, lists("Normal", [0, 1], "C"), mode="0x100cca").replace("mode:", "\nmode:")
        self.assertEqual(self.cause(text), "block_free")

    def test_several_failures_and_a_damaged_one(self):
        good = lists("Normal", [9, 0, 0])
        text = log(1, good) + log(5) + log(0, good.replace("9*", "8*")) + log(2, good)
        self.assertEqual([s["request"]["order"] for s in self.read(text)["series"]], [1, 2])
        warnings = self.run_program("snapshot", "in").stderr.decode()
        self.assertIn("in:4: no free lists", warnings)
        self.assertIn("in:8: these free lists", warnings)

    def test_series(self):
        text = "".join(f"10:0{n}\nNode 0, zone DMA {n} 1\nNode 1, zone DMA 2 {n}\n" for n in (1, 2))
        series = self.read(gzip.compress(text.encode()))["series"]
        self.assertEqual([(s["time"], counts(s)) for s in series], [(f"10:0{n}", [[n, 1], [2, n]]) for n in (1, 2)])
        path = RECORDED / "numa" / "pagetypeinfo"
        self.assertEqual(self.read(path.read_text() * 2)["series"][0]["zones"], self.json("snapshot", path)["zones"])
        self.assertEqual(len(self.json("snapshot", path, "in")["series"]), 3)

    def test_a_long_series_comes_back_whole_from_its_temporary_file(self):
        made = [(f"t{n}", [[n, 2**30 + n, 0], [0, 7, n % 5]]) for n in range(300)]
        text = "".join(
            f"{time}\n" + "".join(f"Node 0, zone Z, type {t} {' '.join(map(str, row))}\n" for t, row in zip("AB", rows))
            for time, rows in made
        )
        series = self.read(text)["series"]
        self.assertEqual([(s["time"], [t["free_blocks"] for t in s["zones"][0]["types"]]) for s in series], made)
        table = self.text("snapshot", "in", "--format", "csv", "--sort", "-free_blocks", "--columns", "when,free_blocks")
        self.assertEqual(table.splitlines()[1:3], [f"t{n},{2**30 + n + 7}" for n in (299, 298)])
        no_room = {**os.environ, "TMPDIR": str(self.folder / "none")}
        self.assertIn(b"TMPDIR", self.run_program("snapshot", "in", status=3, env=no_room).stderr)

    def test_tables(self):
        for text in ("size,count\n96,1\n24,5\n", "Free blocks;Order\n5;0\n1;2\n", "order count\n0 5\n2 1\n"):
            self.assertEqual(counts(self.read(text)), [[5, 0, 1]])
        found = self.read("size,count\n1K,5\n", "--page", 512, "--orders", 3)
        self.assertEqual((counts(found), found["page_size"], len(found["notes"])), ([[0, 5, 0]], 512, 1))

    def test_page_flags_are_told_by_content(self):
        found = self.json("snapshot", SEEDS / "kpageflags" / "mixed")
        self.assertEqual((found["source_format"], found["zones"][0]["free_pages"]), ("kpageflags", 24))
        self.assertEqual(found["zones"][0]["orders"][4]["compactable"], 1)

    def test_bad_input(self):
        for text, *fragments in (
            ("", "no free lists"),
            ("1,5\n2,4\n", "in:1", "header"),
            ("order,size,count\n0,24,1\n1,16,1\n", "in:2", "out of step"),
            ("order,count\n1,1\n1,2\n", "in:3", "row already"),
            ("size,count\n#N/A,1\n8,1\n", "in:2", "not a number"),
            ("order,count\n1,1.000\n", "in:2", "plain digits"),
            ("order,count\n40,99999999\n", "2^62"),
            ("Node 0, zone DMA 1 2\nNode 0, zone Normal 1\n", "in:2", "1 orders"),
            ("Node 0, zone DMA 1 2\n3 4\n", "in:2", "wrapped"),
            ("Node 0, zone DMA -1.000 0.500\n", "in:1", "not a count"),
        ):
            with self.subTest(text):
                self.refused(["snapshot", self.write("in", text)], *fragments)
        self.refused(["snapshot", SEEDS / "snapshot" / "dmesg", "--page", "16K"], "4096", "--page")
        self.refused(["workload", RECORDED / "numa" / "buddyinfo"], "buddyinfo", "buddyfrag snapshot")

    def test_layouts_keep_text_as_text(self):
        name = self.write("in", "zone,order,count\n=a_<b>,0,1\n=a_<b>,1,1\n")
        self.assertIn(r"=a\_&lt;b&gt;", self.text("snapshot", name, "--format", "markdown"))
        self.assertIn(r"=a\_\textless{}b", self.text("snapshot", name, "--format", "latex"))
        flags = ["--format", "csv", "--exact", "--sort", "-order", "--columns", "zone,unusable,extfrag_index"]
        rows = list(csv.reader(self.text("snapshot", name, *flags).splitlines()))
        self.assertEqual(rows[1:], [["'=a_<b>", "1/3", "-1000"], ["'=a_<b>", "0", "-1000"]])
