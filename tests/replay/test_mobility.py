"""replay through the page allocators: kmem traces, and tables with a mobility column."""

import struct
import subprocess
import unittest

from support import DATA, SAMPLES, Test, needs

KERNEL = SAMPLES.parent / "kernel"
needs_recordings = unittest.skipUnless(KERNEL.is_dir(), "the kernel recordings are absent")

# Pinned pageblocks at the start, and by the kernel's own pfns between the marks start and frag.
REFERENCE = {
    "small-6.1": (17, 23),
    "mixed-6.12": (32, 61),
    "release-6.1": (29, 59),
    "cma-6.1": (26, 55),
    "numa-6.12": (33, 61),
}


def alloc(pfn, order=0, kind=1, flags=""):
    fields = f"page=0 pfn={pfn:#x} order={order} migratetype={kind} gfp_flags={flags}"
    return f" a b-c-7 [000] ..... 1.5: mm_page_alloc: {fields}\n"


def free(pfn, order=0, event="mm_page_free"):
    return f" a b-c-7 [000] ..... 1.5: {event}: page=0 pfn={pfn} order={order}\n"


def raw(event, fields):
    return f"  dd-99 [000] 16.3: {event}:        {fields}\n"


def by_name(document, key):
    return {result["allocator"]: result[key] for result in document["results"]}


# Sixteen movable pages, of which every other is freed; then the kernel fails a request for four.
COMB = "".join([alloc(p) for p in range(16, 32)] + [free(p) for p in range(16, 32, 2)]) + alloc(0, 2)


