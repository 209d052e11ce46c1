"""Runs every benchmark at a quick size, or the named ones at full size. Usage: PROGRAM [NAME]...

The manual's figures rest on the full sizes, some of which take many minutes each.
"""

import os
import subprocess
import sys
from pathlib import Path

# Any other is told --quick, which timing.py reads.
QUICK_ARGUMENTS = {"ticks": ["1"], "soundness": ["200"], "agreement": ["100"]}


def benchmarks(program: Path) -> dict[str, list[str]]:
    """The command that runs each at full size."""
    found = {name: [str(program.parent / "tests" / "bench" / name)] for name in ("ticks", "soundness")}
    for script in sorted(Path(__file__).parent.glob("bench_*.py")):
        found[script.stem.removeprefix("bench_")] = [sys.executable, "-B", str(script), str(program)]
    return found


def run(name: str, command: list[str]) -> bool:
    print(f"== {name}", flush=True)
    before = os.times()
    status = subprocess.run(command, check=False).returncode
    after = os.times()
    busy = after.children_user + after.children_system - before.children_user - before.children_system
    print(f"{name} took {after.elapsed - before.elapsed:.0f} s, and {busy:.0f} s of CPU\n", flush=True)
    return status == 0


def main(program: Path, names: list[str]) -> int:
    known = benchmarks(program)
    for name in names:
        if name not in known:
            print(f"there is no benchmark named {name}; choose from {', '.join(known)}", file=sys.stderr)
            return 2
    if names:
        chosen = {name: known[name] for name in names}
    else:
        print("These are quick sizes. For the manual's figures, name a benchmark: ./dev bench NAME\n")
        chosen = {name: command + QUICK_ARGUMENTS.get(name, ["--quick"]) for name, command in known.items()}
    failed = [name for name, command in chosen.items() if not run(name, command)]
    if failed:
        print(f"failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), sys.argv[2:]))
