"""replay --realloc, and which events each format marks as a realloc."""

import random

from support import DATA, Test

GROWS = "a 0 512\nr 0 1024\n"

# In each: a realloc of 100 to 300; a free of 50 and an unrelated 200; a realloc of NULL just after a free.
FORMATS = {
    "rep": "a 0 100\na 1 50\nr 0 300\nf 1\na 2 200\nf 2\nr 3 70\n",
    "mtrace": "= Start\n+ 0x10 0x64\n+ 0x20 0x32\n< 0x10\n> 0x30 0x12c\n- 0x20\n+ 0x40 0xc8\n- 0x40\n+ 0x50 0x46\n",
    "valgrind": "".join(
        f"--7-- {call}\n"
        for call in ("malloc(100) = 0x10", "malloc(50) = 0x20", "realloc(0x10,300) = 0x30", "free(0x20)",
                     "malloc(200) = 0x40", "free(0x40)", "realloc(0x0,70)malloc(70) = 0x50")
    ),
    "ltrace": "malloc(100) = 0x10\nmalloc(50) = 0x20\nrealloc(0x10, 300) = 0x30\nfree(0x20) = <void>\n"
    "malloc(200) = 0x40\nfree(0x40) = <void>\nrealloc(0, 70) = 0x50\n",
    "ltrace, in place and nested": "malloc(100) = 0x10\nmalloc(50) = 0x20\nrealloc(0x10, 300) = 0x10\n"
    "free(0x20) = <void>\nmalloc(200) = 0x40\nfree(0x40) = <void>\n"
    "realloc(0, 70 <unfinished ...>\nmalloc(70) = 0x50\n<... realloc resumed> ) = 0x50\n",
    "events by id": "op,id,size\nmalloc,1,100\nmalloc,2,50\nrealloc,1,300\nfree,2,\nmalloc,3,200\nfree,3,\nrealloc,4,70\n",
    "events by address": "op,old_address,address,size\nmalloc,,0x10,100\nmalloc,,0x20,50\nrealloc,0x10,0x30,300\n"
    "free,,0x20,\nmalloc,,0x40,200\nfree,,0x40,\nrealloc,NULL,0x50,70\n",
    "events by size": "op,size,old_size\nmalloc,100,\nmalloc,50,\nrealloc,300,100\nfree,50,\nmalloc,200,\nfree,200,\n"
    "realloc,70,0\n",
}


def spelt_out(seed, length):
    """A trace with reallocs, and the same calls as a copying realloc makes them."""
    chance, live, marked, plain = random.Random(seed), {}, [], []
    for number in range(length):
        block, size = chance.randrange(12), chance.randint(1, 900)
        old = live.pop(block, None)
        if old is not None and chance.random() < 0.4:
            marked.append(f"f {block}\n")
        else:
            marked.append(f"{'a' if old is None else 'r'} {block} {size}\n")
            plain.append(f"a {number} {size}\n")
            live[block] = number
        if old is not None:
            plain.append(f"f {old}\n")
    return "".join(marked), "".join(plain)


