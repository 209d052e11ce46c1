"""Locales, closed pipes, full disks and interrupts."""

import os
import pty
import resource
import signal
import subprocess

from support import CASE, DATA, PROGRAM, Test, needs_locales

LONG_TABLE = {"defaults": CASE, "sweep": {"header": list(range(500)), "memory": list(range(10**5, 10**5 + 2000))}}


class Surroundings(Test):
    @needs_locales
    def test_the_locale_changes_nothing(self):
        turkish = self.make_locale("tr_TR")
        for form in ("text", "json", "csv", "latex"):
            words = ["table", DATA / "table-bromley.json", "--format", form, "--memory", "1MIB"]
            self.assertEqual(self.text(*words, env=turkish), self.text(*words, env={"LC_ALL": "C"}))

    def test_there_is_no_colour(self):
        master, slave = pty.openpty()
        words = [PROGRAM, "check", DATA / "variant-lin.json"]
        subprocess.run(words, stdout=slave, stderr=slave, env={"NO_COLOR": "1"}, check=True)
        shown = os.read(master, 10**5)
        os.close(slave)
        os.close(master)
        self.assertIn(b"variant", shown)
        self.assertNotRegex(shown, rb"\x1b\[[0-9;]*m")

    def test_a_closed_pipe_ends_it_quietly(self):
        words = [PROGRAM, "table", self.write("t.json", LONG_TABLE), "--format", "csv"]
        with subprocess.Popen(words, cwd=self.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as run:
            run.stdout.readline()
            run.stdout.close()
            self.assertEqual((run.stderr.read(), run.wait()), (b"", -signal.SIGPIPE))

    def test_a_full_standard_output_is_a_failure(self):
        with open("/dev/full", "wb") as full:
            done = self.run_program("bounds", DATA / "binary-lin.json", stdout=full, status=3)
        self.assertIn(b"cannot write standard output", done.stderr)

    def expect_only_the_old_file(self):
        self.assertEqual([path.name for path in self.folder.glob("out*")], ["out"])
        self.assertEqual((self.folder / "out").read_text(), "old")

    def test_a_file_that_does_not_fit_leaves_the_old_one(self):
        def limit():
            resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

        words = ["report", DATA / "binary-lin.json", "-o", self.write("out", "old")]
        self.assertIn(b"cannot write", self.run_program(*words, status=3, preexec_fn=limit).stderr)
        self.expect_only_the_old_file()

    def test_an_interrupt_leaves_the_old_file(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            master, slave = pty.openpty()
            words = [PROGRAM, "table", self.write("t.json", LONG_TABLE), "-o", self.write("out", "old")]
            with subprocess.Popen(
                words, cwd=self.folder, stderr=slave, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
            ) as run:
                os.read(master, 200)  # its progress
                run.send_signal(number)
                self.assertEqual(run.wait(), -number)
            os.close(slave)
            os.close(master)
            self.expect_only_the_old_file()
