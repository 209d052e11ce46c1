"""check --log, on a binary buddy that shares nothing with the program."""

import random

from support import Test

MEMORY, LEAST = 4096, 16
CASE = ("--scheme", "binary", "--min-block", LEAST, "--memory", MEMORY)


def block_for(size, least=LEAST):
    return max(least, 1 << (size - 1).bit_length())


class Buddy:
    """It takes a random free block of any size that will do, and keeps a random half."""

    def __init__(self, rng, bug, least):
        self.rng, self.bug, self.least = rng, bug, least
        self.free = {(0, MEMORY)}
        if bug == "arena too long":
            self.free.add((MEMORY, 256))

    def allocate(self, request):
        size = block_for(request, self.least)
        if self.bug == "order off by one" and request > size // 2 >= request - 4 >= LEAST:
            size //= 2
        fits = sorted(block for block in self.free if block[1] >= size)
        if self.bug == "search stops early":
            fits = [block for block in fits if block[1] < 8 * size or block[1] == MEMORY]
        if not fits:
            return None
        at, has = self.rng.choice(fits)
        if self.bug != "block stays listed" or self.rng.random() > 0.05:
            self.free.remove((at, has))
        while has > size:
            has //= 2
            step = has - LEAST if self.bug == "wrong half" and has == 64 else has
            at, spare = self.rng.sample([at, at + step], 2)
            self.free.add((spare, has))
        return at, size

    def release(self, at, size):
        while size < MEMORY and not (self.bug == "missed merge" and size == 128):
            buddy = at + size if self.bug == "wrong buddy" else at ^ size
            if (buddy, size) not in self.free:
                break
            self.free.remove((buddy, size))
            at, size = min(at, buddy), 2 * size
        self.free.add((at, size))


