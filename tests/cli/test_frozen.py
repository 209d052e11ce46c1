"""What was released keeps working. The files in tests/frozen are only ever added to."""

import json
import re

from support import COMMANDS,  SOURCE, Test

FROZEN = SOURCE / "tests" / "frozen"
FORMAT_1 = FROZEN / "format-1"


def read(name):
    return json.loads((FORMAT_1 / name).read_text())


def key_paths(value, path=""):
    """Such as `external.lower.exact`. The items of a list are merged."""
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, path)}
    if isinstance(value, dict):
        return {f"{path}{key}" for key in value} | {
            found for key, item in value.items() for found in key_paths(item, f"{path}{key}.")
        }
    return set()


def figures(row):
    external = row["external"] or {}
    return [row["internal"]["value"], *(figure["value"] for figure in external.values())]


class Frozen(Test):
    def test_cases_and_tables_give_the_same_figures(self):
        for name, rows in read("figures.json").items():
            with self.subTest(name):
                self.assertEqual([figures(row) for row in self.json("table", FORMAT_1 / name)["rows"]], rows)

    def test_slices_still_merge(self):
        merged = self.json("merge", FORMAT_1 / "slice-1.json", FORMAT_1 / "slice-2.json", schema="table")
        self.assertEqual([figures(row) for row in merged["rows"]], read("figures.json")["table.json"])
        text = self.text("merge", FORMAT_1 / "slice-1.json", FORMAT_1 / "slice-2.json", "--format", "csv")
        self.assertLessEqual(set(read("columns.json")), set(text.split("\n")[0].split(",")))

    def test_each_command_keeps_its_json_keys(self):
        for line, keys in read("keys.json").items():
            words = [word.replace("@", f"{FORMAT_1}/") for word in line.split()]
            document = json.loads(self.text(*words, "--format", "json"))
            self.assertEqual(set(keys) - key_paths(document), set(), line)

    def test_each_command_keeps_its_options(self):
        released = read("options.json")
        self.assertLessEqual(set(released), set(COMMANDS))
        for command, options in released.items():
            self.assertEqual(set(options) - set(self.options_of(command)), set(), command)

    def test_the_header_declares_the_listed_functions(self):
        declared = re.findall(r"\b(bfrag_\w+)\(", (SOURCE / "src" / "buddyfrag.h").read_text())
        listed = [name for path in FROZEN.glob("exports*.txt") for name in path.read_text().split()]
        self.assertEqual(sorted(declared), sorted(listed))

    def test_each_contract_in_the_header_is_a_paragraph(self):
        header = (SOURCE / "src" / "buddyfrag.h").read_text()
        self.assertEqual(re.findall(r"^ \*\n \* (\w+)\. ", header, re.M), ["Ownership", "Failure", "Threads", "Units"])
