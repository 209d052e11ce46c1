"""Histograms, logs of events and tables of free blocks take the same spellings."""

import support


def joined(mark):
    return lambda header, rows: [mark.join(cells) for cells in (header, *rows)]


def commas(header, rows):
    return joined(",")(header, rows)


def with_lines(above=(), between=(), below=()):
    def layout(header, rows):
        lines = commas(header, rows)
        return [*above, *lines[:2], *between, *lines[2:], *below]

    return layout


def markdown(header, rows):
    return ["| " + " | ".join(cells) + " |" for cells in (header, ["---"] * len(header), *rows)]


LAYOUTS = {
    **{f"between {mark!r}": joined(mark) for mark in (",", ";", "\t", "|", " ", "   ", ", ")},
    "quoted": lambda header, rows: ['"' + '","'.join(cells) + '"' for cells in (header, *rows)],
    "markdown": markdown,
    "titles": with_lines(above=["Free blocks by order, as of today", "", "Size and count of each"]),
    "comments": with_lines(above=["# a comment"], between=["#Another", "// a third", ""]),
    "rules": with_lines(between=["-----+-----", "====,===="]),
    "fences": with_lines(above=["```csv"], below=["```"]),
    "a total": with_lines(below=["Total,7"]),
    "a total in markdown": lambda header, rows: markdown(header, [*rows, ["Total", "7"]]),
    "psql": with_lines(below=["(2 rows)", "Time: 0.412 ms"]),
    "mysql": with_lines(below=["2 rows in set (0.00 sec)"]),
    "a commented header": lambda header, rows: ["# " + " ".join(header), *map(" ".join, rows)],
}

# A heading for the sizes, and how it spells 1024 and 4096.
COLUMNS = [
    *((heading, "1024", "4096") for heading in ("SIZE", "Size (bytes)", "size_in_bytes", "Block size", "object size", "sz")),
    *((heading, "1", "4") for heading in ("size (KB)", "size [KiB]", "sizeKB", "size_kb", "kbytes")),
    ("size", "1K", "4 KiB"),
    ("size", '"1,024"', '"4,096"'),
    ("size", "1.024", "4.096"),
    ("size", "1 024", "4'096"),
    ("size", "1024.0", "4.096e3"),
    ("size", '="1024"', "'4096"),
    ("size", "0x400", "0x1000"),
]