class Realloc(Test):
    def order(self, trace, *flags):
        result = self.json("replay", trace, "--allocator", "first-fit", "--steps", *flags)["results"][0]
        return [step["size"] * (-1 if step["operation"] == "free" else 1) for step in result["steps"]]

    def test_each_format_marks_its_reallocs_and_nothing_else(self):
        for name, content in FORMATS.items():
            with self.subTest(name):
                trace = self.write("t", content)
                self.assertEqual(self.order(trace), [100, 50, -100, 300, -50, 200, -200, 70])
                self.assertEqual(self.order(trace, "--realloc", "copy"), [100, 50, 300, -100, -50, 200, -200, 70])

    def test_a_realloc_of_a_block_that_is_left_out_is_only_an_allocation(self):
        trace = self.write("t.rep", "a 0 900\na 1 50\nf 1\nr 0 30\n")
        self.assertEqual(self.order(trace, "--realloc", "copy", "--max-request", 100), [50, -50, 30])

    def test_copying_equals_the_same_calls_spelt_out(self):
        # The long trace has reallocs that straddle two chunks of the stored events.
        for length, flags in (
            (150, ["--steps"]),
            (150, ["--memory", "6K"]),
            (40, ["--find-memory"]),
            (100000, ["--allocator", "buddy", "--addresses", "/dev/stderr"]),
        ):
            marked, plain = spelt_out(length, length)
            shown = []
            for content, order in ((marked, ["--realloc", "copy"]), (plain, [])):
                words = ["replay", self.write("t.rep", content), *flags, *order]
                results = self.json(*words)["results"]
                for result in results:
                    result.pop("bounds", None)  # they weigh sizes by lifetime, which the two files count apart
                    result.pop("other_realloc", None)
                    for step in result.get("steps", []):
                        del step["name"]  # the two files number their blocks apart
                shown.append((results, self.run_program(*words).stderr))
            self.assertEqual(*shown, flags)

    def test_the_search_for_an_arena_gives_the_other_order_where_it_differs(self):
        words = ["replay", self.write("t.rep", GROWS), "--allocator", "buddy,first-fit", "--find-memory"]
        buddy, first_fit = self.json(*words)["results"]
        self.assertEqual(buddy["smallest_memory"]["fits"], 1024)
        self.assertEqual(buddy["other_realloc"], {"realloc": "copy", "fits": 1536, "max_block": 1024})
        self.assertEqual(first_fit["other_realloc"], {"realloc": "copy", "fits": 1536, "max_block": None})
        self.assertIn("With --realloc copy, buddy fits in 1,536; first-fit fits in 1,536.", self.prose(*words))
        self.assertIn("With --realloc free-first, buddy fits in 1,024", self.prose(*words, "--realloc", "copy"))
        self.write("t.rep", "a 1 4096\nf 1\n" + GROWS)
        same = self.json(*words)
        self.assertEqual((same["notes"], ["other_realloc" in result for result in same["results"]]), ([], [False] * 2))

    def test_a_report_follows_the_order(self):
        trace = self.write("t.rep", GROWS)
        for words in ([trace, "--allocator", "first-fit"], ["--requests", trace, "--allocator", "buddy"]):
            self.assertNotIn(">1,536<", self.text("report", *words, "--scheme", "binary"))
            self.assertIn(">1,536<", self.text("report", *words, "--scheme", "binary", "--realloc", "copy"))

    def test_the_flag_warns_where_it_can_have_no_effect(self):
        for trace, why in (
            (self.write("t.rep", "a 0 5\nf 0\nr 1 7\n"), "no realloc"),
            (DATA / "traces" / "jq.heaptrack.gz", "ordinary free"),
            (self.write("t.csv", "op,id,size,mobility\nalloc,1,4096,movable\n"), "page allocators"),
        ):
            done = self.run_program("replay", trace, "--realloc", "copy", "--memory", "4M")
            self.assertRegex(done.stderr.decode(), f"--realloc has no effect: .*{why}")
        self.assertEqual(self.run_program("replay", self.write("t.rep", GROWS), "--realloc", "copy").stderr, b"")
        self.refused(["replay", "t.rep", "--realloc", "move"], "free-first")

    def test_the_flags_of_an_arena_act_on_those_in_a_report(self):
        trace = self.write("t.rep", "a 0 512\na 1 100\n")

        def arenas(*flags):
            done = self.run_program("report", trace, *flags)
            self.assertEqual(done.stderr, b"")
            return done.stdout.partition(b">family</th>")[2]

        for flag in (["--base", 48], ["--metadata", 2], ["--one-root"]):
            self.assertNotEqual(arenas(*flag), arenas())
            self.assertEqual(arenas(*flag, "--memory", "8K"), arenas(*flag))
