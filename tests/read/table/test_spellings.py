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
    ("size (hex)", "400", "1000"),
    ("size (hex)", "0x400", "0x1000"),
    ("size_kb (rounded)", "1", "4"),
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

    def sizes(self, text, *flags):
        return self.json("workload", self.write("t", text), "--weighting", "count", *flags)["requests"]["sizes"]

    def said(self, text):
        return self.prose("workload", self.write("t", text))

    def test_a_column_that_is_not_read_does_not_settle_the_decimal_mark(self):
        def beside(mark, cell):
            return lambda header, rows: joined(mark)([*header, "cpus"], [[*row, cell] for row in rows])

        for kind, name in self.tables(beside(",", '"0,1"'), "size", "1000", '"4,000"'):
            with self.subTest(kind):
                self.assertEqual(self.blocks(kind, name), [[1000, 1], [4000, 2]])
        for kind, name in self.tables(beside(";", "1.2"), "size", "1000", "4.000"):
            with self.subTest(kind):
                self.refused(["snapshot" if kind == "blocks" else "workload", name], "decimals or thousands")
        self.assertEqual(self.sizes('id,lower,upper,size,cpus\na,0,1,"12,000","0,1"\n'), [[12000, 1]])
        hinted = self.said('size,count,share\n16,1.500,"12,5"\n')
        self.assertRegex(hinted, "1,500 .*Only a column that is not read shows the decimal mark, as a comma")
        self.assertEqual(self.sizes("size;count;share\n1.024;3;12,5\n"), [[1024, 3]])
        classes = self.write("classes.csv", "size;version\n16;1.2\n4.000;1.2\n")
        self.refused(["bounds", "--scheme", classes, "--requests", "uniform:1..4"], "decimals or thousands")

    def test_a_label_does_not_make_a_request_vanish(self):
        rows = ["node,16,10", "edge,32,5"]
        for label in ("sum", "Total", "#2 parse"):
            for header in (["name,size,count"], []):
                for place in range(3 if label[0] == "#" else 2):
                    text = "\n".join([*header, *rows[:place], f"{label},4000,50", *rows[place:], ""])
                    with self.subTest(text):
                        self.assertEqual(self.sizes(text), [[16, 10], [32, 5], [4000, 50]])
                        self.assertEqual("do not sum the others" in self.said(text), label[0] != "#")
        classes = self.write("classes.csv", "name,size\na,16\nsum,64\ntotal,80\n")
        found = self.json("bounds", "--scheme", classes, "--requests", "uniform:17..17")
        self.assertEqual(found["internal"]["exact"], "47/64")

    def test_the_total_of_a_table_that_was_cut_short_is_passed_over_aloud(self):
        text = "name,size,count\nnode,16,10\nedge,32,5\nTotal,4000,50\n"
        self.assertEqual(self.sizes(text), [[16, 10], [32, 5]])
        self.assertIn("total at line 4 is more than the rows", self.said(text))

    def test_a_true_total_is_passed_over_with_a_note(self):
        for rows in (
            "a,16,10 b,32,5 total,48,15",
            "a,16,10 b,32,5 total,320,15",
            "total,21,15 a,16,10 b,32,5",
            "a,16,10 sum,160,10 b,32,5 sum,160,5 total,320,15",
        ):
            text = "name,size,count\n" + rows.replace(" ", "\n") + "\n"
            with self.subTest(rows):
                self.assertEqual(self.sizes(text), [[16, 10], [32, 5]])
                self.assertIn("passed over as totals", self.said(text))

    def test_a_comment_with_figures_is_passed_over_aloud(self):
        for text in (
            "name,size,count\na,16,1\n#b,4000,50\n",
            "id,size,count\n1,16,1\n#2,4000,50\n",
            "name size count\nmain 16 1\n#2 parse 4000 50\ninit 8 0\n",
            "id,op,size\na,malloc,16\n#b,malloc,4000\na,free,\n",
            "id,lower,upper,size\na,0,1,16\n#b,0,1,4000\n",
        ):
            with self.subTest(text):
                self.assertEqual(self.sizes(text), [[16, 1]])
                self.assertIn("as comments: 1, the first at line 3", self.said(text))
        self.assertNotIn("comments", self.said("size,count\n16,1\n#32,4\n# run 2, of 3\n"))

    def test_more_units_that_are_not_known(self):
        for heading in ("size_k", "sizeM", "size (thousands)", "size (x100)", "size (max 4 KB)", "size (16B units)", "size_pages (rounded)"):
            for text in (f"{heading},count\n4,1\n", f"op,id,{heading}\nmalloc,1,4\nfree,1,\n", f"id,lower,upper,{heading}\na,0,1,4\n"):
                with self.subTest(text):
                    self.refused(["workload", self.write("t", text)], f'the unit of "{heading}" is not known')
            classes = self.write("classes.csv", f"{heading}\n1\n4\n")
            self.refused(["bounds", "--scheme", classes, "--requests", "uniform:1..4"], "is not known")
        for heading in ("size_t", "m_size", "size (max 4096 bytes)", "size (64-bit)", "size (x86)", "size (8-byte aligned)"):
            self.assertEqual(self.sizes(f"{heading},count\n4,1\n"), [[4, 1]], heading)

    def test_a_known_unit_wins_over_one_that_is_not(self):
        for flags in ([], ["--input-format", "events"]):
            self.assertEqual(self.sizes("op,id,size (pages),bytes\nmalloc,a,1,4096\n", *flags), [[4096, 1]])
        self.assertEqual(self.sizes("id,lower,upper,size (pages),bytes\na,0,1,1,4096\n"), [[4096, 1]])
        for text in ("size (pages),size (bytes),count\n1,4096,2\n", "size (bytes),size (pages),count\n4096,1,2\n"):
            self.assertEqual(self.sizes(text), [[4096, 2]])
        self.refused(["workload", self.write("t", "size (pages),bytes,count\n1,8192,2\n")], "is not known")

    def test_the_unit_of_counts(self):
        self.assertEqual(self.sizes("size,count (thousands)\n16,1\n32,2.5\n"), [[16, 1000], [32, 2500]])
        for heading in ("count (K)", "count_k", "count (%)", "count (x100)"):
            self.assertEqual(self.sizes(f"size,{heading}\n16,1\n"), [[16, 1]])
            self.refused(["guarantee", "--scheme", "binary", "--counts", "t"], heading, "in full")

    def test_the_unit_of_bins(self):
        for header in ("min,max (KB)", "min (KB),max"):
            found = self.json("workload", self.write("t", header + ",count\n1,2,5\n2,4,3\n"))
            self.assertEqual(found["requests"]["bins"], [[1024, 2047, 5], [2048, 4095, 3]])
        self.refused(["workload", self.write("t", "min (bytes),max (KB),count\n1,2,5\n")], "differ in unit")
        self.refused(["workload", self.write("t", "min,max (pages),count\n1,2,5\n")], "is not known")

    def test_the_unit_of_addresses(self):
        def command(heading, address):
            log = f"op,{heading},size\nmalloc,0,512\nmalloc,{address},512\nfree,{address},\n"
            return ["audit", self.write("log", log), "--scheme", "binary", "--memory", "8K"]

        def findings(heading, address):
            return self.prose(*command(heading, address)).replace(f"({heading})", "")

        expected = findings("address", 512)
        for spelling in (("offset (KB)", "0.5"), ("address (hex)", "200"), ("address (hex)", "0x200")):
            self.assertEqual(findings(*spelling), expected, spelling)
        self.refused(command("offset (pages)", 1), "is not known")
        self.assertEqual(self.json("workload", "log")["frees"], 1)
        self.assertIn(b"leading zeros", self.run_program(*command("address", "0512")).stderr)

    def test_a_new_size_has_its_own_unit(self):
        log = "op,id,size,new_size (KB)\nmalloc,a,16,\nrealloc,a,,2\n"
        self.assertEqual(self.sizes(log), [[16, 1], [2048, 1]])

    def test_minimalloc_takes_them_too(self):
        for heading, small, large in COLUMNS:
            with self.subTest(heading, small=small):
                self.assertEqual(self.sizes(f"id;lower;upper;{heading}\na;0;2;{small}\nb;1;3;{large}\n"), [[1024, 1], [4096, 1]])
        self.assertEqual(self.sizes("id  lower  upper  size\n--  -----  -----  ----\na   0      4      200 \n"), [[200, 1]])

    def test_report_tells_what_is_on_a_pipe(self):
        command = ["report", "-", "-o", "page.html"]
        trace = b"a 0 100\na 1 30\nf 0\n"
        for flags in ([], ["--input-format", "rep"]):
            self.run_program(*command, *flags, input=trace)
            self.assertIn("first-fit", (self.folder / "page.html").read_text())
        case = '{"scheme": "binary", "memory": 4096, "requests": {"kind": "file", "path": "t"}}'
        self.write("t", trace)
        self.run_program(*command, "--input-format", "rep", input=case.encode())
        self.refused(command, "needs --input-format", input=b"Node 0, zone Normal 4 2 1\n")
        self.refused(command, "pass a histogram as --requests", input=b"size,count\n16,4\n")
