import gzip
import json

from support import CASE, UNIFORM, Test


def splits(*rules):
    return {"scheme": {"splits": [{"size": size, "into": into} for size, into in rules]}}


def table(*rows):
    return {"requests": {"kind": "table", "sizes": list(rows)}}


class BadInput(Test):
    def test_malformed_json_is_placed(self):
        for text, place, cause in [
            ("", "1:1", "empty"),
            ('{\n "memory": 1,\n}', "2:13", "comma"),
            ('{"memory": 1', "1:13", "ends too soon"),
            ("{} {}", "1:4", "after the end"),
            ("{memory: 1}", "1:2", "double quotes"),
            ('{"é": 128K}', "1:7", '"128K"'),
            ('{"memory": 007}', "1:12", "not a JSON number"),
            ("// note\n{}", "1:1", "comments"),
            ('{"name": "a\\u0000b"}', "1:12", "escape"),
            (b'{"name": "a\xffb"}', "1:12", "UTF-8"),
            ("[" * 100000, "1:34", "nesting"),
            ('{"memory": 1,\r\n "memory": 2}', "2:2", "duplicate key"),
            ('{\n  "memroy": 1}', "2:3", 'did you mean "memory"'),
            ('{"Memory": 1}', "1:2", 'did you mean "memory"'),
            ('{"memory": 1e400}', "1:12", "too large"),
            ('{"memory": ' + "9" * 5000 + "}", "1:12", "too large"),
            ("[]", "1:1", "must be an object"),
        ]:
            with self.subTest(text[:30]):
                self.refused(["bounds", self.write("c.json", text)], f"c.json:{place}: ", cause)

    def test_wrong_values_are_placed_and_explained(self):
        several = [(s, p) for s in range(3, 300) for p in ([s - 1, 1], [1, s - 1])]
        parts = [{"weight": 1, "requests": UNIFORM}, {"weight": 1, "requests": UNIFORM, "lifetime": 5}]
        for change, at, cause in [
            (splits((8, [5, 2])), "[5, 2]", "sum to 7"),
            (splits((8, [8])), "[8]", "two or more"),
            (splits(*several), '{"splits', "limits are 256"),
            (splits(*[(s, [s - 1, 1]) for s in range(2, 9000)]), '{"splits', "limit is 8192"),
            ({"scheme": "fibonaci"}, '"fibonaci', 'did you mean "fibonacci"'),
            ({"scheme": {"family": "binary", "lag": 3}}, '"lag', "fibonacci"),
            ({"scheme": {"file": "c.json"}}, '{"file', "circle"),
            ({"scheme": {"file": "gone.json"}}, '"gone', "cannot open"),
            ({"memory": 1024}, '{"kind', "larger than the largest block, 1024"),
            ({"memory": 8}, '"binary', "no block"),
            ({"memory": -4}, "-4", "negative"),
            ({"memory": 4.5}, "4.5", "fractional"),
            ({"memory": 2**62 + 1}, "4611", "too large"),
            ({"memory": None}, "null", "must be a number"),
            ({"memory": [{"size": 3000}]}, '[{"size', "no block of 3000"),
            ({"memory": [{"size": 2**40, "count": 2**40}]}, '{"size', "2^62"),
            (table([5, 0]), "[[5", "no weight at all"),
            (table(), "[]", "no weight at all"),
            (table([5, -1]), "-1", "negative"),
            (table([5, "1/0"]), '"1/0', "not a number"),
            (table([5, "1e999999999"]), '"1e9', "too large"),
            (table([5]), "[5]", "[size, weight]"),
            ({"requests": {**UNIFORM, "max": 50}}, "50", "below min"),
            ({"requests": {**UNIFORM, "kind": "inverse", "min": 0}}, '0, "max', "too small"),
            ({"requests": {**UNIFORM, "kind": "normal", "mean": 5}}, '{"kind', '"sd" is missing'),
            ({"requests": {"kind": "mixture", "parts": parts}}, '{"kind', "lifetime"),
            ({"simulation": {"free_list": "heap"}}, '"heap', "queue, stack, lowest"),
            ({"format": 7}, "7}", "newer release"),
        ]:
            with self.subTest(cause):
                text = json.dumps({**CASE, **change})
                place = f"c.json:1:{text.index(at) + 1}: "
                self.refused(["bounds", self.write("c.json", text)], place, cause)

    def test_bad_usage(self):
        case = self.write("c.json", CASE)
        self.refused([], "Usage")
        self.refused(["bonds"], 'did you mean "bounds"')
        self.refused(["bounds"], "--scheme")
        self.refused(["bounds", case, "--memroy", "1"], "did you mean --memory")
        self.refused(["bounds", case, "--memory"], "needs a value")
        self.refused(["bounds", case, "--memory", "lots"], "--memory: ", "not a number")
        self.refused(["bounds", case, "--requests", "uniform:5"], "uniform:MIN..MAX")
        self.refused(["bounds", case, "--format", "xml"], "text, json")
        self.refused(["bounds", case, case], "one file")
        self.refused(["bounds", "."], "directory")
        self.refused(["simulate", case, "--memory", "2^50"], "smaller memory")
        self.refused(["check", case, "--runs", 1], "at least 2")

    def test_an_endless_file_is_refused(self):
        self.refused(["bounds", "/dev/zero"], "/dev/zero: ", "not text")
        self.refused(["bounds", self.write("c.gz", gzip.compress(b" " * 2**27, 1))], "64 MiB")
