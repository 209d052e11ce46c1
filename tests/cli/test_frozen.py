"""What was released keeps working. The files in tests/frozen are only ever added to."""

import json
import re

from support import COMMANDS, SOURCE, Test

FROZEN = SOURCE / "tests" / "frozen"
FORMAT_1 = FROZEN / "format-1"
RELEASE_1_1 = FROZEN / "release-1.1"


def read(name, folder=FORMAT_1):
    return json.loads((folder / name).read_text())


def words_of(line, folder):
    """In a stored command line, @ stands for the folder."""
    return [word.replace("@", f"{folder}/") for word in line.split()]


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
            document = json.loads(self.text(*words_of(line, FORMAT_1), "--format", "json"))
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


class Release11(Test):
    """The lists, the shards, searched.json and witness.rep are as the program of release 1.1.0 gave them."""

    def test_cases_give_the_same_figures(self):
        for name, rows in read("figures.json", RELEASE_1_1).items():
            with self.subTest(name):
                self.assertEqual([figures(row) for row in self.json("table", RELEASE_1_1 / name)["rows"]], rows)

    def test_shards_merge_with_all_that_they_stored(self):
        for names in ["shard-1.json", "shard-2.json"], ["shard-trace.json"]:
            merged = self.json("merge", *(RELEASE_1_1 / name for name in names), schema="table")["rows"]
            stored = [row for name in names for row in read(name, RELEASE_1_1)["rows"]]
            self.assertEqual(len(merged), len(stored))
            for row in stored:
                self.assertIn(row, [{key: other.get(key) for key in row} for other in merged])

    def test_a_failing_trace_still_fails_only_in_the_smaller_arena(self):
        words = ["replay", RELEASE_1_1 / "witness.rep", "--allocator", "buddy", "--max-block", 32, "--memory"]
        self.assertEqual([self.json(*words, memory)["results"][0]["failures"] for memory in (96, 128)], [1, 0])

    def test_each_mode_keeps_its_exit_status_and_json_keys(self):
        for line, released in read("keys.json", RELEASE_1_1).items():
            with self.subTest(line):
                text = self.text(*words_of(line, RELEASE_1_1), "--format", "json", status=released["status"])
                self.assertEqual(set(released["keys"]) - key_paths(json.loads(text)), set())

    def test_each_table_keeps_its_columns(self):
        for line, columns in read("columns.json", RELEASE_1_1).items():
            heading = self.text(*words_of(line, RELEASE_1_1), "--format", "csv").split("\n")[0]
            self.assertEqual(set(columns) - set(heading.split(",")), set(), line)

    def test_each_command_keeps_its_options(self):
        """That release's help also listed --base for search, but refused it, so it is not in the list."""
        for command, options in read("options.json", RELEASE_1_1).items():
            self.assertEqual(set(options) - set(self.options_of(command)), set(), command)

    def test_each_option_keeps_its_choices(self):
        for line, choices in read("choices.json", RELEASE_1_1).items():
            self.assertEqual(set(choices) - set(self.text("--complete", *line.split()).split()), set(), line)
