"""The manual, the help, the man page and the completion, against the program."""

import re
import subprocess

from pages import PageTest
from support import COMMANDS, SOURCE, long, needs

PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]
MAN_PAGE = SOURCE / "packaging" / "buddyfrag.1"


class Docs(PageTest):
    @long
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

    @long
    def test_the_example_in_each_help_works(self):
        for command in COMMANDS:
            example = self.text(command, "--help").split("Example:\n")[1].strip()
            self.assertIn(f"buddyfrag {command} ", example)
            self.assertEqual(self.shell(f"{example} >/dev/null; echo $?"), "0\n", example)

    def man_entries(self, section):
        """The tag and the text of each entry in a section of the man page."""
        page = MAN_PAGE.read_text().replace("\\-", "-")
        body = page.split(f"\n.SH {section}\n")[1].split("\n.SH ")[0]
        return dict(re.findall(r"^\.TP\n\.BI? (\S+).*\n(.*)", body, re.M))

    def listed(self, *words):
        """The rows of a list in the help, by their first cell."""
        rows = re.findall(r"^  ([a-z][a-z0-9-]*)  +(.*)", self.text(*words), re.M)
        self.assertTrue(rows)
        return {name: re.sub("  +", ": ", rest) for name, rest in rows}

    def test_the_man_page_has_every_command(self):
        summaries = {name: f"{summary}." for name, summary in self.listed("--help").items()}
        self.assertEqual(list(summaries), COMMANDS)
        self.assertEqual(self.man_entries("COMMANDS"), summaries)

    def test_the_man_page_has_every_format_and_allocator(self):
        self.assertEqual(self.man_entries("FORMATS"), self.listed("help", "formats"))
        self.assertEqual(self.man_entries("ALLOCATORS"), self.listed("help", "allocators"))

    def test_the_man_page_has_every_option_and_choice(self):
        entries = self.man_entries("OPTIONS")
        commands_of = {}
        for command in COMMANDS:
            options = self.options_of(command)
            self.assertEqual(len(options), len(set(options)), f"{command} has an option twice")
            for option in options:
                commands_of.setdefault(option, []).append(command)
        self.assertEqual(set(entries), set(commands_of) | {"--version", "--complete"})
        sections = {"--input-format": "FORMATS", "--allocator": "ALLOCATORS"}
        for option, commands in commands_of.items():
            asked = commands if option in ("--format", "--allocator") else commands[:1]
            choices = {word for command in asked for word in self.text("--complete", command, option).split()}
            if option in sections:
                self.assertEqual(choices, set(self.man_entries(sections[option])))
            else:
                self.assertLessEqual(choices, set(re.findall(r"[a-z0-9-]+", entries[option])), option)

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
        self.assertEqual(self.complete("search", "--max-r"), ["--max-request", "--max-rules"])
        self.assertEqual(self.complete("table", "--format", "l"), ["latex"])
        self.assertEqual(self.complete("bounds", "--format", ""), ["text", "json"])
        self.assertEqual(self.complete("bounds", "--scheme", "f"), ["fibonacci"])
        self.assertEqual(self.complete("replay", "--allocator", "f"), ["first-fit"])
        self.assertEqual(self.complete("workload", "--input-format", "mem"), ["memcached", "memusage"])
        self.assertEqual(self.complete("bounds", "da"), [])
        self.assertEqual(self.complete("nonsense", "--"), [])
