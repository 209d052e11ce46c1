"""A log gives the same result, whatever a terminal, a mailer or a web page has done to it."""

import html
import quopri
import re
import textwrap

from kernel_logs import lists, log
from support import SOURCE, Test

FAILURES = SOURCE / "tests" / "snapshot" / "recorded" / "failures"


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


def hard_wrap(width):
    return each_line(lambda line: "\n".join(line[i : i + width] for i in range(0, len(line), width)))


def word_wrap(width):
    return each_line(lambda line: textwrap.fill(line, width, break_on_hyphens=False))


def unstamped(text):
    return re.sub(r"(?m)^\[[ \d.]*\] ", "", text)


def quoted_printable(text):
    return quopri.encodestring(text.encode()).decode()


def in_pieces(text):
    """As a syslog wrote the kernel's continued lines, in about 4.9."""
    return each_line(lambda line: re.sub(r"(Node \d |: (?=\d+\*)|kB (?=[(=]|\d+\*)|\) (?=\d|=))", "\\1\n" + line[:15], line))(text)


QUOTE = each_line(lambda line: "> > " + line)
DAMAGE = {
    "colour": lambda text: re.sub(r"(?m)^(\[.*?\] )([^:\n]*: )?", "\033[32m\\1\033[0m\033[33m\\2\033[0m", text),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "quoted": QUOTE,
    "quoted and wrapped": lambda text: QUOTE(word_wrap(68)(text)),
    "quoted-printable": quoted_printable,
    "all three": lambda text: quoted_printable(QUOTE(word_wrap(72)(text).replace("  ", " \u00a0"))),
    "underscores": lambda text: text.replace("*", "_"),
    "escaped": lambda text: re.sub(r"([*_\[\]|])", r"\\\1", text),
    "emphasis": each_line(lambda line: re.sub(r"\*([^*]*)\*", r"\1", line)),
    "html": lambda text: each_line(lambda line: re.sub(r"\*([^*]*)\*", r"<em>\1</em>", line))(html.escape(QUOTE(text))),
    "one paragraph": lambda text: text.replace("\n", " "),
    "one paragraph with no stamps": lambda text: unstamped(text).replace("\n", " "),
    "double spaced": lambda text: text.replace("\n", "\n\n"),
    "no stamps": unstamped,
    "a prefix with no time": lambda text: each_line(lambda line: "kern :warn : " + line)(unstamped(text)),
    "in pieces": in_pieces,
    "/dev/kmsg": lambda text: re.sub(r"(?m)^\[ *(\d+)\.(\d+)\] ", r"4,407,\1\2,-;", text),
    "a prefix of numbers": lambda text: each_line(lambda line: "4,407;" + line)(unstamped(text)),
    "a prefix of one number": lambda text: each_line(lambda line: "407 " + line)(unstamped(text)),
    "grep -n": lambda text: "".join(f"log-{n}-Nov 14 22:13:26 h kernel: {line}\n" for n, line in enumerate(unstamped(text).split("\n"))),
    "after a crash": lambda text: "[ 99.1] half a li" + "\0" * 70000 + text,
}


class Pastes(Test):
    def result(self, text):
        done = self.run_program("snapshot", self.write("in", text), "--format", "json")
        return re.sub(r'"time": .*', "", done.stdout.decode()), done.stderr

    def check(self, names, damages):
        for name in names:
            text = (FAILURES / f"{name}.txt").read_text()
            clean = self.result(text)
            for label, damage in damages.items():
                with self.subTest(name, damage=label):
                    self.assertEqual(self.result(damage(text)), clean)

    def test_each_kind_of_damage(self):
        self.check(["node-mempolicy-6.1", "oom-anon-6.12", "highatomic-kernel-6.1", "cgroup-v1-6.1", "vmalloc-size-6.1"], DAMAGE)

    def test_a_wrap_at_every_width(self):
        wraps = {(wrap.__name__, width): wrap(width) for wrap in (hard_wrap, word_wrap) for width in range(60, 133)}
        bare = {(*key, "no stamps"): lambda text, wrap=wrap: wrap(unstamped(text)) for key, wrap in wraps.items()}
        self.check(["drain-atomic_3zones-0-6.1", "node-cpuset-6.12"], {**wraps, **bare})

    def test_a_repair_that_does_not_add_up_is_not_taken(self):
        for row in ("Normal: 124kB 38kB = 76kB", "Normal: 12_4kB 3_8kB =3D 76kB", "Normal: 1\n*4kB 3*8kB = 72kB"):
            self.refused(["snapshot", self.write("in", log(1, row))], "do not add up")

    def test_a_log_in_reverse_draws_a_warning(self):
        lines = (FAILURES / "oom-anon-6.12.txt").read_text().splitlines(keepends=True)
        self.assertIn(b"reverse order", self.result("".join(reversed(lines)))[1])

    def test_only_a_log_may_have_a_gap(self):
        self.refused(["snapshot", self.write("in", "order,count\n0,12" + "\0" * 99 + "\n1,3\n")], "zero bytes")

    def test_lost_stars_with_larger_pages(self):
        found = self.json("snapshot", self.write("in", log(1, lists("DMA", [12, 0, 3], kb=64).replace("*", ""))))
        self.assertEqual((found["page_size"], found["zones"][0]["free_pages"]), (65536, 24))

    def test_the_other_formats_are_cleaned_too(self):
        for name in ("buddyinfo", "pagetypeinfo", "zoneinfo", "drm", "seastar", "prometheus"):
            text = (SOURCE / "tests" / "fuzz" / "corpus" / "snapshot" / name).read_text()
            for label in ("no-break spaces", "quoted", "escaped", "double spaced"):
                with self.subTest(name, damage=label):
                    self.assertEqual(self.result(DAMAGE[label](text)), self.result(text))
