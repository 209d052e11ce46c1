"""kpageflags, against the kernel's own files and against maps made by hand."""

import gzip
import random
import struct
import unittest

from support import DATA, SAMPLES, Test, validate

RECORDINGS = SAMPLES.parent / "kernel"
needs_recordings = unittest.skipUnless(RECORDINGS.is_dir(), "the recordings are absent")
LRU, SLAB, FREE, HEAD, TAIL, HOLE, RESERVED = (1 << bit for bit in (5, 7, 10, 15, 16, 20, 32))
PINNED_AT_START = {"small-6.1": 17, "mixed-6.12": 32, "release-6.1": 29, "cma-6.1": 26, "numa-6.12": 33}


def packed(flags, order="<"):
    return struct.pack(f"{order}{len(flags)}Q", *flags)


def with_heads_only(flags):
    """The map as a kernel before 4.6 would give it."""
    flags, free, pfn = list(flags), [entry & FREE for entry in flags], 0
    while pfn < len(flags):
        size = 1
        while size < 1024 and pfn % (2 * size) == 0 and free[pfn : pfn + 2 * size] == [FREE] * (2 * size):
            size *= 2
        flags[pfn + 1 : pfn + size] = [0] * (size - 1)
        pfn += size
    return flags


def buddyinfo(folder):
    zones = [map(int, line.split()[4:]) for line in (folder / "buddyinfo").read_text().splitlines()]
    return [sum(counts) for counts in zip(*zones)]


class PageMap(Test):
    def read(self, *words, **options):
        document = self.json("snapshot", *words, **options)
        validate(document["pages"], "page-summary")
        return document

    def column(self, path, key):
        return [order[key] for order in self.read(path)["zones"][0]["orders"]]

    @needs_recordings
    def test_free_blocks_equal_buddyinfo(self):
        maps = sorted(RECORDINGS.glob("*/*/kpageflags.zst"))
        self.assertGreater(len(maps), 20)
        for path in maps:
            self.assertEqual(self.column(path, "free_blocks"), buddyinfo(path.parent), path)

    @needs_recordings
    def test_the_kernel_never_compacts_past_the_bound(self):
        for name in PINNED_AT_START:
            made = buddyinfo(RECORDINGS / name / "compact")
            for order, most in enumerate(self.column(RECORDINGS / name / "end/kpageflags.zst", "compactable")):
                if order > 0:  # draining the per-CPU lists frees pages, which is not compaction
                    self.assertLessEqual(sum(n << k for k, n in enumerate(made[order:])), most, (name, order))

    @needs_recordings
    def test_pinned_pageblocks_at_the_start(self):
        for name, pinned in PINNED_AT_START.items():
            pages = self.read(RECORDINGS / name / "start/kpageflags.zst")["pages"]
            self.assertEqual(pages["no_flag_pinned"]["pinned_pageblocks"], pinned, name)

    def test_a_tail_counts_as_its_head(self):
        flags = [LRU | HEAD, TAIL, TAIL, TAIL, SLAB | HEAD, TAIL, LRU, TAIL, FREE, 0, RESERVED, HOLE]
        counts = self.read(self.write("map", packed(flags)))["pages"]["counts"]
        self.assertEqual(counts, {"free": 1, "movable": 5, "pinned": 3, "no_flag": 1, "reserved": 1, "holes": 1})

    def test_a_pipe_reads_as_a_file_does(self):
        path = DATA / "kernel" / "kpageflags.gz"
        piped = self.read("-", "--input-format", "kpageflags", input=gzip.decompress(path.read_bytes()))
        self.assertEqual(piped["pages"], self.read(path)["pages"])

    def test_a_map_that_flags_only_heads_is_refused(self):
        real = gzip.decompress((DATA / "kernel" / "kpageflags.gz").read_bytes())
        for flags in (
            [LRU] * 512 + [FREE] + [0] * 511,
            [FREE, 0, 0, 0, LRU, FREE, SLAB, SLAB] * 64,
            [FREE, 0, 0, 0] * 2048 + [FREE, FREE],  # a pair that changed while it was read
            with_heads_only(struct.unpack(f"<{len(real) // 8}Q", real)),
        ):
            self.refused(["snapshot", self.write("old", packed(flags))], "old", "before Linux 4.6")

    def test_lone_free_pages_are_not_taken_for_heads(self):
        chance = random.Random(1)
        pairs = chance.choices([(0, 0), (FREE, 0), (0, FREE)], [30, 1, 1], k=8192)
        for flags in (
            [FREE, LRU] * 512,
            [FREE, 0] * 512,
            [entry for pair in pairs for entry in pair],
            [FREE] + [0] * 511 + [FREE] * 2 + [LRU] * 510,
        ):
            self.assertEqual(self.read(self.write("map", packed(flags)))["pages"]["counts"]["free"], flags.count(FREE))

    def test_other_files_are_refused(self):
        for content, cause in (
            (b"", "empty"),
            (bytes(64), "every byte is zero"),
            (b"Node 0, zone DMA 1 2 3 4\n", "at byte 0"),
            (packed([FREE] * 4, ">"), "little-endian"),
            (packed([FREE] * 4)[:-3], "multiple of 8"),
            (gzip.compress(packed([FREE] * 4))[:-6], "cut short"),
        ):
            self.refused(["snapshot", self.write("bad", content), "--input-format", "kpageflags"], "bad", cause)
