"""The names of operations, signed sizes, exercises with units, and the recipe for logs in prose."""

import random
import re

from pages import PageTest
from support import SOURCE


def history(seed, length=300):
    """Random (frees, address, size) in which no blocks overlap, and their allocations, frees and peak."""
    draw = random.Random(seed)
    live, rows, peak = {}, [], 0
    for _ in range(length):
        address = 4096 * draw.randint(1, 30)
        if address in live:
            rows.append((True, address, live.pop(address)))
        else:
            live[address] = draw.randint(1, 4096)
            rows.append((False, address, live[address]))
        peak = max(peak, sum(live.values()))
    frees = sum(row[0] for row in rows)
    return rows, [length - frees, frees, peak]


class Test(PageTest):
    def read(self, content):
        return self.json("workload", self.write("t", content))

    def counts(self, content):
        result = self.read(content)
        return [result[key] for key in ("allocations", "frees", "peak_live")]

    def refuses(self, content, *fragments):
        self.refused(["workload", self.write("t", content)], *fragments)


class Names(Test):
    def table(self, makes, frees):
        rows, expected = history(1)
        draw = random.Random(2)
        lines = [f"{draw.choice(frees if free else makes)},{address},{size}\n" for free, address, size in rows]
        return "op,address,size\n" + "".join(lines), expected

    def test_one_allocator_may_have_any_name(self):
        for makes, frees in [
            (["pool_alloc"], ["pool_free"]),
            (["request"], ["release"]),
            (["segment_alloc"], ["segment_free"]),
            (["alloc"], ["free_requested"]),
            (["alloc_request"], ["free_request"]),
            (["mmap"], ["munmap"]),
            (["heap_caps_malloc", "heap_caps_calloc", "heap_caps_aligned_alloc"], ["heap_caps_free"]),
            (["malloc", "posix_memalign", "operator new[]"], ["free", "free_sized", "operator delete(void*)"]),
        ]:
            with self.subTest(makes):
                text, expected = self.table(makes, frees)
                self.assertEqual(self.counts(text), expected)
                self.assertNotIn("one heap", " ".join(self.read(text)["notes"]))

    def test_names_whose_blocks_lie_apart_are_one_heap_with_a_warning(self):
        for makes in (["kmalloc", "kmem_cache_alloc"], ["alloc_small", "alloc_large"], ["slab_alloc", "mmap"]):
            text, expected = self.table(makes, ["kfree", "kmem_cache_free"])
            self.assertEqual(self.counts(text), expected)
            self.assertIn("one heap", " ".join(self.read(text)["notes"]))

    def test_two_layers_are_refused(self):
        for outer, inner in [("chunk_alloc", "alloc"), ("malloc", "pool_alloc"), ("mmap", "malloc"), ("a_new", "b_new")]:
            for address in (4096, 4160):
                rows = [f"{outer},4096,65536\n", f"{inner},{address},100\n"]
                for ordered in (rows, rows[::-1]):
                    self.refuses("op,address,size\n" + "".join(ordered), outer, inner)
        self.refuses("op,id,size\narena_alloc,x,65536\nmalloc,y,100\nfree,y,\n", "arena_alloc")

    def test_a_layer_that_starts_late_is_refused_even_if_damage_is_skipped(self):
        text = "op,address,size\nmalloc,1048576,65536\n" + "malloc,16,8\nfree,16,\n" * 5000 + "pool_alloc,1048640,8\n"
        self.refused(["workload", self.write("t", text), "--skip-damaged"], "t:10003", "pool_alloc")

    def test_memory_may_pass_from_one_name_to_another(self):
        text = "op,address,size\npool_alloc,4096,900\npool_free,4096,\nmalloc,4160,100\nfree,4160,\n"
        self.assertEqual(self.counts(text), [2, 2, 900])

    def test_two_stages_are_refused(self):
        for early in ("free_pending", "deferred_free", "gc_free", "free_list_add"):
            self.refuses(f"op,id,size\nalloc,a,100\n{early},a,\nalloc,b,300\nfree,a,\n", early)
        self.refuses("op,id,size\nalloc_begin,a,100\nalloc_end,b,100\nfree,b,\n", "alloc_begin")

    def test_an_unknown_operation_is_named(self):
        for text in [
            "op,address,size\ngrab,16,8\ndrop,16,8\n",
            "op,id,size\ngrab,1,8\ndrop,1,8\n",
            "op name size\ngrab P 70K\ndrop P\n",
            "op,size\ngrab,8\ndrop,8\n",
            "alloc P 70K\ngrab Q 35K\nfree P\n",
        ]:
            with self.subTest(text):
                self.refuses(text, '"grab"')

    def test_requests_that_are_never_released_or_named_are_no_trace(self):
        table = self.write("t", "event,size\nrequest,100\nrequest,200\n")
        self.assertEqual(self.json("workload", table, "--column", "none")["allocations"], 2)

    def test_pytorch(self):
        rows, expected = history(3)
        lines = ["action,addr,size,stream", "segment_alloc,0,2097152,0", "segment_map,0,2097152,0"]
        for index, (frees, address, size) in enumerate(rows):
            lines.append(f"{'free_completed' if frees else 'alloc'},{address},{size},0")
            if not frees:
                lines.append(f"free_requested,{address},{size},0")
            if index == 100:
                lines += ["oom,,99999999,0", "snapshot,0,0,0"]
        self.assertEqual(self.counts("\n".join([*lines, "segment_free,0,2097152,0\n"])), expected)

    def test_pytorch_with_no_free_near_the_start(self):
        text = "action,addr,size\nsegment_alloc,0,2097152\n" + "".join(f"alloc,{8 * i},8\n" for i in range(3000))
        text += "free_requested,0,8\nalloc,80000,8\n"
        self.assertEqual(self.counts(text + "free_completed,0,8\n"), [3001, 1, 24008])
        self.refuses(text, "free_requested")

    def test_null_may_be_freed_under_two_names(self):
        text = "op,address,size\nmalloc,0x100,100\nfree,0x0,\nheap_caps_free,0x0,\nfree,0x100,\n"
        self.assertEqual(self.json("workload", self.write("t", text))["peak_live"], 100)


