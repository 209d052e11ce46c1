"""What `check` says that it has established."""

from support import DATA, UNIFORM, Test

TIGHT = ["--scheme", "weighted", "--memory", "4K", "--requests", "uniform:100..2000", "--runs", 100]


def by_name(result):
    return {check["name"]: check for check in result["checks"]}


class Check(Test):
    def test_every_test_of_a_roomy_case_is_conclusive(self):
        result = self.json("check", DATA / "variant-lin.json", "--runs", 100)
        names = ["lower_witness", "upper_witness", "internal", "external", "improved_upper_witness"]
        self.assertEqual([check["name"] for check in result["checks"]], names)
        self.assertTrue(all(check["passed"] and check["conclusive"] for check in result["checks"]))
        self.assertAlmostEqual(result["checks"][4]["observed"], 0.094, delta=0.001)  # Bromley's Table 5
        self.assertIsNone(result["scaled_up"])

    def test_a_range_that_holds_everything_is_no_pass(self):
        prose = self.prose("check", *TIGHT)
        self.assertIn("0.00% to 100.00% inconclusive", prose)
        self.assertIn("proves nothing about the external bounds in this memory", prose)
        result = self.json("check", *TIGHT)
        self.assertEqual(result["verdict"], "consistent")
        self.assertFalse(by_name(result)["external"]["conclusive"])
        self.assertTrue(by_name(result)["scaled_up_external"]["conclusive"])
        self.assertGreater(result["scaled_up"]["memory"], 4096)

    def test_one_observed_run_in_a_tight_memory_proves_nothing(self):
        words = ["check", *TIGHT, "--observed", self.write("mine.csv", "external\n30%\n")]
        self.assertFalse(by_name(self.json(*words))["observed_external"]["conclusive"])
        self.assertNotIn("agree with the reference", self.prose(*words))

    def test_a_short_warmup_is_named_as_the_cause(self):
        lasting = {"weight": 1, "requests": {**UNIFORM, "min": 129, "max": 130}, "lifetime": 5000}
        brief = {"weight": 99, "requests": {**UNIFORM, "min": 250, "max": 256}, "lifetime": 50}
        requests = {"kind": "mixture", "parts": [lasting, brief]}
        case = self.write("case.json", {"scheme": "binary", "memory": "64K", "requests": requests})
        words = ["check", case, "--runs", 50, "--warmup", 200]
        failed = [c for c in self.json(*words, status=1)["checks"] if not c["passed"]]
        self.assertEqual([(c["name"], c["cause"]) for c in failed], [("internal", "short_warmup")])
        prose = self.prose(*words, status=1)
        self.assertIn("The internal test failed. Likely cause: the warm-up is shorter", prose)
        self.assertNotIn("external mean", prose)
        self.assertEqual(self.json(*words[:-2])["verdict"], "consistent")
