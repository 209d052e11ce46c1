"""Runs the tests in cli/ against the program named by $BUDDYFRAG. Arguments pick files by name."""

import sys
import unittest
from pathlib import Path

folder = str(Path(__file__).resolve().parent / "cli")
suite = unittest.TestSuite(
    unittest.defaultTestLoader.discover(folder, f"test_{name}.py", folder)
    for name in sys.argv[1:] or ["*"]
)
result = unittest.TextTestRunner(stream=sys.stdout).run(suite)
failures = result.failures + result.errors
failed = len({getattr(test, "test_case", test).id() for test, _ in failures})
skipped = len(result.skipped)
print(f"{result.testsRun - failed - skipped} passed, {failed} failed, {skipped} skipped")
sys.exit(0 if result.wasSuccessful() and result.testsRun > 0 else 1)
