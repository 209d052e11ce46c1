"""What --steps shows: the file's names, every live block, the waste and the tree of splits."""

import random
import re

from support import Test

OWN_NAMES = "op,name,size\nalloc,B,100\nalloc,A,400\nfree,A,\n"


def random_trace(seed, length=60):
    draw = random.Random(seed)
    live, lines = [], ["op,name,size"]
    for block in range(length):
        live.append(f"job{block}")
        lines.append(f"alloc,{live[-1]},{draw.choice([draw.randint(1, 40), draw.randint(1, 900)])}")
        if draw.random() < 0.6:
            lines.append(f"free,{live.pop(draw.randrange(len(live)))},")
    return "\n".join(lines) + "\n"


def halves(address, size, depth, leaves):
    """The binary tree over these leaves."""
    yield [address, size, depth]
    if (address, size) not in leaves:
        yield from halves(address, size // 2, depth + 1, leaves)
        yield from halves(address + size // 2, size // 2, depth + 1, leaves)


class Steps(Test):
    def steps(self, trace, *flags, allocator="buddy"):
        result = self.json("replay", self.write("t", trace), "--allocator", allocator, "--steps", *flags)
        return result["results"][0]["steps"]

    def shown(self, trace, *flags, allocator="buddy"):
        return self.text("replay", self.write("t", trace), "--allocator", allocator, "--steps", *flags)

    def names(self, trace, *flags):
        return [step["name"] for step in self.steps(trace, *flags)]

    def test_blocks_keep_the_names_in_the_file(self):
        self.assertRegex(self.shown(OWN_NAMES, "--memory", "1K"), r"B = 100 +B+\..*\n +A = 400 +B+\.+A+ .*\n +free A +B+\.+ ")
        self.assertEqual(self.names("a 7 100\na 3 50\nf 7\n"), ["7", "3", "7"])
        self.assertEqual(self.names("id,lower,upper,size\nA,2,3,8\nB,0,4,8\n"), ["B", "A", "A", "B"])
        self.assertEqual(self.names("op,size\nmalloc,8\nmalloc,9\nfree,8\n"), ["A", "B", "A"])
        self.assertEqual(self.names(f"op,id,size\nnew,{'x' * 50}1,8\n"), ["..." + "x" * 35 + "1"])

    def test_names_follow_reallocs_and_skip_what_is_left_out(self):
        trace = "op,old_ptr,ptr,size\nmalloc,,0x10,900\nmalloc,,0x20,8\nrealloc,0x20,0x30,16\n"
        self.assertEqual(self.names(trace, "--max-request", 100), ["0x20", "0x20", "0x30"])
        self.assertEqual(self.names(trace, "--realloc", "copy"), ["0x10", "0x20", "0x30", "0x20"])

    def test_each_live_block_is_drawn_by_a_character_of_its_own(self):
        for allocator in ("buddy", "first-fit", "slab", "paging"):
            shown = self.shown(random_trace(1), "--memory", "1M", allocator=allocator)
            rows = re.findall(r"^  (free )?(job\d+)(?: = \S+)? +(\w) +(\S+) ", shown, re.M)
            self.assertEqual(len(rows), random_trace(1).count("\n") - 1)
            live = {}
            for frees, name, symbol, picture in rows:
                if frees:
                    self.assertEqual(live.pop(name), symbol)
                else:
                    live[name] = symbol
                self.assertEqual(sorted(set(picture) - set("[]._")), sorted(live.values()))

    def test_blocks_that_are_left_out_hide_no_other(self):
        trace = "".join(f"a {block} 900\n" for block in range(600)) + "a 600 8\n"
        self.assertIn([0, 16, 0], self.steps(trace, "--max-request", 100)[0]["memory"])

    def test_the_waste_is_what_the_live_blocks_did_not_ask_for(self):
        for allocator in ("buddy", "best-fit", "slab", "paging"):
            asked = {}
            for step in self.steps(random_trace(2), "--memory", "16K", "--header", 8, allocator=allocator):
                asked[step["block"]] = step["size"]
                held = [(size, block) for _, size, block in step["memory"] if block is not None]
                self.assertEqual(step["waste"], sum(size for size, _ in held) - sum(asked[b] for b in {b for _, b in held}))

    def test_a_binary_tree_is_made_of_halves(self):
        for step in self.steps(random_trace(3), "--memory", "12K"):
            leaves = {(address, size) for address, size, _ in step["memory"]}
            self.assertEqual(step["tree"], [*halves(0, 8192, 0, leaves), *halves(8192, 4096, 0, leaves)])

    def test_the_tree_has_the_splits_that_are_not_undone(self):
        for family in ("binary", "fibonacci", "weighted", "double"):
            base = ["--base", 1000] if family == "binary" else []
            for arena in (["--memory", "20K", *base], []):
                with self.subTest(family=family, arena=arena):
                    self.check_trees(self.steps(random_trace(4), "--scheme", family, *arena), bool(arena))

    def test_blocks_that_merge_across_their_splits_leave_no_tree(self):
        flags = ["--scheme", "variant", "--memory", "20K"]
        steps = self.steps(random_trace(4), *flags)
        self.check_trees([step for step in steps if "tree" in step], False)
        self.assertEqual({"tree" in step for step in steps}, {True, False})
        self.assertIn("form no tree", self.shown(random_trace(4), *flags))

    def check_trees(self, steps, is_bounded):
        standing = 0
        for step in steps:
            standing += step["splits"] - step["merges"]
            tree, leaves = step["tree"], []
            for index, (address, size, depth) in enumerate(tree):
                end = next((i for i in range(index + 1, len(tree)) if tree[i][2] <= depth), len(tree))
                parts = [node for node in tree[index + 1 : end] if node[2] == depth + 1]
                if parts:
                    self.assertEqual((parts[0][0], sum(part[1] for part in parts)), (address, size))
                else:
                    leaves.append([address, size])
            self.assertEqual(leaves, [piece[:2] for piece in step["memory"]])
            if is_bounded:
                self.assertEqual(len(tree) - len(leaves), standing)

    def test_the_tree_is_drawn(self):
        self.assertIn(
            "  The splits after B = 100\n"
            "    512 at 0\n"
            "    +- 256 at 0\n"
            "    |  +- 128 at 0: B = 100, waste 28\n"
            "    |  +- 128 at 128: free\n"
            "    +- 256 at 256: free\n",
            self.shown(OWN_NAMES, "--memory", 512),
        )
