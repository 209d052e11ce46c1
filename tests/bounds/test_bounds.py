import json
from fractions import Fraction

from support import CASE, DATA, FAMILIES, SAMPLES, SOURCE, Test, jsonschema, long, needs_samples, validate


def figures(document):
    return [document[key] for key in ("internal", "external", "total")]


class Bounds(Test):
    def test_schemas_are_valid_and_strict(self):
        for path in (SOURCE / "schemas").glob("*.json"):
            jsonschema.Draft202012Validator.check_schema(json.loads(path.read_text()))
        for wrong in ({**CASE, "memroy": 1}, {**CASE, "memory": -1}, {"scheme": "binary"}):
            self.assertRaises(jsonschema.ValidationError, validate, wrong, "case")

    def test_every_example_fits_its_schema_and_is_consistent(self):
        for path in sorted(set(DATA.glob("*.json")) - set(DATA.glob("table-*"))):
            with self.subTest(path.name):
                validate(json.loads(path.read_text()), "case")
                if self.json("bounds", path)["external"] is not None:
                    self.json("simulate", path, "--runs", 1)
                    self.assertEqual(self.json("check", path, "--runs", 50)["verdict"], "consistent")

    def test_details(self):
        result = self.json("bounds", DATA / "variant-lin.json", "--memory", 131100)
        self.assertEqual((result["memory"], result["unusable"]), (131072, 28))
        self.assertEqual((result["limiting_block_size"], result["largest_request"]), (768, 131071))
        worst = result["worst_request"]
        self.assertEqual((worst["size"], worst["block_size"]), (128, 192))
        self.assertEqual((worst["of_block"]["exact"], worst["of_request"]["exact"]), ("1/3", "1/2"))
        self.assertEqual(result["blocks"][0]["share"]["exact"], "28/1901")
        for figure in [result["internal"], *result["external"].values()]:
            self.assertEqual(figure["value"], float(Fraction(figure["exact"])))

    def test_flags_stand_in_for_a_file_and_override_one(self):
        flags = "--scheme weighted --min-block=64 --memory 128K --header 1 --requests inverse:100..2000"
        expected = figures(self.json("bounds", DATA / "weighted-inv.json"))
        self.assertEqual(figures(self.json("bounds", *flags.split())), expected)
        overridden = self.json("bounds", DATA / "variant-inv.json", "--scheme", "weighted")
        self.assertEqual(figures(overridden), expected)
        self.assertEqual(overridden["scheme"], "weighted (min_block 64)")
        piped = self.json("bounds", "-", input=(DATA / "weighted-inv.json").read_bytes())
        self.assertEqual(figures(piped), expected)

    def test_paths_are_relative_to_the_file_that_names_them(self):
        case = json.loads((DATA / "custom-two-rules.json").read_text())
        self.write("a/b/scheme.json", case["scheme"])
        self.write("a/sizes.csv", "size,count\n3,1\n6,2\n7,3\n")
        case.update(scheme={"file": "b/scheme.json"}, requests={"kind": "file", "path": "sizes.csv"})
        result = self.json("bounds", self.write("a/case.json", case))
        self.assertEqual(result["external"]["improved_upper"]["exact"], "55/312")

    def test_large_sizes_stay_exact(self):
        size = 2**53 + 1
        case = {"scheme": {"sizes": [size]}, "requests": {"kind": "table", "sizes": [[size - 1, 1]]}}
        result = self.json("bounds", self.write("case.json", case))
        self.assertEqual(result["internal"]["exact"], f"1/{size}")
        self.assertEqual((result["largest_request"], result["external"]), (size, None))

    def test_weights_too_long_to_keep_exact_are_rounded_and_said_to_be(self):
        # Each bin straddles two classes, so the weights' denominator is the multiple of all the widths.
        step = 2**40
        bins = [(i * step, i * step + 2**39 + i) for i in range(1, 1500)]
        case = {
            "scheme": {"sizes": [i * step for i in range(1, 1501)]},
            "requests": {"kind": "bins", "bins": [[low, high, 1] for low, high in bins]},
        }
        blocks = sum(low + step - Fraction(step, high - low + 1) for low, high in bins)
        data = sum(Fraction(low + high, 2) for low, high in bins)
        internal = self.json("bounds", self.write("case.json", case))["internal"]
        self.assertEqual((internal["value"], internal["exact"]), (float(1 - data / blocks), None))

    @long
    def test_a_vast_range_in_a_vast_memory(self):
        for family in FAMILIES:
            flags = ["--scheme", family, "--memory", 2**50, "--requests", f"uniform:1..{2**40}"]
            self.assertIsNotNone(self.json("bounds", *flags)["external"]["lower"]["exact"])
            self.assertEqual(self.json("check", *flags, "--runs", 20)["verdict"], "consistent")

    def test_check_says_when_it_scales_down(self):
        words = ["check", self.write("case.json", CASE), "--memory", "1T", "--runs", 4]
        self.assertIn("scaled down to a memory of", self.prose(*words))
        result = self.json(*words)
        self.assertEqual(result["bounds"]["memory"], 2**40)
        self.assertEqual(result["scaled_down"]["memory"], result["simulation"]["memory"])

    def test_a_long_simulation_shows_progress_on_a_terminal(self):
        shown = self.first_on_terminal("simulate", DATA / "variant-lin.json", "--runs", "1e8")
        self.assertRegex(shown, r"simulating +\[[#.]+\]")

    @needs_samples
    @long
    def test_a_real_histogram(self):
        for family in FAMILIES:
            requests = SAMPLES / "histograms" / "netty-proxy.csv"
            result = self.json("check", "--scheme", family, "--memory", "16M", "--requests", requests)
            self.assertEqual(result["verdict"], "consistent")
            if family == "binary":
                self.assertEqual(result["bounds"]["internal"]["exact"], "56608651/130721424")
