"""tlsf and half-fit, against cases worked by hand and a naive heap that keeps a stack of holes for each class."""

import itertools
import random

from support import DATA, Test

ORDERS = ["free-first", "copy", "in-place"]
CONTROL = {("tlsf", 8): 6536, ("tlsf", 4): 3188, ("half-fit", 8): 576, ("half-fit", 4): 160}


class Heap:
    """Blocks and holes are (start, length), with the header."""

    def __init__(self, name, pointer, memory):
        self.is_tlsf, self.pointer = name == "tlsf", pointer
        self.smallest = pointer * (4 if self.is_tlsf else 8)
        self.stacks = {}
        start = CONTROL[name, pointer]
        room = memory - start - pointer * self.is_tlsf
        self.push(start, room - room % (pointer if self.is_tlsf else self.smallest))

    def block_for(self, size):
        if self.is_tlsf:
            return self.pointer * (1 + max(3, -(-size // self.pointer)))
        return next(2**k for k in itertools.count() if 2**k >= max(size, 1) + 4 * self.pointer)

    def class_of(self, length):
        """The two indices of Masmano and others, or the one of Ogasawara."""
        if not self.is_tlsf:
            return length.bit_length(), 0
        size = length - self.pointer
        first = size.bit_length() - 1
        return (0, size) if size < 32 * self.pointer else (first, (size - 2**first) * 32 // 2**first)

    def push(self, start, length):
        self.stacks.setdefault(self.class_of(length), []).append((start, length))

    def pull(self, test):
        for stack in self.stacks.values():
            for hole in filter(test, stack):
                stack.remove(hole)
                return hole[1]
        return 0

    def release(self, start, length):
        below = self.pull(lambda hole: sum(hole) == start)
        self.push(start - below, below + length + self.pull(lambda hole: hole[0] == start + length))

    def trim(self, start, length, wanted):
        if length - wanted < self.smallest:
            return start, length
        self.release(start + wanted, length - wanted)
        return start, wanted

    def allocate(self, size):
        wanted = self.block_for(size)
        serving = [key for key, stack in self.stacks.items() if stack and key > self.class_of(wanted - 1)]
        return self.trim(*self.stacks[min(serving)].pop(), wanted) if serving else None

    def resize(self, start, length, size):
        wanted = self.block_for(size)
        if wanted > length:
            length += self.pull(lambda hole: hole[0] == start + length and length + hole[1] >= wanted)
        return self.trim(start, length, wanted) if wanted <= length else None

    def addresses(self, events, order):
        held = {}
        for _, block, size in events:
            old, new = held.pop(block, None), None
            if old and size is not None and order == "in-place" and self.is_tlsf:
                new = self.resize(*old, size)
            if old and not new and order == "free-first":
                self.release(*old)
                old = None
            if size is not None and not new:
                held[block] = self.allocate(size)
            if new:
                held[block] = new
            elif old:
                self.release(*old)
            if size is not None:
                yield held[block][0] if held[block] else -1


def random_events(seed, length, most_live=40):
    rng, live = random.Random(seed), []
    for block in range(length):
        size = rng.randint(1, rng.choice([40, 300, 2500]))
        if len(live) > rng.randint(0, most_live):
            yield "f", live.pop(rng.randrange(len(live))), None
        elif live and rng.random() < 0.3:
            yield "r", rng.choice(live), size
        else:
            live.append(block)
            yield "a", block, size


def rep(events):
    return "".join(f"{op} {block} {'' if size is None else size}\n" for op, block, size in events)


class Firmware(Test):
    def replay(self, text, name, *flags):
        result = self.json("replay", self.write("t.rep", text), "--addresses", "a", "--allocator", name, *flags)
        return result["results"][0], [int(line) for line in (self.folder / "a").read_text().split()]

    def offsets(self, text, name, *flags):
        return [address - CONTROL[name, 8] for address in self.replay(text, name, *flags)[1]]

    def test_each_equals_the_naive_heap(self):
        for (name, pointer), order, memory in itertools.product(CONTROL, ORDERS, [None, 13001, 17000]):
            with self.subTest(name=name, pointer=pointer, order=order, memory=memory):
                events = list(random_events(f"{name}{pointer}{order}{memory}", 900))
                flags = ["--pointer-size", pointer, "--realloc", order, *(["--memory", memory] if memory else [])]
                result, addresses = self.replay(rep(events), name, *flags)
                self.assertEqual(addresses, list(Heap(name, pointer, memory or 2**30).addresses(events, order)))
                self.assertEqual(result["failures"], addresses.count(-1))

    def test_the_arena_found_is_the_least_in_which_the_naive_heap_serves_all(self):
        for (name, pointer), order in itertools.product(CONTROL, ORDERS):
            with self.subTest(name=name, pointer=pointer, order=order):
                events = list(random_events(f"{name}{pointer}", 40, 12))
                result, _ = self.replay(rep(events), name, "--pointer-size", pointer, "--realloc", order, "--find-memory")
                sizes = itertools.count(CONTROL[name, pointer] + 64, 4)
                least = next(m for m in sizes if -1 not in Heap(name, pointer, m).addresses(events, order))
                self.assertEqual(result["smallest_memory"], {"fits": least, "none_below": least})

    def test_one_byte_needs_the_control_block_and_a_smallest_block(self):
        arenas = {("tlsf", 8): 6536 + 32 + 8, ("tlsf", 4): 3188 + 16 + 4, ("half-fit", 8): 576 + 64, ("half-fit", 4): 160 + 32}
        for (name, pointer), arena in arenas.items():
            result, _ = self.replay("a 0 1\n", name, "--pointer-size", pointer, "--find-memory")
            self.assertEqual(result["smallest_memory"]["fits"], arena)
            for memory in (16, CONTROL[name, pointer], arena - 1):
                result, _ = self.replay("a 0 1\n", name, "--pointer-size", pointer, "--memory", memory)
                self.assertEqual(result["failure_causes"]["too_little_free"] + result["failure_causes"]["size_blind_spot"], 1)

    def test_the_arenas_of_the_libraries_themselves(self):
        """As measured for docs/firmware.md."""
        words = ["replay", DATA / "traces" / "perl.mtrace.gz", "--allocator", "tlsf,half-fit", "--realloc", "in-place"]
        for pointer, arenas in {8: [283960, 514944], 4: [269904, 400544]}.items():
            results = self.json(*words, "--pointer-size", pointer, "--find-memory")["results"]
            self.assertEqual([result["smallest_memory"]["fits"] for result in results], arenas)

    def test_the_newest_hole_of_a_class_is_taken(self):
        text = "a 0 24\na 1 24\na 2 24\na 3 24\nf 0\nf 2\na 4 24\n"
        self.assertEqual(self.offsets(text, "tlsf"), [0, 32, 64, 96, 64])
        self.assertEqual(self.offsets(text, "half-fit"), [0, 64, 128, 192, 128])

    def test_tlsf_passes_over_a_hole_whose_class_has_shorter_ones(self):
        """From 1,024 to 2,048 the classes are 32 apart, so 1,032 is sought from 1,056 up."""
        self.assertEqual(self.offsets("a 0 1032\na 1 8\nf 0\na 2 1032\na 3 1024\n", "tlsf"), [0, 1040, 1072, 0])
        result, _ = self.replay("a 0 1032\n", "tlsf", "--memory", 6536 + 1040 + 8)
        self.assertEqual(result["failure_causes"]["size_blind_spot"], 1)

    def test_half_fit_rounds_to_a_power_of_two_but_does_not_align(self):
        self.assertEqual(self.offsets("a 0 32\na 1 33\na 2 97\na 3 1\n", "half-fit"), [0, 64, 192, 448])
        self.assertEqual(self.offsets("a 0 32\na 1 1\n", "half-fit", "--header", 1), [0, 128])

    def test_tlsf_resizes_in_place_if_it_can(self):
        text = "a 0 96\na 1 96\nf 0\nr 1 200\nr 1 24\na 2 200\nr 1 48\n"
        self.assertEqual(self.offsets(text, "tlsf", "--realloc", "in-place"), [0, 104, 104, 104, 136, 0])
        result, _ = self.replay("a 0 96\nr 0 200\n", "tlsf", "--realloc", "in-place")
        self.assertEqual((result["watermark"], result["peak_allocated"]), (6536 + 208, 208))
        self.assertEqual(result["utilisation"], 200 / (6536 + 208))

    def test_a_resize_may_straddle_two_chunks_of_a_long_trace(self):
        for resizes in (1 << 14, (1 << 15) + 9):
            text = "a 0 8\n" + "".join(f"r 0 {8 + i % 99}\n" for i in range(resizes))
            self.assertEqual(set(self.offsets(text, "tlsf", "--realloc", "in-place")), {0})

    def test_in_place_is_a_copy_for_every_other_allocator(self):
        trace = self.write("t.rep", rep(random_events(1, 60)))
        words = ["replay", trace, "--allocator", "buddy,first-fit,half-fit", "--find-memory", "--realloc"]
        self.assertEqual(self.json(*words, "in-place")["results"], self.json(*words, "copy")["results"])

    def test_the_arena_for_the_real_realloc_is_always_given(self):
        trace = self.write("t.rep", "a 0 96\na 1 96\nf 0\nr 1 200\n")
        words = ["replay", trace, "--allocator", "tlsf,half-fit", "--find-memory"]
        usual = self.json(*words)
        self.assertEqual(
            [(r["smallest_memory"]["fits"], r["other_realloc"]["realloc"], r["other_realloc"]["fits"]) for r in usual["results"]],
            [(6544 + 208, "in-place", 6544 + 104 + 208), (576 + 256, "copy", 576 + 512)],
        )
        self.assertEqual(len(usual["notes"]), 4)
        real = self.json(*words, "--realloc", "in-place")
        self.assertEqual([r["other_realloc"]["realloc"] for r in real["results"]], ["free-first"] * 2)
        self.assertEqual(len(real["notes"]), 1)

    def test_a_heap_beyond_the_original_gets_a_note(self):
        words = ["replay", self.write("t.rep", f"a 0 {2**31}\n"), "--allocator", "tlsf", "--pointer-size"]
        self.assertIn("at most 1G", self.json(*words, 4)["notes"][0])
        self.assertEqual(self.json(*words, 8)["notes"], [])

    def test_the_largest_request_fails_and_does_not_wrap(self):
        for name in ("tlsf", "half-fit"):
            result, addresses = self.replay(f"a 0 {2**62}\n", name, "--find-memory")
            self.assertEqual((addresses, result["smallest_memory"]["fits"]), ([-1], None))

    def test_they_are_in_the_report_but_replay_runs_them_only_by_name(self):
        trace = self.write("t.rep", "a 0 1\n")
        usual = self.json("replay", trace)
        self.assertEqual((len(usual["results"]), "pointer_size" in usual), (9, False))
        self.assertEqual(self.json("replay", trace, "--allocator", "tlsf")["pointer_size"], 8)
        plots = self.json("report", trace, "--pointer-size", 4, "-o", "page.html")["plots"]
        self.assertLessEqual({"time-tlsf", "time-half-fit"}, set(plots))
        self.assertIn("control block of 3,188", (self.folder / "page.html").read_text())

    def test_the_pointer_size_is_for_them_alone_and_is_4_or_8(self):
        words = ["replay", self.write("t.rep", "a 0 1\n")]
        self.assertIn(b"--pointer-size has no effect", self.run_program(*words, "--pointer-size", 4).stderr)
        self.refused([*words, "--allocator", "tlsf", "--pointer-size", 2], "--pointer-size")