def run(seed, bug=None, least=LEAST, header=0, base=0, events=1500):
    rng = random.Random(seed)
    heap, live, rows = Buddy(rng, bug, least), [], []
    while len(rows) < events:
        if live and rng.random() < (0.35 if len(rows) // 100 % 2 else 0.6):
            block = live.pop(rng.randrange(len(live)))
            twice = bug == "double free" and rng.random() < 0.02
            rows += [("free", base + block[0] + header, "")] * (1 + twice)
            heap.release(*block)
            continue
        size = rng.randint(1, 2 ** rng.randint(3, 10))
        block = heap.allocate(size + header)
        rows.append(("malloc", base + block[0] + header if block else "NULL", size))
        live += [block] if block else []
    return rows


def first_wrong(rows):
    """The line and kind of the first violation, from a map of every byte."""
    used, live = bytearray(MEMORY), {}
    for line, (op, at, request) in enumerate(rows, 2):
        if op == "free":
            if at not in live:
                return line, "bad_free"
            size = live.pop(at)
            used[at : at + size] = bytes(size)
            continue
        size = block_for(request)
        if at == "NULL":
            if any(1 not in used[a : a + size] for a in range(0, MEMORY, size)):
                return line, "needless_failure"
        elif at + size > MEMORY:
            return line, "outside"
        elif 1 in used[at : at + size]:
            return line, "overlap"
        elif at % size:
            return line, "illegal_block"
        else:
            live[at] = size
            used[at : at + size] = b"\1" * size
    return None


def table(rows):
    return "op,address,size\n" + "".join(f"{op},{at},{size}\n" for op, at, size in rows)


class Audit(Test):
    def audit(self, log, *flags, status=0):
        name = self.write("log", log if isinstance(log, str) else table(log))
        return self.json("check", *CASE, "--log", name, *flags, status=status)

    def found(self, log, *flags):
        violations = self.audit(log, *flags, status=1)["log"]["violations"]
        return [(v["line"], v["kind"]) for v in violations]

    def test_another_policy_passes(self):
        for seed in range(3):
            rows = run(seed)
            self.assertIsNone(first_wrong(rows))
            result = self.audit(rows)
            self.assertTrue(all(c["passed"] and c["conclusive"] for c in result["checks"]))
            self.assertEqual(result["log"]["events"], len(rows))
            self.assertEqual(result["log"]["same_addresses"], [])

    def test_each_bug_is_caught_at_the_first_wrong_event(self):
        kinds = set()
        for bug in (
            "wrong buddy",
            "missed merge",
            "order off by one",
            "block stays listed",
            "wrong half",
            "arena too long",
            "double free",
            "search stops early",
        ):
            for seed in range(2):
                with self.subTest(bug=bug, seed=seed):
                    rows = run(seed, bug)
                    self.assertEqual(self.found(rows)[0], first_wrong(rows))
                    kinds.add(first_wrong(rows)[1])
        self.assertEqual(len(kinds), 5)

    def test_causes_are_named_and_their_flags_mend_the_log(self):
        for made, cause in (
            ({"header": 8}, {"cause": "header", "base": 0, "header": 8}),
            ({"base": 1 << 40}, {"cause": "base", "base": 1 << 40, "header": 0}),
            ({"base": 1 << 40, "header": 16}, {"cause": "base", "base": 1 << 40, "header": 16}),
            ({"least": 8}, {"cause": "min_block", "min_block": 8}),
        ):
            with self.subTest(made):
                rows = run(1, **made)
                self.assertEqual(self.audit(rows, status=1)["log"]["causes"], [cause])
                given = {"min_block": LEAST, **cause}
                del given["cause"]
                flags = [w for k, v in given.items() for w in ("--" + k.replace("_", "-"), v)]
                self.text("check", "--scheme", "binary", "--memory", MEMORY, "--log", "log", *flags)
        log = self.audit(run(1, base=0x5010), status=1)["log"]
        self.assertEqual(log["causes"], [{"cause": "base", "offsets_from": 0x5010, "header": 0}])
        log = self.audit(run(1, "missed merge"), status=1)["log"]
        self.assertEqual(log["causes"], [{"cause": "missed_merge"}])
        self.assertEqual(self.audit(run(1, "double free"), status=1)["log"]["causes"], [])

    def test_a_cause_must_explain_the_end_of_a_long_log(self):
        rows = [("malloc", 8, 8), ("free", 8, "")] * 66000
        self.assertEqual(len(self.audit(rows, status=1)["log"]["causes"]), 2)
        self.assertEqual(self.audit(rows + rows[-1:], status=1)["log"]["causes"], [])

    def test_measured_figures(self):
        rows = [("malloc", 0, 1536), ("malloc", 2048, 1024), ("malloc", -1, 2000)]
        measured = self.audit(rows)["log"]["measured"]
        self.assertAlmostEqual(measured["internal"], (512 + 512) / (2048 + 3072))
        self.assertEqual(measured["external"], 0.25)

    def test_realloc_may_stay_shrink_or_move(self):
        log = "op,old_address,address,size\nmalloc,,2048,100\nrealloc,2048,2048,2000\n"
        log += "realloc,2048,2048,10\nmalloc,,0,2048\nmalloc,,NULL,1024\nmalloc,,3072,1024\n"
        log += "realloc,2048,2560,500\nrealloc,2560,NULL,4000\nfree,,2560,\n"
        self.assertEqual(self.audit(log)["log"]["events"], 9)
        self.assertEqual(self.found(log + "realloc,2560,2560,16\n"), [(11, "bad_free")])

    def test_blocks_named_by_ids(self):
        log = "op,id,address,size\nmalloc,a,0,16\nfree,a,,\nmalloc,b,0,16\nfree,a,,\n"
        self.assertEqual(self.found(log), [(5, "bad_free")])

    def test_traces_with_addresses(self):
        page = "sh-1 [000] 1.0: mm_page_alloc: page=0x1 pfn=0x1 order=0 migratetype=0\n"
        for log in (
            "= Start\n+ 0x100 0x40\n+ 0x120 0x20\n",
            "==1== Memcheck\n--1-- malloc(64) = 0x100\n--1-- malloc(32) = 0x120\n",
            "a->malloc(16) = 0x10\na->malloc(64) = 0x100\na->malloc(32) = 0x120\n",
            "v 10400 3\n+ 40 1 100\n+ 20 1 120\n",
        ):
            with self.subTest(log):
                self.assertEqual(self.found(log), [(3, "overlap")])
        self.write("pages", page + page.replace("alloc", "free") + page + page)
        words = ("--scheme", "binary", "--memory", "1M", "--log", "pages")
        violations = self.json("check", *words, status=1)["log"]["violations"]
        self.assertEqual([(v["line"], v["kind"]) for v in violations], [(4, "overlap")])

    def test_a_trivial_log_is_no_pass_of_what_it_did_not_test(self):
        checks = self.audit([("malloc", 0, 16)])["checks"]
        tested = [c["name"] for c in checks if c["conclusive"]]
        self.assertEqual(tested, ["outside", "illegal_block"])
        self.assertEqual(self.found([("malloc", "NULL", 16)]), [(2, "needless_failure")])

    def test_what_cannot_be_audited_is_refused(self):
        for log, reason in (
            ("", "nothing to audit"),
            ("op,id,size\nmalloc,1,16\nfree,1,\n", "no addresses"),
            ("size,count\n16,3\n32,4\n", "no addresses"),
            ("v 10400 3\na 40 1\n+ 0\n", "no addresses"),
            ("op,address,size\nmalloc,0,16\nrealloc,64,32\n", "old_address"),
        ):
            with self.subTest(log):
                self.refused(["check", *CASE, "--log", self.write("log", log)], reason)
