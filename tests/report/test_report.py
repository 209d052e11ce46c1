import html
import os
import re
import subprocess
from xml.etree import ElementTree

from support import CASE, DATA, SOURCE, Test, needs

PLOTS = ["schemes", "splits", "requests", "runs", "memory", "map", "worst-case"]
HOSTILE = "</title><script>console.error(1)</script><b>&_%$|=1+1"


class Report(Test):
    def expect_sound(self, plots):
        page = (self.folder / "page.html").read_text()
        self.assertEqual(page.count("<svg"), len(plots))
        self.assertNotRegex(page, r"<script|<b>|src=|@import|\b(nan|inf)\b")
        self.assertEqual(re.findall(r'href="([^"]*)"', page), ["data:,"])
        for plot in plots:
            root = ElementTree.parse(self.folder / "plots" / f"{plot}.svg").getroot()
            for element in root.iter():
                for key in {"x", "cx", "width"} & set(element.attrib):
                    self.assertLessEqual(abs(float(element.attrib[key])), 480, plot)

    def report(self, *words, **options):
        plots = self.json("report", *words, "-o", "page.html", "--svg", "plots", **options)["plots"]
        self.expect_sound(plots)
        return plots

    def test_a_misaligned_base_is_noted(self):
        page = self.text("report", "--scheme", "binary", "--memory", "4K", "--base", 16, "--requests", "uniform:1..64", "--runs", 5)
        self.assertIn("The base 16 is misaligned: the largest block is 2048 instead of 4096.", page)

    def test_a_snapshot_is_told_by_its_content(self):
        kernel = DATA / "kernel"
        self.assertEqual(self.report(kernel / "kpageflags.gz"), ["free", "pageblocks"])
        for name in ("buddyinfo.txt", "pagetypeinfo.txt", "dmesg.txt"):
            self.assertEqual(self.report(kernel / name), ["free-1", "free-2"])
        self.assertIn("order 4 to be had, on any list: 0.", (self.folder / "page.html").read_text())

    def test_snapshots_may_be_several_or_piped(self):
        flags = DATA / "kernel" / "kpageflags.gz"
        self.assertEqual(self.report(flags, flags), ["free-1", "pageblocks-1", "free-2", "pageblocks-2"])
        self.assertEqual(self.report("-", "--input-format", "kpageflags", input=flags.read_bytes()), ["free", "pageblocks"])
        self.refused(["report", DATA / "variant-lin.json", flags, "-o", "page.html"], "one file")

    def test_a_case_gets_every_plot(self):
        self.assertEqual(self.report(DATA / "variant-lin.json"), PLOTS)
        self.assertNotRegex((self.folder / "page.html").read_text(), r"\.\?|`")  # a line break or an unspelt flag
        shown = (SOURCE / "docs" / "runs.svg").read_text()
        self.assertEqual((self.folder / "plots" / "runs.svg").read_text(), shown)

    def test_odd_cases(self):
        self.assertEqual(self.report(DATA / "size-classes.json"), ["schemes", "requests"])
        self.report(DATA / "custom-one-rule.json", "--simulate")
        for flags in ("16 --requests uniform:0..0", "2^60 --requests inverse:1..1M"):
            self.report("--scheme", "binary", "--runs", 3, "--memory", *flags.split())

    def test_a_caption_is_given_once(self):
        self.report(DATA / "variant-lin.json", "--runs", 3)
        self.assertEqual((self.folder / "page.html").read_text().count("; header "), 1)
        table = {"name": "Some name", "defaults": CASE, "cases": [{}]}
        self.report(self.write("t.json", table), "--runs", 3)
        body = (self.folder / "page.html").read_text().partition("<body>")[2]
        self.assertEqual(body.count("Some name"), 1)

    def test_a_note_is_given_once(self):
        trace = self.write("t.rep", "0\n3\n4\n1\na 0 100\na 1 5000\na 2 40\nf 0\n")
        limit = ["--max-request", 1000]
        notes = self.json("workload", trace, *limit)["notes"]
        self.assertTrue(notes)
        case = ["--scheme", "binary", "--memory", "64K", "--runs", 3]
        for words in ([trace], ["--requests", trace], ["--requests", trace, *case]):
            self.report(*words, *limit)
            page = html.unescape((self.folder / "page.html").read_text())
            self.assertEqual([page.count(note) for note in notes], [1] * len(notes), words)
        self.report(*[DATA / "kernel" / "buddyinfo.txt"] * 2)
        self.assertEqual((self.folder / "page.html").read_text().count("are assumed"), 1)

    def test_a_trace_gets_its_allocators_ranked(self):
        trace = DATA / "traces" / "jq.heaptrack.gz"
        self.assertEqual(self.report(trace)[:2], ["allocators", "time-buddy"])
        unfolded = (self.folder / "page.html").read_text().partition("<details>")[0]
        self.assertEqual(unfolded.count("<svg"), 3)
        rows = {}
        for text in ElementTree.parse(self.folder / "plots" / "allocators.svg").iterfind("{*}text"):
            if text.get("text-anchor") == "end":
                rows.setdefault(float(text.get("y")), []).append(text.text)
        results = self.json("replay", trace)["results"] + self.json("replay", trace, "--allocator", "tlsf,half-fit")["results"]
        results.sort(key=lambda result: result["watermark"])
        expected = [[result["allocator"], f"{result['watermark']:,}"] for result in results]
        self.assertEqual([rows[y] for y in sorted(rows)], expected)

    @needs("chromium")
    def test_a_table_with_a_hostile_name_loads_cleanly(self):
        table = {"name": HOSTILE, "defaults": CASE, "cases": [{"name": HOSTILE}, {"memory": 64}]}
        self.report(self.write("t.json", table), "--runs", 20, status=2)
        flags = """--headless --disable-gpu --disable-quic --no-first-run --disable-sync
            --disable-background-networking --disable-component-update --enable-logging=stderr --dump-dom"""
        command = ["chromium", *flags.split(), f"--user-data-dir={self.folder / 'profile'}"]
        command += ["--no-sandbox"] * (os.geteuid() == 0) + [(self.folder / "page.html").as_uri()]
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        self.assertNotIn("CONSOLE", done.stderr)
        self.assertIn("<h1>&lt;/title&gt;&lt;script&gt;", done.stdout)
        self.assertEqual(done.stdout.count("<svg"), len(PLOTS) - 1)  # a table has no worst case
