import gzip
import itertools
import subprocess
from fractions import Fraction

from support import CASE, SAMPLES, Test, needs, needs_samples, validate

CLEAN = [[16, 1500], [1024, 250], [4096, 50]]
BCC = """Tracing... Hit Ctrl-C to end.
     kbytes          : count     distribution
       0 -> 1        : 3        |*                                     |
       2 -> 3        : 0        |                                      |
       4 -> 7        : 211      |**********                            |

     usecs           : count     distribution
       0 -> 1        : 9        |***|
     bytes           : count     distribution
      16 -> 31       : 5        |***|
"""
BPFTRACE = """Attaching 2 probes...
@small:
(..., 10)              1 |@                   |
[10, 20)               2 |@@                  |
[100, ...)             4 |@@@@                |

@bytes[app]:
(..., 0)               0 |                    |
[0, 1]                 7 |@@@                 |
[2]                    1 |                    |
[4K, 8K)              24 |@@@@@@@@@@@@@@@@@@@@|
"""


class Histograms(Test):
    def read(self, content, *flags):
        return self.json("workload", self.write("h", content), *flags)

    def rows(self, content, *flags):
        requests = self.read(content, *flags)["requests"]
        return requests.get("sizes") or requests["bins"]

    def test_every_way_to_type_a_table(self):
        plain = "size,count\n16,1500\n1024,250\n4096,50\n"
        for content in [
            plain,
            plain.strip(),
            f"```\n{plain}```\n",
            "16,1500\n1024,250\n4096,50\n",
            "16\t1500\n1024\t250\n4096\t50\n",
            "  size (bytes)   count\n    16    1500\n   1 KiB   250\n   4K       50\n",
            'Sizes seen, 2024\n\n"COUNT","Request Size"\n"1,500","16"\n\n250,"1,024"\n,\n50,"4,096"\n',
            "sep=;\nSize;Count;\n16;1.500;\n1.024;250;\n4.096;50,0;\n",
            "size;n\n16;1 500\n1\u00a0024;250\n4'096;50\nTotal;1800\n",
            "Größe;Anzahl\n16;1500\n1024;250\n4096;50\n".encode("cp1252"),
            "# size count\n4096 50\n16 1000\n# more\n1024 250\n16 500\n7 0\n",
            "size,count,total bytes\n16,1500,24000\n1024,250,256000\n4096,50,204800\n",
            "name,bytes,calls\na,16,1500\nb,1024,250\nc,4096,50\n",
            "| size | count |\n|---|---|\n| 16 | 1500 |\n| 1024 | 250 |\n| 4096 | 50 |\n",
            "size (KB),count\n0.015625,1500\n1,250\n4,50\n",
            "   1500 16\n    250 1024\n     50 4096\n",
            "1500 16\n 250 1024\n  50 4096\n",
            "1024\n" * 250 + "16\n" * 1500 + "4096\n" * 50,
            plain.replace("\n", "\r"),
            *(plain.replace("\n", "\r\n").encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
            gzip.compress(plain[:15].encode()) + gzip.compress(plain[15:].encode()),
        ]:
            with self.subTest(content[:50]):
                self.assertEqual(self.rows(content), CLEAN)

    def test_decimals_percentages_and_bins(self):
        self.assertEqual(self.rows("size;share\n8;12,5%\n9;87,5 %\n"), [[8, "25/2"], [9, "175/2"]])
        self.assertEqual(self.rows("min,max,count\n1,8,3\n9,16,1\n"), [[1, 8, 3], [9, 16, 1]])
        self.assertEqual(self.rows("from,to,count\n1,9,3\n9,17,1\n"), [[1, 8, 3], [9, 16, 1]])

    def test_what_is_ambiguous_names_the_flag_that_settles_it(self):
        marks = "size;count\n16;1.500\n32;20\n"
        order = "".join(f"{count} {size}\n" for size, count in enumerate([5, 9, 2, 7, 1, 8], 1))
        for content, flag, value, first in [
            (marks, "--decimal-mark", "comma", [16, 1500]),
            (marks, "--decimal-mark", "point", [16, "3/2"]),
            (order, "--input-format", "uniq", [1, 5]),
            ("time,size\n100,8\n105,8\n", "--column", "none", [8, 2]),
        ]:
            self.refused(["workload", self.write("h", content)], flag)
            self.assertEqual(self.rows(content, flag, value)[0], first)

    def test_damage_is_placed_or_skipped(self):
        for line in ("3x2,1", "32,-1", "32.5,1", "32,", "32,1,000", "32,2K", "32,5%", "oops"):
            with self.subTest(line):
                content = f"size,count\n16,1500\n{line}\n1024,250\n4096,50\n"
                self.refused(["workload", self.write("h", content)], "h:3: ", "--skip-damaged")
                self.assertEqual(self.rows(content, "--skip-damaged"), CLEAN)
        self.refused(["workload", self.write("h", "1x6,3\n8,1\n9,1\n")], "h:1: ")
        for content in ("", "size,count\n", "size,count\n8,0\n", b"\x1f\x8bjunk", b"PK\3\4\0\0\0"):
            self.refused(["workload", self.write("h", content)], "h: ")

    def test_several_weight_columns(self):
        fleetbench = "8, 1.5, 0.25\n16, 0.5, 2\n"
        self.assertEqual(self.read(fleetbench)["choice"], "column 3, live")
        for flags in (["--column", "rate"], ["--column", 2], ["--weighting", "count"]):
            self.assertEqual(self.rows(fleetbench, *flags), [[8, "3/2"], [16, "1/2"]])
        self.assertEqual(self.rows("size,Old,New\n8,1,2\n", "--column", "new"), [[8, 2]])
        case = {**CASE, "requests": {"kind": "file", "path": self.write("f", fleetbench), "column": 2}}
        validate(case, "case")
        self.assertIn("column 2, rate", self.text("bounds", self.write("c.json", case)))
        self.refused(["workload", "f", "--column", 7], "no weight column")

    def test_bcc(self):
        self.assertEqual(self.rows(BCC), [[0, 2047, 3], [4096, 8191, 211]])
        self.assertEqual(self.rows(BCC, "--histogram", 3), [[16, 31, 5]])
        self.refused(["workload", "h", "--histogram", "usecs"], "not in bytes")
        self.refused(["workload", "h", "--histogram", 4], "from 1 to 3")

    def test_bpftrace(self):
        self.assertEqual(self.rows(BPFTRACE), [[0, 9, 1], [10, 19, 2]])
        self.assertIn("4 requests are left out", self.prose("workload", "h"))
        rows = self.rows(BPFTRACE, "--histogram", "bytes[app]")
        self.assertEqual(rows, [[0, 1, 7], [2, 2, 1], [4096, 8191, 24]])

    def test_memcached(self):
        result = self.read("stats sizes\r\nSTAT 96 12\r\nSTAT 160 3\r\nEND\r\n")
        self.assertEqual(result["requests"]["bins"], [[65, 96, 12], [129, 160, 3]])
        self.assertEqual((result["allocations"], result["frees"], result["peak_live"]), (15, None, None))

    def test_the_range_for_bins_equals_brute_force(self):
        bins, sizes = [[3, 11, 5], [12, 12, 1], [13, 30, 2]], [4, 10, 16, 40]
        case = {"scheme": {"sizes": sizes}, "header": 1, "requests": {"kind": "bins", "bins": bins}}
        ratios = [
            1 - Fraction(
                sum(r * b[2] for r, b in zip(picks, bins)),
                sum(min(s for s in sizes if s > r) * b[2] for r, b in zip(picks, bins)),
            )
            for picks in itertools.product(*(range(low, high + 1) for low, high, _ in bins))
        ]
        found = self.json("bounds", self.write("c.json", case))["internal_range"]
        self.assertEqual([Fraction(found[end]["exact"]) for end in ("min", "max")], [min(ratios), max(ratios)])

    def test_quantiles_and_reuse(self):
        result = self.read("min,max,count\n1,100,1\n1000,1000,1\n")
        self.assertEqual((result["quantiles"]["0.1"], result["quantiles"]["0.5"]), (20, 100))
        self.assertAlmostEqual(result["mean"], 525.25)
        flags = ["--scheme", "variant", "--memory", "1M", "--requests"]
        expected = self.json("bounds", *flags, "h")["total"]
        for document in (result, result["requests"]):
            self.assertEqual(self.json("bounds", *flags, self.write("r.json", document))["total"], expected)

    def test_max_request(self):
        flags = ["--scheme", "binary", "--memory", "1M", "--requests", self.write("h", "16,99\n2M,1\n")]
        self.refused(["bounds", *flags], "--max-request 1048576")
        self.assertEqual(self.json("bounds", *flags, "--max-request", "1M")["internal"]["exact"], "0")
        left_out = self.json("workload", "h", "--max-request", "1M")["left_out"]
        self.assertEqual(left_out, {"of_weight": 0.01, "of_space": 2**21 / (2**21 + 16 * 99)})
        self.refused(["bounds", *flags, "--max-request", 8], "no request at all")
        parts = [{"weight": 1, "requests": {"kind": "uniform", "min": a, "max": b}} for a, b in ((1, 4), (9, 16), (99, 99))]
        self.write("c.json", {**CASE, "requests": {"kind": "mixture", "parts": parts}})
        kept = Fraction(2 * 10 + 42, 12 * 16)
        self.assertEqual(Fraction(self.json("bounds", "c.json", "--max-request", 12)["internal"]["exact"]), 1 - kept)

    @needs("zstd")
    def test_zstd_from_standard_input_and_a_bomb(self):
        packed = subprocess.check_output(["zstd"], input=b"16,1500\n1024,250\n4096,50\n")
        self.assertEqual(self.json("workload", "-", input=packed)["requests"]["sizes"], CLEAN)
        self.refused(["workload", self.write("h", packed[:-6])], "cut off")
        frame = subprocess.check_output(["zstd"], input=b"a 1 1\n" + (b"#" * 4095 + b"\n") * 4096)
        self.refused(["workload", self.write("h", frame * 64)], "expands more than")

    @needs_samples
    def test_the_public_samples(self):
        for path in SAMPLES.glob("*/*"):
            with self.subTest(path.name):
                result = self.json("workload", path)
                if path.name.endswith("-peak.rep"):
                    self.assertEqual(result["peak_live"], int(path.read_text().split()[3]))
        flags = ["--scheme", "binary", "--memory", "1G", "--requests", SAMPLES / "histograms/TCMALLOC_0.csv"]
        for column, internal in (("rate", 17.37), ("live", 8.25)):
            figure = self.json("bounds", *flags, "--column", column)["internal"]["value"]
            self.assertEqual(round(100 * figure, 2), internal)
