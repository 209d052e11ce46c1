"""Each rare refusal and note of the readers says what is wrong, and where."""

import json

from support import CASE, Test

RANGE = {"min": 1, "max": 100}
BCC = "bytes : count distribution\n0 -> 1 : 3 |*|\n2 -> 3 : 1 |*|\n"


def requests(kind, **keys):
    return {"requests": {"kind": kind, **RANGE, **keys}}


class Cases(Test):
    def test_values_that_cannot_be_used(self):
        for change, cause in [
            ({"name": "n" * 1001}, "the name is too long"),
            (requests("normal", mean=50, sd=0), "sd is 0; write a number above"),
            (requests("normal", mean=1e30, sd=1), "mean is too large"),
            (requests("power", exponent=65), "the exponent is too large"),
            (requests("exponential", mean=9, rate=1), "both mean and rate"),
            ({"memory": []}, "memory has 0 entries"),
            ({"base": "0xg"}, "the base is no address"),
            ({"base": "0xffff888000000000"}, "the base is past 2^62"),
            ({"one_root": "true"}, "without quotes"),
            ({"scheme": {"splits": [{"size": 4, "into": [3, 2]}]}}, "the parts sum to 5, but the size is 4"),
            ({"scheme": {"min_block": 16}}, "the scheme is not stated"),
            ({"scheme": []}, "sizes has 0 sizes"),
        ]:
            with self.subTest(cause):
                self.refused(["bounds", self.write("c.json", {**CASE, **change})], "c.json:1:", cause)

    def test_a_string_that_is_not_closed(self):
        self.refused(["bounds", self.write("c.json", '{"name": "a\n}')], "c.json:1:12: the string is not closed")

    def test_a_byte_order_mark_is_passed_over(self):
        marked = self.write("marked.json", "\ufeff" + json.dumps(CASE))
        self.assertEqual(self.json("bounds", marked), self.json("bounds", self.write("c.json", CASE)))

    def test_a_file_of_requests_that_names_itself(self):
        name = self.write("r.json", {"kind": "file", "path": "r.json"})
        self.refused(["bounds", self.write("c.json", CASE), "--requests", name], "name each other in a circle")

    def test_lists_of_size_classes(self):
        for text, cause in [("16,1\n32,2\n", "s.txt:2: this is a table"), ("16\n32.5\n", "s.txt:2: "), ("0\n", "no size in it")]:
            with self.subTest(text):
                self.refused(["bounds", "--scheme", self.write("s.txt", text), "--requests", "uniform:1..9"], cause)

    def test_flags_say_how_to_read_the_requests(self):
        for text, flags, block in [
            ("3,40\n", ["--input-format", "uniq"], 64),
            ("size,count,live\n10,1,0\n40,0,1\n", ["--column", "live"], 64),
            ("@a:\n[8, 16) 1 |@|\n@b:\n[33, 64) 1 |@|\n", ["--histogram", "b"], 64),
            ("pid,op,id,size\n1,malloc,1,10\n2,malloc,1,40\n", ["--pid", 2], 64),
            ("size;count\n1.000;1\n", ["--decimal-mark", "comma"], 1024),
        ]:
            with self.subTest(flags[0]):
                found = self.json("bounds", self.write("c.json", CASE), "--requests", self.write("t", text), *flags)
                self.assertEqual([row["block_size"] for row in found["blocks"]], [block])


class Workloads(Test):
    def test_refusals(self):
        for text, flags, cause in [
            ("min,max,count\n9,3,1\n", [], "t:2: the sizes must rise"),
            ("min,max,count\n1,8,1\n1,4,1\n", [], "t:3: this bin overlaps an earlier one"),
            ("min,max,count\n1,8,1\n4,12,1\n", [], "two bins overlap at 4"),
            ("size,count\n16,1\n", ["--pid", 1], "has no use for --pid"),
            ("size,count\n16,1\n", ["--max-request", 8], "leaves no request at all"),
            (json.dumps(CASE), [], "pass it as --requests"),
            (BCC + "4 -> x : 1 |*|\n", [], "t:4: "),
            ("@a:\n[8, 16) 1 |@|\n[16, x) 1 |@|\n", [], "t:3: "),
            ("STAT 96 1\nSTAT 128 x\nEND\n", [], "t:2: "),
            ("op,id,size\nmalloc,1,8\n", ["--pid", 1], "it has no column pid"),
            ("a 0 4611686018427387904\na 1 8\n", [], "t:2: the live blocks would pass the limit"),
            ("v 10400 3\na 10 1\n+ 0\n+ 5\n", [], 't:4: no earlier "a" line'),
            ("id,lower,upper,size\na,0,1,8\nb,2,2,8\n", [], "t:3: upper must be above lower"),
            ("id,size\na,8\n", ["--input-format", "minimalloc"], "a column is missing"),
            ("free(0x10) = <void>\n", ["--input-format", "ltrace"], "no allocation was found"),
        ]:
            with self.subTest(text):
                self.refused(["workload", self.write("t", text), *flags], cause)

    def test_notes(self):
        for text, note in [
            ("size,popularity\n16,5\n32,1\n", "The second column is taken as the weights"),
            ("STAT 96 1\nSTAT 128 2\n", "The reply has no END"),
            ("op,address,size\nmalloc,16,8\nfree,NULL,\n", "Frees that name no block: 1."),
            ("v 10400 4\na 10 1\n+ 0\n", "version is newer than 3"),
            ("malloc(8) = 0x10\nmalloc(9) = 0x20\nhello\n", "1 lines are not ltrace's"),
            ("malloc(8) = 0x10\n<... malloc resumed> ) = 0x20\n", "Calls with no start or no result: 1."),
            ("7 malloc(8) = 0x10\n8 malloc(9) = 0x20\n7 --- SIGCHLD (Child exited) ---\n", "Their heaps may be mixed"),
        ]:
            with self.subTest(text):
                self.assertIn(note, " ".join(self.json("workload", self.write("t", text))["notes"]))

    def test_a_log_needs_addresses_that_are_numbers(self):
        for text, cause in [(json.dumps(CASE), "this is JSON"), ("op,address,size\nmalloc,here,8\n", "t:2: this block's address is not a number")]:
            with self.subTest(cause):
                self.refused(["audit", self.write("t", text), "--scheme", "binary", "--memory", "1K"], cause)


class Observed(Test):
    def test_refusals(self):
        for text, cause in [
            ("internal,external\n0.1,0.1\n0.2,0.1\n0,1,0,2\n", "o:4: the row has more cells than the header"),
            ('{"internal": "much"}', "internal is not a number"),
            ('{"internal": 0.1, "internal_frag": 0.2}', 'duplicate key "internal"'),
        ]:
            with self.subTest(text):
                self.refused(["check", self.write("c.json", CASE), "--observed", self.write("o", text)], cause)