class Spellings(support.Test):
    def tables(self, layout, heading="size", small="1024", large="4096"):
        """Each kind of table, with one small block and two large ones, and the command that reads it."""
        counts = layout([heading, "count"], [[small, "1"], [large, "2"]])
        calls = [["malloc", "1", small], ["malloc", "2", large], ["free", "2", large], ["malloc", "3", large]]
        events = layout(["op", "id", heading], calls)
        for kind, lines in (("histogram", counts), ("events", events), ("blocks", counts)):
            yield kind, self.write(kind, "\n".join(lines) + "\n")

    def blocks(self, kind, name):
        if kind == "blocks":
            found = self.json("snapshot", name)
            rows = found["zones"][0]["orders"]
            return [[found["page_size"] << row["order"], row["free_blocks"]] for row in rows if row["free_blocks"]]
        return self.json("workload", name, "--weighting", "count")["requests"]["sizes"]

    def test_layouts(self):
        for label, layout in LAYOUTS.items():
            for kind, name in self.tables(layout):
                with self.subTest(label, kind=kind):
                    self.assertEqual(self.blocks(kind, name), [[1024, 1], [4096, 2]])

    def test_headings_units_and_numbers(self):
        for column in COLUMNS:
            for mark in ",;":
                for kind, name in self.tables(joined(mark), *column):
                    with self.subTest(column, mark=mark, kind=kind):
                        self.assertEqual(self.blocks(kind, name), [[1024, 1], [4096, 2]])

    def test_a_list_of_size_classes_takes_them_too(self):
        for heading, small, large in COLUMNS:
            with self.subTest(heading, small=small):
                name = self.write("classes.csv", f"{heading};slab\n{small};1\n{large};2\n")
                found = self.json("bounds", "--scheme", name, "--requests", "uniform:1025..1025")
                self.assertEqual(found["internal"]["exact"], "3071/4096")

    def test_a_unit_that_is_not_known_is_refused_unless_the_format_is_named(self):
        for heading in ("size (pages)", "size [K]"):
            for kind, text in {
                "csv": f"{heading},count\n4,1\n",
                "events": f"op,id,{heading}\nmalloc,1,4\nfree,1,\n",
                "minimalloc": f"id,lower,upper,{heading}\na,0,1,4\n",
            }.items():
                with self.subTest(heading, kind=kind):
                    self.refused(["workload", self.write("t", text)], f'the unit of "{heading}" is not known')
                    self.assertEqual(self.json("workload", "t", "--input-format", kind)["max"], 4)
            classes = self.write("classes.csv", f"{heading}\n1\n4\n")
            self.refused(["bounds", "--scheme", classes, "--requests", "uniform:1..4"], "is not known")

    def test_an_address_may_be_grouped_as_a_size_may(self):
        def audit(mark, address):
            log = "op,address,size\nmalloc,0,100\nmalloc,@,100\nfree,4096,\nmalloc,@,9\nfree,@,\n"
            name = self.write("log", log.replace(",", mark).replace("@", address))
            return self.json("audit", name, "--scheme", "binary", "--memory", "8K", schema="check")

        for mark, address in ((",", '"4,096"'), (";", "4.096"), (";", "4 096"), (",", "4_096")):
            with self.subTest(address):
                self.assertEqual(audit(mark, address), audit(",", "4096"))

    def test_one_cell_settles_the_decimal_mark_of_another(self):
        for kind, name in self.tables(joined(";"), "size (KB)", "0,5", "4,000"):
            with self.subTest(kind):
                self.assertEqual(self.blocks(kind, name), [[512, 1], [4096, 2]])

    def test_doubt_and_damage_are_refused_at_their_line(self):
        for cell, cause in (("4.000", "decimals or thousands"), ("#REF!", "not a number"), ("4x", "not a number")):
            for kind, name in self.tables(joined(";"), "size", "1000", cell):
                with self.subTest(cell, kind=kind):
                    command = ["snapshot"] if kind == "blocks" else ["workload", "--input-format", kind.replace("histogram", "csv")]
                    self.refused([*command, name], f"{name}:3: ", cause)

    def test_a_repeated_header_adds_no_row(self):
        def again(header, rows):
            return commas(header, [rows[0], ["\ufeff" + header[0], *header[1:]], *rows[1:]])

        for kind, name in self.tables(again):
            with self.subTest(kind):
                if kind == "blocks":  # there it begins the next snapshot
                    self.assertEqual(len(self.json("snapshot", name)["series"]), 2)
                else:
                    self.assertEqual(self.blocks(kind, name), [[1024, 1], [4096, 2]])

    def test_report_says_how_to_give_it_a_histogram(self):
        name = self.write("t", "# from the recorder\nsize,count\n16,4\n32,9\n")
        self.refused(["report", name, "-o", "page.html"], "pass a histogram as --requests")

    def test_a_title_does_not_settle_the_decimal_mark(self):
        self.refused(["snapshot", self.write("t", "Linux 6.1\norder count\n0 1.000\n")], "t:3: ", "plain digits")

    def test_an_amount_of_memory_is_no_count_of_blocks(self):
        for heading in ("free (KB)", "free (bytes)", "free (pages)", "free (%)"):
            self.refused(["snapshot", self.write("t", f"order,{heading}\n0,8\n")], "header")
        self.refused(["snapshot", self.write("t", "order,count\n0,2K\n")], "plain digits")

    def test_a_size_that_may_be_a_total_is_passed_over_aloud(self):
        done = self.run_program("snapshot", self.write("t", "order,count,size (KB)\n0,2,8\n1,3,24\n"))
        self.assertIn(b"may be totals", done.stderr)
