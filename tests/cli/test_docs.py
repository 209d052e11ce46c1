"""Runs each `$ command` in the README and docs/, and compares what it prints with the page.

With UPDATE_DOCS=1 the pages are rewritten instead. A page's commands share one folder. A block
whose first line is ```json FILE or ```csv FILE is saved there under that name.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from support import DATA, PROGRAM, SOURCE, Test

BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)
PAGES = [SOURCE / "README.md", *sorted((SOURCE / "docs").glob("*.md"))]


class Docs(Test):
    def shell(self, command):
        path = f"{Path(PROGRAM).parent}:{os.environ['PATH']}"
        done = subprocess.run(
            ["bash", "-c", command.replace("./dev run", "buddyfrag")],
            cwd=self.folder,
            env={**os.environ, "PATH": path},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        self.assertTrue(done.returncode == 0 or done.stdout, command)
        return done.stdout

    def rerun(self, block):
        language, name, body = block.groups()
        if "$ parallel " in body and shutil.which("parallel") is None:
            return block.group(0)
        if name is not None:
            self.write(name, body)
        if language != "console":
            return block.group(0)
        shown = "".join(f"$ {command}\n{self.shell(command)}" for command in COMMAND.findall(body))
        return f"```console\n{shown}```"

    def test_the_output_shown_is_the_real_one(self):
        self.maxDiff = None
        for page in PAGES:
            with self.subTest(page.name):
                self.setUp()
                shutil.copytree(DATA, self.folder / "data")
                real = BLOCK.sub(self.rerun, page.read_text())
                if os.environ.get("UPDATE_DOCS"):
                    page.write_text(real)
                self.assertEqual(page.read_text(), real)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for target in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name}: {target}")
