"""No text in a plot runs into other text, a legend's marker or the edge, in a wide font."""

import struct
from itertools import combinations
from pathlib import Path
from xml.etree import ElementTree

from support import CASE, DATA, Test

FONT = next(Path("/usr/share/fonts").rglob("DejaVuSans.ttf"), None)
SVG = "{http://www.w3.org/2000/svg}"
SIZE = 14
ASCENT, DESCENT = 0.76 * SIZE, 0.21 * SIZE  # of the letters l and p
LEGEND_BOTTOM = 40


def advances(path):
    """Each character's advance in ems, from the font's tables cmap (format 12) and hmtx."""
    data = path.read_bytes()

    def at(form, offset):
        return struct.unpack_from(">" + form, data, offset)

    tables = dict(at("4s4xI", 12 + 16 * i) for i in range(at("H", 4)[0]))
    (em,), (count,) = at("H", tables[b"head"] + 18), at("H", tables[b"hhea"] + 34)
    cmap = tables[b"cmap"]
    starts = [cmap + at("I", cmap + 8 + 8 * i)[0] for i in range(at("H", cmap + 2)[0])]
    start = next(start for start in starts if at("H", start) == (12,))
    groups = [at("III", start + 16 + 12 * i) for i in range(at("I", start + 12)[0])]
    return {
        chr(code): at("H", tables[b"hmtx"] + 4 * min(glyph + code - first, count - 1))[0] / em
        for first, last, glyph in groups
        for code in range(first, last + 1)
    }


class PlotText(Test):
    def setUp(self):
        if FONT is None:
            self.skipTest("DejaVu Sans is not installed")
        super().setUp()
        self.advances = advances(FONT)

    def box(self, text, turned=False):
        width = SIZE * sum(self.advances[letter] for letter in text.text)
        x, y = float(text.get("x")), float(text.get("y"))
        x -= width * {"start": 0, "middle": 0.5, "end": 1}[text.get("text-anchor")]
        if turned:
            return text.text, y - ASCENT, -x - width, y + DESCENT, -x
        return text.text, x, y - ASCENT, x + width, y + DESCENT

    def markers(self, root):
        """Where each marker of a legend starts, as a box with some room before it."""
        for shape in root:
            if shape.tag == SVG + "rect" and shape.get("width") == "14.00":
                x, y = float(shape.get("x")), float(shape.get("y")) + 6
            elif shape.tag == SVG + "circle":
                x, y = float(shape.get("cx")) - 3.5, float(shape.get("cy"))
            elif shape.tag == SVG + "path":
                start, is_diamond, _ = shape.get("d")[1:].split("L")[0].partition("l")
                x, y = map(float, start.split())
                x, y = (x - 7, y + 7) if is_diamond else (x, y)
            else:
                continue
            if y <= LEGEND_BOTTOM - 8:
                yield "a marker", x - 2, y - 1, x + 7, y + 1

    def expect_clear(self, *words):
        for plot in self.json("report", *words, "--svg", "plots")["plots"]:
            root = ElementTree.parse(self.folder / "plots" / f"{plot}.svg").getroot()
            texts = [self.box(text) for text in root.findall(SVG + "text") if text.text]
            texts += [self.box(text, turned=True) for text in root.findall(f"{SVG}g/{SVG}text")]
            self.assertTrue(texts, plot)
            for text, left, top, right, bottom in texts:
                inside = left >= 0 and top >= 0 and right <= 480 and bottom <= float(root.get("height"))
                self.assertTrue(inside, f"{plot}: {text} is cut off")
            keys = [(text, marker) for marker in self.markers(root) for text in texts if text[1] > 0]
            for a, b in [*combinations(texts, 2), *keys]:
                apart = a[3] <= b[1] or b[3] <= a[1] or a[4] <= b[2] or b[4] <= a[2]
                self.assertTrue(apart, f"{plot}: {a} runs into {b}")

    def test_a_case(self):
        self.expect_clear(DATA / "variant-lin.json", "--simulate", "--runs", 3)

    def test_long_numbers(self):
        flags = "--scheme fibonacci --memory 30000000000007 --requests uniform:1..1000000000000"
        self.expect_clear(*flags.split(), "--runs", 2)

    def test_long_names(self):
        cases = [{"name": letter * 70} for letter in "WЖ"]
        self.expect_clear(self.write("t.json", {"defaults": CASE, "cases": cases}), "--runs", 2)

    def test_a_trace(self):
        self.expect_clear(DATA / "traces" / "jq.heaptrack.gz")
        self.expect_clear(DATA / "traces" / "jq.heaptrack.gz", "--memory", "100K")
