import csv
import io
import json
import subprocess
from fractions import Fraction

from support import CASE, DATA, FAMILIES, UNIFORM, Test, needs, validate

HOSTILE = "<b>&_%$|=1+1"
NAMES = [HOSTILE, "=1+1", "@a,\"b\";-c", "'x", "[1] \\input{x} ~^# -- `a` *b*", "é 漢\n\x1b[2J"]
SWEEP = DATA / "table-sweep.json"


class Table(Test):
    def rows(self, *words, **options):
        return list(csv.DictReader(io.StringIO(self.text("table", *words, "--format", "csv", **options))))

    def named(self):
        cases = [{"name": name} for name in NAMES] + [{"name": "bad", "memory": 64}]
        return self.write("t.json", {"name": HOSTILE + "\n\\bye", "defaults": CASE, "cases": cases})

    def test_examples_fit_their_schemas(self):
        for path in DATA.glob("table-*.json"):
            validate(json.loads(path.read_text()), "table-file")
            self.json("table", path)

    def test_each_row_is_the_bounds_of_its_case(self):
        sweep = {"header": [0, 9], "requests": [UNIFORM, {**UNIFORM, "kind": "inverse"}]}
        cases = [{}, {"scheme": "variant", "memory": "1M"}]
        table = self.write("t.json", {"defaults": CASE, "cases": cases, "sweep": sweep})
        rows = self.json("table", table, "--simulate", "--runs", 3)["rows"]
        expected = [
            {**CASE, **case, "header": header, "requests": requests}
            for case in cases for header in sweep["header"] for requests in sweep["requests"]
        ]
        self.assertEqual(len(rows), len(expected))
        for row, case in zip(rows, expected):
            self.write("c.json", case)
            self.assertEqual(row["simulation"], self.json("simulate", "c.json", "--runs", 3))
            bounds = self.json("bounds", "c.json")
            self.assertEqual({key: row[key] for key in bounds}, bounds)

    def test_a_failed_case_keeps_its_row_and_sets_the_status(self):
        cases = [{"name": "small", "memory": 64}, {"name": "good"}, {"name": "slip", "memroy": 1}]
        table = self.write("t.json", {"defaults": CASE, "cases": cases})
        small, good, slip = self.json("table", table, status=2)["rows"]
        self.assertIn("larger than the largest block", small["error"])
        self.assertRegex(slip["error"], r't.json:1:\d+: unknown key "memroy"')
        self.assertNotIn("error", good)
        self.assertEqual(self.rows(table, "--sort", "internal", status=2)[0]["name"], "good")
        for style in ("text", "markdown", "latex"):
            self.assertIn("larger than the largest", self.text("table", table, "--format", style, status=2))

    def test_csv_holds_the_same_figures_as_json(self):
        documents = self.json("table", SWEEP)["rows"]
        for document, decimals, exact in zip(documents, self.rows(SWEEP), self.rows(SWEEP, "--exact")):
            for part in ("external", "total"):
                for bound, figure in document[part].items():
                    self.assertEqual(float(decimals[f"{part}_{bound}"]), figure["value"])
                    self.assertEqual(exact[f"{part}_{bound}"], figure["exact"])

    def test_sorting_and_choosing_columns(self):
        for key in ("internal", "external.upper", "-total_improved_upper", "memory"):
            values = [float(row[key.strip("-").replace(".", "_")]) for row in self.rows(SWEEP, f"--sort={key}")]
            self.assertEqual(values, sorted(values, reverse=key[0] == "-"))
        self.assertEqual(list(self.rows(SWEEP, "--columns", "scheme,lower")[0]), ["scheme", "external_lower", "error"])
        self.refused(["table", SWEEP, "--sort", "intrenal"], 'did you mean "internal"')
        self.refused(["table", SWEEP, "--sort", "simulated_total"], "--simulate")

    def test_decimals_are_rounded_from_the_fraction(self):
        words = self.text("table", DATA / "variant-lin.json", "--columns", "lower", "--digits", 12).split()
        self.assertEqual(Fraction(words[-1][:-1]), round(Fraction(35300, 4932), 12))
        self.assertIn("353/4932", self.text("table", DATA / "variant-lin.json", "--exact"))

    def test_flags_alone_rank_the_families(self):
        rows = self.rows("--memory", "1M", "--requests", "uniform:100..2000", "--min-block", 64)
        self.assertCountEqual([row["scheme"].split(",")[0] for row in rows], [f"{f} (min_block 64" for f in FAMILIES])
        self.assertEqual([rows[0]["scheme"][:6], rows[-1]["scheme"][:8]], ["double", "weighted"])

    def test_names_stay_text(self):
        table = self.named()
        self.assertEqual([row["name"] for row in self.json("table", table, status=2)["rows"][:-1]], NAMES)
        cells = [row["name"] for row in self.rows(table, status=2)[:-1]]
        self.assertEqual([cell.removeprefix("'") for cell in cells], NAMES)
        self.assertFalse([cell for cell in cells if cell[0] in "=+-@"])
        text = self.text("table", table, status=2)
        self.assertTrue(HOSTILE in text and "\x1b" not in text)
        markdown = self.text("table", table, "--format", "markdown", status=2)
        self.assertIn("| &lt;b&gt;&amp;\\_%\\$\\|=1+1 |", markdown)
        rows = [line.replace("\\|", "") for line in markdown.splitlines() if line.startswith("|")]
        self.assertEqual(len({line.count("|") for line in rows}), 1)

    @needs("pdflatex", "pdftotext")
    def test_latex_compiles_and_shows_the_names(self):
        def compiled(source):
            self.write("t.tex", source)
            command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "t.tex"]
            done = subprocess.run(command, cwd=self.folder, capture_output=True)
            self.assertEqual(done.returncode, 0, done.stdout[-800:])
            return subprocess.check_output(["pdftotext", "-raw", "t.pdf", "-"], cwd=self.folder, text=True)

        shown = compiled(self.text("table", self.named(), "--format", "latex", "--standalone", status=2))
        for fragment in ("<b>&", "%$|=1+1", "input{x}", "[U+6F22]", "25.82"):
            self.assertIn(fragment, shown.replace(" ", ""))
        body = self.text("table", DATA / "table-bromley.json", "--format", "latex", "--exact")
        page = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}\n%s\\end{document}\n"
        self.assertIn("binary LIN", compiled(page % body))