class Mobility(Test):
    def test_pages_are_tracked_and_not_blocks(self):
        lines = [alloc(8, 2, 0), free(8), free(8, 0, "mm_page_free_batched"), free(10, 1), free(99)]
        trace = self.write("t", "".join([*lines, alloc(0, 9), alloc(512, 1)]))
        document = self.json("replay", trace)
        source = document["trace"]
        self.assertEqual((source["allocations"], source["peak_live"]), (2, 4 * 4096))
        self.assertEqual(by_name(document, "pinned_pageblocks"), {"recorded": 1, "grouped": 1, "buddy": 1})
        self.assertEqual(set(by_name(document, "free_pages").values()), {1024 - 3})
        self.assertEqual(by_name(document, "failures")["recorded"], 1)

    def test_each_tool_s_word_of_lost_events_is_a_warning(self):
        for line in (
            "CPU:0 [LOST 12 EVENTS]",
            "CPU:1 [12 EVENTS DROPPED]",
            "inst: CPU:0 [12 EVENTS DROPPED]",
            "# entries-in-buffer/entries-written: 3/15   #P:1",
            "       perf-exec    87 [000]     7.157823: PERF_RECORD_LOST lost 12",
        ):
            done = self.run_program("workload", self.write("t", line + "\n" + alloc(8)))
            self.assertIn(b"lost events (at least 12)", done.stderr)

    def test_a_gap_of_unknown_length_is_a_warning(self):
        for line in "CPU:5 [LOST EVENTS]", "CPU:0 [EVENTS DROPPED]":
            done = self.run_program("workload", self.write("t", alloc(8) + line + "\n" + alloc(9)))
            self.assertIn(b"lost events (at least 1)", done.stderr)

    def test_trace_cmd_s_raw_fields_are_read(self):
        for mark in "", "[FAILED TO PARSE] ":
            pfns = "0x1000", "0x1001", "0xffffffff", "0xffffffffffffffff"  # the last two are failures
            lines = [raw("mm_page_alloc", f"{mark}pfn={p} order=0 gfp_flags=1051850 migratetype=1") for p in pfns]
            lines.append(raw("mm_page_free", f"{mark}pfn=0x1001 order=0"))
            document = self.json("replay", self.write("t", "cpus=2\n" + "".join(lines)))
            source = document["trace"]
            self.assertEqual((source["source_format"], source["allocations"], source["frees"]), ("kmem", 2, 1))
            self.assertEqual(by_name(document, "failures")["recorded"], 2)

    def test_the_old_numbering_of_types_is_refused(self):
        for kind, flags in (
            (2, "GFP_HIGHUSER_MOVABLE|GFP_ZERO"),
            (2, "GFP_NOFS|GFP_NOFAIL|GFP_MOVABLE"),
            (2, "GFP_TRANSHUGE"),
            (2, "0x200da"),
            (2, "131290"),
            (1, "GFP_TEMPORARY|GFP_NOWARN"),
            (1, "GFP_NOFS|GFP_RECLAIMABLE"),
            (1, "0x800d0"),
        ):
            trace = self.write("t", alloc(8, 0, 0, "GFP_KERNEL") + alloc(9, 0, kind, flags) + free(8))
            self.refused(["replay", trace], "t:2:", "before Linux 4.4")
            self.refused(["replay", trace, "--skip-damaged"], "t:2:", "before Linux 4.4")

    def test_the_old_numbering_is_a_warning_where_only_sizes_count(self):
        trace = self.write("t", alloc(8, 0, 2, "GFP_HIGHUSER_MOVABLE") + alloc(9, 0, 1, "GFP_TEMPORARY"))
        done = self.run_program("workload", trace)
        self.assertEqual((done.returncode, done.stderr.count(b"before Linux 4.4")), (0, 1))

    def test_the_present_numbering_draws_no_warning(self):
        requests = (
            (1, "GFP_HIGHUSER_MOVABLE|GFP_ZERO"),  # 4.4 has the old names with the new numbers
            (2, "GFP_TEMPORARY"),
            (1, "GFP_TRANSHUGE_LIGHT|__GFP_RECLAIM"),
            (2, "GFP_KERNEL|__GFP_RECLAIMABLE"),
            (1, "0x1c0cca"),
            (2, "0xcd0"),
            (0, "GFP_HIGHUSER_MOVABLE"),  # grouping is off
            (2, ""),
        )
        lines = [alloc(8 + i, 0, *request) for i, request in enumerate(requests)]
        done = self.run_program("replay", self.write("t", "".join(lines)))
        self.assertEqual((done.returncode, done.stderr), (0, b""))

    def test_flags_that_are_cut_off_show_no_age(self):
        trace = self.write("t", alloc(8) + alloc(9, 0, 2, "0xcd0")[:-2])
        self.assertEqual(self.json("replay", trace)["trace"]["allocations"], 2)

    def test_the_old_names_of_frees_are_refused(self):
        for event in "mm_page_free_direct", "mm_pagevec_free":
            for before in "", alloc(8, 0, 2, "GFP_HIGHUSER_MOVABLE"):
                trace = self.write("t", before + free(8, 0, event))
                self.refused(["workload", trace, "--skip-damaged"], event, "before Linux 3.3")

    def test_raw_fields_with_no_pfn_are_refused(self):
        line = raw("mm_page_alloc", "[FAILED TO PARSE] page=0xffffea0000040000 order=0 gfp_flags=208 migratetype=0")
        self.refused(["workload", self.write("t", line)], "t:1:", "before Linux 4.1")

    def test_a_start_from_an_old_kernel_is_refused(self):
        start = self.write("flags", struct.pack("<1024Q", *[1 << 5] * 512, 1 << 10, *[0] * 511))
        self.refused(["replay", self.write("t", alloc(512)), "--start", start], "flags", "before Linux 4.6")

    def test_compaction_saves_a_request_and_moved_pages_are_still_freed(self):
        trace = self.write("t", COMB + "".join(free(p) for p in range(17, 32, 2)))
        flags = "--allocator", "grouped", "--memory", "64K", "--pageblock", "16K", "--compact"
        plain, compacted = self.json("replay", trace, *flags)["measures"]
        self.assertEqual((plain["failures"], compacted["failures"]), (1, 0))
        self.assertEqual((compacted["failures_saved"], compacted["pages_moved"]), (1, 2))
        self.assertEqual(compacted["free_pageblocks"], 4)

    def test_cma_lends_only_to_movable_pages(self):
        flags = "--allocator", "grouped", "--memory", "64K", "--pageblock", "16K", "--cma", "32K"
        for kind, expected in (0, (8, 0)), (1, (0, 8)):
            trace = self.write("t", "".join(alloc(p, 0, kind) for p in range(16, 32)))
            (result,) = self.json("replay", trace, *flags)["results"]
            self.assertEqual((result["failures"], result["cma_pages_to_move"]), expected)

    def test_pages_of_the_first_state_are_freed_by_their_pfns(self):
        flags = [1 << 20] * 1024 + [1 << 10] * 1024
        flags[1030] = flags[1600] = 1 << 7
        start = self.write("flags", struct.pack("<2048Q", *flags))
        document = self.json("replay", self.write("t", free(1600) + alloc(1024)), "--start", start)
        self.assertEqual((document["memory"], document["pinned_at_start"]), (4 << 20, 2))
        self.assertEqual(set(by_name(document, "pinned_pageblocks").values()), {1})
        self.refused(["replay", self.write("t", alloc(8)), "--start", start], "pfn 0x8")

    def test_a_table_may_have_a_mobility_column(self):
        kinds = ["movable", "unmovable"] * 4
        rows = "".join(f"alloc,{4096 * i},4096,{kind}\n" for i, kind in enumerate(kinds))
        table = self.write("t.csv", "op,address,size,mobility\n" + rows + "free,0,,\n")
        pinned = by_name(self.json("replay", table, "--pageblock", "16K"), "pinned_pageblocks")
        self.assertEqual(pinned, {"recorded": 2, "grouped": 1, "buddy": 2})
        table = self.write("t.csv", "op,address,size,mobility\n" + rows + "alloc,65536,1,red\n")
        self.refused(["replay", table], "t.csv:10", '"red"')

    def test_no_flag_is_ignored(self):
        trace = self.write("t", COMB)
        perl = DATA / "traces" / "perl.mtrace.gz"
        self.refused(["replay", perl, "--compact"], "--compact", "no kmem trace")
        self.refused(["replay", perl, "--allocator", "grouped"], "no kmem trace")
        self.refused(["replay", trace, "--steps"], "--steps")
        self.refused(["replay", trace, "--allocator", "grouped,slab"], "apart")
        self.refused(["replay", trace, "--pageblock", "12K"], "power of two")
        self.refused(["replay", trace, "--cma", "1M"], "multiple of the pageblock")
        self.refused(["replay", trace, "--cma", "4M"], "too large")
        self.assertIn(b"--scheme has no effect", self.run_program("replay", trace, "--scheme", "double").stderr)
        self.assertIn("see only the sizes", self.prose("replay", trace, "--allocator", "first-fit"))
        self.assertIn("see only the sizes", self.prose("report", trace))

    @needs_recordings
    @needs("zstd")
    def test_the_recordings_give_the_reference_values(self):
        for name, (at_start, pinned) in REFERENCE.items():
            with self.subTest(name):
                packed = KERNEL / name / "trace.txt.zst"
                text = subprocess.run(["zstd", "-dc", packed], capture_output=True, check=True).stdout
                cut = text[text.index(b": snapshot start\n") : text.index(b": snapshot frag\n")]
                start = KERNEL / name / "start" / "kpageflags.zst"
                document = self.json("replay", self.write("t", cut + b":\n"), "--start", start)
                found = by_name(document, "pinned_pageblocks")
                self.assertEqual((document["pinned_at_start"], found["recorded"]), (at_start, pinned))
                self.assertLessEqual(abs(found["grouped"] - pinned), pinned / 5)
                self.assertGreater(found["buddy"], max(found["grouped"], pinned))

    @needs_recordings
    def test_ftrace_and_trace_cmd_agree(self):
        names = "trace.txt.zst", "trace-cmd-report.txt.zst"
        ftrace, report = (self.json("replay", KERNEL / "tools-6.1" / name) for name in names)
        self.assertEqual(ftrace["results"], report["results"])
