"""Snapshots, logs and kernel traces that are easy to misread, in tests/snapshot/faults.

In expected.json, an input is either refused with a message that matches `refuse`, or read with the values in `want`, by
dotted path. Its text then matches `says`, and not `never`.
"""

import json
import re

from support import SOURCE, Test

FOLDER = SOURCE / "tests" / "snapshot" / "faults"


def at(node, path):
    for key in path.split("."):
        node = node[int(key)] if isinstance(node, list) else node.get(key)
    return node


class Faults(Test):
    def expect(self, name, entry):
        words = entry["run"].replace("{}", self.write("in", (FOLDER / name).read_bytes())).split()
        if "refuse" in entry:
            self.assertRegex(self.run_program(*words, status=2).stderr.decode(), entry["refuse"])
            return
        output = json.loads(self.text(*words, "--format", "json"))
        self.assertEqual({path: at(output, path) for path in entry["want"]}, entry["want"])
        if "says" in entry:
            self.assertRegex(self.prose(*words), entry["says"])
        if "never" in entry:
            self.assertNotRegex(self.prose(*words), entry["never"])


for name, entry in json.loads((FOLDER / "expected.json").read_text()).items():
    setattr(Faults, "test_" + re.sub(r"\W", "_", name), lambda self, name=name, entry=entry: self.expect(name, entry))
