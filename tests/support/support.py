"""What the command-line tests share."""

import json
import os
import pty
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import jsonschema

SOURCE = Path(os.environ.get("BUDDYFRAG_SOURCE", Path(__file__).parents[2])).resolve()
PROGRAM = str(Path(os.environ["BUDDYFRAG"]).resolve())
DATA = SOURCE / "data"
SAMPLES = Path(os.environ.get("BUDDYFRAG_SAMPLES", SOURCE / "samples"))
KERNEL = SAMPLES.parent / "kernel"
COMMANDS = subprocess.run([PROGRAM, "--complete"], capture_output=True, text=True, check=True).stdout.split()
FAMILIES = ["binary", "fibonacci", "weighted", "variant", "double"]
UNIFORM = {"kind": "uniform", "min": 100, "max": 2000}
CASE = {"scheme": "binary", "memory": 131072, "requests": UNIFORM}

needs_samples = unittest.skipUnless(SAMPLES.is_dir(), "the public sample files are absent")
needs_kernel = unittest.skipUnless(KERNEL.is_dir(), "the kernel recordings are absent")
long = unittest.skipUnless(os.environ.get("BUDDYFRAG_LONG"), "a long test; set BUDDYFRAG_LONG=1")
needs_locales = unittest.skipUnless(Path("/usr/share/i18n/locales/tr_TR").exists(), "no locales")


def needs(*tools):
    missing = [tool for tool in tools if shutil.which(tool) is None]
    return unittest.skipIf(missing, f"{missing} not installed")


def validate(document, name):
    path = SOURCE / "schemas" / f"{name}.schema.json"
    schema = json.loads(path.read_text())
    resolver = jsonschema.RefResolver(path.as_uri(), schema)
    jsonschema.Draft202012Validator(schema, resolver=resolver).validate(document)


class Test(unittest.TestCase):
    """Each test runs the program in a folder of its own."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, name, content):
        if not isinstance(content, (str, bytes)):
            content = json.dumps(content)
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def run_program(self, *words, status=0, **options):
        options.setdefault("stdout", subprocess.PIPE)
        done = subprocess.run(
            [PROGRAM, *map(str, words)], cwd=self.folder, stderr=subprocess.PIPE, **options
        )
        self.assertEqual(done.returncode, status, done.stderr.decode(errors="replace"))
        return done

    def text(self, *words, **options):
        return self.run_program(*words, **options).stdout.decode()

    def prose(self, *words, **options):
        """The output, with line breaks and alignment taken out."""
        return " ".join(self.text(*words, **options).split())

    def json(self, command, *words, schema=None, **options):
        """The output, which must fit the command's schema."""
        document = json.loads(self.text(command, *words, "--format", "json", **options))
        validate(document, schema or command)
        return document

    def refused(self, words, *fragments, **options):
        done = self.run_program(*words, status=2, **options)
        self.assertEqual(done.stdout, b"")
        for fragment in fragments:
            self.assertIn(fragment, done.stderr.decode())

    def options_of(self, command):
        return re.findall(r"^  (--[a-z-]+)", self.text(command, "--help"), re.M)

    def make_locale(self, name):
        """Compiles the locale, and gives an environment that uses it."""
        subprocess.run(["localedef", "-i", name, "-f", "UTF-8", self.folder / name], check=True)
        return {**os.environ, "LOCPATH": str(self.folder), "LC_ALL": name}

    def first_on_terminal(self, *words):
        """The first thing that a long command writes to a terminal. It is then stopped."""
        master, slave = pty.openpty()
        command = [PROGRAM, *map(str, words)]
        with subprocess.Popen(command, cwd=self.folder, stderr=slave, stdout=slave) as process:
            os.close(slave)
            shown = os.read(master, 200).decode()
            process.kill()
        os.close(master)
        return shown
