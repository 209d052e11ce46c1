"""The commands agree with one another, under whole sets of random settings. support/agreement.py has the checks."""

from collections import Counter

from agreement import ignored, try_seed
from support import PROGRAM, Test, long

CHECKS = ["safe arenas", "safe gates", "fails gates", "largest peaks", "smallest arenas", "audits"]


class Agreement(Test):
    def agree(self, seeds):
        total = Counter()
        for seed in seeds:
            tally, contradiction = try_seed(PROGRAM, seed)
            self.assertIsNone(contradiction)
            total.update(tally)
        for check in [*CHECKS, "estimates within the bounds"]:
            self.assertGreaterEqual(total[check], len(seeds) // 4, f"too few {check}")
        return total

    def test_on_a_few_heaps(self):
        self.agree(range(300, 324))

    def test_frees_in_a_tight_memory_take_the_estimate_outside_the_bounds_with_a_warning(self):
        self.assertEqual(self.agree([7175])["estimates outside them, with a warning"], 1)

    @long
    def test_on_hundreds_and_no_setting_is_ignored(self):
        total = self.agree(range(300))
        self.assertEqual(ignored(total, least=12), [])
        self.assertGreater(min(total["better top blocks"], total["bounds with a warning"]), 10)
