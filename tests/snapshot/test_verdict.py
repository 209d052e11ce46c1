"""Why a request failed: against real kernels, and against a naive allocator that takes one block at a time."""

import random

from kernel_logs import lists, log, marks
from support import SOURCE, Test

RECORDED = SOURCE / "tests" / "snapshot" / "recorded"
KERNEL, ATOMIC, MOVABLE = "0xcc0(GFP_KERNEL)", "0xa20(GFP_ATOMIC)", "0x100cca(GFP_HIGHUSER_MOVABLE)"

# Each was caused on purpose in a guest. The excerpts leave out the call trace and the tables of processes and cgroups.
CAUSED = {
    "oom-anon-6.12": ("low_memory", "is programs' own memory"),
    "oom-shmem-6.1": ("low_memory", "helps: emptying or limiting tmpfs"),
    "oom-slab-6.12": ("low_memory", "helps: finding the kernel cache"),
    "fragmented-6.12": ("fragmentation", "kvmalloc"),
    "atomic-low-6.1": ("low_memory", "GFP_ATOMIC"),
    "atomic-fragmented-6.12": ("fragmentation", "could not wait"),
    "cma-oom-6.1": ("low_memory", "130,688 kB is free in CMA"),
    "cgroup-v1-6.1": ("cgroup", "of a limit of 32,768 kB"),
    "cgroup-v2-6.12": ("cgroup", "of a limit of 32,768 kB"),
    "node-mempolicy-6.1": ("low_memory", "bound to node 1"),
    "node-cpuset-6.12": ("low_memory", "bound to node 1"),
    "node-thisnode-6.12": ("low_memory", "zone DMA32 of node 1"),
    "highatomic-kernel-6.1": ("reserved", "HighAtomic"),
    "highmem-oom-6.1": ("low_memory", "a 64-bit kernel"),
    "memalloc-6.12": ("low_memory", "could use 0 kB."),
    "zone-dma32-6.12": ("low_memory", "IOMMU"),
    "vmalloc-size-6.1": ("vmalloc", "more than all of the machine's memory"),
    "vmalloc-pages-6.12": ("low_memory", "A vmalloc (GFP"),
}


def serve(zones, order, mode, old):
    """Takes blocks until the kernel's test fails in every zone. Returns how many, and whether any zone was open."""
    served, was_open = 0, False
    for zone in zones:
        counts, free, mark = list(zone["counts"]), zone["free"], zone["min"]
        if mode == ATOMIC:
            mark -= mark // 2
            mark -= mark // 4
        withheld = (0 if mode == MOVABLE else zone["cma"]) + (0 if mode == ATOMIC else zone["atomic"])
        while free - withheld - (2**order - 1) > mark + zone["reserve"]:
            was_open = True
            left = [free - (2**order - 1) - sum(n << k for k, n in enumerate(counts[: o + 1])) for o in range(order)]
            found = next((k for k in range(order, len(counts)) if counts[k]), None)
            if found is None or old and any(pages <= mark >> (o + 1) for o, pages in enumerate(left)):
                break
            counts[found] -= 1
            for k in range(order, found):
                counts[k] += 1
            free -= 2**order
            served += 1
    return served, was_open


