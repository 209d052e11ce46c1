"""The text says what the JSON does, for findings that other tests read only as JSON."""

from support import CASE, Test

TRACE = "a 0 100\na 1 900\nf 1\nf 0\n"


class Prose(Test):
    def audit(self, rows, *flags):
        log = self.write("log", "op,address,size\n" + rows)
        return self.prose("audit", log, "--scheme", "binary", "--memory", "1K", *flags, status=1)

    def test_an_audit_places_a_bad_free(self):
        self.assertIn("It is inside 0..127, from line 2.", self.audit("malloc,0,100\nfree,64,\n"))

    def test_an_audit_names_the_largest_block(self):
        self.assertIn("but the largest block is 256.", self.audit("malloc,0,300\n", "--max-block", 256))

    def test_an_audit_names_a_header_as_the_likely_cause(self):
        rows = "".join(f"malloc,{128 * i + 8},100\n" for i in range(8))
        self.assertIn("Likely cause: a header before the pointer. With a header of 8", self.audit(rows))

    def test_observed_results_that_disagree(self):
        observed = self.write("o.json", {"internal": "60%", "runs": 100})
        shown = self.prose("check", self.write("c.json", CASE), "--runs", 50, "--observed", observed, status=1)
        self.assertIn("INCONSISTENT: the observed results and the reference disagree.", shown)

    def test_the_steps_of_a_proof_for_the_lowest_address(self):
        words = ["--scheme", "binary", "--free-list", "lowest", "--requests", "uniform:16..64", "--peak", 512]
        self.assertIn("Each line follows from those above it", self.prose("guarantee", *words, "--effort", 0, "--explain"))

    def test_a_step_that_fails_and_its_free(self):
        shown = self.prose("replay", self.write("t.rep", TRACE), "--allocator", "buddy", "--memory", "1K", "--steps")
        self.assertRegex(shown, r"1 = 900 .* fails: too little free free 1 .* skipped free 0")

    def test_a_search_by_replay_gives_the_peak(self):
        shown = self.prose("search", "--requests", self.write("t.rep", TRACE), "--effort", 1, "--max-sizes", 4)
        self.assertIn("beyond the peak of 1,000 live", shown)

    def test_rows_are_sorted_by_words(self):
        table = self.write("t.json", {"defaults": CASE, "sweep": {"scheme": ["weighted", "binary"]}})
        shown = self.text("table", table, "--sort", "scheme", "--format", "csv", "--columns", "scheme")
        self.assertEqual([line.split()[0].strip('"') for line in shown.splitlines()[1:]], ["binary", "weighted"])
