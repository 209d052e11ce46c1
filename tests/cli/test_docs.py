"""The manual, the help, the man page and the completion, against the program."""

import re
import subprocess

from pages import PageTest
from support import COMMANDS, SOURCE, needs

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
MAN_PAGE = SOURCE / "packaging" / "buddyfrag.1"


class Docs(PageTest):
    def test_the_output_shown_is_the_real_one(self):
        for page in PAGES:
            if page.name != "library.md":  # it needs an install, so `make installcheck` runs it
                with self.subTest(page.name):
                    self.setUp()
                    self.check_page(page)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")

    def test_the_example_in_each_help_works(self):
        for command in COMMANDS:
            example = self.text(command, "--help").split("Example:\n")[1].strip()
            self.assertIn(f"buddyfrag {command} ", example)
            self.assertEqual(self.shell(f"{example} >/dev/null; echo $?"), "0\n", example)

    def test_the_man_page_has_every_command_and_option(self):
        page = MAN_PAGE.read_text().replace("\\-", "-")
        in_help = {option for command in COMMANDS for option in self.options_of(command)}
        self.assertEqual(set(re.findall(r"^\.BI? (--[a-z-]+)", page, re.M)), in_help | {"--version"})
        for command in COMMANDS:
            self.assertRegex(page, rf"\n\.TP\n\.BI? {command}\b")

    @needs("groff")
    def test_the_man_page_is_well_formed(self):
        done = subprocess.run(["groff", "-man", "-ww", "-z", MAN_PAGE], capture_output=True)
        self.assertEqual((done.returncode, done.stderr), (0, b""))

    def complete(self, *words):
        quoted = " ".join(f"'{word}'" for word in words)
        return self.shell(
            f". '{SOURCE}/packaging/completion/buddyfrag'; COMP_WORDS=(buddyfrag {quoted});"
            f"COMP_CWORD={len(words)}; _buddyfrag; echo ${{COMPREPLY[@]}}"
        ).split()

    def test_completion(self):
        self.assertEqual(self.complete(""), ["--help", "--version", *COMMANDS])
        self.assertEqual(self.complete("search", "--max-r"), ["--max-rules", "--max-request"])
        self.assertEqual(self.complete("table", "--format", "l"), ["latex"])
        self.assertEqual(self.complete("bounds", "da"), [])
