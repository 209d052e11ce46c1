import collections
import random

import naive
from support import DATA, FAMILIES, SAMPLES, Test, needs_samples

UNIT = 8
MODELS = {
    "first-fit": lambda *arena: naive.Fit(0, *arena),
    "best-fit": lambda *arena: naive.Fit(1, *arena),
    "worst-fit": lambda *arena: naive.Fit(-1, *arena),
    "complete": naive.Complete,
    "modified": lambda *arena: naive.Modified([1], 0, *arena),
    "modified --shift 2": lambda *arena: naive.Modified([1], 2, *arena),
    "modified --shift all": lambda *arena: naive.Modified([1], 99, *arena),
    "multiple": lambda *arena: naive.Modified([1, 3], 0, *arena),
    "multiple --size-sets 2,5,7 --shift 1": lambda *arena: naive.Modified([2, 5, 7], 1, *arena),
    "paging --page 32": lambda *arena: naive.Paging(4, *arena),
    "buddy --free-list lowest": naive.Binary,
    "slab --free-list lowest --page 128 --classes 3": lambda *a: naive.Slab([1, 2, 3, 4, 5, 6, 8, 10, 12, 16], 16, *a),
    "slab --free-list lowest --page 64 --scheme classes.txt": lambda *a: naive.Slab([3, 7], 8, *a),
}


def random_events(seed, length=500):
    rng = random.Random(seed)
    live = []
    for block in range(length):
        if len(live) > rng.randint(0, 50):
            yield live.pop(rng.randrange(len(live))), None
        else:
            live.append(block)
            yield block, rng.randint(0, rng.choice([30, 170]))


def rep(events):
    return "".join(f"f {block}\n" if size is None else f"a {block} {size}\n" for block, size in events)


