"""Small inputs that are easy to misread, in tests/faults.

In expected.json, each input has one outcome. Either it is refused, with status 2 and a message that matches
`refuse`; or it is read, with all the values in `want` and a note or warning that matches `note`.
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
        self.assertNotEqual("refuse" in entry, "want" in entry or "note" in entry, "expect one outcome")
        self.assertEqual(done.returncode, 2 if "refuse" in entry else 0, message)
        if "refuse" in entry:
            self.assertRegex(message, entry["refuse"])
            return
        output = json.loads(done.stdout)
        if "note" in entry:
            self.assertRegex(" ".join([message, *output.get("trace", output)["notes"]]), entry["note"])
        for key, value in entry.get("want", {}).items():
            self.assertTrue(math.isclose(output[key], value, rel_tol=1e-6), f"{key} is {output[key]}, not {value}")


for name, entry in json.loads((FOLDER / "expected.json").read_text()).items():
    setattr(Faults, "test_" + re.sub(r"\W", "_", name), lambda self, name=name, entry=entry: self.expect(name, entry))
