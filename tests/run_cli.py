"""Runs every test_*.py below this folder against the program named by $BUDDYFRAG. Arguments pick files by name."""

import io
import multiprocessing
import sys
import unittest
from collections import Counter
from pathlib import Path

root = Path(__file__).resolve().parent
sys.path.insert(0, str(root / "support"))
files = [path for name in sys.argv[1:] or ["*"] for path in sorted(root.rglob(f"test_{name}.py"))]


def run_file(path):
    """The counts, and the runner's own account of any failure."""
    shown = io.StringIO()
    result = unittest.TextTestRunner(stream=shown).run(unittest.TestLoader().discover(str(path.parent), path.name))
    failures = result.failures + result.errors
    failed = len({getattr(test, "test_case", test).id() for test, _ in failures})
    counts = Counter(passed=result.testsRun - failed - len(result.skipped), failed=failed, skipped=len(result.skipped))
    return counts, "" if result.wasSuccessful() else shown.getvalue()


total = Counter()
with multiprocessing.get_context("fork").Pool() as pool:
    for counts, account in pool.imap_unordered(run_file, files):
        total.update(counts)
        print(account, end="", flush=True)
print(f"{total['passed']} passed, {total['failed']} failed, {total['skipped']} skipped")
sys.exit(0 if total["failed"] == 0 and total["passed"] > 0 else 1)
