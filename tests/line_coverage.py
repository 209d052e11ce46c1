"""Prints the line coverage of each folder of src, and lists the lines that never ran. Usage: BUILD_FOLDER."""

import json
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]


def lines_run(build: Path) -> dict[Path, dict[int, bool]]:
    """For each file, whether each line of code ran. A header's line ran if it did in any file that includes it."""
    # The notes, not the counts, so that a file that never ran is there too.
    notes = sorted(str(path) for path in build.rglob("*.gcno"))
    done = subprocess.run(["gcov", "--json-format", "--stdout", *notes], cwd=build, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"gcov failed: {done.stderr}")
    files: dict[Path, dict[int, bool]] = defaultdict(lambda: defaultdict(bool))
    for unit in map(json.loads, done.stdout.splitlines()):
        paths = [Path(unit["current_working_directory"], file["file"]).resolve() for file in unit["files"]]
        # A build folder keeps the notes of a source file that has since been moved or removed.
        if not all(path.exists() for path in paths):
            continue
        for path, file in zip(paths, unit["files"]):
            if path.is_relative_to(SOURCE / "src"):
                for line in file["lines"]:
                    files[path.relative_to(SOURCE)][line["line_number"]] |= line["count"] != 0
    return files


def main(build: Path) -> None:
    lines: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    listing = build / "uncovered.txt"
    with listing.open("w") as out:
        for path, ran in sorted(lines_run(build).items()):
            text = (SOURCE / path).read_text().split("\n")
            uncovered = sorted(number for number, has_run in ran.items() if not has_run)
            out.writelines(f"{path}:{number}: {text[number - 1].strip()}\n" for number in uncovered)
            lines[path.parts[1]] += len(ran)
            missed[path.parts[1]] += len(uncovered)
    if not lines:
        sys.exit(f"{build} was not built with --coverage")
    print(f"{'folder':10} {'lines':>7} {'not run':>8} {'covered':>8}")
    rows = [(folder, count, missed[folder]) for folder, count in lines.items() if count > 0]
    for folder, count, not_run in [*rows, ("all", sum(lines.values()), sum(missed.values()))]:
        tenths = 1000 * (count - not_run) // count  # rounded down, so that 100% means every line
        print(f"{folder:10} {count:7,} {not_run:8,} {tenths / 10:7.1f}%")
    print(f"The lines that never ran are listed in {listing}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
