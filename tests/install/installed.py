"""Tests an installed buddyfrag. The arguments are its prefix and its library folder."""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

PREFIX, LIBRARIES = (Path(word).resolve() for word in sys.argv[1:3])
os.environ.update(
    BUDDYFRAG=str(PREFIX / "bin" / "buddyfrag"),
    PKG_CONFIG_PATH=str(LIBRARIES / "pkgconfig"),
    LD_LIBRARY_PATH=str(LIBRARIES),
)
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))

from pages import PageTest
from support import SOURCE, needs, needs_locales

SHARE = PREFIX / "share" / "buddyfrag"
IN_LOCALE = """
#include <buddyfrag.h>
#include <locale.h>
#include <stdio.h>
int main(void)
{
    setlocale(LC_ALL, "");
    bfrag_bounds *bounds = bfrag_bounds_new(bfrag_case_load("case.json", NULL), NULL);
    printf("%.9f", bfrag_bounds_double(bounds, BFRAG_INTERNAL));
}
"""


class Installed(PageTest):
    def test_check_runs_on_an_installed_example(self):
        self.assertEqual(self.json("check", SHARE / "examples" / "variant-lin.json")["verdict"], "consistent")

    def test_every_part_is_there(self):
        for ours, theirs in (("data", "examples"), ("schemas", "schemas")):
            for path in (SOURCE / ours).rglob("*.*"):
                self.assertTrue((SHARE / theirs / path.relative_to(SOURCE / ours)).is_file(), path)
        self.assertTrue(list(PREFIX.glob("share/man/man1/buddyfrag.1*")))
        self.assertTrue((PREFIX / "share/bash-completion/completions/buddyfrag").is_file())

    def test_both_libraries_export_the_listed_names_and_no_others(self):
        listed = sorted(name for path in (SOURCE / "tests" / "frozen").glob("exports*.txt") for name in path.read_text().split())
        for flag, name in (("-D", "libbuddyfrag.so.1"), ("-g", "libbuddyfrag.a")):
            symbols = subprocess.check_output(["nm", flag, "--defined-only", LIBRARIES / name], text=True)
            self.assertEqual(sorted(re.findall(r"^\w+ \w (\S+)$", symbols, re.M)), listed, name)

    def test_the_library_page(self):
        self.check_page(SOURCE / "docs" / "library.md")
        static = "$(pkg-config --static --cflags --libs buddyfrag | sed s/-lbuddyfrag/-l:libbuddyfrag.a/)"
        shown = self.shell(f"${{CC:-cc}} example.c {static} -o static && ./static")
        self.assertEqual(shown, self.shell("./example"))

    @needs_locales
    def test_the_callers_locale_changes_nothing(self):
        self.write("sizes.csv", "min,max,count\n10,20,1.5\n30,90,2.25\n")
        case = {"scheme": "binary", "memory": "1MIB", "requests": {"kind": "file", "path": "sizes.csv"}}
        self.write("case.json", case)
        self.write("a.c", IN_LOCALE)
        self.assertEqual(self.shell("cc a.c $(pkg-config --cflags --libs buddyfrag)"), "")
        shown = subprocess.check_output("./a.out", cwd=self.folder, env=self.make_locale("tr_TR"), text=True)
        self.assertEqual(shown, f"{self.json('bounds', 'case.json')['internal']['value']:.9f}".replace(".", ","))

    @needs("g++")
    def test_the_header_suits_cpp(self):
        self.write("a.cpp", "#include <buddyfrag.h>\nint main() { return !bfrag_version(); }\n")
        build = "g++ -Wall -Wextra -Wpedantic a.cpp $(pkg-config --cflags --libs buddyfrag)"
        self.assertEqual(self.shell(f"{build} && ./a.out && echo done"), "done\n")


unittest.main(argv=sys.argv[:1])
