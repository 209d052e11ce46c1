"""Free lists that are not Linux's own: DRM, Seastar, node_exporter, and tables of any sizes."""

import random

from support import SOURCE, Test

NUMA = SOURCE / "tests" / "snapshot" / "recorded" / "numa" / "buddyinfo"
DRM = "chunk_size: 64KiB, total: 2MiB, free: 1MiB\n"
DRM += "".join(f"order-{k} free: {64 * n << k}KiB, pages: {n}\n" for k, n in zip(range(5, -1, -1), (0, 0, 1, 0, 4, 1)))


def counts(document):
    return [order["free_blocks"] for order in document["zones"][0]["orders"]]


class OtherLists(Test):
    def read(self, text, *flags, status=0):
        return self.json("snapshot", self.write("in", text), *flags, status=status)

    def test_drm(self):
        found = self.read(DRM, "--size", "1M")
        self.assertEqual((counts(found), found["page_size"]), ([1, 4, 0, 1, 0, 0], 65536))
        self.assertEqual(found["request"]["cause"], "fragmentation")
        self.assertEqual(self.read(DRM, "--size", 17 * 65536)["request"]["cause"], "fragmentation")
        self.assertEqual(self.read(DRM, "--size", 17 * 65536 + 1)["request"]["cause"], "low_memory")
        self.assertEqual(self.read(DRM, "--size", "3M")["request"]["cause"], "too_large")
        self.assertEqual(len(self.read(DRM * 2)["series"]), 2)
        cut = "".join(line for line in DRM.splitlines(keepends=True) if "order-3" not in line)
        self.assertEqual(self.read(cut, "--size", "512K")["request"]["cause"], "unknown")
        rows = DRM.split("\n", 1)[1]
        self.assertEqual(counts(self.read(rows, "--page", "64K")), counts(found))
        self.refused(["snapshot", self.write("in", rows)], "in:3", "--page")
        self.refused(["snapshot", self.write("in", DRM.replace("pages: 4", "pages"))], "in:6", "expected a row")

    def test_seastar_behind_a_prefix_and_with_its_failure(self):
        lines = ["Small pools:", "objsz spansz usedobj memory unused wst%", "8 4K 9 4K 3K 98", "Page spans:"]
        lines += ["index size free used spans", "0 4K 9M 30M 10k", "1 8K 80K 1M 138", "2 16K 0B 0B 0", "3 32K 0B 2M 64"]
        lines += ["Failed to allocate 20000 bytes"]
        found = self.read("".join(f"ERROR 2024-05-06 07:08:09,123 [shard 1] seastar_memory - {line}\n" for line in lines))
        self.assertEqual(counts(found), [2304, 10, 0, 0])
        self.assertEqual([found["request"][key] for key in ("size", "order", "cause")], [20000, 3, "fragmentation"])
        self.assertIn("out by 524288 bytes", found["notes"][1])
        self.refused(["snapshot", self.write("in", "index size free used spans\n0 32K 626M 626M 20k\n")], "total as free")
        older = "index size [B] free [B] large [B] [spans]\n0 4096 8192 0 0\n1 8192 8192 16384 2\n"
        self.assertEqual(counts(self.read(older)), [2, 1])
        self.refused(["snapshot", self.write("in", older.replace("8192 0", "8000 0"))], "in:2", "no whole number")
        self.refused(["snapshot", self.write("in", older.replace("1 8192", "2 16384"))], "in:3", "whole table")

    def test_metrics_in_any_order_are_buddyinfo(self):
        zones = self.json("snapshot", NUMA)["zones"]
        rows = [
            f'node_buddyinfo_blocks{{instance="a",node="{zone["node"]}",size="{row["order"]}",zone="{zone["zone"]}"}} {row["free_blocks"]:e}\n'
            for zone in zones
            for row in zone["orders"]
        ]
        rows.sort(key=lambda row: row.split("size=")[1].split(",")[0])
        self.assertEqual(self.read("node_load1 0.5\n" + "".join(rows))["zones"], zones)
        self.assertEqual(len(self.read("".join(rows) * 2)["series"]), 2)
        self.refused(["snapshot", self.write("in", "".join(rows[1:]))], 'size="0"')
        self.refused(["snapshot", self.write("in", rows[0] + rows[1].replace('"a"', '"b"'))], "in:2", "instances")

    def test_a_heaps_holes_against_first_fit(self):
        chance = random.Random(2)
        for _ in range(40):
            holes = [chance.randrange(1, 200) for _ in range(chance.randrange(1, 90))]
            holes = chance.choice([holes, [128 << hole % 3 for hole in holes]])
            size = chance.randrange(1, 300) * chance.choice([1, 1, 30])
            left, served = list(holes), 0
            while (place := next((i for i, hole in enumerate(left) if hole >= size), None)) is not None:
                left[place] -= size
                served += 1
            text = "address,size\n" + "".join(f"{1000 * i:#x},{hole}\n" for i, hole in enumerate(holes))
            found = self.read(text, "--size", size, "--need", served + 1, status=1)
            cause = "block_free" if served else "fragmentation" if sum(holes) >= size else "low_memory"
            self.assertEqual((found["request"]["servable"], found["request"]["cause"]), (served, cause))
            self.assertEqual(found["zones"][0]["free_pages"] * found["page_size"], sum(holes))

    def test_a_fibonacci_systems_lists(self):
        for text in ("size,count\n40,0\n16,5\n24,2\n", "order,size,count\n0,16,5\n1,24,2\n2,40,0\n"):
            found = self.read(text, "--size", 25)
            rows = [(row["size"], row["free_blocks"], row["unusable"]["exact"]) for row in found["zones"][0]["orders"]]
            self.assertEqual(rows, [(16, 5, "0"), (24, 2, "5/8"), (40, 0, "1")])
            self.assertEqual(found["request"]["cause"], "fragmentation")
            self.assertEqual(self.read(text, "--page", 8)["zones"][0]["free_pages"], 16)
        self.assertEqual(self.read("address,size\n0,40\n64,24\nTotal,64\n")["zones"][0]["free_pages"], 64)
        many = "size\n" + "".join(f"{size}\n" for size in range(1, 10002))
        self.refused(["snapshot", self.write("in", many)], "10,000")

    def test_bytes_are_not_taken_for_blocks(self):
        for heading, cells, blocks, words in (
            ("free", "2097152 4194304", [512, 512], "bytes"),
            ("free", "8K 0", [2, 0], "bytes"),
            ("free", "3 4096", [3, 4096], "blocks"),
            ("free (KB)", "8 8", [2, 1], "bytes"),
            ("free_bytes", "0 8192", [0, 1], "bytes"),
            ("count", "4096 8192", [4096, 8192], "blocks"),
        ):
            with self.subTest(heading, cells=cells):
                found = self.read(f"size,{heading}\n" + "".join(f"{a},{b}\n" for a, b in zip((4096, 8192), cells.split())))
                self.assertEqual(counts(found), blocks)
                self.assertIn(f'"{heading}" as the free {words}', found["notes"][0])
        self.refused(["snapshot", self.write("in", "size,free_bytes\n16,24\n")], "in:2", "no whole number")
        self.refused(["snapshot", self.write("in", "address,size,state\n0,16,used\n")], '"address,size,state" is none')

    def test_every_output_names_the_columns(self):
        name = self.write("in", "zone,Order,blocks,free\nheap,0,3,12\nTotal,0,3,12\n")
        self.assertEqual(len(self.json("snapshot", name)["zones"]), 1)
        for words in (["report", "-o", "-"], *(["snapshot", "--format", f] for f in ("text", "json", "csv", "markdown", "latex"))):
            done = self.run_program(*words, name)
            self.assertRegex((done.stdout + done.stderr).decode(), r"Columns taken: \S*Order\S* as the order, \S*blocks")
