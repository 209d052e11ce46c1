"""The report of a trace: the picture of its heap, against the addresses that replay lists; and the families' arenas."""

import csv
import random
import re
from xml.etree import ElementTree

from support import Test

LEFT, RIGHT, TOP, BOTTOM = 74, 462, 34, 334
SHADES = ["#c3d9ee", "#8db4d9", "#5589bd", "#1f5f9f"]


def churn(events, seed):
    """Each event is (id, size), with a size of 0 for a free."""
    chance, live, trace = random.Random(seed), [], []
    for number in range(events):
        if live and chance.random() < 0.45:
            trace.append((live.pop(chance.randrange(len(live))), 0))
        else:
            live.append(number)
            trace.append((number, chance.randrange(1, 300)))
    return trace


class HeapPicture(Test):
    def draw(self, trace, *flags):
        """The picture; the page's words; and after each event, the live blocks as (address, words)."""
        name = self.write("t.rep", "".join(f"a {id} {size}\n" if size else f"f {id}\n" for id, size in trace))
        page = self.text("report", name, "--allocator", "buddy", *flags, "--svg", "plots", "-o", "-")
        self.text("replay", name, "--allocator", "buddy", *flags, "--addresses", "at")
        addresses = map(int, (self.folder / "at").read_text().split())
        live, moments = {}, []
        for id, size in trace:
            if not size:
                live.pop(id, None)
            elif (address := next(addresses)) >= 0:
                live[id] = (address, max(16, 1 << (size - 1).bit_length()))
            moments.append(dict(live))
        return ElementTree.parse(self.folder / "plots" / "heap.svg"), page, moments

    def test_each_block_of_a_short_trace_is_a_box(self):
        trace = churn(40, 1)
        picture, page, moments = self.draw(trace)
        top = max(address + words for moment in moments for address, words in moment.values())
        boxes = []
        for box in picture.iterfind("{*}rect[@fill='none']"):
            x, y, width, height = (float(box.get(key)) for key in ("x", "y", "width", "height"))
            events, words = 40 / (RIGHT - LEFT), top / (BOTTOM - TOP) / 16
            boxes.append((round((x - LEFT) * events), round(width * events), round((BOTTOM - y - height) * words), round(height * words)))
        blocks = [(id, sum(id in m for m in moments), *(n // 16 for n in moments[id][id])) for id, size in trace if size]
        self.assertEqual(boxes, blocks)
        live = [sum(trace[id][1] for id in moment) for moment in moments]
        self.assertIn(f"event {live.index(max(live)) + 1}, when the most", page)

    def test_each_cell_of_a_long_trace_and_its_first_failure(self):
        trace, memory = churn(1300, 2), 12800
        picture, page, moments = self.draw(trace, "--memory", memory)
        failure = next(id for id, size in trace if size and id not in moments[id])
        self.assertIn(f"event {failure + 1:,}, where a request of {trace[failure][1]} was", page)
        drawn = {}
        for shade, fill in enumerate(SHADES, 1):
            path = picture.find(f"{{*}}path[@fill='{fill}']").get("d")
            for left, low, right in re.findall(r"M([\d.]+) ([\d.]+)L([\d.]+)", path):
                first, end = (round((float(x) - LEFT) * 130 / (RIGHT - LEFT)) for x in (left, right))
                drawn.update({(column, round((BOTTOM - float(low)) / 3)): shade for column in range(first, end)})
        expected = {}
        for column in range(130):
            fullest = max(moments[10 * column : 10 * column + 10], key=lambda m: sum(words for _, words in m.values()))
            for row in range(100):
                blocks = (moments[failure] if column == failure // 10 else fullest).values()
                used = sum(max(0, min(at + words, 128 * row + 128) - max(at, 128 * row)) for at, words in blocks)
                expected.update({(column, row): 1 + 3 * used // 128} if used else {})
        self.assertEqual(drawn, expected)

    def test_the_arenas_are_those_that_table_finds(self):
        flags = ["--min-block", 8, "--header", 4, "--max-block", 900, "--split", "larger"]
        self.draw(churn(60, 3))
        page = self.text("report", "t.rep", *flags, "--memory", 700, "-o", "-")
        rows = self.text("table", "--requests", "t.rep", *flags, "--format", "csv", "--columns", "scheme,smallest_memory")
        arenas = dict(row[:2] for row in csv.reader(rows.splitlines()[1:]))
        self.assertEqual(len(arenas), 5)
        for family, arena in arenas.items():
            self.assertRegex(page, rf">{family.split()[0]}</t[dh]><td[^>]*>{int(arena):,}</td>")

    def test_an_allocator_that_served_nothing_does_not_set_the_scale(self):
        self.draw(churn(9, 4))
        self.assertNotIn("On a scale of its own", self.text("report", "t.rep", "--allocator", "buddy,paging", "--memory", 2000, "-o", "-"))

    def test_a_realloc_in_place_is_no_peak_and_no_free(self):
        flags = [self.write("t.rep", "a 0 10000\nr 0 10008\na 1 3000\nf 1\nf 0\n"), "--allocator", "tlsf", "--realloc", "in-place"]
        self.assertIn("event 4, when the most", self.text("report", *flags, "-o", "-"))
        steps = self.json("replay", *flags, "--steps")["results"][0]["steps"]
        self.assertEqual([step["operation"] for step in steps], ["allocate"] * 3 + ["free"] * 2)

    def test_the_table_counts_failures(self):
        page = self.text("report", self.write("t.rep", "a 0 10\na 1 99\na 2 99\n"), "--allocator", "buddy", "--memory", 64, "-o", "-")
        self.assertRegex(page, r"(?s)>failures</th>.*>2</td></tr>")

    def test_paging_has_no_picture_and_first_fit_no_families(self):
        self.draw(churn(9, 4))
        self.assertNotIn("The heap", self.text("report", "t.rep", "--allocator", "paging", "-o", "-"))
        self.assertNotIn("each family", self.text("report", "t.rep", "--allocator", "first-fit", "-o", "-"))
