"""Small inputs that are easy to misread, in tests/faults.

In expected.json, `want` gives values of the JSON output, `refuse` is a pattern for the message of an exit with
status 2, and `note` is one for a note or a warning. An input is handled rightly if any one of those holds.
"""

import json
import math
import re
import subprocess

from support import PROGRAM, SOURCE, Test

FOLDER = SOURCE / "tests" / "faults"


class Faults(Test):
    def expect(self, name, entry):
        words = entry.get("run", "workload {}").replace("{}", name).split()
        done = subprocess.run([PROGRAM, *words, "--format", "json"], cwd=FOLDER, capture_output=True, text=True)
        message = done.stderr.replace(name, "FILE")
        if done.returncode == 2 and "refuse" in entry:
            self.assertRegex(message, re.compile(entry["refuse"], re.I))
            return
        self.assertEqual(done.returncode, 0, message)
        output = json.loads(done.stdout)
        notes = " ".join([message, *output.get("trace", output)["notes"]])
        if "note" in entry and re.search(entry["note"], notes, re.I):
            return
        self.assertIn("want", entry, "read, with no word of the cause")
        for key, value in entry["want"].items():
            self.assertTrue(math.isclose(output[key], value, rel_tol=1e-6), f"{key} is {output[key]}, not {value}")


for name, entry in json.loads((FOLDER / "expected.json").read_text()).items():
    setattr(Faults, "test_" + re.sub(r"\W", "_", name), lambda self, name=name, entry=entry: self.expect(name, entry))
