"""The include graph between the folders of src/, as docs/architecture.md states it."""

import graphlib
import re
import subprocess
import unittest
from collections import defaultdict

from support import SOURCE, needs

ROOT = SOURCE / "src"
FEATURES = "estimate check audit replay guarantee snapshot table search".split()

# A folder, with those under it, never reaches these, even through others.
FORBIDDEN = {
    "base": ["model"],
    "model": ["bounds", "alloc", "read", "write"],
    "bounds": ["alloc", "sim", *FEATURES, "read", "write"],
    "alloc": ["bounds", "sim", *FEATURES, "read", "write"],
    "sim": [*FEATURES, "read", "write"],
    **{feature: ["write", "report"] for feature in FEATURES},
    "read": ["write", "report"],
    "write": ["report"],
}


def sources():
    return {path: path.read_text() for path in sorted(ROOT.rglob("*.[ch]")) if path.parent != ROOT}


def option_names():
    return re.findall(r'^OPTION\(\w+, "([a-z-]+)"', (ROOT / "option_table.h").read_text(), re.M)


def graph(texts):
    edges = defaultdict(set)
    for path, text in texts.items():
        folder = path.parent.relative_to(ROOT).as_posix()
        edges[folder] |= set(re.findall(r'^#include "([a-z_/]+)/\w+\.h"', text, re.M)) - {folder}
    return edges


def reached(edges, start):
    found, waiting = set(), [start]
    while waiting:
        fresh = edges.get(waiting.pop(), set()) - found
        found |= fresh
        waiting += fresh
    return found


def forbidden_edges(edges):
    def top(folder):
        return folder.split("/")[0]

    return {
        (folder, other)
        for folder in edges
        for other in reached(edges, folder)
        if top(other) in [*FORBIDDEN.get(top(folder), []), "api", "cli"]
    }


class Layers(unittest.TestCase):
    def test_no_folders_form_a_cycle(self):
        order = list(graphlib.TopologicalSorter(graph(sources())).static_order())
        self.assertEqual(order[0], "base")

    def test_no_edge_is_forbidden(self):
        self.assertEqual(forbidden_edges(graph(sources())), set())

    def test_write_includes_nothing_from_read(self):
        """It does reach it through replay, which sets itself up from a file."""
        self.assertEqual({folder for folder in graph(sources())["write"] if folder.startswith("read")}, set())

    def test_a_forbidden_edge_would_be_seen(self):
        planted = {**sources(), ROOT / "bounds" / "planted.c": '#include "alloc/buddy/buddy.h"\n'}
        self.assertIn(("bounds", "alloc/buddy"), forbidden_edges(graph(planted)))

    @needs("cc")
    def test_all_the_headers_compile_in_one_file(self):
        """So no name has two meanings."""
        text = "".join(f'#include "{path}"\n' for path in sorted(ROOT.rglob("*.h")))
        words = ["cc", "-std=c11", "-D_XOPEN_SOURCE=700", "-pedantic-errors", f"-I{ROOT}", "-fsyntax-only", "-xc", "-"]
        done = subprocess.run(words, input=text, capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_only_the_command_prints_exits_or_names_a_flag(self):
        texts = sources()
        inside = {path for path in texts if path.parent.name == "cli"}
        flags = {f"--{name}" for name in option_names()}
        self.assertIn("--max-request", flags)
        for path in set(texts) - inside:
            self.assertEqual(set(re.findall(r"--[a-z][a-z-]+(?![\w\[>-])", texts[path])) & flags - {"--shard"}, set(), path)
            if path.name != "verify.h":  # a failed assertion says where, in builds that have them
                self.assertNotRegex(texts[path], r"\b(printf|puts|exit)\(|\bstd(out|err)\b", path)

    def test_every_option_that_a_message_names_can_be_spelt_as_a_flag(self):
        texts = sources()
        known = {name.replace("-", "_") for name in option_names()}
        for path, text in texts.items():
            for literal in re.findall(r'"(?:\\.|[^"\\\n])*"', re.sub(r"/\*.*?\*/", "", text, flags=re.S)):
                self.assertLessEqual(set(re.findall(r"`(\w+)`", literal)), known, path)

    def test_an_option_is_looked_up_by_its_id_and_never_by_its_flag(self):
        """So a mistyped one does not compile. main.c reads the words that come in place of a command."""
        for path, text in sources().items():
            if path.name != "main.c":
                self.assertEqual(re.findall(r'"--[a-z][a-z-]*"', text), [], path)

    def test_every_mode_is_entered_and_matters_to_some_option(self):
        modes = set(re.findall(r"^    MODE\((\w+),", (ROOT / "cli" / "modes.h").read_text(), re.M))
        entered = set(re.findall(r"\bMODE_(\w+)", "".join(path.read_text() for path in (ROOT / "cli").glob("*.c"))))
        self.assertEqual(modes, entered)
        self.assertEqual(modes, set(re.findall(r"\bIN\((\w+)\)", (ROOT / "option_table.h").read_text())))