class Signs(Test):
    def test_signed_sizes_read_as_the_calls_do(self):
        rows, expected = history(4)
        for header, form in [
            ("ptr,size", "{a},{s}"),
            ("time;bytes;address", "{i};{s:+};{a:#x}"),
            ("id delta", "b{a} {s:+}"),
            ("id,size", "{i},{s}"),
            ("size", "{s}"),
            ("op,size", "{op},{s}"),
        ]:
            lines = [
                form.format(i=i, a=address, s=-size if frees else size, op="free" if frees else "malloc")
                for i, (frees, address, size) in enumerate(rows)
            ]
            with self.subTest(header):
                self.assertEqual(self.counts("\n".join([header, *lines, ""])), expected)

    def test_doubt_is_refused(self):
        self.refuses("size\n100\n-1\n200\n", "negative")
        self.refuses("size,count\n100,3\n-100,2\n", "negative")
        self.refuses("ptr,size\n16,100\n16,-40\n", "takes 40 bytes from a live block of 100")
        self.refuses("ptr,size\n16,100\n32,8\n32,-8\n16,40\n", "adds 40 bytes")


class Exercises(Test):
    def test_sizes_with_units(self):
        for text in [
            "alloc 1 70K\nalloc 2 35K\nfree 1\n",
            "alloc,1,70K\nalloc,2,35K\nfree,1,70K\n",
            "Request 70K P\nRequest 35K Q\nRelease P\n",
            "P request 70 KB\nQ request 35 KB\nP release\n",
            "request P 71680\nrequest Q 35KiB\nrelease P\n",
            "request 70K\nrequest 35K\nrelease 70K\n",
            "action,process,size (KB)\nrequest,P1,70\nrequest,P2,35\nrelease,P1,\n",
        ]:
            with self.subTest(text):
                self.assertEqual(self.counts(text), [2, 1, 105 * 1024])

    def test_a_fraction_is_rounded_up_only_if_it_has_a_unit(self):
        self.assertEqual(self.counts("op,size (KB)\nalloc,2.6\nfree,2.6\n"), [1, 1, 2663])
        self.assertEqual(self.counts("alloc P 0.1M\nfree P\n"), [1, 1, 104858])
        self.refuses("op,id,size\nalloc,P,2.6\n", "fractional")

    def test_a_block_named_as_a_unit_keeps_its_name(self):
        text = "request 70 A\nrequest 100 B\nrequest 30 K\nrequest 2 K C\nrelease A\nrelease B\nrelease K\n"
        found = self.json("workload", self.write("t", text))
        self.assertEqual((found["allocations"], found["frees"], found["peak_live"]), (4, 3, 2248))


class Prose(Test):
    def test_the_recipe_for_each_form_of_esp_idfs_dump(self):
        recipe = re.search(r"^\$ (awk .* esp.log) > esp.csv$", (SOURCE / "docs/events.md").read_text(), re.M)[1]
        decoded = "0x400d276d: count_freed at main.c:27\n\n"
        for where, kept, freed in [
            ("", " caller 0x400d276d:0x400d27c1\n" + decoded, " caller 0x400d276d\n" + decoded + "freed by 0x400d2790\n"),
            (",    PSRAM", " caller 0x400d276d\n", " caller 0x400d276d\nfreed by 0x400d2790:0x400d27c1\n"),
            (", Internal", "\n", " freed\n"),
        ]:
            dump = "====== Heap Trace: 3 records (8 capacity) ======\n"
            for size, address, end in [(32, 0x3FFAF214, kept), (123456, 0x3FFAF804, freed), (8, 0x3FFAF804, kept)]:
                dump += f"{size:6} bytes (@ {address:#x}{where}) allocated CPU 0 ccount 0x2e9b7384{end}"
            dump += "40 bytes alive in trace (2/3 allocations)\ntotal frees: 1\n"
            for newline in ("\n", "\r\n"):
                self.write("esp.log", dump.replace("\n", newline))
                self.assertEqual(self.counts(self.shell(recipe)), [3, 1, 123488])