class Verdict(Test):
    def judge(self, text, *flags, status=0):
        return self.json("snapshot", self.write("in", text), *flags, status=status)["request"]

    def outcome(self, text, *flags):
        request = self.judge(text, *flags)
        return request["cause"], request["lacks"]

    def test_failures_that_were_caused_on_purpose(self):
        for name, (cause, words) in CAUSED.items():
            with self.subTest(name):
                path = RECORDED / "failures" / f"{name}.txt"
                request = self.json("snapshot", path)["request"]
                self.assertEqual((request["cause"], request["lacks"]), (cause, None))
                self.assertIn(words, self.prose("snapshot", path))

    def test_a_real_kernel_stops_just_at_the_mark_that_we_work_out(self):
        """These guests took pages until a request failed. After a test, a per-CPU list takes a batch of up to 15."""
        paths = list((RECORDED / "failures").glob("drain-*_tuned-*"))
        self.assertEqual(len(paths), 3)
        for path in paths:
            request = self.json("snapshot", path)["request"]
            for zone in request["working"]:
                with self.subTest(path.name, zone=zone["zone"]):
                    short = zone["mark"] + zone["lowmem_reserve"] - zone["usable"]
                    self.assertEqual(request["cause"], "low_memory")
                    self.assertIn(short, range(1 - 2 ** request["order"], 16))

    def test_an_oom_kill_by_hand_is_not_judged(self):
        found = self.json("snapshot", RECORDED / "failures" / "sysrq-f-6.1.txt")
        self.assertIsNone(found["request"])
        self.assertIn("SysRq", found["notes"][0])

    def test_random_machines_against_one_block_at_a_time(self):
        chance = random.Random(5)
        causes = set()
        for _ in range(300):
            old, order, mode = chance.random() < 0.3, chance.randrange(4), chance.choice([KERNEL, ATOMIC, MOVABLE])
            names = [name for name in ("DMA", "DMA32", "Normal", "HighMem") if chance.random() < 0.6] or ["Normal"]
            kinds = ["DMA", "DMA32", "Normal", "HighMem", "Movable"]
            sizes = {name: chance.randrange(1, 30) for name in names}
            top = "Movable" if mode == MOVABLE else "Normal"
            zones, lines = [], []
            for name in names:
                counts = [chance.choice([0, 0, 1, 9, 40]) for _ in range(5)]
                free = sum(n << k for k, n in enumerate(counts))
                reserves = [sum(sizes.get(z, 0) for z in kinds[kinds.index(name) + 1 : i + 1]) for i in range(5)]
                zone = {"counts": counts, "free": free, "min": chance.randrange(200), "reserve": reserves[kinds.index(top)]}
                zone.update(cma=chance.choice([0, free // 3]), atomic=0 if old else chance.choice([0, 20]))
                more = f"free_cma:{4 * zone['cma']}kB" + ("" if old else f" reserved_highatomic:{4 * zone['atomic']}KB")
                lines[len(lines) // 3 * 2 : len(lines) // 3 * 2] = [
                    marks(name, free, zone["min"], more),
                    "lowmem_reserve[]: " + " ".join(map(str, reserves)),
                ]
                lines.append(lists(name, counts))
                zones += [zone] if kinds.index(name) <= kinds.index(top) else []
            spelt = {KERNEL: "0xd0", ATOMIC: "0x20", MOVABLE: "0x200da"}[mode] if old else mode
            text = log(order, *lines, mode=spelt, nodes="")
            served, was_open = serve(zones, order, mode, old)
            with self.subTest(text):
                request = self.judge(text, "--need", served + 1, status=1)
                cause = "block_free" if served else "fragmentation" if was_open else "low_memory"
                self.assertEqual((request["servable"], request["cause"]), (served, cause))
                causes.add(cause)
        self.assertEqual(len(causes), 3)

    def test_modes_by_name_and_in_hex(self):
        """With a min of 80 pages, each mode's mark."""
        for mode, version, mark in (
            ("0x20", "3.10.0", 30),
            ("0x10020", "3.10.0", 40),
            ("0x0", "3.10.0", 60),
            ("0xf0", None, 40),
            ("0x2080020", None, 30),
            ("0x2000000", "4.4.0", 80),
            ("0x24000c0", None, 80),
            ("0x24020c0", None, 0),
            ("0x820(GFP_ATOMIC)", "6.12.1", 30),
            ("0x820(GFP_NOWAIT|__GFP_HIGH)", "5.4.0", 40),
            ("0x20(__GFP_HIGH)", "6.12.1", 30),
            ("0x80a20(GFP_ATOMIC|__GFP_NOMEMALLOC)", "5.4.0", 40),
            ("0xce0(GFP_KERNEL|GFP_HIGH)", None, 40),
        ):
            with self.subTest(mode):
                text = log(0, marks("Normal", 9, 80), lists("Normal", [9]), mode=mode, nodes="")
                text = text.replace("Mem-Info", f"CPU: 0 Tainted: G   W  {version} #1\nMem-Info" if version else "Mem-Info")
                self.assertEqual(self.judge(text)["working"][0]["mark"], mark)

    def test_the_last_try_before_an_oom_kill_uses_the_high_mark(self):
        text = log(0, marks("Normal", 90, 80), lists("Normal", [90]))
        self.assertEqual(self.outcome(text), ("block_free", None))
        killed = text.replace("page allocation failure: order:0, mode:", "invoked oom-killer: order=0, gfp_mask=")
        self.assertEqual((self.outcome(killed), self.judge(killed)["working"][0]["mark"]), (("low_memory", None), 120))

    def test_the_high_atomic_reserve_in_each_era(self):
        def outcome(version, more, letters=("UH", "U")):
            text = log(0, marks("Normal", 100, 60, more), lists("Normal", [50, 25], letters))
            return self.outcome(text.replace("Mem-Info", f"Not tainted {version}\nMem-Info"))

        self.assertEqual(outcome("5.10.0", "reserved_highatomic:200KB"), ("low_memory", None))
        self.assertEqual(outcome("6.14.0", "reserved_highatomic:200KB free_highatomic:8KB"), ("block_free", None))
        self.assertEqual(outcome("6.12.0", "reserved_highatomic:200KB", ("U", "U")), ("block_free", None))
        self.assertEqual(outcome("6.12.0", "reserved_highatomic:200KB"), ("low_memory", "withheld"))
        self.assertEqual(outcome("4.14.0", "managed:40000kB"), ("low_memory", "withheld"))
        self.assertEqual(outcome("4.14.0", "managed:400kB"), ("block_free", None))

    def test_nodes(self):
        full = [marks("Node 0 Normal", 9, 80), marks("Node 1 Normal", 900, 80)]
        full += [lists("Node 0 Normal", [9, 0]), lists("Node 1 Normal", [0, 450])]
        for mode, nodes, cause in (
            (KERNEL, ", nodemask=0", "low_memory"),
            (KERNEL, ", nodemask=0-1", "block_free"),
            (KERNEL, ", nodemask=(null),cpuset=a,mems_allowed=0", "block_free"),
            (MOVABLE, ", nodemask=(null),cpuset=a,mems_allowed=0", "low_memory"),
            (KERNEL, ", nodemask=0,2", "unknown"),
            ("0x200cc0(GFP_KERNEL|__GFP_THISNODE)", "", "low_memory"),
        ):
            with self.subTest(nodes, mode=mode):
                self.assertEqual(self.judge(log(1, *full, mode=mode, nodes=nodes))["cause"], cause)
        self.assertEqual(self.outcome(log(1, *full, nodes="")), ("unknown", "nodemask"))
        unlike = log(1, *full[:3], lists("Node 1 Normal", [900, 0]), mode="0x200cc0(GFP_KERNEL|__GFP_THISNODE)")
        self.assertEqual(self.outcome(unlike), ("unknown", "node"))

    def test_what_a_paste_lacks(self):
        low = [marks("DMA32", 500, 80), "lowmem_reserve[]: 0 0 450 450", marks("Normal", 9, 80), "lowmem_reserve[]: 0 0 0 0"]
        low += [lists("DMA32", [500, 0]), lists("Normal", [9, 0])]
        self.assertEqual(self.outcome(log(1, *low)), ("low_memory", None))
        self.assertEqual(self.outcome(log(1, *low[:4])), ("low_memory", None))
        self.assertEqual(self.outcome(log(1, low[0], *low[2:])), ("unknown", "lowmem_reserve"))
        self.assertEqual(self.outcome(log(1, *low[:2], low[4])), ("unknown", "zone"))
        self.assertEqual(self.outcome(log(1, "active_anon:9 free:9000", *low)), ("unknown", "zone"))
        self.assertEqual(self.outcome(log(1, *low[4:])), ("fragmentation", "marks"))
        self.assertEqual(self.outcome(log(1, *low).replace("mode:", "")), ("low_memory", "mode"))

    def test_no_cut_of_a_real_log_gives_another_cause(self):
        for name in ("fragmented-6.12", "node-mempolicy-6.1", "drain-atomic_3zones-0-6.1"):
            text = (RECORDED / "failures" / f"{name}.txt").read_text()
            lines = text.splitlines(keepends=True)
            first = next(i for i, line in enumerate(lines) if " min:" in line)
            whole = self.judge(text)["cause"]
            cuts = [lines[:end] for end in range(first + 1, len(lines))]
            cuts += [lines[:i] + lines[i + 1 :] for i in range(first, len(lines))]
            for cut in cuts:
                with self.subTest(name, text="".join(cut)):
                    cause, lacks = self.outcome("".join(cut))
                    self.assertIn("unknown" if (cause, lacks) == ("block_free", "marks") else cause, (whole, "unknown"))

    def test_a_failure_keeps_only_its_own_dump(self):
        head, *dump = log(1, lists("Normal", [9, 0]), prefix="").splitlines()
        for first, second, between, joined in (
            ("[ 10.1]", "[ 12.9]", [], True),
            ("[ 10.1]", "[ 900.0]", [], False),
            ("Jan 2 23:59:59 kernel:", "Jan 3 00:00:01 kernel:", [], True),
            ("Jan 2 03:04:05 kernel:", "Jan 9 03:04:05 kernel:", [], False),
            ("Jan 2 03:04:05 kernel: [5.0]", "Jan 2 03:19:05 kernel: [5.0]", [], True),
            ("Jan 2 03:04:05 web1 kernel:", "Jan 2 03:04:05 db2 kernel:", [], False),
            ("", "", ["a"] * 50, True),
            ("", "", ["a"] * 500, False),
            ("", "", ["sysrq: Show Memory"], False),
            ("", "", ["Linux version 6.1.0"], False),
            ("", "", ["Is the page allocation failure above down to the oom-killer?"], True),
        ):
            with self.subTest((first, second, between[:1])):
                text = "\n".join([f"{first} {head}", *between, *(f"{second} {line}" for line in dump)])
                self.assertEqual(self.judge(text) is not None, joined)

    def test_failures_of_one_moment_share_a_dump(self):
        heads = [log(order, prefix=f"[ {time}] ").splitlines()[0] + "\n" for order, time in ((3, 1.0), (1, 12.1), (2, 12.4))]
        found = self.json("snapshot", self.write("in", "".join(heads) + log(0, lists("Normal", [9, 1, 0]))))
        causes = [(entry["time"], entry["request"]["cause"]) for entry in found["series"]]
        self.assertEqual(causes, [("12.1", "block_free"), ("12.4", "fragmentation"), ("12.5", "block_free")])
        self.assertIn(b"in:1: no free lists", self.run_program("snapshot", "in").stderr)

    def test_a_kill_after_a_page_fault_has_no_mode(self):
        zones = [marks("Normal", 900, 80), marks("HighMem", 9, 80), lists("Normal", [900]), lists("HighMem", [9])]
        text = log(0, *zones).replace("page allocation failure: order:0, mode:0xcc0(GFP_KERNEL)", "oom-killer: gfp_mask=0x0, order=0")
        self.assertEqual(self.outcome(text), ("unknown", "mode"))

    def test_a_narrow_window_does_not_hide_cma(self):
        lines = (RECORDED / "failures" / "cma-oom-6.1.txt").read_text().splitlines()
        for width in (132, 200):
            zone = self.judge("\n".join(line[:width] for line in lines))["working"][0]
            self.assertEqual((zone["cma"], zone["result"]), (130688 // 4, "closed"))
        two = ["active_anon:1 free_cma:900", marks("DMA32", 500, 80), "lowmem_reserve[]: 0 0", marks("Normal", 500, 80)]
        self.assertEqual(self.outcome(log(0, *two, "lowmem_reserve[]: 0 0")), ("low_memory", "withheld"))

    def test_slab_is_in_the_low_zones(self):
        counters = "active_anon:5000 active_file:0 slab_unreclaimable:700"
        normal = marks("Normal", 9, 80, "active_anon:40kB active_file:0kB managed:4000kB")
        request = self.judge(log(0, counters, normal, marks("Movable", 9000, 80), lists("Normal", [9])))
        pages = [(entry["holder"], entry["bytes"] // 4096) for entry in request["holders"]]
        self.assertEqual(pages, [("unreclaimable_slab", 700), ("other", 281), ("anonymous", 10)])

    def test_each_wording_of_a_vmalloc_error(self):
        for lines, size, words in (
            (["vmalloc: allocation failure: 8192 bytes", "a: page allocation failure: order:0, mode:0xd2"], 8192, "cannot tell"),
            (["vmap allocation for size 8192 failed: use vmalloc=<size>", "vmalloc: allocation failure: 4096 bytes"], 8192, "no gap"),
            (["a: vmalloc: allocation failure, allocated 4096 of 8192 bytes, mode:0xcc0(GFP_KERNEL)"], 8192, "its pages"),
            (["a: vmalloc size 8192 allocation failure: exceeds total pages, mode:0xcc0(GFP_KERNEL)"], 8192, "more than all"),
            (["a: vmalloc error: size 8192, failed to map pages, mode:0xcc0(GFP_KERNEL)"], 8192, "could not map"),
            (["a: vmalloc error: size 0, page order 9, failed to allocate pages, mode:0xcc2(GFP_KERNEL)"], None, "order 9"),
        ):
            with self.subTest(lines[0]):
                found = self.json("snapshot", self.write("in", "\n".join(lines)))
                self.assertEqual((found["request"]["cause"], found["request"]["size"], "series" in found), ("vmalloc", size, False))
                self.assertIn(words, found["request"]["sentence"])

    def test_a_cgroups_kill_is_one_event_however_much_of_it_is_pasted(self):
        lines = (RECORDED / "failures" / "cgroup-v1-6.1.txt").read_text().splitlines()
        for start in range(len(lines)):
            found = self.json("snapshot", self.write("in", "\n".join(lines[start:])))
            self.assertEqual((found["request"]["cause"], "series" in found), ("cgroup", False), lines[start])

    def test_a_frame_in_a_call_trace_does_not_make_a_kill_a_cgroups(self):
        text = (RECORDED / "failures" / "oom-anon-6.12.txt").read_text()
        frames = "? mem_cgroup_oom_synchronize+0x2d/0x550\n? mem_cgroup_out_of_memory+0x1/0x9\nMem-Info"
        self.assertEqual(self.outcome(text.replace("Mem-Info", frames)), ("low_memory", None))

    def test_the_holders_add_up_to_the_machine(self):
        counters = "active_anon:30 inactive_anon:20 active_file:4 inactive_file:1 slab_unreclaimable:7 shmem:40 free:9"
        huge = "Node 0 hugepages_total=2 hugepages_free=2 hugepages_surp=0 hugepages_size=2048kB"
        text = log(0, counters, marks("Normal", 9, 80, "managed:8000kB kernel_stack:8kB"), lists("Normal", [9]), huge)
        pages = {entry["holder"]: entry["bytes"] // 4096 for entry in self.judge(text)["holders"]}
        counted = {"huge_pages": 1024, "shared": 40, "anonymous": 10, "unreclaimable_slab": 7, "files": 5, "kernel_stacks": 2}
        self.assertEqual(pages, {**counted, "other": 2000 - 9 - sum(counted.values())})

    def test_zoneinfo_beside_the_lists(self):
        """The guest still held its memory, after a failure with only CMA left."""
        blocks, zones = RECORDED / "held" / "buddyinfo", RECORDED / "held" / "zoneinfo"
        alone = self.json("snapshot", blocks, "--order", 9)["request"]
        self.assertEqual((alone["cause"], alone["lacks"]), ("block_free", "marks"))
        joined = [self.write(name, a.read_text() + b.read_text()) for name, a, b in (("a", blocks, zones), ("b", zones, blocks))]
        for files in ([blocks, zones], [zones, blocks], joined[:1], joined[1:]):
            request = self.json("snapshot", *files, "--order", 9)["request"]
            self.assertEqual((request["cause"], request["lacks"]), ("low_memory", None))
            self.assertIn("CMA", request["remedy"])
        series = self.json("snapshot", self.write("c", (self.folder / "b").read_text() * 2), blocks, "--order", 9)["series"]
        self.assertEqual([entry["request"]["lacks"] for entry in series], [None, None, "marks"])
        self.refused(["snapshot", zones], "zoneinfo:1", "buddyinfo")
        self.refused(["snapshot", RECORDED / "numa" / "buddyinfo", zones], "no zone DMA32 on node 0")

    def test_a_lower_zone_counts_only_with_its_reserve(self):
        text = "Node 0, zone DMA 0 9\nNode 0, zone Normal 90 2\n"
        self.assertEqual(self.judge(text, "--order", 1, "--need", 2)["servable"], 2)
        self.assertEqual(self.judge(text, "--order", 1, "--need", 3, status=1)["lacks"], "lowmem_reserve")
        self.assertEqual(self.outcome(text.replace("90 2", "90 0"), "--order", 1), ("unknown", "lowmem_reserve"))
        info = "Node 0, zone DMA\n pages free 18\n min 2\n protection: (0, 10)\nNode 0, zone Normal\n pages free 94\n min 2\n"
        self.assertEqual(self.judge(text + info, "--order", 1, "--need", 5)["servable"], 2 + 3)

    def test_buddyinfo_cannot_tell_which_blocks_are_cma(self):
        text = "Node 0, zone DMA 90 0 5\nNode 0, zone DMA\n pages free 110\n min 2\n nr_free_cma 20\n"
        self.assertEqual(self.outcome(text, "--order", 2), ("unknown", "types"))
        self.assertEqual(self.judge(text.replace("cma 20", "cma 9"), "--order", 2, "--need", 4, status=1)["servable"], 3)

    def test_need_and_size(self):
        name = self.write("in", "Node 0, zone Normal 5 0 3\n")
        for flags, status in ((["--order", 1], 0), (["--size", "8K"], 0), (["--size", 8193], 1), (["--order", 3], 1)):
            for output in ("text", "csv", "markdown"):
                self.assertEqual(self.run_program("snapshot", name, *flags, "--need", 6, "--format", output, status=status).stderr, b"")
        self.assertIn("Fewer may be served if the watermarks", self.prose("snapshot", name, "--order", 1, "--need", 6))
        self.refused(["snapshot", name, "--need", 1], "--order or --size")
        self.refused(["snapshot", name, "--order", 1, "--size", 1], "--size has no effect")
        capped = self.write("in", "Node 0, zone Normal, type Movable >100000 0\n")
        self.assertIn("not shown to be met", self.prose("snapshot", capped, "--order", 0, "--need", 200000, status=1))

    def test_a_page_has_the_working(self):
        page = self.text("report", RECORDED / "failures" / "cma-oom-6.1.txt", "-o", "-")
        self.assertIn("130,688</td>", page)
        self.assertIn("own limit", self.text("report", RECORDED / "failures" / "cgroup-v2-6.12.txt", "-o", "-"))
