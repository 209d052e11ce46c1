"""Bases, one root, metadata, lost words and slabs."""
import json
import random
from fractions import Fraction

from support import Test, validate

BOUNDS = ("lower", "improved_upper", "upper")
BINARY = ("--scheme", "binary")
SMALL = ("--requests", "uniform:1..16")


def exact(figure):
    return Fraction(figure["exact"])


def roots_of(result):
    return [(run["address"] + i * run["size"], run["size"])
            for run in result["roots"] for i in range(run["count"])]


def merged_blocks(base, end, unit):
    """The aligned roots, found by merging buddies from the smallest blocks up."""
    blocks = []
    for address in range(-(-base // unit) * unit, end - unit + 1, unit):
        size = unit
        while blocks and blocks[-1][1] == size and blocks[-1][0] % (2 * size) == 0:
            address, size = blocks.pop()[0], 2 * size
        blocks.append((address, size))
    return blocks


class Heaps(Test):
    def test_a_base_cuts_the_memory_into_aligned_roots(self):
        heap = (*BINARY, "--memory", 6144, "--base", "0x100")
        result = self.json("bounds", *heap, *SMALL)
        self.assertEqual([size for _, size in roots_of(result)], [256, 512, 1024, 2048, 2048, 256])
        self.assertEqual(result["if_aligned"], {"base": 4096, "max_block": 4096, "memory": 6144})
        self.refused(["bounds", *heap, "--requests", "uniform:2952..2952"], "aligned", "--base 4096")
        self.assertNotIn("if_aligned", self.json("bounds", *heap, "--base", 8192, *SMALL))

    def test_a_base_needs_aligned_blocks(self):
        heap = ("--memory", "4K", "--base", 256, *SMALL)
        for family in ("fibonacci", "weighted", "variant", "double"):
            self.refused(["bounds", "--scheme", family, *heap], "aligned to their size")
        self.refused(["search", *heap], "takes no base")
        self.assertEqual(len(self.json("table", *heap)["rows"]), 1)
        self.assertIn("are left out", self.prose("table", *heap))

    def test_one_root(self):
        result = self.json("bounds", *BINARY, "--memory", 1000, "--one-root", *SMALL)
        self.assertEqual((result["memory"], result["unusable"]), (512, 488))

    def test_a_list_of_roots(self):
        result = self.json("bounds", *BINARY, "--memory", "2048x64,512", *SMALL)
        self.assertEqual((result["memory"], result["max_block"]), (2048 * 64 + 512, 2048))
        for wrong in ("131,072", "2048x", "2048,,512", "2048x0", "4Ex4"):
            self.refused(["bounds", *BINARY, "--memory", wrong, *SMALL], "--memory")

    def test_lost_words_are_external(self):
        rule = {"size": 2072, "into": [516] * 4, "lost": 8}
        case = {"scheme": {"splits": [rule]}, "memory": 2072 * 4,
                "requests": {"kind": "uniform", "min": 516, "max": 516}}
        validate(case, "case")
        result = self.json("bounds", self.write("pool.json", case), "--explain")
        self.assertEqual([exact(result["external"][b]) for b in BOUNDS], [Fraction(8, 2072)] * 3)
        whole = self.json("bounds", "pool.json", "--requests", "uniform:2072..2072")
        self.assertEqual(exact(whole["external"]["upper"]), 0)
        rule["lost"] = 7
        self.refused(["bounds", self.write("pool.json", case)], "7 are lost")

    def test_worst_requests_and_slab_tails(self):
        words = ("bounds", "--scheme", self.write("classes.json", [4096, 5120]),
                 "--requests", "uniform:1..5120", "--slab", "16K")
        block = self.json(*words)["blocks"][1]
        self.assertEqual(exact(block["worst_request"]["of_request"]), Fraction(1023, 4097))
        self.assertEqual(exact(block["slab"]["tail"]), Fraction(1, 16))
        self.assertEqual(exact(block["slab"]["worst"]), 1 - Fraction(3 * 4097, 16384))
        self.assertEqual(exact(block["slab"]["together"]), 1 - Fraction(3 * (4097 + 5120), 2 * 16384))
        self.assertIn("4,097 takes 5,120: 2", self.text(*words))
        self.refused([*words, "--slab", 5000], "holds no block of 5120")

    def test_a_sweep_of_min_block_counts_metadata_and_merges(self):
        table = {"defaults": {"memory": "64K", "requests": {"kind": "uniform", "min": 64, "max": 64}},
                 "sweep": {"min_block": [1, 64], "metadata": [8], "base": [0]}}
        validate(table, "table-file")
        words = ("table", self.write("sweep.json", table), *BINARY)
        self.assertEqual([row["metadata_words"] for row in self.json(*words)["rows"]], [32768, 1008])
        for number in (1, 2):
            self.text(*words, "--shard", f"{number}/2", "-o", f"{number}.json")
        for style in ("text", "csv"):
            self.assertEqual(self.text("merge", "1.json", "2.json", "--format", style),
                             self.text(*words, "--format", style))
        table["sweep"]["metadata"] = [4]
        self.write("sweep.json", table)
        self.text(*words, "--shard", "2/2", "-o", "2.json")
        self.refused(["merge", "1.json", "2.json"])

    def test_a_designed_case_keeps_its_metadata(self):
        self.text("search", "--memory", "2K", "--metadata", 16, "--requests", "uniform:8..40",
                  "--effort", 1, "--runs", 2, "--threads", 1, "-o", "found.json")
        self.assertGreater(self.json("bounds", "found.json")["metadata_words"], 0)

    def test_random_heaps(self):
        chance = random.Random(1980)
        for trial in range(40):
            unit = chance.choice([8, 16, 24])
            case = {"memory": chance.randrange(4000, 9000), "metadata": chance.choice([0, 1, 3, 70]),
                    "one_root": trial % 5 == 0,
                    "requests": {"kind": "uniform", "min": 1, "max": chance.randrange(2, 60)}}
            if trial % 2:
                case["scheme"] = {"family": "binary", "min_block": unit}
                case["base"] = chance.randrange(10000)
            else:
                sizes, rules = [unit], []
                while sizes[-1] < 300:
                    parts = [sizes[-1], *chance.choices(sizes, k=chance.randrange(1, 3))]
                    lost = chance.randrange(9)
                    sizes.append(sum(parts) + lost)
                    rules.append({"size": sizes[-1], "into": parts, "lost": lost})
                case["scheme"] = {"splits": rules}
            with self.subTest(json.dumps(case)):
                result = json.loads(self.text("bounds", self.write("case.json", case), "--format", "json"))
                external = [exact(result["external"][b]) for b in BOUNDS]
                self.assertEqual(external, sorted(external))
                for bound in BOUNDS:
                    parts = {name: exact(part) for name, part in result["account"][bound].items()}
                    self.assertEqual(sum(parts.values()), case["memory"])
                    self.assertGreaterEqual(min(parts.values()), 0)
                    self.assertEqual(parts["metadata"], -(-(result["memory"] // unit) * case["metadata"] // 8))
                    self.assertEqual(parts["data"], result["memory"] * (1 - exact(result["total"][bound])))
                if "base" in case and not case["one_root"]:
                    room = max(n for n in range(case["memory"] + 1)
                               if 8 * n + n // unit * case["metadata"] <= 8 * case["memory"])
                    self.assertEqual(roots_of(result), merged_blocks(case["base"], case["base"] + room, unit))
