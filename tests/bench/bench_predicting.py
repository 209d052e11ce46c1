"""The arena predicted for each real trace against the one found, as the tables in docs/prediction.md."""

import json
import random
import shutil
import subprocess
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from timing import PROGRAM, QUICK, SAMPLES, SOURCE, sized

FAMILIES = ["binary", "fibonacci", "weighted", "variant", "double"]
PUBLIC = ["heaptrack/small.zst", "rep/bash.rep", "rep/bdd-peak.rep", "minimalloc/A.1048576.csv"]
TRACES = sorted((SOURCE / "data" / "traces").iterdir()) + [SAMPLES / name for name in sized(full=PUBLIC, quick=[])]

# The method was not developed on these. Replace any that comes to play a part in changing it.
FRESH = [
    "as -o /dev/null {folder}/number.s",
    "bc -l {folder}/pi.bc",
    "diff {folder}/text/0 {folder}/text/1",
    "dpkg-query -W lib*",
    "du -a /usr/share/doc",
    "grep -rE (alloc|free)[a-z_]*[(] {folder}/text",
    "m4 configure.ac",
    "objdump -d /usr/bin/m4",
    "openssl dgst -sha256 LICENSE",
    "readelf -a /usr/bin/make",
    "tar cf /dev/stdout /usr/include/linux",
    "troff -man -Tascii packaging/buddyfrag.1",
]


class Arena(NamedTuple):
    found: int
    predicted: int
    bound: int

    @property
    def error(self) -> float:
        return self.predicted / self.found - 1


def arena(trace: Path, family: str) -> Arena | None:
    """None if the trace is refused, or has no arena or no prediction."""
    flags = ["--allocator", "buddy", "--scheme", family, "--find-memory", "--format", "json"]
    done = subprocess.run([PROGRAM, "replay", trace, *flags], capture_output=True, check=False)
    if done.returncode != 0:
        return None
    result = json.loads(done.stdout)["results"][0]
    smallest = result["smallest_memory"]
    if smallest["fits"] is None or result["predicted_memory"] is None:
        return None
    return Arena(smallest["fits"], result["predicted_memory"], result["packing_bound"])


def write_texts(folder: Path) -> None:
    """Thirty files of 200 lines, drawn from the same 400, so that any two share some."""
    rng = random.Random(1)
    words = ["alloc(", "free(", "alloc_block(", "block", "size", "list", "split", "merge", "if", "return", "=", ");"]
    lines = [" ".join(rng.choices(words, k=1 + i % 14)) + "\n" for i in range(400)]
    folder.mkdir()
    for i in range(30):
        (folder / str(i)).write_text("".join(rng.choices(lines, k=200)))


def record(folder: Path) -> list[Path]:
    write_texts(folder / "text")
    (folder / "pi.bc").write_text("scale = 150; 4 * a(1); e(2); quit\n")
    subprocess.run(["cc", "-S", "-O1", "-Isrc", "-o", folder / "number.s", "src/base/number.c"], cwd=SOURCE, check=True)
    traces = []
    for line in FRESH:
        command = [word.format(folder=folder) for word in line.split()]
        if shutil.which(command[0]) is not None:
            traces.append(folder / command[0])
            valgrind = ["valgrind", "--trace-malloc=yes", f"--log-file={traces[-1]}"]
            subprocess.run([*valgrind, *command], cwd=SOURCE, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    return traces


def summarise(name: str, cells: list[Arena | None]) -> None:
    made = [cell for cell in cells if cell is not None]
    errors = [cell.error for cell in made]
    print(
        f"| {name} | {len(cells)} | {len(cells) - len(made)} | {mean(map(abs, errors)):.1%} "
        f"| {min(errors):+.1%} | {max(errors):+.1%} | {sum(error < 0 for error in errors)} "
        f"| {mean(1 - cell.bound / cell.found for cell in made):.1%} |"
    )


def show(traces: list[Path]) -> None:
    rows = [[arena(trace, family) for family in FAMILIES] for trace in traces]
    print("| Trace |", " | ".join(FAMILIES), "|\n|---|" + "--:|" * len(FAMILIES))
    for trace, row in zip(traces, rows):
        cells = [f"{cell.found:,} ({cell.error:+.1%})" if cell else "refused" for cell in row]
        print(f"| {trace.name.split('.')[0]} |", " | ".join(cells), "|")
    print("\n| Schemes | Cases | Refused | Mean error | Lowest | Highest | Too low | Packing bound short by |")
    print("|---|" + "--:|" * 7)
    summarise("All five", [cell for row in rows for cell in row])
    summarise("`double`", [row[-1] for row in rows])
    whole = [[cell for cell in row if cell] for row in rows if all(row)]
    best = sum(min(row, key=lambda cell: cell.predicted).found == min(row).found for row in whole)
    print(f"\nThe prediction picks the best family for {best} traces of {len(rows)}.\n")


show([trace for trace in TRACES if trace.exists()])
if not QUICK and shutil.which("valgrind") is not None:
    with tempfile.TemporaryDirectory() as scratch:
        show(record(Path(scratch)))