class Replay(Test):
    def replay(self, events, *flags):
        result = self.json("replay", self.write("t.rep", rep(events)), "--addresses", "a", "--allocator", *flags)
        return result["results"][0], [int(line) for line in (self.folder / "a").read_text().split()]

    def test_each_allocator_equals_its_naive_model(self):
        self.write("classes.txt", "56\n24\n")
        all_causes = collections.Counter()
        for flags, model in MODELS.items():
            for seed, units in enumerate([None, None, 150, 203, 256]):
                with self.subTest(flags=flags, units=units):
                    events, arena = list(random_events(seed)), model(units or 2048, units is not None)
                    held, addresses, causes = {}, [], collections.Counter()
                    for block, size in events:
                        if size is None:
                            held[block] and arena.release(held[block])
                            continue
                        length = -(-(size + 3) // UNIT)
                        held[block] = arena.allocate(length)
                        addresses.append(held[block][0][0] * UNIT if held[block] else -1)
                        if held[block] is None:
                            causes[arena.cause(length, arena.needed(length))] += 1
                    memory = ["--memory", units * UNIT] if units else []
                    result, ours = self.replay(events, *flags.split(), "--min-block", UNIT, "--header", 3, *memory)
                    self.assertEqual(ours, addresses)
                    self.assertEqual(result["watermark"], arena.watermark * UNIT)
                    self.assertEqual(+collections.Counter(result["failure_causes"]), causes)
                    all_causes += causes
        self.assertEqual(len(all_causes), 4)

    def test_complete_equals_first_fit(self):
        events = list(random_events(9, 3000))
        self.assertEqual(self.replay(events, "complete")[1], self.replay(events, "first-fit")[1])

    def test_an_unbounded_binary_arena_acts_as_a_large_one(self):
        events = list(random_events(3, 3000))
        self.assertEqual(self.replay(events, "buddy")[1], self.replay(events, "buddy", "--memory", "1G")[1])

    def test_every_family_grows_no_further_than_it_must_and_meets_its_prediction(self):
        for flags in [["--scheme", family] for family in FAMILIES] + [["--max-block", 256]]:
            result, _ = self.replay(random_events(4, 3000), "buddy", *flags)
            self.assertEqual(result["failures"], 0)
            self.assertLess(result["watermark"], 3 * result["peak_allocated"])
            self.assertAlmostEqual(result["internal"], result["bounds"]["internal"]["value"], places=12)

    def test_the_textbook_example_step_for_step(self):
        events = [(0, 34), (1, 66), (2, 35), (3, 67), (1, None), (3, None), (0, None), (2, None)]
        result, _ = self.replay(events, "buddy", "--min-block", 64, "--memory", 1024, "--steps")
        shown = [
            (" ".join(("" if block is None else "ABCD"[block]) + str((size // 64).bit_length() - 1) for _, size, block in step["memory"]), step["splits"], step["merges"])
            for step in result["steps"]
        ]
        self.assertEqual(shown, [
            ("A0 0 1 2 3", 4, 0), ("A0 0 B1 2 3", 0, 0), ("A0 C0 B1 2 3", 0, 0), ("A0 C0 B1 D1 1 3", 1, 0),
            ("A0 C0 1 D1 1 3", 0, 0), ("A0 C0 1 2 3", 0, 1), ("0 C0 1 2 3", 0, 0), ("4", 0, 4),
        ])

    def test_los_figures(self):
        def fail(freed, size):
            events = [(block, 1) for block in range(8)] + [(block, None) for block in freed] + [(9, size)]
            return [self.replay(events, name, "--min-block", 1, "--memory", 8)[0] for name in ("buddy", "modified")]

        for result in fail([2, 3, 4], 3):
            self.assertEqual((result["failures"], result["failure_causes"]["size_blind_spot"]), (1, 1))
        for result in fail([1, 2, 3, 4], 4):
            self.assertEqual(result["failure_causes"]["boundary_blind_spot"], 1)

    def test_shen_and_petersons_block_counts(self):
        for m in (5, 10):
            for k in range(1, m + 1):
                events = [(block, 2**k) for block in range(2 ** (m - k) + 1)]
                _, addresses = self.replay(events, "buddy", "--scheme", "weighted", "--min-block", 1, "--memory", 2**m)
                self.assertEqual(sum(a >= 0 for a in addresses), (2 ** (m - k + 1) + (-1) ** (m - k)) // 3)

    def test_the_figures_of_a_small_trace(self):
        events = [(0, 16), (1, 10), (2, 48), (3, 16), (0, None), (2, None), (4, 100)]
        result, addresses = self.replay(events, "modified")
        self.assertEqual((addresses, result["watermark"]), ([0, 16, 64, 32, 128], 240))
        self.assertEqual((result["overhead"], result["utilisation"]), ((240 - 208) / 240, 126 / 240))
        self.assertEqual((result["mean_hole"], result["scatter"]), (48, 16 / 96))
        self.assertEqual(result["internal"], (0 + 6 + 6 + 6 + 18) / (16 + 32 + 80 + 96 + 144))

    def test_find_memory_equals_trying_every_size(self):
        self.write("t.rep", rep(random_events(5, 60)))
        flags = ["t.rep", "--min-block", 32, "--page", 64, "--scheme", "fibonacci"]
        found = {r["allocator"]: r["smallest_memory"] for r in self.json("replay", *flags, "--find-memory")["results"]}
        fits = collections.defaultdict(list)
        for memory in range(32, max(f["fits"] for f in found.values()) + 1, 32):
            for result in self.json("replay", *flags, "--memory", memory)["results"]:
                fits[result["allocator"]] += [memory] * (result["failures"] == 0)
        self.assertEqual(found, {name: {"fits": sizes[0], "none_below": sizes[0]} for name, sizes in fits.items()})

    def test_a_trace_longer_than_memory_holds_comes_back_whole(self):
        events = [(block // 2, None if block % 2 else 1 + block // 2) for block in range(140001)]
        result, addresses = self.replay(events, "first-fit", "--min-block", 1)
        self.assertEqual((addresses, result["watermark"]), ([0] * 70001, 70001))

    def test_a_buddy_flag_gets_a_warning_if_no_buddy_system_runs(self):
        trace = self.write("t.rep", "a 0 1\n")
        flags = {"--scheme": "double", "--max-block": "6K", "--free-list": "stack", "--split": "larger"}
        words = ["replay", trace, *(word for pair in flags.items() for word in pair), "--allocator"]
        warnings = self.run_program(*words, "best-fit").stderr.decode()
        for flag in flags:
            self.assertIn(f"{flag} has no effect", warnings)
        self.assertEqual(self.run_program(*words, "slab").stderr, b"")

    def test_bad_usage_leaves_no_file(self):
        trace = self.write("t.rep", "a 0 1\nboom\nf 0\n")
        self.refused(["replay", trace, "--addresses", "a"], "one allocator")
        self.refused(["replay", trace, "--allocator", "frist-fit"], 'did you mean "first-fit"')
        self.refused(["replay", trace, "--addresses", "a", "--allocator", "slab"], "t.rep:2:")
        self.refused(["replay", self.write("h.csv", "16,3\n")], "no trace")
        self.assertCountEqual([path.name for path in self.folder.iterdir()], ["t.rep", "h.csv"])

    def test_the_report_shows_a_replay(self):
        trace = DATA / "traces" / "jq.heaptrack.gz"
        for words in ([trace], ["--requests", trace, "--scheme", "variant", "--memory", "1M", "--runs", 5]):
            self.assertIn("time-paging", self.json("report", *words, "-o", "p.html")["plots"])

    @needs_samples
    def test_the_public_samples(self):
        for path in [*SAMPLES.glob("rep/*"), *SAMPLES.glob("minimalloc/*"), *SAMPLES.glob("heaptrack/*")]:
            document = self.json("replay", path)
            self.assertEqual(len(document["results"]), 9)
            for result in document["results"]:
                self.assertEqual(result["failures"], 0)
                self.assertGreaterEqual(result["watermark"], document["trace"]["peak_live"])
        for path in SAMPLES.glob("size-classes/*"):
            sizes = [int(line) for line in path.read_text().split()]
            self.write("c.json", {"scheme": {"sizes": sizes}, "requests": {"kind": "uniform", "min": 1, "max": 9999}})
            self.assertEqual(self.json("bounds", "c.json", "--scheme", path), self.json("bounds", "c.json"))
