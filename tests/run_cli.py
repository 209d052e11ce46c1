"""Runs every test_*.py below this folder against the program named by $BUDDYFRAG. Arguments pick files by name."""

import sys
import unittest
from pathlib import Path

root = Path(__file__).resolve().parent
sys.path.insert(0, str(root / "support"))
files = [path for name in sys.argv[1:] or ["*"] for path in sorted(root.rglob(f"test_{name}.py"))]
suite = unittest.TestSuite(unittest.TestLoader().discover(str(path.parent), path.name) for path in files)
result = unittest.TextTestRunner(stream=sys.stdout).run(suite)
failures = result.failures + result.errors
failed = len({getattr(test, "test_case", test).id() for test, _ in failures})
skipped = len(result.skipped)
print(f"{result.testsRun - failed - skipped} passed, {failed} failed, {skipped} skipped")
sys.exit(0 if result.wasSuccessful() and result.testsRun > 0 else 1)
