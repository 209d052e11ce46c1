"""Runs each `$ command` on a page of the manual, and compares what it prints with the page.

With UPDATE_DOCS=1 the page is rewritten instead. A page's commands share one folder. A block
whose first line is ```LANGUAGE FILE is saved there under that name.
"""

import os
import re
import shutil
import subprocess
from pathlib import Path

from support import DATA, PROGRAM, Test

BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```$", re.M | re.S)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.M)


class PageTest(Test):
    maxDiff = None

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

    def copy_examples(self):
        for path in DATA.rglob("*.*"):
            self.write(Path("data") / path.relative_to(DATA), path.read_bytes())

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

    def check_page(self, page):
        self.copy_examples()
        real = BLOCK.sub(self.rerun, page.read_text())
        if os.environ.get("UPDATE_DOCS"):
            page.write_text(real)
        self.assertEqual(page.read_text(), real)
